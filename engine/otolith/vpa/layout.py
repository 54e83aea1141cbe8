"""Which parameters a VPA has, in which order, and what they are called."""

from typing import NamedTuple

from otolith.vpa.data import VpaData
from otolith.vpa.options import TAG_BLOCKS, Block

STOCK_RECRUIT_ROWS = ("asymptote", "half_saturation", "spare", "correlation", "sigma")
BLOCK_TITLES = {
    Block.TERMINAL: "Last year",
    Block.F_RATIO: "F-ratio",
    Block.NATURAL_MORTALITY: "M",
    Block.TRANSFER: "Transfer",
    Block.STOCK_RECRUIT: "Stock-recruit",
    Block.VARIANCE: "Variance parameter",
    Block.CATCHABILITY: "Catchability",
    Block.TAG_SURVIVAL: "Survival after tagging",
    Block.TAG_LOSS: "Tag loss rate",
    Block.TAG_REPORTING: "Reporting rate",
    Block.TAG_MIXING: "Tag mixing factor",
}


class Row(NamedTuple):
    """A parameter's place. `zone` counts from 0; `index` is an index's number; `first` opens a series of rows."""

    name: str
    label: str
    block: Block
    zone: int
    first: bool
    index: int | None = None  # type: ignore[assignment]
    year: int | None = None


def parameter_rows(data: VpaData, *, terminal_n: bool, with_catchability: bool) -> list[Row]:
    """Every parameter, fixed ones too. The tag parameters come last, if there are tags."""
    rows: list[Row] = []
    for zone in range(len(data.zones)):
        rows += _zone_rows(data, zone, terminal_n, with_catchability)
    for block, size in zip(TAG_BLOCKS, _tag_block_sizes(data), strict=True):
        rows += [Row(f"{block}.{n}", f"{BLOCK_TITLES[block]} {n}", block, 0, n == 1) for n in range(1, size + 1)]
    return rows


def _zone_rows(data: VpaData, zone: int, terminal_n: bool, with_catchability: bool) -> list[Row]:
    rows: list[Row] = []
    prefix, suffix = data.prefix(zone), f" in zone {zone + 1}" if len(data.zones) > 1 else ""

    def add(
        block: Block, key: object, label: str, first: bool, index: int | None = None, year: int | None = None
    ) -> None:
        rows.append(Row(f"{prefix}{block}.{key}", label + suffix, block, zone, first, index, year))

    for age in data.ages[:-1]:
        add(
            Block.TERMINAL,
            age,
            f"{'Survivors of' if terminal_n else 'Last-year F at'} age {age}",
            age == data.first_age,
        )
    for year in data.years:
        add(Block.F_RATIO, year, f"F-ratio of {year}", year == data.first_year, year=year)
    for block in (Block.NATURAL_MORTALITY, Block.TRANSFER):
        for age in data.ages:
            add(block, age, f"{BLOCK_TITLES[block]} at age {age}", age == data.first_age)
    for key in STOCK_RECRUIT_ROWS:
        add(Block.STOCK_RECRUIT, key, f"Stock-recruit {key.replace('_', '-')}", key == STOCK_RECRUIT_ROWS[0])
    numbers = range(1, len(data.zones[zone].indices) + 1)
    for n in numbers:
        add(Block.VARIANCE, n, f"Variance parameter of index {n}", n == 1, n)
    for n in numbers if with_catchability else ():
        for year in data.years:
            add(
                Block.CATCHABILITY,
                f"{n}.{year}",
                f"Catchability of index {n} in {year}",
                year == data.first_year,
                n,
                year,
            )
    return rows


def _tag_block_sizes(data: VpaData) -> list[int]:
    maps = [(cohort.survival, cohort.loss, max(cohort.reporting), max(cohort.mixing)) for cohort in data.tags]
    return [max((entries[block] for entries in maps), default=0) for block in range(len(TAG_BLOCKS))]
