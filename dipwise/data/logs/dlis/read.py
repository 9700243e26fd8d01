"""DLIS, through dlisio."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from dipwise.data.hole.curve_names import CurveNames
from dipwise.data.logs.contents import Curve, Samples, StoredImage
from dipwise.data.logs.damage import Damage
from dipwise.data.logs.dlis.frames import Frames, opened
from dipwise.data.logs.dlis.links import broken_link
from dipwise.data.logs.log import MIN_COLUMNS
from dipwise.data.tables import names
from dipwise.data.tables.vocabulary import DEVIATION, LOG_DEPTH, REFERENCE, meaning
from dipwise.support.errors import OptionError, warn
from dipwise.support.limits import check_size


@contextmanager
def dlis_images(path: Path, wanted: CurveNames) -> Iterator[list[StoredImage]]:
    """Yield the images of every logical file and frame, while the file is open."""
    damage = Damage(path, "DLIS")
    with opened(damage) as (logical_files, frames):
        with damage.reported():
            images = [
                StoredImage(
                    str(channel.name),
                    math.prod(channel.dimension),
                    partial(_load, damage, logical_files, frame, place, frames, wanted),
                    str(channel.units or ""),
                    _description(channel),
                    is_timed=_is_timed(frame, wanted),
                )
                for logical_file in logical_files
                for frame in logical_file.frames
                for place, channel in enumerate(frame.channels)
                if channel is not None
                and math.prod(channel.dimension) == max(channel.dimension or [0]) >= MIN_COLUMNS
            ]
        with damage.while_reading(images):
            yield images


def _description(channel: Any) -> str:
    return str(getattr(channel.long_name, "quantity", channel.long_name) or "")


def _names(frame: Any) -> list[str]:
    return [str(getattr(channel, "name", "")) for channel in frame.channels]


def _is_vertical(frame: Any) -> bool:
    """Whether a frame's index is a vertical depth, by its type or by its channel's name."""
    index = str(frame.index_type).upper()
    return "VERTICAL" in index or ("DEPTH" in index and meaning(_names(frame)[0]).is_vertical_depth)


def _depth_place(frame: Any, wanted: CurveNames) -> int | None:
    for place, name in enumerate(_names(frame)):
        if wanted.is_named("depth", name):
            return place
    if "DEPTH" in str(frame.index_type).upper() and not _is_vertical(frame):
        return 0
    return LOG_DEPTH.best([meaning(name) for name in _names(frame)])


def _is_timed(frame: Any, wanted: CurveNames) -> bool:
    return "TIME" in str(frame.index_type).upper() and _depth_place(frame, wanted) is None


def _depths(frame: Any, frames: Frames, wanted: CurveNames) -> tuple[np.ndarray | None, str]:
    place = _depth_place(frame, wanted)
    if place is None:
        return None, ""
    return frames.channel(frame, place, float).ravel(), str(frame.channels[place].units or "")


def _well(damage: Damage, logical_file: Any) -> str:
    origins = [] if "ORIGIN" in damage.corrupt_sets else logical_file.origins
    return next((str(origin.well_name) for origin in origins if origin.well_name), "")


def _load(
    damage: Damage, files: list[Any], frame: Any, place: int, frames: Frames, wanted: CurveNames
) -> Samples:
    with damage.reported():
        logical_file = frame.logicalfile
        if fault := broken_link(logical_file, frame):
            raise damage.error(fault)
        if "depth" in wanted.named and not any(wanted.is_named("depth", n) for n in _names(frame)):
            raise OptionError(f"The image's frame has no {wanted.named['depth']}. Check --curves.")
        columns = math.prod(frame.channels[place].dimension)
        check_size(damage.path, frames.count(frame), columns)
        if _is_vertical(frame) and _depth_place(frame, wanted) is None:
            raise names.not_measured_depth(damage.path, "vertical depth")
        values = frames.channel(frame, place, np.float32)
        depth, unit = _depths(frame, frames, wanted)
        if depth is not None and len(depth) != len(values):
            raise ValueError("its depth channel has several values a row")
        stated = [] if damage.corrupt_sets & {"PARAMETER", "ZONE"} else logical_file.parameters
        stated = [parameter for parameter in stated if np.size(parameter.values)]
        well = _well(damage, logical_file)
        beside = [frame, *(other for other in logical_file.frames if other is not frame)]
        curves = [curve for other in beside for curve in _hole_curves(other, frames, wanted)]
        if well and not any(DEVIATION.fits(curve.meaning) for curve in curves):
            # The inclinometer's run may be in another logical file of the same well.
            curves += [
                curve
                for other in files
                if other is not logical_file and _well(damage, other) == well
                for its_frame in other.frames
                if any(DEVIATION.fits(meaning(name)) for name in _names(its_frame))
                for curve in _hole_curves(its_frame, frames, wanted)
                if curve.meaning.quantity in ("deviation", "azimuth")
            ]
        for parameter in stated:
            if wanted.wants_constant(str(parameter.name), _description(parameter)):
                curves += _constants(parameter)
        found = REFERENCE.best([meaning(str(parameter.name)) for parameter in stated])
        reference = "" if found is None else str(stated[found].values.flat[0])
        return damage.noting(
            Samples(values, depth, unit, curves, reference, well, is_timed=_is_timed(frame, wanted))
        )


def _constants(parameter: Any) -> list[Curve]:
    """A parameter with several values has one for each zone of depth."""
    if parameter.values.dtype.kind not in "fiu":
        return []
    name, unit = str(parameter.name), str(parameter.attic["VALUES"].units)
    values, about = parameter.values.ravel(), _description(parameter)
    if np.ptp(values) == 0:
        return [Curve.constant(name, values[0], unit, about)]
    return [
        Curve.constant(
            name, value, unit, about, (zone.minimum, zone.maximum), str(zone.attic["MINIMUM"].units)
        )
        for value, zone in zip(values, parameter.zones, strict=False)
        if getattr(zone, "domain", "") == "BOREHOLE-DEPTH"
        and None not in (zone.minimum, zone.maximum)
    ]


def _hole_curves(frame: Any, frames: Frames, wanted: CurveNames) -> list[Curve]:
    found = [
        (place, str(channel.name), str(channel.units or ""), _description(channel))
        for place, channel in enumerate(frame.channels)
        if channel is not None and channel.dimension == [1]
    ]
    if not (found := [channel for channel in found if wanted.wants(*channel[1:])]):
        return []
    if fault := broken_link(frame.logicalfile, frame):
        warn(f"{', '.join(channel[1] for channel in found)} cannot be read: {fault}.")
        return []
    depth, depth_unit = _depths(frame, frames, wanted)
    return [
        Curve(name, frames.channel(frame, place, float)[:, 0], unit, depth, depth_unit, about)
        for place, name, unit, about in found
        if depth is not None
    ]
