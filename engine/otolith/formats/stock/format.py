"""A stock's tables, as the registry knows them: each source feeds both the VPA and the ASPM."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from pydantic import ValidationError

from otolith.aspm import config as aspm
from otolith.contract import Files, Format, Reading
from otolith.errors import InputError
from otolith.formats.stock.aspm_settings import read_aspm
from otolith.formats.stock.catches import is_wholly_aged
from otolith.formats.stock.sources import SOURCES, StockSource, claims, read_stock
from otolith.formats.stock.tables import Stock
from otolith.formats.stock.vpa_settings import read_vpa
from otolith.formats.vpa2box.inputs_writer.files import write_inputs
from otolith.formats.vpa2box.outputs.files import write_outputs
from otolith.schema import Settings
from otolith.vpa import config as vpa

IMPORTED = "imported"  # the group of settings that says how the tables become a model's data


@dataclass(frozen=True, kw_only=True)
class StockFormat(Format[Any, Any, Any]):
    """`read_with` is also given what the user has set of the group `imported`."""

    source: StockSource
    read_with: Callable[[Files, str, Any], Reading[Any]]


def preferred_model(files: Files, control: str) -> str:
    """The VPA if there are numbers at age for the whole catch, and otherwise the ASPM."""
    try:
        return "vpa" if is_wholly_aged(read_stock(files, control)) else "aspm"
    except InputError:
        return "vpa"  # either model will name the fault


def _formats(
    build: Callable[[Stock, Mapping[str, Any]], Reading[Any]], group: type[Settings], **writers: Any
) -> list[Format[Any, Any, Any]]:
    def read_with(files: Files, control: str, changed: Any = None) -> Reading[Any]:
        try:
            valid = group.model_validate(changed or {}).model_dump(exclude_unset=True)
        except ValidationError:
            valid = {}  # the fault is named when the whole config is checked
        return build(read_stock(files, control), valid)

    return [
        StockFormat(each.title, partial(claims, each), read_with, source=each, read_with=read_with, **writers)
        for each in SOURCES
    ]


VPA_FORMATS = _formats(read_vpa, vpa.ImportedSettings, write_outputs=write_outputs, write_inputs=write_inputs)
ASPM_FORMATS = _formats(read_aspm, aspm.ImportedSettings)
