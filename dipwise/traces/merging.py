"""One trace for each plane, although several scales, or both lips of a fracture, may show it."""

import math

import numpy as np

from dipwise.geometry.sinusoid import PIXELS_AROUND, column_azimuths, harmonics
from dipwise.support.compiling import compiled
from dipwise.traces.least_squares import MIN_SECTORS
from dipwise.traces.ridges import PIXELS_PER_RADIAN
from dipwise.traces.traces import Traces

# A finer scale places a trace more exactly, so a coarser one must be clearly surer to win.
_USUAL_HANDICAP = 0.8
_MIN_CONFIDENCE = 0.02
_SAME_LINE_PX = 2.5
_SAME_LINE_ANGLE = 0.3
_SAME_LINE_SHARE = 0.4
_THINNEST_BED_PX, _PARALLEL_COS = 6.0, math.cos(math.radians(10))
_PATH_TERMS = harmonics(column_azimuths(PIXELS_AROUND))

_Points = tuple[np.ndarray, np.ndarray, np.ndarray]  # azimuths, depths, and each trace's start


def lowest_rival(min_confidence: float, scales: int, handicap_per_scale: float) -> float:
    """Return the confidence below which a trace neither is a pick nor can displace one."""
    return max(_MIN_CONFIDENCE, min_confidence * handicap_per_scale ** (scales - 1))


def merge_scales(traces: Traces) -> Traces:
    """Keep the best traces, and drop those whose points largely lie along kept ones."""
    merger = Merger(traces.step_m.min(initial=math.inf), 0.0, _USUAL_HANDICAP)
    merger.add(traces)
    return merger.settle(math.inf)


class Merger:
    """Merges down a hole, and forgets what lies well behind."""

    def __init__(self, finest_m: float, tallest_m: float, handicap_per_scale: float) -> None:
        self._finest_m, self._tallest_m, self._handicap = finest_m, tallest_m, handicap_per_scale
        self._settled = self._waiting = Traces.of()

    def add(self, traces: Traces) -> None:
        is_worthy = (traces.confidence >= _MIN_CONFIDENCE) & (traces.count >= MIN_SECTORS)
        self._waiting = Traces.concatenate([self._waiting, traces[is_worthy]])

    def settle(self, depth_m: float) -> Traces:
        """Return the best of the waiting traces that cross the axis above a depth."""
        waiting, old = self._waiting, len(self._settled)
        rows = np.flatnonzero(waiting.curve[:, 0] - _reach(waiting) < depth_m)
        if not len(rows):
            return Traces.of()
        merit = waiting.confidence * self._handicap**waiting.scale
        rows = rows[np.argsort(-merit[rows], kind="stable")]
        ranked = Traces.concatenate([self._settled, waiting[rows]])
        is_kept = _best_of(ranked, old, self._finest_m)
        is_kept &= ranked.curve[:, 0] < depth_m
        is_ahead = ranked.curve[:, 0] + _reach(ranked) > depth_m - self._tallest_m
        self._settled = ranked[is_kept & is_ahead]
        self._waiting = waiting[waiting.curve[:, 0] >= depth_m]
        return ranked[old + np.flatnonzero(is_kept[old:])]


def _reach(traces: Traces) -> np.ndarray:
    return np.hypot(traces.curve[:, 1], traces.curve[:, 2]) + 30 * traces.step_m


def _best_of(ranked: Traces, settled: int, finest_m: float) -> np.ndarray:
    """Return which to keep. The first ones are kept already."""
    centre, reach = ranked.curve[:, 0], _reach(ranked)
    depths = [centre - reach, ranked.means(ranked.depth_m), centre + reach]
    metres = np.floor(depths - np.min(depths)).astype(np.int64)
    is_kept = np.arange(len(ranked)) < settled
    keep_the_best(
        (ranked.azimuth_deg, ranked.depth_m, ranked.starts),
        ranked.curve,
        ranked.step_m,
        ranked.spread,
        ranked.kind == "bedding",
        float(finest_m),
        metres,
        np.full(metres.max() + 1, -1),
        np.empty(((metres[2] - metres[0] + 1).sum(), 2), np.int64),
        np.empty((len(ranked), PIXELS_AROUND), np.float32),
        is_kept,
    )
    return is_kept


@compiled(error_model="numpy")
def keep_the_best(
    points: _Points,
    curves: np.ndarray,
    steps: np.ndarray,
    spreads: np.ndarray,
    is_bedding: np.ndarray,
    finest_m: float,
    metres: np.ndarray,
    latest: np.ndarray,
    entries: np.ndarray,
    strays: np.ndarray,
    is_kept: np.ndarray,
) -> None:
    """Fill in `is_kept`, best first.

    Kept traces are listed by the metres of hole that they cross, so that time grows linearly with
    length: `latest` has each metre's last entry, and an entry its trace and the entry before.
    """
    (azimuth_deg, depth_m, starts), used = points, 0
    for own in range(len(curves)):
        first, stop, rivals = starts[own], starts[own + 1], latest[metres[1, own]]
        if not is_kept[own]:
            explained = 0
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
                        explained += 1
                        break
            is_kept[own], entry = explained <= _SAME_LINE_SHARE * (stop - first), rivals
            while entry >= 0 and is_bedding[own]:
                rival, entry = entries[entry, 0], entries[entry, 1]
                if is_bedding[rival] and _is_unresolved(curves, own, rival, finest_m):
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
def _is_unresolved(curves: np.ndarray, own: int, rival: int, step_m: float) -> bool:
    """Whether a bedding plane is parallel to a kept one, and too close to be another bed's."""
    radius = PIXELS_PER_RADIAN * step_m
    a, b, c, d = curves[own, 1], curves[own, 2], curves[rival, 1], curves[rival, 2]
    reach = _THINNEST_BED_PX * step_m * math.hypot(1, 0.7 * math.hypot(a, b) / radius)
    lengths = math.sqrt((a * a + b * b + radius**2) * (c * c + d * d + radius**2))
    is_parallel = abs(a * c + b * d + radius**2) > _PARALLEL_COS * lengths
    return is_parallel and abs(curves[own, 0] - curves[rival, 0]) < reach
