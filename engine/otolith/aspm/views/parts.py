"""What several of the ASPM's views are made of."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from otolith.aspm.result import Fit, Quantity, Summary, Trajectory
from otolith.report import plots
from otolith.report.blocks import Column, Width
from otolith.report.numbers import figures
from otolith.words import listed, span

YEAR, AGE, FLEET = Column("year", "Year"), Column("age", "Age"), Column("fleet", "Fleet")
NOT_DEFINED = "not defined"


def by_year(years: Sequence[int], y_title: str, **more: Any) -> dict[str, Any]:
    return plots.layout("Year", y_title, x=plots.whole_ticks(years), **more)


def width_for(count: int) -> Width:
    return "third" if count % 3 == 0 or count > 4 else "half"


def with_band(years: Sequence[int], series: Trajectory, name: str, colour: str = plots.BLUE) -> list[plots.Trace]:
    has_band = np.isfinite(series.lower).any()
    band = [plots.band(years, series.lower, series.upper, name, colour) | {"showlegend": False}] if has_band else []
    return [*band, plots.line(years, series.value, name, colour)]


def level(years: Sequence[float], value: float | None, name: str, dash: str = "dash") -> list[plots.Trace]:
    return [] if value is None else [plots.line([years[0], years[-1]], [value] * 2, name, plots.INK, dash, 1.2)]


def value_text(value: float | None) -> str:
    return NOT_DEFINED if value is None else figures(value, 3)


def interval_text(quantity: Quantity | Summary) -> str:
    return "" if quantity.lower is None else f"{figures(quantity.lower, 3)}–{figures(quantity.upper, 3)}"


def limit_columns(interval: float) -> list[Column]:
    return [Column("lower", f"Lower {interval:g}%"), Column("upper", f"Upper {interval:g}%")]


def mix_words(fit: Fit) -> str:
    """Such as 'fleet mix of 2006–2010', or 'LL alone, as in 2010'."""
    mix = fit.fleet_mix
    years = span(mix.first_year, mix.last_year)
    if len(mix.fleets) < len(fit.fleets):
        return f"{listed(mix.fleets, most=3)} alone, as in {years}"
    return f"{'fleet mix' if len(fit.fleets) > 1 else 'selectivity'} of {years}"
