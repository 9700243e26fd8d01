"""Candidate curves from the network's points.

Two points with their tangents over-determine a sinusoid, so pairs check themselves.
"""

import numpy as np

from dipwise.support.compiling import compiled
from dipwise.traces.ridges import (
    MAX_SLOPE,
    PIXELS_PER_RADIAN,
    Curve,
    Ridges,
    curve_through,
    points_near,
    quick_arctan,
)
from dipwise.traces.selection import match, refine

_PARTNER_COLUMNS = (-36, -24, -13, 13, 24, 36)
_SEED_COLUMNS = 6
_MIN_SEED_HEAT = 0.25
_CLEAR_SCORE = 0.3  # a pair that scores this lies on one trace, and refining does the rest


def propose(ridges: Ridges, min_score: float) -> np.ndarray:
    """Return curves through seeds that no good candidate explains yet."""
    points, match_scores = np.empty(len(ridges.cos), np.int64), np.empty(len(ridges.cos))
    is_explained, candidates = np.zeros(len(ridges.row), bool), np.empty((len(ridges.row), 3))
    return candidates[: _propose(ridges, min_score, points, match_scores, is_explained, candidates)]


@compiled()
def _propose(
    ridges: Ridges,
    min_score: float,
    points: np.ndarray,
    match_scores: np.ndarray,
    is_explained: np.ndarray,
    candidates: np.ndarray,
) -> int:
    count = 0
    for seed in range(len(ridges.row)):
        if (
            is_explained[seed]
            or ridges.column[seed] % _SEED_COLUMNS
            or ridges.heat[seed] < _MIN_SEED_HEAT
        ):
            continue
        curve, score = _best_pair(ridges, seed, points, match_scores)
        if score < 0.6 * min_score:
            continue
        curve, score = refine(ridges, ridges.heat, curve, points, match_scores)
        if score >= min_score:
            candidates[count, 0], candidates[count, 1], candidates[count, 2] = curve
            count += 1
            for column in range(len(points)):
                if points[column] >= 0 and match_scores[column] > 0.8 * ridges.heat[points[column]]:
                    is_explained[points[column]] = True
    return count


@compiled(inner=True, error_model="numpy")
def _best_pair(
    ridges: Ridges, seed: int, points: np.ndarray, match_scores: np.ndarray
) -> tuple[Curve, float]:
    """Return the best curve through a seed and any partner whose tangent fits."""
    columns, column, row = len(ridges.cos), ridges.column[seed], ridges.row[seed]
    slope = np.tan(ridges.angle[seed]) * PIXELS_PER_RADIAN
    limit = MAX_SLOPE * PIXELS_PER_RADIAN
    best, most = (row, 0.0, 0.0), 0.0
    for offset in _PARTNER_COLUMNS:
        turn = offset * 2 * np.pi / columns
        cos, sin = np.cos(turn), np.sin(turn)
        straight = row + slope * sin
        start, stop = points_near(
            ridges.first, (column + offset) % columns, straight, limit * (1 - cos)
        )
        for partner in range(start, stop):
            bend = (ridges.row[partner] - straight) / (1 - cos)
            expected = quick_arctan((slope * cos + bend * sin) / PIXELS_PER_RADIAN)
            if abs(ridges.angle[partner] - expected) > 0.2 or slope**2 + bend**2 > limit**2:
                continue
            curve = curve_through(row, slope, bend, ridges.cos[column], ridges.sin[column])
            score = match(ridges, ridges.heat, curve, np.int64(4), points, match_scores)
            if score > most:
                best, most = curve, score
        if most > _CLEAR_SCORE:
            break
    return best, most
