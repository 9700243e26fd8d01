"""Whether what a classical method found is a fracture, bedding, or only the flank of a line."""

from dataclasses import replace

import numpy as np

from dipwise.classic.significance import Scored
from dipwise.geometry.planes import angle_between
from dipwise.geometry.sinusoid import poles_of
from dipwise.traces import confidence
from dipwise.traces.ridges import PIXELS_PER_RADIAN
from dipwise.traces.traces import Traces

FAMILY = "line is a fracture"
_PARALLEL_DEG = 6.0
_NEIGHBOURHOOD_PX, _PLACE_PX = 600, 50
_THIN_BED_ROWS = 3.0
_SURE = 0.45


class Surroundings:
    """A log's lines and steps in order of depth, and what lies around each line."""

    def __init__(self, scored: Scored, radius_m: float, pixel_m: float) -> None:
        self.scored = scored = scored[np.argsort(scored.traces.curve[:, 0], kind="stable")]
        self.pixel_m, self.contrast, self.is_step = (
            pixel_m,
            scored.contrast,
            scored.half_width_m == 0,
        )
        self.curves, self.sure = scored.traces.curve, scored.traces.confidence
        self.depths = self.curves[:, 0].copy()
        self.poles = poles_of(self.curves, radius_m)
        self.flanks = {line: self._flanks(line) for line in np.flatnonzero(~self.is_step).tolist()}
        unexplained = self.sure.copy()
        for line, own in self.flanks.items():
            if self.sure[line] >= _SURE:
                unexplained[own] *= 0.5 if scored.traces.scale[line] else 0.0
        self._weights = np.stack([self.is_step, self.contrast < 0, self.contrast > 0]) * unexplained

    def _near(self, line: int, reach_m: float) -> np.ndarray:
        depth = self.depths[line]
        return np.arange(*np.searchsorted(self.depths, [depth - reach_m, depth + reach_m]))

    def _flanks(self, line: int) -> np.ndarray:
        """Return the steps, and the fainter lines of the other polarity, that hug a line."""
        scored, amplitudes = self.scored, self.curves[line, 1:]
        climb = np.hypot(*amplitudes) / PIXELS_PER_RADIAN
        reach = 1.3 * scored.half_width_m[line] + 4 * np.hypot(
            scored.traces.step_m[line], 0.7 * climb
        )
        near = self._near(line, reach)
        near = near[np.hypot(*(self.curves[near, 1:] - amplitudes).T) < reach]
        halo = (self.contrast[near] * self.contrast[line] < 0) & (
            np.abs(self.contrast[near]) < abs(self.contrast[line])
        )
        return near[self.is_step[near] | halo]

    def measures(self, line: int) -> dict[str, float]:
        """Return the evidence on whether a line is a fracture or a thin bed."""
        near = self._near(line, _NEIGHBOURHOOD_PX * self.pixel_m)
        place = np.rint((self.depths[near] - self.depths[line]) / (_PLACE_PX * self.pixel_m))
        starts = np.flatnonzero(np.diff(place, prepend=place[0] - 1))
        parallel = np.exp(
            -((angle_between(self.poles[near], self.poles[line]) / _PARALLEL_DEG) ** 2)
        )
        # Each place counts once, and the line's own not at all: beds go on, and a swarm does not.
        (steps, dark, bright), (other_steps, _, _) = (
            np.maximum.reduceat(self._weights[:, near] * share * (place != 0), starts, axis=1).sum(
                axis=1
            )
            for share in (parallel, 1 - parallel)
        )
        return self.scored.evidence[line] | {
            "parallel steps": np.log1p(steps),
            "other steps": np.log1p(other_steps),
            # The fractures of one set are all of one polarity, and laminae alternate.
            "alternation": np.log1p(min(dark, bright)),
            "width": np.log1p(self.scored.half_width_m[line] / self.pixel_m / 4),
        }


def assign_kinds(scored: Scored, radius_m: float, pixel_m: float) -> Traces:
    """Steps are bedding, and lines fractures unless they look like the beds around them."""
    around = Surroundings(scored, radius_m, pixel_m)
    traces = around.scored.traces
    is_thick = (traces.scale > 0) | (around.scored.half_width_m > _THIN_BED_ROWS * pixel_m)
    kind, kept = traces.kind.copy(), np.ones(len(traces), bool)
    for line, own in around.flanks.items():
        sure = around.sure[line]
        if confidence.confidence(around.measures(line), FAMILY) < 0.5:
            kind[line] = "bedding"
            if is_thick[line] and (around.sure[own[around.is_step[own]]] >= min(sure, _SURE)).any():
                kept[line] = False  # a bed, whose boundaries are the picks
                continue
        if sure >= _SURE:
            kept[own] = False
    return replace(traces, kind=kind)[kept]
