"""Hough votes: in two stages on bed boundaries (Zhang 2022), and in full on lines (Cornet 2013).

A point votes only for curves that share its tangent, which keeps the accumulators clean.
"""

import numpy as np
from scipy import ndimage

from dipwise.classic.edge_map import EdgeMap, Proposal
from dipwise.classic.edges import otsu_level
from dipwise.classic.plane_grid import plane_grid
from dipwise.support.compiling import compiled
from dipwise.traces.ridges import (
    PIXELS_PER_RADIAN,
    Ridges,
    curve_through,
    link_by_tangent,
    on_curve,
    points_near,
)

_TANGENT_TOLERANCE = 0.2
_BASELINE_ROWS = 2.5
_CELL_ROWS = 4.0
_MIN_PAIR_SHARE = 0.08  # of the pairs that a complete trace has
_PEAKS_PER_BASELINE = 3

_ANGLE_BINS = 25
_WINDOW_ROWS = 256
_MIN_VOTE_SHARE = 0.14
_FULL_VOTE = 127  # so that the votes of 256 columns fit 16 bits


def propose(edge_map: EdgeMap) -> Proposal:
    if edge_map.marks_lines:
        ridges = edge_map.peaks(edge_map.noise)
        curves = full_vote(ridges, edge_map.max_slope)
    else:
        ridges = edge_map.peaks(otsu_level(edge_map.response))
        curves = two_stage_vote(ridges, edge_map.max_slope)
    return Proposal(ridges, link_by_tangent(ridges), curves)


def two_stage_vote(ridges: Ridges, max_slope: float) -> np.ndarray:
    """Vote for baselines with the midpoints of opposite points, then for amplitude and phase."""
    pairs = _opposite_pairs(ridges, max_slope * PIXELS_PER_RADIAN)
    pairs = pairs[np.argsort(pairs[:, 0])]
    least = max(1.5, _MIN_PAIR_SHARE * len(ridges.cos) / 2)
    votes = np.bincount(pairs[:, 0].astype(np.intp), pairs[:, 4], len(ridges.valid))
    votes = ndimage.gaussian_filter1d(votes.astype(float), 1.0) * 2 * _BASELINE_ROWS
    baselines = (
        np.flatnonzero((votes == ndimage.maximum_filter1d(votes, 3)) & (votes >= least)) + 0.5
    )
    return _vote_on_baselines(ridges, pairs, baselines, max_slope * PIXELS_PER_RADIAN, least)


@compiled()
def _opposite_pairs(ridges: Ridges, tallest: float) -> np.ndarray:
    """Return rows of (midpoint, half difference, tangent angle, column, weight)."""
    columns = len(ridges.cos)
    pairs, count = np.empty((len(ridges.row) + 1, 5)), 0
    for i in range(len(ridges.row)):
        column = ridges.column[i]
        if column >= columns // 2:
            break
        start, stop = points_near(ridges.first, column + columns // 2, ridges.row[i], 2 * tallest)
        for j in range(start, stop):
            # Half a turn on, a sinusoid has the opposite slope.
            if abs(ridges.angle[i] + ridges.angle[j]) > _TANGENT_TOLERANCE:
                continue
            if count == len(pairs):
                pairs = np.concatenate((pairs, pairs))
            pairs[count, 0] = (ridges.row[i] + ridges.row[j]) / 2
            pairs[count, 1] = (ridges.row[i] - ridges.row[j]) / 2
            pairs[count, 2] = (ridges.angle[i] - ridges.angle[j]) / 2
            pairs[count, 3], pairs[count, 4] = column, np.sqrt(ridges.heat[i] * ridges.heat[j])
            count += 1
    return pairs[:count].copy()


@compiled()
def _vote_on_baselines(
    ridges: Ridges, pairs: np.ndarray, baselines: np.ndarray, tallest: float, least: float
) -> np.ndarray:
    half = int(tallest / _CELL_ROWS) + 3
    votes = np.zeros((2 * half + 1, 2 * half + 1), np.float32)
    curves, count = np.empty((_PEAKS_PER_BASELINE * len(baselines), 3)), 0
    midpoints = pairs[:, 0].copy()
    for baseline in baselines:
        votes[:] = 0
        for p in range(
            np.searchsorted(midpoints, baseline - _BASELINE_ROWS),
            np.searchsorted(midpoints, baseline + _BASELINE_ROWS),
        ):
            column = int(pairs[p, 3])
            # The pair fixes the curve's height here; its slope is known only roughly.
            slope = max(
                np.tan(max(pairs[p, 2] - _TANGENT_TOLERANCE, -1.5)) * PIXELS_PER_RADIAN, -tallest
            )
            steepest = min(
                np.tan(min(pairs[p, 2] + _TANGENT_TOLERANCE, 1.5)) * PIXELS_PER_RADIAN, tallest
            )
            while slope < steepest:
                _, a, b = curve_through(
                    0.0, slope, -pairs[p, 1], ridges.cos[column], ridges.sin[column]
                )
                if a * a + b * b <= tallest**2:
                    votes[half + round(a / _CELL_ROWS), half + round(b / _CELL_ROWS)] += pairs[p, 4]
                slope += _CELL_ROWS
        for _ in range(_PEAKS_PER_BASELINE):
            i, j = divmod(np.argmax(votes), len(votes))
            if votes[i, j] < least:
                break
            curves[count, 0], curves[count, 1], curves[count, 2] = (
                baseline,
                (i - half) * _CELL_ROWS,
                (j - half) * _CELL_ROWS,
            )
            count += 1
            votes[i - 2 : i + 3, j - 2 : j + 3] = 0
    return curves[:count].copy()


def full_vote(ridges: Ridges, max_slope: float) -> np.ndarray:
    """Vote in depth, amplitude and phase at once, window by window, and take 3-D local maxima.

    It needs no opposite points, and so finds traces that show on one side of the hole only.
    """
    grid = plane_grid(max_slope)
    margin = int(np.nanmax(np.abs(grid))) + 4
    least = _FULL_VOTE * max(3.0, _MIN_VOTE_SHARE * len(ridges.cos))
    offsets, bins = _paths(grid, ridges.cos, ridges.sin)
    votes = np.zeros((*grid.shape[:2], _WINDOW_ROWS + 2), np.uint16)
    found = []
    for top in range(0, len(ridges.valid), _WINDOW_ROWS):
        ballots = _ballots(ridges, top - 1 - margin, _WINDOW_ROWS + 2 + 2 * margin)
        _count(ballots, offsets + margin, bins, votes)
        i, j, row = _maxima(votes, least).T
        found.append(np.column_stack([top + row - 0.5, grid[i, j]]))
    return np.concatenate(found)


@compiled(inline="always")
def _angle_bin(angle: float) -> float:
    return (angle / np.pi + 0.5) * (_ANGLE_BINS - 1)


@compiled()
def _paths(grid: np.ndarray, cos: np.ndarray, sin: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return [i, j, column]: each curve's offset from its baseline, and its tangent's bin or -1."""
    offsets = np.zeros((len(grid), len(grid), len(cos)), np.int32)
    bins = np.full(offsets.shape, -1, np.int8)
    for i in range(len(grid)):
        for j in range(len(grid)):
            for column in range(len(cos) if np.isfinite(grid[i, j, 0]) else 0):
                row, slope = on_curve((0.0, grid[i, j, 0], grid[i, j, 1]), cos[column], sin[column])
                offsets[i, j, column], bins[i, j, column] = (
                    round(row),
                    round(_angle_bin(np.arctan(slope))),
                )
    return offsets, bins


@compiled()
def _ballots(ridges: Ridges, top: int, rows: int) -> np.ndarray:
    """Return [tangent bin, column, row]: the vote for a curve that passes there at that angle."""
    ballots = np.zeros((_ANGLE_BINS, len(ridges.cos), rows), np.uint8)
    for column in range(len(ridges.cos)):
        start, stop = points_near(ridges.first, column, top + rows / 2, rows / 2)
        for i in range(start, stop):
            centre, middle = ridges.row[i] - top - 0.5, _angle_bin(ridges.angle[i])
            reach = 3.5 / np.cos(ridges.angle[i])
            for k in range(max(0, int(middle) - 2), min(_ANGLE_BINS, int(middle) + 4)):
                vote = _FULL_VOTE * ridges.heat[i] * max(0.0, 1 - ((k - middle) / 2.7) ** 2)
                for row in range(
                    max(0, int(centre - reach) + 1), min(rows, int(centre + reach) + 1)
                ):
                    share = int(vote * (1 - ((row - centre) / reach) ** 2))
                    ballots[k, column, row] = max(ballots[k, column, row], share)
    return ballots


@compiled()
def _count(ballots: np.ndarray, offsets: np.ndarray, bins: np.ndarray, votes: np.ndarray) -> None:
    rows = votes.shape[2]
    for i in range(len(votes)):
        for j in range(len(votes)):
            if bins[i, j, 0] < 0:
                continue
            total = votes[i, j]
            total[:] = 0
            for column in range(bins.shape[2]):
                start = offsets[i, j, column]
                cast = ballots[bins[i, j, column], column, start : start + rows]
                for row in range(rows):
                    total[row] += cast[row]


@compiled()
def _maxima(votes: np.ndarray, least: float) -> np.ndarray:
    """Return rows of (i, j, row) for cells that no neighbour beats. The end rows only compare."""
    size, _, rows = votes.shape
    found, count = np.empty((8 * rows, 3), np.int64), 0
    for i in range(size):
        for j in range(size):
            line = votes[i, j]
            for row in range(1, rows - 1):
                vote = line[row]
                if vote < least or vote <= line[row - 1] or vote < line[row + 1]:
                    continue
                if (
                    vote
                    >= votes[max(0, i - 1) : i + 2, max(0, j - 1) : j + 2, row - 1 : row + 2].max()
                ):
                    if count == len(found):
                        found = np.concatenate((found, found))
                    found[count, 0], found[count, 1], found[count, 2] = i, j, row
                    count += 1
    return found[:count].copy()
