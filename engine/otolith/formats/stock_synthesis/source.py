"""A stock from a data file, and from the weights and the control file beside it."""

import posixpath
import re
from collections.abc import Iterator

import numpy as np

from otolith.contract import Files
from otolith.formats.stock.tables import Role, Stock, StockTable, Unused
from otolith.formats.stock_synthesis import observations
from otolith.formats.stock_synthesis.control_file import ControlFile
from otolith.formats.stock_synthesis.data_file import EQUILIBRIUM_YEAR, DataFile, is_data_file, read_data_file
from otolith.formats.stock_synthesis.weights_file import read_weights
from otolith.formats.stock_synthesis.words import Words
from otolith.formats.text import decode, lines_of, printable
from otolith.schema import Note
from otolith.words import counted

TITLE = "Stock Synthesis files"
SMALL_CATCH_T = 1000.0
_HEAD_BYTES = 40_000


def _beside(files: Files, name: str) -> dict[str, str]:
    """By their own names in lower case. What a run wrote comes after what it read."""
    names = [each for each in files if posixpath.dirname(each) == posixpath.dirname(name)]
    ordered = sorted(names, key=lambda each: (each.casefold().endswith("ss_new"), each))
    return {posixpath.basename(each).casefold(): each for each in ordered}


def _named_by_starter(files: Files, beside: dict[str, str]) -> list[str | None]:
    """The data file and the control file."""
    names = Words("", files[beside["starter.ss"]][:_HEAD_BYTES]).words[:2] if "starter.ss" in beside else []
    return [beside.get(name.casefold()) for name in [*names, "", ""][:2]]


def is_control(files: Files, name: str) -> bool:
    """A data file; but only the one that starter.ss names, and not a run's copy of another beside it."""
    if not is_data_file(name, files[name]):
        return False
    beside = _beside(files, name)
    if (named := _named_by_starter(files, beside)[0]) and is_data_file(named, files[named]):
        return name == named
    is_copy = re.search(r"(?i)ss_new$|data_(expval|boot_\d+)\.ss$", name)
    return not is_copy or name == next(each for each in beside.values() if is_data_file(each, files[each]))


def _control_file(files: Files, beside: dict[str, str]) -> ControlFile | None:
    """The one that starter.ss names, or else another; but only with the labels by which it is read."""
    others = (each for each in beside.values() if re.search(r"(?i)\.(ctl|ss|ss_new)$", each))
    found = filter(None, (_named_by_starter(files, beside)[1], *others))
    labelled = (each for each in found if "natm_type" in decode(files[each][:_HEAD_BYTES]).casefold())
    controls = (ControlFile(each, files[each]) for each in labelled)
    return next((control for control in controls if control.setting("natm_type") is not None), None)


def _weights_file(beside: dict[str, str]) -> str | None:
    """`wtatage.ss`, or else one that was renamed, such as `hake_wtatage.ss`."""
    names = (own for own in beside if re.search(r"wtatage[^.]*(\.ss.*|\.dat|\.txt)?$", own))
    return beside.get(min(names, key=lambda own: (not own.startswith("wtatage.ss"), "ss_new" in own), default=""))


def _warnings(name: str, data: DataFile, tables: list[StockTable]) -> Iterator[str]:
    pooled = [
        counted(count, *words)
        for count, words in (
            (data.n_sexes, ("sex", "sexes")),
            (len(data.season_months), ("season",)),
            (data.n_areas, ("area",)),
        )
        if count > 1
    ]
    if pooled:
        both = " SSB counts both sexes, so it is about twice that of Stock Synthesis." * (data.n_sexes > 1)
        yield f"{name} has {' and '.join(pooled)}, which are pooled into one stock with a yearly step.{both}"
    if data.has_discards:
        yield f"The discards in {name} are not added to the catch."
    weighed = [table.values for table in tables if table.role == Role.CATCH and table.unit is None]
    if weighed and (largest := np.sum(weighed, axis=0).max()) < SMALL_CATCH_T:
        yield (
            f"The catches in {name} are taken as tonnes, as Stock Synthesis takes them, but the largest is only "
            f"{largest:g}. If they are thousands of tonnes, so is every biomass until that unit is corrected; F and "
            "the stock's status are the same either way."
        )


def _title(content: bytes) -> str:
    comments = (line[2:].strip() for line in lines_of(content[:_HEAD_BYTES]) if line.startswith("#C "))
    return printable(next(comments, "") or "Stock in Stock Synthesis files")


def _within(value: float | None, low: float, high: float) -> float | None:
    return value if value is not None and low < value <= high else None


def read(files: Files, name: str) -> Stock:
    data, beside = read_data_file(name, files[name]), _beside(files, name)
    tables = [
        *observations.catches(name, data),
        *observations.indices(name, data),
        *observations.compositions(name, data),
    ]
    control, n_ages = _control_file(files, beside), data.oldest_age + 1
    weights = _weights_file(beside)
    tables += read_weights(weights, files[weights], data) if weights else []
    if control:
        given = {table.role for table in tables}
        tables += [
            each for each in (*control.growth(n_ages), *control.natural_mortality(n_ages)) if each.role not in given
        ]
    unused = [Unused(name, what) for what in data.passed_over]
    unused += [Unused(control.name, "all but M, growth, maturity, steepness and sigma")] if control else []
    read_files = (name, weights, control.name if control else None, beside.get("starter.ss"))
    equilibrium = data.catch.rows[data.catch.rows[:, 0] == EQUILIBRIUM_YEAR, 3]
    return Stock(
        title=_title(files[name]),
        files=tuple(file for file in read_files if file),
        tables=tuple(tables),
        unused=tuple(unused),
        notes=tuple(Note(kind="warning", text=text) for text in _warnings(name, data, tables)),
        starts_unfished=not equilibrium.any(),
        spawning_time=min(max(data.spawning_time, 0.0), 1.0),
        steepness=_within(control.parameter(r"sr_(bh_)?(flat_)?steep") if control else None, 0.2, 1.0),
        recruitment_sigma=_within(control.parameter("sr_sigmar") if control else None, 0.01, 5.0),
    )
