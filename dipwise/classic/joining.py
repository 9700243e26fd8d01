"""Joining pieces of line into candidate curves, by extrapolating their tangents (Cornet 2013)."""

import numpy as np

from dipwise.support.compiling import compiled
from dipwise.traces.ridges import PIXELS_PER_RADIAN, Ridges, on_curve, points_near
from dipwise.traces.selection import add_equation, solve

_MIN_SEED_DEG, _MIN_GROUP_DEG = 18, 45
_JOIN_PX, _JOIN_ANGLE = 2.5, 0.3
# A tangent fixes a curve about as well as a second point this many radians away.
_TANGENT_LEVER = 0.1


@compiled(inline="always")
def add_point(normal: np.ndarray, cos: float, sin: float, row: float, angle: float) -> None:
    """Add a point and its tangent to a curve's normal equations."""
    steepness = 1 + np.tan(angle) ** 2
    add_equation(normal, 1.0, cos, sin, row, 1 / steepness)
    add_equation(
        normal, 0.0, -sin, cos, np.tan(angle) * PIXELS_PER_RADIAN, (_TANGENT_LEVER / steepness) ** 2
    )


@compiled()
def _piece_lengths(links: np.ndarray, columns: int) -> np.ndarray:
    """Return [point, left or right]: how many points its piece has from there on."""
    lengths = np.ones_like(links)
    for i in range(len(links)):
        for side in range(2):
            point = links[i, side]
            while point >= 0 and lengths[i, side] < columns // 3:
                lengths[i, side] += 1
                point = links[point, side]
    return lengths


@compiled()
def join_pieces(ridges: Ridges, links: np.ndarray, max_gap_deg: float) -> np.ndarray:
    """Return a curve for each group of pieces. Groups grow from the longest pieces, both ways."""
    columns = len(ridges.cos)
    lengths = _piece_lengths(links, columns)
    used = np.zeros(len(links), np.bool_)
    curves = np.empty((len(links), 3))
    count = 0
    for seed in np.argsort(-(lengths[:, 0] * lengths[:, 1] + ridges.heat)):
        if used[seed] or (lengths[seed, 0] + lengths[seed, 1] - 1) * 360 < _MIN_SEED_DEG * columns:
            continue
        datum, normal = ridges.row[seed], np.zeros((3, 4))
        add_point(
            normal,
            ridges.cos[ridges.column[seed]],
            ridges.sin[ridges.column[seed]],
            0.0,
            ridges.angle[seed],
        )
        ends, span, members = np.array([seed, seed]), 1, 1
        while span < columns and (ends[0] >= 0 or ends[1] >= 0):
            for side in range(2):
                end = ends[side]
                if end < 0 or span >= columns:
                    continue
                point, gap = links[end, side], 1
                # A piece may run on into another trace; then the group leaves it.
                if point < 0 or (
                    members * 4 > columns and _misfit(ridges, normal, datum, end, point, 4) > 4
                ):
                    widest = min(int(max_gap_deg / 360 * columns) + 1, columns - span)
                    point, gap = _continuation(ridges, lengths, normal, datum, end, side, widest)
                ends[side] = point
                if point >= 0:
                    column = ridges.column[point]
                    add_point(
                        normal,
                        ridges.cos[column],
                        ridges.sin[column],
                        ridges.row[point] - datum,
                        ridges.angle[point],
                    )
                    used[point] = True
                    span, members = span + gap, members + 1
        if members * 360 >= _MIN_GROUP_DEG * columns:
            c, a, b = solve(normal, 1e-6)
            curves[count, 0], curves[count, 1], curves[count, 2] = datum + c, a, b
            count += 1
    return curves[:count].copy()


@compiled()
def _misfit(
    ridges: Ridges, normal: np.ndarray, datum: float, end: int, point: int, gap: int
) -> float:
    """Return how badly a point continues a group from its end; up to 1 is good."""
    curve = solve(normal, 1e-6)
    here, there = ridges.column[end], ridges.column[point]
    start, _ = on_curve(curve, ridges.cos[here], ridges.sin[here])
    row, slope = on_curve(curve, ridges.cos[there], ridges.sin[there])
    expected = datum + row + 0.5 * (ridges.row[end] - datum - start)
    return _cost(ridges.row[point] - expected, ridges.angle[point], slope, gap / len(ridges.cos))


@compiled(inline="always")
def _cost(miss: float, angle: float, slope: float, gap_turns: float) -> float:
    distance = miss / ((_JOIN_PX + 25 * gap_turns) * np.sqrt(1 + slope**2))
    return distance**2 + ((angle - np.arctan(slope)) / (_JOIN_ANGLE + gap_turns)) ** 2


@compiled()
def _continuation(
    ridges: Ridges,
    lengths: np.ndarray,
    normal: np.ndarray,
    datum: float,
    end: int,
    side: int,
    widest: int,
) -> tuple[int, int]:
    """Return the point that best carries a group on across a gap, and how far away it is."""
    columns, curve = len(ridges.cos), solve(normal, 1e-6)
    best, best_gap, most = -1, 0, 0.0
    for gap in range(1, widest + 1):
        column = (ridges.column[end] + (2 * side - 1) * gap) % columns
        row, slope = on_curve(curve, ridges.cos[column], ridges.sin[column])
        start, stop = points_near(ridges.first, column, datum + row, 7 * np.sqrt(1 + slope**2))
        for point in range(start, stop):
            fit = 1 - _cost(
                ridges.row[point] - datum - row, ridges.angle[point], slope, gap / columns
            )
            merit = (
                fit * ridges.heat[point] * min(lengths[point, side], 5) / (1 + 12 * gap / columns)
            )
            if merit > most:
                best, best_gap, most = point, gap, merit
    return best, best_gap
