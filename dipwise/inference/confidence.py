"""How sure the learned detector is of a trace."""

import numpy as np

from dipwise.geometry.sinusoid import column_azimuths
from dipwise.inference.extraction import MAP_COLUMNS
from dipwise.inference.ridges import Ridges


def confidence(ridges: Ridges, curves: np.ndarray, members: np.ndarray) -> np.ndarray:
    azimuth = np.radians(column_azimuths(MAP_COLUMNS))
    row = curves @ np.stack([np.ones(MAP_COLUMNS), np.cos(azimuth), np.sin(azimuth)])
    rows = len(ridges.valid)
    measured = (
        ridges.valid[row.clip(0, rows - 1).astype(np.intp), np.arange(MAP_COLUMNS)]
        & (row >= 0)
        & (row < rows)
    )
    heat = np.where(members >= 0, ridges.heat[members], 0)
    support = heat.sum(axis=1) / np.maximum(
        (measured | (members >= 0)).sum(axis=1), 0.55 * MAP_COLUMNS
    )
    return support**2 / (support**2 + (0.55 * (1 - support)) ** 2)
