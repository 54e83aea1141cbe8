"""The fleets of a stock's ASPM: their catches and their ages."""

from dataclasses import dataclass

import numpy as np

from otolith.errors import InputError
from otolith.formats.stock.catches import aged_catches, at_ages, catch_at_age, is_in_numbers, reported_catches
from otolith.formats.stock.lookup import extent, interpolated, totals
from otolith.formats.stock.remarks import Remarks
from otolith.formats.stock.tables import Role, Stock, StockTable
from otolith.limits import Limit
from otolith.numerics.arrays import Floats
from otolith.words import listed, spans

WHOLE_CATCH = "Catch"


@dataclass(frozen=True)
class Fleet:
    """`catch` runs by year, in tonnes or else `in_numbers`. `ages` is its table of catch at age or compositions."""

    name: str
    catch: Floats
    in_numbers: bool
    ages: StockTable | None


def _reported(table: StockTable, years: range, is_alone: bool, remarks: Remarks) -> Floats:
    catch = totals(table, years)
    if gaps := np.array(years)[np.isnan(catch)].tolist():
        done = "interpolated between the nearest years" if is_alone else "taken as 0"
        remarks.warn(f"The {table.label} is missing in {spans(gaps)}: it is {done}.")
    return np.nan_to_num(interpolated(catch[:, np.newaxis], years)[:, 0] if is_alone else catch)


def fleets_of(stock: Stock, remarks: Remarks) -> tuple[range, list[Fleet]]:
    """The reported catches, if the ages belong to them; otherwise the catch at age times its weights."""
    reported, aged = reported_catches(stock), aged_catches(stock)
    if not reported and not aged:
        raise InputError("expected a table of catches or of catch at age, found neither", stock.files[0])
    if not set(aged) - {""} <= set(reported) or not reported:
        found = catch_at_age(stock, remarks)
        remarks.tell("The catch in tonnes is the catch at age times its weights.")
        tonnes = {name: (numbers * found.weights[name]).sum(axis=1) for name, numbers in found.by_fleet.items()}
        return found.years, [Fleet(name or WHOLE_CATCH, catch, False, aged.get(name)) for name, catch in tonnes.items()]
    given = [
        year for each in reported.values() for year in np.array(each.years)[totals(each, each.years) >= 0].tolist()
    ]
    if not given:
        raise InputError("expected values of catch, found none", *next(iter(reported.values())).place)
    if stock.having(Role.CATCH_AT_AGE):
        remarks.tell("The ASPM takes the reported catch, and uses the catch at age only for its proportions.")
    years = extent(given, Limit.YEARS)
    fleets = [
        Fleet(
            name or WHOLE_CATCH,
            _reported(table, years, len(reported) == 1, remarks),
            is_in_numbers(table),
            aged.get(name),
        )
        for name, table in reported.items()
    ]
    if "" not in aged or "" in reported:
        return years, fleets
    if len({fleet.in_numbers for fleet in fleets}) > 1:
        raise InputError(
            "expected every fleet's catch by weight, or every one in numbers, since the ages are of all", stock.files[0]
        )
    if len(fleets) > 1:
        remarks.tell(f"The ages are of the whole catch, so {listed(reported)} are added into one fleet.")
    name = fleets[0].name if len(fleets) == 1 else WHOLE_CATCH
    return years, [Fleet(name, np.sum([fleet.catch for fleet in fleets], axis=0), fleets[0].in_numbers, aged[""])]


def numbers_at_age(table: StockTable, years: range, ages: range) -> Floats:
    return np.nan_to_num(at_ages(table, years, ages))
