"""Words and numbers that the views of a result share."""

import math
from collections.abc import Callable
from typing import Any

from otolith.projection.result import ProjectionResult, StockStatus, Summary
from otolith.report.numbers import figures

NOT_DEFINED = "not defined"


def number(value: float, written: Callable[[float], str] = figures) -> str:
    return written(value) if math.isfinite(value) else NOT_DEFINED


def interval(
    result: ProjectionResult, summary: Summary, index: Any = (), written: Callable[[float], str] = figures
) -> str:
    """Such as '0.21 to 0.34'; empty if there are no replicates, or nothing is known."""
    lower, upper = float(summary.lower[index]), float(summary.upper[index])
    if not result.used or not math.isfinite(lower):
        return ""
    return f"{written(lower)} to {written(upper) if math.isfinite(upper) else 'no limit'}"


def of_stock(result: ProjectionResult, stock: StockStatus) -> tuple[str, str]:
    """What is added to a block's key and to its title, if there are two stocks."""
    position = [each is stock for each in result.stocks].index(True)
    return (f"_{position + 1}", f", {stock.name}") if len(result.stocks) > 1 else ("", "")


def of_group(result: ProjectionResult, group: int) -> tuple[str, str]:
    return (f"_{group + 1}", f", {result.groups[group]}") if len(result.groups) > 1 else ("", "")


def has_status(stock: StockStatus) -> bool:
    """Whether the point estimate has a benchmark to be compared with."""
    return bool(stock.kobe.ssb_ratio[-1] > 0.0)
