"""One JSON file that holds `"model": "gym"` and the settings."""

import json
import re
from collections.abc import Mapping, Sequence
from typing import Any

from otolith.contract import Files, Place, Problem, Reading, TableSummary
from otolith.errors import InputError
from otolith.formats.text import lines_of, printable
from otolith.gym.config.assessment import GymConfig

DEEPEST = 8
_CLAIM = re.compile(r'"model"\s*:\s*"gym"', re.IGNORECASE)
_NUMBERS = re.compile(r"\[\n([-+.,e0-9\s]+)\]")  # a list that json has spread over many lines
_TOKEN = re.compile(r'("(?:[^"\\]|\\.)*+")(\s*:)?|[][{},\n]')


def is_control(files: Files, name: str) -> bool:
    """A manifest names its model too, but also the archive's version."""
    if not name.casefold().endswith((".json", ".json.txt")):
        return False
    text = "\n".join(lines_of(files[name]))
    return _CLAIM.search(text) is not None and '"archive_version"' not in text


def _origins(text: str, name: str) -> dict[str, Place]:
    """The line of each key and of each row of a table, by dotted path. `text` is valid JSON."""
    origins: dict[str, Place] = {}
    path: list[str | int] = []
    line = 1
    for token in _TOKEN.finditer(text):
        if token[0] in "{[":
            if token[0] == "{" and path and isinstance(path[-1], int):
                origins[".".join(map(str, path))] = Place(name, line)
            path.append("" if token[0] == "{" else 0)
            if len(path) > DEEPEST:
                raise InputError("expected settings, found groups within groups deeper than any", name, line)
        elif token[0] in "}]":
            path.pop()
        elif token[0] == "," and isinstance(path[-1], int):
            path[-1] += 1
        elif token[2]:
            path[-1] = json.loads(token[1])
            if (key := ".".join(map(str, path))) in origins:
                raise InputError(f"{printable(key, 60)} is given twice, first on line {origins[key].line}", name, line)
            origins[key] = Place(name, line)
        line += token[0].count("\n")
    return origins


def catch_tables(catches: Sequence[Mapping[str, Any]], file: str) -> list[TableSummary]:
    try:
        years, total = [int(row["year"]) for row in catches], sum(float(row["catch"]) for row in catches)
        return [TableSummary(file=file, kind="catch", years=(min(years), max(years)), ages=None, total=total)]
    except (LookupError, TypeError, ValueError, OverflowError):
        return []  # there are none, or checking the settings will say what is wrong


def read(files: Files, name: str) -> Reading[None]:
    text = "\n".join(lines_of(files[name]))
    try:
        settings = json.loads(text)
    except json.JSONDecodeError as error:
        found = (
            repr(printable(text[error.pos :].split("\n")[0], 30)) if error.pos < len(text) else "the end of the file"
        )
        raise InputError(f"this is not JSON ({error.msg.lower()}): found {found}", name, error.lineno) from None
    except (RecursionError, ValueError):
        raise InputError("expected settings, found JSON too deeply nested or a number too long to read", name) from None
    if not isinstance(settings, dict) or str(settings.pop("model", "")).casefold() != "gym":
        raise InputError('expected one object that holds "model": "gym" and the settings', name, 1)
    origins = dict.fromkeys(GymConfig.model_fields, Place(name)) | _origins(text, name)
    history = settings.get("history")
    tables = catch_tables(history.get("catches", []), name) if isinstance(history, dict) else []
    title = settings.get("title", name)
    settings["title"] = printable(title) if isinstance(title, str) else title
    return Reading(None, settings, origins, [name], tables, [])


def write_inputs(problem: Problem[None, GymConfig]) -> dict[str, bytes]:
    settings = problem.config.model_dump(mode="json", exclude={"control_file"})
    text = json.dumps({"model": "gym", **settings}, indent=2, ensure_ascii=False)
    return {"gym.json": (_NUMBERS.sub(lambda found: f"[{' '.join(found[1].split())}]", text) + "\n").encode()}
