"""From a file and the user's description of it to an ImageLog."""

import math
from dataclasses import replace

import numpy as np

from dipwise.data.choosing import choose
from dipwise.data.formats.contents import Samples
from dipwise.data.formats.surveys import read_survey
from dipwise.data.hole_curves import HoleCurves, stated_reference, warn_beyond
from dipwise.data.opening import open_images
from dipwise.errors import DipwiseError, OptionError, warn
from dipwise.files import PathLike
from dipwise.log import MIN_COLUMNS, ImageLog, Reference
from dipwise.units import Length, metres_per, to_metres, unit_of


def read_log(
    path: PathLike,
    *,
    channel: str | None = None,
    diameter: Length | None = None,
    top: Length | None = None,
    bottom: Length | None = None,
    depth_unit: str | None = None,
    reference: Reference | None = None,
    survey: PathLike | None = None,
    survey_unit: str | None = None,
    hole_deviation: float | None = None,
    hole_azimuth: float | None = None,
    declination: float = 0.0,
) -> ImageLog:
    """Read an image log from DLIS, LAS, a wide or long CSV, a picture or a .npy array.

    Lengths are metres as numbers, or text with a unit such as "8.5in". Angles are degrees.
    What is given here replaces what the file says.

    Args:
        channel: Which image, where the file has several. `info` lists them.
        diameter: Of the hole. Otherwise the file's caliper, and failing that its bit size.
        top: For a picture or an array, the depth of its upper edge. For a log with depths of
            its own, where the interval to read begins.
        bottom: The lower edge, or where the interval ends.
        depth_unit: The unit of the file's depths, where it states none.
        reference: What the image's first column starts at: "north" or "high-side".
        survey: A table of measured depth, deviation and azimuth.
        survey_unit: The unit of the survey's depths, where it states none.
        hole_deviation: From vertical, for a straight hole.
        hole_azimuth: The direction in which a straight hole heads.
        declination: Added to true azimuths, east positive. The file's own is never applied.
    """
    diameter_m = None if diameter is None else to_metres(diameter, "--diameter")
    top_m = -math.inf if top is None else to_metres(top, "--top")
    bottom_m = math.inf if bottom is None else to_metres(bottom, "--bottom")
    if top_m >= bottom_m:
        raise OptionError(f"--top ({top_m:g} m) must be shallower than --bottom ({bottom_m:g} m).")
    if survey is not None and (hole_deviation, hole_azimuth) != (None, None):
        raise OptionError("Give --survey, or --hole-deviation and --hole-azimuth, but not both.")
    if not math.isfinite((hole_deviation or 0) + (hole_azimuth or 0)):
        raise OptionError("--hole-deviation and --hole-azimuth must be finite numbers of degrees.")

    with open_images(path) as (_, images):
        image = choose(path, images, channel)
        samples = image.load()
    if len(samples.values) < 2 or image.columns < MIN_COLUMNS:
        raise DipwiseError(
            f"The image in {path} has {len(samples.values)} rows and {image.columns} columns, "
            "too few to show a trace. The file may be cut short: export it again."
        )
    values, depth_m = _with_depths(path, samples, depth_unit, top_m, bottom_m)
    _note_foreign_columns(path, values)
    if samples.reference and reference is None and not stated_reference(samples.reference):
        warn(f"{path} gives its reference as {samples.reference!r}, which was not understood.")
    if "MAG" in samples.reference.upper() and not declination:
        warn(f"{path} is oriented to magnetic north. For true azimuths, give --declination.")
    log = ImageLog(
        values,
        depth_m,
        reference=reference or stated_reference(samples.reference),
        declination_deg=declination,
        unit=image.unit,
        channel=image.name,
        well=samples.well,
        source=str(path),
        colour=samples.colour,
    ).between(top_m, bottom_m)

    curves = HoleCurves(samples.curves, depth_unit)
    log = replace(
        log, diameter_m=curves.diameter(log.depth_m) if diameter_m is None else diameter_m
    )
    if survey is None:
        return _with_attitude(log, curves, hole_deviation, hole_azimuth)
    log_unit = unit_of(bottom) if samples.depth is None else depth_unit or samples.depth_unit
    stations = read_survey(survey, survey_unit, log_unit)
    warn_beyond(stations.depth_m, log.depth_m, "The survey")
    deviation, azimuth = stations.at(log.depth_m)
    return replace(log, hole_deviation_deg=deviation, hole_azimuth_deg=azimuth)


def _with_depths(
    path: PathLike, samples: Samples, depth_unit: str | None, top_m: float, bottom_m: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return the rows, and their depths in metres, in order of depth."""
    if samples.depth is None:
        if math.isinf(top_m) or math.isinf(bottom_m):
            raise OptionError(
                f"{path} has no depth scale. Give the depths of its upper and lower edges, "
                "such as --top 33m --bottom 36m."
            )
        rows = len(samples.values)
        return samples.values, top_m + (np.arange(rows) + 0.5) * (bottom_m - top_m) / rows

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
    steps = np.diff(depth)
    if (steps > 0).all():
        return samples.values, depth
    if (steps < 0).all():
        return samples.values[::-1], depth[::-1]
    ordered, rows_kept = np.unique(depth, return_index=True)
    rows_kept = rows_kept[np.isfinite(ordered)]
    if len(rows_kept) < max(2, len(depth) / 4):
        raise DipwiseError(
            f"{path} has only {len(rows_kept)} different depths for {len(depth)} rows. "
            "Export it again with more decimals in the depth."
        )
    left_out = len(depth) - len(rows_kept)
    if left_out:
        warn(f"{path}: left out {left_out} rows whose depth is missing or repeated.")
    if (steps > 0).any() and (steps < 0).any():
        warn(
            f"{path}: the rows are not in order of depth, and were sorted. If the file holds two "
            "passes over one interval, they are now mixed: save each by itself."
        )
    return samples.values[rows_kept], depth[rows_kept]


def _note_foreign_columns(path: PathLike, values: np.ndarray) -> None:
    """Warn of a depth or a constant curve that sits, unlabelled, beside the sectors."""
    change = np.diff(values[:2000], axis=0)
    steady = np.where(
        len(change) > 50, (change >= 0).all(axis=0) | (change <= 0).all(axis=0), False
    )
    at_the_sides = np.logical_and.accumulate(steady) | np.logical_and.accumulate(steady[::-1])[::-1]
    if 0 < at_the_sides.sum() == steady.sum() <= 4 and steady.mean() < 0.3:
        warn(
            f"{path}: column {', '.join(map(str, np.flatnonzero(steady) + 1))} of the image is "
            "constant or only rises "
            "or falls, and is counted as wall. If it is a depth, a curve or a border, remove it."
        )


def _with_attitude(
    log: ImageLog, curves: HoleCurves, deviation: float | None, azimuth: float | None
) -> ImageLog:
    own = curves.attitude(log.depth_m) if None in (deviation, azimuth) else (None, None)
    log = replace(
        log,
        hole_deviation_deg=own[0] if deviation is None else deviation,
        hole_azimuth_deg=own[1] if azimuth is None else azimuth,
    )
    if deviation and deviation % 180 and log.hole_azimuth_deg is None:
        raise OptionError("A deviated hole needs its direction too. Give --hole-azimuth.")
    if azimuth is not None and log.hole_deviation_deg is None:
        raise OptionError("--hole-azimuth means nothing alone. Give --hole-deviation too.")
    return log
