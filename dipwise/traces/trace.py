"""What a detector hands on."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np


@dataclass(frozen=True)
class Trace:
    """Points that a detector takes to lie on one plane."""

    kind: str
    azimuth_deg: np.ndarray
    depth_m: np.ndarray
    weight: np.ndarray
    confidence: float
    columns: int  # how many points a complete trace would have
    step_m: float  # the row spacing of the image in which the points were found
    blur_m: float = 0.0  # how vague its centre line is along the hole, as a standard deviation
    # How far it may have slid over to another line: these degrees, times (1 - confidence) to this
    # power. Each detector's are set on simulated logs, so that 1.96 standard errors cover 95%.
    straying: tuple[float, float] = (2.2, 1.3)


class Points(NamedTuple):
    """The points of many traces, end to end, for work on all at once."""

    azimuth_deg: np.ndarray
    depth_m: np.ndarray
    weight: np.ndarray
    owner: np.ndarray  # each point's trace
    starts: np.ndarray  # each trace's first point, and then the end of the last


def points_of(traces: Sequence[Trace]) -> Points:
    counts = np.array([len(trace.depth_m) for trace in traces], np.int64)
    azimuth, depth, weight = (
        np.concatenate([np.empty(0), *(getattr(trace, name) for trace in traces)])
        for name in ("azimuth_deg", "depth_m", "weight")
    )
    owner = np.repeat(np.arange(len(traces)), counts)
    return Points(azimuth, depth, weight, owner, np.append(0, np.cumsum(counts)))


def means(values: np.ndarray, points: Points) -> np.ndarray:
    """Return [..., trace]: the mean of each trace's finite values; NaN where it has none."""
    is_valid = np.isfinite(values)
    total, count = (
        np.add.reduceat(terms, points.starts[:-1], axis=-1, dtype=np.float64)
        for terms in (np.where(is_valid, values, 0), is_valid)
    )
    return total / np.where(count > 0, count, np.nan)


def slopes(points: Points, gradient: np.ndarray) -> np.ndarray:
    """Return the metres of depth for a metre along the wall, from each trace's plane."""
    azimuth, own = np.radians(points.azimuth_deg), gradient[points.owner]
    return own[:, 1] * np.cos(azimuth) - own[:, 0] * np.sin(azimuth)
