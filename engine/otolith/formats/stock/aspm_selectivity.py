"""The selectivities of a stock's ASPM: which ages of each are estimated, and what stands in for the others."""

from typing import Any

import numpy as np

from otolith.aspm.data import Biology, Selectivity
from otolith.aspm.fleets import SPARSE
from otolith.errors import InputError
from otolith.formats.stock.aspm_fleets import Fleet, numbers_at_age
from otolith.formats.stock.lookup import by_name, extent, held_until_next
from otolith.formats.stock.remarks import UNSELECTED, Remarks
from otolith.formats.stock.tables import Role, Stock, StockTable
from otolith.limits import Limit
from otolith.numerics.arrays import Floats

FEWEST_SAMPLES, MOST_ESTIMATED_AGES = 3, 12
POOLED_SHARE = 0.1  # the oldest fish, up to this share of a fleet's samples, are fitted as one group
NEAR_PEAK = 0.8


def _mean_shares(numbers: Floats) -> Floats | None:
    sampled = numbers[numbers.any(axis=1)]
    return np.asarray((sampled / sampled.sum(axis=1, keepdims=True)).mean(axis=0)) if len(sampled) else None


class Selectivities:
    """Gathers those that are `fixed`. A table of selectivity without a name serves every fleet that has none."""

    def __init__(
        self, stock: Stock, fleets: list[Fleet], years: range, ages: range, biology: Biology, remarks: Remarks
    ) -> None:
        self.years, self.ages, self.biology, self.remarks = years, ages, biology, remarks
        self.unfished = np.exp(-np.append(0.0, biology.natural_mortality[:-1].cumsum()))
        self.given, self.fixed = by_name(stock, Role.SELECTIVITY), dict[str, Selectivity]()
        if shared := self.given.pop("", None):
            self.given = {fleet.name: shared for fleet in fleets} | self.given
        sampled = by_name(stock, Role.AGE_COMPOSITION) | {fleet.name: fleet.ages for fleet in fleets if fleet.ages}
        self.limbs = {name: limb for name, table in sampled.items() if (limb := self._rising_limb(table)) is not None}
        aged = [fleet for fleet in fleets if fleet.name in self.limbs]
        self.main = max(aged, key=self._rough_tonnes).name if aged else None

    def _rough_tonnes(self, fleet: Fleet) -> float:
        per_fish = np.average(self.biology.weight_mid, weights=self.limbs[fleet.name] * self.unfished + 1e-300)
        return float(fleet.catch.sum() * (per_fish if fleet.in_numbers else 1.0))

    def _rising_limb(self, table: StockTable) -> Floats | None:
        """Each age's share of the samples over its share of an unfished stock, up to the peak; flat from there on.

        The last age sampled may be a plus group, so it cannot be the peak.
        """
        years = extent(table.years or (0,), Limit.YEARS)
        if not table.ages or (shares := _mean_shares(numbers_at_age(table, years, self.ages))) is None:
            return None
        relative = shares / np.maximum(self.unfished, 1e-100)
        below_last = relative[: max(min(table.ages[-1], self.ages[-1]) - self.ages[0], 1)]
        peak = int(np.argmax(below_last >= NEAR_PEAK * below_last.max()))
        return np.where(np.arange(len(self.ages)) < peak, relative / (relative[peak] or 1.0), 1.0)

    def knows(self, name: str) -> bool:
        return name in self.given or name in self.limbs

    def estimated(self, fleet: Fleet, numbers: Floats) -> dict[str, Any] | None:
        """The fleet's settings, if it has ages enough.

        The largest fleet's has a plateau: were all free to fall with age, old fish could be hidden instead of dead.
        """
        numbers = numbers[numbers.any(axis=1) & (fleet.catch > 0)]
        if fleet.name in self.given or len(numbers) < FEWEST_SAMPLES or (shares := _mean_shares(numbers)) is None:
            return None
        minus, older = int(np.argmax(shares.cumsum() >= SPARSE)), shares[::-1].cumsum()[::-1]
        plus = int(np.clip(np.flatnonzero(older >= POOLED_SHARE)[-1] + 1, minus + 1, minus + MOST_ESTIMATED_AGES))
        plus = min(plus, int(np.flatnonzero(shares)[-1]))
        settings = {"selectivity": "estimated", "minus_age": self.ages[minus], "plus_age": self.ages[plus]}
        if fleet.name != self.main:
            return settings
        peak = int(np.argmax(self.limbs[fleet.name] == 1.0))
        return settings | {"plateau_age": self.ages[int(np.clip(peak + 1, minus, plus))]}

    def _from_table(self, table: StockTable) -> Selectivity:
        years = table.years or self.years[:1]
        values = held_until_next(table, years, self.ages)
        if not values.any(axis=1).all():
            raise InputError(f"expected the {table.label} to be above 0 at some age, found it 0 at all", *table.place)
        return Selectivity(np.array(years, dtype=np.int64), values / values.max(axis=1, keepdims=True))

    def _stand_in(self, name: str) -> Floats:
        if name in self.limbs:
            done = " are not fitted. They set the selectivity, which rises to a plateau."
            self.remarks.of_each("information", "The ages of", name, done)
            return self.limbs[name]
        like = f"rises as the ages of {self.main} show" if self.main else "is taken to be the maturity"
        self.remarks.of_each("warning", UNSELECTED, name, f", so the selectivity {like}.")
        return self.limbs[self.main] if self.main else self.biology.maturity / self.biology.maturity.max()

    def fix(self, name: str) -> Floats:
        """Returns the numbers at age that it would take of an unfished stock."""
        if name in self.given:
            self.fixed[name] = self._from_table(self.given[name])
        else:
            self.fixed[name] = Selectivity(np.array(self.years[:1]), self._stand_in(name)[np.newaxis])
        return np.asarray(self.fixed[name].values[-1] * self.unfished)
