"""Words and numbers that the views of a result share."""

import math
from collections.abc import Callable, Sequence
from itertools import cycle
from typing import Any

from otolith.numerics.arrays import Floats
from otolith.projection.result import ProjectionResult, StockStatus, Summary
from otolith.report import plots
from otolith.report.blocks import Cell, Column
from otolith.report.kobe_advice import scenario_colour
from otolith.report.numbers import figures

NOT_DEFINED = "not defined"
_OTHER_COLOURS = (plots.INK, plots.PURPLE, plots.SKY, plots.GREY, plots.VERMILION)


def number(value: float, written: Callable[[float], str] = figures) -> str:
    return written(value) if math.isfinite(value) else NOT_DEFINED


def interval(
    result: ProjectionResult, summary: Summary, index: Any = (), written: Callable[[float], str] = figures
) -> str:
    """Such as '0.21 to 0.34'; empty if the replicates all agree or there are none, or nothing is known."""
    lower, upper = float(summary.lower[index]), float(summary.upper[index])
    if not result.used or not math.isfinite(lower) or math.isclose(lower, upper):
        return ""
    return f"{written(lower)} to {written(upper) if math.isfinite(upper) else 'no limit'}"


def estimate_cell(value: float) -> Cell:
    return float(value) if math.isfinite(value) else NOT_DEFINED


def spread_cells(result: ProjectionResult, summary: Summary, index: Any = ()) -> list[Cell]:
    """The estimate, and the ends of its interval if there are replicates."""
    ends: list[Cell] = [float(summary.lower[index]), float(summary.upper[index])]
    return [estimate_cell(summary.estimate[index]), *ends * bool(result.used)]


def spread_columns(result: ProjectionResult, name: str = "estimate", title: str = "Estimate") -> list[Column]:
    prefix = "" if name == "estimate" else f"{name}_"
    ends = [Column(f"{prefix}lower", f"{result.interval:g}% from"), Column(f"{prefix}upper", "to")]
    return [Column(name, title), *ends * bool(result.used)]


def scenario_styles(tacs: Sequence[Floats]) -> list[tuple[str, str]]:
    """A colour and a dash for each scenario: TACs run from blue to red as they rise, and the others are dashed."""
    ranked = sorted((number for number, each in enumerate(tacs) if each[-1] >= 0.0), key=lambda each: tacs[each][-1])
    styles = {number: (scenario_colour(rank, len(ranked)), "solid") for rank, number in enumerate(ranked)}
    others = cycle((colour, dash) for dash in ("dash", "dot") for colour in _OTHER_COLOURS)
    return [styles.get(number) or next(others) for number in range(len(tacs))]


def of_stock(result: ProjectionResult, stock: StockStatus) -> tuple[str, str]:
    """What is added to a block's key and to its title, if there are two stocks."""
    position = [each is stock for each in result.stocks].index(True)
    return (f"_{position + 1}", f", {stock.name}") if len(result.stocks) > 1 else ("", "")


def of_group(result: ProjectionResult, group: int) -> tuple[str, str]:
    return (f"_{group + 1}", f", {result.groups[group]}") if len(result.groups) > 1 else ("", "")


def has_status(stock: StockStatus) -> bool:
    """Whether the point estimate has a benchmark to be compared with."""
    return bool(stock.kobe.ssb_ratio[-1] > 0.0)
