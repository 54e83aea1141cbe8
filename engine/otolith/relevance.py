"""Overrides that pydantic accepts but that would do nothing, or something unmeant."""

from collections.abc import Iterator, Mapping
from typing import Any

from pydantic import BaseModel

from otolith.errors import InputError
from otolith.overrides import leaves
from otolith.schema import Note
from otolith.setting_list import hidden_because
from otolith.words import listed


def check_overrides(config: BaseModel, changed: Mapping[str, Any], as_given: Mapping[str, Any]) -> list[Note]:
    """Warn of each `changed` setting that the form would hide, and refuse a true or false given for a number."""
    if flags := [path for path, value in leaves(as_given) if isinstance(value, bool)]:
        values = dict(leaves(config.model_dump()))
        for path in flags:
            if not isinstance(values.get(path, True), bool):
                raise InputError("expected a number, found true or false", setting=path)
    by_reason: dict[str, list[str]] = {}
    for path, reason in _idle(config, config, changed, ""):
        by_reason.setdefault(reason, []).append(path)
    return [
        Note(kind="warning", text=f"Without effect while {why}: {listed(paths, 3)}.")
        for why, paths in by_reason.items()
    ]


def _idle(top: BaseModel, group: Any, changed: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, str]]:
    for name, given in changed.items():
        value = group[name] if isinstance(group, Mapping) else getattr(group, name, given)
        if isinstance(group, BaseModel) and (reason := hidden_because(top, group, name)):
            yield prefix + name, reason
        elif isinstance(given, Mapping) and isinstance(value, BaseModel | Mapping):
            yield from _idle(top, value, given, f"{prefix}{name}.")
