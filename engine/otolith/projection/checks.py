"""Whether the settings suit the data."""

import math
from collections.abc import Sequence

import numpy as np

from otolith.errors import InputError
from otolith.limits import Limit
from otolith.projection.config import CurveSettings
from otolith.projection.options import SMOOTH_CURVES, TWO_LINE_CURVES, CurveKind, Series, Structure
from otolith.projection.orders import orders_for
from otolith.projection.recruitment import fitted_years
from otolith.projection.setup import Setup, growth_row, weights_at
from otolith.projection.tac_search import target_year
from otolith.projection.wording import uses_recruit_years
from otolith.words import counted, span

_BYTES_A_NUMBER, _BYTES_AS_TEXT = 8, 13
_FEWEST_PAIRS = dict.fromkeys(SMOOTH_CURVES, 3) | dict.fromkeys(TWO_LINE_CURVES, 2) | {CurveKind.CONSTANT: 1}


def _require(condition: object, setting: str, expected: str, found: object) -> None:
    if not condition:
        raise InputError(f"expected {expected}, found {found}", setting=setting)


def _years(setup: Setup, setting: str, what: str, first: int, last: int) -> None:
    within = span(setup.data.first_year, setup.data.last_year)
    valid = setup.data.first_year <= first <= last <= setup.data.last_year
    _require(valid, setting, f"{what} in order and within {within}", f"{first} to {last}")


def _table(setting: str, lines: Sequence[Sequence[float]], lengths: Sequence[int], whose: str) -> None:
    """It may be left empty."""
    _require(
        len(lines) in (0, len(lengths)), setting, f"{counted(len(lengths), 'line')}, one for each {whose}", len(lines)
    )
    for number, (line, length) in enumerate(zip(lines, lengths, strict=False), 1):
        _require(len(line) == length, setting, f"{length} values, one for each age, on line {number}", len(line))


def _structure(setup: Setup) -> None:
    groups, structure = setup.data.groups, setup.config.structure
    expected = "one_stock" if len(groups) == 1 else "diffusion, overlap or two_sexes"
    _require(
        (len(groups) == 1) == (structure == Structure.ONE_STOCK), "structure", f"{expected} for these data", structure
    )
    if setup.config.has_two_stocks:
        ages = [group.last_age for group in groups]
        _require(len(set(ages)) == 1, "structure", "two stocks with the same plus age", "{} and {}".format(*ages))
    if structure == Structure.TWO_SEXES:
        fleets = [group.n_fleets for group in groups]
        _require(len(set(fleets)) == 1, "structure", "two sexes with the same fleets", "{} and {}".format(*fleets))
        _require(not setup.data.transfer[0].any(), "structure", "no transfer between two sexes", "some")
    _require(len(groups) == 2 or setup.config.second_curve is None, "second_curve", "none for one stock", "one")


def _size(setup: Setup) -> None:
    data, config = setup.data, setup.config
    _require(config.last_year > data.last_year, "last_year", f"a year after {data.last_year}", config.last_year)
    Limit.YEARS.check(config.last_year - data.last_year, setting="last_year")
    Limit.REPLICATES.check(config.replicates, setting="replicates")
    most = data.most_replicates
    _require(
        most is None or config.replicates <= most,
        "replicates",
        f"at most the {most} that the data hold",
        config.replicates,
    )
    n_scenarios, n_years = len(setup.scenarios) + config.tac_search.used, len(setup.projected_years)
    _require(n_scenarios, "scenarios.lines", "at least one scenario", "none")
    rows = (config.replicates + 1) * n_scenarios * len(Series) * len(data.groups)
    text = (config.legacy_files != "none") * _BYTES_AS_TEXT * (len(data.years) + n_years)
    Limit.RESULT_MB.check(rows * (_BYTES_A_NUMBER * n_years + text) / 1e6, setting="replicates")
    Limit.RESULT_MB.check(3e-6 * _BYTES_A_NUMBER * n_scenarios * n_years * 2 * data.n_fleets, setting="scenarios.lines")


def _growth(setup: Setup) -> None:
    data, settings, setting = setup.data, setup.config.weights, "weights.growth"
    needed = [(group + 1, fleet) for group, each in enumerate(data.groups) for fleet in range(each.n_fleets + 1)]
    given = [(curve.group, curve.fleet) for curve in settings.growth]
    expected = (
        f"{len(needed)} growth curves, one for the spawners (fleet 0) and one for each fleet of each stock or sex"
    )
    _require(sorted(given) == needed, setting, expected, f"curves for {given}" if given else "none")
    for curve in settings.growth:
        last = data.groups[curve.group - 1].last_age
        ages = np.append(np.arange(data.first_age if settings.source == "curve" else last, last + 1.0), 1000.0)
        weights = weights_at(ages, np.array(growth_row(curve)))
        valid = curve.k > 0.0 and np.isfinite(weights).all() and weights.min() >= 0.0 and weights[-2] > 0.0
        _require(
            valid,
            f"{setting}.{given.index((curve.group, curve.fleet))}",
            "a curve with K and weights above 0",
            f"K {curve.k:g} and a weight of {weights[-2]:g} at age {last}",
        )
    count = len(settings.plus_group_ages)
    _require(count in (0, len(data.groups)), "weights.plus_group_ages", "an age for each stock or sex", count)
    for group, n_ages in enumerate(data.n_ages if settings.source == "plus_group_curve" else ()):
        if setup.given_plus_years(group) is None and not math.isfinite(setup.plus_years_from_weight(group)):
            weight = setup.past_weights[-1, 1, group, n_ages - 1]
            raise InputError(
                f"the plus group's mean age must be given: the growth curve never reaches its weight of {weight:g}",
                setting="weights.plus_group_ages",
            )


def _weights(setup: Setup) -> None:
    data, settings = setup.data, setup.config.weights
    _table("weights.catch_weights", settings.catch_weights, [data.n_ages[group] for _, group in setup.fleets], "fleet")
    _require(
        settings.years <= len(data.years), "weights.years", f"at most the {len(data.years)} of the data", settings.years
    )
    if settings.source != "observed":
        _growth(setup)
    biology = setup.biology
    spawning = setup.by_stock((biology.maturity * biology.weights[0]).sum(axis=1), spawners=True)
    _require(spawning.all(), "weights.source", "a mature age with a spawning weight above 0", "none")
    _require(biology.weights[1].any(axis=1).all(), "weights.source", "catch weights above 0 for fleet 1", "none")


def _selectivity(setup: Setup) -> None:
    data, settings = setup.data, setup.config.selectivity
    _table("selectivity.values", settings.values, [data.n_ages[group] for _, group in setup.fleets], "fleet")
    if settings.source == "history":
        _years(setup, "selectivity.first_year", "the selectivity years", settings.first_year, settings.last_year)
        return
    fished = setup.by_stock(setup.by_fleet(settings.values).sum(axis=(0, 2)))
    _require(fished.all(), "selectivity.values", "a selectivity above 0 at some age of each stock", "none")
    last_f = setup.by_stock(data.f[0, -1].sum(axis=1))
    _require(last_f.all(), "selectivity.source", f"some fishing in {data.last_year}, to weigh the fleets by", "none")


def _given_curve(name: str, curve: CurveSettings) -> None:
    by_steepness = curve.form == "steepness" and curve.kind in SMOOTH_CURVES
    _require(
        0.0 < curve.first < 1e30,
        f"{name}.first",
        f"{'an R0' if by_steepness else 'an omega'} above 0",
        f"{curve.first:g}",
    )
    if by_steepness:
        highest = 1.0 if curve.kind == CurveKind.BEVERTON_HOLT else 1000.0
        _require(
            0.2 < curve.second <= highest,
            f"{name}.second",
            f"a steepness above 0.2 and at most {highest:g}",
            f"{curve.second:g}",
        )
    elif curve.kind != CurveKind.CONSTANT:
        valid = curve.second > 0.0 or (curve.second == 0.0 and curve.kind != CurveKind.RICKER)
        _require(valid, f"{name}.second", "a beta above 0", f"{curve.second:g}")


def _fitted_curve(setup: Setup, stock: int, name: str, curve: CurveSettings) -> None:
    data, common, years = setup.data, setup.config.recruitment, fitted_years(setup)
    fewest = _FEWEST_PAIRS[curve.kind] + (common.estimate_autocorrelation and curve.kind != CurveKind.CONSTANT)
    _require(
        len(years) >= fewest,
        "recruitment.first_year",
        f"at least {counted(fewest, 'recruit year')} whose spawners are in the data",
        len(years),
    )
    recruits = setup.by_stock(data.numbers[0, data.span(years[0], years[-1]), :, 0])[:, stock]
    _require(
        recruits.min() > 0.0, "recruitment.first_year", "recruitments above 0", f"0 in {years[int(recruits.argmin())]}"
    )
    if curve.kind in TWO_LINE_CURVES:
        _years(
            setup, "recruitment.hinge_first_year", "the spawner years", common.hinge_first_year, common.hinge_last_year
        )
    if curve.kind in SMOOTH_CURVES and curve.penalty == "mean":
        first, last = curve.penalty_first_year, curve.penalty_last_year
        valid = max(first, years[0]) <= min(last, years[-1])
        _require(
            valid,
            f"{name}.penalty_first_year",
            f"years among those fitted, {span(years[0], years[-1])}",
            f"{first} to {last}",
        )


def _recruitment(setup: Setup) -> None:
    data, config, common = setup.data, setup.config, setup.config.recruitment
    n_years, n_groups = len(data.years), len(data.groups)
    _require(
        n_years >= data.first_age,
        "last_year",
        f"at least {data.first_age} years of data, to give the first recruits",
        n_years,
    )
    most = min(min(data.n_ages) - 1, n_years - max(data.first_age, 1))
    _require(
        common.replaced <= max(most, 0),
        "recruitment.replaced",
        f"at most {most} recruitments to replace, for these ages and years",
        common.replaced,
    )
    _require(
        len(common.multipliers) in (0, n_groups),
        "recruitment.multipliers",
        "a line for each stock or sex",
        len(common.multipliers),
    )
    if config.conventions == "2.01" and common.estimate_autocorrelation:
        raise InputError("2.01 cannot estimate the autocorrelation: give it, or use 3.0", setting="conventions")
    for stock, (name, curve) in enumerate(config.curves.items()):
        if uses_recruit_years(setup, stock):
            _years(setup, "recruitment.first_year", "the recruit years", common.first_year, common.last_year)
        if curve.parameters == "fitted":
            _fitted_curve(setup, stock, name, curve)
        elif curve.parameters == "given":
            _given_curve(name, curve)
        else:
            in_file = data.curve_kinds[stock] if stock < len(data.curve_kinds) else "no such file"
            _require(in_file == curve.kind, f"{name}.parameters", f"a binary file of {curve.kind} curves", in_file)
        if common.errors == "lognormal" and curve.kind != CurveKind.CONSTANT and curve.parameters != "replicate_file":
            for setting, value in (("sigma", curve.sigma), ("residual", curve.residual)):
                _require(abs(value) <= 10.0, f"{name}.{setting}", f"a {setting} of logs, within 10 of 0", f"{value:g}")


def check_setup(setup: Setup) -> None:
    """Raises InputError."""
    data, config = setup.data, setup.config
    for check in (_structure, _size, _weights, _selectivity, _recruitment):
        check(setup)
    _table("noise.numbers_se", config.noise.numbers_se, data.n_ages, "stock or sex")
    _table("noise.f_se", config.noise.f_se, data.n_ages, "stock or sex")
    orders_for(setup, setup.scenarios)
    if config.tac_search.used:
        first, year = data.last_year + 1 + len(config.tac_search.first_tacs), target_year(setup)
        expected = f"a projected year after those whose TACs are set, from {first} to {config.last_year}"
        _require(first <= year <= config.last_year, "tac_search.year", expected, year)
