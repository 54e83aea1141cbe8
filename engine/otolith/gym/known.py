"""Recruitments that are known, from a vector of estimates or from cohorts seen in surveys."""

from collections import defaultdict

import numpy as np

from otolith.gym.laws import lognormal_errors
from otolith.gym.setup import Setup, natural_rates
from otolith.numerics.arrays import Floats


def from_surveys(setup: Setup, m: Floats, yearly_m: dict[int, Floats]) -> dict[int, Floats]:
    """Each trial's recruitment by calendar year (eqs 6 and 7). A year that is not in `yearly_m` has the mean, `m`."""
    config, seen = setup.config, [row for row in setup.config.recruitment.surveys if row.density > 0]
    if not seen:
        return {}
    first, last = config.ages.first, config.ages.last
    natural = setup.grid.integral(natural_rates(config, np.arange(last + 1.0)))
    logs, weights = defaultdict(list), defaultdict(list)
    for row in seen:
        born = row.year - row.age
        deaths = yearly_m.get(row.year, m) * np.interp(row.time, setup.grid.times, natural[:, min(row.age, last)])
        for age in range(min(first, row.age), max(first, row.age)):
            deaths = deaths + np.sign(row.age - first) * yearly_m.get(born + age, m) * natural[-1, min(age, last)]
        logs[born + first].append(np.log(row.density * row.area * row.observed_density / row.expected_density) + deaths)
        weights[born + first].append((row.density / row.standard_error) ** 2)
    return {year: np.exp(np.average(logs[year], axis=0, weights=weights[year])) for year in sorted(logs)}


def from_estimates(setup: Setup, random: np.random.Generator, count: int) -> dict[int, Floats]:
    """Each trial's recruitment by calendar year (eq. 4)."""
    return {row.year: row.number * lognormal_errors(random, row.cv, count) for row in setup.config.recruitment.known}
