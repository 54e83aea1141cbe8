"""Numbers that carry their own exact derivatives through a kernel (reverse-mode automatic differentiation).

A kernel is written as plain arithmetic. Where a value comes from `tracked_input`, the operators and the `math`
functions below apply the chain rule as they go, and `gradient_of` then gives every slope in one adjoint pass.

A tracked number holds its slope with respect to a single node of the tape. An operation records a new node only when
it joins two different nodes, so a chain such as one cohort's F, Z and N records nothing at all.
"""

import math
import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numba.extending import overload
from numpy.typing import NDArray

from otolith.numerics.arrays import Floats
from otolith.numerics.compilation import OPTIONS, allocating_step, formula
from otolith.numerics.tape import record, sweep_back
from otolith.numerics.tracked_type import TRACKED, assemble, is_plain, promote

# In a kernel, a tracked number or a plain float: both obey the same arithmetic.
Real: TypeAlias = float
Reals: TypeAlias = NDArray[Any]


@formula
def tracked_input(value: float, position: int, address: int) -> Real:
    """The input at `position` of the gradient, on the tape at `address`."""
    number: Real = assemble(value, 1.0, position + 1, address)
    return number


@formula
def constant(value: Real) -> Real:
    """The same number as a tracked one, so that a variable has one type from its first line on."""
    number: Real = promote(value)
    return number


@allocating_step
def zeros(shape: int | tuple[int, ...]) -> Reals:
    return np.zeros(shape, TRACKED)


@formula
def value_of(number: Real) -> float:
    value: float = promote(number).value
    return value


@allocating_step
def gradient_of(output: Real, address: int, gradient: Floats) -> int:
    """Fill `gradient` with the slopes of `output`. Returns the size of tape that this needs."""
    number = promote(output)
    return sweep_back(address, number.node, number.slope, gradient)


@formula
def depend(value: float, source: Any, slope: float) -> Real:
    """A function of one tracked number, given as its value and its slope."""
    number: Real = assemble(value, slope * source.slope if source.node else 0.0, source.node, source.tape)
    return number


@formula
def join(value: float, first: Any, first_slope: float, second: Any, second_slope: float) -> Real:
    """A function of two tracked numbers, given as its value and its slope with respect to each."""
    by_first = first_slope * first.slope if first.node else 0.0
    by_second = second_slope * second.slope if second.node else 0.0
    node, slope = first.node | second.node, by_first + by_second
    if (first.node != second.node) & (first.node != 0) & (second.node != 0):
        node, slope = record(first.tape, first.node, by_first, second.node, by_second), 1.0
    number: Real = assemble(value, slope, node, first.tape | second.tape)
    return number


@formula
def digamma(x: float) -> float:
    """The slope of ln Gamma(x) for x > 0: step up to x >= 10, then the asymptotic series."""
    shift = 0.0
    while 0.0 < x < 10.0:
        shift -= 1.0 / x
        x += 1.0
    u = 1.0 / (x * x)
    return shift + math.log(x) - 0.5 / x - u * (1 / 12 - u * (1 / 120 - u * (1 / 252 - u * (1 / 240 - u / 132))))


def _extend(function: Callable[..., Any], choose: Callable[..., Any]) -> None:
    overload(function, jit_options={"forceinline": True, "_nrt": False, **OPTIONS}, strict=False)(choose)


def _unary(function: Callable[[float], float], slope: Callable[[float, float], float]) -> None:
    """Extend a function to tracked numbers. `slope` takes its argument and its result."""
    slope = formula(slope)

    def apply(x: Any) -> Real:
        y = function(x.value)
        return depend(y, x, slope(x.value, y))

    _extend(function, lambda x: apply if x == TRACKED else None)


def _binary(names: str, slopes: Callable[[float, float, float], tuple[float, float]]) -> None:
    """Extend an operator and its in-place form. `slopes` takes both operands and the result."""
    function, slopes = getattr(operator, names), formula(slopes)

    def both(a: Any, b: Any) -> Real:
        y = function(a.value, b.value)
        by_a, by_b = slopes(a.value, b.value, y)
        return join(y, a, by_a, b, by_b)

    def left(a: Any, b: Any) -> Real:
        y = function(a.value, b)
        return depend(y, a, slopes(a.value, float(b), y)[0])

    def right(a: Any, b: Any) -> Real:
        y = function(a, b.value)
        return depend(y, b, slopes(float(a), b.value, y)[1])

    def choose(a: Any, b: Any) -> Any:
        if a == TRACKED:
            return both if b == TRACKED else left if is_plain(b) else None
        return right if b == TRACKED and is_plain(a) else None

    _extend(function, choose)
    _extend(getattr(operator, f"i{names}"), choose)


def _comparison(function: Callable[[float, float], bool]) -> None:
    def compare(a: Any, b: Any) -> bool:
        return function(value_of(a), value_of(b))

    _extend(function, lambda a, b: compare if TRACKED in (a, b) else None)


_binary("add", lambda a, b, y: (1.0, 1.0))
_binary("sub", lambda a, b, y: (1.0, -1.0))
_binary("mul", lambda a, b, y: (b, a))
_binary("truediv", lambda a, b, y: (1.0 / b, -y * (1.0 / b)))
_unary(operator.neg, lambda x, y: -1.0)
_unary(abs, lambda x, y: math.copysign(1.0, x))
_unary(math.exp, lambda x, y: y)
_unary(math.expm1, lambda x, y: y + 1.0)
_unary(math.log, lambda x, y: 1.0 / x)
_unary(math.log1p, lambda x, y: 1.0 / (1.0 + x))
_unary(math.sqrt, lambda x, y: 0.5 / y)
_unary(math.lgamma, lambda x, y: digamma(x))
for _function in (operator.lt, operator.le, operator.gt, operator.ge):
    _comparison(_function)
