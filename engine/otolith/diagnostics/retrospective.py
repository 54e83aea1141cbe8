"""Mohn's rho: whether the last year's estimate is revised one way as years of data are added."""

from collections.abc import Iterator, Mapping

import numpy as np

from otolith.diagnostics.peels import Peeled
from otolith.diagnostics.refits import as_series, relative_change, series_of
from otolith.diagnostics.result import Fit, Peel, Retrospective, Score
from otolith.diagnostics.scoring import Concern, in_zone, scored, unscored
from otolith.diagnostics.subject import Diagnosable, Frame
from otolith.numerics.arrays import Floats
from otolith.words import counted, spans

# Hurtado-Ferro et al. (2015): the 90% ranges of the rho of SSB in simulations without a fault.
ACCEPTED = {"long": (-0.15, 0.20), "short": (-0.22, 0.30)}
FEWEST_PEELS, LARGE_REVISION = 3, 0.3
ADVICE = (
    "Look for something that changed in recent years: an index's catchability, M, selectivity or unreported catch. "
    "Dropping each index shows whether one of them drives it."
)


def revision(peel: Floats, full: Floats) -> Floats:
    """(peel - full)/full at the peel's last year. The last axis of both runs over the years, from the same first."""
    return relative_change(peel[..., -1], full[..., peel.shape[-1] - 1])


def combine(subject: Diagnosable[Fit], full: Fit, outputs: Mapping[int, Peeled]) -> Retrospective[Fit]:
    peels: list[Peel[Fit]] = []
    counted_revisions, whole = {}, series_of(full)
    for years_removed in range(1, subject.frame.peels + 1):
        output, last_year = outputs[years_removed], full.years[-1] - years_removed
        fit = subject.read_fit(output.fit) if output.fit else None
        revised = None if fit is None else revision(series_of(fit), whole)
        if revised is not None and not output.left_out:
            counted_revisions[last_year] = revised
        peels.append(
            Peel(
                years_removed=years_removed,
                last_year=last_year,
                left_out=output.left_out,
                revision=None if revised is None else as_series(revised),
                fit=fit,
            )
        )
    rho = np.mean(list(counted_revisions.values()) or [np.full(whole.shape[:2], np.nan)], axis=0)
    return Retrospective(mohns_rho=as_series(rho), years_compared=list(counted_revisions), peels=peels)


def _concerns(found: Retrospective[Fit], frame: Frame, low: float, high: float) -> Iterator[Concern]:
    revisions = np.array([peel.revision.ssb for peel in found.peels if peel.revision and not peel.left_out])
    for zone, (rho, size) in enumerate(zip(found.mohns_rho.ssb, np.abs(revisions).mean(axis=0), strict=True)):
        where = in_zone(frame.zones, zone)
        if rho < low or rho > high:
            yield Concern("fail", f"New data keep revising SSB{where} {'down' if rho > 0 else 'up'}.", ADVICE)
        elif size > LARGE_REVISION:
            finding = f"The revisions of SSB{where} cancel out, but average {size:.0%}."
            yield Concern("warning", finding, "The last year is poorly known: base the advice on intervals.")
    if lost := sorted(peel.last_year for peel in found.peels if peel.left_out):
        advice = "The table of revisions says why; more starts or iterations may mend it."
        yield Concern("warning", f"Left out: the {'peels' if lost[1:] else 'peel'} ending in {spans(lost)}.", advice)
    elif len(found.peels) < FEWEST_PEELS:
        yield Concern("warning", "So few peels cannot show a pattern.", "Run five peels or more.")


def score(found: Retrospective[Fit], frame: Frame, unfit: str | None) -> Score:
    life_span = frame.settings.retrospective.life_span
    low, high = ACCEPTED[life_span]
    threshold = (
        f"Fails if Mohn's rho of SSB is outside {low:.2f} to {high:+.2f}, the range for a {life_span}er-lived species. "
        f"Warns if the revisions average over {LARGE_REVISION:.0%} in size, or a peel is left out."
    )
    if unfit or not found.years_compared:
        return unscored("retrospective", unfit or "no peel could be fitted soundly", threshold)
    if np.isnan(found.mohns_rho.ssb).all():
        return unscored("retrospective", "SSB is 0 in a year compared", threshold)
    rho = (
        f"{ssb:+.2f} for SSB" + f" and {f:+.2f} for F" * bool(np.isfinite(f)) + in_zone(frame.zones, zone)
        for zone, (ssb, f) in enumerate(zip(found.mohns_rho.ssb, found.mohns_rho.f, strict=True))
        if np.isfinite(ssb)
    )
    finding = f"Over {counted(len(found.years_compared), 'peel')}, Mohn's rho is {'; '.join(rho)}."
    return scored("retrospective", finding, threshold, _concerns(found, frame, low, high))
