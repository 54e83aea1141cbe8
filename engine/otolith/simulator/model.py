"""The operating model, as the registry knows it."""

from otolith.contract import Model
from otolith.simulator.checks import check
from otolith.simulator.comparable import comparable
from otolith.simulator.config.simulation import SimulationConfig
from otolith.simulator.result import SimulationResult
from otolith.simulator.run import plan, run_batch
from otolith.simulator.summary import combine
from otolith.simulator.views.preview import preview
from otolith.simulator.views.report import report
from otolith.simulator.views.understood import describe

SIMULATION = Model(
    name="simulation",
    title="operating model",
    config_type=SimulationConfig,
    result_type=SimulationResult,
    check=check,
    describe=describe,
    plan=plan,
    run_batch=run_batch,
    combine=combine,
    report=report,
    preview=preview,
    comparable=comparable,
    method=(
        "The operating model of Labelle (2003) follows schools of yellowfin tuna by month, age, sex and length on a 5° "
        "grid, beside an unfished twin with the same random numbers. The catch, effort and samples of each realisation "
        "are assessed with one unchanged set-up, and each estimate is divided by the truth, defined alike. "
        "The stock and its data are simulated."
    ),
)
