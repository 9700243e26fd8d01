"""Breakouts: pairs of dark patches on opposite sides of the hole."""

import math

import numpy as np
import pandas as pd
from scipy import ndimage

from dipwise.data.conditioning.condition import ELECTRICAL_UNIT, condition
from dipwise.data.conditioning.resampling import resample
from dipwise.data.logs.hole import hole_at, state_assumptions, usual_diameter
from dipwise.data.logs.log import ImageLog
from dipwise.geometry.sinusoid import column_azimuths, harmonics
from dipwise.support.errors import warn

_COLUMNS = 120
_DEGREES = 360 / _COLUMNS
_NARROWEST_DEG, _WIDEST_DEG, _OPPOSED_DEG = 9, 105, 18
_CRACK_DEG = 15
_CONTRAST_NOISES, _LEAST_CONTRAST = 4.0, 0.7
_EDGE_DEG, _LEAST_SHARPNESS = 12, 0.5  # a wave falls by about 0.3 of its darkness in that angle
_MIN_LENGTH_DIAMETERS, _MAX_BREAK_DIAMETERS = 0.5, 0.2
_MAX_LEAN = 0.15  # as the limbs of a plane that dips at 81 degrees
_MAX_DEVIATION_DEG = 10.0
_MIN_COVERAGE, _MIN_SECTORS = 0.9, 32
COLUMNS = [
    "top_m",
    "bottom_m",
    "azimuth_deg",
    "width_deg",
    "contrast",
    "shmin_azimuth_deg",
    "shmax_azimuth_deg",
]


def breakouts(log: ImageLog) -> pd.DataFrame:
    """Find breakouts on an acoustic amplitude image, and return a row for each opposed pair.

    `azimuth_deg` is the pair's axis on the image, 0 to 180, and `width_deg` the mean width of the
    two. In a hole within 10 degrees of vertical, they lie along the least horizontal stress:
    `shmin_azimuth_deg` and `shmax_azimuth_deg` are then given, from north.
    """
    diameter_m, whole = usual_diameter(log), condition(log)
    state_assumptions(log)
    image = resample(whole, _COLUMNS, max(whole.step_m, 2 * math.pi * diameter_m / _COLUMNS))
    valid = np.isfinite(image.values)
    if not is_suited(log):
        warn(
            "This image is electrical, or has gaps or few sectors, so breakouts are missed or "
            "mistaken. They are best seen on an acoustic image."
        )
    level = np.nansum(image.values, axis=1) / valid.sum(axis=1).clip(1)
    values = ndimage.gaussian_filter(
        np.where(valid, image.values - level[:, None], 0), (1.0, 0.6), mode=("nearest", "wrap")
    )
    threshold = _least_darkness(values)
    # A thin bright crack would lend its edges to the shading beside it.
    plain = ndimage.grey_opening(values, (1, round(_CRACK_DEG / _DEGREES) | 1), mode="wrap")
    is_crack = ndimage.maximum_filter(values - plain > threshold, (5, 5), mode=("nearest", "wrap"))
    values = np.where(is_crack, plain, values)
    darkness = _darkness(values)
    products = _gradient_products(darkness, image.step_m * _COLUMNS / (math.pi * diameter_m))
    beside = ndimage.maximum_filter1d(
        darkness, 2 * round(_OPPOSED_DEG / _DEGREES) + 1, axis=1, mode="wrap"
    )
    paired = np.minimum(darkness, np.roll(beside, _COLUMNS // 2, axis=1)) > threshold

    bridge = np.ones(1 + round(_MAX_BREAK_DIAMETERS * diameter_m / image.step_m), bool)
    is_broken = paired.any(axis=1)
    runs, _ = ndimage.label(is_broken | ndimage.binary_closing(is_broken, bridge))
    rows = []
    for (run,) in ndimage.find_objects(runs):
        broken = run.start + np.flatnonzero(is_broken[run])
        if len(broken) * image.step_m < _MIN_LENGTH_DIAMETERS * diameter_m:
            continue
        if pair := _measured(values[broken], darkness[broken], paired[broken], products[:, broken]):
            rows.append([*(image.top_m + np.array([run.start, run.stop]) * image.step_m), *pair])
    table = pd.DataFrame(rows, columns=COLUMNS[:5], dtype=float)

    hole = hole_at(log, table[["top_m", "bottom_m"]].mean(axis=1).to_numpy())
    north, east, _ = np.einsum(
        "ni,nij->jn", harmonics(table["azimuth_deg"].to_numpy())[:, 1:], hole.frame[:, :2]
    )
    is_upright = np.minimum(hole.deviation_deg, 180 - hole.deviation_deg) <= _MAX_DEVIATION_DEG
    least = np.where(is_upright, np.degrees(np.arctan2(east, north)) + hole.declination_deg, np.nan)
    return table.assign(shmin_azimuth_deg=least % 180, shmax_azimuth_deg=(least + 90) % 180)


def is_suited(log: ImageLog) -> bool:
    """Whether an image shows the whole wall, sharply, and is not an electrical one."""
    if ELECTRICAL_UNIT.search(log.unit):
        return False
    valid = np.isfinite(log.values[:: 1 + len(log.values) // 2000])
    is_sharp = valid.shape[1] >= _MIN_SECTORS and log.filled is None
    return is_sharp and (not valid.any() or valid[valid.any(axis=1)].mean() >= _MIN_COVERAGE)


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


def _least_darkness(values: np.ndarray) -> float:
    texture = np.abs(values - ndimage.median_filter(values, (1, 15), mode="wrap"))
    noise = 1.4826 * np.median(texture[texture > 0]) if texture.any() else 0.0
    return max(_LEAST_CONTRAST, _CONTRAST_NOISES * noise)


def _gradient_products(values: np.ndarray, row_in_columns: float) -> np.ndarray:
    """Return the products of the gradients, whose sums give the direction of edges."""
    sideways = (np.roll(values, -1, axis=1) - np.roll(values, 1, axis=1)) / 2
    down = ndimage.correlate1d(values, [-0.5, 0, 0.5], axis=0) / row_in_columns
    return np.stack([sideways * down, sideways**2])


def _measured(
    values: np.ndarray, darkness: np.ndarray, paired: np.ndarray, products: np.ndarray
) -> tuple[float, float, float] | None:
    """Return the axis, width and contrast of a run of rows; None if they are no breakout."""
    azimuth = column_azimuths(_COLUMNS)
    resultant = paired.sum(axis=0) @ np.exp(2j * np.radians(azimuth)) / paired.sum()
    axis = np.degrees(np.angle(resultant)) / 2 % 180
    sides = [
        np.abs((azimuth - axis - turn + 180) % 360 - 180) <= _WIDEST_DEG / 2 for turn in (0, 180)
    ]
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
    if abs(resultant) < 0.6 or min(edges) < _LEAST_SHARPNESS:
        return None
    return float(axis), float(np.median(widths, axis=1).mean()), float(np.mean(deepest))
