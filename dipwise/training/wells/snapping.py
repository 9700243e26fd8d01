"""Moving a pick onto the trace that it means, and telling whether picks mean any trace at all.

Both go by local energy along depth, which peaks on the middle of a line and on a step alike.
"""

import numpy as np
import pandas as pd
from scipy import ndimage, signal

from dipwise.data.conditioning.condition import EvenImage
from dipwise.data.conditioning.views import view
from dipwise.data.hole.at_depth import usual_diameter
from dipwise.data.logs.log import ImageLog
from dipwise.data.picks.placing import curves_of
from dipwise.geometry.sinusoid import column_azimuths, harmonics
from dipwise.inference.learned.detector import row_steps

COLUMNS = 96
_ROWS = np.arange(-12, 13) / 1.5
_KERNEL = signal.hilbert(_ROWS * np.exp(-(_ROWS**2) / 2)).astype(np.complex64)
_PRIOR_ROWS = 4.0
_LEAST_GAIN = 1.2
_LEAST_STEADINESS = 0.6  # the best of so many moves through mere texture stays below this
_MAX_SLOPE = 3.0
_MIN_PICKS_TO_JUDGE, _MAX_PICKS_TO_JUDGE = 15, 300
_ELSEWHERE_ROWS = (-61, -43, -29, 29, 43, 61)
_LEAST_WINS = 0.56  # of picks over the same curves elsewhere; chance gives a half


def _quadrature(image: EvenImage, step_m: float) -> np.ndarray:
    """Return the analytic signal of the band-passed image: its size is the local energy."""
    values = np.nan_to_num(view(image, COLUMNS, step_m).values)
    return ndimage.convolve1d(values.astype(np.complex64), _KERNEL, axis=0)


def _along(quadrature: np.ndarray, curves: np.ndarray) -> np.ndarray:
    rows = np.floor(curves).astype(np.intp)
    inside = (rows >= 0) & (rows < len(quadrature))
    return quadrature[rows.clip(0, len(quadrature) - 1), np.arange(COLUMNS)] * inside


def _energy(quadrature: np.ndarray, curves: np.ndarray) -> np.ndarray:
    return np.abs(_along(quadrature, curves).mean(axis=-1))


def finest_scale(curves_m: np.ndarray, steps_m: list[float]) -> np.ndarray:
    """Return for each trace the first scale at which it is not too steep to learn from."""
    climb = np.ptp(curves_m, axis=1) / 2 * np.pi / COLUMNS  # at most, for each input column
    too_steep = climb[:, None] > _MAX_SLOPE * np.array(steps_m)
    return too_steep.sum(axis=1).clip(max=len(steps_m) - 1)


def _offsets(shifts: np.ndarray, amplitudes: np.ndarray, harmonic: int) -> np.ndarray:
    """Return [move, column], in rows: each shift with each wave of that many periods."""
    moves = np.stack(np.meshgrid(shifts, amplitudes, amplitudes), axis=-1).reshape(-1, 3)
    return moves @ harmonics(harmonic * column_azimuths(COLUMNS)).T


_PLACINGS = _offsets(np.arange(-6.0, 6.1), np.arange(-4.5, 4.6, 1.5), 1)
# An oval hole and an off-centre tool bend a trace away from its sinusoid.
_BENDS = _offsets(np.arange(-1.0, 1.1), np.arange(-4.0, 4.1), 2)


def snap(image: EvenImage, curves_m: np.ndarray, steps_m: list[float]) -> np.ndarray:
    """Return sinusoids, [pick, COLUMNS], shifted, tilted and bent a little to fit the image."""
    snapped, scales = curves_m.copy(), finest_scale(curves_m, steps_m)
    for scale in np.unique(scales):
        step_m = steps_m[scale]
        quadrature = _quadrature(image, step_m)
        for index in np.flatnonzero(scales == scale):
            curve = (curves_m[index] - image.top_m) / step_m
            snapped[index] = image.top_m + _moved(quadrature, curve) * step_m
    return snapped


def _moved(quadrature: np.ndarray, curve: np.ndarray) -> np.ndarray:
    moved = curve
    for offsets in (_PLACINGS, _BENDS, _PLACINGS):
        # Each move must pay for its size, so that a pick does not hop to a stronger neighbour.
        prior = np.exp(-0.5 * ((moved + offsets - curve) ** 2).mean(axis=1) / _PRIOR_ROWS**2)
        moved = moved + offsets[(_energy(quadrature, moved + offsets) * prior).argmax()]
    there = _along(quadrature, moved)
    is_steady = np.abs(there.mean()) > _LEAST_STEADINESS * np.abs(there).mean()
    is_better = np.abs(there.mean()) > _LEAST_GAIN * _energy(quadrature, curve)
    return moved if is_steady and is_better else curve


def lie_on_traces(image: EvenImage, log: ImageLog, picks: pd.DataFrame) -> bool:
    """Whether the image is stronger along the picks than along the same curves moved away.

    Too few picks to judge pass.
    """
    picks = picks.iloc[:_MAX_PICKS_TO_JUDGE]
    if len(picks) < _MIN_PICKS_TO_JUDGE:
        return True
    curves_m = curves_of(picks, log, column_azimuths(COLUMNS))
    image = image.between(curves_m.min(), curves_m.max())
    steps_m = row_steps(image, usual_diameter(log))
    if not steps_m:
        return True
    # One scale up, a pick that is slightly off is still on its trace.
    step_m = 2 * steps_m[int(np.median(finest_scale(curves_m, steps_m)))]
    quadrature, curves = _quadrature(image, step_m), (curves_m - image.top_m) / step_m
    here = _energy(quadrature, curves)
    wins = [here > _energy(quadrature, curves + rows / 2) for rows in _ELSEWHERE_ROWS]
    return bool(np.mean(wins) >= _LEAST_WINS)
