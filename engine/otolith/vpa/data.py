"""A VPA's data as they were given. Arrays run [year, age] to the oldest age, with NaN where nothing was given."""

from dataclasses import dataclass
from typing import Literal

from otolith.numerics.arrays import Floats


@dataclass(frozen=True)
class Growth:
    """The curve behind an index of mean size. The offset is subtracted from the age class to give the true age."""

    curve: Literal["richards", "gompertz"]
    asymptote: float
    k: float
    t0: float
    shape: float
    weight_coefficient: float
    weight_exponent: float
    offset_months: float


@dataclass(frozen=True)
class IndexData:
    """`spreads` are CVs if positive and standard deviations if negative.

    `selection` holds vulnerabilities, catch shares or partial catches, as the index's settings say.
    """

    values: Floats
    spreads: Floats
    selection: Floats
    weights: Floats
    growth: Growth | None = None
    survey: str = ""  # shared by the indices that are the ages of one survey


@dataclass(frozen=True)
class YearlyBiology:
    """M is the parameter of its age times `m_pattern`. Only for data whose oldest age is the plus age, unexpanded."""

    m_pattern: Floats
    maturity: Floats
    f_before_spawning: Floats
    m_before_spawning: Floats
    catch_weights: Floats


@dataclass(frozen=True)
class ZoneData:
    """A negative `spawning_month` means the average over the year. `maturity` runs to the expanded plus age.

    Where the biology is given `by_year`, those two are only the nearest that VPA-2BOX's files can hold.
    """

    name: str
    spawning_month: float
    maturity: Floats
    catch: Floats
    spawning_weights: Floats
    indices: tuple[IndexData, ...]
    by_year: YearlyBiology | None = None


@dataclass(frozen=True)
class TagCohort:
    """Tags released together. Zones and stocks count from 1, and stock 0 is unknown; months are months elapsed.

    `recaptures` is [zone, model year] and `found_at_end` is [zone]; a negative count was not looked for.
    The last four fields number the cohort's parameters, from 1, within their blocks.
    """

    number: int
    zone: int
    stock: int
    release_year: int
    release_month: float
    end_year: int
    end_month: float
    age: int
    releases: float
    spread: float
    recaptures: Floats
    found_at_end: Floats
    survival: int
    loss: int
    reporting: tuple[int, int, int]  # at the end, in zone 1, in zone 2
    mixing: tuple[int, int]  # in the first and the second calendar year


@dataclass(frozen=True)
class VpaData:
    first_year: int
    last_year: int
    first_age: int
    oldest_age: int
    plus_age: int
    expanded_age: int
    zones: tuple[ZoneData, ...]
    tags: tuple[TagCohort, ...] = ()

    @property
    def years(self) -> range:
        return range(self.first_year, self.last_year + 1)

    @property
    def ages(self) -> range:
        return range(self.first_age, self.plus_age + 1)

    @property
    def zone_names(self) -> list[str]:
        """Their titles, unless those do not tell two zones apart."""
        names = [zone.name for zone in self.zones]
        are_clear = len(names) == 1 or len(set(names) - {""}) == len(names)
        return names if are_clear else [f"Zone {number}" for number in range(1, len(names) + 1)]

    def prefix(self, zone: int) -> str:
        """What the names of a zone's indices and parameters start with. `zone` counts from 0."""
        return f"zone{zone + 1}." if len(self.zones) > 1 else ""

    def index_key(self, zone: int, number: int) -> str:
        return f"{self.prefix(zone)}{number}"
