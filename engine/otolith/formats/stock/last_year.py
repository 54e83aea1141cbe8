"""The parameters of a VPA's last year: which are estimated, which are tied to those, and where they start."""

from typing import Any

import numpy as np

from otolith.formats.stock.cohorts import LEAST_GUESS, RECENT_YEARS, Guess, first_guess
from otolith.formats.stock.lookup import of_all
from otolith.formats.stock.remarks import Remarks
from otolith.formats.stock.surveys import Survey
from otolith.formats.stock.tables import Role, Stock
from otolith.numerics.arrays import Floats
from otolith.vpa.data import VpaData
from otolith.vpa.options import Block, Method
from otolith.words import spans

USUAL_PEELS = 5
F_RANGE = (1e-7, 5.0)
# Log-scale SDs of the priors. Those of tuned ages are weak, and only keep a poorly seen cohort within reason.
TUNED_F_SIGMA, TUNED_SURVIVORS_SIGMA, UNTUNED_SIGMA = 1.0, 2.0, 0.3
SURVIVORS_RANGE = 1e5  # either side of the start


def _tuned_ages(data: VpaData, surveys: list[Survey]) -> list[int]:
    """Those whose cohort a survey has seen in one of the last two years, at no age older than it sees.

    Not the age below the plus group: its F is that of the plus group too, whose size a survey says little about.
    """
    single = [(each.ages[0], each) for each in surveys if each.ages and len(each.ages) == 1 and each.is_used]
    seen = {age + back for age, each in single for back in (0, 1) if each.values[-1 - back] > 0}
    return [age for age in data.ages[:-2] if age in seen and age <= max(own for own, _ in single)]


def _untuned_guess(stock: Stock, data: VpaData, m: Floats, guess: Guess, remarks: Remarks) -> Guess:
    """With no index the guess is the answer, so its survivors are those that its F leaves of the last catch."""
    tables, year, catch = of_all(stock, Role.FISHING_MORTALITY), data.last_year, data.zones[0].catch[-1, :-1]
    table = tables[0] if len(tables) == 1 else None
    f = table.on([year], data.ages[:-1])[0] if table else np.zeros(1)
    if table and ((f > 0) & (f < F_RANGE[1])).all():
        remarks.warn(f"There is no index, so F in {year} is taken from {table.place.file}, not estimated.")
        f = np.maximum(f, LEAST_GUESS)
    else:
        remarks.warn(f"There is no index, so F in {year} is assumed to be as in the {RECENT_YEARS} years before.")
        f = guess.f
    return Guess(f, np.where(catch > 0, catch * np.exp(-m[-1, :-1] / 2.0) / np.expm1(f), guess.survivors))


def _short(value: float) -> float:
    return float(f"{value:.3g}")


def _estimated(f: float, survivors: float | None, is_tuned: bool) -> dict[str, Any]:
    start, lower, upper, sigma = _short(f), *F_RANGE, TUNED_F_SIGMA
    if survivors is not None:
        start, sigma = _short(survivors), TUNED_SURVIVORS_SIGMA
        lower, upper = _short(start / SURVIVORS_RANGE), _short(max(start, 1.0) * SURVIVORS_RANGE)
    sigma = sigma if is_tuned else UNTUNED_SIGMA
    return {"method": Method.PRIOR, "start": start, "lower": lower, "upper": upper, "sigma": sigma}


def last_year_settings(
    stock: Stock, data: VpaData, m: Floats, surveys: list[Survey], reference: int, remarks: Remarks
) -> tuple[str, dict[str, Any]]:
    """Whether the parameters are F or survivors, and each of them. The `reference` age is always estimated.

    A catch of 0 cannot give a cohort's size from its F, so where a recent one would have to, survivors are estimated.
    """
    ages, is_tuned = data.ages[:-1], any(each.is_used for each in surveys)
    guess = first_guess(data.zones[0].catch, m)
    guess = guess if is_tuned else _untuned_guess(stock, data, m, guess, remarks)
    f, survivors, catch = (dict(zip(ages, each, strict=False)) for each in (*guess, data.zones[0].catch.T))
    tuned, caught = _tuned_ages(data, surveys), [age for age in ages if catch[age][-1] > 0]
    reference = min(caught, key=lambda age: abs(age - reference), default=reference)
    free = sorted({*tuned, reference})
    unknown = [age for age in ages if age not in {*free, *caught}]
    by_survivors = bool(unknown) or not all(catch[age][-USUAL_PEELS - 1 :].all() for age in free)
    leaders = [age for age in free if f[age] >= 0.5 * f[reference] and age in caught] or [reference]

    def row(age: int) -> dict[str, Any]:
        """Each has bounds, for the user who frees it."""
        estimated = _estimated(f[age], survivors[age] if by_survivors else None, is_tuned)
        if age in free or age in unknown:
            return estimated if age in free else estimated | {"method": Method.FIXED}
        leader = min(leaders, key=lambda each: abs(each - age))
        tie = {
            "method": Method.TIED,
            "start": _short(min(f[age] / f[leader], F_RANGE[1])),
            "follows": f"{Block.TERMINAL}.{leader}",
        }
        return estimated | tie

    if unknown:
        remarks.warn(
            f"At age {spans(unknown)} there is neither a catch nor an index in {data.last_year}, so the survivors "
            "are set to the mean of the recent years."
        )
    return "n" if by_survivors else "f", {f"{Block.TERMINAL}.{age}": row(age) for age in ages}
