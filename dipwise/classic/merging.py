"""One trace for each plane, although several scales, or both lips of a fracture, may show it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from dipwise.classic import evidence
from dipwise.classic.fitting import MIN_SECTORS
from dipwise.classic.ridges import PIXELS_PER_RADIAN, Ridges
from dipwise.classic.traces import Trace
from dipwise.data.conditioning import EvenImage
from dipwise.geometry.sinusoid import column_azimuths

# A finer scale places a trace more exactly, so a coarser one must be clearly surer to win.
_HANDICAP_PER_SCALE = 0.8
_MIN_CONFIDENCE = 0.02
_SAME_LINE_PX = 2.5
_SAME_LINE_SHARE = 0.55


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
) -> Iterator[tuple[int, Candidate]]:
    """Yield curves that were found on the grid of `seen` in metres and degrees, by their place."""
    azimuth = column_azimuths(len(ridges.cos))
    for index, confidence in enumerate(evidence.confidence(measures, family)):
        points = members[index][members[index] >= 0]
        if len(points) < MIN_SECTORS:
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


def merge_scales(candidates: list[Candidate]) -> list[Trace]:
    """Keep the best candidates, and drop those whose points mostly lie on a kept one."""
    candidates = [c for c in candidates if c.trace.confidence >= _MIN_CONFIDENCE]
    ranked = sorted(candidates, key=lambda c: -c.trace.confidence * _HANDICAP_PER_SCALE**c.scale)
    curves = np.array([candidate.curve for candidate in ranked]).reshape(-1, 3)
    steps = np.array([candidate.trace.step_m for candidate in ranked])
    kept: list[Trace] = []
    # Kept curves by the metres of hole that they cross, so that time grows linearly with length.
    crossing: dict[int, list[int]] = {}
    for index, candidate in enumerate(ranked):
        trace = candidate.trace
        middle = np.sort(trace.depth_m)[len(trace.depth_m) // 2]
        rivals = crossing.get(int(np.floor(middle)), [])
        if rivals and _lies_on_any(trace, curves[rivals], steps[rivals]):
            continue
        kept.append(trace)
        reach = np.hypot(*candidate.curve[1:]) + 30 * trace.step_m
        for metre in range(
            int(np.floor(candidate.curve[0] - reach)), int(np.floor(candidate.curve[0] + reach)) + 1
        ):
            crossing.setdefault(metre, []).append(index)
    return kept


def _lies_on_any(trace: Trace, curves: np.ndarray, steps: np.ndarray) -> bool:
    azimuth = np.radians(trace.azimuth_deg)
    cos, sin = np.cos(azimuth), np.sin(azimuth)
    centre, a, b = curves.T[..., None]
    climb = (b * cos - a * sin) / PIXELS_PER_RADIAN
    tolerance = _SAME_LINE_PX * np.hypot(
        (trace.step_m + np.maximum(steps[:, None], trace.step_m)) / 2, climb
    )
    on_curve = np.abs(trace.depth_m - centre - a * cos - b * sin) < tolerance
    return bool(on_curve.mean(axis=1).max() > _SAME_LINE_SHARE)
