"""The learned detector: the network and trace extraction, at several scales along depth.

Each scale is cut into strips that overlap by the tallest trace. A strip is the work of one thread,
from the log's own rows to candidates, so memory does not grow with the log's length, and the
result does not depend on the number of threads.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from dipwise.data.conditioning.condition import EvenImage, Rows
from dipwise.data.conditioning.resampling import row_count
from dipwise.data.conditioning.views import HALO_ROWS, view_in_colour
from dipwise.inference.learned.pairing import propose
from dipwise.inference.learned.peaks import find_peaks
from dipwise.inference.learned.session import Network
from dipwise.inference.learned.support import judge
from dipwise.models.layout import COLUMNS
from dipwise.support.threads import in_order
from dipwise.traces.candidates import Candidate, candidates_of
from dipwise.traces.merging import Merger, Merging
from dipwise.traces.ridges import PIXELS_PER_RADIAN, Ridges, curve_misses, link_by_tangent
from dipwise.traces.selection import select
from dipwise.traces.trace import Trace

Progress = Callable[[float], None]

# All are multiples of the network's ROW_MULTIPLE, so that strips see what one pass would.
STRIP_ROWS, MARGIN_ROWS, _SHARED_ROWS = 8192, 288, 32
_ZOOM = 3.0
_COARSEST_PIXELS = 20.0  # scales go on until a row is at least this many pixels tall
_MIN_ROWS = 16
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


def unwatched(share: float) -> None:
    """Take progress that nobody looks at."""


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


def detect(image: Rows, diameter_m: float, model: Network) -> list[Trace]:
    """Return the traces that the network sees, each from the scale that shows it best."""
    return list(chain.from_iterable(detect_in_parts(image, diameter_m, model, unwatched)))


def detect_in_parts(
    image: Rows,
    diameter_m: float,
    model: Network,
    progress: Progress,
    min_confidence: float = 0.0,
    threads: int = 1,
) -> Iterator[list[Trace]]:
    """Yield the traces from the top down, while later strips are being searched."""
    strips, steps = strips_of(image, diameter_m), row_steps(image, diameter_m)
    if not strips:
        return
    rules = model.rules
    merging = Merging(
        rules.handicap_per_scale, rules.same_line_share, rules.thinnest_bed_px, rules.second_scale
    )
    merger = Merger(steps[0], MARGIN_ROWS * steps[-1], merging)
    work = partial(search, image, model, least=merging.least_confidence(min_confidence, len(steps)))
    done = np.cumsum([strip.stop - strip.first for strip in strips])
    for strip, found, rows in zip(strips, in_order(work, strips, threads), done, strict=True):
        merger.waiting += found
        progress(float(rows / done[-1]))
        if rows == done[-1]:
            traces = merger.settle(math.inf)
        elif strip.scale == 0:
            traces = merger.settle(image.top_m + (strip.stop - MARGIN_ROWS) * strip.step_m)
        else:
            continue
        yield [trace for trace in traces if trace.confidence >= min_confidence]


def seen_in(image: Rows, strip: Strip) -> EvenImage:
    """Return what the network is shown of a strip and its margins."""
    rows, around = strip.widened(MARGIN_ROWS), strip.widened(MARGIN_ROWS + HALO_ROWS)
    seen = view_in_colour(image, COLUMNS, strip.step_m, around)
    return seen.between(*(image.top_m + row * strip.step_m for row in (rows.start, rows.stop)))


def search(image: Rows, model: Network, strip: Strip, least: float = 0.0) -> list[Candidate]:
    """Return what a strip shows, with a confidence of at least `least`."""
    seen, rules = seen_in(image, strip), model.rules
    is_valid = np.isfinite(seen.values)
    peaks = find_peaks(model.maps(seen), is_valid[:, ::2] | is_valid[:, 1::2], rules.fracture_slack)
    curves, members = _curves(peaks.ridges, strip, rules.min_score)
    is_fracture, confidence, breadth_px = judge(peaks, curves, members, strip.scale, rules)
    # The network spreads its heat where a trace is wide or vague.
    blur_px = np.sqrt((breadth_px**2 - rules.crisp_px**2).clip(0))
    spread = np.where(is_fracture, rules.spread + rules.spread_per_px * blur_px, 1.0)
    members, blur_m = (
        _pruned(peaks.ridges, curves, members, rules.astray),
        blur_px * seen.step_m,
    )
    return [
        replace(
            own,
            trace=replace(own.trace, blur_m=blur_m[i], straying=(rules.straying_deg, 0.9)),
            spread=spread[i],
        )
        for i, own in candidates_of(
            peaks.ridges, curves, members, seen, strip.scale, is_fracture, confidence, least
        )
    ]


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


def _pruned(ridges: Ridges, curves: np.ndarray, members: np.ndarray, astray: float) -> np.ndarray:
    """Return each curve's points without the few that a chip or a branch has led far astray.

    A fold strays everywhere, and so keeps all its points for chi-square to see.
    """
    miss = curve_misses(ridges, curves, members)
    miss[members < 0] = np.inf
    usual = np.take_along_axis(np.sort(miss), (members >= 0).sum(axis=1, keepdims=True) // 2, 1)
    return np.where(miss > astray * usual.clip(1), -1, members)
