"""The biology in a control file, found by the labels that Stock Synthesis writes after each value.

An estimated parameter is given there by its starting value, unless the file is one that a finished run wrote.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from otolith.formats.stock.tables import Role, StockTable, Unit
from otolith.formats.stock_synthesis.words import number_in
from otolith.formats.text import lines_of
from otolith.numerics.arrays import Floats
from otolith.population.growth import weight_at_length

_CONSTANT_M, _M_BY_AGE = 0, (3, 4)
_VON_BERTALANFFY, _AT_INFINITY = 1, 999
_BY_LENGTH, _BY_AGE, _LISTED = 1, 2, 3
_SHORTEST_PARAMETER_ROW = 7


class _Line(NamedTuple):
    number: int
    values: list[float]
    label: str


class ControlFile:
    """Where a parameter is given for each sex or growth pattern, the first counts: that of the females."""

    def __init__(self, name: str, content: bytes) -> None:
        self.name, self.lines = name, list[_Line]()
        for number, line in enumerate(lines_of(content), 1):
            text, _, label = line.partition("#")
            values = [value for word in text.split() if (value := number_in(word)) is not None]
            if values and len(values) == len(text.split()):
                self.lines.append(_Line(number, values, label.casefold().strip(" \t_#")))

    def _find(self, label: str, *, parameter: bool = False) -> int | None:
        shaped = (
            at
            for at, line in enumerate(self.lines)
            if (len(line.values) >= _SHORTEST_PARAMETER_ROW if parameter else len(line.values) == 1)
        )
        return next((at for at in shaped if re.match(label, self.lines[at].label)), None)

    def setting(self, label: str) -> float | None:
        return None if (at := self._find(label)) is None else self.lines[at].values[0]

    def parameter(self, label: str) -> float | None:
        return None if (at := self._find(label, parameter=True)) is None else self.lines[at].values[2]

    def _row_after(self, label: str, n_ages: int) -> Floats | None:
        at = self._find(label)
        row = self.lines[at + 1].values if at is not None and at + 1 < len(self.lines) else []
        return np.array(row) if len(row) == n_ages else None

    def _table(self, role: Role, values: Floats, understood: str) -> StockTable:
        return StockTable(
            key=f"{self.name}#{role}",
            file=self.name,
            role=role,
            years=(),
            ages=tuple(range(len(values))),
            values=values[np.newaxis],
            unit={Role.MATURITY: Unit.PROPORTION, Role.NATURAL_MORTALITY: None}.get(role, Unit.KILOGRAMS),
            understood=understood,
        )

    def natural_mortality(self, n_ages: int) -> Iterator[StockTable]:
        kind, m = self.setting("natm_type"), self.parameter("natm")
        if kind == _CONSTANT_M and m is not None:
            yield self._table(Role.NATURAL_MORTALITY, np.full(n_ages, m), "the control file's value for females")
        elif kind in _M_BY_AGE and (row := self._row_after("natm_type", n_ages)) is not None:
            yield self._table(Role.NATURAL_MORTALITY, row, "the control file's row for females")

    def _lengths(self, ages: Floats) -> Floats | None:
        """Von Bertalanffy's curve through two lengths at age; a straight line from 0 below the first."""
        young, old = self.setting(r"(growth_)?age.*for.l1"), self.setting(r"(growth_)?age.*for.l2")
        short, long, k = self.parameter("l_at_amin"), self.parameter("l_at_amax"), self.parameter("vonbert_k")
        if young is None or old is None or short is None or long is None or k is None:
            return None
        if self.setting("growthmodel") != _VON_BERTALANFFY or not (0.0 < k < 10.0 and 0.0 <= young < old):
            return None
        asymptote = long if old == _AT_INFINITY else short + (long - short) / -np.expm1(-k * (old - young))
        curve = asymptote + (short - asymptote) * np.exp(-k * np.maximum(ages - young, 0.0))
        return np.asarray(np.maximum(np.where(ages < young, short * ages / max(young, 1e-9), curve), 0.0))

    def _maturity(self, ages: Floats, lengths: Floats) -> Floats | None:
        kind, middle, slope = self.setting("maturity_option"), self.parameter("mat50"), self.parameter("mat_slope")
        if kind == _LISTED:
            return self._row_after("maturity_option", len(ages))
        if kind not in (_BY_LENGTH, _BY_AGE) or middle is None or slope is None:
            return None
        ogive = expit(-slope * ((lengths if kind == _BY_LENGTH else ages) - middle))
        return np.asarray(ogive * (ages >= (self.setting("first_mature_age") or 0.0)))

    def growth(self, n_ages: int) -> Iterator[StockTable]:
        """Weights and maturity at the mean length of each age."""
        ages, a, b = np.arange(float(n_ages)), self.parameter("wtlen_?1"), self.parameter("wtlen_?2")
        start, middle = self._lengths(ages), self._lengths(ages + 0.5)
        if start is None or middle is None or a is None or b is None or not 0.0 < b < 5.0:
            return
        curve = "from the control file's growth curve for females"
        yield self._table(Role.STOCK_WEIGHTS, weight_at_length(start, a, b), f"{curve}, at the start of the year")
        yield self._table(Role.CATCH_WEIGHTS, weight_at_length(middle, a, b), f"{curve}, at mid-year")
        if (maturity := self._maturity(ages, start)) is not None:
            yield self._table(Role.MATURITY, maturity, "from the control file, at the mean length of each age")
