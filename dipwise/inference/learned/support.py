"""The kind and the confidence of each curve, from the network's own heat along it.

Nothing here is fitted, so it serves any model. A judge that is fitted on simulated logs learns
the simulator, and ranks the traces of real images no better than the heat does.
"""

from typing import NamedTuple

import numpy as np

from dipwise.inference.learned.peaks import Peaks
from dipwise.traces.conformity import neighbours, squared_turns
from dipwise.traces.ridges import PIXELS_PER_RADIAN, curve_misses, curve_rows, curve_slopes

# Pad gaps do not count against a trace. But a few pads prove little, and so does a crest whose
# flanks lie beyond the end of the log. These are shares of a turn, and of the measured wall.
_LEAST_COVER, _LEAST_OF_WALL = 0.55, 0.85
_BED_MISS_PX = 4.0  # a bed boundary is smooth, so a point this far from its curve counts half
_FRACTURE_SHARE = 0.4
_NEIGHBOURS, _REACH_ROWS, _BED_VOTE = 10, 200, 3.0
_CONFORMING, _CUTTING = np.radians(6.0), np.radians(15.0)
_COARSE_DISCOUNT = 0.85  # a squeezed image lines up more things by chance
_LEAST_TRACE = 0.37  # the heat along a curve with less support than this is clutter
_HALVING_CLUTTER, _CLEAN_GAIN = 0.005, 1.2  # mean stray heat; and the credit for having none
_MOST_CLUTTER = 0.004  # or a shattered zone would get no pick at all
_HALF_SURE, _STEEPNESS = 0.375, 4


class Verdicts(NamedTuple):
    is_fracture: np.ndarray
    confidence: np.ndarray
    breadth_px: np.ndarray  # of the heat across the trace, as a standard deviation


def judge(peaks: Peaks, curves: np.ndarray, members: np.ndarray, scale: int) -> Verdicts:
    """Judge curves by their points: `members` is [curve, column], and -1 where there is none."""
    ridges, is_found = peaks.ridges, members >= 0
    heat = np.where(is_found, ridges.heat[members], 0)

    def mean(values: np.ndarray) -> np.ndarray:
        return (heat * values).sum(axis=1) / (heat.sum(axis=1) + 1e-9)

    share = mean(peaks.fracture_share[members])
    across = peaks.breadth[members] / np.hypot(1, curve_slopes(ridges, curves))
    breadth_px = 1 / mean(1 / across.clip(1)).clip(0.1)

    _, is_measured = curve_rows(ridges, curves)
    wall = ridges.valid.sum() / max(1, ridges.valid.any(axis=1).sum())
    least = max(_LEAST_COVER * len(ridges.cos), _LEAST_OF_WALL * wall)
    possible = np.maximum((is_measured | is_found).sum(axis=1), least)
    astray = (curve_misses(ridges, curves, members) / _BED_MISS_PX) ** 2 * (share < 0.5)[:, None]
    # Squares, since a clear part of a trace proves more than a faint whole.
    power = (heat**2 / (1 + astray)).sum(axis=1) / possible
    share = _among_beds(share, power, curves)
    is_fracture = share > _FRACTURE_SHARE
    power *= np.where(is_fracture, share, 1) * (_COARSE_DISCOUNT if scale else 1)
    clutter = _clutter(peaks, curves, members, power > _LEAST_TRACE**2).clip(max=_MOST_CLUTTER)
    power *= np.where(is_fracture, _CLEAN_GAIN / (1 + clutter / _HALVING_CLUTTER), 1)
    odds = (np.sqrt(power) / _HALF_SURE) ** _STEEPNESS
    return Verdicts(is_fracture, odds / (1 + odds), breadth_px)


def _clutter(
    peaks: Peaks, curves: np.ndarray, members: np.ndarray, is_trace: np.ndarray
) -> np.ndarray:
    """Return the mean fracture heat around each curve that lies neither on it nor on any trace.

    Among clasts and veinlets, scraps of line fall on one sinusoid by chance.
    """
    ridges, is_found = peaks.ridges, members >= 0
    stray, rows = ridges.heat * peaks.fracture_share, len(ridges.valid)
    stray[members[is_found & is_trace[:, None]]] = 0
    by_row = np.bincount(ridges.row.astype(np.intp).clip(0, rows - 1), stray, rows)
    above = np.pad(np.cumsum([by_row, ridges.valid.sum(axis=1)], axis=1), ((0, 0), (1, 0)))
    reach = np.hypot(curves[:, 1], curves[:, 2]) + _REACH_ROWS
    first, stop = (curves[:, 0] + np.array([-reach, reach])).clip(0, rows).astype(np.intp)
    total, area = above[:, stop] - above[:, first]
    return (total - (stray[members] * is_found).sum(axis=1)).clip(0) / (area + 1)


def _among_beds(share: np.ndarray, power: np.ndarray, curves: np.ndarray) -> np.ndarray:
    """Return each curve's share of fracture heat, lowered along beds and raised across them."""
    poles = np.column_stack([curves[:, 1:], np.full(len(curves), PIXELS_PER_RADIAN)])
    poles /= np.linalg.norm(poles, axis=1, keepdims=True)
    other, nearness = neighbours(curves[:, 0], _NEIGHBOURS, _REACH_ROWS)
    turn = squared_turns(poles[other], poles)
    beds = _BED_VOTE * nearness * power[other] * (1 - share[other]) ** 2
    along = (beds * np.exp(-turn / _CONFORMING**2)).sum(axis=1)
    across = (beds * (1 - np.exp(-turn / _CUTTING**2))).sum(axis=1)
    odds = (1 + across) / (1 + along)
    return share * odds / (share * odds + 1 - share)
