"""Size at age."""

import numpy as np

from otolith.numerics.arrays import Floats


def richards_length(age: Floats, asymptote: float, k: float, t0: float, shape: float = 1.0) -> Floats:
    """L = Linf (1 - m e^(-K (age - t0)))^(1/m), and 0 before the curve starts. Shape m = 1 is von Bertalanffy's."""
    return asymptote * np.maximum(1.0 - shape * np.exp(-k * (age - t0)), 0.0) ** (1.0 / shape)


def gompertz_weight(age: Floats, asymptote: float, k: float, t0: float) -> Floats:
    """W = Winf exp(-e^(-K (age - t0)))."""
    return asymptote * np.exp(-np.exp(-k * (age - t0)))


def weight_at_length(length: Floats, coefficient: float, exponent: float) -> Floats:
    """W = a L^b."""
    return coefficient * length**exponent


def growth_completed(time: Floats, start: float, end: float) -> Floats:
    """The share of a year's growth that is done by `time`, if it all falls evenly between `start` and `end`."""
    return np.clip((time - start) / (end - start), 0.0, 1.0)
