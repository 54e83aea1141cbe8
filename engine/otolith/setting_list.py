"""A run's settings as a flat list in words, for reports, comparisons and grids."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from pydantic import BaseModel


class Setting(NamedTuple):
    """`titles` runs from the outermost group inwards. `idle` says why it has no effect, if it has none."""

    path: tuple[str, ...]
    titles: tuple[str, ...]
    value: Any
    idle: str | None
    in_row: bool = False  # of a table of settings, such as the indices

    @property
    def name(self) -> str:
        return ".".join(self.path)

    @property
    def label(self) -> str:
        return ": ".join(self.titles)


def hidden_because(top: BaseModel, group: BaseModel, name: str) -> str | None:
    """Why the form would hide a field of `group`, if it would."""
    field = type(group).model_fields.get(name)
    hints: Any = (field and field.json_schema_extra) or {}
    for other, rule in hints.get("shown_if", {}).items():
        value: Any = top if other.startswith("/") else group
        for part in other.strip("/").split("/"):
            value = getattr(value, part, None)
        if value is not None and not (value in rule if isinstance(rule, list) else value >= rule["min"]):
            return f"{other.strip('/').replace('/', '.')} is {str(value).lower()}"
    return None


def _within(top: BaseModel, group: Any, outer: Setting) -> Iterator[Setting]:
    is_table = isinstance(group, Mapping)
    for name, value in group.items() if is_table else group:
        title = name if is_table else type(group).model_fields[name].title or name
        idle = outer.idle or (None if is_table else hidden_because(top, group, name))
        setting = Setting(
            (*outer.path, name), (*outer.titles, title), outer.value[name], idle, outer.in_row or is_table
        )
        if isinstance(value, BaseModel | Mapping):
            yield from _within(top, value, setting)
        else:
            yield setting


def settings_of(config: BaseModel) -> list[Setting]:
    """Every setting but the groups, with its value as in JSON."""
    return list(_within(config, config, Setting((), (), config.model_dump(mode="json"), None)))


def value_text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Mapping):
        return ", ".join(f"{name} {value_text(each)}" for name, each in value.items())
    if isinstance(value, list):
        between = "; " if any(isinstance(each, list | Mapping) for each in value) else ", "
        return between.join(map(value_text, value)) or "none"
    if isinstance(value, float):
        return f"{value:.12g}"
    return "none" if value in (None, "") else " / ".join(str(value).splitlines())
