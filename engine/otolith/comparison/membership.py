"""Which runs go into an ensemble, and whether they may go together."""

from collections.abc import Mapping, Sequence

from otolith.comparison.ensemble import runs_text, why_not_combined
from otolith.comparison.kinship import widest_gap
from otolith.comparison.result import ComparedRun
from otolith.words import capitalised

# Catches this many times apart are worth a doubt; and are beyond any sensitivity run.
DOUBTFUL, UNRELATED = 1.25, 3.0


def _why_no_member(run: ComparedRun) -> str | None:
    if not run.status:
        return "for want of a Kobe plot"
    if run.tone == "bad":
        return "whose numbers must not be used"
    return "for want of a fit" if run.likelihood and not run.likelihood.fitted else None


def members_among(runs: Sequence[ComparedRun], weights: Sequence[float], notes: list[str]) -> dict[int, ComparedRun]:
    """By their numbers."""
    if not any(run.status for run in runs):
        unused = "The weights are not used, since no run has a Kobe plot. Project a VPA to give it one."
        notes += [unused] * (len(set(weights)) > 1)
        return {}
    reasons = {number: _why_no_member(run) for number, run in enumerate(runs, 1) if weights[number - 1]}
    for reason in dict.fromkeys(filter(None, reasons.values())):
        numbers = [number for number in reasons if reasons[number] == reason]
        notes.append(f"The ensemble leaves out {runs_text(numbers)}, {reason}.")
    return {number: runs[number - 1] for number, reason in reasons.items() if not reason}


def objections(members: Mapping[int, ComparedRun]) -> tuple[str | None, str | None]:
    """Why there can be no ensemble; or else why it is in doubt."""
    if not (refusal := why_not_combined([run.status for run in members.values()])):
        gap = widest_gap(members)
        if gap.factor <= UNRELATED:
            doubt = f"{capitalised(gap.words)}. The ensemble has a meaning only if they are two views of one stock."
            return None, doubt if gap.factor > DOUBTFUL else None
        refusal = f"There is no ensemble, since {gap.words}: they are not of one stock, or not in one unit."
    return f"{refusal} Give a weight of 0 to those that differ.", None
