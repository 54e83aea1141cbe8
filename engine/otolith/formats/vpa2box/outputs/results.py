"""The results file: the statistics of the fit, then tables 1 to 6 for each zone."""

import math

import numpy as np

from otolith.formats.fortran import listed_double, listed_wholes, wholes
from otolith.formats.vpa2box.outputs.at_age import ZoneRows
from otolith.formats.vpa2box.outputs.data_fits import index_tables, tag_table
from otolith.formats.vpa2box.outputs.lines import BLANK, COUNT, GAP, RATE, RULE, banner, label, ruled, year_rows
from otolith.formats.vpa2box.outputs.statistics import statistics
from otolith.population.stock_recruit import beverton_holt
from otolith.vpa.options import Mixing
from otolith.vpa.result import Fit
from otolith.vpa.setup import Setup


def results_file(setup: Setup, fit: Fit, rows: list[ZoneRows], date: str) -> list[str]:
    lines = [*banner("SUMMARY STATISTICS AND DIAGNOSTIC OUTPUT"), BLANK, label(setup.config.title), date, BLANK]
    lines += [RULE, *statistics(setup, fit), RULE, *GAP]
    for zone, own in enumerate(rows):
        lines += _zone(setup, fit, zone, own)
    lines.append(" TOTAL NUMBER OF FUNCTION EVALUATIONS = " + listed_wholes(fit.convergence.evaluations))
    if fit.convergence.status == "not_converged":
        lines.append(" WARNING: THE SEARCH DID NOT CONVERGE, SO THESE ESTIMATES SHOULD NOT BE USED")
    return lines


def _zone(setup: Setup, fit: Fit, zone: int, rows: ZoneRows) -> list[str]:
    two_zones, name = len(fit.zones) > 1, fit.zones[zone]

    def title(table: str, subject: str) -> str:
        return f"TABLE {table}.{zone + 1 if two_zones else ''} {subject} {label(name)}"

    def counts(table: list[str], last_age: int) -> list[str]:
        ages = range(fit.ages[0], last_age + 1)
        return ruled(table, "  " + wholes(ages, COUNT.width), COUNT.width * (len(ages) + 1))

    lines = [str(zone + 1) * 50, label(name, 20), str(zone + 1) * 50, *GAP] if two_zones else []
    lines.append(title("1", "FISHING MORTALITY RATE FOR"))
    lines += ruled(rows.f, "    " + wholes(fit.ages, RATE.width), RATE.width * (len(fit.ages) + 1))
    top, *rest = counts(rows.by_area, fit.expanded_age)
    lines += [title("2", "ABUNDANCE AT THE BEGINNING OF THE YEAR [BY AREA] FOR"), top, BLANK, *rest]
    if rows.by_stock:
        note = ["      Note: The last age in this table does not represent a plus-group."]
        lines.append(title("2a", "ABUNDANCE AT THE BEGINNING OF THE YEAR [BY STOCK] FOR"))
        lines += counts(rows.by_stock + note * (fit.mixing == Mixing.DIFFUSION), fit.expanded_age)
    lines += [title("3", "CATCH OF"), *counts(rows.catch, fit.ages[-1])]
    lines += [title("4", "SPAWNING STOCK FECUNDITY AND RECRUITMENT OF"), " " + "=" * 61]
    lines += [*_recruitment(fit, zone), " " + "=" * 55, *GAP]
    lines += [title("5", "    FITS TO INDEX DATA" if two_zones else "FITS TO INDEX DATA FOR"), RULE]
    lines += [*index_tables(setup, fit, zone), RULE]
    if setup.config.tags and setup.config.tags.used:
        lines += [*GAP, title("6", "FITS TO TAGS RELEASED IN HOME RANGE OF")]
        lines += tag_table(fit, zone, setup.config.tags.distribution)
    return [*lines, *GAP]


def _recruitment(fit: Fit, zone: int) -> list[str]:
    ssb, curve = fit.ssb[zone], fit.stock_recruit
    if curve is None:
        heads = ["           spawning     recruits", " year       biomass     from VPA", " " + "-" * 32]
        return heads + year_rows(fit.years, np.column_stack([ssb, fit.recruitment[zone]]), COUNT)
    heads = ["         measure of     recruits     recruits", " year     fecundity     from VPA    S/R curve"]
    shape = float(curve.asymptote[zone]), float(curve.half_saturation[zone])
    # The spawners of the first recruits lived before the first year.
    expected = [math.nan] * fit.ages[0] + [beverton_holt(each, *shape) if each else 0.0 for each in ssb.tolist()]
    sigma, unexplained = float(curve.sigma[zone]), 1.0 - float(curve.correlation[zone]) ** 2
    return [
        *heads,
        " " + "-" * 45,
        *year_rows(fit.years, np.column_stack([ssb, fit.recruitment[zone], expected[: len(ssb)]]), COUNT),
        "     std. dev. of random component" + listed_double(sigma),
        "     std. dev. of recruitment     " + listed_double(sigma / unexplained**0.5 if unexplained > 0 else math.nan),
    ]
