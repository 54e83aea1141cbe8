"""Growth, mortality, selectivity and effort, as the simulation will use them."""

import numpy as np
from numpy.typing import ArrayLike

from otolith.numerics.arrays import Floats
from otolith.report import plots
from otolith.report.blocks import Figure
from otolith.simulator.biology import AGES, LENGTHS
from otolith.simulator.config.fishing import GEARS
from otolith.simulator.run import SimulationProblem
from otolith.simulator.sampling import summed
from otolith.simulator.setup import Setup, set_up
from otolith.simulator.views.wording import GEAR_COLOURS

LEGEND_FITS_FROM = 250


def _by_sex(at_age: Floats) -> list[plots.Trace]:
    return [plots.line(AGES, at_age[0], "Males"), plots.line(AGES, at_age[1], "Females", plots.VERMILION, "dash")]


def _by_fishery(setup: Setup, x: ArrayLike, curves: Floats) -> list[plots.Trace]:
    """The legend names each gear once."""
    gears = [fishery.gear for fishery in setup.fisheries.settings]
    return [
        plots.line(x, y, GEARS[gear], GEAR_COLOURS[gear], width=1.8, legendgroup=gear, text=plots.plain(name))
        | {"showlegend": gears.index(gear) == number}
        for number, (name, gear, y) in enumerate(zip(setup.fisheries.names, gears, curves, strict=True))
    ]


def input_figures(setup: Setup, height: int) -> list[Figure]:
    biology, fisheries = setup.biology, setup.fisheries
    effort = summed(fisheries.effort.sum(axis=1), 12) / (12 * fisheries.areas)

    def figure(key: str, title: str, traces: list[plots.Trace], x_title: str, y_title: str) -> Figure:
        legend = len(traces) <= 2 or height >= LEGEND_FITS_FROM
        return Figure(key, title, traces, plots.layout(x_title, y_title, legend=legend, height=height))

    m, label = -12.0 * np.log(biology.survival), " (synthetic)" * (not setup.data.effort)
    return [
        figure("growth", "Growth", _by_sex(biology.mean_length), "Age (months)", "Mean length (cm)"),
        figure("mortality", "Natural mortality", _by_sex(m), "Age (months)", "M per year"),
        figure(
            "selectivity",
            "Selectivity",
            _by_fishery(setup, LENGTHS, fisheries.selectivity),
            "Length (cm)",
            "Share selected",
        ),
        figure("effort", f"Effort{label}", _by_fishery(setup, setup.config.years, effort.T), "Year", "Relative effort"),
    ]


def preview(problem: SimulationProblem) -> list[Figure]:
    return input_figures(set_up(problem.data, problem.config), height=200)
