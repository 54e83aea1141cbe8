"""The indices and the tags of a fit, as the diagnostics read them and redraw them."""

import numpy as np

from otolith.diagnostics.subject import Observed
from otolith.numerics.arrays import Floats
from otolith.vpa.checks import UNDEFINED_AT_ZERO
from otolith.vpa.index_fits import standard_deviations
from otolith.vpa.kernels.inputs import NONE
from otolith.vpa.kernels.objective import State
from otolith.vpa.options import Distribution
from otolith.vpa.series import Series, index_label
from otolith.vpa.setup import Setup


def series_name(setup: Setup, series: Series) -> str:
    """Its own name, if that tells it from the others."""
    name = series.settings.name
    is_unique = name and sum(each.settings.name == name for each in setup.series) == 1
    return name if is_unique else index_label(series.key, name)


def observed_indices(setup: Setup, state: State) -> list[Observed]:
    """In the units of the data, but a stock composition as a share. A reference year is 0 by definition: no datum."""
    found = []
    for series, index in zip(setup.series, setup.given.indices, strict=True):
        rows, counted = slice(index["start"], index["stop"]), series.fitted.copy()
        if index["reference"] != NONE:
            counted[index["reference"] - index["start"]] = False
        predicted, unit = state.predicted[rows], series.scale / series.sample_sizes
        sd = standard_deviations(series, predicted, state.variance[rows])
        if series.settings.distribution != Distribution.LOGNORMAL:
            sd = sd / np.where(predicted > 0.0, predicted, np.nan)
        years, numbers = series.years + setup.data.first_year, np.array([series.values * unit, predicted * unit, sd])
        if counted.any():
            found.append(Observed(series.key, series_name(setup, series), years[counted], *numbers[:, counted]))
    return found


def drawn_tags(setup: Setup, state: State, rng: np.random.Generator) -> Floats:
    """Each tag is seen in one of the cells that were looked at, or never. A 0 that cannot be fitted is left out."""
    counts, cohorts = setup.given.tag_counts.copy(), setup.given.cohorts
    for cohort, stop in zip(cohorts, [*cohorts["start"][1:], len(counts)], strict=False):
        cells = cohort["start"] + np.flatnonzero(counts[cohort["start"] : stop - 1] >= 0.0)
        chances, tags = (
            np.maximum(state.tags_expected[cells], 0.0) / cohort["releases"],
            max(round(cohort["releases"]), 1),
        )
        fates = rng.multinomial(tags, np.append(chances / max(chances.sum(), 1.0), 0.0))
        counts[[*cells, stop - 1]] = fates * cohort["releases"] / tags
    if setup.config.tags and setup.config.tags.distribution in UNDEFINED_AT_ZERO:
        counts[counts == 0.0] = -1.0
    return counts
