"""One trace for each plane, although several scales, or both lips of a fracture, may show it."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dipwise.geometry.sinusoid import PIXELS_AROUND, column_azimuths, harmonics
from dipwise.support.compiling import compiled
from dipwise.traces.candidates import Candidate
from dipwise.traces.ridges import PIXELS_PER_RADIAN
from dipwise.traces.trace import Points, Trace, means, points_of

_MIN_CONFIDENCE, _LEAST_SECOND = 0.02, 0.1
_SAME_LINE_PX = 2.5
_SAME_LINE_ANGLE = 0.3
_PARALLEL_COS = math.cos(math.radians(10))
_PATH_TERMS = harmonics(column_azimuths(PIXELS_AROUND))


class Merging(NamedTuple):
    # A finer scale places a trace more exactly, so a coarser one must be clearly surer to win.
    handicap_per_scale: float = 0.8
    same_line_share: float = 0.4  # of a trace's points that may lie along better traces
    thinnest_bed_px: float = 6.0
    second_scale: float = 0.0  # what another scale's view of a fracture counts, beside the best

    def least_confidence(self, min_confidence: float, scales: int) -> float:
        """Return the confidence below which a candidate neither is a pick nor can change one."""
        least = min_confidence * self.handicap_per_scale ** (scales - 1)
        return max(_MIN_CONFIDENCE, min(least, _LEAST_SECOND) if self.second_scale else least)


def merge_scales(candidates: list[Candidate]) -> list[Trace]:
    """Keep the best candidates, and drop those whose points largely lie along kept ones."""
    finest_m = min((candidate.trace.step_m for candidate in candidates), default=0.0)
    return [candidate.trace for candidate in _merged([], candidates, finest_m, Merging())]


class Merger:
    """Merges down a hole, and forgets what lies well behind."""

    def __init__(self, finest_m: float, tallest_m: float, merging: Merging) -> None:
        self._finest_m, self._tallest_m, self._merging = finest_m, tallest_m, merging
        self._settled: list[Candidate] = []
        self.waiting: list[Candidate] = []

    def settle(self, depth_m: float) -> list[Trace]:
        """Return the traces of the waiting candidates that cross the axis above a depth."""
        in_reach = [c for c in self.waiting if c.curve[0] - _reach(c) < depth_m]
        merged = _merged(self._settled, in_reach, self._finest_m, self._merging)
        kept = [c for c in merged if c.curve[0] < depth_m]
        self.waiting = [c for c in self.waiting if c.curve[0] >= depth_m]
        behind = depth_m - self._tallest_m
        self._settled = [c for c in self._settled + kept if c.curve[0] + _reach(c) > behind]
        return [candidate.trace for candidate in kept]


def _reach(candidate: Candidate) -> float:
    return math.hypot(candidate.curve[1], candidate.curve[2]) + 30 * candidate.trace.step_m


def _merged(
    settled: list[Candidate], new: list[Candidate], finest_m: float, merging: Merging
) -> list[Candidate]:
    new = [c for c in new if c.trace.confidence >= _MIN_CONFIDENCE]
    if not new:
        return []
    ranked = settled + sorted(
        new, key=lambda c: -c.trace.confidence * merging.handicap_per_scale**c.scale
    )
    points, curves = points_of([c.trace for c in ranked]), np.array([c.curve for c in ranked])
    reach = np.array([_reach(candidate) for candidate in ranked])
    depths = [curves[:, 0] - reach, means(points.depth_m, points), curves[:, 0] + reach]
    metres = np.floor(depths - np.min(depths)).astype(np.int64)
    is_kept = np.arange(len(ranked)) < len(settled)
    twins = np.zeros((2, len(ranked)))
    keep_the_best(
        points,
        curves,
        np.array([candidate.trace.step_m for candidate in ranked], float),
        np.array([candidate.spread for candidate in ranked], float),
        np.array([candidate.trace.kind == "bedding" for candidate in ranked]),
        float(finest_m),
        float(merging.same_line_share),
        float(merging.thinnest_bed_px),
        metres,
        np.full(metres.max() + 1, -1),
        np.empty(((metres[2] - metres[0] + 1).sum(), 2), np.int64),
        np.empty((len(ranked), PIXELS_AROUND), np.float32),
        is_kept,
        twins,
    )
    if merging.second_scale:
        ranked = _seconded(ranked, is_kept, twins, merging.second_scale)
    return [ranked[index] for index in np.flatnonzero(is_kept) if index >= len(settled)]


def _seconded(
    ranked: list[Candidate], is_kept: np.ndarray, twins: np.ndarray, weight: float
) -> list[Candidate]:
    """Give each kept fracture the mean support of the two scales that show it best.

    Scraps of line that fall on one sinusoid by chance seldom do so at two scales.
    """
    confidence, scale = np.transpose([(c.trace.confidence, c.scale) for c in ranked])
    power, twin = np.sqrt(confidence / (1 - confidence)), twins[0].astype(np.intp)
    is_second = ~is_kept & (scale != scale[twin]) & (confidence >= _LEAST_SECOND)
    second = np.zeros(len(ranked))
    np.maximum.at(second, twin[is_second], (power * twins[1])[is_second])
    odds = ((power + weight * np.minimum(second, power)) / (1 + weight)) ** 2
    return [
        replace(own, trace=replace(own.trace, confidence=new))
        if kept and own.trace.kind == "fracture"
        else own
        for own, kept, new in zip(ranked, is_kept, (odds / (1 + odds)).tolist(), strict=True)
    ]


@compiled(error_model="numpy")
def keep_the_best(
    points: Points,
    curves: np.ndarray,
    steps: np.ndarray,
    spreads: np.ndarray,
    is_bedding: np.ndarray,
    finest_m: float,
    same_line_share: float,
    thinnest_bed_px: float,
    metres: np.ndarray,
    latest: np.ndarray,
    entries: np.ndarray,
    strays: np.ndarray,
    is_kept: np.ndarray,
    twins: np.ndarray,
) -> None:
    """Fill in `is_kept`, best first; and which kept trace each lies along, and how much of it does.

    Kept traces are listed by the metres of hole that they cross, so that time grows linearly with
    length: `latest` has each metre's last entry, and an entry its trace and the entry before.
    """
    used = 0
    for own in range(len(curves)):
        first, stop, rivals = points.starts[own], points.starts[own + 1], latest[metres[1, own]]
        if not is_kept[own]:
            explained = twin = lead = 0
            for point in range(first, stop):
                place = int(points.azimuth_deg[point] / 360 * PIXELS_AROUND) % PIXELS_AROUND
                climb, entry = _climb(curves, own, place), rivals
                while entry >= 0:
                    rival, entry = entries[entry, 0], entries[entry, 1]
                    miss = points.depth_m[point] - _depth(curves, rival, place)
                    step_m = (steps[own] + max(steps[rival], steps[own])) / 2
                    other, spread = _climb(curves, rival, place), max(spreads[own], spreads[rival])
                    if (miss - strays[rival, place]) ** 2 < (_SAME_LINE_PX * spread) ** 2 * (
                        step_m**2 + other**2
                    ) and abs(
                        math.atan(other / step_m) - math.atan(climb / step_m)
                    ) < _SAME_LINE_ANGLE * math.sqrt(spread):
                        twin = twin if lead else rival  # Boyer and Moore's majority vote
                        explained, lead = explained + 1, lead + (1 if twin == rival else -1)
                        break
            twins[0, own], twins[1, own] = twin, explained / (stop - first)
            is_kept[own], entry = explained <= same_line_share * (stop - first), rivals
            while entry >= 0 and is_bedding[own]:
                rival, entry = entries[entry, 0], entries[entry, 1]
                if is_bedding[rival] and _is_unresolved(
                    curves, own, rival, finest_m, thinnest_bed_px
                ):
                    is_kept[own] = False
        if is_kept[own]:
            _fill_strays(points, curves, own, strays[own])
            for metre in range(metres[0, own], metres[2, own] + 1):
                entries[used, 0], entries[used, 1], latest[metre] = own, latest[metre], used
                used += 1


@compiled(inner=True)
def _depth(curves: np.ndarray, own: int, place: int) -> float:
    cos, sin = _PATH_TERMS[place, 1], _PATH_TERMS[place, 2]
    return curves[own, 0] + curves[own, 1] * cos + curves[own, 2] * sin


@compiled(inner=True)
def _climb(curves: np.ndarray, own: int, place: int) -> float:
    cos, sin = _PATH_TERMS[place, 1], _PATH_TERMS[place, 2]
    return (curves[own, 2] * cos - curves[own, 1] * sin) / PIXELS_PER_RADIAN


@compiled(inner=True, error_model="numpy")
def _fill_strays(points: Points, curves: np.ndarray, own: int, strays: np.ndarray) -> None:
    """Fill in how far a trace lies below its curve: where it was seen, and in between."""
    place, before, stray_before = 0, -np.inf, 0.0
    for point in range(points.starts[own], points.starts[own + 1]):
        angle = math.radians(points.azimuth_deg[point])
        curve = curves[own, 0] + curves[own, 1] * math.cos(angle) + curves[own, 2] * math.sin(angle)
        here, stray = angle * PIXELS_PER_RADIAN - 0.5, points.depth_m[point] - curve
        while place <= here and place < len(strays):
            strays[place] = stray + (stray_before - stray) * (here - place) / (here - before)
            place += 1
        before, stray_before = here, stray
    for rest in range(place, len(strays)):
        strays[rest] = stray_before


@compiled(inner=True)
def _is_unresolved(
    curves: np.ndarray, own: int, rival: int, step_m: float, thinnest_px: float
) -> bool:
    """Whether a bedding plane is parallel to a kept one, and too close to be another bed's."""
    radius = PIXELS_PER_RADIAN * step_m
    a, b, c, d = curves[own, 1], curves[own, 2], curves[rival, 1], curves[rival, 2]
    reach = thinnest_px * step_m * math.hypot(1, 0.7 * math.hypot(a, b) / radius)
    lengths = math.sqrt((a * a + b * b + radius**2) * (c * c + d * d + radius**2))
    is_parallel = abs(a * c + b * d + radius**2) > _PARALLEL_COS * lengths
    return is_parallel and abs(curves[own, 0] - curves[rival, 0]) < reach
