"""The models that Otolith offers, and the formats that feed each."""

from typing import Any

from otolith.contract import Format, Model
from otolith.errors import InputError
from otolith.formats.text import printable
from otolith.formats.vpa2box.format import VPA2BOX
from otolith.vpa.model import VPA
from otolith.words import listed

_ENTRIES: list[tuple[Model[Any, Any, Any], list[Format[Any, Any, Any]]]] = [
    (VPA, [VPA2BOX]),
]
MODELS = {model.name: model for model, _ in _ENTRIES}
FORMATS = {model.name: formats for model, formats in _ENTRIES}


def model_named(name: str) -> Model[Any, Any, Any]:
    if name not in MODELS:
        raise InputError(f"the model {printable(name, 40)!r} is not available; expected {listed(MODELS, last='or')}")
    return MODELS[name]
