"""Following an event from column to column by windowed correlation (Cornet 2013)."""

import numpy as np

from dipwise.classic.edge_map import EdgeMap, Proposal
from dipwise.classic.joining import add_point
from dipwise.support.compiling import compiled
from dipwise.traces.ridges import PIXELS_AROUND, Ridges, link_by_tangent, on_curve
from dipwise.traces.selection import add_equation, solve

_HALF_WINDOW = 5
_MIN_SEED_HEAT = 0.6
_MIN_PATH_DEG = 45
_MAX_MISSES = 3


def propose(edge_map: EdgeMap) -> Proposal:
    ridges, settings = edge_map.peaks(edge_map.noise), edge_map.settings
    traces = np.ascontiguousarray(np.nan_to_num(edge_map.response.T))
    curves = _follow_events(
        ridges, traces, float(settings.min_correlation), float(settings.max_gap)
    )
    return Proposal(ridges, link_by_tangent(ridges), curves)


@compiled(fastmath=True)
def correlation(first: np.ndarray, second: np.ndarray) -> float:
    """Return Pearson's coefficient of two windows, or 0 if either is flat."""
    n = len(first)
    x = y = xx = yy = xy = 0.0
    for i in range(n):
        x, y = x + first[i], y + second[i]
        xx, yy, xy = xx + first[i] ** 2, yy + second[i] ** 2, xy + first[i] * second[i]
    spread = (xx - x * x / n) * (yy - y * y / n)
    return (xy - x * y / n) / np.sqrt(spread) if spread > 1e-12 else 0.0


@compiled()
def _best_match(
    trace: np.ndarray, template: np.ndarray, expected: float, reach: float, least: float
) -> int:
    """Return the row whose window matches best, or -1. Of equal matches, the nearest wins."""
    best, most = -1, 0.0
    for row in range(
        max(_HALF_WINDOW, int(expected - reach)),
        min(len(trace) - _HALF_WINDOW, int(expected + reach) + 1),
    ):
        # A far weaker wiggle of the same shape is noise, not this event.
        if trace[row] > 0.25 * template[_HALF_WINDOW]:
            match = correlation(template, trace[row - _HALF_WINDOW : row + _HALF_WINDOW + 1])
            merit = match - 0.2 * ((row + 0.5 - expected) / reach) ** 2
            if match >= least and merit > most:
                best, most = row, merit
    return best


@compiled()
def _follow_events(
    ridges: Ridges, traces: np.ndarray, least: float, max_gap_deg: float
) -> np.ndarray:
    """Return a curve for each event, followed both ways from its strongest point."""
    columns, rows = traces.shape
    visited = np.zeros((columns, rows), np.bool_)
    curves = np.empty((len(ridges.row), 3))
    count = 0
    strength = np.array(
        [traces[ridges.column[i], int(ridges.row[i])] for i in range(len(ridges.row))]
    )
    for seed in np.argsort(-strength):
        column, row = ridges.column[seed], int(ridges.row[seed])
        if (
            ridges.heat[seed] < _MIN_SEED_HEAT
            or visited[column, row]
            or not _HALF_WINDOW <= row < rows - _HALF_WINDOW
        ):
            continue
        normal = np.zeros((3, 4))
        add_point(
            normal,
            ridges.cos[column],
            ridges.sin[column],
            ridges.row[seed] - row,
            ridges.angle[seed],
        )
        found, span = 1, 1
        for step in range(1, -2, -2):
            more, reached = _follow(
                ridges, traces, visited, normal, seed, step, columns - span, least, max_gap_deg
            )
            found, span = found + more, span + reached
        if found * 360 >= _MIN_PATH_DEG * columns:
            c, a, b = solve(normal, 1e-6)
            curves[count, 0], curves[count, 1], curves[count, 2] = row + c, a, b
            count += 1
    return curves[:count].copy()


@compiled()
def _follow(
    ridges: Ridges,
    traces: np.ndarray,
    visited: np.ndarray,
    normal: np.ndarray,
    seed: int,
    step: int,
    room: int,
    least: float,
    max_gap_deg: float,
) -> tuple[int, int]:
    """Follow one way, adding to `normal`. Return the points found and the columns crossed."""
    columns, rows = traces.shape
    width, datum = PIXELS_AROUND / columns, int(ridges.row[seed])
    template = traces[ridges.column[seed], datum - _HALF_WINDOW : datum + _HALF_WINDOW + 1].copy()
    found = reached = misses = 0
    last_row, slope = ridges.row[seed], np.tan(ridges.angle[seed])
    for offset in range(1, room + 1):
        gap, column = offset - reached, (ridges.column[seed] + step * offset) % columns
        expected = last_row + step * gap * width * slope
        if normal[0, 0] * (1 + slope**2) > columns / 8 + 2:  # enough to know how the trace bends
            expected, slope = on_curve(solve(normal, 1e-6), ridges.cos[column], ridges.sin[column])
            expected += datum
        if (
            not 0 <= expected < rows
            or (gap - 1) * 360 > max_gap_deg * columns
            or misses > _MAX_MISSES
        ):
            break
        if not ridges.valid[int(expected), column]:
            continue
        reach = (2 + 0.15 * gap * width) * np.sqrt(1 + slope**2)
        row = _best_match(traces[column], template, expected, reach, least)
        if row < 0:
            misses += 1
            continue
        window = traces[column, row - _HALF_WINDOW : row + _HALF_WINDOW + 1]
        for k in range(len(template)):
            template[k] += 0.3 * (window[k] - template[k])
        slope += 0.4 * ((row + 0.5 - last_row) / (step * gap * width) - slope)
        add_equation(
            normal,
            1.0,
            ridges.cos[column],
            ridges.sin[column],
            row + 0.5 - datum,
            1 / (1 + slope**2),
        )
        visited[column, row - 1 : row + 2] = True
        last_row, found, reached, misses = row + 0.5, found + 1, offset, 0
    return found, reached
