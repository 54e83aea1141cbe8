"""The head of the results file. It prints the components of the objective with their signs reversed."""

import math

from otolith.formats.fortran import Fixed, wholes
from otolith.formats.vpa2box.outputs.lines import BLANK
from otolith.vpa.kernels.inputs import NONE
from otolith.vpa.kernels.likelihood import normal_term
from otolith.vpa.kernels.penalties import LOG_OF_NO_RATIO
from otolith.vpa.options import TAG_BLOCKS, Block, Component
from otolith.vpa.result import Fit
from otolith.vpa.setup import Setup

_VALUE, _DEVIANCE = Fixed(13, 2), Fixed(12, 2)
_TAG_PRIORS = ("initial tag survival", "tag shedding rate", "tag reporting rate", "tag nomixing factor")


def _line(name: str, value: float | None, deviance: float | None = None) -> str:
    text = f"{name:<25}={_VALUE(math.nan if value is None else value + 0.0)}"
    return text if deviance is None else f"{text} ({_DEVIANCE(deviance)})"


def statistics(setup: Setup, fit: Fit) -> list[str]:
    part = {component: -value for component, value in fit.components.items()}
    has_tags = setup.config.tags is not None and setup.config.tags.used
    tag_priors = _tag_priors(setup, fit)
    # As in 4.01, priors on q are in the first total though listed under the second, and those on h have no line.
    likelihoods = part[Component.INDICES] + part[Component.TAGS] + part[Component.PRIOR_Q]
    constraints = part[Component.TERMINAL_AND_VULNERABILITY] + part[Component.RECRUITMENT]
    priors = Component.PRIOR_F_RATIO, Component.PRIOR_M, Component.PRIOR_TRANSFER, Component.PRIOR_VARIANCE
    return [
        _line("Total objective function", fit.objective),
        _line("      (with constants)", fit.objective_with_constants),
        "Number of parameters (P) =" + wholes([fit.n_parameters], _VALUE.width),
        "Number of data points (D)=" + wholes([fit.n_data], _VALUE.width),
        _line("AIC : 2*objective+2P", fit.aic),
        _line("AICc: 2*objective+2P(...)", fit.aicc),
        _line("BIC : 2*objective+Plog(D)", fit.bic),
        _line("Chi-square discrepancy", fit.chi_square if fit.indices else 0.0),
        BLANK,
        _line("Loglikelihoods (deviance)", likelihoods, fit.deviance),
        _line("   effort data", part[Component.INDICES], sum(each.deviance for each in fit.indices)),
        *[_line("   tagging data", part[Component.TAGS], sum(each.deviance for each in fit.tags))] * has_tags,
        BLANK,
        _line("Log-posteriors", sum(part[each] for each in priors) + part[Component.PRIOR_TAGS]),
        _line("   catchability", part[Component.PRIOR_Q]),
        _line("   f-ratio", part[Component.PRIOR_F_RATIO]),
        _line("   natural mortality", part[Component.PRIOR_M]),
        _line("   mixing coeff.", part[Component.PRIOR_TRANSFER]),
        *[_line(f"   {name}", -tag_priors[at]) for name, at in zip(_TAG_PRIORS, TAG_BLOCKS, strict=True) if has_tags],
        BLANK,
        _line("Constraints", constraints),
        _line("   terminal F", part[Component.TERMINAL_AND_VULNERABILITY]),
        _line("   stock-rec./sex ratio", part[Component.RECRUITMENT]),
        BLANK,
        _line("Out of bounds penalty", part[Component.BOUNDS]),
    ]


def _tag_priors(setup: Setup, fit: Fit) -> dict[Block, float]:
    """The result holds only their sum."""
    terms, rows = dict.fromkeys(TAG_BLOCKS, 0.0), setup.plan.rows
    values = {each.name: each.value for each in fit.parameters if each.block in TAG_BLOCKS}
    for prior in setup.plan.priors:
        if (row := rows[prior["row"]]).block in TAG_BLOCKS:
            value = values[row.name]
            centre = float(prior["centre"]) if prior["centre_row"] == NONE else values[rows[prior["centre_row"]].name]
            error = math.log(value / centre) if min(value, centre) > 0.0 else LOG_OF_NO_RATIO
            terms[row.block] += normal_term(error, float(prior["sigma"]) ** 2)
    return terms
