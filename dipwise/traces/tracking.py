"""Following the line that a chosen curve lies on, rather than the curve itself.

A rough trace is then taken whole, and chi-square sees a fold for what it is. In close laminae a
sinusoid fits best by stepping from one line to the next, which would give a false dip.
"""

import numpy as np

from dipwise.support.compiling import compiled
from dipwise.traces.ridges import Curve, Ridges, on_curve, points_near, quick_arctan

_CORRIDOR_PX = 14.0
_HALF_WORTH_PX = 6.0
_REACH_ANGLE = 0.7
_MAX_CHOICES = 8
# In turns of a perfect trace: what a step of this size off a line costs, and the most it can.
_JUMP_PX, _JUMP_COST, _MAX_JUMP_COST = 2.5, 0.03, 0.15

Room = tuple[np.ndarray, np.ndarray]


def room_to_track(columns: int) -> Room:
    size = columns * _MAX_CHOICES + 1
    return np.empty((3, size), np.int64), np.empty((5, size))


@compiled(inner=True, error_model="numpy", fastmath=True)
def track(
    ridges: Ridges,
    links: np.ndarray,
    free: np.ndarray,
    curve: Curve,
    anchor: int,
    points: np.ndarray,
    room: Room,
) -> None:
    """Fill `points` with the best path once round the hole, from an anchor point back to it."""
    columns, (whole, real) = len(ridges.cos), room
    point, onward, previous = whole[0], whole[1], whole[2]
    turn, offset, total, most_so_far, arriving = real[0], real[1], real[2], real[3], real[4]
    count = oldest = 0
    column = ridges.column[anchor] - 1
    for step in range(columns + 1):
        column = column + 1 if column + 1 < columns else 0
        # A path that has fallen behind the best by the cost of any jump can never be the best.
        while oldest < count and most_so_far[oldest] < most_so_far[count - 1] - _MAX_JUMP_COST:
            oldest += 1
        row, slope = on_curve(curve, ridges.cos[column], ridges.sin[column])
        spread, angle, earlier = np.sqrt(1 + slope**2), quick_arctan(slope), count
        start, stop = points_near(ridges.first, column, row, _CORRIDOR_PX * spread)
        if step == 0 or step == columns:
            start, stop = anchor, anchor + 1
        for i in range(start, stop):
            miss, bend = (ridges.row[i] - row) / spread, ridges.angle[i] - angle
            gain = (
                free[i]
                * (1 - (bend / _REACH_ANGLE) ** 2)
                / (1 + (miss / _HALF_WORTH_PX) ** 2)
                / columns
            )
            if i != anchor and (
                gain <= 0 or abs(miss) > _CORRIDOR_PX or count - earlier == _MAX_CHOICES
            ):
                continue
            point[count], onward[count], turn[count], offset[count] = i, links[i, 1], step, miss
            for k in range(np.uint64(oldest), np.uint64(earlier)):
                gap = (step - turn[k] - 1) / columns
                jump = (miss - offset[k]) / (_JUMP_PX * (1 + 8 * gap))
                cost = min(_JUMP_COST * (0.15 + jump * jump), _MAX_JUMP_COST)
                arriving[k] = total[k] - (0.0 if onward[k] == i else cost)
            best, before = -1.0 if step else 0.0, 0
            for k in range(np.uint64(oldest), np.uint64(earlier)):
                best, before = (
                    max(best, arriving[k]),
                    int(np.int64(k)) if arriving[k] > best else before,
                )
            previous[count] = before
            total[count] = best + gain
            most_so_far[count] = max(total[count], most_so_far[count - 1]) if count else total[0]
            count += 1
    for column in range(columns):
        points[column] = -1
    node = count - 1
    while node > 0:
        points[ridges.column[point[node]]] = point[node]
        node = previous[node]
    _close_loops(ridges, links, free, points)


@compiled(inner=True)
def _close_loops(ridges: Ridges, links: np.ndarray, free: np.ndarray, points: np.ndarray) -> None:
    """Add lines that leave the corridor and come back to the trace. Others are other traces."""
    for start in points:
        point = links[start, 1] if start >= 0 else -1
        while point >= 0 and free[point] > 0 and points[ridges.column[point]] < 0:
            point = links[point, 1]
        if point >= 0 and points[ridges.column[point]] == point:
            point = links[start, 1]
            while points[ridges.column[point]] < 0:
                points[ridges.column[point]] = point
                point = links[point, 1]


@compiled(inner=True)
def best_anchor(links: np.ndarray, points: np.ndarray, match_scores: np.ndarray) -> int:
    """Return the best matched point on the stretch of unbroken line that is worth the most."""
    columns = len(points)
    best = candidate = 0
    most = run = 0.0
    for step in range(2 * columns):
        column, before = step % columns, points[(step - 1) % columns]
        if before < 0 or points[column] < 0 or links[before, 1] != points[column]:
            run, candidate = 0.0, column
        run += match_scores[column]
        if match_scores[column] > match_scores[candidate]:
            candidate = column
        if run > most:
            best, most = candidate, run
    return points[best]
