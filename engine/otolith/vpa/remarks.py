"""Warnings about data and settings that are accepted but may not be what the user meant, and about a result."""

from collections.abc import Iterator

import numpy as np

from otolith.schema import Note
from otolith.vpa import options
from otolith.vpa.options import Block, Method, Vulnerability
from otolith.vpa.result import Bootstrap, Fit, Retrospective
from otolith.vpa.series import Series, index_label
from otolith.vpa.setup import Setup
from otolith.words import capitalised, counted, listed, spans

MOST_PARAMETERS_PER_OBSERVATION = 0.25
FAR_OFF, OUTLIER, FEWEST_REPLICATES = 4, 5, 50


def _warnings(texts: Iterator[str]) -> list[Note]:
    return [Note(kind="warning", text=capitalised(text)) for text in texts]


def remarks_on_setup(setup: Setup) -> list[Note]:
    return [
        note for about in (_on_zones, _on_indices, _on_parameters, _on_penalties) for note in _warnings(about(setup))
    ]


def _on_zones(setup: Setup) -> Iterator[str]:
    years = np.array(setup.years)
    for number, zone in enumerate(setup.data.zones):
        where = f" in zone {number + 1}" if len(setup.data.zones) > 1 else ""
        if (absent := np.isnan(zone.catch).all(axis=1)).any():
            yield f"there is no catch{where} for {spans(years[absent].tolist())}: one fish is assumed at each age."
        if n_empty := int((zone.catch <= 0.0).sum()):
            cells = counted(n_empty, "catch at age", "catches at age")
            yield f"{cells} of 0 or less{where} became 1, as the recursion needs."
        if (barren := ~setup.given.fecundity[number].any(axis=1)).any():
            yield f"SSB{where} is 0 in {spans(years[barren].tolist())}, for want of spawning weights or maturity."


def _on_indices(setup: Setup) -> Iterator[str]:
    in_fit = {series.key for series in setup.series}
    for key, settings in setup.config.indices.items():
        if settings.used and key not in in_fit:
            yield f"{index_label(key, settings.name)} has no observation that can be fitted, and is left out."
    for series in setup.series:
        years, settings, first = series.years + setup.data.first_year, series.settings, setup.data.first_age
        ages = slice(settings.first_age - first, settings.last_age - first + 1)
        if not series.fitted.all():
            negative = spans(years[~series.fitted].tolist())
            yield f"{series.label} is negative in {negative}: those values count as data points, but are not fitted."
        if (weightless := ~series.weights[:, ages].any(axis=1)).any():
            lacking = spans(years[weightless].tolist())
            yield f"{series.label} has no weights for {lacking}, so it is predicted as 0 there."
        if doubt := _doubt_about_selection(setup, series):
            yield f"{series.label} {doubt}: check that its vulnerability option suits its rows of data."
        if settings.both_zones and len(setup.data.zones) == 1:
            yield f"{series.label} is marked as covering both zones, but there is only one."
        if settings.units in options.RELATIVE_MORTALITY and (series.values == 0.0).sum() > 1:
            yield f"{series.label} is 0 in several years; the last of them is taken as the reference year."


def _doubt_about_selection(setup: Setup, series: Series) -> str | None:
    """The same rows are vulnerabilities, shares or catches, as the option says. Their size tells which they are."""
    rows = setup.data.zones[series.zone].indices[series.number - 1].selection
    largest, option = float(np.nanmax(rows, initial=0.0)), series.settings.vulnerability
    if option in (Vulnerability.FIXED, Vulnerability.CATCH_SHARES) and largest > 100.0:
        return f"takes values up to {largest:,.0f} as vulnerabilities or shares, though they look like catches"
    if option in (Vulnerability.PARTIAL_CATCHES, Vulnerability.PARTIAL_CATCHES_CONSTANT) and largest <= 1.0:
        return "takes values of 1 or less as catches, though they look like shares"
    return None


def _on_penalties(setup: Setup) -> Iterator[str]:
    config, curve = setup.config, setup.config.stock_recruit_penalty
    for name, penalty in (("vulnerability", config.vulnerability_penalty), ("recruitment", config.recruitment_penalty)):
        if penalty.years > len(setup.years):
            yield f"the {name} penalty asks for {penalty.years} years, and covers all {len(setup.years)}."
        elif penalty.years == 1:
            yield f"the {name} penalty has no effect over one year: it needs two or more."
    if curve.distribution != "none" and (curve.first_year < setup.years[0] or curve.last_year > setup.last_year):
        yield f"the stock-recruit years {curve.first_year} to {curve.last_year} are cut to those of the model."
    if config.stock_ratio_penalty.years and len(setup.data.zones) == 1:
        yield "the two-stock penalty is switched on, but has no effect with one stock."


def _on_parameters(setup: Setup) -> Iterator[str]:
    plan, config = setup.plan, setup.config
    if plan.idle:
        labels = listed((plan.rows[position].label for position in plan.idle), most=4)
        yield f"not estimated, because nothing in this run depends on it: {labels}."
    with_prior = set(plan.priors["row"].tolist())
    for position in plan.searched:
        row = plan.rows[position]
        if (
            row.block == Block.CATCHABILITY
            and config.parameters[row.name].method != Method.FREE
            and position not in with_prior
        ):
            yield f"the prior on {row.label} does not count, because that year has no observation."


def remarks_on_result(fit: Fit, retrospective: Retrospective | None, bootstrap: Bootstrap | None) -> list[Note]:
    return _warnings(_on_result(fit, retrospective, bootstrap))


def _on_result(fit: Fit, retrospective: Retrospective | None, bootstrap: Bootstrap | None) -> Iterator[str]:
    if (curve := fit.stock_recruit) and (
        misfit := (np.sqrt((curve.residual**2).mean(axis=1)) / curve.sigma).max()
    ) > FAR_OFF:
        yield (
            f"recruitment lies {misfit:,.3g} sigmas from the stock-recruit curve on average, "
            "so that penalty distorts the fit. Estimate the curve's parameters, or give them sound values."
        )
    for index in fit.indices:
        if (
            len(far := np.flatnonzero(np.array(index.fitted) & (np.abs(index.residual) > OUTLIER * index.sd)))
            and fit.convergence.status == "converged"
        ):
            years = spans(index.years[at] for at in far)
            yield f"{index_label(index.key, index.name)} is over {OUTLIER} standard deviations from the fit in {years}."
    if bootstrap and bootstrap.used < FEWEST_REPLICATES:
        yield f"bootstrap intervals from {counted(bootstrap.used, 'replicate')} mean little: 500 is usual."
    for peel in retrospective.peels if retrospective else ():
        if peel.left_out:
            yield f"the peel that ends in {peel.last_year} is left out of Mohn's rho: it {peel.left_out}."
    if bootstrap and bootstrap.left_out:
        yield f"the bootstrap summaries rest on {replicates_used(bootstrap)}."
    if bootstrap and fit.n_parameters > MOST_PARAMETERS_PER_OBSERVATION * fit.n_data:
        yield (
            f"there are {fit.n_parameters} parameters for {fit.n_data} data points, more than a quarter: "
            "the bootstrap intervals are likely to be too narrow."
        )


def replicates_used(bootstrap: Bootstrap) -> str:
    """'17 of 20 replicates (3 left out: the search did not converge)'."""
    reasons = "; ".join(f"{count:,} left out: {reason}" for reason, count in bootstrap.left_out.items())
    return f"{bootstrap.used:,} of {bootstrap.replicates:,} replicates" + (f" ({reasons})" if reasons else "")
