"""What is refused or remarked on before a simulation is queued."""

import hashlib
from collections.abc import Iterator

import numpy as np

from otolith.comparable import fingerprint as numbers_fingerprint
from otolith.errors import InputError
from otolith.limits import Limit
from otolith.schema import Note
from otolith.simulator.biology import LENGTHS
from otolith.simulator.config.fishing import EffortSettings
from otolith.simulator.config.simulation import SimulationConfig
from otolith.simulator.data import SimulationData
from otolith.simulator.quantities import ESTIMATORS
from otolith.simulator.setup import Setup, require, set_up
from otolith.simulator.tags import monthly_releases
from otolith.simulator.working_up import gears_of
from otolith.words import counted, listed, span

# The settings that change neither the truth nor what is observed of it.
NOT_OF_THE_TRUTH = {"control_file", "title", "realisations", "assessment", "export"}
# Stored bytes for a realisation: by quarter and fishery, by quarter, and by tag. Then those of its batch's output.
BYTES_BY_STRATUM, BYTES_BY_QUARTER, BYTES_BY_TAG, BYTES_BY_YEAR, BYTES_BY_MAP_CELL = 100, 800, 1, 600, 8


def fingerprint(data: SimulationData, config: SimulationConfig) -> str:
    """The same for two simulations whose realisations are the same."""
    tables = [
        numbers_fingerprint(
            *(each for name, each in vars(table).items() if isinstance(each, np.ndarray) and name != "lines")
        )
        for table in (data.temperature, data.soi, data.effort)
        if table
    ]
    settings = config.model_dump_json(exclude=NOT_OF_THE_TRUTH, exclude_defaults=True)
    return hashlib.sha256("".join([settings, *tables]).encode()).hexdigest()[:16]


def synthetic_inputs(data: SimulationData, config: SimulationConfig) -> list[str]:
    invented = {
        "temperature": data.temperature is None,
        "SOI": data.soi is None and config.movement.soi_effect,
        "effort": data.effort is None,
        "map of effort": data.effort is not None and np.isnan(data.effort.latitude[0]),
        "tag releases": monthly_releases(config).any(),
    }
    return [name for name, is_so in invented.items() if is_so]


def _check_assessments(setup: Setup) -> None:
    config, chosen, gears = setup.config, setup.config.assessment, gears_of(setup)
    cause = f"expected the gear of a fishery in use, {listed(gears, last='or')}, found {chosen.index_gear}"
    require(chosen.index_gear in gears, cause, "assessment.index_gear")
    Limit.YEARS.check(len(setup.steps), setting="assessment.step")
    n_years = len(config.years)
    kept = (
        4 * n_years * (BYTES_BY_QUARTER + BYTES_BY_STRATUM * len(setup.fisheries.names))
        + BYTES_BY_TAG * config.tags.releases
    )
    each = n_years * (BYTES_BY_YEAR + BYTES_BY_MAP_CELL * setup.ocean.n_cells)
    Limit.RESULT_MB.check(1e-6 * (config.kept * kept + config.realisations * each), setting="realisations")


def _check_tags(setup: Setup) -> Iterator[str]:
    config, tags = setup.config, setup.config.tags
    if not tags.releases:
        return
    require(
        tags.last_year >= tags.first_year,
        f"expected {tags.first_year} or later, found {tags.last_year}",
        "tags.last_year",
    )
    require(setup.release_cells.any(), "the area of release has no ocean", "tags")
    taggable = (tags.shortest_cm <= LENGTHS) & (tags.longest_cm >= LENGTHS)
    cause = f"no fish is from {tags.shortest_cm:g} to {tags.longest_cm:g} cm long"
    require(setup.biology.length_at_age[:, :, taggable].any(), cause, "tags.longest_cm")
    if (made := int(monthly_releases(config).sum())) < tags.releases:
        years = span(config.first_year, config.last_year)
        yield f"Only {made:,} of the {tags.releases:,} tag releases fall within {years}, and the rest are not made."


def _check_estimates(data: SimulationData, config: SimulationConfig) -> Iterator[str]:
    for name, rows in data.estimates.items():
        if name.casefold() in ESTIMATORS:
            cause = f"{name!r} is the name of one of Otolith's own estimators: call the model something else"
            raise InputError(cause, rows[0].file, rows[0].line)
        for row in rows:
            if not 1 <= row.realisation <= config.realisations:
                cause = f"expected a realisation from 1 to {config.realisations}, found {row.realisation}"
                raise InputError(cause, row.file, row.line)
            if row.year is not None and row.year not in config.years:
                cause = f"expected a year in {span(config.first_year, config.last_year)}, found {row.year}"
                raise InputError(cause, row.file, row.line)
    if data.estimates and not config.export.fingerprint:
        yield (
            "Nothing shows that the outside estimates were made from the tables of these very settings and seed. "
            "To have that checked, use the simulation.json that was exported with the tables."
        )
    elif data.estimates:
        cause = (
            "the settings, the seed or the input tables are not those of the export, so the outside estimates would be "
            "scored against another truth. Use the exported files as they were"
        )
        require(config.export.fingerprint == fingerprint(data, config), cause, "export.fingerprint")


def _left_out(setup: Setup) -> Iterator[str]:
    data, config = setup.data, setup.config
    if data.soi and not config.movement.soi_effect:
        yield f"{data.soi.file} is not used, since the SOI effect on movement is off."
    if data.effort:
        still_used = {"patchiness"} if np.isnan(data.effort.latitude[0]) else set()
        if idle := [
            f"effort.{name}"
            for name, value in EffortSettings()
            if getattr(config.effort, name) != value and name not in still_used
        ]:
            yield f"Without effect while {data.effort.file} gives the effort: {listed(idle)}."
    if not data.temperature and config.least_ocean_fraction != SimulationConfig().least_ocean_fraction:
        yield "Without effect while the temperature is synthetic: least_ocean_fraction."
    if table := data.temperature:
        known = np.isfinite(table.values).any(axis=(0, 1)) & (table.ocean_fraction >= config.least_ocean_fraction)
        if gaps := int(known.sum()) - setup.ocean.n_cells:
            yield f"{table.file} has gaps in the temperature of {counted(gaps, 'cell')}, and these are taken as land."
    if outside := int((setup.ocean.zone == 0).sum()):
        yield f"No zone holds {counted(outside, 'cell')} of the ocean, so the fish there are never caught."


def check(data: SimulationData, config: SimulationConfig) -> list[Note]:
    setup = set_up(data, config)
    _check_assessments(setup)
    warnings = [*_check_tags(setup), *_check_estimates(data, config), *_left_out(setup)]
    notes = [*(Note(kind="warning", text=text) for text in warnings), *setup.fisheries.notes]
    if synthetic := synthetic_inputs(data, config):
        text = f"Synthetic, and so of no real fishery or ocean: the {listed(synthetic)}."
        notes.append(Note(kind="information", text=text))
    return notes
