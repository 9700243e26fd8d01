"""The learned detector: the network and trace extraction, at several scales along depth.

Each scale is cut into strips that overlap by the tallest trace. A strip is the work of one thread,
from the log's own rows to candidates, so memory does not grow with the log's length, and the
result does not depend on the number of threads.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from dipwise.data.conditioning.condition import EvenImage, Rows
from dipwise.data.conditioning.resampling import row_count
from dipwise.data.conditioning.views import HALO_ROWS, view_in_colour
from dipwise.inference.learned import earlier_rules
from dipwise.inference.learned.confidence import judge
from dipwise.inference.learned.pairing import propose
from dipwise.inference.learned.peaks import find_peaks
from dipwise.inference.learned.session import Model, Network
from dipwise.models.layout import AREA, COLUMNS, COS, HEAT
from dipwise.models.rules import Rules
from dipwise.support.threads import in_order
from dipwise.traces.detector import Progress, unwatched
from dipwise.traces.merging import Merger, lowest_rival
from dipwise.traces.ridges import PIXELS_PER_RADIAN, Ridges, curve_misses, link_by_tangent
from dipwise.traces.selection import select
from dipwise.traces.traces import Traces

# All are multiples of the network's ROW_MULTIPLE, so that strips see what one pass would.
STRIP_ROWS, MARGIN_ROWS, _SHARED_ROWS = 8192, 288, 32
_ZOOM = 3.0
_COARSEST_PIXELS = 20.0  # scales go on until a row is at least this many pixels tall
_MIN_ROWS = 16
_ASTRAY = 3.0  # times the median distance of a trace from its curve, or pixels if that is more
# From the third scale on, a bed looks like a line: only tall traces count.
FIRST_TALL_SCALE, MIN_COARSE_SLOPE = 2, 0.3


class Strip(NamedTuple):
    scale: int
    step_m: float
    first: int
    stop: int
    rows: int  # of the whole scale

    def widened(self, margin: int) -> range:
        return range(max(0, self.first - margin), min(self.rows, self.stop + margin))


class Heat(NamedTuple):
    """What the network saw in a strip and its margins: each kind's heat, and then any area."""

    strip: Strip
    top_m: float
    planes: np.ndarray


@dataclass(frozen=True)
class LearnedDetector:
    network: Network
    min_confidence: float = 0.0
    provenance: dict[str, Any] = field(default_factory=dict)
    on_heat: Callable[[Heat], None] | None = None  # gets each strip's, in the order of `strips_of`
    name: str = "learned"

    @classmethod
    def of(cls, model: Model) -> "LearnedDetector":
        provenance = {"model": model.provenance, "settings": {}}
        return cls(model, model.description.min_confidence, provenance)

    def detect(
        self,
        image: Rows,
        diameter_m: float,
        min_confidence: float,
        threads: int = 1,
        progress: Progress = unwatched,
    ) -> Iterator[Traces]:
        """Yield the traces from the top down, while later strips are being searched."""
        strips, steps = strips_of(image, diameter_m), row_steps(image, diameter_m)
        if not strips:
            return
        handicap = self.network.rules.handicap_per_scale
        merger = Merger(steps[0], MARGIN_ROWS * steps[-1], handicap)
        work = partial(self._search, image, lowest_rival(min_confidence, len(steps), handicap))
        done = np.cumsum([strip.stop - strip.first for strip in strips])
        results = in_order(work, strips, threads)
        for strip, (found, heat), rows in zip(strips, results, done, strict=True):
            merger.add(found)
            if self.on_heat and heat:
                self.on_heat(heat)
            progress(float(rows / done[-1]))
            if rows == done[-1]:
                traces = merger.settle(math.inf)
            elif strip.scale == 0:
                traces = merger.settle(image.top_m + (strip.stop - MARGIN_ROWS) * strip.step_m)
            else:
                continue
            yield traces[traces.confidence >= min_confidence]

    def _search(self, image: Rows, least: float, strip: Strip) -> tuple[Traces, Heat | None]:
        seen = seen_in(image, strip)
        maps: Iterable[np.ndarray] = self.network.maps(seen)
        heat = None
        if self.on_heat:
            maps = list(maps)
            heat = heat_of(maps, seen, strip)
        traces = traces_in(maps, seen, strip, self.network.rules)
        return traces[traces.confidence >= least], heat


def row_steps(image: Rows, diameter_m: float) -> list[float]:
    """Return each scale's row spacing: square pixels first, unless the log is too coarse."""
    pixel_m = math.pi * diameter_m / COLUMNS
    steps = [max(pixel_m, 0.7 * image.step_m)]
    while len(steps) < 2 or steps[-1] < _COARSEST_PIXELS * pixel_m:
        steps.append(_ZOOM * steps[-1])
    return [step for step in steps if image.bottom_m - image.top_m >= _MIN_ROWS * step]


def strips_of(image: Rows, diameter_m: float) -> list[Strip]:
    """Return the strips in the order of their tops; of those that begin together, coarse first."""
    strips = []
    for scale, step_m in enumerate(row_steps(image, diameter_m)):
        rows = row_count(image, step_m)
        edges = [*range(0, max(1, rows - MARGIN_ROWS), STRIP_ROWS), rows]
        strips += [Strip(scale, step_m, *span, rows) for span in pairwise(edges)]
    return sorted(strips, key=lambda strip: (strip.first * _ZOOM**strip.scale, -strip.scale))


def seen_in(image: Rows, strip: Strip) -> EvenImage:
    """Return what the network is shown of a strip and its margins."""
    rows, around = strip.widened(MARGIN_ROWS), strip.widened(MARGIN_ROWS + HALO_ROWS)
    seen = view_in_colour(image, COLUMNS, strip.step_m, around)
    return seen.between(*(image.top_m + row * strip.step_m for row in (rows.start, rows.stop)))


def heat_of(pieces: Iterable[np.ndarray], seen: EvenImage, strip: Strip) -> Heat:
    parts = []
    for maps in pieces:
        parts.append(np.concatenate([maps[HEAT], maps[AREA]]).clip(0, 1))
        if strip.scale >= FIRST_TALL_SCALE:
            is_tall = maps[COS] < np.cos(2 * np.arctan(MIN_COARSE_SLOPE))
            parts[-1][HEAT] *= is_tall
            parts[-1][HEAT.stop :] *= is_tall[0]
    return Heat(strip, seen.top_m, np.concatenate(parts, axis=1))


def traces_in(maps: Iterable[np.ndarray], seen: EvenImage, strip: Strip, rules: Rules) -> Traces:
    is_valid = np.isfinite(seen.values)
    peaks = find_peaks(maps, is_valid[:, ::2] | is_valid[:, 1::2], rules.fracture_slack)
    curves, members = _curves(peaks.ridges, strip, rules.min_score)
    is_fracture, confidence, breadth_px = judge(peaks, curves, members, strip.scale, rules)
    # The network spreads its heat where a trace is wide or vague.
    blur_px = np.sqrt((breadth_px**2 - rules.crisp_px**2).clip(0))
    spread = np.ones(len(curves))
    if rules.earlier_rules:
        spread[is_fracture] = earlier_rules.fracture_spread(blur_px[is_fracture])
    return Traces.on_ridges(
        peaks.ridges,
        curves,
        _pruned(peaks.ridges, curves, members),
        seen,
        kind=np.where(is_fracture, "fracture", "bedding"),
        confidence=confidence,
        scale=strip.scale,
        spread=spread,
        blur_m=blur_px * seen.step_m,
        slip=(rules.slip_deg, 0.9),
    )


def _curves(ridges: Ridges, strip: Strip, min_score: float) -> tuple[np.ndarray, np.ndarray]:
    """Return a strip's own curves, and [curve, column]: its point there, or -1."""
    least = min_score * max(0.5, float(ridges.valid.mean()))
    curves, members = select(ridges, link_by_tangent(ridges), propose(ridges, least), least)
    # A trace on the border is taken by both strips, and merged later, lest neither take it.
    centre = curves[:, 0] + strip.widened(MARGIN_ROWS).start
    is_own = (centre >= strip.first - _SHARED_ROWS) | (strip.first == 0)
    is_own &= (centre < strip.stop + _SHARED_ROWS) | (strip.stop == strip.rows)
    if strip.scale >= FIRST_TALL_SCALE:
        is_own &= np.hypot(curves[:, 1], curves[:, 2]) >= MIN_COARSE_SLOPE * PIXELS_PER_RADIAN
    return curves[is_own], members[is_own]


def _pruned(ridges: Ridges, curves: np.ndarray, members: np.ndarray) -> np.ndarray:
    """Return each curve's points without the few that a chip or a branch has led far astray.

    A fold strays everywhere, and so keeps all its points for chi-square to see.
    """
    miss = curve_misses(ridges, curves, members)
    miss[members < 0] = np.inf
    usual = np.take_along_axis(np.sort(miss), (members >= 0).sum(axis=1, keepdims=True) // 2, 1)
    return np.where(miss > _ASTRAY * usual.clip(1), -1, members)
