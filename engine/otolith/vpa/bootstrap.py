"""Refit the model to resampled data, and summarise the replicates."""

from collections.abc import Sequence
from enum import IntEnum

import numpy as np

from otolith.errors import ModelError
from otolith.estimation.refit import Refitter
from otolith.estimation.replicates import Spread, summarise
from otolith.estimation.search import Estimate
from otolith.numerics.arrays import Arrays, Floats
from otolith.vpa.fit import reported_numbers, summary_f
from otolith.vpa.kernels.inputs import KernelInputs
from otolith.vpa.kernels.objective import State, VpaObjective
from otolith.vpa.options import Block
from otolith.vpa.resampling import Resampler
from otolith.vpa.result import Bootstrap
from otolith.vpa.setup import Setup


class Status(IntEnum):
    GOOD = 0
    ON_BOUND = 1
    NEGATIVE_NUMBERS = 2
    POOR_FIT = 3
    FAILED = 4


FLAGGED = {Status.ON_BOUND: "a parameter on a bound", Status.NEGATIVE_NUMBERS: "negative numbers at age"}
LEFT_OUT = {Status.POOR_FIT: "a very poor fit", Status.FAILED: "the search did not converge"}


def _record(resampler: Resampler, given: KernelInputs, state: State, status: Status, n_on_bound: int) -> Arrays:
    record = {
        "objective": np.asarray(state.components.sum()),
        "status": np.asarray(int(status)),
        "n_on_bound": np.asarray(n_on_bound),
        "parameters": state.parameters,
        "F": state.f,
        "N": state.numbers,
        "ssb": state.ssb,
        "q": state.q,
        "observed": given.observations["value"],
        "recruitment_sigma": state.recruitment_sigma,
    }
    # These are kept only where replicates differ in them.
    if resampler.redraws_catch:
        record["catch"] = given.catch
    if resampler.setup.plan.searches_m_or_transfer:
        record |= {"M": state.m, "transfer": state.transfer}
    return record


def run_replicates(setup: Setup, base: Estimate, numbers: range) -> Arrays:
    """Each refit starts from the base estimates. The arrays run over replicates first."""
    objective = VpaObjective(setup.given)
    base_state = objective.state(base.values)
    resampler, refitter = Resampler(setup, base_state), Refitter(base, setup.plan.space, setup.config.search)
    base_objective = float(base_state.components.sum())
    # VPA-2BOX's rule is ten times the base objective. That alone would throw out good fits when the base is near 0.
    poor = max(10.0 * abs(base_objective), base_objective + 2.0 * len(setup.given.observations))
    records = []
    for number in numbers:
        objective.given = resampler.replicate(number)
        refit = refitter.refit(objective)
        state = objective.state(refit.values)
        status = Status.ON_BOUND if refit.n_on_bound else Status.GOOD
        if not refit.converged:
            status = Status.FAILED
        elif len(state.f) == 2 and state.numbers.min() < 0.0:
            status = Status.NEGATIVE_NUMBERS
        elif refit.objective > poor:
            status = Status.POOR_FIT
        records.append(_record(resampler, objective.given, state, status, refit.n_on_bound))
    return {name: np.array([record[name] for record in records]) for name in records[0]}


def combine_replicates(setup: Setup, base: Estimate, batches: Sequence[Arrays]) -> tuple[Bootstrap, Arrays]:
    """The summary; and every replicate's arrays, failed ones too, after those of the base fit."""
    objective = VpaObjective(setup.given)
    base_state = objective.state(base.values)
    resampler = Resampler(setup, base_state)
    first = _record(resampler, setup.given, base_state, Status.GOOD, int(base.on_bound.sum()))
    records = {name: np.concatenate([first[name][np.newaxis], *(batch[name] for batch in batches)]) for name in first}
    statuses = records["status"][1:]
    used = 1 + np.flatnonzero(~np.isin(statuses, list(LEFT_OUT)))
    if not len(used):
        raise ModelError(f"None of the {len(statuses)} bootstrap replicates converged. Allow more iterations.")

    def kept(name: str) -> Floats:
        return records[name][1:] if len(used) == len(statuses) else records[name][used]

    mean_catch = kept("catch").mean(axis=0) if resampler.redraws_catch else setup.given.catch
    objective.given = resampler.with_data(kept("observed").mean(axis=0), mean_catch)
    averaged = objective.state(Refitter(base, setup.plan.space, setup.config.search).refit(objective).values)
    # Averaged data fit almost perfectly, so their variance parameters say nothing about bias.
    is_variance = np.array([row.block == Block.VARIANCE for row in setup.plan.rows])
    unbiased_parameters = np.where(is_variance, base_state.parameters, averaged.parameters)
    numbers = summarise(kept("N"), base_state.numbers, averaged.numbers)
    searched = kept("parameters")[:, setup.plan.searched]
    searched = searched - searched.mean(axis=0)

    def counts(reasons: dict[Status, str]) -> dict[str, int]:
        return {reason: count for status, reason in reasons.items() if (count := int((statuses == status).sum()))}

    summary = Bootstrap(
        kind=setup.config.bootstrap.kind,
        replicates=len(statuses),
        used=len(used),
        left_out=counts(LEFT_OUT),
        flagged=counts(FLAGGED),
        ssb=summarise(kept("ssb"), base_state.ssb, averaged.ssb),
        recruitment=Spread(**{name: array[:, :-1, 0] for name, array in numbers}),
        f=summarise(*(summary_f(setup, f) for f in (kept("F"), base_state.f, averaged.f))),
        F=summarise(kept("F"), base_state.f, averaged.f),
        N=Spread(**{name: reported_numbers(array) for name, array in numbers}),
        parameters=summarise(kept("parameters"), base_state.parameters, unbiased_parameters),
        q=summarise(kept("q"), base_state.q, averaged.q),
        covariance=searched.T @ searched / len(used),
    )
    return summary, records
