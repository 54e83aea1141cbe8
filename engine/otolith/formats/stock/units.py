"""Units that the files do not state. Each is the usual one, unless the numbers themselves show otherwise."""

import math
from dataclasses import replace

import numpy as np

from otolith.formats.stock.tables import Role, Stock, StockTable, Unit
from otolith.schema import Note
from otolith.words import listed

HEAVIEST_KG, HIGHEST_PROPORTION = 1500.0, 5.0
_WEIGHTS = (Role.CATCH_WEIGHTS, Role.STOCK_WEIGHTS)


def _is_open(table: StockTable) -> bool:
    return bool(table.role.units) and table.unit not in table.role.units


def _by_size(table: StockTable) -> tuple[Unit, str] | None:
    largest = float(np.nanmax(table.values, initial=0.0))
    if Unit.PERCENT in table.role.units and largest > HIGHEST_PROPORTION:
        return Unit.PERCENT, f"it reaches {largest:g}"
    if table.role in _WEIGHTS and largest > HEAVIEST_KG:
        return Unit.GRAMS, f"a fish would otherwise weigh {largest:,.0f} kg"
    return None


def _thousands_over(stock: Stock) -> int:
    """By how many factors of 1000 the numbers times their weights exceed the catch, if that is the whole gap."""
    numbers, weights = stock.having(Role.CATCH_AT_AGE), stock.having(Role.CATCH_WEIGHTS) or stock.having(*_WEIGHTS)
    catches = [each for each in stock.having(Role.CATCH) if each.unit_used and each.unit_used.measure == "weight"]
    catches = [each for each in catches if not each.name] or catches
    if not (numbers and weights and catches):
        return 0
    years = numbers[0].years
    weighed = sum(np.nansum(each.on(years, each.ages) * weights[0].on(years, each.ages), axis=1) for each in numbers)
    reported = sum(np.nansum(each.on(years, ()), axis=1) for each in catches)
    if not (both := np.asarray((weighed > 0) & (reported > 0))).any():
        return 0
    power = math.log(np.median(np.asarray(weighed)[both] / np.asarray(reported)[both]), 1000.0)
    return round(power) if abs(power - round(power)) < 0.1 else 0


def _by_catch(stock: Stock) -> dict[str, tuple[Unit, str]]:
    """The units, by the table's key, that make the numbers times their weights agree with the catch."""
    over = _thousands_over(stock)
    ways: dict[int, list[list[tuple[tuple[Role, ...], Unit]]]] = {
        1: [[((Role.CATCH_AT_AGE,), Unit.FISH)], [(_WEIGHTS, Unit.GRAMS)], [((Role.CATCH,), Unit.THOUSAND_TONNES)]],
        2: [[((Role.CATCH_AT_AGE,), Unit.FISH), (_WEIGHTS, Unit.GRAMS)]],
        -1: [[((Role.CATCH_AT_AGE,), Unit.MILLIONS)], [((Role.CATCH,), Unit.KILOGRAMS)]],
    }
    for way in ways.get(over, ()):
        changed = [(table, unit) for roles, unit in way for table in stock.having(*roles)]
        if all(_is_open(table) for table, _ in changed):
            reason = "the numbers times their weights then agree with the catch"
            return {table.key: (unit, reason) for table, unit in changed}
    return {}


def _with(stock: Stock, found: dict[str, tuple[Unit, str]]) -> Stock:
    tables, notes = [], list(stock.notes)
    for table in stock.tables:
        if table.key in found:
            unit, reason = found[table.key]
            text = f"The unit of the {table.label} in {table.place.file} is not stated. It is taken as {unit}"
            notes.append(Note(kind="warning", text=f"{text}, because {reason}: correct it if that is wrong."))
            table = replace(table, unit=unit, understood=f"{table.understood}; taken as {unit} because {reason}")
        tables.append(table)
    return replace(stock, tables=tuple(tables), notes=tuple(notes))


def with_units(stock: Stock) -> Stock:
    stock = _with(stock, {each.key: found for each in stock.tables if _is_open(each) and (found := _by_size(each))})
    stock = _with(stock, _by_catch(stock))
    usual = (each for each in stock.tables if _is_open(each) and each.unit_used != Unit.PROPORTION)
    if assumed := dict.fromkeys(f"{each.role.label} in {each.unit_used}" for each in usual):
        note = Note(kind="information", text=f"Where no unit is stated, the usual one is taken: {listed(assumed)}.")
        return replace(stock, notes=(*stock.notes, note))
    return stock
