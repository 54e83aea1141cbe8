"""The state of the stock, and how fish move between two zones."""

import math
from typing import NamedTuple

from otolith.numerics.compilation import allocating_step, formula, step
from otolith.numerics.tracked import Real, Reals, zeros
from otolith.population.catch_equation import mean_survival

AVERAGE = -1.0  # as a timing


class Stock(NamedTuple):
    """Arrays run [zone, year, age]. `numbers` and `in_zone` reach the expanded plus age, the rest the plus age."""

    m: Reals
    transfer: Reals  # [zone, age]
    f: Reals
    survival: Reals  # e^-Z
    numbers: Reals  # before mixing (by stock under overlap), with one more year
    in_zone: Reals  # after mixing
    ssb: Reals  # [zone, year]


@allocating_step
def empty_stock(n_zones: int, n_years: int, n_ages: int, n_expanded: int) -> Stock:
    shape = (n_zones, n_years, n_ages)
    numbers = zeros((n_zones, n_years + 1, n_expanded))
    in_zone = numbers if n_zones == 1 else zeros((n_zones, n_years + 1, n_expanded))
    return Stock(zeros(shape), zeros((n_zones, n_ages)), zeros(shape), zeros(shape), numbers, in_zone, zeros(shape[:2]))


@step
def mix(first: Real, second: Real, first_leaves: Real, second_leaves: Real) -> tuple[Real, Real]:
    """Numbers in each zone once a share of each side has crossed over."""
    net = second * second_leaves - first * first_leaves
    return first + net, second - net


@step
def unmix(first: Real, second: Real, first_leaves: Real, second_leaves: Real) -> tuple[Real, Real]:
    """The inverse of `mix`."""
    net = (second * second_leaves - first * first_leaves) / (1.0 - first_leaves - second_leaves)
    return first - net, second + net


@step
def survivors_of_two(
    numbers: tuple[Real, Real], leaves: tuple[Real, Real], survival: tuple[Real, Real], overlap: bool
) -> tuple[Real, Real]:
    """Numbers a year later, before mixing: by stock under overlap, and by zone under diffusion."""
    if overlap:
        advantage = survival[1] - survival[0]
        return numbers[0] * (survival[0] + leaves[0] * advantage), numbers[1] * (survival[1] - leaves[1] * advantage)
    first, second = mix(numbers[0], numbers[1], leaves[0], leaves[1])
    return first * survival[0], second * survival[1]


@formula
def timing_factor(z: Real, survival: Real, timing: float) -> Real:
    """The share still alive at `timing` of the year, or on average over it if `timing` is negative."""
    if timing < 0.0:
        return (1.0 - survival) / z if z > 0.05 else mean_survival(z)
    return math.sqrt(survival) if timing == 0.5 else math.exp(-timing * z)
