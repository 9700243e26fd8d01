"""Rows and columns that a tool did not truly measure."""

import numpy as np

from dipwise.support.compiling import compiled

ELECTRODE_WINDOW_ROWS = 256
_MIN_STUCK_ROWS = 8
_PARTS = 8


def row_facts(values: np.ndarray) -> np.ndarray:
    """Return for each row whether it has one value, has several, and repeats the row above."""
    facts = np.zeros((3, len(values)), bool)
    _compare(np.ascontiguousarray(values, np.float32), facts)
    return facts


@compiled()
def _compare(values: np.ndarray, facts: np.ndarray) -> None:
    for row in range(len(values)):
        first = np.float32(np.nan)
        for value in values[row]:
            if np.isnan(first):
                first = value
            elif value > first or value < first:
                facts[1, row] = True
                break
        facts[0, row] = not (np.isnan(first) or facts[1, row])
        facts[2, row] = row > 0
        for column in range(values.shape[1]):
            here, above = values[row, column], values[row - 1, column]
            if here != above and not (np.isnan(here) and np.isnan(above)):
                facts[2, row] = False
                break


def stuck_rows(facts: np.ndarray) -> np.ndarray:
    """Return which rows repeat the one above for longer than oversampling explains."""
    # Featureless rows repeat in any noise-free image, and make no false stripes.
    repeats = facts[2] & facts[1]
    run = np.cumsum(~repeats) - 1
    lengths = np.bincount(run)
    return repeats & (lengths[run] >= max(_MIN_STUCK_ROWS, 4 * np.median(lengths)))


def dropped_rows(facts: np.ndarray, sample: np.ndarray) -> np.ndarray:
    """Return which rows were filled with one value, in an image whose rows otherwise vary."""
    flat, sample = facts[0], sample[~row_facts(sample)[0]]
    # In a drawn or saturated image most neighbours are equal, and so a flat row is no fault.
    noisy = sample.size > 0 and (np.diff(sample, axis=1) == 0).mean() < 0.5
    return flat & (noisy and flat.mean() < 0.3)


def bad_electrodes(window: np.ndarray) -> np.ndarray:
    """Return which columns are dead, or far noisier than their neighbours."""
    is_bad, _ = _odd_columns(window, ELECTRODE_WINDOW_ROWS // 8)
    if is_bad.any():
        # A fault lasts. On a smooth wall, a pit or a broken zone can sway the whole window's mean.
        parts = [_odd_columns(part, 2) for part in np.array_split(window, _PARTS)]
        odd, judged = np.sum(parts, axis=0)
        is_bad &= odd > judged / 3
    return is_bad


def _odd_columns(rows: np.ndarray, min_changes: int) -> tuple[np.ndarray, np.ndarray]:
    """Return which columns change far too little or too much, and which could be judged."""
    change, count = np.zeros((2, rows.shape[1]), np.float32)
    _add_changes(rows, change, count)
    is_odd, judged = np.zeros(len(count), bool), np.flatnonzero(count >= min_changes)
    if len(judged) < 8:
        return is_odd, is_odd
    activity = change[judged] / count[judged]
    usual = np.median(activity)
    busy = np.flatnonzero(activity > 4 * usual)
    is_odd[judged] = activity < 0.01 * usual
    if usual > 0 and len(busy):
        nearby = np.median(activity.take(busy[:, None] + np.arange(-3, 4), mode="wrap"), axis=1)
        is_odd[judged[busy]] = activity[busy] > 4 * nearby
    return is_odd, (count >= min_changes) & (usual > 0)


@compiled()
def _add_changes(window: np.ndarray, total: np.ndarray, count: np.ndarray) -> None:
    for row in range(1, len(window)):
        here, above = window[row], window[row - 1]
        for column in range(len(here)):
            change = abs(here[column] - above[column])
            total[column] += change if change >= 0 else np.float32(0)
            count[column] += np.float32(change >= 0)
