"""A stock from a data file, and from the weights and the control file beside it."""

import posixpath
import re
from collections.abc import Iterator

import numpy as np

from otolith.contract import Files
from otolith.formats.stock.tables import Role, Stock, StockTable, Unused
from otolith.formats.stock_synthesis import observations
from otolith.formats.stock_synthesis.biology import biology_tables
from otolith.formats.stock_synthesis.control_file import ControlFile
from otolith.formats.stock_synthesis.data_file import BYCATCH, EQUILIBRIUM_YEAR, DataFile, is_data_file, read_data_file
from otolith.formats.stock_synthesis.weights_file import read_weights
from otolith.formats.stock_synthesis.words import Words
from otolith.formats.text import decode, lines_of, printable
from otolith.schema import Note
from otolith.words import counted, listed

TITLE = "Stock Synthesis files"
SMALL_CATCH_T = 1000.0
_HEAD_BYTES = 40_000
_STEEPNESS = r"sr_(bh_)?(flat_)?steep"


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


def _weights_file(beside: dict[str, str], *, is_stale: bool) -> str | None:
    """`wtatage.ss`, or else one that was renamed, such as `hake_wtatage.ss`.

    If the model does not read it, it may be another model's, and only what a run wrote counts.
    """
    names = [own for own in beside if re.search(r"wtatage[^.]*(\.ss.*|\.dat|\.txt)?$", own)]
    names = [own for own in names if "ss_new" in own or not is_stale]
    return beside.get(min(names, key=lambda own: (not own.startswith("wtatage.ss"), "ss_new" in own), default=""))


def _biology(
    files: Files, beside: dict[str, str], data: DataFile, control: ControlFile | None, unused: list[Unused]
) -> list[StockTable]:
    """From the weights file, and what that lacks from the control file."""
    curves = list(biology_tables(control, data.oldest_age + 1)) if control else []
    has_curves = {Role.STOCK_WEIGHTS, Role.MATURITY} <= {table.role for table in curves}
    is_stale = has_curves and control is not None and control.ignores_weights_file(is_330=data.is_330)
    weights, usual = _weights_file(beside, is_stale=is_stale), _weights_file(beside, is_stale=False)
    if usual and usual != weights:
        unused.append(Unused(usual, "the whole file, which the control file says is not read"))
    tables = read_weights(weights, files[weights], data) if weights else []
    given = {table.role for table in tables}
    return tables + [table for table in curves if table.role not in given]


def _weights_advice(data: DataFile, control: ControlFile | None) -> str:
    why = f"The growth curve in {control.name} is of a kind that cannot be read. " if control else ""
    other = "" if control else ", or its control.ss_new"
    oldest, keys = data.oldest_age, f"-{data.years[0]} 1 1 1 1"
    return (
        f"{why}Add the wtatage.ss_new that a run of the model wrote{other}. Or write a file wtatage.ss of three lines: "
        f"'{oldest}'; '{keys} 0' and then the weight in kg at each age from 0 to {oldest}; '{keys} -2' and then each "
        "weight times the proportion mature"
    )


def _starting_values(control: ControlFile, tables: list[StockTable]) -> Iterator[str]:
    is_grown = any(table.file == control.name and table.role == Role.STOCK_WEIGHTS for table in tables)
    labels = {"M": ["natm"], "growth": ["l_at_amax", "linf", "vonbert_k"] * is_grown, "steepness": [_STEEPNESS]}
    if started := [what for what, own in labels.items() if any(map(control.is_only_a_start, own))]:
        yield (
            f"Stock Synthesis estimates {listed(started)}, so {control.name} may hold only starting values. They are "
            "used as they stand: for the estimates, put the control.ss_new of a finished run in its place."
        )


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
        yield f"{name} has {' and '.join(pooled)}, which are pooled into one stock with a yearly step."
    if data.ssb_is_of_females:
        yield "SSB counts both sexes, so it is about twice that of Stock Synthesis."
    if bycatch := [fleet.name for fleet in data.fleets if fleet.kind == BYCATCH]:
        yield f"The bycatch of {listed(bycatch)} is not added to the catch."
    if scaled := [fleet.name for fleet in data.fleets if fleet.has_catch_multiplier]:
        yield f"The catches of {listed(scaled)} are taken as written, without the multiplier that the model gives them."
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
    control, unused = _control_file(files, beside), list[Unused]()
    observations.take_special_units(data, control.size_patterns(len(data.fleets)) if control else [])
    tables = [
        *observations.catches(name, data),
        *observations.indices(name, data),
        *observations.compositions(name, data),
        *_biology(files, beside, data, control, unused),
    ]
    warnings = [*_warnings(name, data, tables), *(_starting_values(control, tables) if control else ())]
    unused += [Unused(name, what) for what in data.passed_over]
    unused += [Unused(control.name, "all but M, growth, maturity, steepness and sigma")] if control else []
    read_files = (name, *(table.file for table in tables), *(each.file for each in unused), beside.get("starter.ss"))
    equilibrium = data.catch.rows[data.catch.rows[:, 0] == EQUILIBRIUM_YEAR, 3]
    return Stock(
        title=_title(files[name]),
        files=tuple(dict.fromkeys(filter(None, read_files))),
        tables=tuple(tables),
        unused=tuple(unused),
        notes=tuple(Note(kind="warning", text=text) for text in warnings),
        starts_unfished=not equilibrium.any(),
        spawning_time=min(max(data.spawning_time, 0.0), 1.0),
        steepness=_within(control.parameter(_STEEPNESS) if control else None, 0.2, 1.0),
        recruitment_sigma=_within(control.parameter("sr_sigmar") if control else None, 0.01, 5.0),
        weights_advice=_weights_advice(data, control),
    )
