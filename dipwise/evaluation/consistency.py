"""Copies of a log on which every true plane moves in a known way, and a chance alignment does not.

Planes are rows of depth, and of the gradients towards azimuths 0 and 90.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment

from dipwise.data.hole.at_depth import usual_diameter
from dipwise.data.logs.log import ImageLog
from dipwise.data.picks.picks import REQUIRED_COLUMNS
from dipwise.geometry.planes import angle_between
from dipwise.geometry.sinusoid import column_azimuths, harmonics

_TURN = 0.37
_SHEAR = np.array([0.0, 0.2, -0.25])  # added to each plane
_SAME_DEG, _SAME_DIAMETERS, _MOST_STEEPNESS = 8.0, 0.15, 1 / np.cos(np.radians(80))


class Copy(NamedTuple):
    name: str
    log: ImageLog
    move_back: Callable[[np.ndarray], np.ndarray]


def as_planes(picks: pd.DataFrame) -> np.ndarray:
    depth, dip, azimuth = picks[list(REQUIRED_COLUMNS)].to_numpy(float).T
    slope, azimuth = np.tan(np.radians(dip)), np.radians(azimuth)
    return np.column_stack([depth, slope * np.cos(azimuth), slope * np.sin(azimuth)])


def copies_of(log: ImageLog) -> Iterator[Copy]:
    """Yield the log turned, mirrored, upended and sheared."""
    columns, ends_m = log.values.shape[1], log.depth_m[0] + log.depth_m[-1]
    roll = round(_TURN * columns)
    cos, sin = np.cos(2 * np.pi * roll / columns), np.sin(2 * np.pi * roll / columns)
    turning = np.array([[1, 0, 0], [0, cos, -sin], [0, sin, cos]])
    yield Copy("turned", _changed(log, lambda a: np.roll(a, roll, 1)), lambda p: p @ turning)
    yield Copy("mirrored", _changed(log, lambda a: a[:, ::-1]), lambda p: p * [1, 1, -1])
    diameter_m = log.diameter_m[::-1] if isinstance(log.diameter_m, np.ndarray) else log.diameter_m
    upended = replace(
        _changed(log, lambda a: a[::-1]), depth_m=ends_m - log.depth_m[::-1], diameter_m=diameter_m
    )
    yield Copy("upended", upended, lambda p: [ends_m, 0, 0] - p)
    yield Copy("sheared", _sheared(log), lambda p: p - _SHEAR)


def _changed(log: ImageLog, change: Callable[[np.ndarray], np.ndarray]) -> ImageLog:
    images = {name: getattr(log, name) for name in ("values", "colour", "filled")}
    changed = {k: np.ascontiguousarray(change(v)) for k, v in images.items() if v is not None}
    return replace(log, **changed)  # type: ignore[arg-type]


def _sheared(log: ImageLog) -> ImageLog:
    """Slide each column along the hole by a sinusoid, to the nearest row."""
    rows, columns = log.values.shape
    slide_m = harmonics(column_azimuths(columns)) @ _SHEAR * usual_diameter(log) / 2
    source = np.arange(rows)[:, None] - np.rint(slide_m / log.step_m).astype(np.intp)
    sheared = _changed(log, lambda a: a[source.clip(0, rows - 1), np.arange(columns)])
    sheared.values[(source < 0) | (source >= rows)] = np.nan
    return sheared


def twins(
    planes: np.ndarray, others: np.ndarray, diameter_m: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return the places of the planes that have a twin among the others, and of those twins."""
    poles = [np.column_stack([p[:, 1:], np.ones(len(p))]) for p in (planes, others)]
    # A steep trace is tall, and its middle is known less well along the hole.
    steepness = np.linalg.norm(poles[0], axis=1, keepdims=True).clip(max=_MOST_STEEPNESS)
    close = np.abs(planes[:, :1] - others[:, 0]) <= _SAME_DIAMETERS * diameter_m * steepness
    own, other = np.nonzero(close)
    close[own, other] = angle_between(poles[0][own], poles[1][other]) <= _SAME_DEG
    # Of the ways to pair them all off, the one that moves them least along the hole.
    offset = np.abs(planes[:, :1] - others[:, 0]) / diameter_m
    own, other = linear_sum_assignment(np.where(close, offset, 1e3))
    return own[close[own, other]], other[close[own, other]]
