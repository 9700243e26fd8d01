"""Pad gaps put into whole images, and the plain ways of filling them."""

import numpy as np
from skimage import restoration


def pad_gaps(columns: int, pads: int, share: float = 0.3) -> np.ndarray:
    """Return which columns are hidden. One gap lies across the seam."""
    return ((np.arange(columns) + 0.5) / columns * pads + share / 2) % 1 < share


def row_wise(values: np.ndarray) -> np.ndarray:
    columns, known = np.arange(values.shape[1]), np.isfinite(values[0])
    return np.array(
        [np.interp(columns, columns[known], row[known], period=len(row)) for row in values]
    )


def biharmonic(values: np.ndarray) -> np.ndarray:
    """The image is turned so that its seam lies in a pad, since this knows of no wrapping."""
    known = np.isfinite(values[0])
    first = int(np.argmax(known))
    turn = first + int(np.argmin(known[first:])) // 2
    turned = np.roll(values, -turn, axis=1).astype(float)
    return np.roll(
        restoration.inpaint_biharmonic(np.nan_to_num(turned), np.isnan(turned)), turn, axis=1
    )
