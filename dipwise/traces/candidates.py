"""Curves that a detector chose, in metres and degrees."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from dipwise.data.conditioning.condition import EvenImage
from dipwise.geometry.sinusoid import column_azimuths
from dipwise.traces.least_squares import MIN_SECTORS
from dipwise.traces.ridges import Ridges
from dipwise.traces.trace import Trace


@dataclass(frozen=True)
class Candidate:
    trace: Trace
    curve: np.ndarray  # C, A and B in metres
    scale: int
    spread: float = 1.0  # how many times wider than a thin line it is


def candidates_of(
    ridges: Ridges,
    curves: np.ndarray,
    members: np.ndarray,
    seen: EvenImage,
    scale: int,
    is_fracture: np.ndarray,
    confidence: np.ndarray,
    least: float = 0.0,
) -> Iterator[tuple[int, Candidate]]:
    """Yield curves that were found on the grid of `seen` in metres and degrees, by their place."""
    azimuth = column_azimuths(len(ridges.cos))
    is_wanted = (confidence >= least) & ((members >= 0).sum(axis=1) >= MIN_SECTORS)
    for index in np.flatnonzero(is_wanted).tolist():
        points = members[index][members[index] >= 0]
        trace = Trace(
            kind="fracture" if is_fracture[index] else "bedding",
            azimuth_deg=azimuth[ridges.column[points]],
            depth_m=seen.top_m + ridges.row[points] * seen.step_m,
            weight=ridges.heat[points],
            confidence=float(confidence[index]),
            columns=len(azimuth),
            step_m=seen.step_m,
        )
        yield index, Candidate(trace, curves[index] * seen.step_m + [seen.top_m, 0, 0], scale)
