"""The series of one sheet as a stock's tables."""

import statistics
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from otolith.errors import InputError
from otolith.formats.cells import Mark, to_number
from otolith.formats.names import looks_like_backup
from otolith.formats.sheets import vocabulary as known
from otolith.formats.sheets.axes import words
from otolith.formats.sheets.contents import Contents
from otolith.formats.sheets.found import UNKNOWN, Found, Remarks
from otolith.formats.sheets.grids import shown
from otolith.formats.sheets.meaning import WEIGHTS, Meaning, meaning_of
from otolith.formats.sheets.neighbours import among_neighbours
from otolith.formats.sheets.numbers import first_with_a_mark, mark_of, numbers_of, value_of
from otolith.formats.sheets.series import Series
from otolith.formats.sheets.vocabulary import says, unit_in
from otolith.formats.stock.tables import Doubt, Role, StockTable, Unit
from otolith.formats.text import printable
from otolith.limits import Limit
from otolith.words import listed

HEAVIEST_T = 200.0  # more than any whale
MOST_REPEATED = 0.25  # beyond this share, rows that repeat a year and an age are records, and not slips


def tables_of(
    contents: Contents, chosen_mark: Callable[[str], Mark | None], *, by_file_name: bool
) -> tuple[list[Found], Remarks]:
    """`chosen_mark` gives the user's decimal mark for a key."""
    sheet, tables, remarks = contents.sheet, list[Found](), Remarks()
    evident = mark_of(sheet, (series for table in contents.tables.values() for series in table.values()))
    for table_key, table in contents.tables.items():
        found = []
        for key, series in table.items():
            meaning = meaning_of(series, by_file_name=by_file_name, is_alone=len(contents.tables) == 1)
            if series.entries and (made := _found(key, table_key, series, meaning, chosen_mark(key) or evident)):
                found.append(made)
        tables += among_neighbours(table_key, found, remarks)
        first = next(iter(table.values()))
        if lines := first.block.totals_lines:
            remarks.left_out.append(f"the totals or means on line{'s' * (len(lines) > 1)} {listed(sorted(set(lines)))}")
        if headings := [repr(printable(first.block.header.headings[at], 30)) for at in first.columns.unused]:
            remarks.left_out.append(f"the text under {listed(headings)}")
    if sheet.is_hidden or looks_like_backup(sheet.name or ""):
        for each in tables:
            each.set_aside("a table on a hidden sheet" if sheet.is_hidden else "a table named like an old copy")
    return tables, remarks


def _found(key: str, table_key: str, series: Series, meaning: Meaning, mark: Mark | None) -> Found | None:
    """None if it has no number at all."""
    block, sheet, role = series.block, series.block.sheet, meaning.role or Role.UNUSED
    years, ages, values, fault = numbers_of(series, mark or "point")
    if np.isnan(values).all() and not (fault and meaning.decisive and meaning.decisive.source == "heading"):
        return None
    is_wide = series.is_across and bool(years and ages)
    unit, has_percent_signs = meaning.unit_for(role), any(str(at.cell).endswith("%") for at in series.entries.values())
    # A spreadsheet shows 0.25 as 25%, and its author heads the column so.
    if Unit.PROPORTION in role.units and (has_percent_signs or (unit == Unit.PERCENT and not (values > 1).any())):
        unit = Unit.PROPORTION
    marked = first_with_a_mark(series)
    table = StockTable(
        key=key,
        file=sheet.file,
        sheet=sheet.name,
        line=block.line,
        role=role,
        name=meaning.name,
        years=years,
        ages=ages,
        values=values,
        plus_group=bool(ages) and ages[-1] in series.plus_ages,
        unit=unit,
        understood=_in_words(series, meaning),
        decimal=(mark or "point") if marked else None,
        rows=("years" if series.columns.across == "age" else "ages") if is_wide else None,
        doubts=tuple(_doubts(key, table_key, series, meaning, mark)),
    )
    found = Found(table, series, meaning, block.fault or series.fault or fault or _out_of_shape(table, series))
    _add_timing(found, mark or "point")
    if role == Role.CATCH and unit_in(series.heading) == Unit.PERCENT:
        found.set_aside("a share of the catch")
    if not table.doubts and (cause := _unlike_its_role(table)):
        found.table = replace(found.table, doubts=(Doubt(key, "role", cause),))
    if series.n_repeated > max(MOST_REPEATED * len(series.entries), 3):
        found.set_aside("a list of records")
        doubt = Doubt(key, "role", f"many of its rows have the same year and age ({series.fault}).")
        found.table = replace(found.table, doubts=(doubt,))
    return found


def _unlike_its_role(table: StockTable) -> str | None:
    if table.role == Role.CATCH_AT_AGE and len(table.years) > 2:
        for whole in (1, 100):
            if np.allclose(np.nansum(table.values, axis=1), whole, rtol=0.015):
                return f"each year adds up to {whole}, as an age composition does, and numbers caught would not."
    if table.role in WEIGHTS and table.unit == Unit.TONNES and (table.values > HEAVIEST_T).any():
        return f"it reaches {np.nanmax(table.values):g} t, which is the weight of a catch and not of one fish."
    return None


def _out_of_shape(table: StockTable, series: Series) -> InputError | None:
    try:
        for limit, keys in ((Limit.YEARS, table.years), (Limit.AGES, table.ages)):
            limit.check(keys[-1] - keys[0] + 1 if keys else 0)
    except InputError as error:
        return series.block.sheet.error(error.cause, series.block.line)
    if table.years[:1] + table.years[-1:] == (0, 99) and len(table.years) < 100:
        return series.block.sheet.error("expected years of four digits, found both 99 and 00", series.block.line)
    if early := [age for age in series.plus_ages if table.ages and age < table.ages[-1]]:
        entry = next(entry for (_, age), entry in series.entries.items() if age == early[0])
        cause = f"expected only the oldest age, {table.ages[-1]}, to be a plus group, found {early[0]}+"
        return series.block.sheet.error(cause, entry.line, entry.column)
    if len({words(shown(cell)) for cell in series.remarks.get("unit", ())}) > 1:
        return series.block.sheet.error("expected one unit in all rows of a series, found several", series.block.line)
    return None


def _in_words(series: Series, meaning: Meaning) -> str:
    across, down = series.columns.across, listed(f"{axis}s" for axis in series.columns.axes)
    if series.is_across:
        layout = f"{down} down, {across}s across" if down else f"a row, with {across}s across"
    else:
        layout = f"a column, by {listed(series.columns.axes)}" if down else "one number"
    why = f"known by {meaning.decisive}" if meaning.decisive else "known by its headings"
    if meaning.role is None:
        why = UNKNOWN
    elif meaning.role == Role.UNUSED and meaning.decisive:
        why = f"{printable(meaning.decisive.text, 40)!r}, which no model takes"
    return f"{why}; {layout}"


def _doubts(key: str, table_key: str, series: Series, meaning: Meaning, mark: Mark | None) -> list[Doubt]:
    sheet, doubts = series.block.sheet, []
    if mark is None and (entry := first_with_a_mark(series)):
        text = str(entry.cell).rstrip("% ")
        both = sorted(to_number(text, each) or 0.0 for each in ("point", "comma"))
        cause = f"{text!r} is ambiguous: it could be {both[0]:.12g} or {both[1]:.12g}, and no other number shows which."
        doubts.append(Doubt(sheet.key, "decimal", cause, entry.line))
    if series.columns.is_open and series.is_across:
        doubts.append(Doubt(table_key, "rows", "nothing shows whether its rows are years or ages."))
    if meaning.rival:
        cause = f"{meaning.decisive} and {meaning.rival} say different things of what it holds."
        doubts.append(Doubt(key, "role", cause))
    elif meaning.role is None:
        cause = f"{meaning.decisive} does not settle" if meaning.decisive else "no heading or name says"
        doubts.append(Doubt(key, "role", f"{cause} what it holds."))
    elif meaning.role == Role.CATCH_AT_AGE and _may_be_fleets(series, meaning):
        cause = "it is said to be by fleet, but its headings look like ages. If they are fleets, write them 'Fleet 1'."
        doubts.append(Doubt(key, "role", cause))
    elif meaning.role == Role.CATCH and _may_be_an_age(series, meaning):
        cause = f"it is said to be by age, but {meaning.name!r} is not written as one. If it is, write it like 'Age 1'."
        doubts.append(Doubt(key, "role", cause))
    elif meaning.role != Role.UNUSED and (stocks := _heading_of_stocks(series)):
        doubts.append(Doubt(key, "role", f"{series.name!r} is one of several under {stocks!r}, and a model has one."))
    elif meaning.role.units and says(known.UNKNOWN_UNITS, *meaning.texts):
        doubts.append(Doubt(key, "unit", "its unit is not one that Otolith knows. Convert it, or say which it is."))
    return doubts


def _may_be_fleets(series: Series, meaning: Meaning) -> bool:
    is_bare = series.is_across and not series.name and not series.plus_ages and "age" not in series.columns.axes
    is_bare = is_bare and all(each.axis is None for each in series.block.header.ticks.values())
    return is_bare and says(known.BY_FLEET, *meaning.texts) and not says(known.AT_AGE, *meaning.texts)


def _may_be_an_age(series: Series, meaning: Meaning) -> bool:
    is_numbered = any(map(str.isdigit, meaning.name)) and not says(known.FLEET, meaning.name)
    return is_numbered and "age" not in series.columns.axes and says(known.AT_AGE, *meaning.texts)


def _heading_of_stocks(series: Series) -> str | None:
    """That of a column of species, whose catches must not be added up as those of fleets are."""
    headings = (series.block.header.headings[column] for column in series.columns.names)
    return next((printable(heading, 40) for heading in headings if says(known.STOCKS, heading)), None)


def _add_timing(found: Found, mark: Mark) -> None:
    """From a column of fractions of the year or of months, or from a name such as 'IBTS Q1'."""
    table, sheet = found.table, found.series.block.sheet
    for kind, lowest, highest in (("timing", 0.0, 1.0), ("month", 1.0, 12.0)):
        if cells := found.series.remarks.get(kind):
            written = (value_of(cell, mark) or value_of(cell, "point") or value_of(cell, "comma") for cell in cells)
            times = [-1.0 if time is None else time for time in written]
            if not lowest <= min(times) <= max(times) <= highest:
                cause = f"expected a {kind} from {lowest:g} to {highest:g} in its column"
                found.fault = found.fault or (sheet.error(cause, table.line or 1) if table.role.is_index else None)
                return
            mean = round(statistics.fmean(times), 6)
            timing = (mean, mean) if kind == "timing" else ((mean - 1) / 12, mean / 12)
            found.add_words(f"timed by {'the mean of ' * (min(times) < max(times))}its {kind} column", timing=timing)
            return
    if table.role.is_index and (quarter := known.QUARTER.search(words(table.name))):
        number = int(quarter[1])
        found.add_words(f"timed in quarter {number}, by its name", timing=((number - 1) / 4, number / 4))
