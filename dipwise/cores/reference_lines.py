"""The red and the black line that are drawn along a core.

After Zhang and others (2022): a filter across the columns, Otsu's threshold, and a Hough vote
for straight lines. Here the lines may lean a little and cross the seam.
"""

from typing import NamedTuple

import numpy as np
from scipy import ndimage
from skimage import filters

_WIDEST_DEG, _WANDER_DEG = 12.0, 5.0
_LEANS_DEG = np.arange(-12, 12.1, 1.0)  # from the middle of the piece to an end
_MIN_RED, _MIN_DARKENING = 25.0, 0.3
_MIN_LENGTH_SHARE = 0.55
_VOTING_ROWS = 256


class Lines(NamedTuple):
    red_deg: float  # at the middle of the piece; NaN if there is none
    black_deg: float
    ink: np.ndarray  # the pixels of both


def find_lines(colour: np.ndarray) -> Lines:
    """Return the lines on a scan, [row, column, red or green or blue], by their azimuths on it."""
    red, green, blue = np.moveaxis(colour.astype(np.float32), 2, 0)
    width = int(_WIDEST_DEG / 360 * colour.shape[1]) | 1
    redness = ndimage.white_tophat(red - (green + blue) / 2, (1, width), mode="wrap")
    # In its brightest channel, red ink is not dark.
    light = np.maximum(np.maximum(red, green), blue) + 5
    darkening = 1 - light / ndimage.grey_closing(light, (1, width), mode="wrap")
    red_deg, red_ink = _line(redness, _MIN_RED)
    black_deg, black_ink = _line(np.where(red_ink, 0, darkening), _MIN_DARKENING)
    return Lines(red_deg, black_deg, red_ink | black_ink)


def _line(response: np.ndarray, least: float) -> tuple[float, np.ndarray]:
    rows, columns = response.shape
    per_degree = columns / 360
    sample = slice(None, None, 1 + rows // _VOTING_ROWS)
    marked = response > max(least, filters.threshold_otsu(response[sample]))
    along = np.linspace(-1, 1, rows)[:, None]
    # A hand wobbles, so a pixel votes for the lines that pass near it.
    near = ndimage.maximum_filter1d(marked[sample], int(3 * per_degree) | 1, axis=1, mode="wrap")
    votes = np.array(
        [_leaning(near, along[sample] * lean * per_degree).mean(axis=0) for lean in _LEANS_DEG]
    )
    smooth = ndimage.uniform_filter(votes, (3, int(3 * per_degree) | 1), mode=("nearest", "wrap"))
    lean, column = np.unravel_index(smooth.argmax(), votes.shape)
    if votes[lean, column] < _MIN_LENGTH_SHARE or np.median(votes) > _MIN_LENGTH_SHARE / 2:
        return np.nan, np.zeros_like(marked)

    centre = column + along * _LEANS_DEG[lean] * per_degree
    offset = (np.arange(columns) - centre + columns / 2) % columns - columns / 2
    ink = marked & (np.abs(offset) <= (_WANDER_DEG + _WIDEST_DEG / 4) * per_degree)
    # Only what runs along the core is ink: a fracture that crosses the line is not.
    ink = ndimage.uniform_filter1d(ink.astype(np.float32), max(3, columns // 12), axis=0) > 0.3
    if not ink.any():
        return np.nan, ink
    azimuth = (column + 0.5 + offset[ink].mean()) / per_degree % 360
    return float(azimuth), ndimage.maximum_filter1d(
        ink, 2 * int(per_degree) + 3, axis=1, mode="wrap"
    )


def _leaning(image: np.ndarray, shift: np.ndarray) -> np.ndarray:
    columns = (np.arange(image.shape[1]) + np.rint(shift).astype(np.intp)) % image.shape[1]
    return np.take_along_axis(image, columns, axis=1)
