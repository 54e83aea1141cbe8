"""The series of one sheet as a stock's tables."""

import statistics
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from otolith.errors import InputError
from otolith.formats.cells import Mark, to_number
from otolith.formats.names import looks_like_backup
from otolith.formats.sheets import vocabulary as known
from otolith.formats.sheets.axes import words
from otolith.formats.sheets.contents import Contents
from otolith.formats.sheets.grids import shown
from otolith.formats.sheets.meaning import Meaning, is_a_total, meaning_of
from otolith.formats.sheets.numbers import first_with_a_mark, mark_of, numbers_of, value_of
from otolith.formats.sheets.series import Series
from otolith.formats.sheets.vocabulary import Topic, own_name, says, unit_in
from otolith.formats.stock.tables import Doubt, Role, StockTable, Unit
from otolith.formats.text import printable
from otolith.limits import Limit
from otolith.words import capitalised, listed

UNKNOWN = "a table whose role is not known"
MOST_REPEATED = 0.25  # beyond this share, rows that repeat a year and an age are records, and not slips


@dataclass
class Found:
    """A table with what it was made of. Its `fault` counts only if it is used, which the user may yet change."""

    table: StockTable
    series: Series
    meaning: Meaning
    fault: InputError | None

    def set_aside(self, what: str) -> None:
        self.table = replace(self.table, role=Role.UNUSED, doubts=self.other_doubts, understood=what)

    def add_words(self, text: str, **changes: object) -> None:
        self.table = replace(self.table, understood=f"{self.table.understood}; {text}", **changes)  # type: ignore[arg-type]

    @property
    def other_doubts(self) -> tuple[Doubt, ...]:
        return tuple(doubt for doubt in self.table.doubts if doubt.setting != "role")


@dataclass
class SheetTables:
    found: list[Found] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)


def tables_of(contents: Contents, chosen_mark: Callable[[str], Mark | None], *, by_file_name: bool) -> SheetTables:
    """`chosen_mark` gives the user's decimal mark for a key."""
    sheet, result = contents.sheet, SheetTables()
    evident = mark_of(sheet, (series for table in contents.tables.values() for series in table.values()))
    for table_key, table in contents.tables.items():
        found = []
        for key, series in table.items():
            meaning = meaning_of(series, by_file_name=by_file_name, is_alone=len(contents.tables) == 1)
            if series.entries and (made := _found(key, table_key, series, meaning, chosen_mark(key) or evident)):
                found.append(made)
        found = _without_totals(found, result.left_out)
        _doubt_the_unnamed(found)
        result.found += _asked_as_one(table_key, _with_companions(found))
        first = next(iter(table.values()))
        if lines := first.block.totals_lines:
            result.left_out.append(f"the totals or means on line{'s' * (len(lines) > 1)} {listed(sorted(lines))}")
        if headings := [repr(printable(first.block.header.headings[at], 30)) for at in first.columns.unused]:
            result.left_out.append(f"the text under {listed(headings)}")
    if sheet.is_hidden or looks_like_backup(sheet.name or ""):
        for each in result.found:
            each.set_aside("a table on a hidden sheet" if sheet.is_hidden else "a table named like an old copy")
    return result


def _found(key: str, table_key: str, series: Series, meaning: Meaning, mark: Mark | None) -> Found | None:
    """None if it has no number at all."""
    block, sheet, role = series.block, series.block.sheet, meaning.role or Role.UNUSED
    years, ages, values, fault = numbers_of(series, mark or "point")
    if np.isnan(values).all() and not (fault and meaning.decisive and meaning.decisive.source == "heading"):
        return None
    is_wide = series.is_across and bool(years and ages)
    has_percent_signs = any(str(entry.cell).endswith("%") for entry in series.entries.values())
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
        unit=Unit.PROPORTION if has_percent_signs and Unit.PROPORTION in role.units else meaning.unit_for(role),
        understood=_in_words(series, meaning),
        decimal=(mark or "point") if marked else None,
        rows=("years" if series.columns.across == "age" else "ages") if is_wide else None,
        doubts=tuple(_doubts(key, table_key, series, meaning, mark)),
    )
    found = Found(table, series, meaning, block.fault or series.fault or fault or _out_of_shape(table, series))
    _add_timing(found, mark or "point")
    if series.n_repeated > max(MOST_REPEATED * len(series.entries), 3):
        found.set_aside("a list of records")
        doubt = Doubt(
            key, "role", f"Many of its rows have the same year and age, so it cannot be used ({series.fault})."
        )
        found.table = replace(found.table, doubts=(doubt,))
    return found


def _out_of_shape(table: StockTable, series: Series) -> InputError | None:
    try:
        for limit, keys in ((Limit.YEARS, table.years), (Limit.AGES, table.ages)):
            limit.check(keys[-1] - keys[0] + 1 if keys else 0)
    except InputError as error:
        return series.block.sheet.error(error.cause, series.block.line)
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
        doubts.append(Doubt(table_key, "rows", "Nothing shows whether its rows are years or ages."))
    if meaning.rival:
        cause = f"{capitalised(str(meaning.decisive))} and {meaning.rival} say different things of what it holds."
        doubts.append(Doubt(key, "role", cause))
    elif meaning.role is None:
        cause = (
            f"{capitalised(str(meaning.decisive))} does not settle" if meaning.decisive else "No heading or name says"
        )
        doubts.append(Doubt(key, "role", f"{cause} what it holds."))
    elif meaning.role == Role.CATCH_AT_AGE and _may_be_fleets(series, meaning):
        cause = "It is said to be by fleet, but its headings look like ages. If they are fleets, write them 'Fleet 1'."
        doubts.append(Doubt(key, "role", cause))
    elif meaning.role.units and says(known.UNKNOWN_UNITS, *meaning.texts):
        doubts.append(Doubt(key, "unit", "Its unit is not one that Otolith knows. Convert it, or say which it is."))
    return doubts


def _may_be_fleets(series: Series, meaning: Meaning) -> bool:
    is_bare = series.is_across and not series.name and not series.plus_ages and "age" not in series.columns.axes
    is_bare = is_bare and all(each.axis is None for each in series.block.header.ticks.values())
    return is_bare and says(known.BY_FLEET, *meaning.texts) and not says(known.AT_AGE, *meaning.texts)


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


def _without_totals(found: list[Found], left_out: list[str]) -> list[Found]:
    """A total is left out beside what it adds up. Beside numbers at age, a total in tonnes is the reported catch."""
    parts = [each for each in found if not is_a_total(each.series)]
    kept = []
    for each in found:
        unit = unit_in(each.series.heading)
        is_weighed = unit is not None and unit.measure == "weight"
        if each not in parts and any(
            (part.meaning.topic == each.meaning.topic and bool(part.table.ages) == bool(each.table.ages))
            or (part.series.is_across and not each.series.is_across and not is_weighed)
            for part in parts
        ):
            label = each.series.name or each.series.label or each.series.heading
            left_out.append(f"the totals under {printable(label, 30)!r}")
        else:
            kept.append(each)
    return kept


def _doubt_the_unnamed(found: list[Found]) -> None:
    """Beside 'Catch' on a sheet of catches, a column 'Vessels' is not another fleet's."""
    plain = {each.meaning.topic: each for each in reversed(found) if _is_plainly_the_values(each.series)}
    for each in found:
        if each.meaning.topic == Topic.WEIGHT and says(known.IN_STOCK, each.series.heading):
            continue
        values, decisive = plain.get(each.meaning.topic), each.meaning.decisive
        if values and decisive and decisive.source != "heading" and each.series.heading != values.series.heading:
            cause = f"The heading {printable(each.series.heading, 40)!r} does not say what it holds."
            doubts = (*each.other_doubts, Doubt(each.table.key, "role", cause))
            each.table = replace(each.table, role=Role.UNUSED, doubts=doubts, understood=UNKNOWN)


def _is_plainly_the_values(series: Series) -> bool:
    return not own_name(series.heading) and not says(known.FLEET, series.heading)


def _asked_as_one(key: str, found: list[Found]) -> list[Found]:
    """If all the columns of a table raise the same doubt of their role, one answer settles it.

    A table of which one column is left goes by the table's key.
    """
    if len(found) == 1:
        doubts = (doubt._replace(key=key) if doubt.setting == "unit" else doubt for doubt in found[0].table.doubts)
        found[0].table = replace(found[0].table, key=key, doubts=tuple(doubts))
    if len({tuple(doubt.text for doubt in each.table.doubts if doubt.setting == "role") for each in found}) == 1:
        for each in found:
            doubts = (doubt._replace(key=key) if doubt.setting == "role" else doubt for doubt in each.table.doubts)
            each.table = replace(each.table, doubts=tuple(doubts))
    return found


def _with_companions(found: list[Found]) -> list[Found]:
    """A column of CVs, or of effort, goes to the index that it names, or else to the nearest on its left."""
    kept = []
    for each in found:
        series, topic = each.series, each.meaning.topic
        index = _index_beside(each, found) if topic in (Topic.UNCERTAINTY, Topic.EFFORT) else None
        if index is None:
            kept.append(each)
            continue
        if topic == Topic.UNCERTAINTY:
            _add_cvs(index, each)
        elif index.table.ages and not each.table.ages and not says(known.PER_EFFORT, *index.meaning.texts):
            index.add_words(
                f"divided by its {printable(series.heading, 40)!r}", effort=each.table.on(index.table.years, ())[:, 0]
            )
        else:
            each.set_aside("effort, since the index beside it is taken to be per unit of effort already")
            kept.append(each)
            continue
        index.fault = index.fault or each.fault
        index.table = replace(index.table, doubts=tuple(dict.fromkeys((*index.table.doubts, *each.other_doubts))))
    return kept


def _index_beside(companion: Found, found: list[Found]) -> Found | None:
    series = companion.series
    same_rows = [
        each
        for each in found
        if (each.series.name, each.series.label) == (series.name, series.label)
        and each.meaning.topic in (None, Topic.INDEX)
    ]
    name = own_name(series.heading).casefold()
    named = [each for each in same_rows if name and own_name(each.series.heading).casefold() == name]
    before = [each for each in same_rows if each.series.column < series.column]
    return next(iter(named or sorted(before, key=lambda each: -each.series.column) or same_rows), None)


def _add_cvs(index: Found, companion: Found) -> None:
    heading, spread = companion.series.heading, companion.table.on(index.table.years, index.table.ages)
    with np.errstate(all="ignore"):
        if says(known.LOG_SCALE, heading):
            cvs, how = np.sqrt(np.expm1(spread**2)), "a standard deviation of logarithms"
        elif says(known.DEVIATION, heading):
            cvs, how = spread / index.table.values, "a standard error in the index's own unit"
        else:
            cvs, how = (spread / 100, "per cent") if unit_in(heading) == Unit.PERCENT else (spread, "proportions")
    known_cvs = np.where(np.isfinite(cvs) & (spread > 0) & (cvs > 0), cvs, np.nan)
    index.add_words(f"its CVs are from {printable(heading, 40)!r}, taken as {how}", cvs=known_cvs)
