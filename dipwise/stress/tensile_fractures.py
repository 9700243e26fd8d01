"""Drilling-induced tensile fractures: thin dark cracks along the hole, on opposite sides."""

import math

import numpy as np
from scipy import ndimage

from dipwise.data.conditioning.condition import Rows
from dipwise.data.conditioning.resampling import resample, row_count
from dipwise.geometry.sinusoid import column_azimuths
from dipwise.stress import pairs
from dipwise.stress.pairs import Pair
from dipwise.support.threads import in_order, usual_threads

MIN_SECTORS = 90
_COLUMNS, _ROW_IN_COLUMNS = 240, 1.5
_WIDEST_DEG, _OPPOSED_DEG = 9, 18
_LEANS = (-0.22, 0, 0.22)  # across the wall, for each unit along it
_REACH_DIAMETERS = 0.12  # a crack shows this far both up and down from each of its points
_CONTRAST_TEXTURES, _LEAST_CONTRAST = 3.0, 0.25
_MIN_LENGTH_DIAMETERS, _MAX_BREAK_DIAMETERS = 0.6, 0.5
_LEAST_STEADINESS, _LEAST_SHARE = 0.85, 0.55
_MAX_CLOSING = 0.06  # as the limbs of a plane that dips at 86.5 degrees
_BLOCK_ROWS, _HALO_ROWS = 2048, 64


def find(whole: Rows, diameter_m: float, breakouts: list[Pair]) -> list[Pair]:
    """Return the pairs of cracks. The dark streaks within breakouts are none."""
    column_m = math.pi * diameter_m / _COLUMNS
    step_m = max(whole.step_m, _ROW_IN_COLUMNS * column_m)
    count, diameter = row_count(whole, step_m), diameter_m / step_m

    def cracks_from(first: int) -> np.ndarray:
        rows = range(max(0, first - _HALO_ROWS), min(count, first + _BLOCK_ROWS + _HALO_ROWS))
        block = _cracks(resample(whole, _COLUMNS, step_m, rows).values, diameter, step_m / column_m)
        return block[first - rows.start :][:_BLOCK_ROWS]

    blocks = in_order(cracks_from, range(0, count, _BLOCK_ROWS), usual_threads())
    marks = np.concatenate(list(blocks))
    for breakout in breakouts:
        first, stop = (round((depth - whole.top_m) / step_m) for depth in breakout[:2])
        for side in pairs.sides_of(breakout.azimuth_deg, breakout.width_deg + 40, _COLUMNS):
            marks[first:stop, side] = False

    paired, found = pairs.opposed(marks, _OPPOSED_DEG), []
    for run in pairs.runs_of(
        paired, _MAX_BREAK_DIAMETERS * diameter, _MIN_LENGTH_DIAMETERS * diameter
    ):
        axis, steadiness = pairs.axis_of(paired[run])
        sides = pairs.sides_of(axis, 2 * _OPPOSED_DEG, _COLUMNS)
        # Among many streaks, as from a bit or from electrodes, some are opposed by chance.
        share = marks[run][:, sides[0] | sides[1]].sum() / marks[run].sum()
        if steadiness < _LEAST_STEADINESS or share < _LEAST_SHARE:
            continue
        rows = range(run[0], run[-1] + 1)
        image, own = resample(whole, _COLUMNS, step_m, rows).values, paired[rows]
        if _closing(image, own, sides) * column_m / step_m <= _MAX_CLOSING:
            away = (column_azimuths(_COLUMNS)[np.nonzero(own)[1]] - axis + 90) % 180
            top, bottom = whole.top_m + step_m * np.array([rows.start, rows.stop])
            width, contrast = np.ptp(np.percentile(away, [10, 90])), _thin(image)[own].mean()
            found.append(Pair(top, bottom, axis, float(width), float(contrast)))
    return found


def _thin(image: np.ndarray) -> np.ndarray:
    """Return how far thin lines lie below the wall to their left and right."""
    values, width = pairs.bridged(image), pairs.columns_in(_WIDEST_DEG, _COLUMNS)
    return (ndimage.grey_closing(values, (1, width), mode="wrap") - values) * np.isfinite(image)


def _cracks(image: np.ndarray, diameter_rows: float, row_in_columns: float) -> np.ndarray:
    """Return the pixels of thin dark lines that run along the hole."""
    thin, reach = _thin(image), max(2, round(_REACH_DIAMETERS * diameter_rows))
    lines = np.max([_along(thin, reach, lean * row_in_columns) for lean in _LEANS], axis=0)
    total, pixels = (
        ndimage.uniform_filter1d(part.sum(axis=1, dtype=float), 8 * reach)
        for part in (lines, np.isfinite(image))
    )
    least = np.maximum(_CONTRAST_TEXTURES * total / pixels.clip(1), _LEAST_CONTRAST)
    marks = np.minimum(lines, thin) > least[:, None]
    pieces, _ = ndimage.label(ndimage.maximum_filter(marks, 3), np.ones((3, 3)))
    heights = [0, *(box[0].stop - box[0].start - 2 for box in ndimage.find_objects(pieces))]
    return marks & (np.array(heights) >= reach)[pieces]


def _along(thin: np.ndarray, reach: int, lean: float) -> np.ndarray:
    """Return the lesser of the means along a line above each pixel, and below it."""
    margin = math.ceil(reach * abs(lean))
    padded = np.pad(np.pad(thin, ((reach, reach), (0, 0))), ((0, 0), (margin, margin)), "wrap")
    halves = np.zeros((2, *thin.shape), np.float32)
    for down in (*range(-reach, 0), *range(1, reach + 1)):
        top, left = reach + down, margin + round(lean * down)
        halves[int(down > 0)] += padded[top : top + len(thin), left : left + _COLUMNS]
    return np.minimum(*halves) / reach


def _closing(image: np.ndarray, marks: np.ndarray, sides: list[np.ndarray]) -> float:
    """Return how the sides lean towards each other, as a plane's limbs do, in columns a row."""
    values, edges = pairs.bridged(image), ndimage.maximum_filter(marks, 3)
    down, across = (
        ndimage.gaussian_filter(values, 1.0, order, mode=("nearest", "wrap"))
        for order in ((1, 0), (0, 1))
    )
    leans = [
        (down * across)[edges & side].sum() / (1e-9 + (across**2)[edges & side].sum())
        for side in sides
    ]
    return float(np.ptp(leans) / 2)
