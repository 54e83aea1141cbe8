"""From a dataset and the user's settings to an assessment that is ready to run."""

import contextlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from pydantic import ValidationError

from otolith.contract import Files, Format, Model, Problem, Reading
from otolith.errors import InputError
from otolith.formats.datasets import is_zip
from otolith.formats.names import looks_like_backup
from otolith.formats.text import printable
from otolith.overrides import changes, leaves, merge
from otolith.registry import FORMATS, model_named
from otolith.schema import ModelConfig, Note
from otolith.words import listed


class ControlFile(NamedTuple):
    """A file from which a run can start."""

    name: str
    model: str
    format: Format[Any, Any, Any]


@dataclass(frozen=True)
class Assessment:
    """A model with its data and settings, checked and ready to run. `files` is the whole dataset."""

    files: Files
    model: Model[Any, Any, Any]
    format: Format[Any, Any, Any]
    reading: Reading[Any]
    problem: Problem[Any, Any]

    @property
    def config(self) -> dict[str, Any]:
        """Every setting, as JSON."""
        config: dict[str, Any] = self.problem.config.model_dump(mode="json")
        return config

    @property
    def changed_settings(self) -> dict[str, Any]:
        """The settings that differ from what the files say, laid out as overrides."""
        from_files = self.reading.settings | {"control_file": self.problem.config.control_file}
        with contextlib.suppress(ValidationError):
            from_files = self.model.config_type.model_validate(from_files).model_dump(mode="json")
        return changes(from_files, self.config)


def control_files(files: Files, model: str | None = None, among: Sequence[str] | None = None) -> list[ControlFile]:
    """The control files of one model or of any, in the dataset or `among` some of its files. Backups come last."""
    among = sorted(files) if among is None else among
    if model is not None:
        model_named(model)
    found = [
        ControlFile(name, model_name, file_format)
        for model_name, formats in FORMATS.items()
        if model in (None, model_name)
        for file_format in formats
        for name in among
        if file_format.is_control(files, name)
    ]
    if not found:
        kinds = listed(
            (each.title for name, formats in FORMATS.items() if model in (None, name) for each in formats), last="or"
        )
        advice = ". A zip must be uploaded on its own" if any(map(is_zip, among)) else ""
        raise InputError(f"expected a control file of {kinds}, found none among {listed(among)}{advice}")
    return sorted(found, key=lambda control: (looks_like_backup(control.name), control.name))


def load(files: Files, model: str | None = None, overrides: Mapping[str, Any] | None = None) -> Assessment:
    """`overrides` may name the `control_file`. It must if several could be run, backups aside."""
    overrides = overrides or {}
    candidates = control_files(files, model)
    if wanted := overrides.get("control_file"):
        for control in candidates:
            if control.name == wanted:
                return load_control(files, control, overrides)
        expected = listed((control.name for control in candidates), last="or")
        raise InputError(f"expected {expected}, found {printable(str(wanted))!r}", setting="control_file")
    current = [control for control in candidates if not looks_like_backup(control.name)] or candidates
    if len(current) > 1:
        names = listed((control.name for control in current), most=20, last="or")
        raise InputError(f"there are several control files; choose one of {names}", setting="control_file")
    assessment = load_control(files, current[0], overrides)
    if backups := [control.name for control in candidates if control != current[0]]:
        note = Note(kind="information", text=f"{current[0].name} was run. Passed over as backups: {listed(backups)}.")
        return replace(assessment, problem=replace(assessment.problem, notes=[*assessment.problem.notes, note]))
    return assessment


def load_control(files: Files, control: ControlFile, overrides: Mapping[str, Any] | None = None) -> Assessment:
    model, reading = model_named(control.model), control.format.read(files, control.name)
    from_files = reading.settings | {"control_file": control.name}
    settings = merge(from_files, {key: value for key, value in (overrides or {}).items() if key != "control_file"})
    try:
        config = _validate(model.config_type, settings)
        notes: list[Note] = [*reading.notes, *model.check(reading.data, config)]
    except InputError as error:
        raise _located(error, reading, changes(from_files, settings)) from None
    return Assessment(files, model, control.format, reading, Problem(reading.data, config, notes))


def _validate(config_type: type[ModelConfig], settings: dict[str, Any]) -> ModelConfig:
    try:
        return config_type.model_validate(settings)
    except ValidationError as error:
        first = error.errors()[0]
        path = printable(".".join(map(str, first["loc"])))
        if first["type"] == "extra_forbidden":
            raise InputError("there is no such setting", setting=path) from None
        cause = first["msg"].replace("Input should be", "expected").removeprefix("Value error, ")
        raise InputError(f"{cause}, found {printable(repr(first['input']), 60)}", setting=path) from None


def _located(error: InputError, reading: Reading[Any], overridden: dict[str, Any]) -> InputError:
    """Point at the file and line of a faulty setting, unless the user has overridden it."""
    if error.setting is None or error.file is not None:
        return error
    if any(f"{path}.".startswith(f"{error.setting}.") for path, _ in leaves(overridden)):
        return error
    path = error.setting
    while path and path not in reading.origins:
        path = path.rpartition(".")[0]
    if not path:
        return error
    cause = (
        error.cause if error.setting == path else f"{error.setting.replace('_', ' ').replace('.', ', ')}: {error.cause}"
    )
    return InputError(cause, *reading.origins[path], setting=error.setting)
