"""What a reader reports of a file, before any choice or conversion is made."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from dipwise.data.tables.vocabulary import Meaning, meaning
from dipwise.support.files import PathLike

# Files use these for "no value", often without saying so.
_NULLS = (-999.25, -999.0, -9999.0, -9999.25, -99999.0)
_BLOCK = 1 << 16


@dataclass(frozen=True)
class Curve:
    """A value for each of its own depths; or a constant, which may have a top and a bottom."""

    name: str
    values: np.ndarray
    unit: str
    depth: np.ndarray | None = None
    depth_unit: str = ""
    description: str = ""
    is_constant: bool = False

    @classmethod
    def constant(
        cls,
        name: str,
        value: float,
        unit: str,
        description: str = "",
        zone: Sequence[float] = (),
        depth_unit: str = "",
    ) -> "Curve":
        depth = np.array(zone, float) if len(zone) == 2 else None
        values = without_nulls(np.full(1 if depth is None else 2, value), float)
        return cls(name, values, unit, depth, depth_unit, description, is_constant=True)

    @property
    def meaning(self) -> Meaning:
        return meaning(self.name, self.description)


@dataclass(frozen=True)
class Samples:
    """An image in its file's order and units, with the curves that describe its hole."""

    values: np.ndarray
    depth: np.ndarray | None = None
    depth_unit: str = ""
    curves: Sequence[Curve] = ()  # the image's own come first
    reference: str = ""
    well: str = ""
    colour: np.ndarray | None = None
    is_timed: bool = False  # whether its rows are even in time, and have no depths
    is_registered: bool = False  # whether its depths come from fiducial marks
    filled: np.ndarray | None = None


@dataclass(frozen=True)
class StoredImage:
    """An array in a file that has the shape of an image. It is read only when loaded."""

    name: str
    columns: int
    load: Callable[[], Samples]
    unit: str = ""
    description: str = ""
    aliases: tuple[str, ...] = ()
    is_timed: bool = False


@dataclass(frozen=True)
class PictureOptions:
    """The arguments of `read_log` that say how a picture is to be taken."""

    crop: str | Sequence[int] | None = None
    colour_map: str | None = None
    fiducials: PathLike | None = None
    depth_unit: str | None = None
    interval_m: tuple[float, float] = (-math.inf, math.inf)


def luminance(colour: np.ndarray) -> np.ndarray:
    """Return the brightness of red, green and blue on the last axis."""
    return colour @ np.array([0.299, 0.587, 0.114], np.float32)


def without_nulls(values: np.ndarray, dtype: type = np.float32) -> np.ndarray:
    """Return a floating-point copy with NaN for the usual null values."""
    with np.errstate(over="ignore", invalid="ignore"):
        values = np.array(values, dtype=dtype, order="C")
    mark_nulls(values)
    return values


def mark_nulls(values: np.ndarray) -> None:
    """Put NaN for the nulls of a contiguous array, a little at a time to spare memory."""
    flat = values.reshape(-1)
    for start in range(0, len(flat), _BLOCK):
        block = flat[start : start + _BLOCK]
        with np.errstate(invalid="ignore"):
            is_null = ~(np.abs(block) < 1e30)
            for null in _NULLS:
                is_null |= block == null
        np.copyto(block, np.nan, where=is_null)
