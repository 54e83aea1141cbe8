"""The settings that the grid's form offers to vary."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from otolith.loading import Assessment
from otolith.setting_list import settings_of
from otolith_frontend.forms import Field, Grid, Group, form_for

_KINDS = ("choice", "switch", "integer", "number", "numbers")
_NOT_OFFERED = ("diagnostics",)


class Axis(NamedTuple):
    """`present` is the value that the setting has now, in words."""

    name: str
    label: str
    kind: str
    choices: Sequence[tuple[Any, str]]
    present: str
    explanation: str


def _axis(field: Field, label: str, name: str = "", present: str | None = None) -> Axis:
    choices: Sequence[tuple[Any, str]] = [(True, "Yes"), (False, "No")] if field.kind == "switch" else field.choices
    words = dict(choices).get(field.value, "") if choices else field.text
    now = (words or "blank") if present is None else present
    return Axis(name or ".".join(field.path), label, field.kind, choices, now, field.explanation)


def _of_table(table: Grid, keys: Sequence[str], idle: set[str]) -> Iterator[Axis]:
    """Each column for all the rows at once, if a prefix of their names stands for just them; and then each cell."""
    prefix, own = table.rows[0][0].rpartition(".")[0], {key for key, *_ in table.rows}
    if len(own) > 1 and own == {key for key in keys if key.startswith(f"{prefix}.")}:
        for column in zip(*(fields for *_, fields in table.rows), strict=True):
            if live := [field for field in column if ".".join(field.path) not in idle]:
                name = ".".join((*live[0].path[:-2], prefix, live[0].path[-1]))
                present = None if len({field.text for field in live}) == 1 else "not the same for all"
                yield _axis(live[0], f"{table.title}, all: {live[0].title}", name, present)
    for _, label, fields in table.rows:
        for field in fields:
            if ".".join(field.path) not in idle:
                yield _axis(field, f"{table.title}, " * bool(table.title) + f"{label}: {field.title}")


def _of_group(group: Group, idle: set[str]) -> Iterator[Axis]:
    yield from (_axis(field, field.title) for field in group.fields if field.path[0] not in _NOT_OFFERED)
    keys = [key for table in group.grids for key, *_ in table.rows]
    for table in group.grids:
        yield from _of_table(table, keys, idle)
    for inner in group.groups:
        yield from (each._replace(label=f"{inner.title}: {each.label}") for each in _of_group(inner, idle))


def axes_for(assessment: Assessment) -> list[tuple[str, list[Axis]]]:
    """By the title of their group."""
    idle = {each.name for each in settings_of(assessment.problem.config) if each.idle}
    groups = [
        (group.title, [each for each in _of_group(group, idle) if each.kind in _KINDS])
        for group in form_for(assessment)
    ]
    return [(title, axes) for title, axes in groups if axes]
