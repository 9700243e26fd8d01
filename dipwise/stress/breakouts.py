"""Breakouts: pairs of dark patches on opposite sides of the hole."""

import math

import numpy as np
from scipy import ndimage

from dipwise.data.conditioning.condition import Rows
from dipwise.data.conditioning.resampling import resample
from dipwise.stress import pairs
from dipwise.stress.pairs import Pair

MIN_SECTORS, _FINE_SECTORS = 32, 64
_COLUMNS = 120
_DEGREES = 360 / _COLUMNS
_NARROWEST_DEG, _WIDEST_DEG, _OPPOSED_DEG = 9, 105, 18
_CRACK_DEG = 15
_CONTRAST_NOISES, _LEAST_CONTRAST = 4.0, 0.7
_EDGE_DEG, _LEAST_SHARPNESS = 12, 0.5  # a wave falls by about 0.3 of its darkness in that angle
_MIN_LENGTH_DIAMETERS, _MAX_BREAK_DIAMETERS = 0.5, 0.2
_MAX_LEAN = 0.15  # as the limbs of a plane that dips at 81 degrees
_WHOLE_WALL, _PADDED_LENGTH_DIAMETERS, _PADDED_SHARPNESS = 0.95, 0.75, 0.35
_SAMPLED_ROWS = 10_000


def find(whole: Rows, diameter_m: float) -> list[Pair]:
    image = resample(whole, _COLUMNS, max(whole.step_m, 2 * math.pi * diameter_m / _COLUMNS))
    valid, diameter = np.isfinite(image.values), diameter_m / image.step_m
    values = ndimage.gaussian_filter(
        pairs.bridged(image.values), (1.0, 0.6), mode=("nearest", "wrap")
    )
    some = slice(None, None, 1 + len(values) // _SAMPLED_ROWS)
    threshold = _least_darkness(values[some], valid[some])
    # A thin bright crack would lend its edges to the shading beside it.
    plain = ndimage.grey_opening(values, (1, round(_CRACK_DEG / _DEGREES) | 1), mode="wrap")
    is_crack = ndimage.maximum_filter(values - plain > threshold, (5, 5), mode=("nearest", "wrap"))
    values = np.where(is_crack, plain, values)
    darkness = _darkness(values)
    least_rows, sharpness = _MIN_LENGTH_DIAMETERS * diameter, _LEAST_SHARPNESS
    if valid.any() and valid[valid.any(axis=1)].mean() < _WHOLE_WALL:
        # A pad gap may hide an edge. Length must make up for that.
        least_rows, sharpness = _PADDED_LENGTH_DIAMETERS * diameter, _PADDED_SHARPNESS
    elif whole.shape[1] < _FINE_SECTORS:  # where the crests of beds blur into patches
        least_rows = _PADDED_LENGTH_DIAMETERS * diameter
    paired, found = pairs.opposed((darkness > threshold) & valid, _OPPOSED_DEG), []
    for run in pairs.runs_of(paired, _MAX_BREAK_DIAMETERS * diameter, least_rows):
        first = max(0, run[0] - 1)
        products = _gradient_products(
            darkness[first : run[-1] + 2], _COLUMNS / (math.pi * diameter)
        )
        if pair := _measured(
            values[run], darkness[run], paired[run], products[:, run - first], sharpness
        ):
            top, bottom = image.top_m + image.step_m * np.array([run[0], run[-1] + 1])
            found.append(Pair(top, bottom, *pair))
    return found


def _darkness(values: np.ndarray) -> np.ndarray:
    """Return how far patches of a breakout's width lie below the wall."""
    narrowest, widest = (
        (1, round(width / _DEGREES) | 1) for width in (_NARROWEST_DEG, _WIDEST_DEG)
    )
    # Closing takes out the thin cracks that drilling induces, which are opposed too.
    patches = ndimage.grey_closing(values, narrowest, mode="wrap")
    around = np.minimum(
        ndimage.grey_closing(patches, widest, mode="wrap"),
        np.percentile(patches, 60, axis=1, keepdims=True),
    )
    return around - patches


def _least_darkness(values: np.ndarray, valid: np.ndarray) -> float:
    texture = np.abs(values - ndimage.median_filter(values, (1, 15), mode="wrap"))[valid]
    noise = 1.4826 * np.median(texture[texture > 0]) if texture.any() else 0.0
    return max(_LEAST_CONTRAST, _CONTRAST_NOISES * noise)


def _gradient_products(values: np.ndarray, row_in_columns: float) -> np.ndarray:
    """Return the products of the gradients, whose sums give the direction of edges."""
    sideways = (np.roll(values, -1, axis=1) - np.roll(values, 1, axis=1)) / 2
    down = ndimage.correlate1d(values, [-0.5, 0, 0.5], axis=0) / row_in_columns
    return np.stack([sideways * down, sideways**2])


def _measured(
    values: np.ndarray,
    darkness: np.ndarray,
    paired: np.ndarray,
    products: np.ndarray,
    sharpness: float,
) -> tuple[float, float, float] | None:
    """Return the axis, width and contrast of a run of rows; None if they are no breakout."""
    axis, steadiness = pairs.axis_of(paired)
    sides = pairs.sides_of(axis, _WIDEST_DEG, _COLUMNS)
    # The limbs of a steep dark bed are opposed too, but they lean towards each other.
    both, sideways = np.transpose([products[..., side].sum(axis=(1, 2)) for side in sides])
    if np.ptp(both / sideways) / 2 > _MAX_LEAN:
        return None
    deepest = [darkness[:, side].max(axis=1, keepdims=True) for side in sides]
    widths = [
        (darkness[:, side] > own / 2).sum(axis=1) * _DEGREES
        for side, own in zip(sides, deepest, strict=True)
    ]
    # An oval hole shades two sides too, but as a smooth wave. Each patch must have two edges.
    smooth, reach = ndimage.uniform_filter1d(values, 5, axis=0), round(_EDGE_DEG / _DEGREES / 2)
    rise = np.roll(smooth, -reach, axis=1) - np.roll(smooth, reach, axis=1)
    edges = [
        np.minimum(rise[:, side].max(axis=1), -rise[:, side].min(axis=1)).sum() / own.sum()
        for side, own in zip(sides, deepest, strict=True)
    ]
    if steadiness < 0.6 or min(edges) < sharpness:
        return None
    return float(axis), float(np.median(widths, axis=1).mean()), float(np.mean(deepest))
