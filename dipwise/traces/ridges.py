"""Points on the centre lines of features, indexed by place: what detectors group into traces.

They lie on a grid whose rows count as pixels, 192 of which go round the hole, however many
columns there are. Row r spans positions r to r + 1. A curve is (C, A, B), in rows:
row = C + A cos(azimuth) + B sin(azimuth).
"""

import math
from typing import NamedTuple

import numpy as np

from dipwise.geometry.sinusoid import PIXELS_AROUND, column_azimuths
from dipwise.support.compiling import compiled

PIXELS_PER_RADIAN = PIXELS_AROUND / (2 * math.pi)
MAX_SLOPE = 7.5  # steeper traces are left to a coarser scale
_BUCKET_ROWS = 8

Curve = tuple[float, float, float]


class Ridges(NamedTuple):
    """Points, sorted by column and then by row."""

    column: np.ndarray
    row: np.ndarray
    heat: np.ndarray  # 0 to 1
    angle: np.ndarray  # of the tangent below the horizontal, in radians
    first: np.ndarray  # [bucket of rows, column]: the first point in or below the bucket
    valid: np.ndarray  # [row, column]: whether the tool measured there
    cos: np.ndarray  # of each column's azimuth
    sin: np.ndarray
    slack: np.ndarray  # how many times further than usual a point may lie from its sinusoid
    most_slack: float


def index_points(
    column: np.ndarray,
    row: np.ndarray,
    heat: np.ndarray,
    angle: np.ndarray,
    valid: np.ndarray,
    slack: np.ndarray | float = 1.0,
) -> Ridges:
    """Index points that are already sorted by column and then by row."""
    rows, columns = valid.shape
    edges = np.arange(rows // _BUCKET_ROWS + 2) * _BUCKET_ROWS
    span = rows + 2 * _BUCKET_ROWS
    first = np.searchsorted(column * span + row, np.arange(columns)[:, None] * span + edges)
    azimuth = np.radians(column_azimuths(columns))
    # One type and layout for every array, so that numba compiles its functions only once.
    return Ridges(
        column.astype(np.int64),
        row.astype(np.float64),
        heat.astype(np.float64),
        angle.astype(np.float64),
        first.T.copy(),
        np.ascontiguousarray(valid),
        np.cos(azimuth),
        np.sin(azimuth),
        np.full(len(row), slack, np.float64),
        float(np.max(slack, initial=1.0)),
    )


def curve_rows(ridges: Ridges, curves: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return [curve, column]: each curve's row, and whether the tool measured there."""
    row = curves @ np.stack([np.ones_like(ridges.cos), ridges.cos, ridges.sin])
    rows, columns = ridges.valid.shape
    measured = ridges.valid[row.clip(0, rows - 1).astype(np.intp), np.arange(columns)]
    return row, measured & (row >= 0) & (row < rows)


def curve_slopes(ridges: Ridges, curves: np.ndarray) -> np.ndarray:
    """Return [curve, column]: each curve's slope, in rows for a pixel."""
    return (curves[:, 2:] * ridges.cos - curves[:, 1:2] * ridges.sin) / PIXELS_PER_RADIAN


def curve_misses(ridges: Ridges, curves: np.ndarray, members: np.ndarray) -> np.ndarray:
    """Return [curve, column]: how far its point lies from each curve, across it, in pixels."""
    below = ridges.row[members] - curve_rows(ridges, curves)[0]
    return np.abs(below) / np.hypot(1, curve_slopes(ridges, curves))


@compiled(inline="always")
def on_curve(curve: Curve, cos: float, sin: float) -> tuple[float, float]:
    """Return a curve's row and slope at an azimuth."""
    c, a, b = curve
    return c + a * cos + b * sin, (b * cos - a * sin) / PIXELS_PER_RADIAN


@compiled(inner=True, fastmath=True, error_model="numpy")
def quick_arctan(x: float) -> float:
    """Within 0.005 radians, and several times faster."""
    is_gentle = abs(x) <= 1
    part = x / (1 + 0.28 * x * x if is_gentle else x * x + 0.28)
    return part if is_gentle else math.copysign(np.pi / 2, x) - part


@compiled(inline="always")
def curve_through(row: float, slope: float, bend: float, cos: float, sin: float) -> Curve:
    """Return the curve that is row + slope sin(turn) + bend (1 - cos(turn)) from an azimuth on.

    `slope` is in rows a radian.
    """
    return row + bend, -bend * cos - slope * sin, -bend * sin + slope * cos


@compiled(inline="always")
def points_near(first: np.ndarray, column: int, row: float, reach: float) -> tuple[int, int]:
    """Return a range of indices that holds all of a column's points within reach of a row."""
    last = len(first) - 1
    top = np.uint64(int(min(max((row - reach) / _BUCKET_ROWS, 0.0), last)))
    bottom = np.uint64(int(min(max((row + reach) / _BUCKET_ROWS + 1, 0.0), last)))
    return first[top, column], first[bottom, column]


def link_by_tangent(ridges: Ridges) -> np.ndarray:
    """Return [point, left or right]: the neighbour that its tangent points to, or -1."""
    best = np.full((len(ridges.row), 2), -1)
    _point_ahead(ridges, best)
    return mutual_links(best)


@compiled()
def _point_ahead(ridges: Ridges, best: np.ndarray) -> None:
    columns = len(ridges.cos)
    width = PIXELS_AROUND / columns
    turn = max(0.35, 0.08 * width)
    for i in range(len(ridges.row)):
        angle = ridges.angle[i]
        for side in range(2):
            step = 2 * side - 1
            climb = step * width * min(max(np.tan(angle), -8.0), 8.0)
            expected, least = ridges.row[i] + climb, 1.0
            reach = np.hypot(max(1.8, 0.4 * width), 0.8 * climb)
            start, stop = points_near(
                ridges.first, (ridges.column[i] + step) % columns, expected, reach
            )
            for j in range(start, stop):
                cost = ((ridges.row[j] - expected) / reach) ** 2 + (
                    (ridges.angle[j] - angle) / turn
                ) ** 2
                if cost < least:
                    best[i, side], least = j, cost


def mutual_links(best: np.ndarray) -> np.ndarray:
    """Keep the links that both of their ends chose."""
    return np.where(best[best, [1, 0]] == np.arange(len(best))[:, None], best, -1)
