"""The optimal sinusoid of Zhang and others (2022): the one along which the image varies least.

Parallel planes cut the image into slices. With the right orientation each slice has one tone,
so the variance within slices (their equation 6) is least. It is given here as a share of the
total variance, since each orientation takes in somewhat different pixels.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dipwise.classic.plane_grid import plane_grid
from dipwise.geometry.sinusoid import column_azimuths, harmonics
from dipwise.support.compiling import compiled
from dipwise.traces.ridges import PIXELS_PER_RADIAN

_CHUNK_ROWS = 4096


class Optimum(NamedTuple):
    amplitudes: np.ndarray  # A and B, in rows
    variance: float  # within slices, as a share of the total
    usual_variance: float  # the same for the median orientation


def optimal_sinusoids(
    values: np.ndarray, tops: np.ndarray, rows: int, max_slope: float
) -> Iterator[Optimum]:
    """Yield the optimum for each window of `rows` slices. `values` has zero mean, and NaN gaps."""
    grid = plane_grid(max_slope).reshape(-1, 2)
    grid = grid[np.isfinite(grid[:, 0])]
    waves = harmonics(column_azimuths(values.shape[1]))[:, 1:]
    margin = int(np.hypot(*grid.T).max()) + 2
    offsets = np.rint(grid @ waves.T).astype(np.int64) + margin
    for chunk in np.split(tops, np.flatnonzero(np.diff(tops // _CHUNK_ROWS)) + 1):
        row = np.arange(chunk[0] - margin, chunk[-1] + rows + margin)
        traces = np.ascontiguousarray(values[row.clip(0, len(values) - 1)].T)
        valid = np.isfinite(traces) & (row >= 0) & (row < len(values))
        filled = np.where(valid, traces, 0).astype(np.float32)
        variances = _slice_variances(
            filled, valid.astype(np.float32), offsets, chunk - chunk[0], rows
        )
        for variance in variances.T:
            yield Optimum(
                grid[variance.argmin()], float(variance.min()), float(np.median(variance))
            )


@compiled(fastmath=True)
def _slice_variances(
    traces: np.ndarray, valid: np.ndarray, offsets: np.ndarray, tops: np.ndarray, rows: int
) -> np.ndarray:
    """Return [orientation, window]."""
    length = tops[-1] + rows
    variances = np.ones((len(offsets), len(tops)))
    total, squares, count = (
        np.empty(length, np.float32),
        np.empty(length, np.float32),
        np.empty(length, np.float32),
    )
    for k in range(len(offsets)):
        total[:], squares[:], count[:] = 0, 0, 0
        for column in range(len(traces)):
            trace, present = (
                traces[column, offsets[k, column] :],
                valid[column, offsets[k, column] :],
            )
            for row in range(length):
                total[row] += trace[row]
                squares[row] += trace[row] * trace[row]
                count[row] += present[row]
        for window in range(len(tops)):
            energy = shared = 0.0
            for row in range(tops[window], tops[window] + rows):
                # Products of different pixels only: a slice of few pixels earns nothing by chance.
                shared += (total[row] ** 2 - squares[row]) / max(count[row] - 1, len(traces) / 4)
                energy += squares[row]
            if energy > 1e-9:
                variances[k, window] = 1 - shared / energy
    return variances


def flatten(values: np.ndarray, amplitudes: np.ndarray, first: int, rows: int) -> np.ndarray:
    """Return [slice, column]: the image with planes of this orientation made level."""
    columns = np.arange(values.shape[1])
    waves = harmonics(column_azimuths(len(columns)))[:, 1:]
    position = np.arange(first, first + rows)[:, None] + waves @ amplitudes
    above = np.floor(position).astype(np.intp).clip(0, len(values) - 2)
    share = position - above
    level = values[above, columns] * (1 - share) + values[above + 1, columns] * share
    return np.where((share >= 0) & (share <= 1), level, np.nan)


def column_shifts(
    values: np.ndarray, amplitudes: np.ndarray, top: int, rows: int
) -> tuple[np.ndarray, np.ndarray]:
    """Return how far each column lies below the slice means, in rows, and how well it matches."""
    reach = int(4 * np.hypot(1, 0.5 * np.hypot(*amplitudes) / PIXELS_PER_RADIAN))
    level = flatten(values, amplitudes, top - reach, rows + 2 * reach)
    valid, level = np.isfinite(level), np.nan_to_num(level)
    inner = slice(reach, reach + rows)
    # Each column is compared with the mean of the others, or it would match itself.
    others = (level[inner].sum(axis=1, keepdims=True) - level[inner]) / (
        valid[inner].sum(axis=1, keepdims=True) - 1
    ).clip(1)
    windows = np.lib.stride_tricks.sliding_window_view(level, rows, axis=0)
    size = np.sqrt((windows**2).sum(axis=2) * (others**2).sum(axis=0))
    match = np.einsum("lcr,rc->lc", windows, others) / np.maximum(size, 1e-9)
    # Laminae repeat, so of two equal matches the nearer is the likelier.
    lag = (match * (1 - 0.3 * np.linspace(-1, 1, len(match))[:, None] ** 2))[1:-1].argmax(
        axis=0
    ) + 1
    above, here, below = (match[lag + step, np.arange(len(lag))] for step in (-1, 0, 1))
    between = (0.5 * (below - above) / np.maximum(2 * here - above - below, 1e-9)).clip(-1, 1)
    return lag - reach + between, np.where(valid[inner].mean(axis=0) > 0.3, here, 0)
