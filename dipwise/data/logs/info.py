"""What a file holds, for `dipwise info`."""

from typing import Any

import numpy as np

from dipwise.data.hole.curve_names import CurveNames
from dipwise.data.hole.curves import HoleCurves, stated_reference
from dipwise.data.logs.axes import strays
from dipwise.data.logs.channel_choice import best_images, unfit_reason
from dipwise.data.logs.contents import PictureOptions, Samples, StoredImage
from dipwise.data.logs.formats import open_images
from dipwise.data.logs.log import ImageLog
from dipwise.data.logs.read import read_log
from dipwise.support.files import PathLike
from dipwise.support.limits import MAX_COLUMNS
from dipwise.support.units import metres_per

_FOR_PICTURES = ("crop", "colour_map", "fiducials", "depth_unit")


def info(path: PathLike, **options: Any) -> dict[str, Any]:
    """Describe every image in a file, as plain values that JSON can hold.

    `default_channel` names the image that `read_log` takes unasked; it is None where there is
    no image or no clear choice. Whatever the file does not state is None. Given any of
    `read_log`'s options, `as_read` says what they make of the log.

    Args:
        path: The file of a log.
        **options: Those of `read_log`.
    """
    as_read = _describe_log(read_log(path, **options)) if set(options) - {"depth_unit"} else None
    picture = PictureOptions(**{name: options[name] for name in _FOR_PICTURES if name in options})
    names = CurveNames.stated(options.get("curves"))
    with open_images(path, picture, names) as (form, images):
        best = best_images(images)
        return {
            "file": str(path),
            "format": form,
            "default_channel": best[0].name if len(best) == 1 else None,
            "images": [_describe(image, options.get("depth_unit"), names) for image in images],
            "as_read": as_read,
        }


def _describe(image: StoredImage, depth_unit: str | None, names: CurveNames) -> dict[str, Any]:
    samples = image.load() if image.columns <= MAX_COLUMNS else Samples(np.empty((0, 0)))
    unit = "m" if samples.is_registered else depth_unit or samples.depth_unit
    depth = (
        np.empty(0)
        if samples.depth is None
        else np.unique(samples.depth[np.isfinite(samples.depth)])
    )
    depth = depth[~strays(depth)] if len(depth) > 1 else depth
    scale = metres_per(unit)
    # A curve that the user names need not stand beside every image.
    there = {
        role: name
        for role, name in names.named.items()
        if any(names.is_named(role, c.name) for c in samples.curves)
    }
    curves = HoleCurves(samples.curves, depth * (scale or np.nan), depth_unit, CurveNames(there))
    measured = np.isfinite(samples.values) & (True if samples.filled is None else ~samples.filled)
    facts: dict[str, Any] = {
        "channel": image.name,
        "description": image.description,
        "unit": image.unit,
        "not_an_image_because": unfit_reason(image) or None,
        "well": samples.well or None,
        "rows": len(samples.values),
        "columns": image.columns,
        "coverage": float(measured.mean()) if samples.values.size else 0.0,
        "is_filled": samples.filled is not None,
        "indexed_by_time": samples.is_timed,
        "depth_unit": unit or None,
        "depths_as_stored": [float(depth[0]), float(depth[-1])] if len(depth) else None,
        "top_m": None,
        "bottom_m": None,
        "step_m": None,
        "diameter_m": None,
        "diameter_curves": curves.diameter_names,
        "attitude_curves": curves.attitude_names,
        "reference": stated_reference(samples.reference),
    }
    if scale and len(depth) >= 2:
        facts |= _geometry(depth * scale, curves.diameter())
    return facts


def _geometry(
    depth_m: np.ndarray, diameter_m: float | np.ndarray | None
) -> dict[str, float | None]:
    return {
        "top_m": round(float(depth_m[0]), 6),
        "bottom_m": round(float(depth_m[-1]), 6),
        "step_m": round(float(np.median(np.diff(depth_m))), 7),
        "diameter_m": None if diameter_m is None else round(float(np.median(diameter_m)), 6),
    }


def _describe_log(log: ImageLog) -> dict[str, Any]:
    """Describe a log as it was read, with the user's options applied."""
    attitude = {
        name: None if curve is None else round(float(np.ravel(curve)[np.size(curve) // 2]), 3)
        for name, curve in (
            ("hole_deviation_deg", log.hole_deviation_deg),
            ("hole_azimuth_deg", log.hole_azimuth_deg),
        )
    }
    rows, columns = log.values.shape
    shape = {"channel": log.channel, "rows": rows, "columns": columns, "reference": log.reference}
    return shape | _geometry(log.depth_m, log.diameter_m) | attitude
