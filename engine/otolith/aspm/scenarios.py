"""The constant catches under which the posterior draws are projected."""

from typing import NamedTuple

import numpy as np

from otolith.aspm.setup import Setup
from otolith.errors import InputError
from otolith.limits import Limit
from otolith.numerics.arrays import Floats
from otolith.report.numbers import figures
from otolith.words import span


class Scenarios(NamedTuple):
    """Total `catches` in tonnes, lowest first, which the fleets split by their `shares` of the `recent` years."""

    names: list[str]
    catches: Floats
    shares: Floats
    recent: range
    horizon: int
    sigma: float


def scenarios_of(setup: Setup) -> Scenarios | None:
    chosen = setup.config.projection
    if not (setup.config.posterior.sample and chosen.years):
        return None
    Limit.YEARS.check(chosen.years, setting="projection.years")
    if chosen.recent_years > len(setup.years):
        cause = f"expected at most the {len(setup.years)} years of the data, found {chosen.recent_years}"
        raise InputError(cause, setting="projection.recent_years")
    recent, by_fleet = (
        setup.years[-chosen.recent_years :],
        setup.given.fishery.catch[-chosen.recent_years :].mean(axis=0),
    )
    if not (total := float(by_fleet.sum())):
        cause = f"there is no catch in {span(recent[0], recent[-1])} to give the fleets' shares: take in more years"
        raise InputError(cause, setting="projection.recent_years")
    catches = sorted({round(each, 9) for each in (*(total * np.array(chosen.catch_multipliers)), *chosen.catches_t)})
    if not catches:
        raise InputError("expected at least one catch to project", setting="projection.catch_multipliers")
    for digits in (3, 6, 17):
        names = [f"{figures(catch, digits)} t ({catch / total:.0%})" for catch in catches]
        if len(set(names)) == len(names):
            break
    sigma = setup.config.recruitment.sigma if chosen.recruitment_sigma is None else chosen.recruitment_sigma
    return Scenarios(names, np.array(catches), by_fleet / total, recent, chosen.years, sigma or 0.0)
