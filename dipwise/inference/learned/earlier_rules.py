"""The further rules of release 0.3.0. They are kept so that its models pick as they did.

They were set for those networks' heat. `benchmarks/rules.py` shows what they do for another model.
"""

from collections.abc import Callable

import numpy as np

from dipwise.geometry.sinusoid import poles_of
from dipwise.inference.learned.peaks import Peaks
from dipwise.models.layout import COLUMN_STRIDE, HEAT
from dipwise.traces.conformity import neighbours, squared_turns
from dipwise.traces.ridges import PIXELS_PER_RADIAN, curve_misses

Run = Callable[[np.ndarray], np.ndarray]

_BACKGROUND, _CLEAR_HEAT = 0.1, 0.47
_SAMPLED_COLUMNS = slice(None, None, 7)
_TURN = 5  # output columns; odd, so that every level of the network meets other pixels
_LEAST_OF_WALL = 0.85  # a crest whose flanks lie beyond the end of the log proves little
_BED_MISS_PX = 4.0  # a bed boundary is smooth, so a point this far from its curve counts half
_NEIGHBOURS, _REACH_ROWS, _BED_VOTE = 10, 200, 3.0
_CONFORMING, _CUTTING = np.radians(6.0), np.radians(15.0)
_LEAST_TRACE = 0.37  # the heat along a curve with less support than this is clutter
_HALVING_CLUTTER = 0.005  # mean stray heat
_MOST_CLUTTER = 0.004  # or a shattered zone would get no pick at all


def is_unsure(maps: np.ndarray) -> bool:
    """Whether most of the heat on a tile lies in faint lines."""
    heat = maps[HEAT, :, _SAMPLED_COLUMNS].sum(axis=0)
    heat = heat[heat > _BACKGROUND]
    return bool((heat**2).sum() < _CLEAR_HEAT * heat.sum())


def flipped_run(run: Run, tile: np.ndarray) -> np.ndarray:
    """Return the maps of a tile, by way of a copy. Half a turn of the page keeps every slope."""
    copy = np.roll(tile[:, ::-1, ::-1], -_TURN * COLUMN_STRIDE, axis=2)
    return np.roll(run(copy[None])[0], _TURN, axis=2)[:, ::-1, ::-1]


def power_and_share(
    peaks: Peaks, curves: np.ndarray, members: np.ndarray, measured: np.ndarray, share: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return each curve's mean squared heat, and its share of fracture heat among the beds."""
    ridges = peaks.ridges
    heat = np.where(members >= 0, ridges.heat[members], 0)
    wall = ridges.valid.sum() / max(1, ridges.valid.any(axis=1).sum())
    astray = (curve_misses(ridges, curves, members) / _BED_MISS_PX) ** 2 * (share < 0.5)[:, None]
    power = (heat**2 / (1 + astray)).sum(axis=1) / np.maximum(measured, _LEAST_OF_WALL * wall)
    return power, _among_beds(share, power, curves)


def clutter_discount(
    peaks: Peaks, curves: np.ndarray, members: np.ndarray, power: np.ndarray
) -> np.ndarray:
    clutter = _clutter(peaks, curves, members, power > _LEAST_TRACE**2)
    return 1 / (1 + clutter.clip(max=_MOST_CLUTTER) / _HALVING_CLUTTER)


def fracture_spread(blur_px: np.ndarray) -> np.ndarray:
    """Return how far a fracture reaches to claim another trace, so that its lips are one pick."""
    return 1.5 + 0.7 * blur_px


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
    poles = poles_of(curves, PIXELS_PER_RADIAN)
    other, nearness = neighbours(curves[:, 0], _NEIGHBOURS, _REACH_ROWS)
    turn = squared_turns(poles[other], poles)
    beds = _BED_VOTE * nearness * power[other] * (1 - share[other]) ** 2
    along = (beds * np.exp(-turn / _CONFORMING**2)).sum(axis=1)
    across = (beds * (1 - np.exp(-turn / _CUTTING**2))).sum(axis=1)
    odds = (1 + across) / (1 + along)
    return share * odds / (share * odds + 1 - share)
