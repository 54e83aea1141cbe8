"""The projected years of every run and scenario."""

import math
from typing import NamedTuple

import numpy as np

from otolith.numerics.arrays import Floats, Ints
from otolith.numerics.compilation import formula, kernel
from otolith.population.stock_recruit import recruits_from
from otolith.projection.kernels.fishing import Fleets, empty_fleets, fish, landings_of
from otolith.projection.kernels.inputs import (
    LANDINGS,
    SSB,
    THOUSAND,
    Biology,
    count_stocks,
    curve_of,
    groups_of,
    weight_at,
)
from otolith.projection.kernels.year import Year, empty_year, grow_older, mix_zones, observe, spawn

# The last axis of `Orders.rules`. A rule that starts after the last year is no rule.
RULE_START, RULE_TRIGGER, RULE_LIMIT, RULE_FLOOR, RULE_CHANGE = range(5)


class Start(NamedTuple):
    """Each run as the last data year leaves it. Arrays run [run, group, age] unless they say otherwise."""

    numbers: Floats
    f: Floats
    m: Floats
    transfer: Floats
    plus_years: Floats  # [run, group]
    spawners: Floats  # [run, stock, the last few years]
    landings: Floats  # [run, stock]
    selectivity: Floats  # [run, fleet, group, age]
    landed_share: Floats  # [run, fleet, group, age]
    curves: Floats  # [run, stock, entry]
    ssb_benchmark: Floats  # [run, stock]
    f_units: Floats  # [run, zone, fleet, unit]: what an F limit can be a multiple of


class Luck(NamedTuple):
    """Arrays run [run, year, stock], or by group for M. Recruits are the curve's times `factor`, plus `extra`."""

    factor: Floats
    extra: Floats
    m_factor: Floats
    multipliers: Floats  # [year, group]


class Orders(NamedTuple):
    """Arrays run [scenario, year, zone, fleet]. While a rule holds, `f_limit` is its target."""

    tac: Floats  # by run first; a single run serves them all
    f_limit: Floats
    f_unit: Ints
    rules: Floats  # [scenario, zone, entry]
    f_cap: float


class Future(NamedTuple):
    records: Floats  # [run, scenario, year, group, series]
    missed: Floats  # [run, scenario, year]: the TAC that could not be taken
    floored: Ints  # [run]: how often noise would have made a recruitment negative
    ssb_at_age: Floats  # [scenario, year, group, age], of the first run


@formula
def _begin(biology: Biology, start: Start, run: int, year: Year, fleets: Fleets) -> None:
    for group in range(len(biology.n_ages)):
        for age in range(biology.n_ages[group]):
            year.numbers[group, age], year.transfer[group, age] = (
                start.numbers[run, group, age],
                start.transfer[run, group, age],
            )
            year.survival[group, age] = math.exp(-start.f[run, group, age] - start.m[run, group, age])
            year.weights[0, group, age] = biology.weights[0, group, age]
            for fleet in range(len(fleets.tac)):
                selectivity, weight = start.selectivity[run, fleet, group, age], biology.weights[fleet + 1, group, age]
                fleets.selectivity[fleet, group, age], year.weights[fleet + 1, group, age] = selectivity, weight
                fleets.landing[fleet, group, age] = selectivity * start.landed_share[run, fleet, group, age] * weight
                fleets.f[group, fleet] = 0.0


@formula
def _weigh_plus_groups(
    biology: Biology, start: Start, run: int, year: Year, fleets: Fleets, plus_years: Floats
) -> None:
    for group in range(len(biology.n_ages)):
        plus, weight = biology.n_ages[group] - 1, 0.0
        for row in range(len(biology.growth)):
            same = row > 0
            for entry in range(biology.growth.shape[2] if same else 0):
                same &= biology.growth[row, group, entry] == biology.growth[row - 1, group, entry]
            if not same:
                weight = weight_at(biology.first_age + plus + plus_years[group], biology.growth[row, group])
            year.weights[row, group, plus] = weight
            if row > 0:
                landed = fleets.selectivity[row - 1, group, plus] * start.landed_share[run, row - 1, group, plus]
                fleets.landing[row - 1, group, plus] = landed * weight


@formula
def _spawn_unfished(biology: Biology, year: Year, spawners: Floats, now: int) -> None:
    """Recruits of age 0 are needed before this year's F is known, so they come from the SSB without it."""
    for group in range(len(biology.n_ages)):
        for age in range(biology.n_ages[group]):
            year.f[group, age], year.survival[group, age] = 0.0, math.exp(-year.m[group, age])
    mix_zones(biology, year)
    for stock in range(count_stocks(biology)):
        spawners[stock, now] = 0.0
        for group in groups_of(biology, stock):
            spawners[stock, now] += biology.drives[group] * spawn(biology, year, group)[0]


@formula
def rule_share(ssb_ratio: float, rule: Floats) -> float:
    """The share of its target F that a hockey-stick rule allows."""
    rise = (ssb_ratio - rule[RULE_LIMIT]) / (rule[RULE_TRIGGER] - rule[RULE_LIMIT])
    return float(rule[RULE_FLOOR] + (1.0 - rule[RULE_FLOOR]) * min(max(rise, 0.0), 1.0))


@formula
def _fish_zone(
    biology: Biology, year: Year, fleets: Fleets, zone: int, share: float, bounds: tuple[float, float], cap: float
) -> float:
    """Fish to the TACs and limits. Returns the TAC that is missed.

    Under a rule, `share` is not NaN: the TAC is what that share of the limits would land, kept within `bounds`.
    """
    for fleet in range(len(fleets.tac) if share >= 0.0 else 0):
        fleets.limit[fleet] *= max(share, 1e-9)  # even a closure needs the fleets' shares, if it comes in steps
    for attempt in range(2):
        fish(biology, year, fleets, zone)
        if attempt or not share >= 0.0:
            break
        total = 0.0
        for fleet in range(len(fleets.tac)):
            fleets.tac[fleet], fleets.limit[fleet] = landings_of(biology, year, fleets, zone, fleet), cap
            total += fleets.tac[fleet]
        allowed = min(max(total if share > 0.0 else 0.0, bounds[0]), bounds[1])
        for fleet in range(len(fleets.tac) if total > 0.0 else 0):
            fleets.tac[fleet] *= allowed / total
    missed = 0.0
    for fleet in range(len(fleets.tac)):
        if 0.0 < fleets.tac[fleet] < math.inf and fleets.f[zone, fleet] >= fleets.limit[fleet]:
            missed += max(fleets.tac[fleet] - landings_of(biology, year, fleets, zone, fleet), 0.0)
    return missed / THOUSAND


@kernel
def project(biology: Biology, start: Start, luck: Luck, orders: Orders, future: Future) -> None:
    """Fill `future`. From the first year that needs a benchmark which the run lacks, its records are NaN."""
    n_runs, n_scenarios, n_years, n_groups, _ = future.records.shape
    n_stocks, n_past, n_fleets = count_stocks(biology), start.spawners.shape[2], start.selectivity.shape[1]
    year, fleets = empty_year(biology), empty_fleets(n_fleets, n_groups, biology.maturity.shape[1])
    spawners, plus_years, last_tac = np.zeros((n_stocks, n_past + n_years)), np.zeros(n_groups), np.zeros(n_stocks)
    for case in range(n_runs * n_scenarios):
        run, scenario = divmod(case, n_scenarios)
        _begin(biology, start, run, year, fleets)
        for group in range(n_groups):
            plus_years[group] = start.plus_years[run, group]
        for stock in range(n_stocks):
            last_tac[stock] = start.landings[run, stock]
            for time in range(n_past):
                spawners[stock, time] = start.spawners[run, stock, time]
        defined = True
        for time in range(n_years):
            now, record = n_past + time, future.records[run, scenario, time]
            grow_older(biology, year, plus_years)
            if biology.plus_from_curve:
                _weigh_plus_groups(biology, start, run, year, fleets, plus_years)
            for group in range(n_groups):
                for age in range(biology.n_ages[group]):
                    year.m[group, age] = start.m[run, group, age] * luck.m_factor[run, time, group]
            if biology.first_age == 0:
                _spawn_unfished(biology, year, spawners, now)
            for stock in range(n_stocks):
                recruits = recruits_from(spawners[stock, now - biology.first_age], curve_of(start.curves[run, stock]))
                recruits = recruits * luck.factor[run, time, stock] + luck.extra[run, time, stock]
                if recruits < 0.0:
                    recruits = 0.0
                    future.floored[run] += 1
                for group in groups_of(biology, stock):
                    year.numbers[group, 0] = recruits * biology.recruit_share[group] * luck.multipliers[time, group]
            mix_zones(biology, year)
            for zone in range(n_stocks):
                share, bounds, rule = math.nan, (0.0, math.inf), orders.rules[scenario, zone]
                for fleet in range(n_fleets):
                    fleets.tac[fleet] = (
                        THOUSAND * orders.tac[min(run, len(orders.tac) - 1), scenario, time, zone, fleet]
                    )
                    unit = start.f_units[run, zone, fleet, orders.f_unit[scenario, time, zone, fleet]]
                    fleets.limit[fleet] = orders.f_limit[scenario, time, zone, fleet] * unit
                    defined &= fleets.limit[fleet] >= 0.0
                if time >= rule[RULE_START]:
                    defined &= 0.0 < start.ssb_benchmark[run, zone] < math.inf
                    share = rule_share(spawners[zone, now - 1] / start.ssb_benchmark[run, zone], rule)
                    if last_tac[zone] > 0.0:
                        last = THOUSAND * last_tac[zone]
                        bounds = last * (1.0 - rule[RULE_CHANGE]), last * (1.0 + rule[RULE_CHANGE])
                if defined:
                    last_tac[zone] = _fish_zone(biology, year, fleets, zone, share, bounds, orders.f_cap)
                    future.missed[run, scenario, time] += last_tac[zone]
            observe(biology, year, record)
            for stock in range(n_stocks):
                spawners[stock, now] = 0.0
                for group in groups_of(biology, stock):
                    spawners[stock, now] += biology.drives[group] * record[group, SSB]
                    last_tac[stock] += record[group, LANDINGS]
                    for series in range(0 if defined else record.shape[1]):
                        record[group, series] = math.nan
                    for age in range(biology.n_ages[group] if run == 0 else 0):
                        future.ssb_at_age[scenario, time, group, age] = year.ssb[group, age] if defined else math.nan
