"""From the network's maps to points on centre lines, which are far fewer than pixels."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from dipwise.models.layout import COS, HEAT, SIN
from dipwise.support.compiling import compiled
from dipwise.traces.ridges import Ridges, index_points

_MIN_PEAK = 0.05
_MIN_HEAT = 0.1
_BROADEST_ROWS = 20.0
_HALO_ROWS = 3
_COS, _SIN, _HEAT = COS.start, SIN.start, HEAT.start


class Peaks(NamedTuple):
    ridges: Ridges
    fracture_share: np.ndarray  # of each point's heat, as against bedding's
    breadth: np.ndarray  # of each peak, in rows: the network's own doubt about the place


def find_peaks(
    pieces: Iterable[np.ndarray], valid: np.ndarray, fracture_slack: float = 1.0
) -> Peaks:
    """Return the peaks along each column of maps that arrive in consecutive pieces."""
    found, start = [], 0
    tail: np.ndarray | None = None
    for piece in pieces:
        # The last rows of a piece are judged with the next, once their neighbours are known.
        seam = [] if tail is None else [np.concatenate([tail, piece[:, : 2 * _HALO_ROWS]], axis=1)]
        for maps, first in [*((part, start - 2 * _HALO_ROWS) for part in seam), (piece, start)]:
            found.append(_peaks(maps, valid, first))
        tail, start = piece[:, -2 * _HALO_ROWS :], start + piece.shape[1]
    points = np.concatenate(found)
    points = _merge_kinds(points[np.argsort(points[:, 0] * len(valid) + points[:, 1])])
    column, row, heat, angle, fracture_share, breadth = points[points[:, 2] >= _MIN_HEAT].T
    slack = 1 + (fracture_slack - 1) * fracture_share
    return Peaks(index_points(column, row, heat, angle, valid, slack), fracture_share, breadth)


def _peaks(maps: np.ndarray, valid: np.ndarray, first: int) -> np.ndarray:
    """Return rows of (column, row, heat, angle, fracture share, breadth)."""
    rows, columns = maps.shape[1:]
    is_peak = np.zeros((2, rows, columns), bool)
    for plane in range(2):
        _mark_peaks(np.ascontiguousarray(maps[_HEAT + plane]), valid[first:], is_peak[plane])
    kind, row, column = np.unravel_index(np.flatnonzero(is_peak), is_peak.shape)
    heat = maps[_HEAT + kind, row + np.arange(-2, 3)[:, None], column].astype(float)
    above, here, below = heat[:-2] + 2 * heat[1:-1] + heat[2:]
    shift = (0.5 * (below - above) / np.maximum(2 * here - above - below, 1e-9)).clip(-0.5, 0.5)
    # The second difference of a Gaussian is its height over its variance.
    breadth = np.sqrt(here / np.maximum(2 * here - above - below, here / _BROADEST_ROWS**2))
    angle = 0.5 * np.arctan2(maps[_SIN + kind, row, column], maps[_COS + kind, row, column])
    return np.column_stack([column, first + row + 0.5 + shift, heat[2], angle, 1 - kind, breadth])


@compiled()
def _mark_peaks(heat: np.ndarray, valid: np.ndarray, is_peak: np.ndarray) -> None:
    """Mark where the heat, smoothed by 1 2 1, is highest within two rows."""
    for row in range(_HALO_ROWS, len(heat) - _HALO_ROWS):
        a, b, c, d = heat[row - 3], heat[row - 2], heat[row - 1], heat[row]
        e, f, g, is_valid, marks = (
            heat[row + 1],
            heat[row + 2],
            heat[row + 3],
            valid[row],
            is_peak[row],
        )
        for n in range(len(d)):
            above = max(a[n] + b[n] + b[n] + c[n], b[n] + c[n] + c[n] + d[n])
            below = max(d[n] + e[n] + e[n] + f[n], e[n] + f[n] + f[n] + g[n])
            here = c[n] + d[n] + d[n] + e[n]
            marks[n] = (d[n] >= _MIN_PEAK) & (here > above) & (here >= below) & is_valid[n]


@compiled()
def _merge_kinds(points: np.ndarray) -> np.ndarray:
    """Join a fracture point and a bedding point that mark the same line, in place.

    A network that is sure of a line but not of its kind splits the heat between the two.
    """
    for i in range(1, len(points)):
        upper, lower = points[i - 1], points[i]
        if upper[0] != lower[0] or upper[4] + lower[4] != 1 or abs(upper[3] - lower[3]) > 0.25:
            continue
        if (lower[1] - upper[1]) * np.cos(lower[3]) < 2.0:
            total = upper[2] + lower[2]
            for field in (1, 3, 4, 5):
                lower[field] = (upper[field] * upper[2] + lower[field] * lower[2]) / total
            lower[2], upper[2] = min(total, 1.0), 0.0
    return points
