"""The settings and the data in which runs differ."""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from otolith.comparison.result import Difference
from otolith.contract import TableSummary
from otolith.documenting import StoredRun
from otolith.errors import InputError
from otolith.loading import load
from otolith.registry import model_named
from otolith.report.archive import sha256
from otolith.setting_list import settings_of
from otolith.words import capitalised, span

_NOT_SETTINGS = ("title", "control_file")


def _differ(values: Sequence[Any]) -> bool:
    return len({json.dumps(value, sort_keys=True) for value in values}) > 1


def differing_settings(runs: Sequence[StoredRun]) -> list[Difference]:
    """Within each model. A setting that some other setting has switched off is no difference of its own."""
    listed = [
        {each.name: each for each in settings_of(model_named(run.model).config_type.model_validate(run.config))}
        for run in runs
    ]
    models, found = list(dict.fromkeys(run.model for run in runs)), []
    for model in models:
        own = [settings if run.model == model else None for run, settings in zip(runs, listed, strict=True)]
        labels = {name: each.label for settings in own if settings for name, each in settings.items()}
        prefix = f"{capitalised(model_named(model).title)}: " * (len(models) > 1)
        for name, label in labels.items():
            held = [settings.get(name) if settings else None for settings in own]
            values = [each.value if each and not each.idle else None for each in held]
            compared = [
                value
                for value, each, settings in zip(values, held, own, strict=True)
                if settings and not (each and each.idle)
            ]
            if name not in _NOT_SETTINGS and _differ(compared):
                found.append(Difference(name=name, label=prefix + label, values=values))
    return found


def _table_words(table: TableSummary) -> str:
    ranges = [f"{word}{span(*ends)}" for word, ends in (("", table.years), ("ages ", table.ages)) if ends]
    return ", ".join([*ranges, f"total {table.total:,.10g}"])


def _data(run: StoredRun, digests: Mapping[str, str]) -> dict[str, str]:
    """Each table in words and each file's hash, by label."""
    names: Sequence[str] = list(digests)
    tables: dict[str, str] = {}
    with suppress(InputError):  # a later version may be stricter; the hashes still tell
        reading = load(run.inputs, run.model, run.config).reading
        names = [name for name in reading.files if name in digests]
        for table in reading.tables:
            label = capitalised(table.kind.replace("_", " "))
            number = 1 + sum(each == label or each.startswith(f"{label} (") for each in tables)
            tables[label + f" ({number})" * (number > 1)] = _table_words(table)
    return tables | {f"File {name}": f"SHA-256 {digests[name][:8]}" for name in names}


def differing_data(runs: Sequence[StoredRun]) -> list[Difference]:
    digests = [{name: sha256(content) for name, content in run.inputs.items()} for run in runs]
    keys = [(run.model, run.config["control_file"], *each.items()) for run, each in zip(runs, digests, strict=True)]
    if len(set(keys)) == 1:
        return []
    read = {
        key: _data(run, each)
        for key, (run, each) in dict(zip(keys, zip(runs, digests, strict=True), strict=True)).items()
    }
    labels = sorted(
        dict.fromkeys(label for each in read.values() for label in each), key=lambda x: x.startswith("File ")
    )
    rows = {label: [read[key].get(label) for key in keys] for label in labels}
    return [Difference(name=label, label=label, values=values) for label, values in rows.items() if _differ(values)]
