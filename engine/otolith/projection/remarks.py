"""What a user should know about a projection's inputs and its outcome."""

from collections.abc import Iterator

import numpy as np

from otolith.numerics.arrays import Arrays
from otolith.projection.kernels.inputs import SSB
from otolith.projection.kernels.past import HIGHEST_PAST_F
from otolith.projection.options import CurveKind, Point
from otolith.projection.result import ProjectionResult
from otolith.projection.scenarios import Level
from otolith.projection.setup import Setup
from otolith.schema import Note
from otolith.words import counted, listed

# Numbers, F, M and catch that fit together less well than this have probably been read out of step.
_MISMATCH = 0.1
_RECENT_YEARS = 3


def _mismatch(expected: np.ndarray, found: np.ndarray) -> float:
    both = (expected > 1.0) & (found > 1.0)
    return float(np.median(np.abs(np.log(found[both] / expected[both])))) if both.any() else 0.0


def _unusual_recruits(setup: Setup) -> Iterator[str]:
    """The last few are poorly known, and yet they drive the first projected years."""
    data, settings = setup.data, setup.config.recruitment
    recruits = setup.by_stock(data.numbers[0, :, :, 0])
    earlier, recent = recruits[:-_RECENT_YEARS], recruits[-_RECENT_YEARS : len(recruits) - settings.replaced]
    if len(earlier) >= 3 * _RECENT_YEARS:
        unusual = ((recent > earlier.max(axis=0)) | (recent < 0.5 * earlier.min(axis=0))).any(axis=1)
        if years := [data.last_year - _RECENT_YEARS + 1 + each for each in np.flatnonzero(unusual)]:
            yield (
                f"The recruitment of {listed(years)} is outside the range of all earlier ones. Recent recruitments are "
                "poorly known: see whether the advice holds when they are replaced by the curve's."
            )


def _idle_settings(setup: Setup) -> Iterator[str]:
    common, curves = setup.config.recruitment, setup.config.curves.values()
    shaped = [curve for curve in curves if curve.kind != CurveKind.CONSTANT]
    if common.estimate_autocorrelation and not any(curve.parameters == "fitted" for curve in shaped):
        yield "The autocorrelation is not estimated: that needs a fitted curve, and not a constant one."
    if common.bias_correction and not (shaped and common.errors == "lognormal"):
        yield "No bias correction is made: it applies to lognormal errors, and not to constant recruitment."


def _setup_warnings(setup: Setup) -> Iterator[str]:
    data, config = setup.data, setup.config
    if config.replicates and not data.most_replicates and not (config.noise.numbers_se or config.noise.f_se):
        yield (
            "The assessment has no bootstrap, so every replicate starts from its point estimate. Intervals and "
            "probabilities show only the projection's own noise, and understate the uncertainty."
        )
    if data.first_age == 0 and any(group.maturity[0] for group in data.groups):
        yield "Age 0 is given as partly mature, but never counts towards SSB."
    if not data.transfer[0].any():
        numbers, z = data.numbers[0].astype(float), data.f[0].astype(float) + data.m[0]
        dead = -numbers * np.expm1(-z)
        young = slice(min(data.n_ages) - 2)
        if (gap := _mismatch((numbers - dead)[:-1, :, young], numbers[1:, :, 1:][..., young])) > _MISMATCH:
            yield f"Cohorts do not decline as F and M say: typically {gap:.0%} out. Check the files' years and ages."
        if (gap := _mismatch(dead * data.f[0] / np.maximum(z, 1e-30), data.catch[0].sum(axis=1))) > _MISMATCH:
            yield f"The catches are not those that N, F and M imply: typically {gap:.0%} out. Check their units."
    yield from _unusual_recruits(setup)
    yield from _idle_settings(setup)
    largest = setup.largest_by_stock(setup.by_fleet(config.selectivity.values)[0].max(axis=1))
    if config.selectivity.source == "given" and not np.allclose(largest, 1.0):
        limits = (what for each in setup.scenarios for c in each.clauses if c.fleet == 1 for what, _ in c.steps)
        if any(isinstance(what, Level) and what.of in list(Point) for what in limits):
            yield (
                f"Fleet 1's selectivity peaks at {listed(f'{each:g}' for each in largest)}, not 1. It is not "
                "rescaled, so a benchmark set as that fleet's F gives an apical F that is off by the same factor."
            )


def remarks_on_setup(setup: Setup) -> list[Note]:
    return [Note(kind="warning", text=text) for text in _setup_warnings(setup)]


def _of_runs(count: int, result: ProjectionResult) -> str:
    return f"{count:,} of {counted(result.used, 'replicate')}"


def _where(in_estimate: bool, count: int, result: ProjectionResult) -> str:
    return listed(["the point estimate"] * bool(in_estimate) + [_of_runs(count, result)] * bool(count))


def _benchmark_warnings(result: ProjectionResult) -> Iterator[str]:
    for stock in result.stocks:
        whose, curve = f" for {stock.name}" if len(result.stocks) > 1 else "", stock.stock_recruit
        if curve.is_straight or curve.straight_runs:
            yield (
                f"The fitted stock-recruit curve{whose} is a straight line in "
                f"{_where(curve.is_straight, curve.straight_runs, result)}: recruitment never levels off, so "
                "equilibrium yield and SSB are not defined there, and such runs count as overfished. "
                "Hold the curve's top with the penalty, or choose another curve."
            )
        if result.used and (missing := result.used - stock.kobe.n_draws):
            name = result.benchmarks[result.status_benchmark].label
            yield (
                f"{name}{whose} is not defined, or cannot be sustained, in {_of_runs(missing, result)}. "
                "They are left out of the status and of every probability."
            )


def _scenario_warnings(result: ProjectionResult) -> Iterator[str]:
    if names := [each.name for each in result.scenarios if not each.defined]:
        yield f"Not projected, for want of a benchmark that is not defined: {listed(names)}."
    for each in result.scenarios:
        if each.defined and each.undefined_runs:
            yield (
                f"{each.name} needs a benchmark that is not defined in {_of_runs(each.undefined_runs, result)}. "
                "They are left out of its statistics, and of the Kobe II matrices."
            )
    if short := [each for each in result.scenarios if each.defined and each.share_short.any()]:
        first = min(result.projected_years[int(np.flatnonzero(each.share_short)[0])] for each in short)
        worst = f", in up to {max(each.share_short.max() for each in short):.1%} of replicates" if result.used else ""
        yield (
            f"F reaches its limit before the TAC is taken under {listed((each.name for each in short), 4)}, "
            f"from {first} on{worst}. Those runs are kept, with the catch really taken."
        )


def _recruitment_warnings(setup: Setup, result: ProjectionResult, arrays: Arrays) -> Iterator[str]:
    if (raised := arrays["raised"]).any():
        yield (
            f"In {_where(raised[0], raised[1:].sum(), result)}, a replaced recruitment was too small for its cohort's "
            f"catches, and was raised until no F exceeds {HIGHEST_PAST_F:g}."
        )
    if floored := int(np.count_nonzero(arrays["floored"])):
        yield f"Additive noise made a recruitment negative in {_of_runs(floored, result)}. It was set to 0."
    if setup.data.fitted_ssb is not None:
        kept = slice(len(result.years) - setup.config.recruitment.replaced)
        gap = np.abs(arrays["past"][0, kept, :, SSB] / np.maximum(setup.data.fitted_ssb[kept], 1e-6) - 1.0).max()
        if gap > 0.005:
            yield (
                f"Past SSB differs from the VPA's by up to {gap:.1%}. Here the plus group has one maturity, age 0 does "
                "not spawn, overlapping fish die at the rate of the zone they are in, and the weights are as set."
            )


def remarks_on_result(setup: Setup, result: ProjectionResult, arrays: Arrays) -> list[Note]:
    texts = [*_benchmark_warnings(result), *_scenario_warnings(result), *_recruitment_warnings(setup, result, arrays)]
    if result.left_out:
        reasons = listed(f"{count:,} for {reason}" for reason, count in result.left_out.items())
        texts.insert(0, f"{result.used:,} of {counted(result.replicates, 'replicate')} are used. Left out: {reasons}.")
    return [Note(kind="warning", text=text) for text in texts]
