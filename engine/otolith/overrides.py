"""Settings given by the user, laid over those that the files hold."""

from collections.abc import Iterator, Mapping
from typing import Any


def merge(base: Mapping[str, Any], overrides: Mapping[str, Any], *, by_prefix: bool = True) -> dict[str, Any]:
    """Groups are merged key by key. In a table, a key such as `f_ratio` stands for every row `f_ratio.*`.

    Without `by_prefix` it stands only for itself, which is how two sets of overrides are combined.
    """
    merged = dict(base)
    for key, value in sorted(overrides.items(), key=lambda item: len(item[0])):
        rows = [key] if key in base or not by_prefix else [name for name in base if name.startswith(f"{key}.")] or [key]
        for row in rows:
            old = merged.get(row)
            merged[row] = (
                merge(old, value, by_prefix=by_prefix)
                if isinstance(old, Mapping) and isinstance(value, Mapping)
                else value
            )
    return merged


def changes(base: Mapping[str, Any], changed: Mapping[str, Any]) -> dict[str, Any]:
    """The least overrides that turn `base` into `changed`."""
    found = {}
    for key, value in changed.items():
        old = base.get(key)
        if value != old:
            found[key] = changes(old, value) if isinstance(old, Mapping) and isinstance(value, Mapping) else value
    return found


def leaves(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Each value with its dotted path."""
    for key, value in settings.items():
        if isinstance(value, Mapping):
            yield from leaves(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def nested(path: str, value: Any, like: Mapping[str, Any]) -> dict[str, Any]:
    """The override for a dotted path. Rows' names hold dots too, so `like`, a whole config, shows where to split."""
    parts = path.split(".")
    for end in range(len(parts) - 1, 0, -1):
        key = ".".join(parts[:end])
        inner = next((row for name, row in like.items() if name == key or name.startswith(f"{key}.")), None)
        if isinstance(inner, Mapping):
            return {key: nested(".".join(parts[end:]), value, inner)}
    return {path: value}
