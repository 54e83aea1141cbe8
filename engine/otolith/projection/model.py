"""The projection, as the registry knows it."""

from otolith.contract import Model
from otolith.projection import run
from otolith.projection.comparable import comparable
from otolith.projection.config import ProjectionConfig
from otolith.projection.result import ProjectionResult
from otolith.projection.views.report import report
from otolith.projection.views.understood import describe, preview

PROJECTION = Model(
    name="projection",
    title="projection",
    config_type=ProjectionConfig,
    result_type=ProjectionResult,
    check=run.check,
    describe=describe,
    comparable=comparable,
    plan=run.plan,
    run_batch=run.run_batch,
    combine=run.combine,
    report=report,
    preview=preview,
    method=(
        "The stock is projected by age from the end of an assessment, as in PRO-2BOX, for the point estimate and for "
        "each replicate. Each has its own stock-recruit curve and benchmarks, and every scenario meets the same random "
        "recruitments. Probabilities are shares of the replicates."
    ),
)
