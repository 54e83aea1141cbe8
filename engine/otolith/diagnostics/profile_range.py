"""Which parameters are profiled, and at which values."""

import difflib
import math
import re
from typing import Any

import numpy as np

from otolith.diagnostics.config import ProfileOptions
from otolith.diagnostics.subject import LAST_SSB, Diagnosable, Parameter
from otolith.errors import InputError
from otolith.numerics.arrays import Floats
from otolith.words import listed

SETTING = "diagnostics.profile"
# An estimate is profiled this many standard errors each way, but within these factors.
ERRORS, NARROWEST, WIDEST = 4.0, 1.1, 5.0
# A value that is given is profiled over this factor each way, or this far each way if it is not positive.
GIVEN_FACTOR, GIVEN_STEP = 2.0, 0.25


def _plain(name: str) -> str:
    return re.sub(r"[\W_]+", " ", name.casefold()).strip()


def every_parameter(subject: Diagnosable[Any]) -> dict[str, Parameter]:
    frame = subject.frame
    label = f"{'Total SSB' if len(frame.zones) > 1 else 'SSB'} in {frame.years[-1]}"
    return {LAST_SSB: Parameter(label, math.nan, 1e-12, math.inf)} | subject.parameters()


def _named(parameters: dict[str, Parameter], wanted: str) -> str:
    """By its name, or by its label in the tables."""
    known = {_plain(each.label): name for name, each in parameters.items()} | {
        _plain(name): name for name in parameters
    }
    if name := wanted if wanted in parameters else known.get(_plain(wanted)):
        return name
    like = [known[each] for each in difflib.get_close_matches(_plain(wanted), known)]
    expected = listed(list(dict.fromkeys([*like, *parameters]))[:5], last="or")
    cause = f"expected the name of a parameter, such as {expected}, found {wanted!r:.80}"
    raise InputError(cause, setting=f"{SETTING}.parameter")


def profiled(subject: Diagnosable[Any]) -> list[str]:
    """Raises `InputError` unless the settings suit the model."""
    chosen = subject.frame.settings.profile
    ends = {end: value for end in ("lower", "upper") if (value := getattr(chosen, end)) is not None}
    if not chosen.parameter.strip():
        if ends:
            raise InputError("expected the parameter that the range is for", setting=f"{SETTING}.parameter")
        return subject.usual_profiles()
    parameters = every_parameter(subject)
    parameter = parameters[name := _named(parameters, chosen.parameter)]
    for end, value in ends.items():
        if not parameter.lower <= value <= parameter.upper:
            cause = f"expected {parameter.lower:g} to {parameter.upper:g} for {parameter.label}, found {value:g}"
            raise InputError(cause, setting=f"{SETTING}.{end}")
    if len(ends) == 2 and ends["lower"] >= ends["upper"]:
        raise InputError(f"expected more than {ends['lower']:g}, found {ends['upper']:g}", setting=f"{SETTING}.upper")
    return [name]


def _usual_range(parameter: Parameter, log_se: float | None) -> tuple[float, float, bool]:
    """Its ends, and whether it is spaced in logs."""
    value, factor = parameter.value, GIVEN_FACTOR if log_se is None else WIDEST
    if log_se is not None and math.isfinite(log_se):
        if parameter.lower <= 0.0:
            return value - ERRORS * log_se * abs(value), value + ERRORS * log_se * abs(value), False
        factor = max(math.exp(min(ERRORS * log_se, math.log(WIDEST))), NARROWEST)
    return (value / factor, value * factor, True) if value > 0.0 else (value - GIVEN_STEP, value + GIVEN_STEP, False)


def grid(chosen: ProfileOptions, parameter: Parameter, log_se: float | None) -> Floats:
    """Rising, and with the parameter's own value among them. `log_se` is None if it is given, NaN if it has none.

    If one end is chosen beyond the usual range, that range is moved along to it.
    """
    value, (lower, upper, in_logs) = parameter.value, _usual_range(parameter, log_se)
    if chosen.upper is None and chosen.lower is not None and chosen.lower >= upper:
        upper += chosen.lower - lower
    if chosen.lower is None and chosen.upper is not None and chosen.upper <= lower:
        lower = chosen.upper * lower / upper if in_logs else chosen.upper - (upper - lower)
    lower = max(lower, parameter.lower) if chosen.lower is None else chosen.lower
    upper = min(upper, parameter.upper) if chosen.upper is None else chosen.upper
    in_logs = in_logs and chosen.lower is None and chosen.upper is None
    values = (np.geomspace if in_logs else np.linspace)(lower, upper, chosen.points)
    return np.unique(np.append(values[~np.isclose(values, value, rtol=1e-6, atol=0.0)], value))
