"""One trace for each plane, although several scales, or both lips of a fracture, may show it."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dipwise.geometry.sinusoid import PIXELS_AROUND, column_azimuths, harmonics
from dipwise.support.compiling import compiled
from dipwise.traces.least_squares import MIN_SECTORS
from dipwise.traces.ridges import PIXELS_PER_RADIAN
from dipwise.traces.traces import Traces

_MIN_CONFIDENCE, _LEAST_SECOND = 0.02, 0.1
_SAME_LINE_PX = 2.5
_SAME_LINE_ANGLE = 0.3
_PARALLEL_COS = math.cos(math.radians(10))
_PATH_TERMS = harmonics(column_azimuths(PIXELS_AROUND))

_Points = tuple[np.ndarray, np.ndarray, np.ndarray]  # azimuths, depths, and each trace's start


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


def merge_scales(traces: Traces) -> Traces:
    """Keep the best traces, and drop those whose points largely lie along kept ones."""
    merger = Merger(traces.step_m.min(initial=math.inf), 0.0, Merging())
    merger.add(traces)
    return merger.settle(math.inf)


class Merger:
    """Merges down a hole, and forgets what lies well behind."""

    def __init__(self, finest_m: float, tallest_m: float, merging: Merging) -> None:
        self._finest_m, self._tallest_m, self._merging = finest_m, tallest_m, merging
        self._settled = self._waiting = Traces.of()

    def add(self, traces: Traces) -> None:
        is_worthy = (traces.confidence >= _MIN_CONFIDENCE) & (traces.count >= MIN_SECTORS)
        self._waiting = Traces.concatenate([self._waiting, traces[is_worthy]])

    def settle(self, depth_m: float) -> Traces:
        """Return the best of the waiting traces that cross the axis above a depth."""
        waiting, merging, old = self._waiting, self._merging, len(self._settled)
        rows = np.flatnonzero(waiting.curve[:, 0] - _reach(waiting) < depth_m)
        if not len(rows):
            return Traces.of()
        merit = waiting.confidence * merging.handicap_per_scale**waiting.scale
        rows = rows[np.argsort(-merit[rows], kind="stable")]
        ranked = Traces.concatenate([self._settled, waiting[rows]])
        is_kept, twin, shared = _rivalry(ranked, old, self._finest_m, merging)
        if merging.second_scale:
            ranked = _confirmed(ranked, is_kept, twin, shared, merging.second_scale)

        is_due = ranked.curve[:, 0] < depth_m
        waits = np.ones(len(waiting), bool)
        waits[rows] = ~is_due[old:] | (~is_kept & ~is_due[twin])[old:]  # to confirm its twin
        is_ahead = ranked.curve[:, 0] + _reach(ranked) > depth_m - self._tallest_m
        self._waiting, self._settled = waiting[waits], ranked[is_kept & is_due & is_ahead]
        return ranked[old + np.flatnonzero((is_kept & is_due)[old:])]


def _reach(traces: Traces) -> np.ndarray:
    return np.hypot(traces.curve[:, 1], traces.curve[:, 2]) + 30 * traces.step_m


def _rivalry(
    ranked: Traces, settled: int, finest_m: float, merging: Merging
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return which are kept; and the better trace that each lies along, and how much of it does."""
    centre, reach = ranked.curve[:, 0], _reach(ranked)
    depths = [centre - reach, ranked.means(ranked.depth_m), centre + reach]
    metres = np.floor(depths - np.min(depths)).astype(np.int64)
    is_kept, twins = np.arange(len(ranked)) < settled, np.zeros((2, len(ranked)))
    keep_the_best(
        (ranked.azimuth_deg, ranked.depth_m, ranked.starts),
        ranked.curve,
        ranked.step_m,
        ranked.spread,
        ranked.kind == "bedding",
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
    return is_kept, np.where(twins[1] > 0, twins[0], np.arange(len(ranked))).astype(int), twins[1]


def _confirmed(
    traces: Traces, is_kept: np.ndarray, twin: np.ndarray, shared: np.ndarray, weight: float
) -> Traces:
    """Give each fracture the mean support of the two scales that show it best.

    Scraps of line that fall on one sinusoid by chance seldom do so at two scales.
    """
    power, second = np.sqrt(traces.confidence / (1 - traces.confidence)), np.zeros(len(traces))
    confirms = (
        ~is_kept & (traces.scale != traces.scale[twin]) & (traces.confidence >= _LEAST_SECOND)
    )
    np.maximum.at(second, twin[confirms], (power * shared)[confirms])
    odds = ((power + weight * np.minimum(second, power)) / (1 + weight)) ** 2
    is_fracture = traces.kind == "fracture"
    return replace(traces, confidence=np.where(is_fracture, odds / (1 + odds), traces.confidence))


@compiled(error_model="numpy")
def keep_the_best(
    points: _Points,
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
    (azimuth_deg, depth_m, starts), used = points, 0
    for own in range(len(curves)):
        first, stop, rivals = starts[own], starts[own + 1], latest[metres[1, own]]
        if not is_kept[own]:
            explained = twin = lead = 0
            for point in range(first, stop):
                place = int(azimuth_deg[point] / 360 * PIXELS_AROUND) % PIXELS_AROUND
                climb, entry = _climb(curves, own, place), rivals
                while entry >= 0:
                    rival, entry = entries[entry, 0], entries[entry, 1]
                    miss = depth_m[point] - _depth(curves, rival, place)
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
def _fill_strays(points: _Points, curves: np.ndarray, own: int, strays: np.ndarray) -> None:
    """Fill in how far a trace lies below its curve: where it was seen, and in between."""
    azimuth_deg, depth_m, starts = points
    place, before, stray_before = 0, -np.inf, 0.0
    for point in range(starts[own], starts[own + 1]):
        angle = math.radians(azimuth_deg[point])
        curve = curves[own, 0] + curves[own, 1] * math.cos(angle) + curves[own, 2] * math.sin(angle)
        here, stray = angle * PIXELS_PER_RADIAN - 0.5, depth_m[point] - curve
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
