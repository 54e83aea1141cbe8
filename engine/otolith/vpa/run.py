"""A VPA run as batches: the base fit and the peels, then the bootstrap replicates."""

import functools
import math
from collections.abc import Sequence
from typing import TypeAlias

from otolith.contract import Batch, Outcome, Problem
from otolith.estimation.search import Estimate
from otolith.numerics.arrays import Arrays
from otolith.schema import Note
from otolith.vpa.bootstrap import combine_replicates, run_replicates
from otolith.vpa.checks import checked_setup
from otolith.vpa.config import VpaConfig
from otolith.vpa.data import VpaData
from otolith.vpa.differences import differences_in_result, differences_in_setup
from otolith.vpa.fit import describe_fit, search
from otolith.vpa.peels import combine_peels, run_peel
from otolith.vpa.remarks import remarks_on_result, remarks_on_setup
from otolith.vpa.resampling import stine_factors
from otolith.vpa.result import Diagnostics, VpaResult
from otolith.vpa.setup import Setup, set_up

VpaProblem: TypeAlias = Problem[VpaData, VpaConfig]

BATCHES_WANTED = 16
SMALLEST_BATCH, LARGEST_BATCH = 5, 100


def check(data: VpaData, config: VpaConfig) -> list[Note]:
    setup = checked_setup(data, config)
    if config.bootstrap.replicates:
        stine_factors(setup)
    return remarks_on_setup(setup) + differences_in_setup(setup)


def plan(problem: VpaProblem) -> list[list[Batch]]:
    peels, total = problem.config.retrospective.peels, problem.config.bootstrap.replicates
    fits = [Batch("base", "Fitting"), *(Batch("peel", "Retrospective peels", peel) for peel in range(1, peels + 1))]
    size = min(max(math.ceil(total / BATCHES_WANTED), SMALLEST_BATCH), LARGEST_BATCH)
    replicates = [
        Batch("bootstrap", "Bootstrap", first + 1, min(size, total - first)) for first in range(0, total, size)
    ]
    return [fits, replicates] if replicates else [fits]


@functools.lru_cache(maxsize=1)
def _setup(problem: VpaProblem) -> Setup:
    return set_up(problem.data, problem.config)


def run_batch(problem: VpaProblem, batch: Batch, earlier: Sequence[Arrays]) -> Arrays:
    if batch.kind == "peel":
        return run_peel(problem.data, problem.config, batch.first)
    setup = _setup(problem)
    if batch.kind == "base":
        return search(setup).to_arrays()
    return run_replicates(setup, Estimate.from_arrays(earlier[0]), range(batch.first, batch.first + batch.count))


def combine(problem: VpaProblem, outputs: Sequence[Arrays]) -> Outcome[VpaResult]:
    setup, base = _setup(problem), Estimate.from_arrays(outputs[0])
    fit, n_fits = describe_fit(setup, base), 1 + problem.config.retrospective.peels
    retrospective = combine_peels(fit, outputs[1:n_fits]) if n_fits > 1 else None
    bootstrap, records = combine_replicates(setup, base, outputs[n_fits:]) if outputs[n_fits:] else (None, {})
    notes = [
        *problem.notes,
        *remarks_on_result(fit, retrospective, bootstrap),
        *differences_in_result(problem.config, fit, retrospective),
    ]
    result = VpaResult(
        **dict(fit),
        title=problem.config.title,
        notes=notes,
        diagnostics=Diagnostics(retrospective=retrospective),
        bootstrap=bootstrap,
    )
    return Outcome(result, records)
