"""The ages of a stock's ASPM, and its biology at each."""

import numpy as np

from otolith.aspm.config import ImportedSettings
from otolith.aspm.data import Biology
from otolith.errors import InputError
from otolith.formats.stock import biology
from otolith.formats.stock.aspm_fleets import Fleet
from otolith.formats.stock.lookup import extent, need
from otolith.formats.stock.remarks import Remarks
from otolith.formats.stock.tables import Role, Stock
from otolith.limits import Limit
from otolith.words import span


def ages_of(stock: Stock, fleets: list[Fleet]) -> range:
    """All that have a weight or are in a fleet's samples."""
    aged = [age for fleet in fleets if fleet.ages for age in fleet.ages.ages]
    weighed = [age for table in biology.weights_tables(stock) for age in need(table, ages=not aged).ages]
    ages = extent([*aged, *weighed], Limit.AGES)
    if len(ages) < 2:
        raise InputError(f"expected weights at two ages or more, found only age {ages[0]}", stock.files[0])
    return ages


def mean_biology(
    stock: Stock, fleets: list[Fleet], years: range, ages: range, chosen: ImportedSettings, remarks: Remarks
) -> Biology:
    """The ASPM's is the same in every year, so it is the mean of the chosen ones."""
    if chosen.first_biology_year not in years or chosen.last_biology_year not in range(
        chosen.first_biology_year, years.stop
    ):
        given = f"{chosen.first_biology_year} to {chosen.last_biology_year}"
        cause = f"expected years within {span(years[0], years[-1])}, found {given}"
        raise InputError(cause, setting="imported.first_biology_year")
    if len(chosen.natural_mortality) not in (0, 1, len(ages)):
        cause = f"expected one value, or {len(ages)} for ages {span(ages[0], ages[-1])}"
        raise InputError(f"{cause}, found {len(chosen.natural_mortality)}", setting="imported.natural_mortality")
    averaged = range(chosen.first_biology_year, chosen.last_biology_year + 1)
    tables = biology.Biology(stock, averaged, ages, remarks)
    m = np.full((1, len(ages)), chosen.natural_mortality) if chosen.natural_mortality else tables.natural_mortality()
    if not m[:, -1].any():
        raise InputError("expected M above 0 in the plus group, found 0", setting="imported.natural_mortality")
    by_fleet = [tables.catch_weights(fleet.name) for fleet in fleets]
    caught = np.average(
        by_fleet, axis=0, weights=[fleet.catch.sum() * (not fleet.in_numbers) + 1e-9 for fleet in fleets]
    )
    by_year = (m, tables.stock_weights(), caught, tables.maturity())
    if any(np.ptp(each, axis=0).any() for each in by_year):
        remarks.warn(f"The ASPM's biology does not vary by year: it is the mean of {span(averaged[0], averaged[-1])}.")
    fractions = stock.having(Role.F_BEFORE_SPAWNING, Role.M_BEFORE_SPAWNING)
    if stock.spawning_time or any((each.values > 0).any() for each in fractions):
        remarks.warn("The ASPM takes SSB at the start of the year, though by the files spawning is later.")
    found = Biology(*(each.mean(axis=0) for each in by_year))
    if not (found.maturity * found.weight_start).any():
        raise InputError("expected mature fish with a weight, found none at any age", stock.files[0])
    return found
