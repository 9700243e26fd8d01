"""Two ways to fill a stretch of wall. Each takes [row, column, plane] with NaN in its gaps.

The first plane leads, and the others, such as colours, follow it.
"""

import numpy as np
from scipy import ndimage

from dipwise.classic import edges
from dipwise.classic.least_variance import column_shifts, flatten, optimal_sinusoids
from dipwise.data.conditioning.condition import EvenImage
from dipwise.data.conditioning.views import normalise_dynamically, view
from dipwise.geometry.sinusoid import column_azimuths, harmonics
from dipwise.interpolation.blending import Blender
from dipwise.interpolation.eikonal import march
from dipwise.interpolation.gridding import MAX_ITERATIONS
from dipwise.interpolation.tensors import guiding_tensor, structure_tensor
from dipwise.traces.ridges import MAX_SLOPE

_WRAPS = (False, False, True)
_TOLERANCE = 0.002
_WINDOW_ROWS, _FABRIC_COLUMNS = 96, 96
_ACROSS_GAPS, _DOWN_GAPS = 0.35, 0.3  # the tensor's window, in widths of a gap


def along_layers(planes: np.ndarray) -> np.ndarray:
    """Fill by image-guided interpolation."""
    known = np.isfinite(planes[..., 0])
    # The tensor's window must reach across a gap from both sides.
    width = max(4.0, _usual_gap(known))
    guide = normalise_dynamically(planes[..., 0])[:, None]
    structure = structure_tensor(guide, (_DOWN_GAPS * width, 0, _ACROSS_GAPS * width), _WRAPS)
    tensor, _ = guiding_tensor(structure, slow_at_faults=False)
    times, source = march(tensor, known[:, None], _WRAPS)
    blender = Blender(tensor, times, known[:, None], _WRAPS)
    nearest = (plane.ravel()[source] for plane in np.moveaxis(planes, 2, 0))
    return np.dstack(
        [blender.blend(plane, _TOLERANCE, MAX_ITERATIONS)[0][:, 0] for plane in nearest]
    )


def _usual_gap(known: np.ndarray) -> float:
    """Return the width in columns of the gap that a missing pixel usually lies in."""
    rows = known[known.any(axis=1)][::8]
    distance = ndimage.distance_transform_edt(~np.tile(rows, 3), sampling=(1e6, 1))[
        :, rows.shape[1] : -rows.shape[1]
    ]
    return 4 * float(distance[~rows].mean()) if not rows.all() else 0.0


def by_slice_means(planes: np.ndarray, rows_per_pixel: float) -> np.ndarray:
    """Fill each slice of the optimal sinusoid with its mean (Zhang and others 2022).

    Windows overlap, and are blended. `rows_per_pixel` is the rows in 1/192 of the circumference.
    """
    rows, columns = planes.shape[:2]
    step = max(1.0, rows_per_pixel)
    fabric = edges.band_pass(
        view(EvenImage(planes[..., 0], 0.0, 1.0), min(columns, _FABRIC_COLUMNS), step).values,
        1.0,
        16.0,
    )
    window = min(_WINDOW_ROWS, len(fabric))
    tops = np.unique(
        np.linspace(0, len(fabric) - window, 2 + 2 * len(fabric) // window).astype(np.int64)
    )
    waves = harmonics(column_azimuths(columns))[:, 1:]
    known, total, weight = (
        np.isfinite(planes[..., 0]),
        np.zeros(planes.shape),
        np.zeros((rows, columns)),
    )
    for top, optimum in zip(
        tops, optimal_sinusoids(fabric, tops, window, MAX_SLOPE / 2), strict=True
    ):
        amplitudes = _refined(fabric, optimum.amplitudes, top, window) * step
        reach = int(np.hypot(*amplitudes)) + 2
        own = np.arange(int(top * step), min(rows, int((top + window + 1) * step) + 1))
        # Every slice that crosses the window, followed as far as the stretch goes.
        first, count = own[0] - reach, len(own) + 2 * reach
        place, share = own[:, None] - waves @ amplitudes, np.bartlett(len(own) + 2)[1:-1, None]
        for index in range(planes.shape[2]):
            level = flatten(planes[..., index], amplitudes, first, count)
            counted = np.isfinite(level).sum(axis=1)
            if counted.any():
                means = np.nansum(level[counted > 0], axis=1) / counted[counted > 0]
                total[own, :, index] += share * np.interp(
                    place, first + np.flatnonzero(counted), means
                )
        weight[own] += share * counted.any()
    filled = np.where(
        weight[..., None] > 0, total / weight.clip(1e-9)[..., None], np.nanmean(planes, axis=(0, 1))
    )
    return np.where(known[..., None], planes, filled)


def _refined(fabric: np.ndarray, amplitudes: np.ndarray, top: int, rows: int) -> np.ndarray:
    """Return the sinusoid that best lines the columns up, near the optimum of the coarse grid."""
    design = harmonics(column_azimuths(fabric.shape[1]))
    for _ in range(2):
        shift, match = column_shifts(fabric, amplitudes, top, rows)
        weight = match.clip(0) ** 2
        amplitudes = amplitudes + np.linalg.lstsq(design * weight[:, None], shift * weight)[0][1:]
    return amplitudes
