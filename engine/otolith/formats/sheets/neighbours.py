"""What the columns of one table say of each other: totals, CVs and effort, and columns that do not belong."""

from dataclasses import replace

import numpy as np

from otolith.formats.sheets import vocabulary as known
from otolith.formats.sheets.axes import is_average, is_total, words
from otolith.formats.sheets.found import Found, Remarks
from otolith.formats.sheets.series import Series
from otolith.formats.sheets.vocabulary import Topic, own_name, says, unit_in
from otolith.formats.stock.tables import Role, Unit
from otolith.formats.text import printable
from otolith.words import listed, spans

TOTALS_AGREE = 0.02
SMALLEST_CV = 0.01


def among_neighbours(key: str, found: list[Found], remarks: Remarks) -> list[Found]:
    """`key` is the whole table's."""
    _set_sample_sizes_aside(found)
    found = _without_totals(found, remarks)
    _warn_of_an_unnamed_total(found, remarks)
    _doubt_the_unnamed(found)
    _doubt_the_codes(found)
    return _asked_as_one(key, _with_companions(found))


def _own_texts(series: Series) -> list[str]:
    return [text for text in (series.name, series.label, series.heading) if text]


def _is_a_total(series: Series) -> bool:
    return any(is_total(text) or (says(known.TOTAL, text) and not own_name(text)) for text in _own_texts(series))


def _without_totals(found: list[Found], remarks: Remarks) -> list[Found]:
    """Beside numbers at age, only a total in tonnes is kept: it is the reported catch."""
    means = [each for each in found if any(map(is_average, _own_texts(each.series)))]
    means = means[1:] if means and _is_the_estimate(means[0], [each for each in found if each not in means]) else means
    totals = [each for each in found if _is_a_total(each.series)]
    if not (means or totals) or not (parts := [each for each in found if each not in means and each not in totals]):
        return found
    dropped = means + [each for each in totals if _only_adds_up(each, parts, remarks)]
    remarks.left_out += [f"the {'means' if each in means else 'totals'} under {each.label!r}" for each in dropped]
    return [each for each in found if each not in dropped]


def _set_sample_sizes_aside(found: list[Found]) -> None:
    """'n' beside a weight or an index counts the fish or the hauls behind it."""
    for each in found:
        if words(each.series.heading) == "n" and each.meaning.topic != Topic.CATCH:
            others = (other for other in found if words(other.series.heading) != "n")
            if each.meaning.topic and any(other.meaning.topic == each.meaning.topic for other in others):
                each.set_aside("'n', taken as the size of the sample")


def _is_the_estimate(mean: Found, neighbours: list[Found]) -> bool:
    """As in `year, mean, sd, tows`, where it is not the mean of the other columns."""
    others = [each for each in neighbours if each.table.role != Role.UNUSED]
    if any(each.series.is_across or _is_plainly_the_values(each.series) for each in others):
        return False
    table = mean.table
    values = np.ma.masked_invalid([each.table.on(table.years, table.ages, each.table.values) for each in others])
    is_named = any(each.meaning.decisive and each.meaning.decisive.source == "heading" for each in others)
    return not is_named and (len(others) < 2 or np.isclose(values.mean(axis=0), table.values, 0.05).mean() < 0.5)


def _warn_of_an_unnamed_total(found: list[Found], remarks: Remarks) -> None:
    """A last column such as 'International' would double the catch. But one fleet may be given half of it."""
    if len(catches := [each for each in found if each.table.role in (Role.CATCH, Role.CATCH_AT_AGE)]) < 3:
        return
    *parts, last = catches
    table = last.table
    summed = np.nansum([part.table.on(table.years, table.ages, part.table.values) for part in parts], axis=0)
    if table.name and np.isclose(summed, table.values, TOTALS_AGREE / 4).mean() > 0.9:
        remarks.warnings.append(
            f"{last.label!r} equals the sum of {listed(repr(part.label) for part in parts)}, and is added to them "
            "as another fleet. If it is their total, correct its role to unused"
        )


def _only_adds_up(total: Found, neighbours: list[Found], remarks: Remarks) -> bool:
    """A total that is mostly more than its neighbours is the whole, of which they are some parts."""
    table, unit = total.table, unit_in(total.series.heading)
    if not total.series.is_across and any(each.series.is_across for each in neighbours):
        return not (unit and unit.measure == "weight")
    parts = [each for each in neighbours if (each.table.role, each.series.is_by_age) == (table.role, bool(table.ages))]
    if not parts:
        return False
    stated, names = table.values, listed(repr(part.label) for part in parts)
    summed = np.nansum([part.table.on(table.years, table.ages, part.table.values) for part in parts], axis=0)
    rounding = 0.5 * len(parts) * bool(np.nanmax(stated, initial=0) > 50)
    differs = ~np.isclose(summed, stated, TOTALS_AGREE, rounding) & (stated > 0)
    if table.role not in (Role.CATCH, Role.CATCH_AT_AGE):
        return bool(differs.mean() < 0.5)
    if (differs & (stated > summed)).mean() > 0.5:
        total.table = replace(table, name="")
        for part in parts:
            part.doubt_its_role(f"{total.label!r} is more than the sum of {names}, and is used as the whole catch.")
        return False
    if years := [year for year, row in zip(table.years, differs, strict=True) if row.any()]:
        remarks.warnings.append(
            f"{total.label!r} is not the sum of {names} in {spans(years)}. They are used, and it is not"
        )
    return True


def _doubt_the_codes(found: list[Found]) -> None:
    """Among the catches of countries, 'SE' is more likely Sweden's than a standard error."""
    if any(each.table.role == Role.CATCH and each.table.name for each in found):
        for each in found:
            if each.table.role == Role.UNUSED and len(each.label) <= 2 and not each.table.doubts:
                each.doubt_its_role(f"{each.label!r} may or may not be a fleet.")


def _doubt_the_unnamed(found: list[Found]) -> None:
    """Beside 'Catch' on a sheet of catches, a column 'Vessels' is not another fleet's."""
    plain = {each.meaning.topic: each for each in reversed(found) if _is_plainly_the_values(each.series)}
    for each in found:
        is_the_stocks = each.meaning.topic == Topic.WEIGHT and says(known.IN_STOCK, each.series.heading)
        if is_the_stocks or each.table.role == Role.UNUSED:
            continue
        values, decisive = plain.get(each.meaning.topic), each.meaning.decisive
        if values and decisive and decisive.source != "heading" and each.series.heading != values.series.heading:
            each.doubt_its_role(f"the heading {printable(each.series.heading, 40)!r} does not say what it holds.")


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
        doubts = tuple(dict.fromkeys((*index.table.doubts, *each.other_doubts)))
        index.table = replace(index.table, doubts=doubts, decimal=index.table.decimal or each.table.decimal)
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
            if not (cvs > SMALLEST_CV).any() and not (spread > 2).any():  # as Stock Synthesis and JABBA head it
                cvs, how = np.sqrt(np.expm1(spread**2)), "that of logarithms, being too small for the index's own unit"
        else:
            is_percent = (spread > 1).any() if unit_in(heading) == Unit.PERCENT else np.nanmin(spread, initial=99) > 3
            cvs, how = (spread / 100, "per cent") if is_percent else (spread, "proportions")
    known_cvs = np.where(np.isfinite(cvs) & (spread > 0) & (cvs > 0), cvs, np.nan)
    index.add_words(f"its CVs are from {printable(heading, 40)!r}, taken as {how}", cvs=known_cvs)
