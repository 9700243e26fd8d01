"""From the network's maps to points on centre lines, which are far fewer than pixels."""

from collections.abc import Iterable

import numpy as np

from dipwise.classic.ridges import Ridges, index_points
from dipwise.compiling import compiled
from dipwise.models.layout import COS, HEAT, SIN

_MIN_PEAK = 0.05
_MIN_HEAT = 0.1
_HALO_ROWS = 3
_COS, _SIN, _HEAT = COS.start, SIN.start, HEAT.start


def find_ridges(pieces: Iterable[np.ndarray], valid: np.ndarray) -> tuple[Ridges, np.ndarray]:
    """Return the peaks along each column of maps that arrive in consecutive pieces.

    The second result is the share of each point's heat that says fracture rather than bedding.
    """
    found, start = [], 0
    tail: np.ndarray | None = None
    for piece in pieces:
        # The last rows of a piece are judged with the next, once their neighbours are known.
        maps = piece if tail is None else np.concatenate([tail, piece], axis=1)
        points = _peaks(np.ascontiguousarray(maps))
        points[:, 1] += start
        found.append(points)
        tail = maps[:, -2 * _HALO_ROWS :]
        start += maps.shape[1] - tail.shape[1]
    points = np.concatenate(found)
    points = points[valid[points[:, 1].astype(np.intp), points[:, 0].astype(np.intp)]]
    points = _merge_kinds(points[np.lexsort((points[:, 1], points[:, 0]))])
    column, row, heat, angle, fracture_share = points[points[:, 2] >= _MIN_HEAT].T
    return index_points(column, row, heat, angle, valid), fracture_share


@compiled()
def _peaks(maps: np.ndarray) -> np.ndarray:
    """Return rows of (column, row, heat, angle, fracture share)."""
    _, rows, columns = maps.shape
    points = np.empty((2 * (rows // 3 + 1) * columns, 5))
    count = 0
    for kind in range(2):
        heat = maps[_HEAT + kind]
        for r in range(_HALO_ROWS, rows - _HALO_ROWS):
            for c in range(columns):
                if not heat[r, c] >= _MIN_PEAK:
                    continue
                here = _smoothed(heat, r, c)
                above, below = _smoothed(heat, r - 1, c), _smoothed(heat, r + 1, c)
                if here <= max(above, _smoothed(heat, r - 2, c)) or here < max(
                    below, _smoothed(heat, r + 2, c)
                ):
                    continue
                points[count, 0] = c
                points[count, 1] = r + 0.5 + 0.5 * (below - above) / (2 * here - above - below)
                points[count, 2] = heat[r, c]
                points[count, 3] = 0.5 * np.arctan2(
                    maps[_SIN + kind, r, c], maps[_COS + kind, r, c]
                )
                points[count, 4] = 1 - kind
                count += 1
    return points[:count].copy()


@compiled(inline="always")
def _smoothed(heat: np.ndarray, row: int, column: int) -> float:
    return heat[row - 1, column] + 2.0 * heat[row, column] + heat[row + 1, column]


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
            for field in (1, 3, 4):
                lower[field] = (upper[field] * upper[2] + lower[field] * lower[2]) / total
            lower[2], upper[2] = min(total, 1.0), 0.0
    return points
