"""Catches made positive, and ages merged into the plus group."""

import numpy as np

from otolith.numerics.arrays import Floats
from otolith.vpa.data import VpaData, ZoneData


def positive_catch(catch: Floats) -> Floats:
    """The recursion needs a catch in every cell, so one that is absent, zero or negative becomes 1."""
    return np.where(catch > 0.0, catch, 1.0)


def merged_sum(data: VpaData, table: Floats) -> Floats:
    """[year, age to the oldest] becomes [year, age to the plus age]."""
    plus = len(data.ages) - 1
    if data.oldest_age == data.plus_age:
        return table
    return np.column_stack([table[:, :plus], table[:, plus:].sum(axis=1)])


def merged_mean(data: VpaData, table: Floats, weights: Floats) -> Floats:
    """The same, with the plus group as a weighted mean."""
    plus = len(data.ages) - 1
    if data.oldest_age == data.plus_age:
        return table
    mean = (table[:, plus:] * weights[:, plus:]).sum(axis=1) / weights[:, plus:].sum(axis=1)
    return np.column_stack([table[:, :plus], mean])


def expanded(data: VpaData, table: Floats) -> Floats:
    """Repeat the plus group's value for each age within it. Age is the last axis."""
    if data.expanded_age == data.plus_age:
        return table
    return table[..., np.minimum(np.arange(data.expanded_age - data.first_age + 1), len(data.ages) - 1)]


def zero_if_absent(table: Floats) -> Floats:
    return np.where(np.isnan(table), 0.0, table)


def spawning_weights(data: VpaData, zone: ZoneData) -> Floats:
    return merged_mean(data, zero_if_absent(zone.spawning_weights), positive_catch(zone.catch))
