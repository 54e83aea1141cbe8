"""Tie a kernel to the arrays with which it will be called many times."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar

import numba

Returned = TypeVar("Returned")


def bound(function: Callable[..., Returned], *arguments: Any) -> Callable[[], Returned]:
    """A call that skips numba's look-up of the arguments' types, which takes a third as long as the model itself.

    Loops over a few ages or fleets are too short for vector instructions, whose checks only slow them and lengthen
    the compile, so it is made without them.
    """
    kernel: Any = function
    signature = tuple(map(numba.typeof, arguments))
    previous, numba.config.LOOP_VECTORIZE = numba.config.LOOP_VECTORIZE, 0
    try:
        return functools.partial(kernel.compile(signature), *arguments)
    finally:
        numba.config.LOOP_VECTORIZE = previous
