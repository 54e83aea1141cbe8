"""A file of text as a sheet of cells."""

import re
from collections.abc import Iterator
from itertools import pairwise, takewhile

from otolith.formats.cells import DELIMITERS, declared_mark, is_comment, is_number, split_line
from otolith.formats.sheets.axes import Tick, axis_headed, is_numeric, is_text, tick
from otolith.formats.sheets.grids import LONGEST_CELL, Row, Sheet, tidy_cell
from otolith.formats.sheets.spaced import BLANK, spaced_cells
from otolith.formats.text import lines_of
from otolith.limits import Limit

_SENTENCE = re.compile(r"[^,\"]+(?:, [^,\"]+)+,*")


def _delimiter(lines: list[str]) -> str:
    """The one that leaves the most characters in numbers. Blanks count only if no header has another."""
    if stated := re.fullmatch(r'"?sep=(.)"?\W*', lines[0]):
        return stated[1]
    sample = [line[:2000] for line in lines[:2000] if line.strip()][:200]
    splits = {each: [split_line(line, each) for line in sample if each in line] for each in DELIMITERS}
    if not any(axis_headed(cell) for rows in splits.values() for cells in rows if len(cells) > 1 for cell in cells):
        splits[BLANK] = [cells for cells in (spaced_cells(sample) or {}).values() if len(cells) > 1]
    return max(splits, key=lambda each: sum(len(cell) for cells in splits[each] for cell in cells if is_number(cell)))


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


def text_sheet(name: str, content: bytes) -> Sheet:
    lines = lines_of(content)
    delimiter = _delimiter(lines)
    widths = (len(line.split()) if delimiter == BLANK else line.count(delimiter) + 1 for line in lines if line)
    if sum(widths) > Limit.CELLS.most:
        return Sheet(name, [], is_too_large=True)
    if delimiter == BLANK:
        split = spaced_cells(lines) or {}
    else:
        split = {line: split_line(text, delimiter) for line, text in _records(lines)}
    rows = [row for line, cells in split.items() if (row := _row(line, cells))]
    for at, (row, below) in enumerate(pairwise(rows)):
        is_short = below.width == row.width + 1 and (at == 0 or rows[at - 1].width <= 1)
        if delimiter == "," and _is_a_sentence(row, below, lines):
            rows[at] = Row(row.line, {0: lines[row.line - 1].strip(", ")[:LONGEST_CELL]})
        elif is_short and _has_row_names(rows[at : at + 1000], lines):
            rows[at] = Row(row.line, {column + 1: cell for column, cell in row.cells.items()}, below.width)
    return Sheet(name, rows, delimiter=delimiter, declared_mark=declared_mark(lines[:30]))


def _row(line: int, cells: list[str]) -> Row | None:
    first = next(filter(None, cells), "")
    if not first or first.startswith("sep=") or declared_mark([first]):
        return None
    if is_comment(first) and len(cells) > 1 and axis_headed(first):
        cells[cells.index(first)] = first.lstrip("# ")  # NumPy writes its header so
    elif is_comment(first):
        return Row(line, {0: " ".join(filter(None, cells))[:LONGEST_CELL]})
    return Row(line, {column: tidy_cell(cell) for column, cell in enumerate(cells) if cell}, len(cells))


def _is_a_sentence(row: Row, below: Row, lines: list[str]) -> bool:
    """A title with commas in it, above a header. Its parts are not the headings of the columns below them."""
    is_above_header = 0 not in below.cells or any(map(axis_headed, below.cells.values()))
    is_worded = is_text(next(iter(row.cells.values()))) and not any(map(axis_headed, row.cells.values()))
    return is_above_header and is_worded and _SENTENCE.fullmatch(lines[row.line - 1][:LONGEST_CELL]) is not None


def _has_row_names(rows: list[Row], lines: list[str]) -> bool:
    """R writes no heading over the names of its rows, so that each heading stands one column too far left.

    The names are in quotes, unlike the numbers; or they count the rows, beside the years.
    """
    header, body = rows[0], list(takewhile(lambda row: row.width > 1, rows[1:]))
    if any(row.width != header.width + 1 or header.width not in row.cells or 0 not in row.cells for row in body):
        return False
    if all(re.match(r'"[^"]*".*[^"\w][-0-9]', lines[row.line - 1].lstrip()[:2000]) for row in body):
        return lines[header.line - 1].lstrip().startswith('"') and any(map(is_numeric, body[0].cells.values()))
    years = [at + 1 for at, cell in header.cells.items() if axis_headed(cell) == "year"]
    has_years = bool(years) and all((each := tick(row.cells.get(years[0], ""))) and each.axis == "year" for row in body)
    return has_years and all(tick(row.cells[0]) == Tick(at, None) for at, row in enumerate(body, 1))
