"""What the image says of a classical method's curves: whether they are real, and how surely."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dipwise.classic.edge_map import EdgeMap, Proposal
from dipwise.data.conditioning.condition import EvenImage
from dipwise.traces import confidence
from dipwise.traces.least_squares import MIN_SECTORS
from dipwise.traces.ridges import PIXELS_PER_RADIAN, Ridges, curve_rows
from dipwise.traces.selection import select
from dipwise.traces.traces import Traces

_MIN_SCORE = 0.12
_PROFILE_PX = np.arange(-9, 10)
_MIN_SYMMETRY = 0.3
_INDEPENDENT_COLUMNS = 48
_CLIP_NOISES = 3.0
_MIN_SIGNIFICANCE = 5.5  # the best of all curves through noise reaches about 5


@dataclass(frozen=True)
class Scored:
    """Traces, with what the image says of each."""

    traces: Traces
    half_width_m: np.ndarray  # along the hole; 0 for a step
    contrast: np.ndarray  # of a line; negative if it is dark
    evidence: list[dict[str, float]]

    @classmethod
    def concatenate(cls, parts: Sequence["Scored"]) -> "Scored":
        return cls(
            Traces.concatenate([part.traces for part in parts]),
            np.concatenate([np.empty(0), *(part.half_width_m for part in parts)]),
            np.concatenate([np.empty(0), *(part.contrast for part in parts)]),
            [row for part in parts for row in part.evidence],
        )

    def __getitem__(self, rows: np.ndarray) -> "Scored":
        evidence = [self.evidence[row] for row in rows]
        return Scored(self.traces[rows], self.half_width_m[rows], self.contrast[rows], evidence)


def judge(seen: EvenImage, scale: int, edge_map: EdgeMap, proposal: Proposal) -> Scored:
    """Return the proposed curves that noise could not have made, with their confidence."""
    ridges = proposal.ridges
    curves, members = select(*proposal, _MIN_SCORE)
    significance = _significance(edge_map, ridges, curves)
    real = significance >= _MIN_SIGNIFICANCE
    curves, members, significance = curves[real], members[real], significance[real]
    measures = confidence.gather(seen.values, ridges, curves, members, scale) | {
        "significance": np.log(significance / 5)
    }
    half_width, contrast = np.zeros((2, len(curves)))
    if edge_map.marks_lines:
        profiles = [
            _cross_section(edge_map.image, ridges, c, m[m >= 0])
            for c, m in zip(curves, members, strict=True)
        ]
        half_width, contrast, measures["symmetry"] = np.reshape(profiles, (-1, 3)).T
    family, kind = ("line", "fracture") if edge_map.marks_lines else ("step", "bedding")
    sure = confidence.confidence(measures, family)
    traces = Traces.on_ridges(
        ridges, curves, members, seen, scale=scale, kind=kind, confidence=sure
    )
    evidence = [
        dict(zip(measures, row, strict=True)) for row in zip(*measures.values(), strict=True)
    ]
    is_whole = (traces.count >= MIN_SECTORS) & (measures.get("symmetry", 1) >= _MIN_SYMMETRY)
    scored = Scored(traces, half_width * seen.step_m, edge_map.sign * contrast, evidence)
    return scored[np.flatnonzero(is_whole)]


def _significance(edge_map: EdgeMap, ridges: Ridges, curves: np.ndarray) -> np.ndarray:
    """Return the sum of the response along each curve, in standard deviations of such a sum."""
    row, measured = curve_rows(ridges, curves)
    columns = len(ridges.cos)
    along = edge_map.response[
        row.clip(0, len(ridges.valid) - 1).astype(np.intp), np.arange(columns)
    ]
    along = np.where(measured, along / edge_map.noise, 0).clip(-_CLIP_NOISES, _CLIP_NOISES)
    return along.sum(axis=1) / np.sqrt(
        measured.sum(axis=1).clip(1) * max(1, columns / _INDEPENDENT_COLUMNS)
    )


def _cross_section(
    values: np.ndarray, ridges: Ridges, curve: np.ndarray, points: np.ndarray
) -> tuple[float, float, float]:
    """Return a line's half width in rows, its contrast, and how evenly it falls to both sides.

    A band-pass also answers beside a step and beside a line of the other polarity, but there the
    image falls away on one side only.
    """
    if not len(points):
        return 0.0, 0.0, 0.0
    column = ridges.column[points]
    spread = np.hypot(
        1, (curve[2] * ridges.cos[column] - curve[1] * ridges.sin[column]) / PIXELS_PER_RADIAN
    )
    row = (
        (ridges.row[points] + _PROFILE_PX[:, None] * spread)
        .clip(0, len(values) - 1)
        .astype(np.intp)
    )
    fall = np.nan_to_num(values[row[len(row) // 2], column] - values[row, column])
    # Stretch by stretch, since a false curve can lie above a true line here and below it there.
    stretches = np.add.reduceat(
        fall, np.arange(0, len(points), max(2, len(ridges.cos) // 10)), axis=1
    )
    sides = np.stack([stretches[_PROFILE_PX < 0][::-1], stretches[_PROFILE_PX > 0]])
    depths, profile = sides.max(axis=1), sides.sum(axis=2)
    half_width = np.argmax(profile > profile.max(axis=1, keepdims=True) / 2, axis=1).mean() + 0.5
    symmetry = depths.min(axis=0).sum() / max(depths.max(axis=0).sum(), 1e-9)
    return half_width * spread.mean(), profile[:, -4:].mean() / len(points), max(symmetry, 0.0)
