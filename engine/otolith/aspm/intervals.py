"""Delta-method standard errors and intervals for all that is reported."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from otolith.aspm.derived import Outlook
from otolith.aspm.result import Quantity, Trajectory, known
from otolith.aspm.setup import Setup
from otolith.estimation.delta_method import log_standard_errors
from otolith.estimation.search import Estimate
from otolith.numerics.arrays import Floats


class Uncertain(NamedTuple):
    """Values of 0 or more, with the standard errors of their logs. An interval reaches `z` of those each way."""

    value: Floats
    log_se: Floats
    z: float

    def trajectory(self) -> Trajectory:
        with np.errstate(over="ignore"):
            factor = np.exp(self.z * self.log_se)
        return Trajectory(
            value=self.value, se=self.value * self.log_se, lower=self.value / factor, upper=self.value * factor
        )

    def logs(self) -> Trajectory:
        logs, width = np.log(self.value), self.z * self.log_se
        return Trajectory(value=logs, se=self.log_se, lower=logs - width, upper=logs + width)

    def quantities(self) -> list[Quantity]:
        whole = self.trajectory()
        rows = zip(whole.value, whole.se, whole.lower, whole.upper, strict=True)
        return [Quantity(**dict(zip(Quantity.model_fields, map(known, row), strict=True))) for row in rows]


class Intervals(NamedTuple):
    """`selectivity` runs [pattern, age], the estimated patterns being scaled to a peak of 1."""

    estimates: dict[str, Quantity]
    series: dict[str, Trajectory]
    log_deviation: Trajectory
    selectivity: Uncertain
    parameters: list[Quantity]


def intervals(setup: Setup, found: Estimate) -> Intervals:
    """What does not depend on any estimated parameter has no interval."""
    outlook = Outlook(setup)(found.values)
    run, priors = outlook.run, setup.given.priors
    is_estimated = (setup.patterns.parameter_of >= 0).any(axis=1, keepdims=True)
    peaks = np.arange(len(run.selectivity))[:, None], run.selectivity.argmax(axis=1)[:, None]
    bias = np.where(np.isin(setup.years, setup.deviation_years), priors.bias, 1.0)

    def parts(values: Floats) -> list[Floats]:
        outlook(values)
        return [
            np.concatenate(list(outlook.quantities().values())),
            np.concatenate(list(outlook.series().values())),
            run.multiplier[:-1] / bias,
            run.selectivity / np.where(is_estimated, run.selectivity[peaks], 1.0),
            values,
        ]

    values, z = parts(found.values), float(ndtri(0.5 + setup.config.benchmarks.interval / 200.0))
    errors = np.full(sum(part.size for part in values), np.nan)
    if setup.config.search.covariance:
        errors = log_standard_errors(lambda each: np.concatenate(parts(each), axis=None), found, setup.space)
    pieces = np.split(np.where(errors > 1e-7, errors, np.nan), np.cumsum([part.size for part in values]))
    estimates, series, multipliers, selectivity, parameters = (
        Uncertain(part, piece.reshape(part.shape), z) for part, piece in zip(values, pieces, strict=False)
    )
    return Intervals(
        estimates=dict(zip(outlook.quantities(), estimates.quantities(), strict=True)),
        series={
            name: Uncertain(series.value[row], series.log_se[row], z).trajectory()
            for row, name in enumerate(outlook.series())
        },
        log_deviation=multipliers.logs(),
        selectivity=selectivity,
        parameters=parameters.quantities(),
    )
