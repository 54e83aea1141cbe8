"""Whether the runs of an ensemble are of one stock, as far as their catches tell."""

from collections.abc import Mapping
from itertools import combinations
from typing import NamedTuple

import numpy as np

from otolith.comparable import CATCH
from otolith.comparison.result import ComparedRun
from otolith.words import span


class Gap(NamedTuple):
    """`factor` is the larger of two runs' catches in each of their common `years`, summed, over the smaller, summed."""

    factor: float
    runs: tuple[int, int]
    years: str

    @property
    def words(self) -> str:
        size = f"by a factor of {self.factor:.2g}" if self.factor < 99.5 else "a hundredfold or more"
        return f"the catches of runs {self.runs[0]} and {self.runs[1]} differ {size} over {self.years}"


def _gap(runs: Mapping[int, ComparedRun], pair: tuple[int, int]) -> Gap:
    first, second = (next(line for line in runs[number].trajectories if line.key == CATCH) for number in pair)
    years, in_first, in_second = np.intersect1d(first.x, second.x, return_indices=True)
    catches = np.array([first.y[in_first], second.y[in_second]])
    with np.errstate(divide="ignore", invalid="ignore"):
        # Weights may be in grams, kilograms or tonnes. Within a model that still counts, as TACs match by number.
        if first.unit != second.unit and runs[pair[0]].model != runs[pair[1]].model and catches.any(axis=1).all():
            catches[1] *= 1000.0 ** np.round(np.log10(catches[0].sum() / catches[1].sum()) / 3.0)
        factor = np.nan_to_num(catches.max(axis=0).sum() / catches.min(axis=0).sum(), nan=1.0)
    return Gap(float(factor), pair, span(int(years[0]), int(years[-1])))


def widest_gap(runs: Mapping[int, ComparedRun]) -> Gap:
    """The `runs` are by their numbers, and end in the same year."""
    return max((_gap(runs, pair) for pair in combinations(runs, 2)), default=Gap(1.0, (0, 0), ""))
