"""DLIS, through dlisio."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from dipwise.data.logs.contents import Curve, Samples, StoredImage, without_nulls
from dipwise.data.logs.damage import Damage
from dipwise.data.logs.dlis.frames import Frames, opened
from dipwise.data.logs.log import MIN_COLUMNS
from dipwise.data.tables import names
from dipwise.support.limits import check_size


@contextmanager
def dlis_images(path: Path) -> Iterator[list[StoredImage]]:
    """Yield the images of every logical file and frame, while the file is open."""
    damage = Damage(path, "DLIS")
    with opened(damage) as (logical_files, frames):
        with damage.reported():
            images = [
                StoredImage(
                    str(channel.name),
                    math.prod(channel.dimension),
                    partial(_load, damage, logical_file, frame, place, frames),
                    str(channel.units or ""),
                    str(getattr(channel.long_name, "quantity", channel.long_name) or ""),
                    is_timed=_is_timed(frame),
                )
                for logical_file in logical_files
                for frame in logical_file.frames
                for place, channel in enumerate(frame.channels)
                if channel is not None
                and math.prod(channel.dimension) == max(channel.dimension or [0]) >= MIN_COLUMNS
            ]
        with damage.while_reading(images):
            yield images


def _is_vertical(frame: Any) -> bool:
    """Whether a frame's index is a vertical depth, by its type or by its channel's name."""
    index, name = str(frame.index_type).upper(), str(getattr(frame.channels[0], "name", ""))
    return "VERTICAL" in index or ("DEPTH" in index and names.is_vertical_depth(name))


def _depth_place(frame: Any) -> int | None:
    if "DEPTH" in str(frame.index_type).upper() and not _is_vertical(frame):
        return 0
    return names.first_of(names.DEPTH, [str(getattr(c, "name", "")) for c in frame.channels])


def _is_timed(frame: Any) -> bool:
    return "TIME" in str(frame.index_type).upper() and _depth_place(frame) is None


def _depths(frame: Any, frames: Frames) -> tuple[np.ndarray | None, str]:
    place = _depth_place(frame)
    if place is None:
        return None, ""
    return frames.channel(frame, place, float).ravel(), str(frame.channels[place].units or "")


def _load(damage: Damage, logical_file: Any, frame: Any, place: int, frames: Frames) -> Samples:
    with damage.reported():
        columns = math.prod(frame.channels[place].dimension)
        check_size(damage.path, frames.count(frame), columns)
        if _is_vertical(frame) and _depth_place(frame) is None:
            raise names.not_measured_depth(damage.path, "vertical depth")
        values = frames.channel(frame, place, np.float32)
        depth, unit = _depths(frame, frames)
        stated = [] if damage.corrupt_sets & {"PARAMETER", "ZONE"} else logical_file.parameters
        parameters = {names.key(str(p.name)): p for p in stated if np.size(p.values)}
        curves = _constants(parameters)
        own = _hole_curves(frame, frames)
        for other in logical_file.frames:
            curves |= {} if other is frame else _hole_curves(other, frames)
        curves |= own
        reference = next(
            (str(parameters[n].values.flat[0]) for n in names.REFERENCE if n in parameters), ""
        )
        origins = [] if "ORIGIN" in damage.corrupt_sets else logical_file.origins
        well = next((str(o.well_name) for o in origins if o.well_name), "")
        if depth is not None and len(depth) != len(values):
            raise ValueError("its depth channel has several values a row")
        return damage.noting(
            Samples(values, depth, unit, curves, reference, well, is_timed=_is_timed(frame))
        )


def _constants(parameters: dict[str, Any]) -> dict[str, Curve]:
    # A parameter with several values is zoned by depth, and is no constant.
    return {
        name: Curve(without_nulls(p.values.ravel()[:1], float), str(p.attic["VALUES"].units))
        for name, p in parameters.items()
        if name in names.HEADER_CONSTANTS and p.values.dtype.kind in "fiu" and np.ptp(p.values) == 0
    }


def _hole_curves(frame: Any, frames: Frames) -> dict[str, Curve]:
    wanted = [
        (place, channel)
        for place, channel in enumerate(frame.channels)
        if channel is not None
        and names.key(str(channel.name)) in names.HOLE_CURVES
        and channel.dimension == [1]
    ]
    if not wanted:
        return {}
    depth, depth_unit = _depths(frame, frames)
    return {
        names.key(str(channel.name)): Curve(
            frames.channel(frame, place, float)[:, 0], str(channel.units or ""), depth, depth_unit
        )
        for place, channel in wanted
        if depth is not None
    }
