"""DLIS, through dlisio."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from dlisio import common, dlis

from dipwise.data.formats import names
from dipwise.data.formats.contents import Curve, Samples, StoredImage, without_nulls
from dipwise.errors import DipwiseError, warn
from dipwise.log import MIN_COLUMNS

_DLISIO_ERRORS = (
    RuntimeError,
    ValueError,
    EOFError,
    OSError,
    IndexError,
    KeyError,
    TypeError,
    AttributeError,
    MemoryError,
)


@contextmanager
def _reporting_damage(path: Path) -> Iterator[None]:
    try:
        yield
    except _DLISIO_ERRORS as error:
        raise DipwiseError(
            f"{path} cannot be read as DLIS ({_problem(str(error))}). Copy or export it again."
        ) from error


def _problem(report: str) -> str:
    return next((line.removeprefix("Problem:").strip() for line in report.splitlines() if line), "")


@contextmanager
def dlis_images(path: Path) -> Iterator[list[StoredImage]]:
    """Yield the images of every logical file and frame, while the file is open."""
    damage: list[str] = []
    handler = common.ErrorHandler(
        critical=damage.append, major=lambda report: None, minor=lambda report: None
    )
    if not common.get_encodings():
        common.set_encodings(["latin1"])
    with _reporting_damage(path):
        physical_file = dlis.load(str(path), error_handler=handler)
    with physical_file:
        read = _frame_reader()
        with _reporting_damage(path):
            images = [
                StoredImage(
                    str(channel.name),
                    int(np.prod(channel.dimension)),
                    partial(_load, path, logical_file, frame, place, read),
                    str(channel.units or ""),
                    str(getattr(channel.long_name, "quantity", channel.long_name) or ""),
                )
                for logical_file in physical_file
                for frame in logical_file.frames
                for place, channel in enumerate(frame.channels)
                if channel is not None
                and np.prod(channel.dimension) == max(channel.dimension or [0]) >= MIN_COLUMNS
            ]
            if damage and not images:
                raise RuntimeError(damage[0])
        try:
            yield images
        finally:
            if damage:
                warn(
                    f"{path} is damaged ({_problem(damage[0])}). What precedes the damage was read."
                )


def _frame_reader() -> Callable[[Any], np.ndarray]:
    """A frame is slow to read, and all its channels come at once: keep the last two."""
    recent: list[tuple[Any, np.ndarray]] = []

    def read(frame: Any) -> np.ndarray:
        rows = next((rows for known, rows in recent if known is frame), None)
        if rows is None:
            rows = frame.curves(strict=False)
            recent[:] = [*recent[-1:], (frame, rows)]
        return rows

    return read


def _column(rows: np.ndarray, place: int) -> np.ndarray:
    """Return a channel by its place, since names repeat. dlisio puts the frame number first."""
    assert rows.dtype.names is not None
    return rows[rows.dtype.names[place + 1]]


def _depths(frame: Any, rows: np.ndarray) -> tuple[np.ndarray | None, str]:
    by_depth = (
        "DEPTH" in str(frame.index_type).upper() and "VERTICAL" not in str(frame.index_type).upper()
    )
    place = 0 if by_depth else names.first_of(names.DEPTH, [str(c.name) for c in frame.channels])
    if place is None:
        return None, ""
    return without_nulls(_column(rows, place), float).ravel(), str(
        frame.channels[place].units or ""
    )


def _load(
    path: Path, logical_file: Any, frame: Any, place: int, read: Callable[[Any], np.ndarray]
) -> Samples:
    with _reporting_damage(path):
        rows = read(frame)
        columns = int(np.prod(frame.channels[place].dimension))
        values = without_nulls(_column(rows, place).reshape(len(rows), columns))
        parameters = {
            names.key(str(p.name)): p for p in logical_file.parameters if np.size(p.values)
        }
        curves = _bit_sizes(parameters)
        # The image's own frame comes last, so that its curves win.
        for other in sorted(logical_file.frames, key=lambda candidate: candidate is frame):
            curves |= _hole_curves(other, (lambda _: rows) if other is frame else read)
        reference = next(
            (str(parameters[n].values.flat[0]) for n in names.REFERENCE if n in parameters), ""
        )
        well = next((str(o.well_name) for o in logical_file.origins if o.well_name), "")
        return Samples(values, *_depths(frame, rows), curves, reference, well)


def _bit_sizes(parameters: dict[str, Any]) -> dict[str, Curve]:
    # A parameter with several values is zoned by depth, and is no constant.
    return {
        name: Curve(without_nulls(p.values.ravel()[:1], float), str(p.attic["VALUES"].units))
        for name, p in parameters.items()
        if name in names.BIT_SIZE and p.values.dtype.kind in "fiu" and np.ptp(p.values) == 0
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
        names.key(channel.name): Curve(
            without_nulls(_column(rows, place), float), str(channel.units or ""), depth, depth_unit
        )
        for place, channel in wanted
        if depth is not None
    }
