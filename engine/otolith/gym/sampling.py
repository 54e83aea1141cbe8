"""Recruitments for the samples of SSB0, which need thousands in each trial.

The commonest laws are drawn here in single precision, by methods that NumPy does with vector instructions. That is
two or three times as fast as its own generators, and the rounding is far below the error of a sample's median.
"""

import math

import numpy as np

from otolith.gym.config.biology import Recruitment
from otolith.gym.laws import Laws, draw_recruits, inverse_beta_shapes
from otolith.numerics.arrays import Floats

WIDEST_SHAPES = (0.1, 1000.0)  # beyond which single precision would show


def _uniforms(random: np.random.Generator, count: int) -> Floats:
    """Two rows, strictly between 0 and 1. Random bits become, in place, the fraction of a number from 1 to 2."""
    bits = random.bit_generator.random_raw(count).view(np.uint32)
    bits >>= 9
    bits |= np.float32(1.0).view(np.uint32)
    uniforms: Floats = bits.view(np.float32)
    uniforms -= 1 - 2.0**-24
    return uniforms.reshape(2, count)


def lognormal(random: np.random.Generator, cv: float, count: int) -> Floats:
    """With a mean of 1, by Box and Muller's method."""
    variance, draws = math.log1p(cv * cv), _uniforms(random, (count + 1) // 2)
    radius = np.sqrt(-2 * variance * np.log(draws[0]))
    draws[1] *= 2 * math.pi
    np.cos(draws[1], out=draws[0])
    np.sin(draws[1], out=draws[1])
    draws *= radius
    draws -= variance / 2
    return np.exp(draws, out=draws).ravel()[:count]


def inverse_beta(random: np.random.Generator, a: float, b: float, count: int) -> Floats:
    """Gamma(a) / Gamma(b), by Cheng's rejection from a log-logistic. Any shortfall is drawn the ordinary way."""
    power = min(a, b) if min(a, b) <= 1 else math.sqrt((2 * a * b - a - b) / (a + b - 2))
    log_beta = math.lgamma(a) + math.lgamma(b) - math.lgamma(a + b)
    accepted = power / 4 * math.exp(log_beta + (a + b) * math.log(a + b) - a * math.log(a) - b * math.log(b))
    first, second = _uniforms(random, int(count / accepted) + 1)
    logs = np.log(first / (1 - first)) / power
    odds = np.exp(np.minimum(logs, 60.0)) * (a / b)
    bound = (a + power) * logs - (a + b) * np.log((1 + odds) * (b / (a + b)))
    kept = odds.compress(bound >= np.log(4 * first * first * second))[:count]
    rest = random.standard_gamma(a, count - len(kept)) / random.standard_gamma(b, count - len(kept))
    return np.concatenate([kept, rest], dtype=np.float32)


def weighted_sums(settings: Recruitment, law: Laws, random: np.random.Generator, weights: Floats, count: int) -> Floats:
    """`count` sums of independent recruitments times `weights`, for one trial."""
    size, total = (len(weights), count), float(weights.sum())
    shares = (weights / total).astype(np.float32)
    if settings.type == "lognormal":
        sums = shares @ lognormal(random, float(law.cv), size[0] * count).reshape(size)
        return sums.astype(np.float64) * float(total * law.mean)
    odds_form = settings.type in ("proportional_moments", "proportional_fitted")
    if odds_form and settings.distribution == "inverse_beta" and not settings.zero_probability:
        a, b = inverse_beta_shapes(float(law.odds), float(law.cv))
        if WIDEST_SHAPES[0] < min(a, b) and a + b < WIDEST_SHAPES[1]:
            sums = shares @ inverse_beta(random, a, b, size[0] * count).reshape(size)
            return sums.astype(np.float64) * float(total * law.mean / law.odds)
    return weights @ draw_recruits(settings, law, random, size)[0]
