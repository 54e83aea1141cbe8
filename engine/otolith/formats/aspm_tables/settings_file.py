"""`parameters.json`: an ASPM's settings, laid out as its config."""

import json
import re
from collections.abc import Iterator
from typing import Any

from otolith.contract import Place
from otolith.errors import InputError
from otolith.formats.text import lines_of, printable

DEEPEST = 8
_TOKEN = re.compile(r'("(?:[^"\\]|\\.)*")(\s*:)?|[{}\[\]\n]')


def _keys(name: str, text: str) -> Iterator[tuple[str, int]]:
    """The dotted path of each key, with its line."""
    line, path = 1, list[str]()
    for token in _TOKEN.finditer(text):
        if token[0] in "{[":
            path.append("")
            if len(path) > DEEPEST:
                raise InputError("expected settings, found brackets nested too deeply", name, line)
        elif token[0] in "}]":
            del path[-1:]
        elif token[2] and path:
            path[-1] = token[1][1:-1]
            yield ".".join(path), line
        line += token[0].count("\n")


def read_settings(name: str, content: bytes) -> tuple[dict[str, Any], dict[str, Place]]:
    """The settings, and where each stands."""
    text, origins = "\n".join(lines_of(content)), dict[str, Place]()
    keys = list(_keys(name, text))
    try:
        settings = json.loads(text)
    except json.JSONDecodeError as error:
        found = printable(text[error.pos :].partition("\n")[0], 30)
        raise InputError(f"this is not valid JSON: {error.msg}, found {found!r}", name, error.lineno) from None
    except ValueError:
        raise InputError("this is not valid JSON: a number is too long", name) from None
    if not isinstance(settings, dict):
        raise InputError("expected settings between { and }", name, 1)
    for path, line in keys:
        if path in origins:
            raise InputError(f"{printable(path, 60)} is already set on line {origins[path].line}", name, line)
        origins[path] = Place(name, line)
    return settings, origins
