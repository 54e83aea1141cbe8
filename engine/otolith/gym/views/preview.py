"""Growth, maturity, selectivity and the seasons, as the model will use them."""

from typing import Any

import numpy as np

from otolith.contract import Problem
from otolith.gym.config.assessment import GymConfig
from otolith.gym.config.values import Ogive
from otolith.gym.kernels.inputs import by_length
from otolith.gym.setup import Setup, at_age, set_up
from otolith.gym.views.wording import with_unit
from otolith.numerics.arrays import Floats
from otolith.report import plots
from otolith.report.blocks import Figure

MOST_POINTS = 1500


def _along_life(setup: Setup, values: Floats) -> Floats:
    """A table by [node, age] as one curve, thinned for drawing."""
    return values[:-1].T.ravel()[:: 1 + setup.tables.length.size // MOST_POINTS]


def _ogive_traces(setup: Setup, ogive: Ogive, curve: Floats, name: str, **style: Any) -> list[plots.Trace]:
    """At the middle of the midpoint's range, with a band to its ends."""
    ages, ends = setup.ages + setup.grid.times[:, None], ogive.midpoint or [0.0]
    low, middle, high = (
        _along_life(setup, at_age(ogive.by_age, ages) * by_length(setup.tables.length, curve, midpoint))
        for midpoint in (ends[0], (ends[0] + ends[-1]) / 2, ends[-1])
    )
    x = _along_life(setup, ages)
    band = plots.band(x, low, high, name, style["colour"]) | {"showlegend": False}
    return [band] * bool((low != high).any()) + [plots.line(x, middle, name, **style)]


def _season_traces(setup: Setup) -> list[plots.Trace]:
    config, months = setup.config, 12 * setup.grid.times
    natural = setup.grid.season(config.mortality.season, config.mortality.season_scaling, "mortality.season")
    top, spawning = 1.1 * max(natural.max(), setup.gears[0].effort.max()), months[setup.tables.spawning_window > 0]
    ends = spawning[0] - 0.02, spawning[-1] + 0.02
    traces = [plots.band(ends, [0, 0], [top, top], "Spawning", plots.GREEN, 0.3)]
    traces.append(plots.line(months, setup.gears[0].effort, "Effort", plots.VERMILION))
    return traces + [plots.line(months, natural, "M", plots.INK, "dot")] * bool(config.mortality.season)


def biology_figures(setup: Setup, height: int) -> list[Figure]:
    config, tables = setup.config, setup.tables
    ages = _along_life(setup, setup.ages + setup.grid.times[:, None])
    maturity = _ogive_traces(setup, config.maturity, tables.maturity_curve, "Mature", colour=plots.GREEN)
    selectivity = _ogive_traces(setup, config.fishery, tables.gear_curves[0], "Now", colour=plots.VERMILION)
    for gear, curve in zip(setup.gears, tables.gear_curves, strict=True):
        if gear.selectivity is not config.fishery:
            selectivity[:0] = _ogive_traces(setup, gear.selectivity, curve, gear.name, colour=plots.GREY, width=1.2)

    def figure(key: str, traces: list[plots.Trace], y_title: str, x_title: str = "Age (years)", **more: Any) -> Figure:
        layout = plots.layout(x_title, y_title, legend=key == "seasons", height=height, **more)
        return Figure(key, key.capitalize(), traces, layout)

    growth = [plots.line(ages, _along_life(setup, tables.length), "Length")]
    months = {"tickvals": np.arange(0, 13, 3).tolist()}
    return [
        figure("growth", growth, with_unit("Length", config.units.length)),
        figure("maturity", maturity, "Share mature"),
        figure("selectivity", selectivity, "Share selected"),
        figure("seasons", _season_traces(setup), "Relative rate", f"Months from {config.time.year_start}", x=months),
    ]


def preview(problem: Problem[None, GymConfig]) -> list[Figure]:
    return biology_figures(set_up(problem.config), height=200)
