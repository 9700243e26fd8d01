"""From a file and the user's description of it to an ImageLog."""

import math
import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from dipwise.data.hole.curve_names import CurveNames
from dipwise.data.hole.curves import HoleCurves, stated_reference
from dipwise.data.hole.trajectory import StatedCourse
from dipwise.data.logs.axes import clockwise, rows_by_depth
from dipwise.data.logs.channel_choice import choose
from dipwise.data.logs.contents import PictureOptions
from dipwise.data.logs.formats import open_images
from dipwise.data.logs.log import MIN_COLUMNS, ImageLog
from dipwise.geometry.planes import Reference
from dipwise.support.errors import DipwiseError, OptionError, warn, wrong_type
from dipwise.support.files import PathLike
from dipwise.support.units import Length, to_metres, unit_of

LogLike = ImageLog | PathLike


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
    survey_columns: str | None = None,
    curves: str | None = None,
    hole_deviation: float | None = None,
    hole_azimuth: float | None = None,
    declination: float = 0.0,
    mirror: bool = False,
    first_azimuth: float = 0.0,
    crop: str | Sequence[int] | None = None,
    colour_map: str | None = None,
    fiducials: PathLike | None = None,
) -> ImageLog:
    """Read an image log from DLIS, LIS, LAS, a wide or long table, a picture or a .npy array.

    Lengths are metres as numbers, or text with a unit such as "8.5in". Angles are degrees.
    What is given here replaces what the file says.

    Args:
        path: The file of the log. Its format is told from its content.
        channel: Which image, where the file has several. `info` lists them.
        diameter: Of the hole. Otherwise the file's caliper, and failing that its bit size.
        top: For a picture or an array, the depth of its upper edge. For a log with depths of its
            own, where the interval to read begins.
        bottom: The lower edge, or where the interval ends.
        depth_unit: The unit of the file's depths, where it states none.
        reference: What the image's first column starts at: "north" or "high-side".
        survey: A table of measured depth, deviation and azimuth.
        survey_unit: The unit of the survey's depths, where it states none.
        survey_columns: Which of the survey's columns and rows to read: depth, deviation and
            azimuth, as in "azimuth=AZIM_GN"; and COLUMN=VALUE, as in "Hole=A".
        curves: Which of the log's curves to read: depth, deviation, azimuth and diameter, as in
            "deviation=ANG1,azimuth=ANG2".
        hole_deviation: From vertical, for a straight hole.
        hole_azimuth: The direction in which a straight hole heads.
        declination: Added to true azimuths, east positive. The file's own is never applied.
        mirror: The image runs anticlockwise, as the outside of a core does.
        first_azimuth: The azimuth of the image's left edge, where that is not the reference.
        crop: What to cut from a picture: the margins at its "sides" (the default), "all" margins,
            "none", or pixel counts (left, top, right, bottom). `top` and `bottom` are the edges of
            what is left.
        colour_map: The map that a picture was coloured with, by its name in matplotlib; "none" for
            true colour; or "auto", the default.
        fiducials: For a scanned or photographed print, a table of marks: x, y, azimuth and depth.
    """
    given = {
        name: value for name, value in locals().items() if name != "path" and value is not None
    }
    diameter_m = None if diameter is None else to_metres(diameter, "--diameter")
    top_m = -math.inf if top is None else to_metres(top, "--top")
    bottom_m = math.inf if bottom is None else to_metres(bottom, "--bottom")
    if top_m >= bottom_m:
        raise OptionError(f"--top ({top_m:g} m) must be shallower than --bottom ({bottom_m:g} m).")
    if not math.isfinite(first_azimuth):
        raise OptionError("--first-azimuth must be a finite number of degrees.")
    if fiducials is not None and (mirror or first_azimuth):
        raise OptionError(
            "The marks of --fiducials give the azimuths. Leave out --mirror and --first-azimuth."
        )
    course = StatedCourse(
        survey, survey_unit, hole_deviation, hole_azimuth, declination, survey_columns
    )
    picture = PictureOptions(crop, colour_map, fiducials, depth_unit, (top_m, bottom_m))

    curve_names = CurveNames.stated(curves)
    with open_images(path, picture, curve_names) as (_, images):
        image = choose(path, images, channel)
        samples = image.load()
    if len(samples.values) < 2 or image.columns < MIN_COLUMNS:
        raise DipwiseError(
            f"The image in {path} has {len(samples.values)} rows and {image.columns} columns, "
            "too few to show a trace. The file may be cut short: export it again."
        )
    rows, depth_m = rows_by_depth(path, samples, depth_unit, top_m, bottom_m)
    values, colour = samples.values[rows], samples.colour
    log_unit = unit_of(bottom) if samples.depth is None else depth_unit or samples.depth_unit
    _note_foreign_columns(path, values)
    if samples.reference and reference is None and not stated_reference(samples.reference):
        warn(f"{path} gives its reference as {samples.reference!r}, which was not understood.")
    if "MAG" in samples.reference.upper().replace("IMAG", "") and not declination:
        warn(f"{path} is oriented to magnetic north. For true azimuths, give --declination.")
    log = ImageLog(
        clockwise(values, mirror, first_azimuth),
        depth_m,
        reference=reference or stated_reference(samples.reference),
        declination_deg=declination,
        unit=image.unit,
        channel=image.name,
        well=samples.well,
        source=str(path),
        colour=None if colour is None else clockwise(colour[rows], mirror, first_azimuth),
        filled=None
        if samples.filled is None
        else clockwise(samples.filled[rows], mirror, first_azimuth),
        provenance={
            "file": str(path),
            "bytes": Path(path).stat().st_size,
            "depth_unit": log_unit,
            "logged_m": [round(float(depth), 4) for depth in depth_m[[0, -1]]],
            "options": {
                name: value
                for name, value in given.items()
                if value or name.startswith(("hole", "top"))
            },
        },
    ).between(top_m, bottom_m)

    hole = HoleCurves(samples.curves, log.depth_m, depth_unit, curve_names)
    log = replace(log, diameter_m=hole.diameter() if diameter_m is None else diameter_m)
    is_stated = survey is not None or None not in (hole_deviation, hole_azimuth)
    own = (None, None) if is_stated else hole.attitude(declination)
    return replace(log, **course.fields(log.depth_m, log_unit, own))


def as_log(log: LogLike, name: str = "log") -> ImageLog:
    """Return the log that a public function was given, read from its file if need be."""
    if isinstance(log, ImageLog):
        return log
    if isinstance(log, str | os.PathLike):
        return read_log(log)
    mend = (
        "Give the array its depths with dipwise.ImageLog(values, depth_m, diameter_m)."
        if isinstance(log, np.ndarray)
        else "Give its `log`."
        if hasattr(log, "truth") and hasattr(log, "log")
        else "Check the order of the arguments."
    )
    raise wrong_type(name, log, "an ImageLog or the path of a log", mend)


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
