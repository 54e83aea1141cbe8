"""A file of one table: a title, a type code, the years, the ages, a layout code and the values."""

import numpy as np

from otolith.formats.lowestoft.contents import Finding, unit_in
from otolith.formats.lowestoft.lines import Rows
from otolith.formats.stock.tables import Role, StockTable, Unused
from otolith.numerics.arrays import Floats
from otolith.schema import Note
from otolith.words import counted

MATRIX, BY_AGE, SCALAR, BY_YEAR = 1, 2, 3, 5
_LAYOUTS = {
    MATRIX: "a row of ages for each year",
    BY_AGE: "one row of ages for all years",
    SCALAR: "one value for all years and ages",
    BY_YEAR: "one value for each year",
}


def _totals(rows: Rows, matrix: Floats) -> tuple[Floats, str]:
    """Some programs write yearly totals as a matrix, repeating them until it is full."""
    n_years, cells = len(matrix), matrix.ravel()
    for totals, repeated in (
        (cells[:n_years], np.resize(cells[:n_years], cells.shape)),
        (matrix[:, 0], matrix[:, 0].repeat(matrix.shape[1])),
    ):
        if np.array_equal(cells, repeated, equal_nan=True):
            return totals[:, np.newaxis], f"{n_years} yearly totals, repeated to fill a table of years by ages"
    raise rows.error("expected one total catch for each year, found a table whose values differ by age")


def read_table(file: str, content: bytes, finding: Finding, unused: list[Unused], notes: list[Note]) -> StockTable:
    rows, role = Rows(file, content), finding.content.role
    if rows.line("the type code").wholes[0] != 1:
        raise rows.error("expected the sexes combined (1), found them apart (2): add the two into one table")
    years, ages = rows.extent("year"), rows.extent("age")
    layout = rows.line("the layout code").wholes[0]
    if layout not in _LAYOUTS:
        expected = "; ".join(f"{code}, {words}" for code, words in _LAYOUTS.items())
        raise rows.error(f"expected a layout code ({expected}), found {layout}")
    if role == Role.CATCH and layout == MATRIX and len(rows.left) >= len(years) and len(rows.left[0].words) == 1:
        layout = BY_YEAR
    by_year, by_age, understood = layout in (MATRIX, BY_YEAR), layout in (MATRIX, BY_AGE), _LAYOUTS[layout]
    size = len(ages) if by_age else 1
    values = rows.by_year(years, size) if by_year else np.array([rows.numbers(size, "the row for all years")])
    if role == Role.CATCH and layout == MATRIX:
        (values, understood), by_age = _totals(rows, values), False
    if rows.surplus:
        unused.append(Unused(file, f"{counted(rows.surplus, 'value')} beyond the declared ages"))
    last = rows.at - 1
    if extra := rows.skip_numbers(size):
        unused.append(Unused(file, f"{counted(extra, 'row')} beyond the declared {'years' if by_year else 'one'}"))
        if any(line.words != rows.lines[last].words for line in rows.lines[last : rows.at]):
            text = f"{file} has more rows than its header declares. Those from line {rows.lines[last + 1].number} on"
            notes.append(Note(kind="warning", text=f"{text} are not used: check its years and its layout code."))
    return StockTable(
        key=file,
        file=file,
        line=1,
        role=role,
        years=tuple(years) if by_year else (),
        ages=tuple(ages) if by_age else (),
        values=values,
        plus_group=by_age and role == Role.CATCH_AT_AGE,
        unit=unit_in(rows.title, role),
        understood=f"{understood}; known by {finding.evidence}",
    )
