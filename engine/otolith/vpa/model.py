"""The VPA, as the registry knows it."""

from otolith.contract import Model
from otolith.vpa import run
from otolith.vpa.comparable import comparable
from otolith.vpa.config import VpaConfig
from otolith.vpa.result import VpaResult
from otolith.vpa.views.report import report
from otolith.vpa.views.understood import describe, row_labels


def _short_name(name: str) -> str:
    """A parameter's value goes by the parameter's name."""
    return name.removeprefix("parameters.").removesuffix(".start") if name.startswith("parameters.") else name


VPA = Model(
    name="vpa",
    title="VPA",
    config_type=VpaConfig,
    result_type=VpaResult,
    check=run.check,
    describe=describe,
    comparable=comparable,
    plan=run.plan,
    run_batch=run.run_batch,
    combine=run.combine,
    report=report,
    row_labels=row_labels,
    short_name=_short_name,
    method=(
        "The virtual population analysis takes the catch at age as exact, and works back from the last year to the "
        "numbers and the fishing mortality of every cohort. Its parameters, chiefly the last year's fishing mortality "
        "or survivors, are estimated by maximum likelihood from the indices and any tags, with any priors and "
        "penalties, by a search from several starting values."
    ),
)
