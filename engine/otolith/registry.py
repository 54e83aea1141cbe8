"""The models that Otolith offers, and the formats that feed each."""

from typing import Any

from otolith.aspm.model import ASPM
from otolith.contract import FollowUp, Format, Model
from otolith.errors import InputError
from otolith.formats.aspm_tables.format import FORMATS as ASPM_FORMATS
from otolith.formats.gym_files.format import FORMATS as GYM_FORMATS
from otolith.formats.pro2box.format import FORMATS as PROJECTION_FORMATS
from otolith.formats.simulation_files.format import SIMULATION_FILES
from otolith.formats.stock import format as stock
from otolith.formats.text import printable
from otolith.formats.vpa2box.format import VPA2BOX
from otolith.gym.model import GYM
from otolith.projection.model import PROJECTION
from otolith.simulator.model import SIMULATION
from otolith.vpa.model import VPA
from otolith.words import listed

_ENTRIES: list[tuple[Model[Any, Any, Any], list[Format[Any, Any, Any]]]] = [
    (VPA, [VPA2BOX, *stock.VPA_FORMATS]),
    (PROJECTION, PROJECTION_FORMATS),
    (ASPM, [*ASPM_FORMATS, *stock.ASPM_FORMATS]),
    (GYM, GYM_FORMATS),
    (SIMULATION, [SIMULATION_FILES]),
]
MODELS = {model.name: model for model, _ in _ENTRIES}
FORMATS = {model.name: formats for model, formats in _ENTRIES}


def model_named(name: str) -> Model[Any, Any, Any]:
    if name not in MODELS:
        raise InputError(f"the model {printable(name, 40)!r} is not available; expected {listed(MODELS, last='or')}")
    return MODELS[name]


def offers_diagnostics(model: str) -> bool:
    return "diagnostics" in model_named(model).config_type.model_fields


def follow_ups(source_model: str) -> dict[str, FollowUp]:
    """The models that can start from a finished run of `source_model`."""
    ways = ((name, each.follow_up) for name, formats in FORMATS.items() for each in formats)
    return {name: way for name, way in ways if way and way.source_model == source_model}


def follow_up_named(source_model: str, model: str) -> FollowUp:
    if model not in follow_ups(source_model):
        raise InputError(f"a run of {model_named(model).name} cannot start from one of {source_model}")
    return follow_ups(source_model)[model]
