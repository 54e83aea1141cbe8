"""Each index's observations beside its predictions, with its goodness of fit."""

import numpy as np

from otolith.numerics.arrays import Floats
from otolith.vpa.kernels.inputs import NONE, code
from otolith.vpa.kernels.likelihood import apply_variance_parameter, base_variance, residual, term
from otolith.vpa.kernels.objective import State
from otolith.vpa.options import Distribution
from otolith.vpa.result import IndexFit
from otolith.vpa.series import Series
from otolith.vpa.setup import Setup


def standard_deviations(series: Series, predicted: Floats, variance: Floats) -> Floats:
    """Of the residuals, on the fitted scale. The chi-square criterion divides by s^2 (P + 1)."""
    if series.settings.distribution == Distribution.CHI_SQUARE:
        variance = variance * (np.maximum(predicted, 0.0) + 1.0)
    return np.sqrt(np.maximum(variance, 0.0))


def residuals(series: Series, predicted: Floats) -> Floats:
    distribution = code(series.settings.distribution)
    return np.array(
        [residual(distribution, *pair) for pair in zip(series.values.tolist(), predicted.tolist(), strict=True)]
    )


def _discrepancies(series: Series, predicted: Floats, variance: Floats) -> Floats:
    """(I - E)^2/W, with the mean E and variance W on the arithmetic scale."""
    with np.errstate(all="ignore"):
        if series.settings.distribution == Distribution.LOGNORMAL:
            predicted = predicted * np.exp(variance / 2.0)
            variance = np.expm1(variance) * np.where(predicted > 0.0, predicted, series.values) ** 2
        elif series.settings.distribution == Distribution.CHI_SQUARE:
            variance = np.abs(series.spreads)
        return (series.values - predicted) ** 2 / variance


def _perfect_term(setup: Setup, number: int, state: State) -> float:
    """The index's term if every prediction equalled its observation."""
    series, index = setup.series[number], setup.given.indices[number]
    distribution, additive = int(index["distribution"]), bool(setup.given.rules[0]["additive"])
    parameter, total = float(state.parameters[index["variance_row"]]), 0.0
    common = float(state.variance[index["start"]]) if index["concentrated_variance"] else None
    for value, spread in zip(
        series.values[series.fitted].tolist(), series.spreads[series.fitted].tolist(), strict=True
    ):
        base = base_variance(distribution, value, value, spread)
        total += term(
            distribution, value, value, common or apply_variance_parameter(distribution, base, parameter, additive)
        )
    return total


def index_fit(setup: Setup, number: int, state: State) -> IndexFit:
    series, index, data = setup.series[number], setup.given.indices[number], setup.data
    settings, rows = series.settings, slice(index["start"], index["stop"])
    predicted, variance = state.predicted[rows], state.variance[rows]
    counted = series.fitted.copy()
    if index["reference"] != NONE:
        counted[index["reference"] - index["start"]] = False
    discrepancy = np.where(counted, _discrepancies(series, predicted, variance), np.nan)
    chi_square, index_term = float(discrepancy[counted].sum()), float(state.terms[rows].sum())
    unit = 1.0 if settings.distribution == Distribution.LOGNORMAL else series.scale
    return IndexFit(
        key=series.key,
        zone=series.zone + 1,
        index=series.number,
        name=settings.name,
        distribution=settings.distribution,
        units=settings.units,
        month=settings.month,
        at_spawning=settings.at_spawning,
        first_age=settings.first_age,
        last_age=settings.last_age,
        scale=series.scale,
        years=(series.years + data.first_year).tolist(),
        fitted=series.fitted.tolist(),
        observed=data.zones[series.zone].indices[series.number - 1].values[series.years]
        if series.scale != 1.0
        else series.values,
        sample_size=series.sample_sizes,
        predicted=predicted * series.scale,
        q=state.q[rows] * series.scale,
        residual=residuals(series, predicted) * unit,
        sd=standard_deviations(series, predicted, variance) * unit,
        discrepancy=discrepancy,
        vulnerability=state.vulnerability[rows, index["first_age"] : index["last_age"] + 1],
        term=index_term,
        deviance=2.0 * (index_term - _perfect_term(setup, number, state)),
        chi_square=chi_square if np.isfinite(chi_square) else None,
    )
