"""The .FSH file: the fishery of the projection, and then the catch history."""

from typing import Any

from otolith.errors import InputError
from otolith.formats.gym_files.labelled import LOGICAL, NUMBER, WHOLE, Entry, Gathered, Labelled
from otolith.formats.gym_files.shared_parts import read_ogive, read_season
from otolith.limits import Limit

_YEAR = "Year of fishery"


def _read_gear(part: Labelled, into: Gathered) -> dict[str, Entry[Any]]:
    ogive = read_ogive(
        part, "length, 50% recruited", "Range over which recruitment occurs", "Fishing Selectivity with age"
    )
    return ogive | {"effort": read_season(part, "Relative fishing effort", into)}


def _pattern_rows(name: str, gear: dict[str, Entry[Any]], steps: int) -> dict[str, list[dict[str, Any]]]:
    """Tables that are left out of a gear must be spelt out in a pattern, which would else take the fishery's own."""
    rows = {
        "by_age": [{"age": age, "value": value} for age, value in gear["by_age"].value or [(0, 1)]],
        "effort": gear["effort"].value or [{"first": "n0", "last": f"n{steps}", "value": 1}],
    }
    if "midpoint" in gear:
        low, high = gear["midpoint"].value
        rows["by_length"] = [{"shape": "ramp", "low": low, "high": high, "width": gear["width"].value}]
    return {table: [{"pattern": name, **row} for row in each] for table, each in rows.items()}


def read_fishery(file: Labelled, into: Gathered) -> None:
    into.put("fishery.max_f", *file.get("Reasonable upper bound for Annual F", NUMBER))
    projection, *years = file.parts(_YEAR)
    Limit.YEARS.check(len(years) - 1, file=file.name)
    own = _read_gear(projection, into)
    for name, entry in own.items():
        into.put(f"fishery.{name}", *entry)
    if "midpoint" in own and len(set(own["midpoint"].value)) > 1 and projection.has("Account for uncertainty"):
        uncertain, place = projection.get("Account for uncertainty", LOGICAL)
        if not uncertain:
            into.warn("this is FALSE, but the length at 50% has a range, and the range is used", place)

    history: dict[str, list[dict[str, Any]]] = {"catches": [], "by_length": [], "by_age": [], "effort": []}
    pattern = None
    for part in years:
        year, place = part.get(_YEAR, WHOLE)
        if year == -1:
            break
        if part.get("Selectivity to vary from last one", LOGICAL).value:
            pattern = str(year)
            for table, rows in _pattern_rows(pattern, _read_gear(part, into), into.settings["time"]["steps"]).items():
                history[table] += rows
        into.origins[f"history.catches.{len(history['catches'])}"] = place
        history["catches"].append({"year": year, "catch": part.get("Catch", NUMBER).value, "pattern": pattern})
    else:
        raise InputError(f"expected {_YEAR!r} with a year of -1 to end the history, found none", file.name, file.end)
    if part is not years[-1] or part.has("Min length, 50% recruited"):
        raise InputError("expected one fishery, found more after the end of its history", *place)
    for table, rows in history.items():
        into.put(f"history.{table}", rows, years[0].get(_YEAR, WHOLE).place)
