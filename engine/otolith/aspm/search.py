"""The search for an ASPM's estimates, and the traps that it must not report as a fit."""

import dataclasses

import numpy as np

from otolith.aspm.kernels.inputs import GIVEN, SSB0
from otolith.aspm.kernels.objective import AspmObjective
from otolith.aspm.setup import Setup
from otolith.errors import ModelError
from otolith.estimation.search import Estimate, estimate
from otolith.estimation.seeds import stream
from otolith.estimation.space import SearchSpace
from otolith.numerics.arrays import Floats
from otolith.words import listed

COLLAPSED_INDEX_SIGMA, COLLAPSED_AGE_SIGMA = 0.01, 0.002


def collapse(setup: Setup, objective: AspmObjective) -> str | None:
    """Why the model, as last evaluated, is no fit: with parameters enough to match the data, n ln(sigma) has no floor.

    A model too stiff to match an index, whose sigma is tiny all the same, has simply been given exact data.
    """
    misfit, groups = objective.misfit, setup.given.indices.group
    indices = [
        each.name
        for each, sigma, group in zip(setup.series, misfit.index_sigma, groups, strict=True)
        if group != GIVEN
        and sigma < COLLAPSED_INDEX_SIGMA
        and (setup.deviation_years or len(each.year) <= len(setup.space.names) + 1)
    ]
    if indices:
        cause = "the recruitment deviations" if setup.deviation_years else "the parameters"
        lower = ", or lower the recruitment sigma" if setup.deviation_years else ""
        return (
            f"The sigma of {listed(indices)} collapsed towards 0: {cause} can follow the index exactly, so the "
            "objective falls without limit and the estimates mean nothing. Give the index a sigma (0.1 to 0.3 is "
            f"usual), or set the lowest index sigma{lower}."
        )
    sigmas = zip(setup.fleets, misfit.age_sigma, strict=True)
    if fleets := [fleet.name for fleet, sigma in sigmas if sigma < COLLAPSED_AGE_SIGMA]:
        return (
            f"The catch-at-age sigma of {listed(fleets)} collapsed towards 0: the model can match those proportions "
            "exactly, so the objective falls without limit. Use the multinomial likelihood, or fix the selectivity."
        )
    return None


def _high_start(setup: Setup, objective: AspmObjective) -> SearchSpace:
    """Double the starting SSB0 until every catch can be taken."""
    space, start = setup.space, setup.space.start.copy()
    while setup.config.estimate_ssb0 and setup.config.search.starts and 2.0 * start[SSB0] < space.upper[SSB0]:
        if np.isfinite(objective.value(start)) and (objective.run.taken == 1.0).all():
            break
        start[SSB0] *= 2.0
    return dataclasses.replace(space, start=start)


def search(setup: Setup) -> Estimate:
    """A start that collapses is set aside. Raises `ModelError` if all do."""
    objective = AspmObjective(setup.given)

    def collapses(values: Floats) -> bool:
        objective.value(values)
        return collapse(setup, objective) is not None

    space, rng = _high_start(setup, objective), stream(setup.config.seed, "search")
    found = estimate(objective, space, setup.config.search, rng, rejects=collapses)
    if not np.isfinite(objective.value(found.values)):
        raise ModelError("The model is undefined at these parameter values. Check the starting SSB0 and the biology.")
    if reason := collapse(setup, objective):
        raise ModelError(f"The fit failed. {reason}")
    return found
