"""Each tag cohort's counts beside their expectations."""

import math

import numpy as np

from otolith.vpa.kernels.inputs import MULTINOMIAL
from otolith.vpa.kernels.likelihood import term_constant
from otolith.vpa.kernels.objective import State
from otolith.vpa.kernels.tags import tag_term
from otolith.vpa.result import TagFit
from otolith.vpa.setup import Setup


def _cells(setup: Setup, number: int) -> slice:
    cohort, start = setup.cohorts[number], int(setup.given.cohorts[number]["start"])
    return slice(start, start + len(setup.data.zones) * (cohort.end_year - cohort.release_year + 2) + 1)


def _counts(setup: Setup, number: int) -> list[float]:
    counts = setup.given.tag_counts[_cells(setup, number)]
    return [count for count in counts.tolist() if count >= 0.0]


def tag_constant(setup: Setup, number: int) -> float:
    """What the cohort's term leaves out."""
    distribution = int(setup.given.rules[0]["tag_distribution"])
    total = sum(term_constant(distribution, count) for count in _counts(setup, number))
    if distribution == MULTINOMIAL:
        return (total - math.lgamma(setup.cohorts[number].releases)) / float(setup.given.cohorts[number]["spread"]) ** 2
    return total


def tag_fit(setup: Setup, number: int, state: State) -> TagFit:
    cohort, cells, spread = setup.cohorts[number], _cells(setup, number), float(setup.given.cohorts[number]["spread"])
    distribution = int(setup.given.rules[0]["tag_distribution"])
    observed = setup.given.tag_counts[cells][:-1].reshape(len(setup.data.zones), -1)
    observed, expected = (
        np.where(observed < 0.0, np.nan, observed),
        state.tags_expected[cells][:-1].reshape(observed.shape),
    )
    total = float(state.tag_terms[cells].sum())
    perfect = sum(tag_term(distribution, count, count, cohort.releases, spread) for count in _counts(setup, number))
    return TagFit(
        cohort=cohort.number,
        zone=cohort.zone,
        stock=cohort.stock,
        age=cohort.age,
        release_year=cohort.release_year,
        releases=cohort.releases,
        recaptures_observed=observed[:, :-1],
        recaptures_expected=expected[:, :-1],
        at_end_observed=observed[:, -1],
        at_end_expected=expected[:, -1],
        term=total,
        deviance=2.0 * (total - perfect),
    )


def n_tag_cells(fit: TagFit) -> int:
    """Every zone and year, each end count that was looked for, and "never seen"."""
    return fit.recaptures_observed.size + int(np.isfinite(fit.at_end_observed).sum()) + 1
