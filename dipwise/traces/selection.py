"""From candidate curves to traces, with crossing traces kept apart.

A candidate is scored by heat times agreement, in place and in tangent, along its curve. The best
takes its points away, the others are scored again, and so on. A score is the mean over all
columns, so a perfect trace has 1.
"""

import math

import numpy as np

from dipwise.support.compiling import compiled
from dipwise.support.heap import empty_heap, lower, take_least
from dipwise.traces.ridges import (
    MAX_SLOPE,
    PIXELS_PER_RADIAN,
    Curve,
    Ridges,
    on_curve,
    points_near,
    quick_arctan,
)
from dipwise.traces.tracking import Room, best_anchor, room_to_track, track

_REACH_PX = 6.0  # agreement falls to nothing at this distance from a curve
_REACH_ANGLE = 0.55  # and at this angle to it, in radians
_REFINING_GAIN = 1.3  # about the most that refining adds to a score


# These loops are the innermost. They avoid branches, and signed indices, which numba would wrap.
_FAST = {"fastmath": True, "error_model": "numpy"}


@compiled(inner=True, **_FAST)
def match(
    ridges: Ridges,
    heat: np.ndarray,
    curve: Curve,
    stride: int,
    points: np.ndarray,
    match_scores: np.ndarray,
) -> float:
    """Fill in each column's best point for a curve and its score, and return the score."""
    rows, angles, first, cos, sin = ridges.row, ridges.angle, ridges.first, ridges.cos, ridges.sin
    # The ranges come first, by themselves: the processor can then look many up at once.
    for place in range(0, len(cos), stride):
        column = np.uint64(place)
        row, slope = on_curve(curve, cos[column], sin[column])
        reach = _REACH_PX * ridges.most_slack * math.sqrt(1 + slope * slope)
        points[column], match_scores[column] = points_near(first, column, row, reach)
    total = 0.0
    for place in range(0, len(cos), stride):
        column = np.uint64(place)
        start, stop = points[column], np.int64(match_scores[column])
        best, most = -1, 0.0
        if start < stop:
            row, slope = on_curve(curve, cos[column], sin[column])
            angle, narrowness = quick_arctan(slope), 1 / (_REACH_PX**2 * (1 + slope * slope))
            while start < stop:
                i = np.uint64(start)
                strictness = 1 / ridges.slack[i]
                near = max(0.0, 1 - ((rows[i] - row) * strictness) ** 2 * narrowness)
                parallel = max(0.0, 1 - ((angles[i] - angle) / _REACH_ANGLE) ** 2 * strictness)
                value = heat[i] * (near * parallel) ** 2
                best, most = start if value > most else best, max(value, most)
                start += 1
        points[column], match_scores[column] = best, most
        total += most
    return total * stride / len(cos)


@compiled(inline="always")
def add_equation(
    normal: np.ndarray, first: float, cos: float, sin: float, value: float, weight: float
) -> None:
    """Add `C first + A cos + B sin = value` to 3 x 4 normal equations."""
    terms = (first, cos, sin, value)
    for j in range(3):
        for k in range(4):
            normal[j, k] += weight * terms[j] * terms[k]


@compiled(inner=True)
def solve(equations: np.ndarray, damping: float) -> Curve:
    """Solve normal equations by Gauss-Jordan: LAPACK's overhead would dwarf a 3 x 3 system."""
    normal = equations.copy()
    for k in range(3):
        normal[k, k] += damping
    for pivot in range(3):
        for j in range(3):
            if j != pivot:
                factor = normal[j, pivot] / normal[pivot, pivot]
                for k in range(4):
                    normal[j, k] -= factor * normal[pivot, k]
    return normal[0, 3] / normal[0, 0], normal[1, 3] / normal[1, 1], normal[2, 3] / normal[2, 2]


@compiled(inner=True, **_FAST)
def _refit(ridges: Ridges, curve: Curve, points: np.ndarray, match_scores: np.ndarray) -> Curve:
    """Return the least-squares curve through the points, held loosely to the old one."""
    n = cc = ss = 0.01
    c = s = cs = y = yc = ys = 0.0
    for column in range(len(points)):
        cos, sin = ridges.cos[column], ridges.sin[column]
        row, slope = on_curve(curve, cos, sin)
        weight = match_scores[column] / math.sqrt(1 + slope * slope) if points[column] >= 0 else 0.0
        miss = weight * (ridges.row[np.uint64(max(points[column], 0))] - row)
        n, c, s = n + weight, c + weight * cos, s + weight * sin
        cc, cs, ss = cc + weight * cos * cos, cs + weight * cos * sin, ss + weight * sin * sin
        y, yc, ys = y + miss, yc + miss * cos, ys + miss * sin
    # With the constant eliminated, two equations are left.
    cc, cs, ss = cc - c * c / n, cs - c * s / n, ss - s * s / n
    yc, ys = yc - y * c / n, ys - y * s / n
    a, b = (yc * ss - ys * cs) / (cc * ss - cs * cs), (ys * cc - yc * cs) / (cc * ss - cs * cs)
    return curve[0] + (y - a * c - b * s) / n, curve[1] + a, curve[2] + b


@compiled(inner=True)
def refine(
    ridges: Ridges, heat: np.ndarray, curve: Curve, points: np.ndarray, match_scores: np.ndarray
) -> tuple[Curve, float]:
    """Match and refit in turn, until the score stops rising."""
    score = match(ridges, heat, curve, np.int64(1), points, match_scores)
    for _ in range(8):
        curve, before = _refit(ridges, curve, points, match_scores), score
        score = match(ridges, heat, curve, np.int64(1), points, match_scores)
        if score < before + 0.004:
            break
    return curve, score


def select(
    ridges: Ridges, links: np.ndarray, candidates: np.ndarray, min_score: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return the chosen curves, best first, and [curve, column]: its point there, or -1."""
    columns, curves = len(ridges.cos), np.array(candidates, float)
    members, order = np.empty((len(curves), columns), np.int32), np.empty(len(curves), np.int64)
    scratch = ridges.heat.copy(), np.empty(columns, np.int64), np.empty(columns)
    count = select_in_place(
        ridges, links, min_score, *empty_heap(len(curves)), *scratch, room_to_track(columns),
        curves, members, order,
    )  # fmt: skip
    return curves[order[:count]], members[:count].copy()


@compiled()
def select_in_place(
    ridges: Ridges,
    links: np.ndarray,
    min_score: float,
    queue: np.ndarray,
    places: np.ndarray,
    free: np.ndarray,
    points: np.ndarray,
    match_scores: np.ndarray,
    room: Room,
    curves: np.ndarray,
    members: np.ndarray,
    order: np.ndarray,
) -> int:
    """Refine the curves in place. Fill in the chosen ones' order and points, and count them."""
    count, every = 0, np.int64(1)
    # Most candidates are copies of a better one, so they are refined only once they come up.
    for own in range(len(curves)):
        curve = curves[own, 0], curves[own, 1], curves[own, 2]
        lower(
            queue,
            places,
            own,
            -_REFINING_GAIN * match(ridges, free, curve, every, points, match_scores),
        )
    while queue[0].number:
        claimed, own = -queue[1].key, take_least(queue, places)
        curve = curves[own, 0], curves[own, 1], curves[own, 2]
        score = _REFINING_GAIN * match(ridges, free, curve, every, points, match_scores)
        if score >= min_score and score >= claimed - 0.005:  # or it has lost points to a better one
            curve, score = refine(ridges, free, curve, points, match_scores)
            score *= curve[1] ** 2 + curve[2] ** 2 <= (MAX_SLOPE * PIXELS_PER_RADIAN) ** 2
        if score < min_score:
            continue
        if score < claimed - 0.005:
            lower(queue, places, own, -score)
        else:
            track(
                ridges, links, free, curve, best_anchor(links, points, match_scores), points, room
            )
            for column in range(len(points)):
                members[count, column], match_scores[column] = points[column], free[points[column]]
                free[points[column]] *= points[column] < 0
            curve = _refit(ridges, curve, points, match_scores)
            order[count], count = own, count + 1
        curves[own, 0], curves[own, 1], curves[own, 2] = curve
    return count
