"""Telling pad gaps that were painted over from rock that happens to have the paint's tone."""

import numpy as np

_MIN_GAP_ROWS = 24
HALO_ROWS = _MIN_GAP_ROWS  # how far a pixel's verdict depends on others


def painted_gaps(has_paint: np.ndarray) -> np.ndarray:
    """Return the stripes among the pixels of one tone; none, unless they look like pad gaps."""
    found = stripes(has_paint, len(has_paint))
    return found & are_gaps(has_paint.mean(axis=1), found.mean(axis=1))


def stripes(has_paint: np.ndarray, log_rows: int) -> np.ndarray:
    """Return the pixels that lie in long runs down a column."""
    reach = min(_MIN_GAP_ROWS, log_rows - 1) // 2
    return _spread(~_spread(~has_paint, reach), reach)


def are_gaps(paint_share: np.ndarray, stripe_share: np.ndarray) -> bool:
    """Gaps take a part of nearly every row; a saturated bed or a clean background does not."""
    confined = paint_share.mean() - stripe_share.mean() < 0.3 * (1 - stripe_share.mean())
    return bool(confined and ((stripe_share > 0.02) & (stripe_share < 0.75)).mean() > 0.8)


def _spread(mask: np.ndarray, reach: int) -> np.ndarray:
    """Dilate along depth, in steps that double."""
    done = 0
    while done < reach:
        step, before = min(done + 1, reach - done), mask
        mask = before.copy()
        mask[step:] |= before[:-step]
        mask[:-step] |= before[step:]
        done += step
    return mask
