"""A second run of the network, on a tile turned upside down, where the first one is unsure.

On a rough wall the faint heat changes with the way that the image is held. The mean of two runs
keeps what belongs to the rock. Clear traces gain nothing from it, and so are spared the time.
"""

from collections.abc import Callable

import numpy as np

from dipwise.models.layout import COLUMN_STRIDE, HEAT

Run = Callable[[np.ndarray], np.ndarray]

_BACKGROUND, _CLEAR_HEAT = 0.1, 0.47
_SAMPLED_COLUMNS = slice(None, None, 7)
_TURN = 5  # output columns; odd, so that every level of the network meets other pixels


def is_unsure(maps: np.ndarray) -> bool:
    """Whether most of the heat on a tile lies in faint lines."""
    heat = maps[HEAT, :, _SAMPLED_COLUMNS].sum(axis=0)
    heat = heat[heat > _BACKGROUND]
    return bool((heat**2).sum() < _CLEAR_HEAT * heat.sum())


def second_look(run: Run, tile: np.ndarray) -> np.ndarray:
    """Return the maps of a tile, by way of a copy. Half a turn of the page keeps every slope."""
    copy = np.roll(tile[:, ::-1, ::-1], -_TURN * COLUMN_STRIDE, axis=2)
    return np.roll(run(copy[None])[0], _TURN, axis=2)[:, ::-1, ::-1]
