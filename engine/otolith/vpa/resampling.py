"""The data of a bootstrap replicate: indices redrawn around the base fit, and catches around their observations."""

import numpy as np

from otolith.errors import InputError
from otolith.estimation.seeds import stream
from otolith.numerics.arrays import Floats
from otolith.vpa.config import CatchErrorSettings
from otolith.vpa.index_fits import residuals, standard_deviations
from otolith.vpa.kernels.inputs import GAMMA, LAPLACE, LOGNORMAL, NONE, POISSON, KernelInputs
from otolith.vpa.kernels.objective import State
from otolith.vpa.options import CatchError
from otolith.vpa.plus_group import positive_catch
from otolith.vpa.setup import Setup


def stine_factors(setup: Setup) -> Floats:
    """1/sqrt(1 - j/n) by index. As in VPA-2BOX, j is the number of zones if q is concentrated, and otherwise 0."""
    bootstrap = setup.config.bootstrap
    corrected = bootstrap.stine and bootstrap.kind == "residual" and setup.config.catchability == "concentrated"
    j = len(setup.data.zones) * corrected
    for series in setup.series:
        if len(series.years) <= j:
            cause = f"{series.label} has too few observations ({len(series.years)}) for the Stine correction"
            raise InputError(cause, setting="bootstrap.stine")
    return np.array([(1.0 - j / len(series.years)) ** -0.5 for series in setup.series])


def draw_catch(catch: Floats, error: CatchErrorSettings, rng: np.random.Generator) -> Floats:
    """Each cell has its observation as its mean."""
    sd = error.spread * catch if error.spread >= 0.0 else np.full_like(catch, -error.spread)
    match error.distribution:
        case CatchError.LOGNORMAL:
            variance = np.log1p((sd / catch) ** 2)
            drawn = catch * np.exp(np.sqrt(variance) * rng.standard_normal(catch.shape) - variance / 2.0)
        case CatchError.NORMAL:
            drawn = rng.normal(catch, sd)
        case CatchError.POISSON:
            drawn = rng.poisson(catch).astype(np.float64)
        case CatchError.UNIFORM:
            drawn = catch + 3.0**0.5 * sd * rng.uniform(-1.0, 1.0, catch.shape)
        case CatchError.TRIANGULAR:
            drawn = catch + 6.0**0.5 * sd * rng.triangular(-1.0, 0.0, 1.0, catch.shape)
        case CatchError.NONE:
            return catch
    return positive_catch(drawn)


class Resampler:
    """Only fitted observations are redrawn, and not a relative index's reference year, which is 0 by definition."""

    def __init__(self, setup: Setup, base: State) -> None:
        self.setup, indices = setup, setup.given.indices
        redrawn = setup.given.observations["fitted"].astype(np.bool_)
        redrawn[indices["reference"][indices["reference"] != NONE]] = False
        sd, errors = np.empty((2, len(redrawn)))
        for series, index, factor in zip(setup.series, indices, stine_factors(setup), strict=True):
            rows = slice(index["start"], index["stop"])
            sd[rows] = standard_deviations(series, base.predicted[rows], base.variance[rows])
            errors[rows] = factor * residuals(series, base.predicted[rows])
        self.rows = np.flatnonzero(redrawn & (sd > 0.0))
        self.predicted, self.sd = base.predicted[self.rows], sd[self.rows]
        self.standardised = errors[self.rows] / self.sd
        owner = np.searchsorted(indices["stop"], self.rows, side="right")
        self.pool_start = np.searchsorted(owner, owner)
        self.pool_size = np.searchsorted(owner, owner, side="right") - self.pool_start
        self.distribution = indices["distribution"][owner]
        self.catch_errors = [setup.config.bootstrap.catch_error[f"zone{zone + 1}"] for zone in range(len(base.f))]
        self.redraws_catch = any(error.distribution != CatchError.NONE for error in self.catch_errors)

    def replicate(self, number: int) -> KernelInputs:
        rng, given = stream(self.setup.config.seed, "bootstrap", number), self.setup.given
        values = given.observations["value"].copy()
        values[self.rows] = (
            self._parametric(rng) if self.setup.config.bootstrap.kind == "parametric" else self._residual(rng)
        )
        catch = given.catch
        if self.redraws_catch:
            catch = np.array([draw_catch(*pair, rng) for pair in zip(catch, self.catch_errors, strict=True)])
        return self.with_data(values, catch)

    def simulated(self, rng: np.random.Generator) -> KernelInputs:
        """Indices drawn from their fitted distributions, and the catches as given."""
        values = self.setup.given.observations["value"].copy()
        values[self.rows] = self._parametric(rng)
        return self.with_data(values, self.setup.given.catch)

    def with_data(self, values: Floats, catch: Floats) -> KernelInputs:
        """A value that its distribution cannot give, such as a negative count, adds nothing to the objective."""
        observations, redrawn = self.setup.given.observations.copy(), values[self.rows]
        observations["value"] = values
        impossible = np.where(self.distribution == POISSON, redrawn < 0.0, redrawn <= 0.0)
        bounded = (self.distribution == POISSON) | (self.distribution == GAMMA) | (self.distribution == LOGNORMAL)
        observations["fitted"][self.rows[impossible & bounded]] = False
        return self.setup.given._replace(observations=observations, catch=catch)

    def _around_predictions(self, standardised: Floats) -> Floats:
        errors, lognormal = self.sd * standardised, self.distribution == LOGNORMAL
        return np.where(lognormal, self.predicted * np.exp(errors * lognormal), self.predicted + errors)

    def _residual(self, rng: np.random.Generator) -> Floats:
        picks = self.pool_start + (rng.random(len(self.rows)) * self.pool_size).astype(np.int64)
        return self._around_predictions(self.standardised[picks])

    def _parametric(self, rng: np.random.Generator) -> Floats:
        standardised, laplace = rng.standard_normal(len(self.rows)), self.distribution == LAPLACE
        standardised[laplace] = rng.laplace(0.0, 0.5**0.5, laplace.sum())
        values = self._around_predictions(standardised)
        counts, skewed = self.distribution == POISSON, self.distribution == GAMMA
        values[counts] = rng.poisson(np.maximum(self.predicted[counts], 0.0))
        shape = (self.predicted[skewed] / self.sd[skewed]) ** 2
        values[skewed] = rng.gamma(shape, self.predicted[skewed] / shape)
        return values
