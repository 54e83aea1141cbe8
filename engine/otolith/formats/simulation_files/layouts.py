"""The tables that may lie beside a simulation's settings, and how each is found."""

import posixpath

from otolith.contract import Files
from otolith.errors import InputError
from otolith.formats.aspm_tables.layouts import ENDINGS, HEAD_BYTES
from otolith.formats.cells import plain_name
from otolith.formats.delimited import Layout, find_header
from otolith.formats.names import looks_like_backup
from otolith.formats.text import lines_of
from otolith.words import listed

MONTH_NAMES = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
SST_COLUMNS = [f"sst_{month:02}" for month in range(1, 13)]
_PLACE = {"lat": ("lat", "latitude"), "lon_east": ("lon_east", "lon", "long", "longitude")}
_YEAR, _MONTH = {"year": ("year", "yr")}, {"month": ("month", "mon")}

LAYOUTS = {
    "sst": Layout(
        _PLACE
        | _YEAR
        | {"ocean_fraction": ("ocean_fraction",)}
        | {
            column: (column, f"sst_{month}", f"sst{month:02}", f"sst{month}", f"sst_{MONTH_NAMES[month - 1]}")
            for month, column in enumerate(SST_COLUMNS, 1)
        },
        [*_PLACE, *SST_COLUMNS],
    ),
    "soi": Layout(_YEAR | _MONTH | {"soi": ("soi", "soi_anomaly")}, ["year", "month", "soi"]),
    "effort": Layout(
        _YEAR
        | _MONTH
        | _PLACE
        | {"quarter": ("quarter", "qtr"), "fishery": ("fishery", "fleet"), "effort": ("effort",)},
        ["year", "fishery", "effort"],
    ),
    "estimates": Layout(
        _YEAR
        | {
            "model": ("model", "estimator"),
            "realisation": ("realisation", "realization"),
            "quantity": ("quantity",),
            "value": ("value", "estimate"),
        },
        ["realisation", "quantity", "value"],
    ),
}
# Exported tables whose headers are those of an input.
EXPORTS = ("catch_and_effort", "truth")
REALISATION_FOLDER = "realisation_"


def stem_of(name: str) -> str:
    return posixpath.splitext(posixpath.basename(name))[0]


def has_header(files: Files, name: str, kind: str) -> bool:
    header = find_header(lines_of(files[name][:HEAD_BYTES]), LAYOUTS[kind])
    return header is not None and not header.missing


def beside(files: Files, control: str) -> list[str]:
    """The other files of its folder, backups aside."""
    same_folder = (name for name in sorted(files) if posixpath.dirname(name) == posixpath.dirname(control))
    return [name for name in same_folder if name == control or not looks_like_backup(posixpath.basename(name))]


def kind_of(files: Files, name: str) -> str | None:
    """By its header. Failing that, by a word in its name, so that a faulty table is refused and not passed over."""
    stem = plain_name(stem_of(name))
    if not name.casefold().endswith(ENDINGS) or stem in EXPORTS:
        return None
    if by_header := [kind for kind in LAYOUTS if has_header(files, name, kind)]:
        return by_header[0]
    words = [stem] if name.casefold().endswith(".txt") else stem.split("_")  # notes on a table may be named for it
    return next((kind for kind in LAYOUTS if kind in words), None)


def find_tables(files: Files, control: str) -> dict[str, list[str]]:
    """By kind. Only estimates may come in several tables, which may also lie in the realisations' folders."""
    kinds = {name: kind_of(files, name) for name in beside(files, control)}
    found = {kind: [name for name, its in kinds.items() if its == kind] for kind in LAYOUTS}
    within = posixpath.join(posixpath.dirname(control), REALISATION_FOLDER)
    found["estimates"] += [
        name
        for name in sorted(files)
        if name.startswith(within) and name not in kinds and kind_of(files, name) == "estimates"
    ]
    for kind, names in found.items():
        if kind != "estimates" and any(files[name] != files[names[0]] for name in names):
            raise InputError(f"{listed(names, last='or')} could each be the {kind} table: keep only one", control)
    return {kind: names if kind == "estimates" else names[:1] for kind, names in found.items()}
