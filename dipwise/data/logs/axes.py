"""Putting a file's rows in order of depth, and its columns clockwise from the reference."""

import math

import numpy as np

from dipwise.data.logs.contents import Samples
from dipwise.support.errors import DipwiseError, OptionError, counted, warn
from dipwise.support.files import PathLike
from dipwise.support.units import metres_per

_MAX_STRAY_ROWS, _STRAY_STEPS = 3, 1000


def rows_by_depth(
    path: PathLike, samples: Samples, depth_unit: str | None, top_m: float, bottom_m: float
) -> tuple[slice | np.ndarray, np.ndarray]:
    """Return which rows to take, and their depths in metres."""
    if samples.depth is None:
        return slice(None), _even_depths(path, samples, top_m, bottom_m)
    if samples.is_registered:
        return slice(None), samples.depth
    scale = metres_per(depth_unit or samples.depth_unit)
    if scale is None:
        unit = depth_unit or samples.depth_unit
        cause = f"{unit!r} is not a unit of depth" if unit else "it states no unit for its depths"
        raise OptionError(f"Cannot read {path}: {cause}. Give --depth-unit m or --depth-unit ft.")
    if metres_per(samples.depth_unit) not in (None, scale):
        warn(f"{path} gives its depths in {samples.depth_unit}, but they are read as {depth_unit}.")
    depth = samples.depth * scale
    if not (depth >= 0).any():
        warn(
            f"All depths in {path} are negative. If they are elevations, negate them, or every "
            "azimuth is reversed."
        )
    ordered, rows = np.unique(depth, return_index=True)
    rows = rows[np.isfinite(ordered)]
    if len(rows) < max(2, len(depth) / 4):
        raise DipwiseError(
            f"{path} has only {len(rows)} different depths for {len(depth)} rows. "
            "Export it again with more decimals in the depth."
        )
    if len(rows) < len(depth):
        warn(
            f"{path}: left out {counted(len(depth) - len(rows), 'row')} whose depth is "
            "missing or repeated."
        )
    if (stray := strays(depth[rows])).any():
        warn(
            f"{path}: left out {counted(stray.sum(), 'row')} whose depth is far from all others, "
            f"such as {depth[rows][stray][0]:g} m."
        )
        rows = rows[~stray]
    steps = np.diff(rows)
    if (steps > 0).any() and (steps < 0).any():
        warn(
            f"{path}: the rows are not in order of depth, and were sorted. If the file holds two "
            "passes over one interval, they are now mixed: save each by itself."
        )
    # A slice spares a copy of the image.
    is_whole = len(rows) == len(depth) and np.ptp(steps) == 0
    return slice(None, None, int(steps[0])) if is_whole else rows, depth[rows]


def strays(depth: np.ndarray) -> np.ndarray:
    """Return which of some rising depths stand alone, or nearly so, far from the rest."""
    steps = np.diff(depth)
    group = np.append(0, np.cumsum(steps > _STRAY_STEPS * np.median(steps)))
    sizes = np.bincount(group)
    return (sizes[group] <= _MAX_STRAY_ROWS) & (sizes.max() > 2 * _MAX_STRAY_ROWS)


def _even_depths(path: PathLike, samples: Samples, top_m: float, bottom_m: float) -> np.ndarray:
    if math.isinf(top_m) or math.isinf(bottom_m):
        if samples.is_timed:
            raise OptionError(
                f"The image in {path} is indexed by time, and has no depths. Export it against "
                "depth; or, if the tool moved down steadily, give --top and --bottom."
            )
        raise OptionError(
            f"{path} has no depth scale. Give the depths of its upper and lower edges, "
            "such as --top 33m --bottom 36m."
        )
    if samples.is_timed:
        warn(
            f"The image in {path} is indexed by time. Its dips hold only if the tool moved down "
            "steadily."
        )
    rows = len(samples.values)
    return top_m + (np.arange(rows) + 0.5) * (bottom_m - top_m) / rows


def clockwise(image: np.ndarray, mirror: bool, first_azimuth_deg: float) -> np.ndarray:
    """Return an image whose left edge was at that azimuth, with its left edge at 0."""
    image = image[:, ::-1] if mirror else image
    whole, share = divmod(round(first_azimuth_deg / 360 * image.shape[1], 3), 1)
    if not share:
        return np.roll(image, int(whole), axis=1) if whole else image
    near, far = (
        np.roll(image, int(whole) + more, axis=1) for more in ((0, 1) if share <= 0.5 else (1, 0))
    )
    blend = near + np.float32(min(share, 1 - share)) * (far.astype(np.float32) - near)
    return np.where(np.isnan(blend), near, blend).astype(image.dtype)
