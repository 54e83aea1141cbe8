"""Statistics over the replicates, by PRO-2BOX's ranks."""

import numpy as np

from otolith.numerics.arrays import Floats
from otolith.projection.result import Summary

_CELLS_AT_ONCE = 1 << 16


def _statistics(ordered: Floats, interval: float) -> list[Floats]:
    """Of each row, which is sorted and so has its NaNs last."""
    rows, complete = np.arange(len(ordered)), not np.isnan(ordered[:, -1]).any()
    count = np.full(len(ordered), ordered.shape[1]) if complete else np.maximum((~np.isnan(ordered)).sum(axis=1), 1)
    tail = np.maximum((1.0 - interval / 100.0) / 2.0, 1.0 / count)
    low, high = (count * tail + 0.51).astype(int), np.minimum((count * (1.0 - tail) + 1.51).astype(int), count)
    lower, upper = ordered[rows, low - 1], ordered[rows, high - 1]
    median = 0.5 * (ordered[rows, (count - 1) // 2] + ordered[rows, count // 2])
    ordered -= np.where(np.isfinite(median), median, 0.0)[:, np.newaxis]  # so that the sum of squares keeps its digits
    if not complete:
        ordered[:, 1:][np.isnan(ordered[:, 1:])] = 0.0
    total = ordered.sum(axis=1)
    squares = np.einsum("ij,ij->i", ordered, ordered) - total * total / count
    return [lower, median, upper, median + total / count, np.sqrt(np.maximum(squares, 0.0) / np.maximum(count - 1, 1))]


def summarise(by_run: Floats, interval: float) -> Summary:
    """`by_run` has the point estimate first, which the statistics leave out, as they do any replicate that is NaN."""
    draws = (by_run[1:] if len(by_run) > 1 else by_run).reshape(max(len(by_run) - 1, 1), -1)
    found, stride = np.empty((5, draws.shape[1])), max(_CELLS_AT_ONCE // len(draws), 16)
    with np.errstate(invalid="ignore", over="ignore"):
        for first in range(0, draws.shape[1], stride):
            ordered = draws[:, first : first + stride].T.copy()
            ordered.sort(axis=1)
            found[:, first : first + stride] = _statistics(ordered, interval)
    lower, median, upper, mean, sd = found.reshape(5, *by_run.shape[1:])
    return Summary(estimate=by_run[0].copy(), lower=lower, median=median, upper=upper, mean=mean, sd=sd)


def part_of(summary: Summary, index: object) -> Summary:
    return Summary(**{name: array[index] for name, array in summary})
