"""An invented ocean, with the size and the broad features of the western and central Pacific. None of it is data."""

import numpy as np

from otolith.estimation.seeds import stream
from otolith.numerics.arrays import Flags, Floats
from otolith.simulator.data import CELL_DEGREES, Temperature

# South, north, west and east of boxes that leave the paper's 247 of the 320 cells.
LAND = (
    *[(-40, -35, 110, 150), (-35, -20, 110, 155), (-20, -15, 110, 150), (-15, -10, 125, 145)],  # Australia
    *[(20, 30, 110, 120), (30, 40, 110, 140)],  # China, Korea and Japan
    *[(-10, 0, 135, 145), (-10, -5, 145, 150)],  # New Guinea
    *[(-5, 5, 110, 115), (0, 5, 115, 120)],  # Borneo
    (-40, -35, 170, 180),  # New Zealand
)
SOI_CYCLE_MONTHS, SOI_DAMPING, SOI_RUN_IN = 48, 0.93, 120


def inside(latitude: Floats, longitude: Floats, south: float, north: float, west: float, east: float) -> Flags:
    return (latitude >= south) & (latitude < north) & (longitude >= west) & (longitude < east)


def synthetic_temperature() -> Temperature:
    """A warm pool in the west, a cold tongue to its east, and seasons that grow with latitude."""
    centres = np.meshgrid(np.arange(-37.5, 40, CELL_DEGREES), np.arange(112.5, 210, CELL_DEGREES), indexing="ij")
    latitude, longitude = (each.ravel() for each in centres)
    land = np.array([inside(latitude, longitude, *box) for box in LAND]).any(axis=0)
    tongue = 2.5 * np.exp(-0.5 * (latitude / 5.0) ** 2) * np.clip((longitude - 165.0) / 45.0, 0.0, 1.0)
    mean = 29.2 - 12.5 * np.abs(latitude / 37.5) ** 2.6 - tongue
    northern_summer = np.cos(2.0 * np.pi * (np.arange(1, 13) - 8.3) / 12.0)
    values = mean + np.outer(northern_summer, 3.8 * latitude / 37.5)
    return Temperature("", latitude[~land], longitude[~land], np.ones((~land).sum()), values[None, :, ~land])


def synthetic_soi(n_months: int) -> Floats:
    """A damped four-year cycle driven by noise, with monthly noise on top. It is the same whatever the seed."""
    shocks = stream(0, "synthetic SOI").standard_normal((SOI_RUN_IN + n_months, 2))
    last, before = 2.0 * SOI_DAMPING * np.cos(2.0 * np.pi / SOI_CYCLE_MONTHS), -(SOI_DAMPING**2)
    cycle = np.zeros(len(shocks))
    for month in range(2, len(cycle)):
        cycle[month] = last * cycle[month - 1] + before * cycle[month - 2] + shocks[month, 0]
    return (cycle + 8.0 * shocks[:, 1])[SOI_RUN_IN:]
