"""A run's settings as a flat list in words, for reports, comparisons and grids."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from pydantic import BaseModel

from otolith.words import spans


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


def meets(rule: Any, value: Any) -> bool:
    """`rule` is one of the conditions of `shown_if`."""
    return bool(value in rule if isinstance(rule, list) else value >= rule["min"])


def hidden_because(top: BaseModel, group: BaseModel, name: str) -> str | None:
    """Why the form would hide a field of `group`, if it would."""
    field = type(group).model_fields.get(name)
    hints: Any = (field and field.json_schema_extra) or {}
    for other, rule in hints.get("shown_if", {}).items():
        value: Any = top if other.startswith("/") else group
        for part in other.strip("/").split("/"):
            value = getattr(value, part, None)
        if value is not None and not meets(rule, value):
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


def family(row: str) -> str:
    """What the names of numbered rows share, as `f_ratio.1975` and `f_ratio.1976` do; or else the whole name."""
    prefix, _, number = row.rpartition(".")
    return f"{prefix}." if prefix and number.isdecimal() else row


def rows_text(rows: Sequence[str]) -> str:
    """Rows of one family, such as `f_ratio.1975–1998`."""
    if len(rows) == 1:
        return rows[0]
    return family(rows[0]) + spans(sorted(int(row.rpartition(".")[2]) for row in rows))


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


def point_text(values: Mapping[str, Any]) -> str:
    """Settings by their dotted names, short enough for a legend: a parameter's value goes by the parameter's name."""
    names = (
        name.removeprefix("parameters.").removesuffix(".start") if name.startswith("parameters.") else name
        for name in values
    )
    return ", ".join(f"{name} = {value_text(value)}" for name, value in zip(names, values.values(), strict=True))
