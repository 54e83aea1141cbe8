"""A CSV file or a workbook as sheets of cells, with nothing yet understood."""

import json
import re
import subprocess
import sys
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from otolith.errors import InputError
from otolith.formats.cells import (
    AGE_HEADINGS,
    DELIMITERS,
    YEAR_HEADINGS,
    Mark,
    declared_mark,
    is_comment,
    is_number,
    plain_name,
    split_line,
    without_comment,
)
from otolith.formats.datasets import MEGABYTE
from otolith.formats.text import lines_of, plain_characters, printable
from otolith.limits import Limit

Cell: TypeAlias = str | float

WORKBOOK_ENDINGS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
ENDINGS = (*WORKBOOK_ENDINGS, ".csv", ".tsv", ".tab", ".txt")
LONGEST_CELL = 300
MOST_SECONDS, MOST_ATTEMPTS = 60, 4
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_SCRIPT = Path(__file__).with_name("workbook_process.py")


class Row(NamedTuple):
    """The cells that are filled, by column. `width` counts the empty ones too, in a text file."""

    line: int
    cells: dict[int, Cell]
    width: int = 0


@dataclass(frozen=True)
class Sheet:
    """A text file is one sheet, with no `name`. One that `is_too_large` has not been read."""

    file: str
    rows: list[Row]
    name: str | None = None
    delimiter: str = ""
    declared_mark: Mark | None = None
    is_hidden: bool = False
    is_too_large: bool = False

    @property
    def key(self) -> str:
        return self.file if self.name is None else f"{self.file}#{self.name}"

    def spot(self, line: int, column: int) -> str:
        return f"line {line}" if self.name is None else f"cell {_letters(column)}{line}"

    def error(self, cause: str, line: int, column: int | None = None) -> InputError:
        if self.name is None:
            return InputError(cause, self.file, line)
        cell = "" if column is None else f", {self.spot(line, column)}"
        return InputError(f"sheet {self.name!r}{cell}: {cause}", self.file, line)


def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def shown(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def is_workbook(name: str) -> bool:
    return name.casefold().endswith(WORKBOOK_ENDINGS)


def read_sheets(name: str, content: bytes) -> list[Sheet]:
    """By its content, since programs save text as `.xls`, and people rename workbooks."""
    if content.startswith((_ZIP, _OLD_EXCEL)):
        return _workbook(name, content)
    if is_workbook(name) and (content.lstrip()[:1] == b"<" or not name.casefold().endswith(".xls")):
        raise InputError("expected a workbook, found something else: open it and save it again as xlsx", name)
    return [_text_sheet(name, content)]


def _delimiter(lines: list[str]) -> str:
    """The one that leaves the most characters in numbers."""
    if stated := re.fullmatch(r'"?sep=(.)"?\W*', lines[0]):
        return stated[1]
    sample = [line[:2000] for line in lines[:2000] if line.strip()][:200]
    return max(
        DELIMITERS,
        key=lambda each: sum(
            len(cell) for line in sample if each in line for cell in split_line(line, each) if is_number(cell)
        ),
    )


def _records(lines: list[str]) -> Iterator[tuple[int, str]]:
    """Each line with its number. A cell in quotes may run over a few."""
    number = 0
    while number < len(lines):
        last = number
        if lines[number].count('"') % 2 and re.search(r'(^|[,;\t|])"[^"]*$', lines[number][-LONGEST_CELL:]):
            following = range(number + 1, min(number + 6, len(lines)))
            last = next((each for each in following if lines[each].count('"') % 2), number)
        yield number + 1, " ".join(lines[number : last + 1])
        number = last + 1


def _text_sheet(name: str, content: bytes) -> Sheet:
    lines = lines_of(content)
    delimiter, rows = _delimiter(lines), []
    if sum(line.count(delimiter) + 1 for line in lines if line) > Limit.CELLS.most:
        return Sheet(name, [], is_too_large=True)
    for line, text in _records(lines):
        cells = split_line(text, delimiter)
        first = next(filter(None, cells), "")
        if first.startswith("sep=") or declared_mark([first]):
            continue
        if is_comment(first) and len(cells) > 1 and plain_name(first) in (*YEAR_HEADINGS, *AGE_HEADINGS):
            cells[cells.index(first)] = first.lstrip("# ")  # NumPy writes its header so
        elif is_comment(first):
            rows.append(Row(line, {0: " ".join(filter(None, cells))[:LONGEST_CELL]}))
            continue
        if filled := {column: _tidy(cell) for column, cell in enumerate(cells) if cell}:
            rows.append(Row(line, filled, len(cells)))
    return Sheet(name, rows, delimiter=delimiter, declared_mark=declared_mark(lines[:30]))


def _tidy(text: str) -> Cell:
    """Without the marks that keep a spreadsheet from taking it for a number: `'1990` and `="1990"`."""
    if text[0] in "'=":
        text = text[2:-1] if text.startswith('="') else text.strip("'")
    return without_comment(text[:LONGEST_CELL])


def _workbook(name: str, content: bytes) -> list[Sheet]:
    if content.startswith(_ZIP):
        _check_unzipped_size(name, content)
    skipped: list[int] = []
    while len(skipped) < MOST_ATTEMPTS:
        messages, complaint = _ask_calamine(name, content, skipped)
        last = messages[-1] if messages else {}
        if "done" in last:
            return [_sheet(name, *pair) for pair in zip(messages[:-1:2], messages[1::2], strict=True)]
        if "locked" in last:
            raise InputError("it is locked with a password: save a copy without one", name)
        if not (is_too_large := re.search("(?i)memory|cell limit", complaint)) or "number" not in last:
            break
        skipped.append(last["number"])
    cause = "it is damaged, or is not one"
    if is_too_large:
        cause = "it is damaged, or a sheet has stray cells very far from its table"
    raise InputError(f"expected a readable xlsx, xls or ods workbook, but {cause}", name)


def _check_unzipped_size(name: str, content: bytes) -> None:
    try:
        with zipfile.ZipFile(BytesIO(content)) as archive:
            size = sum(member.file_size for member in archive.infolist())
    except (zipfile.BadZipFile, ValueError, OSError, NotImplementedError):
        raise InputError("expected a readable workbook, but it is damaged or cut short", name) from None
    Limit.UPLOAD_MB.check(size / MEGABYTE, file=name)


def _ask_calamine(name: str, content: bytes, skipped: list[int]) -> tuple[list[dict[str, Any]], str]:
    command = [sys.executable, "-P", str(_SCRIPT), str(Limit.CELLS.most), *map(str, skipped)]
    try:
        finished = subprocess.run(command, input=content, capture_output=True, timeout=MOST_SECONDS, check=False)
    except subprocess.TimeoutExpired:
        raise InputError(f"it took over {MOST_SECONDS} s to open: copy its tables to a new workbook", name) from None
    return [json.loads(line) for line in finished.stdout.split(b"\n")[:-1]], finished.stderr.decode("ascii", "replace")


def _sheet(file: str, about: dict[str, Any], found: dict[str, Any]) -> Sheet:
    rows = []
    for line, cells in found["rows"] or []:
        trimmed = ((at, plain_characters(cell).strip() if isinstance(cell, str) else cell) for at, cell in cells)
        if filled := {at: _tidy(cell) if isinstance(cell, str) else cell for at, cell in trimmed if cell != ""}:
            rows.append(Row(line, filled))
    top = (shown(cell) for row in rows[:30] for cell in row.cells.values())
    name, is_too_large = printable(about["name"], 60), found["rows"] is None
    return Sheet(file, rows, name, "", declared_mark(top), about["hidden"], is_too_large)
