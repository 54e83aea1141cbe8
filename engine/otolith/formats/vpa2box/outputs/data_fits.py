"""Tables 5 and 6 of the results file: the fits to the indices and to the tags."""

import math

import numpy as np

from otolith.formats.fortran import Exponential, Fixed, wholes
from otolith.formats.vpa2box.outputs.lines import BLANK, RATE, RULE, label, year_rows
from otolith.numerics.arrays import Floats
from otolith.vpa import options
from otolith.vpa.options import Distribution, Units
from otolith.vpa.result import Fit, IndexFit
from otolith.vpa.setup import Setup

_DISTRIBUTIONS = {
    Distribution.LOGNORMAL: "Lognormal dist.",
    Distribution.NORMAL: "Normal dist.",
    Distribution.MULTINOMIAL: "Multinomial dist.",
    Distribution.POISSON: "Poisson dist.",
    Distribution.CHI_SQUARE: "Chi-square stat.",
    Distribution.LAPLACE: "Robust stat.",
    Distribution.GAMMA: "gamma",
    Distribution.STANDARD_NORMAL: "std. nrml dev.",
}
_UNITS = {
    Units.NUMBERS: "numbers",
    Units.BIOMASS: "biomass",
    Units.RELATIVE_F: "MAX(F) - F",
    Units.RELATIVE_Z: "MAX(Z) - Z",
    Units.F: "fishing mortality rate",
    Units.Z: "total mortality rate",
    Units.STOCK_SHARE_NUMBERS: "proportion- numbers",
    Units.STOCK_SHARE_BIOMASS: "proportion- weight",
    Units.MEAN_LENGTH: "mean length",
    Units.MEAN_WEIGHT: "mean weight",
}
_CELL, _TERM, _RELEASES, _TAGS = Exponential(13, 5, tight=True), Fixed(13, 2), Fixed(8, 0), Fixed(8, 2)
_OBSERVED, _PREDICTED, _Q = "  Observed ", " Predicted ", ("     Q     ", " Catchabil.")
_NOT_LOOKED_FOR = -1.0


def fitted_scale(index: IndexFit) -> tuple[Floats, Floats]:
    """Observations and predictions as the objective saw them: divided by their scale, and as logs if lognormal."""
    observed = index.observed / index.scale
    if index.distribution == Distribution.LOGNORMAL:
        return np.log(observed), np.log(observed) - index.residual
    return observed, index.predicted / index.scale


def index_tables(setup: Setup, fit: Fit, zone: int) -> list[str]:
    fits = {each.index: each for each in fit.indices if each.zone == zone + 1}
    lines, rule = [], "    " + "-" * 20
    for number in range(1, len(setup.data.zones[zone].indices) + 1):
        name = setup.config.indices[setup.data.index_key(zone, number)].name
        lines += [BLANK, rule, f"    5.{f'{zone + 1}.' * (len(fit.zones) > 1)}{number} {label(name)}", rule]
        lines += _index(fits[number]) if number in fits else [f"    {'Not used':<20}"]
    return lines


def _index(index: IndexFit) -> list[str]:
    units, ages, columns = _UNITS[index.units], range(index.first_age, index.last_age + 1), _columns(index)
    return [
        f"    {_DISTRIBUTIONS[index.distribution]:<20}",
        f"    average {units:<21.21}" if index.month < 0 else f"    month {index.month:2g} {units:<7.7}",
        f"    Ages {index.first_age:2d} - {index.last_age:2d}",
        f"    log-likelihood     ={_TERM(-index.term)}",
        f"    deviance           ={_TERM(index.deviance)}",
        f"    Chi-sq. discrepancy={_TERM(math.nan if index.chi_square is None else index.chi_square)}",
        BLANK,
        "        " + "".join(f"  {top:<11}" for top, _ in columns),
        "    Year" + "".join(f"  {bottom:<11}" for _, bottom in columns),
        "    ----" + "  -----------" * len(columns),
        *year_rows(index.years, np.column_stack(list(columns.values())), _CELL, "    %4d"),
        BLANK,
        f"    {'Selectivities by age':<34}",
        "    Year" + wholes(ages, RATE.width),
        "    ----  " + "  -----" * len(ages),
        *year_rows(index.years, index.vulnerability, RATE, "    %4d  "),
        BLANK,
    ]


def _columns(index: IndexFit) -> dict[tuple[str, str], Floats]:
    """By the two lines of their headings."""
    observed, predicted = fitted_scale(index)
    lognormal = index.distribution == Distribution.LOGNORMAL
    columns = {
        ("", _OBSERVED): observed,
        ("", _PREDICTED): predicted,
        (" Residuals ", " (Obs-pred)"): observed - predicted,
        (" Standard  ", " Deviation "): index.sd if lognormal else index.sd / index.scale,
    }
    if lognormal:
        columns |= {_Q: index.q, ("Untransfrmd", _OBSERVED): index.observed}
        columns["Untransfrmd", _PREDICTED] = index.predicted
    elif index.units in options.STOCK_SHARE:
        columns["  Sample   ", "   Size    "] = np.where(index.sample_size == 1.0, 0.0, index.sample_size)
        columns["Proportion ", _OBSERVED] = observed / index.sample_size
        columns["Proportion ", _PREDICTED] = predicted / index.sample_size
    else:
        columns[_Q] = index.q
    # An observation that is not counted adds nothing to the discrepancy.
    columns["Chi-square ", "Discrepancy"] = np.where(np.isnan(index.discrepancy), 0.0, index.discrepancy)
    return columns


def tag_table(fit: Fit, zone: int, distribution: Distribution) -> list[str]:
    """The cohorts released in one zone, each with a pair of rows for every zone of recovery."""
    cohorts = [each for each in fit.tags if each.zone == zone + 1]
    lines = [
        f"    {_DISTRIBUTIONS[distribution]:<20}",
        f"    log-likelihood ={_TERM(-sum(each.term for each in cohorts) + 0.0)}",
        f"    deviance       ={_TERM(sum(each.deviance for each in cohorts))}",
        BLANK,
        "   Cohort   Release    Number   Recovery       Recoveries   "
        "Recoveries from fishery (by year following release)",
        "   ID No.  Year  Age  released    Area         at end exp.   1" + wholes(range(2, len(fit.years) + 1), 8),
        RULE,
    ]
    for each in cohorts:
        head = f"    {each.cohort:4d}   {each.release_year:4d} {each.age:4d}{_RELEASES(each.releases)}"
        observed = np.column_stack([each.at_end_observed, each.recaptures_observed])
        tables = {
            "obsd": np.where(np.isnan(observed), _NOT_LOOKED_FOR, observed).tolist(),
            "pred": np.column_stack([each.at_end_expected, each.recaptures_expected]).tolist(),
        }
        for area in range(len(fit.zones)):
            for kind, table in tables.items():
                lines.append(
                    f"{head}    {area + 1:4d}      {kind} {_TAGS(table[area][0])} {_TAGS.row(table[area][1:])}"
                )
    return [*lines, RULE]
