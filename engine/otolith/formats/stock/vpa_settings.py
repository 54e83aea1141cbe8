"""A VPA of a stock, with settings that suit its data."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from otolith.contract import Reading
from otolith.formats.stock.catches import CatchAtAge, catch_at_age
from otolith.formats.stock.last_year import last_year_settings
from otolith.formats.stock.remarks import Remarks
from otolith.formats.stock.surveys import Survey, in_fixed_places, index_tables, split_by_age, surveys
from otolith.formats.stock.tables import Role, Stock
from otolith.formats.stock.vpa_data import check_extent, default_extent, vpa_data, vulnerability_of
from otolith.formats.text import printable
from otolith.vpa.data import VpaData
from otolith.vpa.layout import parameter_rows
from otolith.vpa.options import Block, Method, Units

EXTRA_SPREAD = {"method": Method.PRIOR, "start": 0.3, "sigma": 1.0, "lower": 0.001, "upper": 10.0}
MAIN_SHARE = (0.2, 0.8)  # the summary F is the mean over the ages between these shares of the catch by weight


def _main_ages(data: VpaData) -> tuple[int, int]:
    zone = data.zones[0]
    weighed = (zone.catch * (zone.by_year.catch_weights if zone.by_year else 1.0)).sum(axis=0)
    first, last = np.searchsorted(weighed.cumsum(), np.multiply(MAIN_SHARE, weighed.sum())).tolist()
    return data.ages[min(first, len(data.ages) - 2)], data.ages[min(last, len(data.ages) - 2)]


def _index_settings(survey: Survey, stock: Stock, catch: CatchAtAge, data: VpaData) -> dict[str, Any]:
    ages, role = survey.ages or data.ages, survey.table.role
    return {
        "used": survey.is_used,
        "name": printable(survey.name),
        "units": Units.BIOMASS if role in (Role.BIOMASS_INDEX, Role.SPAWNING_INDEX) else Units.NUMBERS,
        "vulnerability": vulnerability_of(survey, stock, catch),
        "month": -1.0 if survey.year_fraction is None else round(12.0 * survey.year_fraction, 4),
        "at_spawning": role == Role.SPAWNING_INDEX,
        "first_age": ages[0],
        "last_age": ages[-1],
    }


def _not_needed(stock: Stock, catch: CatchAtAge, found: list[Survey], remarks: Remarks) -> None:
    whole = {each.name for each in found if each.ages is None}
    split = {each.table.name for each in found if each.is_of_one_age}
    for table in stock.tables:
        if (
            (table.role == Role.SELECTIVITY and table.name not in whole)
            or (table.role == Role.FISHING_MORTALITY and found)
            or (table.role == Role.AGE_COMPOSITION and table.name not in {*split, *catch.by_fleet})
        ):
            remarks.tell(f"This VPA does not use the {table.label} in {table.place.file}.")


def read_vpa(stock: Stock, changed: Mapping[str, Any]) -> Reading[VpaData]:
    """`changed` holds what the user has set of the group `imported`, on which all the other defaults depend."""
    remarks = Remarks(stock.notes)
    catch = catch_at_age(stock, remarks)
    tables = [split_by_age(stock, table, remarks) for table in index_tables(stock)]
    default = default_extent(catch, tables)
    chosen = default.model_copy(update=changed)
    check_extent(catch, chosen, stock.files[0])
    years, ages = range(chosen.first_year, chosen.last_year + 1), range(catch.ages[0], chosen.plus_age + 1)
    found = surveys(tables, years, ages, catch.ages[-1], remarks)
    _not_needed(stock, catch, found, remarks)
    found = in_fixed_places(found, tables, years, ages)
    data, mean_m = vpa_data(stock, catch, chosen, found, remarks)
    first, last = _main_ages(data)
    m = mean_m * (data.zones[0].by_year.m_pattern if data.zones[0].by_year else 1.0)
    terminal, last_year = last_year_settings(stock, data, m, found, (first + last + 1) // 2, remarks)
    by_block = {Block.F_RATIO: {"start": 1.0, "lower": 0.1, "upper": 5.0}, Block.VARIANCE: EXTRA_SPREAD}
    rows = parameter_rows(data, terminal_n=terminal == "n", with_catchability=False)
    parameters = {row.name: by_block.get(row.block, {}) for row in rows} | last_year
    for number in (number for number, each in enumerate(found, 1) if not each.is_used):
        parameters[f"{Block.VARIANCE}.{number}"] = EXTRA_SPREAD | {"method": Method.FIXED}
    for age, value in zip(ages, mean_m.tolist(), strict=True):
        parameters[f"{Block.NATURAL_MORTALITY}.{age}"] = {"start": value, "lower": value / 4, "upper": 4 * value}
    settings = {
        "title": stock.title,
        "imported": default.model_dump(),
        "terminal": terminal,
        "indices": {str(number): _index_settings(each, stock, catch, data) for number, each in enumerate(found, 1)},
        "weighting": {"variance_parameter": "additive"},
        "parameters": parameters,
        "vulnerability_penalty": {"first_age": ages[0], "last_age": ages[-1]},
        "stock_recruit_penalty": {"first_year": years[0] + ages[0], "last_year": years[-1]},
        "bootstrap": {"catch_error": {"zone1": {}}},
        "summary_f": {"statistic": "mean", "first_age": first, "last_age": last},
    }
    origins = {f"indices.{number}": each.table.place for number, each in enumerate(found, 1)}
    return Reading(data, settings, origins, list(stock.files), [each.summary for each in stock.tables], remarks)
