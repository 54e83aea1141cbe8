"""Growth, mortality, selectivity and effort, as the simulation will use them."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from otolith.numerics.arrays import Floats
from otolith.report import plots
from otolith.report.blocks import Figure
from otolith.simulator.biology import AGES, LENGTHS, SEXES
from otolith.simulator.config.fishing import GEARS
from otolith.simulator.run import SimulationProblem
from otolith.simulator.sampling import summed
from otolith.simulator.setup import Setup, set_up

GEAR_COLOURS = dict(zip(GEARS, (plots.GREEN, plots.ORANGE, plots.PURPLE, plots.BLUE), strict=True))


def input_figures(setup: Setup, height: int) -> list[Figure]:
    biology, fisheries, years = setup.biology, setup.fisheries, setup.config.years
    sexes = [(SEXES[sex].capitalize(), *look) for sex, look in enumerate([(plots.BLUE,), (plots.VERMILION, "dash")])]
    looks = [(name, GEAR_COLOURS[each.gear]) for name, each in zip(fisheries.names, fisheries.settings, strict=True)]
    fished = np.maximum(fisheries.effort.any(axis=0).sum(axis=0), 1)
    effort = summed(fisheries.effort.sum(axis=1), 12) / (12 * fished)
    curves: dict[str, tuple[str, str, Any, Floats, Sequence[tuple[Any, ...]]]] = {
        "growth": ("Age (months)", "Mean length (cm)", AGES, biology.mean_length, sexes),
        "natural_mortality": ("Age (months)", "M per year", AGES, -12.0 * np.log(biology.survival), sexes),
        "selectivity": ("Length (cm)", "Share selected", LENGTHS, fisheries.selectivity, looks),
        "effort": ("Year", "Relative effort in a cell", np.array(years), effort.T, looks),
    }
    return [
        Figure(
            key,
            key.replace("_", " ").capitalize() + " (synthetic)" * (key == "effort" and not setup.data.effort),
            [plots.line(x, y, *look) for y, look in zip(ys, styles, strict=True)],
            plots.layout(x_title, y_title, legend=len(styles) <= 4, height=height),
        )
        for key, (x_title, y_title, x, ys, styles) in curves.items()
    ]


def preview(problem: SimulationProblem) -> list[Figure]:
    return input_figures(set_up(problem.data, problem.config), height=200)
