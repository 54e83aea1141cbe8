"""From finished runs to their comparison."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from otolith.comparable import Comparable
from otolith.comparison.differences import differing_data, differing_settings
from otolith.comparison.ensemble import Member, combined, runs_text, why_not_combined
from otolith.comparison.result import ComparedRun, Comparison, Difference, Ensemble
from otolith.documenting import StoredRun
from otolith.errors import InputError
from otolith.formats.text import printable
from otolith.limits import Limit
from otolith.registry import model_named
from otolith.schema import Note
from otolith.setting_list import point_text
from otolith.words import capitalised, counted, listed

LONGEST_LABEL = 72
AGES = "ages of the catch"
_BRACKETED = re.compile(r"(.*) \(((?:[^()]|\([^()]*\))*)\)")


class Entry(NamedTuple):
    """`alias` tells it from runs of the same title, if nothing else does."""

    id: str
    title: str
    run: StoredRun
    alias: str = ""


def _distinct_parts(titles: Sequence[str]) -> list[str]:
    """What is in brackets at the end of titles that are otherwise the same, as a grid's are."""
    found = [match.groups() for title in titles if (match := _BRACKETED.fullmatch(title))]
    heads, tails = [head for head, _ in found], [tail for _, tail in found]
    return tails if len(found) == len(titles) and len(set(heads)) == 1 < len(set(tails)) else list(titles)


def _labels(entries: Sequence[Entry], settings: Sequence[Difference]) -> list[str]:
    """Numbered. Runs of one title are told apart by their model, or by the settings in which they differ, if few."""
    titles, labels = _distinct_parts([entry.title for entry in entries]), []
    for position, (entry, text) in enumerate(zip(entries, titles, strict=True)):
        if titles.count(text) > 1 and len({each.run.model for each in entries}) > 1:
            text = f"{capitalised(model_named(entry.run.model).title)}: {text}"
        elif titles.count(text) > 1 and 0 < len(settings) <= 2:
            text = point_text({each.name: each.values[position] for each in settings})
        elif titles.count(text) > 1 and entry.alias:
            text = f"{text} ({entry.alias})"
        if len(text) > LONGEST_LABEL:  # what tells runs apart is often at the end
            text = f"{text[: LONGEST_LABEL // 3]}…{text[-2 * LONGEST_LABEL // 3 :]}"
        labels.append(f"{position + 1}. {text}")
    return labels


def _compared(entry: Entry, label: str) -> ComparedRun:
    model, result = model_named(entry.run.model), entry.run.result
    report, config = model.report(result), model.config_type.model_validate(entry.run.config)
    return ComparedRun(
        **dict(model.comparable(result, config) if model.comparable else Comparable()),
        id=entry.id,
        title=entry.title,
        label=label,
        model=model.name,
        verdict=report.verdict.headline,
        tone=report.verdict.tone,
        headlines={each.label: f"{each.value} {each.unit}".strip() for each in report.headlines},
        scorecard={check.title: check.outcome for check in report.scorecard},
    )


def _with_aic(runs: list[ComparedRun], notes: list[str]) -> list[ComparedRun]:
    fits = {run.label: run.likelihood for run in runs if run.likelihood and run.tone != "bad"}
    groups: dict[tuple[tuple[str, str], ...], dict[str, float]] = defaultdict(dict)
    for label, fit in fits.items():
        n_ages = min(len(other.by_age) for other in fits.values() if other.basis == fit.basis)
        groups[*fit.basis.items(), (AGES, " ".join(fit.by_age[:n_ages]))][label] = fit.aic
    if len(groups) > 1:
        bases = [dict(basis) for basis in groups]
        parts = [name for name in bases[0] if len({basis.get(name) for basis in bases}) > 1]
        parts = [name for name in parts if name != AGES or "catch" not in parts]
        notes.append(
            f"The runs differ in their {'model' if 'model' in parts else listed(parts)}, so their objectives are not "
            "on one scale. AIC is compared only among runs that were fitted to the same data, with the same weights."
        )
    ranked = {
        label: {"data_group": _letters(number), "delta_aic": aic - min(group.values())}
        for number, group in enumerate(group for group in groups.values() if len(group) > 1)
        for label, aic in group.items()
    }
    return [run.model_copy(update=ranked.get(run.label, {})) for run in runs]


def _letters(number: int) -> str:
    return chr(ord("A") + number % 26) * (1 + number // 26)


def read_weights(text: str) -> list[float]:
    try:
        return [float(each) for each in text.split(",")]
    except ValueError:
        raise InputError(f"expected weights such as 2,1,0.5, found {printable(text, 60)!r}") from None


def checked_weights(weights: Sequence[float] | None, count: int) -> Sequence[float]:
    if weights is None:
        return [1.0] * count
    if len(weights) != count:
        raise InputError(f"expected a weight for each of the {counted(count, 'run')}, found {len(weights)}")
    if not (all(0.0 <= weight < 1e100 for weight in weights) and any(weights)):
        raise InputError(f"expected weights of 0 or more, and not all 0; found {listed(f'{w:g}' for w in weights)}")
    return weights


def _ensemble(
    runs: list[ComparedRun], weights: Sequence[float], notes: list[str]
) -> tuple[list[Ensemble], list[float]]:
    """And each run's share of it."""
    if not any(run.status for run in runs):
        unused = "The weights are not used, since no run has a Kobe plot. Project a VPA to give it one."
        notes += [unused] * (len(set(weights)) > 1)
        return [], [0.0] * len(runs)
    asked = {number: run for number, run in enumerate(runs, 1) if weights[number - 1]}
    lacking = [number for number, run in asked.items() if not run.status]
    unsound = [number for number, run in asked.items() if run.status and run.tone == "bad"]
    for numbers, reason in ((lacking, "for want of a Kobe plot"), (unsound, "whose numbers must not be used")):
        notes += [f"The ensemble leaves out {runs_text(numbers)}, {reason}."] * bool(numbers)
    used = {number: run.status for number, run in asked.items() if number not in lacking + unsound}
    if not used or (reason_against := why_not_combined(list(used.values()))):
        notes += [f"{reason_against} Give a weight of 0 to those that differ."] if used else []
        return [], [0.0] * len(runs)
    total = math.fsum(weights[number - 1] for number in used)
    shares = [weight / total * (number in used) for number, weight in enumerate(weights, 1)]
    by_run = [[Member(number, shares[number - 1], each) for each in stocks] for number, stocks in used.items()]
    return [combined(members, notes) for members in zip(*by_run, strict=True)], shares


def compare(entries: Sequence[Entry], weights: Sequence[float] | None = None, notes: Sequence[str] = ()) -> Comparison:
    """`weights` are for the ensemble, and are equal if not given. `notes` are warnings to pass on."""
    if not entries:
        raise InputError("expected runs to compare, found none")
    Limit.RUNS.check(len(entries))
    weights, stored, warnings = checked_weights(weights, len(entries)), [entry.run for entry in entries], list(notes)
    settings = differing_settings(stored)
    runs = [_compared(entry, label) for entry, label in zip(entries, _labels(entries, settings), strict=True)]
    ensemble, shares = _ensemble(runs, weights, warnings)
    runs = [run.model_copy(update={"weight": share}) for run, share in zip(runs, shares, strict=True)]
    return Comparison(
        runs=_with_aic(runs, warnings),
        settings=settings,
        data=differing_data(stored),
        ensemble=ensemble,
        notes=[Note(kind="warning", text=text) for text in dict.fromkeys(warnings)],
    )
