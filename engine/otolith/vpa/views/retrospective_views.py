"""The peels as fans, and Mohn's rho."""

import numpy as np

from otolith.report import plots
from otolith.report.blocks import Cell, Column, Figure, Headline, Section, Table
from otolith.report.numbers import cell_text
from otolith.vpa.result import Fit, Retrospective
from otolith.vpa.views import wording
from otolith.words import listed, spans

SERIES = ("ssb", "recruitment", "f")


def headline(retrospective: Retrospective) -> Headline:
    rho = " / ".join(cell_text(value, "+.2f") for value in retrospective.mohns_rho.ssb.tolist())
    return Headline(
        "Mohn's rho of SSB", rho, f"from {len(retrospective.years_compared)} of {len(retrospective.peels)} peels"
    )


def _fan(full: Fit, retrospective: Retrospective, zone: int, name: str) -> Figure:
    title, axis = wording.series_titles(full)[name]
    traces = []
    for number, peel in enumerate(retrospective.peels):
        if peel.fit:
            series, colour = getattr(peel.fit, name)[zone], plots.PALETTE[number % 6]
            label, dash = (f"{peel.last_year} (left out)", "dot") if peel.left_out else (str(peel.last_year), "solid")
            tip = {"mode": "lines+markers", "marker": {"size": [0] * (len(series) - 1) + [8], "opacity": 1}}
            traces.append(plots.line(peel.fit.years, series, label, colour, dash, 1.5, **tip))
    traces.insert(0, plots.line(full.years, getattr(full, name)[zone], str(full.years[-1]), plots.INK))
    caption = f"Mohn's rho: {cell_text(float(getattr(retrospective.mohns_rho, name)[zone]), '+.3f')}"
    layout = plots.layout("Year", axis, height=340, x=plots.whole_ticks(full.years), y=wording.series_axis(name))
    return Figure(
        f"retrospective-{name}-{zone + 1}", title + wording.in_zone(full, zone), traces, layout, caption, "third"
    )


def _peel_table(full: Fit, retrospective: Retrospective) -> Table:
    rows: list[list[Cell]] = []
    for zone in range(len(full.zones)):
        for peel in retrospective.peels:
            revisions = [float(getattr(peel.revision, name)[zone]) if peel.revision else None for name in SERIES]
            verdict = f"Left out: it {peel.left_out}" if peel.left_out or not peel.fit else _state(peel.fit)
            rows.append(
                [
                    *wording.zone_cell(full, zone),
                    peel.last_year,
                    peel.fit.objective if peel.fit else None,
                    *revisions,
                    verdict,
                ]
            )
        rho = [float(getattr(retrospective.mohns_rho, name)[zone]) for name in SERIES]
        rows.append([*wording.zone_cell(full, zone), None, None, *rho, "Mohn's rho: the mean"])
    columns = [
        *wording.zone_column(full),
        Column("last_year", "Last year"),
        Column("objective", "Objective", ".3f"),
        Column("ssb", "SSB", "+.3f"),
        Column("recruitment", "Recruitment", "+.3f"),
        Column("f", "F", "+.3f"),
        Column("fit", "Fit"),
    ]
    return Table("retrospective", "Revisions", columns, rows, "(peel − full)/full in each peel's last year.")


def _state(fit: Fit) -> str:
    convergence = fit.convergence
    parts = [convergence.headline.partition(",")[0]]
    parts += [f"{len(convergence.minima)} minima found"] * (len(convergence.minima) > 1)
    parts += [f"on a bound: {listed(convergence.on_bound, 2)}"] * bool(convergence.on_bound)
    parts += [f"not determined: {listed(convergence.undetermined, 2)}"] * bool(convergence.undetermined)
    return "; ".join(parts)


def _series_table(retrospective: Retrospective) -> Table:
    rows = [
        [peel.years_removed, zone, year, *cells]
        for peel in retrospective.peels
        if peel.fit
        for zone, by_year in enumerate(np.stack([getattr(peel.fit, name) for name in SERIES], axis=-1).tolist(), 1)
        for year, cells in zip(peel.fit.years, by_year, strict=True)
    ]
    columns = [Column(name, name) for name in ("years_removed", "zone", "year", *SERIES)]
    return Table("retrospective_series", "Series of each peel", columns, rows, shown=False)


def section(full: Fit, retrospective: Retrospective) -> Section:
    fans = [_fan(full, retrospective, zone, name) for zone in range(len(full.zones)) for name in SERIES]
    years = spans(sorted(retrospective.years_compared)) or "none"
    lead = f"Each line is a fit to the data up to its own last year. Years compared in Mohn's rho: {years}."
    return Section(
        "retrospective", "Retrospective", [*fans, _peel_table(full, retrospective), _series_table(retrospective)], lead
    )
