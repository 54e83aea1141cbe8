"""A VPA run as batches: the base fit and the peels, then the other diagnostics and the bootstrap replicates."""

import functools
import math
from collections.abc import Sequence
from typing import TypeAlias

from otolith.contract import Batch, Outcome, Problem
from otolith.diagnostics import run as diagnostics
from otolith.estimation.search import Estimate
from otolith.numerics.arrays import Arrays
from otolith.schema import Note
from otolith.vpa.bootstrap import combine_replicates, run_replicates
from otolith.vpa.checks import checked_setup
from otolith.vpa.config import VpaConfig
from otolith.vpa.data import VpaData
from otolith.vpa.diagnosable import DiagnosableVpa
from otolith.vpa.differences import differences_in_result, differences_in_setup
from otolith.vpa.fit import describe_fit, search
from otolith.vpa.remarks import remarks_on_result, remarks_on_setup
from otolith.vpa.resampling import stine_factors
from otolith.vpa.result import VpaResult
from otolith.vpa.setup import Setup, set_up

VpaProblem: TypeAlias = Problem[VpaData, VpaConfig]

BATCHES_WANTED = 16
SMALLEST_BATCH, LARGEST_BATCH = 5, 100


def check(data: VpaData, config: VpaConfig) -> list[Note]:
    setup = checked_setup(data, config)
    if config.bootstrap.replicates:
        stine_factors(setup)
    diagnostics.check(DiagnosableVpa(setup))
    notes = remarks_on_setup(setup) + differences_in_setup(setup)
    if config.retrospective.peels not in (0, config.peels):
        text = f"The diagnostics' number of peels, {config.peels}, is used in place of {config.retrospective.peels}."
        notes.append(Note(kind="information", text=text))
    return notes


def plan(problem: VpaProblem) -> list[list[Batch]]:
    (peels, checks), total = diagnostics.plan(DiagnosableVpa(_setup(problem))), problem.config.bootstrap.replicates
    size = min(max(math.ceil(total / BATCHES_WANTED), SMALLEST_BATCH), LARGEST_BATCH)
    replicates = [
        Batch("bootstrap", "Bootstrap", first + 1, min(size, total - first)) for first in range(0, total, size)
    ]
    return [stage for stage in ([Batch("base", "Fitting"), *peels], checks + replicates) if stage]


@functools.lru_cache(maxsize=1)
def _setup(problem: VpaProblem) -> Setup:
    return set_up(problem.data, problem.config)


def run_batch(problem: VpaProblem, batch: Batch, earlier: Sequence[Arrays]) -> Arrays:
    setup = _setup(problem)
    if batch.kind in diagnostics.KINDS:
        return diagnostics.run_batch(DiagnosableVpa(setup), batch, earlier)
    if batch.kind == "base":
        return search(setup).to_arrays()
    return run_replicates(setup, Estimate.from_arrays(earlier[0]), range(batch.first, batch.first + batch.count))


def combine(problem: VpaProblem, outputs: Sequence[Arrays]) -> Outcome[VpaResult]:
    setup, base = _setup(problem), Estimate.from_arrays(outputs[0])
    fit, done = describe_fit(setup, base), diagnostics.by_kind(plan(problem), outputs)
    checks = diagnostics.combine(DiagnosableVpa(setup), base, fit, done)
    bootstrap, records = combine_replicates(setup, base, done["bootstrap"]) if done["bootstrap"] else (None, {})
    notes = [
        *problem.notes,
        *remarks_on_result(fit, checks.retrospective, bootstrap),
        *differences_in_result(problem.config, fit, checks.retrospective),
    ]
    result = VpaResult(
        **dict(fit),
        title=problem.config.title,
        notes=notes,
        diagnostics=checks,
        bootstrap=bootstrap,
    )
    return Outcome(result, records)
