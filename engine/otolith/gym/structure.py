"""Unfished age structures, and the spawning biomass against which status is measured."""

from typing import Any

import numpy as np

from otolith.gym.config.biology import Mortality
from otolith.gym.kernels.start import unfished_spawning
from otolith.gym.laws import Laws, draw_recruits, lognormal_errors, median_recruits
from otolith.gym.sampling import weighted_sums
from otolith.gym.setup import Setup, m_varies_by_year
from otolith.numerics.arrays import Floats

M_POINTS = 33  # between which the log of spawning biomass per fish is interpolated, if each sample has its own M


def yearly_mortality(settings: Mortality, m: Any, random: np.random.Generator, size: tuple[int, int]) -> Floats:
    """Eq. 33."""
    yearly: Floats = m * (lognormal_errors(random, settings.yearly_cv, size) if settings.yearly_cv else np.ones(size))
    if settings.event_probability:
        yearly[random.random(size) < settings.event_probability] *= settings.event_multiplier
    return yearly


def survivorship(by_age: Floats, past_m: Floats) -> Floats:
    """The share of each cohort that is alive at the start of year 0 (eq. 40), and last that of the next older.

    `by_age` is a year's integral of m(a, t). `past_m` runs [case, years ago - 1].
    """
    age_then = np.arange(len(by_age) + 1) - np.arange(1, len(by_age) + 1)[:, None]
    alive: Floats = np.exp(-past_m @ np.where(age_then >= 0, by_age[age_then], 0.0))
    return alive


def tail(setup: Setup, recruits: Any, m: Any, alive: Floats) -> Any:
    """The cohorts beyond the oldest age (eq. 39). `alive` is from `survivorship`."""
    if not (setup.config.ages.plus_group and setup.config.ages.tail):
        return np.zeros(len(alive))
    return recruits * alive[:, -1] / -np.expm1(-m * setup.tables.natural[-1, -1])


def into_classes(setup: Setup, cohorts: Floats, older: Floats) -> Floats:
    """Sum the cohorts of the plus group."""
    numbers = cohorts[:, : len(setup.ages)].copy()
    numbers[:, -1] += cohorts[:, len(setup.ages) :].sum(axis=1) + older
    return numbers


def _spawning_per_fish(setup: Setup, m: Floats, midpoints: Floats) -> Floats:
    found = np.zeros((len(m), len(setup.ages)))
    unfished_spawning(setup.tables, np.ascontiguousarray(m), midpoints, found)
    return found


def _with_yearly_m(setup: Setup, law: Laws, median: float, midpoint: float, random: np.random.Generator) -> Floats:
    """One trial's samples of unfished SSB, each with a history of M of its own."""
    config, by_age = setup.config, setup.cohort_mortality()
    yearly = yearly_mortality(config.mortality, law.m, random, (config.reference.samples, len(by_age) + 1))
    alive, now = survivorship(by_age, yearly[:, 1:]), yearly[:, 0]
    recruits, _ = draw_recruits(config.recruitment, law, random, (len(now), len(by_age)))
    numbers = into_classes(setup, recruits * alive[:, :-1], tail(setup, median, law.m, alive))
    points = np.linspace(now.min(), now.max() + 1e-6, M_POINTS)
    logs = np.log(np.maximum(_spawning_per_fish(setup, points, np.full(M_POINTS, midpoint)), 1e-300))
    position = (now - points[0]) / (points[1] - points[0])
    below = position.astype(np.int64)
    per_fish = np.exp(logs[below] + (position - below)[:, None] * (logs[below + 1] - logs[below]))
    samples: Floats = (numbers * per_fish).sum(axis=1)
    return samples


def reference_ssb(setup: Setup, laws: Laws, midpoints: Floats, random: np.random.Generator) -> tuple[Floats, Floats]:
    """Each trial's SSB0, and the CV of its samples. SSB0 is NaN where it is year 0's own."""
    config, by_age, count = setup.config, setup.cohort_mortality(), len(midpoints)
    if config.reference.type == "year_zero":
        return np.full(count, np.nan), np.zeros(count)
    deterministic = config.reference.type == "deterministic"
    median = median_recruits(config.recruitment, laws) if deterministic or config.ages.tail else np.zeros(count)
    alive = survivorship(by_age, np.repeat(laws.m[:, None], len(by_age), axis=1))
    per_fish = _spawning_per_fish(setup, laws.m, midpoints)
    per_recruit = alive[:, :-1] * np.pad(per_fish, ((0, 0), (0, len(by_age) - len(setup.ages))), mode="edge")
    older = tail(setup, median, laws.m, alive) * per_fish[:, -1]
    if deterministic:
        return median * per_recruit.sum(axis=1) + older, np.zeros(count)
    samples = np.empty((count, config.reference.samples))
    for trial, each in enumerate(per_recruit):
        law = laws.pick(trial)
        if m_varies_by_year(config):
            samples[trial] = _with_yearly_m(setup, law, median[trial], midpoints[trial], random)
        else:
            samples[trial] = older[trial] + weighted_sums(
                config.recruitment, law, random, each[each > 0], samples.shape[1]
            )
    return np.median(samples, axis=1), samples.std(axis=1) / np.maximum(samples.mean(axis=1), 1e-300)
