"""The settings and the parts of the tables that have no effect on a simulation, so that the user can be told."""

from collections.abc import Iterator

import numpy as np

from otolith.setting_list import settings_of
from otolith.simulator.config.simulation import SimulationConfig
from otolith.simulator.setup import Setup
from otolith.words import counted, listed

DEFAULTS = {each.name: each.value for each in settings_of(SimulationConfig())}
PAIRS = ("first_length_cm", "last_length_cm", "k_per_month", "slow_down_age", "slow_down_sd", "slow_down_size")


def _unneeded(setup: Setup) -> Iterator[tuple[str, list[str]]]:
    """What makes some settings idle, and their names."""
    data, fisheries = setup.data, setup.fisheries.settings
    gears, seine = {each.gear for each in fisheries}, ["effort.seine_midpoint", "effort.seine_years"]
    if data.effort:
        names = ["effort.longline_growth", "effort.small_gear_growth", *seine, "effort.sigma"]
        yield f"{data.effort.file} gives the effort", names + ["effort.patchiness"] * data.effort.is_placed
    else:
        yield "no fishery is a longline", ["effort.longline_growth"] * ("longline" not in gears)
        yield "no fishery has small gears", ["effort.small_gear_growth"] * ("small" not in gears)
        yield "no fishery is a purse seine", seine * gears.isdisjoint({"associated", "unassociated"})
    if not data.temperature:
        yield "the temperature is synthetic", ["least_ocean_fraction"]
    elif (data.temperature.ocean_fraction == 1.0).all():
        yield f"{data.temperature.file} gives no ocean_fraction below 1", ["least_ocean_fraction"]
    if all(each.season == "none" for each in fisheries):
        yield "no fishery has a season", ["fishing.season_amplitude"]


def _idle_settings(setup: Setup) -> Iterator[str]:
    values = {each.name: each.value for each in settings_of(setup.config)}
    by_reason = {why: [name for name in names if values[name] != DEFAULTS[name]] for why, names in _unneeded(setup)}
    if not setup.config.growth.sexes_differ:
        by_reason["growth.sexes_differ is false"] = [
            f"the females' {name}"
            for name in (f"growth.{each}" for each in PAIRS)
            if values[name][1] not in (values[name][0], DEFAULTS[name][1])
        ]
    return (f"Without effect while {why}: {listed(names)}." for why, names in by_reason.items() if names)


def left_out(setup: Setup) -> Iterator[str]:
    data, config = setup.data, setup.config
    yield from _idle_settings(setup)
    if data.soi and not config.movement.soi_effect:
        yield f"{data.soi.file} is not used, since the SOI effect on movement is off."
    if table := data.temperature:
        known = np.isfinite(table.values).any(axis=(0, 1)) & (table.ocean_fraction >= config.least_ocean_fraction)
        if gaps := int(known.sum()) - setup.ocean.n_cells:
            yield f"{table.file} has gaps in the temperature of {counted(gaps, 'cell')}, and these are taken as land."
    if outside := int((setup.ocean.zone == 0).sum()):
        yield f"No zone holds {counted(outside, 'cell')} of the ocean, so the fish there are never caught."
