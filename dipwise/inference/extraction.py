"""Grouping ridge points into traces, with crossing traces kept apart.

Two points with their tangents over-determine a sinusoid, so pairs check themselves. Each
candidate is scored by heat times agreement along its curve. The best takes its points away, the
others are scored again, and so on.

A curve is (C, A, B) in rows: row = C + A cos(azimuth) + B sin(azimuth).
"""

import heapq

import numpy as np
from numba import njit

from dipwise.inference.ridges import Ridges, link, points_near
from dipwise.models.layout import COLUMN_STRIDE, COLUMNS

MAP_COLUMNS = COLUMNS // COLUMN_STRIDE
MAX_SLOPE = 7.0  # steeper traces are left to a coarser scale
PIXELS_PER_RADIAN = COLUMNS / (2 * np.pi)

_AZIMUTH = (np.arange(MAP_COLUMNS) + 0.5) * 2 * np.pi / MAP_COLUMNS
_COS, _SIN = np.cos(_AZIMUTH), np.sin(_AZIMUTH)
_REACH_PX = 6.0  # agreement falls to nothing at this distance from a curve
_REACH_ANGLE = 0.55  # and at this angle to it, in radians
_FOLLOW_PX = 14.0
_PARTNER_COLUMNS = (-36, -24, -13, 13, 24, 36)
_SEED_COLUMNS = 6
_MIN_SEED_HEAT = 0.25
_MIN_SCORE = 7.0

Curve = tuple[float, float, float]


def extract(ridges: Ridges) -> tuple[np.ndarray, np.ndarray]:
    """Return the curves, best first, and [curve, column]: the index of its point there, or -1."""
    return _select(ridges, link(ridges), _propose(ridges))


@njit(cache=True, nogil=True, inline="always")
def _follow_curve(curve: Curve, column: int) -> tuple[float, float]:
    """Return a curve's row and slope in a column."""
    c, a, b = curve
    return c + a * _COS[column] + b * _SIN[column], (
        b * _COS[column] - a * _SIN[column]
    ) / PIXELS_PER_RADIAN


@njit(cache=True, nogil=True, fastmath=True)
def _match(
    ridges: Ridges,
    heat: np.ndarray,
    curve: Curve,
    stride: int,
    points: np.ndarray,
    worth: np.ndarray,
) -> float:
    """Fill in each column's best point for a curve and its worth, and return the total."""
    rows, angles, first = ridges.row, ridges.angle, ridges.first
    total = 0.0
    for column in range(0, MAP_COLUMNS, stride):
        row, slope = _follow_curve(curve, column)
        reach = _REACH_PX * np.sqrt(1 + slope**2)
        best, most = -1, 0.0
        start, stop = points_near(first, column, row, reach)
        for i in range(start, stop):
            near = 1 - ((rows[i] - row) / reach) ** 2
            if near > 0 and heat[i] > most:
                parallel = max(0.0, 1 - ((angles[i] - np.arctan(slope)) / _REACH_ANGLE) ** 2)
                value = heat[i] * (near * parallel) ** 2
                if value > most:
                    best, most = i, value
        points[column], worth[column] = best, most
        total += most
    return total * stride


@njit(cache=True, nogil=True)
def _refit(ridges: Ridges, curve: Curve, points: np.ndarray, worth: np.ndarray) -> Curve:
    """Return the least-squares curve through matched points, held loosely to the old one."""
    normal = np.zeros((3, 4))
    for k in range(3):
        normal[k, k] = 0.01
    for column in range(MAP_COLUMNS):
        if points[column] >= 0:
            row, slope = _follow_curve(curve, column)
            terms = (1.0, _COS[column], _SIN[column], ridges.row[points[column]] - row)
            weight = worth[column] / np.sqrt(1 + slope**2)
            for j in range(3):
                for k in range(4):
                    normal[j, k] += weight * terms[j] * terms[k]
    for pivot in range(3):  # Gauss-Jordan: LAPACK's overhead would dwarf a 3 x 3 system
        for j in range(3):
            if j != pivot:
                factor = normal[j, pivot] / normal[pivot, pivot]
                for k in range(4):
                    normal[j, k] -= factor * normal[pivot, k]
    return (
        curve[0] + normal[0, 3] / normal[0, 0],
        curve[1] + normal[1, 3] / normal[1, 1],
        curve[2] + normal[2, 3] / normal[2, 2],
    )


@njit(cache=True, nogil=True)
def _refine(
    ridges: Ridges, heat: np.ndarray, curve: Curve, points: np.ndarray, worth: np.ndarray
) -> tuple[Curve, float]:
    score = _match(ridges, heat, curve, np.int64(1), points, worth)
    for _ in range(8):
        curve, before = _refit(ridges, curve, points, worth), score
        score = _match(ridges, heat, curve, np.int64(1), points, worth)
        if score < before + 0.1:
            break
    return curve, score


@njit(cache=True, nogil=True)
def _best_pair(
    ridges: Ridges, seed: int, points: np.ndarray, worth: np.ndarray
) -> tuple[Curve, float]:
    """Return the best curve through a seed and any partner whose tangent fits."""
    column, row = ridges.column[seed], ridges.row[seed]
    slope = np.tan(ridges.angle[seed]) * PIXELS_PER_RADIAN
    limit = MAX_SLOPE * PIXELS_PER_RADIAN
    best, most = (row, 0.0, 0.0), 0.0
    for offset in _PARTNER_COLUMNS:
        turn = offset * 2 * np.pi / MAP_COLUMNS
        cos, sin = np.cos(turn), np.sin(turn)
        # About the seed, a sinusoid is row + slope sin(turn) + bend (1 - cos(turn)).
        straight = row + slope * sin
        start, stop = points_near(
            ridges.first, (column + offset) % MAP_COLUMNS, straight, limit * (1 - cos)
        )
        for partner in range(start, stop):
            bend = (ridges.row[partner] - straight) / (1 - cos)
            expected = np.arctan((slope * cos + bend * sin) / PIXELS_PER_RADIAN)
            if abs(ridges.angle[partner] - expected) > 0.2 or np.hypot(slope, bend) > limit:
                continue
            a = -bend * _COS[column] - slope * _SIN[column]
            b = -bend * _SIN[column] + slope * _COS[column]
            score = _match(ridges, ridges.heat, (row + bend, a, b), np.int64(4), points, worth)
            if score > most:
                best, most = (row + bend, a, b), score
    return best, most


@njit(cache=True, nogil=True)
def _propose(ridges: Ridges) -> np.ndarray:
    """Return rows of (score, C, A, B), from seeds that no good candidate explains yet."""
    points, worth = np.empty(MAP_COLUMNS, np.int64), np.empty(MAP_COLUMNS)
    explained = np.zeros(len(ridges.row), np.int64)
    candidates = np.empty((len(ridges.row), 4))
    count = 0
    for seed in range(len(ridges.row)):
        if (
            ridges.column[seed] % _SEED_COLUMNS
            or ridges.heat[seed] < _MIN_SEED_HEAT
            or explained[seed] >= 3
        ):
            continue
        curve, score = _best_pair(ridges, seed, points, worth)
        if score < 0.6 * _MIN_SCORE:
            continue
        curve, score = _refine(ridges, ridges.heat, curve, points, worth)
        if score >= _MIN_SCORE:
            candidates[count, 0] = score
            candidates[count, 1], candidates[count, 2], candidates[count, 3] = curve
            count += 1
            for column in range(MAP_COLUMNS):
                if points[column] >= 0 and worth[column] > 0.8 * ridges.heat[points[column]]:
                    explained[points[column]] += 1
    return candidates[:count].copy()


@njit(cache=True, nogil=True)
def _select(
    ridges: Ridges, links: np.ndarray, candidates: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    points, worth = np.empty(MAP_COLUMNS, np.int64), np.empty(MAP_COLUMNS)
    free = ridges.heat.copy()
    curves = np.empty((len(candidates), 3))
    members = np.empty((len(candidates), MAP_COLUMNS), np.int32)
    count = 0
    queue = [(-row[0], (row[1], row[2], row[3])) for row in candidates]
    heapq.heapify(queue)
    while queue:
        claimed, curve = heapq.heappop(queue)
        curve, score = _refine(ridges, free, curve, points, worth)
        if score < _MIN_SCORE or np.hypot(curve[1], curve[2]) > MAX_SLOPE * PIXELS_PER_RADIAN:
            continue
        if score < -claimed - 0.5:  # it has lost points to a better one, and must queue again
            heapq.heappush(queue, (-score, curve))
            continue
        _follow_lines(ridges, links, free, curve, points, worth)
        curves[count, 0], curves[count, 1], curves[count, 2] = curve
        for column in range(MAP_COLUMNS):
            members[count, column] = points[column]
            if points[column] >= 0:
                free[points[column]] = 0
        count += 1
    return curves[:count].copy(), members[:count].copy()


@njit(cache=True, nogil=True)
def _follow_lines(
    ridges: Ridges,
    links: np.ndarray,
    free: np.ndarray,
    curve: Curve,
    points: np.ndarray,
    worth: np.ndarray,
) -> None:
    """Keep the points that agree well, and follow their lines where they stray from the curve.

    A rough trace is then taken whole, and chi-square sees a fold for what it is.
    """
    for column in range(MAP_COLUMNS):
        if points[column] >= 0 and worth[column] < 0.35 * free[points[column]]:
            points[column] = -1
    for side in range(2):
        for start in range(MAP_COLUMNS):
            point = points[start]
            while point >= 0:
                point = links[point, side]
                if point < 0 or free[point] == 0 or points[ridges.column[point]] >= 0:
                    break
                row, slope = _follow_curve(curve, ridges.column[point])
                if abs(ridges.row[point] - row) > _FOLLOW_PX * np.sqrt(1 + slope**2):
                    break
                points[ridges.column[point]] = point
