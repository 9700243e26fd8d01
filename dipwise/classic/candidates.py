"""Curves that a detector chose, in metres and degrees, with what speaks for them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from dipwise.classic import evidence
from dipwise.classic.fitting import MIN_SECTORS
from dipwise.classic.ridges import Ridges
from dipwise.classic.traces import Trace
from dipwise.data.conditioning import EvenImage
from dipwise.geometry.sinusoid import column_azimuths


@dataclass(frozen=True)
class Candidate:
    trace: Trace
    curve: np.ndarray  # C, A and B in metres
    scale: int
    family: str  # of detections, which share the weights of their evidence
    evidence: dict[str, float]


def candidates_of(
    ridges: Ridges,
    curves: np.ndarray,
    members: np.ndarray,
    seen: EvenImage,
    scale: int,
    kind: str,
    measures: evidence.Evidence,
    family: str,
    least: float = 0.0,
) -> Iterator[tuple[int, Candidate]]:
    """Yield curves that were found on the grid of `seen` in metres and degrees, by their place."""
    azimuth = column_azimuths(len(ridges.cos))
    for index, confidence in enumerate(evidence.confidence(measures, family)):
        if confidence < least or len(points := members[index][members[index] >= 0]) < MIN_SECTORS:
            continue
        trace = Trace(
            kind=kind,
            azimuth_deg=azimuth[ridges.column[points]],
            depth_m=seen.top_m + ridges.row[points] * seen.step_m,
            weight=ridges.heat[points],
            confidence=float(confidence),
            columns=len(azimuth),
            step_m=seen.step_m,
        )
        curve = curves[index] * seen.step_m + [seen.top_m, 0, 0]
        yield (
            index,
            Candidate(
                trace, curve, scale, family, {name: v[index] for name, v in measures.items()}
            ),
        )
