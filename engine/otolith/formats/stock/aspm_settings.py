"""An ASPM of a stock, with settings that suit its data."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from otolith.aspm.config import ImportedSettings
from otolith.aspm.data import AspmData, Index
from otolith.contract import Reading
from otolith.errors import InputError
from otolith.estimation.lognormal import log_sd
from otolith.formats.stock.aspm_biology import ages_of, mean_biology
from otolith.formats.stock.aspm_fleets import Fleet, fleets_of, numbers_at_age
from otolith.formats.stock.aspm_selectivity import MOST_ESTIMATED_AGES, Selectivities
from otolith.formats.stock.aspm_start import first_year_of, initial_state
from otolith.formats.stock.remarks import UNSELECTED, Remarks
from otolith.formats.stock.surveys import Survey, index_tables, surveys
from otolith.formats.stock.tables import Role, Stock
from otolith.limits import Limit
from otolith.numerics.arrays import Floats

STEEPNESS, RECRUITMENT_SIGMA, LEAST_INDEX_SIGMA = 0.75, 0.6, 0.2
_UNITS = {Role.BIOMASS_INDEX: "biomass", Role.SPAWNING_INDEX: "spawning_biomass"}


def _fishing(fleet: Fleet, selectivities: Selectivities) -> tuple[dict[str, Any], Floats | None, Floats]:
    """A fleet's settings, the catch at age to fit if there is any, and its catch in tonnes."""
    numbers = numbers_at_age(fleet.ages, selectivities.years, selectivities.ages) if fleet.ages else None
    settings = None if numbers is None else selectivities.estimated(fleet, numbers)
    if settings is None or numbers is None:
        settings, numbers, caught = {"selectivity": "fixed"}, None, selectivities.fix(fleet.name)
    else:
        caught = numbers.sum(axis=0)
    if fleet.ages and fleet.name in selectivities.given:
        selectivities.remarks.tell(f"The selectivity of {fleet.name} is given, so its ages are not fitted.")
    if not fleet.in_numbers:
        return settings, numbers, fleet.catch
    weight = float(np.average(selectivities.biology.weight_mid, weights=caught))
    selectivities.remarks.warn(
        f"The catch of {fleet.name} is in numbers: a fish is taken to weigh {1e3 * weight:.3g} kg."
    )
    return settings, numbers, fleet.catch * weight


def _selected_as(survey: Survey, fleets: list[str], selectivities: Selectivities) -> str:
    """The fleet or survey whose selectivity an index has, if it needs one."""
    if survey.ages or survey.table.role == Role.SPAWNING_INDEX:
        return ""
    if survey.name not in fleets and len(fleets) == 1 and not selectivities.knows(survey.name):
        selectivities.remarks.of_each("warning", UNSELECTED, survey.name, f", so that of {fleets[0]} is taken.")
        return fleets[0]
    if survey.name not in fleets:
        selectivities.fix(survey.name)
    return survey.name


def _index_settings(survey: Survey, selected_as: str) -> dict[str, Any]:
    time, is_spawning = survey.year_fraction, survey.table.role == Role.SPAWNING_INDEX
    timing = {"timing": "mid"} if time in (None, 0.5) else {"timing": "fraction", "year_fraction": time}
    return {
        "used": survey.is_used,
        "fleet": selected_as,
        "units": _UNITS.get(survey.table.role, "numbers"),
        **({"timing": "start"} if is_spawning else timing),
        **({"first_age": survey.ages[0], "last_age": survey.ages[-1]} if survey.ages else {}),
    }


def _index(survey: Survey, years: range) -> Index:
    seen = survey.values > 0
    sigmas = log_sd(survey.cvs[seen]) if (survey.cvs[seen] > 0).all() else None
    return Index(np.array(years)[seen], survey.values[seen], sigmas, survey.table.name * survey.is_of_one_age)


def _recruitment(stock: Stock, data: AspmData, unfished: bool, remarks: Remarks) -> dict[str, Any]:
    """Deviations start with the cohorts that the first ages or indices can have seen."""
    seen = [data.years[at] for numbers in data.catch_at_age.values() for at in np.flatnonzero(numbers.any(axis=1))[:1]]
    first = min(seen + [int(index.years[0]) for index in data.indices.values()]) - min(
        len(data.ages) - 1, MOST_ESTIMATED_AGES
    )
    for name, given, usual in (
        ("Steepness", stock.steepness, STEEPNESS),
        ("The recruitment sigma", stock.recruitment_sigma, RECRUITMENT_SIGMA),
    ):
        source = "as in the control file" if given else "by convention, since the files give none"
        remarks.tell(f"{name} is set to {given or usual:g}, {source}. It is a setting.")
    sigma = stock.recruitment_sigma or RECRUITMENT_SIGMA
    return {"sigma": sigma, "first_deviation_year": max(first, data.years[unfished])}


def read_aspm(stock: Stock, changed: Mapping[str, Any]) -> Reading[AspmData]:
    """`changed` holds what the user has set of the group `imported`."""
    remarks = Remarks(stock.notes)
    years, fleets = fleets_of(stock, remarks)
    Limit.INDICES.check(len(fleets))
    if len(years) < 2 or not any(fleet.catch.any() for fleet in fleets):
        raise InputError("expected catches over two years or more, found fewer", stock.files[0])
    ages, first_year = ages_of(stock, fleets), first_year_of(stock, years, remarks)
    default = ImportedSettings(first_biology_year=first_year, last_biology_year=years[-1])
    biology = mean_biology(stock, fleets, years, ages, default.model_copy(update=changed), remarks)
    if not (found := surveys(index_tables(stock), years, ages, ages[-1], remarks)):
        raise InputError("expected an index of abundance, which an ASPM needs, found none", stock.files[0])
    selectivities = Selectivities(stock, fleets, years, ages, biology, remarks)
    fishing = {fleet.name: _fishing(fleet, selectivities) for fleet in fleets}
    chosen = {each.name: _index_settings(each, _selected_as(each, list(fishing), selectivities)) for each in found}
    indices = {each.name: _index(each, years) for each in found}
    if any(index.sigmas is not None for index in indices.values()):
        remarks.tell("Each index's sigma is estimated, since CVs mostly understate it. Set it to table to use them.")
    catch = np.column_stack([tonnes for _, _, tonnes in fishing.values()])
    aged = {name: numbers for name, (_, numbers, _) in fishing.items() if numbers is not None}
    data = AspmData(years[0], ages[0], list(fishing), catch, biology, indices, aged, selectivities.fixed)
    initial = initial_state(stock, data, first_year, selectivities, remarks)
    settings = {
        "title": stock.title,
        "imported": default.model_dump(),
        "first_year": first_year,
        "steepness": stock.steepness or STEEPNESS,
        "min_index_sigma": LEAST_INDEX_SIGMA,
        "recruitment": _recruitment(stock, data, initial["state"] == "unfished", remarks),
        "initial": initial,
        "catch_at_age": {"likelihood": "multinomial"},
        "fleets": {name: own for name, (own, _, _) in fishing.items()},
        "indices": chosen,
    }
    origins = {f"indices.{each.name}": each.table.place for each in found}
    return Reading(data, settings, origins, list(stock.files), [each.summary for each in stock.tables], remarks)
