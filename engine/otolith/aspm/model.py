"""The ASPM, as the registry knows it."""

from otolith.aspm import run
from otolith.aspm.comparable import comparable
from otolith.aspm.config import AspmConfig
from otolith.aspm.result import AspmResult
from otolith.aspm.views.report import report
from otolith.aspm.views.understood import describe
from otolith.contract import Model

ASPM = Model(
    name="aspm",
    title="ASPM",
    config_type=AspmConfig,
    result_type=AspmResult,
    check=run.check,
    describe=describe,
    comparable=comparable,
    plan=run.plan,
    run_batch=run.run_batch,
    combine=run.combine,
    report=report,
    method=(
        "The age-structured production model projects the stock forward from its first year, with Beverton-Holt "
        "recruitment and each fleet's catch taken by its selectivity. The unfished spawning biomass, with any "
        "recruitment deviations and selectivities, is estimated by penalised maximum likelihood from the indices and "
        "any catch at age. MSY is the largest equilibrium yield for the chosen years' mix of fleets."
    ),
)
