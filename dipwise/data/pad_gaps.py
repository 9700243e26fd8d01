"""Telling pad gaps that were painted over from rock that happens to have the paint's tone."""

import numpy as np
from scipy import ndimage

_MIN_GAP_ROWS = 24


def painted_gaps(has_paint: np.ndarray) -> np.ndarray:
    """Return the stripes among the pixels of one tone; none, unless they look like pad gaps."""
    run = min(_MIN_GAP_ROWS, len(has_paint) - 1) | 1
    stripes = ndimage.maximum_filter1d(
        ndimage.minimum_filter1d(has_paint, run, axis=0), run, axis=0
    )
    # Gaps take a part of nearly every row; a saturated bed or a clean background does not.
    share = stripes.mean(axis=1)
    confined = has_paint.mean() - share.mean() < 0.3 * (1 - share.mean())
    return stripes & bool(confined and ((share > 0.02) & (share < 0.75)).mean() > 0.8)
