"""A grid over the orientations of planes, for searches that try them all."""

import numpy as np

from dipwise.traces.ridges import PIXELS_PER_RADIAN

_SPACING = 0.085  # in slope, for flat planes: neighbours are 2.6 pixels apart


def plane_grid(max_slope: float) -> np.ndarray:
    """Return [i, j, A or B] in rows; NaN beyond `max_slope`.

    Steep traces lie closer together than their amplitudes suggest, so the grid widens outwards.
    """
    half = int(np.ceil(np.arcsinh(max_slope) / _SPACING))
    grid = np.moveaxis(np.mgrid[-half : half + 1, -half : half + 1], 0, -1) * _SPACING
    radius = np.maximum(np.linalg.norm(grid, axis=-1, keepdims=True), 1e-9)
    amplitudes = grid * np.sinh(radius) / radius * PIXELS_PER_RADIAN
    return np.where(radius <= (half + 0.01) * _SPACING, amplitudes, np.nan)
