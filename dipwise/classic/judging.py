"""What the image says of a classical method's curves: how sure, and line or step, and what kind."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from dipwise.classic.merging import Candidate
from dipwise.classic.ridges import PIXELS_PER_RADIAN, Ridges, curve_rows, support
from dipwise.classic.search import EdgeMap
from dipwise.geometry.planes import angle_between

_PROFILE_PX = np.arange(-9, 10)
_INDEPENDENT_COLUMNS = 48
_CLIP_NOISES = 3.0
_MIN_SIGNIFICANCE = 6.0  # the best of all curves through noise reaches about 5
_PARALLEL_DEG = 8.0
_NEIGHBOURHOOD_PX = 200

P = dict(s=0.52, w=0.07, sym=0.4, steps=0.52)


@dataclass(frozen=True)
class Judged:
    candidate: Candidate
    is_line: bool
    half_width_m: float  # along the hole, for a line


def sureness(
    edge_map: EdgeMap, ridges: Ridges, curves: np.ndarray, members: np.ndarray
) -> np.ndarray:
    """Return confidence from the share of the wall that supports a curve; 0 if noise could."""
    row, measured = curve_rows(ridges, curves)
    columns = len(ridges.cos)
    along = edge_map.response[
        row.clip(0, len(ridges.valid) - 1).astype(np.intp), np.arange(columns)
    ]
    along = np.where(measured, along / edge_map.noise, 0).clip(-_CLIP_NOISES, _CLIP_NOISES)
    significance = along.sum(axis=1) / np.sqrt(
        measured.sum(axis=1).clip(1) * max(1, columns / _INDEPENDENT_COLUMNS)
    )
    return special.expit(
        (support(ridges, curves, members) - P["s" if edge_map.marks_lines else "steps"]) / P["w"]
    ) * (significance >= _MIN_SIGNIFICANCE * P.get("sig", 1))


def line_half_width(
    values: np.ndarray, ridges: Ridges, curve: np.ndarray, points: np.ndarray
) -> float:
    """Return a line's half width in rows, or 0 if the image falls away on one side only.

    A band-pass also answers beside a step and beside a line of the other polarity.
    """
    column = ridges.column[points]
    slope = (curve[2] * ridges.cos[column] - curve[1] * ridges.sin[column]) / PIXELS_PER_RADIAN
    spread = np.hypot(1, slope)
    row = (
        (ridges.row[points] + _PROFILE_PX[:, None] * spread)
        .clip(0, len(values) - 1)
        .astype(np.intp)
    )
    fall = np.nan_to_num(values[row[len(row) // 2], column] - values[row, column])
    # Stretch by stretch, since a false curve can lie above a true line here and below it there.
    stretches = np.add.reduceat(
        fall, np.arange(0, len(points), max(2, len(ridges.cos) // 12)), axis=1
    )
    sides = np.stack([stretches[_PROFILE_PX < 0][::-1], stretches[_PROFILE_PX > 0]])
    depths = sides.max(axis=1)
    if depths.min(axis=0).sum() <= P["sym"] * depths.max(axis=0).sum():
        return 0.0
    profile = sides.sum(axis=2)
    return float(
        (np.argmax(profile > profile.max(axis=1, keepdims=True) / 2, axis=1).mean() + 0.5)
        * spread.mean()
    )


def assign_kinds(judged: list[Judged], radius_m: float) -> list[Candidate]:
    """Steps are bedding. Lines are fractures, unless they lie parallel to the beds around them.

    The two flanks of a line are steps too, and are dropped.
    """
    steps = sorted((j.candidate for j in judged if not j.is_line), key=lambda step: step.curve[0])
    curves = np.array([step.curve for step in steps]).reshape(-1, 3)
    sure = np.array([step.trace.confidence >= 0.5 for step in steps], bool)
    lines = [j for j in judged if j.is_line]
    flanks = [_flanks(line, curves) for line in lines]
    beds = sure.copy()
    for line, own in zip(lines, flanks, strict=True):
        beds[own] &= line.candidate.scale > 0 or line.candidate.trace.confidence < 0.3

    kept, dropped = [], np.zeros(len(steps), bool)
    for line, own in zip(lines, flanks, strict=True):
        candidate = line.candidate
        near = _near(curves, candidate.curve[0], _NEIGHBOURHOOD_PX * candidate.trace.step_m)
        near = np.setdiff1d(near[beds[near]], own)
        angles = angle_between(_poles(curves[near], radius_m), _poles(candidate.curve, radius_m))
        in_beds = (angles < _PARALLEL_DEG).sum() >= max(2, len(near) / 4)
        if in_beds and candidate.scale > 0:
            continue  # a bed, whose boundaries are picks already
        if candidate.trace.confidence >= 0.5:
            dropped[own] = True
        kept.append(
            replace(candidate, trace=replace(candidate.trace, kind="bedding"))
            if in_beds
            else candidate
        )
    return kept + [step for step, gone in zip(steps, dropped, strict=True) if not gone]


def _near(curves: np.ndarray, depth_m: float, reach_m: float) -> np.ndarray:
    return np.arange(*np.searchsorted(curves[:, 0], [depth_m - reach_m, depth_m + reach_m]))


def _poles(curves: np.ndarray, radius_m: float) -> np.ndarray:
    return np.stack(np.broadcast_arrays(curves[..., 1], curves[..., 2], -radius_m), axis=-1)


def _flanks(line: Judged, steps: np.ndarray) -> np.ndarray:
    curve, step_m = line.candidate.curve, line.candidate.trace.step_m
    slack = 3 * np.hypot(step_m, 0.7 * np.hypot(*curve[1:]) / PIXELS_PER_RADIAN)
    near = _near(steps, curve[0], line.half_width_m + slack)
    return near[np.hypot(*(steps[near, 1:] - curve[1:]).T) < line.half_width_m + slack]
