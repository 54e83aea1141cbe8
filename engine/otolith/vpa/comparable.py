"""A VPA, as it is set beside other runs."""

import numpy as np

from otolith.comparable import Comparable, Likelihood, Line, fingerprint
from otolith.vpa.config import VpaConfig
from otolith.vpa.options import Distribution
from otolith.vpa.result import IndexFit, VpaResult
from otolith.vpa.views import wording

# With their constants these are densities of the observations themselves, so AIC may choose among them.
_DENSITIES = (Distribution.LOGNORMAL, Distribution.NORMAL, Distribution.LAPLACE)


def _fitted(index: IndexFit) -> str:
    family = "density" if index.distribution in _DENSITIES else index.distribution
    rows = np.array(index.fitted, dtype=bool)
    return family + fingerprint(np.array(index.years)[rows], index.observed[rows] / index.scale)


def _likelihood(result: VpaResult, config: VpaConfig) -> Likelihood:
    tags = [array for each in result.tags for array in (each.recaptures_observed, each.at_end_observed)]
    return Likelihood(
        objective=result.objective,
        components={wording.COMPONENTS[name]: value for name, value in result.components.items()},
        n_parameters=result.n_parameters,
        n_data=result.n_data,
        aic=result.aic,
        basis={
            "model": "vpa",
            "catch": fingerprint(result.years, result.catch.sum(axis=2)),
            "indices": " ".join(sorted(_fitted(index) for index in result.indices if any(index.fitted))),
            "tags": config.tags.distribution + fingerprint(config.tags.weight, *tags) if tags and config.tags else "",
        },
        by_age=[fingerprint(result.catch[..., age]) for age in range(len(result.ages) - 1)],
    )


def comparable(result: VpaResult, config: VpaConfig) -> Comparable:
    lines, last_year, years = [], {}, np.array(result.years)
    for zone in range(len(result.zones)):
        part = wording.in_zone(result, zone).removeprefix(": ")
        for name, (title, axis) in wording.series_titles(result).items():
            series, axis = (
                getattr(result, name)[zone],
                f"{title} (per year)" if name == "f" else axis.replace("(tonnes)", "(t)"),
            )
            title = "Fishing mortality" if name == "f" else title
            lines.append(Line(key=name, title=title, y_title=axis, x=years, y=series, part=part))
            last_year[f"{axis} in {years[-1]}{wording.in_zone(result, zone)}"] = float(series[-1])
    return Comparable(trajectories=lines, benchmarks=last_year, likelihood=_likelihood(result, config))
