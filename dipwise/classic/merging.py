"""One trace for each plane, although several scales, or both lips of a fracture, may show it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from dipwise.classic import evidence
from dipwise.classic.fitting import MIN_SECTORS, sector_of
from dipwise.classic.ridges import PIXELS_AROUND, PIXELS_PER_RADIAN, Ridges
from dipwise.classic.traces import Trace
from dipwise.data.conditioning import EvenImage
from dipwise.geometry.planes import angle_between
from dipwise.geometry.sinusoid import column_azimuths, harmonics

# A finer scale places a trace more exactly, so a coarser one must be clearly surer to win.
_HANDICAP_PER_SCALE = 0.8
_MIN_CONFIDENCE = 0.02
_SAME_LINE_PX = 2.5
_SAME_LINE_ANGLE = 0.3
_SAME_LINE_SHARE = 0.55
_THINNEST_BED_PX, _PARALLEL_DEG = 6.0, 10.0
_PATH_AZIMUTH = column_azimuths(PIXELS_AROUND)
_PATH_TERMS = harmonics(_PATH_AZIMUTH)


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
    """Keep the best candidates, and drop those whose points mostly lie along kept ones."""
    candidates = [c for c in candidates if c.trace.confidence >= _MIN_CONFIDENCE]
    ranked = sorted(candidates, key=lambda c: -c.trace.confidence * _HANDICAP_PER_SCALE**c.scale)
    paths = np.array([_path(candidate) for candidate in ranked], np.float64)
    curves = np.array([candidate.curve for candidate in ranked])
    steps = np.array([candidate.trace.step_m for candidate in ranked])
    finest_m = steps.min(initial=np.inf)
    kept: list[Trace] = []
    # Kept traces by the metres of hole that they cross, so that time grows linearly with length.
    crossing: dict[int, list[int]] = {}
    for index, candidate in enumerate(ranked):
        trace = candidate.trace
        middle = np.sort(trace.depth_m)[len(trace.depth_m) // 2]
        rivals = crossing.get(int(np.floor(middle)), [])
        if rivals and _is_explained(trace, paths[index], paths[rivals], steps[rivals]):
            continue
        beds = [rival for rival in rivals if trace.kind == ranked[rival].trace.kind == "bedding"]
        if beds and _is_unresolved(candidate.curve, curves[beds], finest_m):
            continue
        kept.append(trace)
        reach = np.hypot(*candidate.curve[1:]) + 30 * trace.step_m
        for metre in range(
            int(np.floor(candidate.curve[0] - reach)), int(np.floor(candidate.curve[0] + reach)) + 1
        ):
            crossing.setdefault(metre, []).append(index)
    return kept


def _path(candidate: Candidate) -> np.ndarray:
    """Return [depth or climb, azimuth]: a trace where it was seen, and its curve in between."""
    trace, curve = candidate.trace, candidate.curve
    roughness = trace.depth_m - harmonics(trace.azimuth_deg) @ curve
    depth = _PATH_TERMS @ curve + np.interp(_PATH_AZIMUTH, trace.azimuth_deg, roughness)
    return np.stack([depth, _PATH_TERMS[:, 1:] @ [curve[2], -curve[1]] / PIXELS_PER_RADIAN])


def _is_explained(trace: Trace, own: np.ndarray, paths: np.ndarray, steps: np.ndarray) -> bool:
    places = sector_of(trace.azimuth_deg, PIXELS_AROUND)
    depth, climb = paths[..., places].swapaxes(0, 1)
    step_m = (trace.step_m + np.maximum(steps[:, None], trace.step_m)) / 2
    near = np.abs(trace.depth_m - depth) < _SAME_LINE_PX * np.hypot(step_m, climb)
    parallel = (
        np.abs(np.arctan(climb / step_m) - np.arctan(own[1, places] / step_m)) < _SAME_LINE_ANGLE
    )
    return bool((near & parallel).any(axis=0).mean() > _SAME_LINE_SHARE)


def _is_unresolved(curve: np.ndarray, beds: np.ndarray, step_m: float) -> bool:
    """Whether a bedding plane is parallel to a kept one, and too close to be another bed's."""
    radius = PIXELS_PER_RADIAN * step_m
    reach = _THINNEST_BED_PX * step_m * np.hypot(1, 0.7 * np.hypot(*curve[1:]) / radius)
    close = beds[np.abs(beds[:, 0] - curve[0]) < reach]
    poles = np.column_stack([close[:, 1:], np.full(len(close), radius)])
    return bool((angle_between(poles, np.append(curve[1:], radius)) < _PARALLEL_DEG).any())
