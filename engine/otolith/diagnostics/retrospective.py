"""Mohn's rho: whether the last year's estimate is revised one way as years of data are added."""

from collections.abc import Sequence

import numpy as np

from otolith.numerics.arrays import Floats


def relative_revision(peel: Floats, full: Floats) -> Floats:
    """(peel - full)/full at the peel's last year. Both run [zone, year] from the same first year."""
    at_that_year = full[:, peel.shape[1] - 1]
    with np.errstate(divide="ignore", invalid="ignore"):
        revision: Floats = (peel[:, -1] - at_that_year) / at_that_year
    return revision


def mohns_rho(peels: Sequence[Floats], full: Floats) -> Floats:
    """The mean relative revision, by zone. NaN without any peel."""
    if not peels:
        return np.full(len(full), np.nan)
    rho: Floats = np.mean([relative_revision(peel, full) for peel in peels], axis=0)
    return rho
