"""Averaging or interpolating an image onto a new grid, from valid samples only."""

import numpy as np

from dipwise.data.conditioning.condition import BLOCK_SAMPLES, EvenImage, Rows
from dipwise.support.compiling import compiled


def row_count(image: Rows, step_m: float) -> int:
    return max(1, round(image.shape[0] / (step_m / image.step_m)))


def resample(image: Rows, columns: int, step_m: float, rows: range | None = None) -> EvenImage:
    """Return the new grid, or some of its rows. It wraps in azimuth."""
    (old_rows, old_columns), ratio = image.shape, step_m / image.step_m
    rows = range(row_count(image, step_m)) if rows is None else rows
    source_column, around = triangles(np.arange(columns), old_columns / columns)
    source_column = (source_column % old_columns).astype(np.uint32)
    # Averaged over many rows, a wandering pad covers a pixel in part, and that is still evidence.
    enough = np.float32(0.5 if ratio < 4 else 0.3)
    values = np.empty((len(rows), columns), np.float32)
    source_rows, downs = triangles(np.arange(rows.start, rows.stop), ratio)
    source_rows = source_rows.clip(0, old_rows - 1)
    block = max(16, int(BLOCK_SAMPLES / old_columns / max(ratio, 0.1)))
    for start in range(0, len(rows), block):
        source_row, down = source_rows[start : start + block], downs[start : start + block]
        first, last = int(source_row[0, 0]), int(source_row[-1, -1])
        old = np.ascontiguousarray(image.rows(first, last + 1), np.float32)
        new, work = values[start : start + block], np.empty((2, old_columns), np.float32)
        _weigh(old, source_row - first, down, source_column, around, enough, work, new)
    return EvenImage(values, image.top_m + rows.start * step_m, step_m)


def triangles(places: np.ndarray, ratio: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the old places behind each new one, and weights that are wide enough not to alias."""
    half_width = max(1.0, 0.8 * ratio)
    centre = (places[:, None] + 0.5) * ratio - 0.5
    source = np.ceil(centre - half_width) + np.arange(int(2 * half_width) + 1)
    weight = (1 - np.abs(source - centre) / half_width).clip(0)
    return source.astype(np.int64), (weight / weight.sum(axis=1, keepdims=True)).astype(np.float32)


@compiled(error_model="numpy")
def _weigh(
    old: np.ndarray,
    source_row: np.ndarray,
    down: np.ndarray,
    source_column: np.ndarray,
    around: np.ndarray,
    enough: np.float32,
    work: np.ndarray,
    new: np.ndarray,
) -> None:
    zero, totals, weights = np.float32(0), work[0], work[1]
    for row in range(len(new)):
        for column in range(len(totals)):
            totals[column] = weights[column] = zero
        for tap in range(down.shape[1]):
            line, share = old[source_row[row, tap]], down[row, tap]
            for column in range(len(line)):
                is_valid = abs(line[column]) < np.inf
                totals[column] += share * (line[column] if is_valid else zero)
                weights[column] += share if is_valid else zero
        for column in range(new.shape[1]):
            total = weight = zero
            for tap in range(around.shape[1]):
                total += around[column, tap] * totals[source_column[column, tap]]
                weight += around[column, tap] * weights[source_column[column, tap]]
            new[row, column] = total / weight if weight >= enough else np.nan
