"""Which depths teach and which judge. Whole wells or blocks are held out, never tiles."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from dipwise.data.conditioning.condition import EvenImage
from dipwise.data.picks.placing import curves_of
from dipwise.geometry.sinusoid import column_azimuths
from dipwise.support.errors import OptionError
from dipwise.training.wells.picked_well import Interval, PickedWell

_MIN_PICKS_TO_SPLIT = 10
_PICKS_PER_BLOCK, _MAX_BLOCKS = 100, 5
_MIN_GAP_DIAMETERS, _MIN_GAP_ROWS = 1.5, 16
_MIN_ROWS = 16


@dataclass(frozen=True)
class Stretch:
    """Picked depths of one well. Its image reaches a gap further, so that traces are whole."""

    well: PickedWell
    top_m: float
    bottom_m: float
    image: EvenImage

    @property
    def picks(self) -> pd.DataFrame:
        return self.well.picks_between(self.top_m, self.bottom_m)


@dataclass(frozen=True)
class Split:
    taught: list[Stretch]
    held_out: list[Stretch]

    def summary(self, well: PickedWell) -> dict[str, Any]:
        """Return what a model's description says of one well."""
        labels = "own" if well.unpicked else "classical" if well.mask else "given"
        facts: dict[str, Any] = {"name": well.name, "labels": labels}
        for role, stretches in (("taught", self.taught), ("held_out", self.held_out)):
            own = [stretch for stretch in stretches if stretch.well is well]
            facts[f"{role}_picks"] = sum(len(stretch.picks) for stretch in own)
            facts[f"{role}_m"] = [[round(s.top_m, 2), round(s.bottom_m, 2)] for s in own]
        return facts


def split(wells: Sequence[PickedWell], share: float) -> Split:
    """Hold out the wells that are marked so, or else a share of each well's picks, in blocks."""
    by_well = any(well.held_out for well in wells)
    judged: list[list[Interval]] = []
    for well in wells:
        # Two channels, or two tables of picks, of one stretch of rock give up the same depths.
        twins = [own for other, own in zip(wells, judged, strict=False) if _same_hole(well, other)]
        shared = [block for own in twins for block in own if _within(well.intervals, [block])]
        blocks = (
            well.intervals if well.held_out else [] if by_well else shared or _blocks(well, share)
        )
        judged.append(_within(well.intervals, blocks))
    taught, held_out = [], []
    for well, own in zip(wells, judged, strict=True):
        same = [index for index, other in enumerate(wells) if _same_hole(well, other)]
        gap = max(_gap(wells[index]) for index in same)
        barred = [(top - gap, bottom + gap) for index in same for top, bottom in judged[index]]
        held_out += _stretches(well, own, gap, [])
        taught += _stretches(well, _outside(well.intervals, barred), gap, barred)
    if wells and not any(len(s.picks) or s.well.review or s.well.unpicked for s in taught):
        raise OptionError(
            "No picks are left to learn from. Give picks that are not held out, and not of the "
            "same depths of a well that is; or lower held_out_share."
        )
    return Split(taught, held_out)


def _gap(well: PickedWell) -> float:
    """Return the height of a tall trace: no trace that judges then shows where one teaches."""
    heights = np.ptp(curves_of(well.picks, well.log, column_azimuths(24)), axis=1)
    tall = float(np.percentile(heights, 90)) if len(heights) else 0.0
    return max(tall, _MIN_GAP_DIAMETERS * well.diameter_m, _MIN_GAP_ROWS * well.image.step_m)


def _blocks(well: PickedWell, share: float) -> list[Interval]:
    """Return the last `share` of each of a few equal runs of picks."""
    depth = np.concatenate([well.picks_between(*span)["depth_m"] for span in well.intervals])
    if len(depth) < _MIN_PICKS_TO_SPLIT or not share or well.unpicked:
        return []
    edges = np.concatenate([[-math.inf], (depth[1:] + depth[:-1]) / 2, [math.inf]])
    count = min(_MAX_BLOCKS, max(1, round(len(depth) / _PICKS_PER_BLOCK)))
    runs = np.array_split(np.arange(len(depth)), count)
    return [(edges[run[-max(1, round(share * len(run)))]], edges[run[-1] + 1]) for run in runs]


def _outside(intervals: list[Interval], barred: list[Interval]) -> list[Interval]:
    for start, stop in barred:
        parts = [p for a, b in intervals for p in ((a, min(b, start)), (max(a, stop), b))]
        intervals = [(float(top), float(bottom)) for top, bottom in parts if top < bottom]
    return intervals


def _stretches(
    well: PickedWell, intervals: list[Interval], gap: float, barred: list[Interval]
) -> list[Stretch]:
    stretches = []
    for top, bottom in intervals:
        first = max([top - gap, *(stop for _, stop in barred if stop <= top)])
        last = min([bottom + gap, *(start for start, _ in barred if start >= bottom)])
        image = well.image.between(first, last)
        if len(image.values) >= _MIN_ROWS:
            stretches.append(Stretch(well, top, bottom, image))
    return stretches


def _within(intervals: list[Interval], blocks: list[Interval]) -> list[Interval]:
    return _outside(intervals, _outside([(-math.inf, math.inf)], blocks))


def _same_hole(first: PickedWell, second: PickedWell) -> bool:
    one, other = first.log, second.log
    if one.source and other.source and Path(one.source).resolve() == Path(other.source).resolve():
        return True
    if one.well and one.well == other.well:
        return True
    shared = max(one.depth_m[0], other.depth_m[0]), min(one.depth_m[-1], other.depth_m[-1])
    rows = [log.values[slice(*np.searchsorted(log.depth_m, shared))][:200] for log in (one, other)]
    return len(rows[0]) > 0 and np.array_equal(rows[0], rows[1], equal_nan=True)
