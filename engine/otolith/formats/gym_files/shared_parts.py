"""What the biology and the fishery file write in the same way: ranges, ogives and seasons."""

from datetime import date, timedelta
from itertools import pairwise
from typing import Any

from otolith.errors import InputError
from otolith.formats.gym_files.labelled import DATE, NUMBER, Entry, Gathered, Labelled
from otolith.gym.config.values import day_of_year
from otolith.gym.grid import DAYS

_COMMON_YEAR = date(2001, 1, 1)


def read_range(file: Labelled, label: str) -> Entry[list[float]]:
    low, high = file.get(f"Min {label}", NUMBER), file.get(f"Max {label}", NUMBER)
    return Entry([low.value, high.value], low.place)


def read_ogive(file: Labelled, midpoint: str, width: str, by_age: str) -> dict[str, Entry[Any]]:
    """Lengths of 0 mean that there is no curve by length, and a table that is 1 throughout is left out."""
    ends, over, table = read_range(file, midpoint), file.get(width, NUMBER), file.rows(by_age, NUMBER, NUMBER)
    found: dict[str, Entry[Any]] = {"by_age": without_ones(table)}
    return found | {"shape": Entry("ramp", ends.place), "midpoint": ends, "width": over} if any(ends.value) else found


def without_ones(table: Entry[list[list[float]]]) -> Entry[list[list[float]]]:
    return Entry([], table.place) if all(value == 1 for _, value in table.value) else table


def read_season(file: Labelled, label: str, gathered: Gathered) -> Entry[list[dict[str, Any]]]:
    """Each value holds from its date until the next date listed. A season that is even is left out."""
    (rows, place), start = file.rows(label, DATE, NUMBER), gathered.settings["time"]["year_start"]
    days = [(day_of_year(first) - day_of_year(start)) % DAYS for first, _ in rows]
    if rows and days[0]:
        raise InputError(f"expected the first date to be the start of the year, {start}; found {rows[0][0]}", *place)
    for (day, before), (later, after) in pairwise(zip(days, rows, strict=True)):
        if later <= day:
            cause = f"the dates are out of order: {after[0]} follows {before[0]} in a year that starts on {start}"
            raise InputError(cause, *place)
        if later > day + 1 and before[1] != after[1]:
            gathered.warn(f"the value of {before[0]} has no last date, and is taken to hold until {after[0]}", place)
    if len({value for _, value in rows}) == 1 and rows[0][1] > 0:
        return Entry([], place)
    lasts = (_COMMON_YEAR + timedelta((day_of_year(start) + day - 1) % DAYS) for day in [*days[1:], DAYS])
    periods = zip(rows, lasts, strict=False)
    return Entry([{"first": first, "last": f"{last:%d/%m}", "value": value} for (first, value), last in periods], place)
