"""A JSON file that holds `"model": "simulation"` and the settings, and the tables beside it."""

import posixpath
from typing import Any

import numpy as np

from otolith.contract import Files, Place, Problem, Reading, TableSummary
from otolith.formats.aspm_tables.layouts import ENDINGS
from otolith.formats.delimited import DelimitedTable
from otolith.formats.json_settings import holds_settings, read_settings, settings_file
from otolith.formats.simulation_files.layouts import LAYOUTS, beside, find_tables, has_header
from otolith.formats.simulation_files.tables import read_effort, read_estimates, read_soi, read_temperature
from otolith.numerics.arrays import Floats
from otolith.simulator.checks import fingerprint
from otolith.simulator.config.simulation import SimulationConfig
from otolith.simulator.data import SimulationData

MODEL = "simulation"


def is_control(files: Files, name: str) -> bool:
    """The settings; or, in a folder without any, a table of temperature, which then gets the basic scenario."""
    if holds_settings(files, name, MODEL):
        return True
    is_temperature = name.casefold().endswith(ENDINGS) and has_header(files, name, "sst")
    return is_temperature and not any(holds_settings(files, each, MODEL) for each in beside(files, name))


def _settings(files: Files, control: str) -> tuple[dict[str, Any], dict[str, Place]]:
    settings, origins = read_settings(files, control, MODEL) if holds_settings(files, control, MODEL) else ({}, {})
    settings.setdefault("title", "Yellowfin operating model")
    # Overrides are laid over what is read, so the default fishery must be there for one to change a part of it.
    settings.setdefault("fisheries", {name: {} for name in SimulationConfig().fisheries})
    return settings, origins


def _summary(kind: str, table: DelimitedTable, values: Floats) -> TableSummary:
    years = [row.whole("year") for row in table.rows if not row.is_missing("year")]
    extent = (min(years), max(years)) if years else None
    return TableSummary(file=table.name, kind=kind, years=extent, ages=None, total=values[values > 0.0].sum())


def read(files: Files, control: str) -> Reading[SimulationData]:
    settings, origins = _settings(files, control)
    tables = {
        kind: [DelimitedTable(name, files[name], LAYOUTS[kind]) for name in names]
        for kind, names in find_tables(files, control).items()
    }
    inputs = [*tables["sst"], *tables["soi"], *tables["effort"]]
    data = SimulationData(
        temperature=next(map(read_temperature, tables["sst"]), None),
        soi=next(map(read_soi, tables["soi"]), None),
        effort=next(map(read_effort, tables["effort"]), None),
        estimates=read_estimates(tables["estimates"]),
        files={posixpath.basename(table.name): files[table.name] for table in inputs},
    )
    values = {each.file: each.values for each in (data.temperature, data.soi, data.effort) if each}
    for table in tables["estimates"]:
        values[table.name] = np.array(
            [row.value for rows in data.estimates.values() for row in rows if row.file == table.name]
        )
    return Reading(
        data=data,
        settings=settings,
        origins=origins,
        files=list(dict.fromkeys([control, *values])),
        tables=[_summary(kind, table, values[table.name]) for kind, some in tables.items() for table in some],
        notes=[note for table in (*inputs, *tables["estimates"]) for note in table.notes],
    )


def write_inputs(problem: Problem[SimulationData, SimulationConfig]) -> dict[str, bytes]:
    """Every setting, with the fingerprint that ties outside estimates to this truth, and the input tables."""
    settings = problem.config.model_dump(mode="json", exclude={"control_file"})
    settings["export"]["fingerprint"] = fingerprint(problem.data, problem.config)
    return {"simulation.json": settings_file(MODEL, settings), **problem.data.files}
