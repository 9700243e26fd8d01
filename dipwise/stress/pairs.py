"""What breakouts and tensile fractures share: each is two marks on opposite sides of the hole."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from dipwise.geometry.sinusoid import column_azimuths


class Pair(NamedTuple):
    top_m: float
    bottom_m: float
    azimuth_deg: float
    width_deg: float
    contrast: float


def columns_in(angle_deg: float, columns: int) -> int:
    """Return an odd number of columns that spans about this angle."""
    return round(angle_deg * columns / 360) | 1


def bridged(values: np.ndarray) -> np.ndarray:
    """Return rows about their mean, with a straight line of tones across each pad gap."""
    valid, columns = np.isfinite(values), values.shape[1]
    level = np.nansum(values, axis=1) / valid.sum(axis=1).clip(1)
    filled = np.where(valid, values - level[:, None], 0).astype(np.float32)
    every = np.arange(columns)
    for row in np.flatnonzero(valid.any(axis=1) & ~valid.all(axis=1)):
        seen = every[valid[row]]
        around = np.concatenate([seen[-1:] - columns, seen, seen[:1] + columns])
        filled[row] = np.interp(every, around, filled[row, around % columns])
    return filled


def opposed(marks: np.ndarray, within_deg: float) -> np.ndarray:
    """Return the marks that have another across the hole."""
    columns = marks.shape[1]
    near = ndimage.maximum_filter1d(marks, columns_in(2 * within_deg, columns), 1, mode="wrap")
    return marks & np.roll(near, columns // 2, axis=1)


def runs_of(paired: np.ndarray, longest_break: float, least_rows: float) -> Iterator[np.ndarray]:
    """Yield the marked rows of each stretch that has enough of them."""
    rows = np.flatnonzero(paired.any(axis=1))
    for run in np.split(rows, np.flatnonzero(np.diff(rows) > 1 + round(longest_break)) + 1):
        if len(run) >= max(1, least_rows):
            yield run


def axis_of(paired: np.ndarray) -> tuple[float, float]:
    """Return the marks' mean axis, 0 to 180 degrees; and how well they keep to it, 0 to 1."""
    doubled = np.exp(2j * np.radians(column_azimuths(paired.shape[1])))
    resultant = paired.sum(axis=0) @ doubled / paired.sum()
    return float(np.degrees(np.angle(resultant)) / 2 % 180), float(abs(resultant))


def sides_of(axis_deg: float, width_deg: float, columns: int) -> list[np.ndarray]:
    """Return which columns lie around each end of an axis."""
    away = column_azimuths(columns) - axis_deg
    return [np.abs((away - turn + 180) % 360 - 180) <= width_deg / 2 for turn in (0, 180)]
