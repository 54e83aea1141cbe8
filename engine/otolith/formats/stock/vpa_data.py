"""A VPA's data, made of a stock. Catches are in fish and weights in kg, so that SSB is in tonnes."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from otolith.errors import InputError
from otolith.formats.stock.biology import Biology
from otolith.formats.stock.catches import CatchAtAge
from otolith.formats.stock.lookup import by_name, held_until_next
from otolith.formats.stock.remarks import UNSELECTED, Remarks
from otolith.formats.stock.surveys import Survey
from otolith.formats.stock.tables import Role, Stock, StockTable
from otolith.numerics.arrays import Floats
from otolith.vpa.config import ImportedSettings
from otolith.vpa.data import IndexData, VpaData, YearlyBiology, ZoneData
from otolith.vpa.options import Vulnerability
from otolith.words import counted, span

KG_PER_TONNE = 1000.0
FEWEST_YEARS, FEWEST_AGES = 3, 3
LEAST_PLUS_SHARE = 0.02  # of the catch by weight, in the median year
EMPTY_SHARE = 0.05  # of the years may lack a catch in the plus group or at the age below
LEAST_CV = 0.2  # of an observation that has none of its own; each series adds a spread that is estimated


def default_extent(catch: CatchAtAge, indices: list[StockTable]) -> ImportedSettings:
    """The oldest plus age that leaves enough fish in it and at the age below, since each cohort is rebuilt from there.

    It may hold little if a survey needs the ages, but not at the cost of many years without a catch.
    """
    numbers = catch.numbers[catch.numbers.any(axis=1)]
    weighed = numbers * catch.mean_weights[catch.numbers.any(axis=1)]
    shares = weighed / weighed.sum(axis=1, keepdims=True)
    surveyed = max((each.ages[-1] for each in indices if each.role == Role.INDEX_AT_AGE and each.ages), default=-1)
    youngest = min(max(int(shares.mean(axis=0).argmax()) + 2, FEWEST_AGES - 1), len(catch.ages) - 1)

    def faults(plus: int) -> tuple[int, bool, int]:
        empty_years = (numbers[:, plus - 1] == 0) | (numbers[:, plus:].sum(axis=1) == 0)
        is_thin = np.median(shares[:, plus:].sum(axis=1)) < LEAST_PLUS_SHARE and catch.ages[plus] > surveyed + 1
        return max(int(empty_years.sum()), int(EMPTY_SHARE * len(numbers))), bool(is_thin), plus if is_thin else -plus

    plus = min(range(youngest, len(catch.ages)), key=faults)
    return ImportedSettings(first_year=catch.years[0], last_year=catch.years[-1], plus_age=catch.ages[plus])


def check_extent(catch: CatchAtAge, chosen: ImportedSettings, file: str) -> None:
    for what, found, fewest in (("years", catch.years, FEWEST_YEARS), ("ages", catch.ages, FEWEST_AGES)):
        if len(found) < fewest:
            raise InputError(f"expected catch at age for at least {fewest} {what}, found {len(found)}", file)
    for setting, value, allowed in (
        ("first_year", chosen.first_year, catch.years[: 1 - FEWEST_YEARS]),
        ("last_year", chosen.last_year, range(chosen.first_year + FEWEST_YEARS - 1, catch.years[-1] + 1)),
        ("plus_age", chosen.plus_age, catch.ages[FEWEST_AGES - 1 :]),
    ):
        if value not in allowed:
            raise InputError(f"expected {span(allowed[0], allowed[-1])}, found {value}", setting=f"imported.{setting}")


class Merger(NamedTuple):
    """Cuts tables to the model's years, and merges their ages from `plus` on."""

    rows: slice
    plus: int
    numbers: Floats

    def sum(self, table: Floats) -> Floats:
        return np.column_stack([table[self.rows, : self.plus], table[self.rows, self.plus :].sum(axis=1)])

    def mean(self, table: Floats) -> Floats:
        """Weighted by the catch; in a year without any, the value at the plus age."""
        weights = self.numbers[:, self.plus :].copy()
        weights[:, 0] += ~weights.any(axis=1)
        oldest = table[:, self.plus] + np.average(table[:, self.plus :] - table[:, [self.plus]], 1, weights)
        return np.column_stack([table[:, : self.plus], oldest])[self.rows]


def merger_of(catch: CatchAtAge, chosen: ImportedSettings) -> Merger:
    rows = slice(chosen.first_year - catch.years[0], chosen.last_year - catch.years[0] + 1)
    return Merger(rows, chosen.plus_age - catch.ages[0], catch.numbers)


def vulnerability_of(survey: Survey, stock: Stock, catch: CatchAtAge) -> Vulnerability:
    """A fleet's CPUE has the ages of its own catch, unless a selectivity is given."""
    is_cpue = survey.table.role != Role.SPAWNING_INDEX and survey.ages is None and survey.name in catch.by_fleet
    is_given = survey.name in by_name(stock, Role.SELECTIVITY)
    return Vulnerability.PARTIAL_CATCHES_CONSTANT if is_cpue and not is_given else Vulnerability.FIXED


def _index(survey: Survey, biology: Biology, catch: CatchAtAge, merger: Merger, zone: ZoneData) -> IndexData:
    role, selection, weights = survey.table.role, np.ones_like(zone.catch), zone.spawning_weights
    assert zone.by_year is not None
    if role == Role.SPAWNING_INDEX:
        selection = zone.by_year.maturity
    elif vulnerability_of(survey, biology.stock, catch) != Vulnerability.FIXED:
        selection, weights = (
            merger.sum(catch.by_fleet[survey.name]),
            KG_PER_TONNE * merger.mean(catch.weights[survey.name]),
        )
    elif survey.ages is None and (given := by_name(biology.stock, Role.SELECTIVITY).get(survey.name)):
        selection = merger.mean(held_until_next(given, catch.years, catch.ages))
    elif survey.ages is None:
        done = ", so all ages count alike. Give the first and last age in the settings."
        biology.remarks.of_each("warning", UNSELECTED, survey.name, done)
    absent = np.full_like(zone.catch, np.nan)
    return IndexData(
        values=survey.values,
        spreads=np.where(survey.cvs > 0, survey.cvs, LEAST_CV),
        selection=absent if survey.is_of_one_age else selection,
        weights=weights if role in (Role.BIOMASS_INDEX, Role.SPAWNING_INDEX) else absent,
        survey=survey.table.name if survey.is_of_one_age else "",
    )


def _with_oldest_caught(numbers: Floats, remarks: Remarks) -> Floats:
    """The last two ages share their F, so a catch of 0 at one would mean that its whole cohort had been fished out."""
    oldest = numbers[:, -2:]
    empty = (oldest == 0) & numbers.any(axis=1, keepdims=True) & oldest.any(axis=0)
    if empty.any():
        oldest[empty] = np.broadcast_to(np.where(oldest > 0, oldest, np.inf).min(axis=0) / 2.0, oldest.shape)[empty]
        remarks.warn(
            f"{counted(int(empty.sum()), 'catch', 'catches')} of 0 at the last two ages became half the smallest "
            "at that age, since each cohort is rebuilt from there. A younger plus age would avoid that."
        )
    return numbers


def vpa_data(
    stock: Stock, catch: CatchAtAge, chosen: ImportedSettings, surveys: list[Survey], remarks: Remarks
) -> tuple[VpaData, Floats]:
    """And the mean M at each age, of which the data hold each year's multiple."""
    merger = merger_of(catch, chosen)
    needed = np.zeros(catch.numbers.shape, dtype=np.bool_)
    needed[merger.rows] = (catch.numbers[merger.rows] > 0) | (np.array(catch.ages) <= chosen.plus_age)
    biology = Biology(stock, catch.years, catch.ages, remarks, needed)
    m, maturity = merger.mean(biology.natural_mortality()), merger.mean(biology.maturity())
    mean_m = np.array([float(f"{each:.12g}") for each in m.mean(axis=0)])
    before_f, before_m = map(merger.mean, biology.before_spawning())
    pattern = np.divide(m, mean_m, out=np.ones_like(m), where=mean_m > 0)
    by_year = YearlyBiology(pattern, maturity, before_f, before_m, KG_PER_TONNE * merger.mean(catch.mean_weights))
    month = round(12.0 * float(np.average((before_f + before_m) / 2.0, weights=maturity + 1e-12)))
    weights = KG_PER_TONNE * merger.mean(biology.stock_weights())
    numbers = _with_oldest_caught(merger.sum(catch.numbers), remarks)
    zone = ZoneData(stock.title, month, maturity.mean(axis=0), numbers, weights, (), by_year)
    indices = tuple(_index(survey, biology, catch, merger, zone) for survey in surveys)
    if chosen.plus_age < catch.ages[-1]:
        remarks.tell(
            f"Ages {span(chosen.plus_age, catch.ages[-1])} are merged into the plus group, with their biology "
            "weighted by the catch. The plus age is a setting."
        )
    plus, zones = chosen.plus_age, (replace(zone, indices=indices),)
    return VpaData(chosen.first_year, chosen.last_year, catch.ages[0], plus, plus, plus, zones), mean_m
