"""What a model offers of a run, in terms that let it be set beside a run of any other."""

import hashlib

import numpy as np
from numpy.typing import ArrayLike

from otolith.report.kobe import KobeMatrix, KobeStatus
from otolith.schema import Array, Record


class Line(Record):
    """Lines with the same `key` and axes share a figure. `part` names a zone or a stock, if there are several.

    `threshold` is a level of y to draw, and `crossing` the x at which the line is taken to meet it.
    """

    key: str
    title: str
    y_title: str
    x: Array
    y: Array
    x_title: str = "Year"
    part: str = ""
    threshold: float | None = None
    crossing: float | None = None


class Likelihood(Record):
    """`basis` has a fingerprint of each thing that two runs must share for their AICs to be comparable.

    `by_age` has one of the catch of each age below the plus group. Runs must share those that all of them have.
    """

    objective: float
    components: dict[str, float]
    n_parameters: int
    n_data: int
    aic: float
    basis: dict[str, str]
    by_age: list[str] = []


class Status(Record):
    """A stock's Kobe advice. `definitions` says what each of the matrix's scenarios is, and `f` what F means."""

    stock: str
    f: str
    kobe: KobeStatus
    matrix: KobeMatrix | None = None
    definitions: list[str] = []


class Comparable(Record):
    """`benchmarks` are by a label that carries the unit."""

    trajectories: list[Line] = []
    rule_curves: list[Line] = []
    benchmarks: dict[str, float | None] = {}
    likelihood: Likelihood | None = None
    status: list[Status] = []


def fingerprint(*arrays: ArrayLike) -> str:
    """To nine figures, so that the order of a sum makes no difference."""
    numbers = (" ".join(f"{each:.8e}" for each in np.asarray(array, dtype=np.float64).ravel()) for array in arrays)
    return hashlib.sha256(";".join(numbers).encode()).hexdigest()[:16]


def ratio_lines(kobe: KobeStatus, part: str = "") -> list[Line]:
    ratios = {"SSB": kobe.ssb_ratio, "F": kobe.f_ratio}
    titles = {name: f"{name}/{name}{kobe.benchmark}" for name in ratios}
    return [
        Line(
            key=f"{name.lower()}_ratio",
            title=titles[name],
            y_title=titles[name],
            x=np.array(kobe.years),
            y=ratio,
            part=part,
            threshold=1.0,
        )
        for name, ratio in ratios.items()
    ]
