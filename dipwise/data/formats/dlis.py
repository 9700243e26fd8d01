"""DLIS, through dlisio."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from dlisio import dlis

from dipwise.data.formats import names
from dipwise.data.formats.contents import Curve, Samples, StoredImage, without_nulls
from dipwise.data.formats.damage import Damage
from dipwise.data.formats.dlis_probe import fatal_fault
from dipwise.errors import DipwiseError
from dipwise.limits import check_size
from dipwise.log import MIN_COLUMNS


@contextmanager
def dlis_images(path: Path) -> Iterator[list[StoredImage]]:
    """Yield the images of every logical file and frame, while the file is open."""
    damage = Damage(path, "DLIS")
    if fault := fatal_fault(path):
        raise damage.error(fault)
    with damage.reported():
        physical_file = dlis.load(str(path), error_handler=damage.handler)
    with physical_file:
        read = _frame_reader(path)
        with damage.reported():
            images = [
                StoredImage(
                    str(channel.name),
                    math.prod(channel.dimension),
                    partial(_load, damage, logical_file, frame, place, read),
                    str(channel.units or ""),
                    str(getattr(channel.long_name, "quantity", channel.long_name) or ""),
                    is_timed=_is_timed(frame),
                )
                for logical_file in physical_file
                for frame in logical_file.frames
                for place, channel in enumerate(frame.channels)
                if channel is not None
                and math.prod(channel.dimension) == max(channel.dimension or [0]) >= MIN_COLUMNS
            ]
        if damage.reports and not images:
            raise damage.error(damage.reports[0])
        try:
            yield images
        finally:
            damage.warn()


def _row_count(frame: Any) -> int:
    return len(frame.logicalfile.fdata_index.get(frame.fingerprint, ()))


def _frame_reader(path: Path) -> Callable[[Any], np.ndarray]:
    """A frame is slow to read, and all its channels come at once: keep the last two."""
    recent: list[tuple[Any, np.ndarray]] = []

    def read(frame: Any) -> np.ndarray:
        rows = next((rows for known, rows in recent if known is frame), None)
        if rows is None:
            claimed = _row_count(frame) * sum(math.prod(c.dimension) for c in frame.channels)
            if claimed > 2 * path.stat().st_size:
                raise ValueError(
                    f"frame {frame.name} claims {claimed:,} samples, more than the file can hold"
                )
            rows = frame.curves(strict=False)
            recent[:] = [*recent[-1:], (frame, rows)]
        return rows

    return read


def _column(rows: np.ndarray, place: int) -> np.ndarray:
    """Return a channel by its place, since names repeat. dlisio puts the frame number first."""
    assert rows.dtype.names is not None
    return rows[rows.dtype.names[place + 1]]


def _depth_place(frame: Any) -> int | None:
    index = str(frame.index_type).upper()
    if "DEPTH" in index and "VERTICAL" not in index:
        return 0
    return names.first_of(names.DEPTH, [str(getattr(c, "name", "")) for c in frame.channels])


def _is_timed(frame: Any) -> bool:
    return "TIME" in str(frame.index_type).upper() and _depth_place(frame) is None


def _depths(frame: Any, rows: np.ndarray) -> tuple[np.ndarray | None, str]:
    place = _depth_place(frame)
    if place is None:
        return None, ""
    return without_nulls(_column(rows, place), float).ravel(), str(
        frame.channels[place].units or ""
    )


def _load(
    damage: Damage, logical_file: Any, frame: Any, place: int, read: Callable[[Any], np.ndarray]
) -> Samples:
    with damage.reported():
        columns = math.prod(frame.channels[place].dimension)
        check_size(damage.path, _row_count(frame), columns)
        if "VERTICAL" in str(frame.index_type).upper() and _depth_place(frame) is None:
            raise DipwiseError(
                f"{damage.path} is indexed by vertical depth, and dips need measured depth. "
                "Export it against MD."
            )
        rows = read(frame)
        values = without_nulls(_column(rows, place).reshape(len(rows), columns))
        parameters = {
            names.key(str(p.name)): p for p in logical_file.parameters if np.size(p.values)
        }
        curves = _constants(parameters)
        # The image's own frame comes last, so that its curves win.
        for other in sorted(logical_file.frames, key=lambda candidate: candidate is frame):
            curves |= _hole_curves(other, (lambda _: rows) if other is frame else read)
        reference = next(
            (str(parameters[n].values.flat[0]) for n in names.REFERENCE if n in parameters), ""
        )
        well = next((str(o.well_name) for o in logical_file.origins if o.well_name), "")
        depth, unit = _depths(frame, rows)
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


def _hole_curves(frame: Any, read: Callable[[Any], np.ndarray]) -> dict[str, Curve]:
    wanted = [
        (place, channel)
        for place, channel in enumerate(frame.channels)
        if channel is not None
        and names.key(str(channel.name)) in names.HOLE_CURVES
        and channel.dimension == [1]
    ]
    if not wanted:
        return {}
    rows = read(frame)
    depth, depth_unit = _depths(frame, rows)
    return {
        names.key(str(channel.name)): Curve(
            without_nulls(_column(rows, place), float), str(channel.units or ""), depth, depth_unit
        )
        for place, channel in wanted
        if depth is not None
    }
