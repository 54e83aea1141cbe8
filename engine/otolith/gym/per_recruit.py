"""Yield and spawning biomass per recruit, averaged over the trials' M, selectivity and maturity."""

import numpy as np
from scipy.interpolate import CubicSpline

from otolith.errors import ModelError
from otolith.gym.config.assessment import GymConfig
from otolith.gym.kernels.inputs import Trials
from otolith.gym.kernels.projection import per_recruit
from otolith.gym.kernels.series import empty_series
from otolith.gym.result import PerRecruit
from otolith.gym.setup import Setup
from otolith.gym.trials import draw_laws, draw_midpoints
from otolith.numerics.arrays import Arrays, Floats


def _curve_points(config: GymConfig) -> Floats:
    """Closest near 0, where the curve bends most."""
    return config.fishery.max_f * np.linspace(0.0, 1.0, 121) ** 3


def _all_points(config: GymConfig) -> Floats:
    return np.union1d(_curve_points(config), config.test.levels)


def per_recruit_block(setup: Setup, block: range) -> Arrays:
    (laws, redraws), fs, unused = draw_laws(setup, block), _all_points(setup.config), np.zeros((len(block), 1))
    trials = Trials(laws.m[:, None].copy(), unused, unused, *draw_midpoints(setup, block), unused[:, 0], unused[:, 0])
    found = np.zeros((len(block), len(fs), 2))
    per_recruit(setup.tables, setup.timeline, trials, empty_series(setup.tables, setup.timeline), fs, found)
    return {"laws": np.column_stack(laws), "sums": found.sum(axis=0)[None], "redraws": np.array([[redraws, 0]])}


def summarise_per_recruit(config: GymConfig, outputs: Arrays) -> PerRecruit:
    fs, points = _all_points(config), _curve_points(config)
    yields, ssb = outputs["sums"].sum(axis=0).T / config.test.trials
    if not (np.isfinite(yields + ssb).all() and yields.any()):
        raise ModelError("yield per recruit is 0 at every F, or has no bound. Check the selectivity and M")
    slope = CubicSpline(points, yields[np.searchsorted(fs, points)]).derivative()

    def where_slope_is(share: float) -> float | None:
        roots = slope.solve(share * slope(0.0), extrapolate=False)
        return float(roots[0]) if len(roots) else None

    return PerRecruit(
        f=fs, yield_per_recruit=yields, ssb_per_recruit=ssb, f_max=where_slope_is(0.0), f_01=where_slope_is(0.1)
    )
