"""What is refused or remarked on before a simulation is queued."""

import hashlib
from collections.abc import Iterator

import numpy as np

from otolith.comparable import fingerprint as numbers_fingerprint
from otolith.errors import InputError
from otolith.limits import Limit
from otolith.schema import Note
from otolith.simulator.biology import LENGTHS
from otolith.simulator.config.simulation import SimulationConfig
from otolith.simulator.data import SimulationData
from otolith.simulator.left_out import left_out
from otolith.simulator.quantities import ESTIMATORS, QUANTITIES
from otolith.simulator.setup import Setup, require, set_up
from otolith.simulator.tags import monthly_releases
from otolith.simulator.working_up import gears_of
from otolith.words import listed, span

# The settings that change neither the truth nor what is observed of it.
NOT_OF_THE_TRUTH = {"control_file", "title", "realisations", "assessment", "export"}
# Stored bytes for a realisation: by quarter and fishery, by quarter, and by tag. Then those of its batch's output.
BYTES_BY_STRATUM, BYTES_BY_QUARTER, BYTES_BY_TAG, BYTES_BY_YEAR, BYTES_BY_MAP_CELL = 100, 800, 1, 600, 8


def fingerprint(data: SimulationData, config: SimulationConfig) -> str:
    """The same for two simulations whose realisations are the same."""
    tables = [
        numbers_fingerprint(value) if isinstance(value, np.ndarray) else repr(value)
        for table in (data.temperature, data.soi, data.effort)
        if table
        for name, value in vars(table).items()
        if name not in ("file", "lines")
    ]
    settings = config.model_dump_json(exclude=NOT_OF_THE_TRUTH, exclude_defaults=True)
    return hashlib.sha256("".join([settings, *tables]).encode()).hexdigest()[:16]


def synthetic_inputs(data: SimulationData, config: SimulationConfig) -> list[str]:
    invented = {
        "temperature": data.temperature is None,
        "SOI": data.soi is None and config.movement.soi_effect,
        "effort": data.effort is None,
        "map of effort": data.effort is not None and not data.effort.is_placed,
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
        status = {row.quantity for row in rows if QUANTITIES[row.quantity].scored == "last"}
        if early := sorted(status - {row.quantity for row in rows if row.year == config.last_year}):
            yield f"{name} has no {listed(early, last='or')} for {config.last_year}, the year whose status is scored."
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


def check(data: SimulationData, config: SimulationConfig) -> list[Note]:
    setup = set_up(data, config)
    _check_assessments(setup)
    warnings = [*_check_tags(setup), *_check_estimates(data, config), *left_out(setup)]
    notes = [*(Note(kind="warning", text=text) for text in warnings), *setup.fisheries.notes]
    if synthetic := synthetic_inputs(data, config):
        text = f"Synthetic, and so of no real fishery or ocean: the {listed(synthetic)}."
        notes.append(Note(kind="information", text=text))
    return notes
