"""The trace that a plane leaves on the unrolled wall of a round hole."""

import numpy as np
from numpy.typing import ArrayLike

# A detector's pixel is this share of the circumference. Every trained model depends on it.
PIXELS_AROUND = 192


def column_azimuths(columns: int) -> np.ndarray:
    """Return the azimuth of each column's centre, in degrees."""
    return (np.arange(columns) + 0.5) * 360.0 / columns


def wrap_azimuth(azimuth_deg: ArrayLike) -> np.ndarray:
    """Return azimuths in [0, 360)."""
    # Twice, because a tiny negative angle first rounds to exactly 360.
    return np.mod(np.mod(azimuth_deg, 360.0), 360.0)


def harmonics(azimuth_deg: np.ndarray) -> np.ndarray:
    """Return [azimuth, 3]: the 1, cosine and sine that a sinusoid is a sum of."""
    azimuth = np.radians(azimuth_deg)
    return np.stack([np.ones(len(azimuth)), np.cos(azimuth), np.sin(azimuth)], axis=1)


def trace_depth(
    azimuth_deg: ArrayLike,
    depth_m: ArrayLike,
    apparent_dip_deg: ArrayLike,
    apparent_azimuth_deg: ArrayLike,
    diameter_m: ArrayLike,
) -> np.ndarray:
    """Return the depth in metres at which a plane meets the wall. Arguments broadcast.

    depth = depth_m + (diameter / 2) tan(apparent_dip) cos(azimuth - apparent_azimuth)

    Valid for a round hole, a centred tool and apparent dips below 90 degrees.
    """
    amplitude = np.asarray(diameter_m) / 2 * np.tan(np.radians(apparent_dip_deg))
    return depth_m + amplitude * np.cos(np.radians(np.subtract(azimuth_deg, apparent_azimuth_deg)))


def apparent_from_gradient(
    along_0: ArrayLike, along_90: ArrayLike
) -> tuple[np.ndarray, np.ndarray]:
    """Return apparent dip and azimuth from the rates of deepening towards 0 and 90 degrees."""
    dip = np.degrees(np.arctan(np.hypot(along_0, along_90)))
    return dip, wrap_azimuth(np.degrees(np.arctan2(along_90, along_0)))


def arcs(covered: np.ndarray) -> list[tuple[float, float]]:
    """Return the (from, to) azimuths of each run of covered columns; a run may pass through 0."""
    if covered.all():
        return [(0.0, 360.0)]
    edges = np.flatnonzero(covered != np.concatenate([covered[-1:], covered[:-1]])).tolist()
    if edges and not covered[edges[0]]:
        edges = [*edges[1:], edges[0] or len(covered)]
    width = 360.0 / len(covered)
    return [(a * width, b * width) for a, b in zip(edges[::2], edges[1::2], strict=True)]


def visibility(covered: np.ndarray) -> tuple[float, str]:
    """Return the covered share of the wall, and its ranges as text: `20.0-135.0 300.0-10.0`."""
    ranges = " ".join(f"{a:.1f}-{b:.1f}" for a, b in arcs(covered))
    return np.count_nonzero(covered) / len(covered), ranges


def within_ranges(azimuth_deg: np.ndarray, ranges: str) -> np.ndarray:
    """Return which azimuths lie in ranges written by `visibility`; all do if none are given."""
    inside = np.full(azimuth_deg.shape, not ranges)
    for arc in ranges.split():
        start, end = map(float, arc.split("-"))
        inside |= (azimuth_deg - start) % 360 <= (end - start if end > start else end + 360 - start)
    return inside


def dip_at_diameter(dip_deg: np.ndarray, ratio: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the dip of the same trace in a hole `ratio` times narrower, and its error's factor."""
    slope = np.tan(np.radians(dip_deg))
    changed = np.where(ratio == 1, dip_deg, np.degrees(np.arctan(ratio * slope)))
    return changed, ratio * (1 + slope**2) / (1 + (ratio * slope) ** 2)


def poles_of(sinusoids: np.ndarray, radius: np.ndarray | float) -> np.ndarray:
    """Return unit vectors that differ by the same angles as the planes of sinusoids (C, A, B)."""
    poles = np.column_stack([sinusoids[:, 1:], np.broadcast_to(radius, len(sinusoids))])
    return poles / np.linalg.norm(poles, axis=1, keepdims=True)
