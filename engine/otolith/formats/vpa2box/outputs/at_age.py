"""The rows by year and age that the results file and the spreadsheet share, formatted once for both."""

from dataclasses import dataclass

import numpy as np

from otolith.formats.vpa2box.outputs.lines import COUNT, RATE, year_rows
from otolith.numerics.arrays import Floats
from otolith.vpa.options import Mixing
from otolith.vpa.plus_group import expanded
from otolith.vpa.result import Fit
from otolith.vpa.setup import Setup


@dataclass(frozen=True)
class ZoneRows:
    """Numbers have a last row for the year after the fit. `by_stock` is empty where 4.01 prints no such table."""

    f: list[str]
    by_area: list[str]
    by_stock: list[str]
    catch: list[str]


def zone_rows(setup: Setup, fit: Fit) -> list[ZoneRows]:
    by_area, by_stock = fit.N, None
    if fit.mixing == Mixing.OVERLAP:
        by_area, by_stock = _mixed(fit.N, expanded(setup.data, fit.transfer)), fit.N
    elif fit.mixing == Mixing.DIFFUSION and setup.config.stock_ratio_penalty.years:
        by_stock = _by_zone_of_birth(setup, fit)
    return [
        ZoneRows(
            f=year_rows(fit.years, fit.F[zone], RATE),
            by_area=_numbers(fit.years, by_area[zone]),
            by_stock=[] if by_stock is None else _numbers(fit.years, by_stock[zone]),
            catch=year_rows(fit.years, fit.catch[zone], COUNT),
        )
        for zone in range(len(fit.zones))
    ]


def _numbers(years: list[int], numbers: Floats) -> list[str]:
    after = year_rows([years[-1] + 1], numbers[-1:, 1:], COUNT, " %4d " + " " * COUNT.width)
    return year_rows(years, numbers, COUNT) + after


def _mixed(numbers: Floats, transfer: Floats) -> Floats:
    """[zone, ..., age] after each zone's share `transfer` has moved to the other."""
    moving = numbers * transfer[:, np.newaxis]
    mixed: Floats = numbers - moving + moving[::-1]
    return mixed


def _by_zone_of_birth(setup: Setup, fit: Fit) -> Floats:
    """Under diffusion a stock is the fish recruited in a zone, so those already older in the first year have none."""
    transfer, survival = expanded(setup.data, fit.transfer), expanded(setup.data, np.exp(-fit.F - fit.M))
    found = np.zeros_like(fit.N)
    alive = np.zeros((2, 2, fit.N.shape[2]))  # [zone, stock, age]
    for year in range(len(fit.years)):
        alive[:, :, 0] = np.diag(fit.N[:, year, 0])
        found[:, year] = alive.sum(axis=0)
        survivors = _mixed(alive, transfer) * survival[:, year, np.newaxis]
        alive[:, :, 1:] = survivors[:, :, :-1]
        alive[:, :, -1] += survivors[:, :, -1]
    found[:, -1] = alive.sum(axis=0)
    return found
