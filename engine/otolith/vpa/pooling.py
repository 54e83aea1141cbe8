"""Two zones' data pooled into one stock."""

from dataclasses import replace

import numpy as np

from otolith.vpa.data import TagCohort, VpaData
from otolith.vpa.plus_group import positive_catch


def pooled(data: VpaData, as_shares: list[bool]) -> VpaData:
    """Catches add, and the second zone's indices follow the first's. The biology is the first zone's.

    `as_shares` says which indices give their catch as a share of their zone's; it becomes a share of the pooled catch.
    """
    catches = [positive_catch(zone.catch) for zone in data.zones]
    total = catches[0] + catches[1]
    with_catch = [(index, catch) for zone, catch in zip(data.zones, catches, strict=True) for index in zone.indices]
    indices = tuple(
        replace(index, selection=index.selection * catch / total) if is_share else index
        for (index, catch), is_share in zip(with_catch, as_shares, strict=True)
    )
    name = " + ".join(zone.name for zone in data.zones)
    zone = replace(data.zones[0], name=name, catch=total, indices=indices)
    return replace(data, zones=(zone,), tags=tuple(map(_pooled_cohort, data.tags)))


def _pooled_cohort(cohort: TagCohort) -> TagCohort:
    def added(counts: np.ndarray) -> np.ndarray:
        return np.where((counts < 0.0).all(axis=0), -1.0, np.maximum(counts, 0.0).sum(axis=0))[np.newaxis]

    return replace(
        cohort, zone=1, stock=0, recaptures=added(cohort.recaptures), found_at_end=added(cohort.found_at_end)
    )
