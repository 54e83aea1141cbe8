"""Tables whose cells are parted by blanks, as R's `write.table` and a spreadsheet's `.prn` give them."""

import re
from itertools import pairwise

from otolith.formats.sheets.axes import axis_headed, is_text
from otolith.formats.sheets.headers import names_an_axis

BLANK = " "
_CELL = re.compile(r'"([^"]{0,300})"(?!\S)|(\S+(?: \([^()]{0,40}\))?)')
_AGE_APART = re.compile(r"\b(age|âge|edad) (?=\d)", re.IGNORECASE)
_NUMPYS_HEADER = re.compile(r"^# ?(?=year )", re.IGNORECASE)
_OTHER_DELIMITER = re.compile(r"[\t;|]|,(?!\d)|(?<!\d),")


def _cells(line: str) -> list[str]:
    """A unit in brackets belongs to the heading before it, and a number to its 'Age' if there are several."""
    if len(_AGE_APART.findall(line)) > 1:
        line = _AGE_APART.sub(r"\1_", line)
    return [found[2] or found[1].strip() for found in _CELL.finditer(line)]


def _has_values(cells: list[str]) -> bool:
    return len(cells) > 1 and not all(map(is_text, cells[1:]))


def _is_header(line: str, next_line: str) -> bool:
    """Of values that are no header themselves. R quotes its headings, and leaves out the corner."""
    cells, below = _cells(line), _cells(next_line)
    if not _has_values(below) or any(map(axis_headed, below)):
        return False
    if _OTHER_DELIMITER.search(re.sub('"[^"]*"', "", f"{line} {next_line}")):
        return False
    if axis_headed(cells[0]) or line.startswith('"'):
        return True
    is_named = any(map(axis_headed, cells)) and len(cells) == len(below)
    return not names_an_axis(below) and (is_named or (names_an_axis(cells) and len(cells) == len(below) - 1))


def spaced_cells(lines: list[str]) -> dict[int, list[str]] | None:
    """The cells of each line by its number. None unless there is a header that only blanks part.

    Any other line of words is a title or a remark, and stays whole.
    """
    filled = [(number, _NUMPYS_HEADER.sub("", line.strip())) for number, line in enumerate(lines, 1) if line.strip()]
    split, has_header, is_in_table = {}, False, False
    for (number, line), (_, next_line) in pairwise([*filled, (0, "")]):
        cells = _cells(line)
        if line.startswith("#"):
            split[number] = [line]
        elif is_in_table and _has_values(cells) and not any(map(axis_headed, cells)):
            split[number] = cells
        elif is_in_table := _is_header(line, next_line):
            wide = re.split(r" {2,}", line)  # headings of several words
            has_header, split[number] = True, wide if len(cells) > len(wide) == len(_cells(next_line)) else cells
        else:
            split[number] = [line] if is_text(cells[0]) and not _is_a_row(cells) else cells
    return split if has_header else None


def _is_a_row(cells: list[str]) -> bool:
    """A name and its numbers, which are not to be lost below a line of words."""
    return len(cells) > 2 and not any(map(is_text, cells[1:]))
