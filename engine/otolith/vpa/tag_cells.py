"""Tag cohorts made ready to fit: cut at the model's last year, and laid out as cells of counts."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from otolith.numerics.arrays import Floats
from otolith.vpa.config import TagSettings
from otolith.vpa.data import TagCohort, VpaData
from otolith.vpa.kernels.inputs import COHORT, Table
from otolith.vpa.options import Block, Distribution
from otolith.vpa.series import SPREAD_FOR_ZERO


def cohorts_until(data: VpaData, last_year: int) -> list[TagCohort]:
    """The cohorts released by then. One that ends later is cut at the end of that year, and loses its end count."""
    return [
        cohort
        if cohort.end_year <= last_year
        else replace(cohort, end_year=last_year, end_month=12.0, found_at_end=np.full(len(data.zones), -1.0))
        for cohort in data.tags
        if cohort.releases > 0 and cohort.release_year <= last_year
    ]


def cell_counts(data: VpaData, cohort: TagCohort) -> Floats:
    """For each zone the recaptures by year and the count at the end; then the tags never seen again."""
    years = slice(cohort.release_year - data.first_year, cohort.end_year - data.first_year + 1)
    seen = np.column_stack([cohort.recaptures[:, years], cohort.found_at_end]).ravel()
    return np.append(seen, cohort.releases - seen[seen > 0.0].sum())


def parameter_names(cohort: TagCohort) -> list[str]:
    """In the order of the kernel's fields."""
    return [
        f"{Block.TAG_SURVIVAL}.{cohort.survival}",
        f"{Block.TAG_LOSS}.{cohort.loss}",
        *(f"{Block.TAG_REPORTING}.{number}" for number in cohort.reporting),
        *(f"{Block.TAG_MIXING}.{number}" for number in cohort.mixing),
    ]


def tag_tables(
    data: VpaData, cohorts: list[TagCohort], settings: TagSettings, positions: Mapping[str, int]
) -> tuple[Table, Floats]:
    rows, counts, start = [], [np.empty(0)], 0
    for cohort in cohorts:
        spread = cohort.spread / settings.weight**0.5
        rows.append(
            (
                cohort.zone - 1,
                cohort.stock - 1,
                cohort.age - data.first_age,
                cohort.release_year - data.first_year,
                cohort.end_year - data.first_year,
                start,
                *(positions[name] for name in parameter_names(cohort)),
                cohort.release_month / 12.0,
                cohort.end_month / 12.0,
                settings.monthly_movement[min(int(cohort.release_month), 11)],
                cohort.releases,
                spread if spread or settings.distribution == Distribution.MULTINOMIAL else SPREAD_FOR_ZERO,
            )
        )
        counts.append(cell_counts(data, cohort))
        start += len(counts[-1])
    return np.array(rows, dtype=COHORT), np.concatenate(counts)
