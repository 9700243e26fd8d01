"""The image log: an unrolled picture of the borehole wall, and what is known of the hole."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from dipwise.data.logs.display import curve_range, middle_piece
from dipwise.geometry.planes import REFERENCES, Reference
from dipwise.support import markup
from dipwise.support.errors import OptionError

MIN_COLUMNS = 4
_CURVES = ("diameter_m", "hole_deviation_deg", "hole_azimuth_deg")


@dataclass(frozen=True, eq=False, repr=False)
class ImageLog:
    """An unrolled image of the borehole wall.

    `read_log` makes one from a file. A function that takes a log also takes the path of one, if the
    file needs none of `read_log`'s options, or if the picks given with it record them.

    Attributes:
        values: Samples, [row, column]; NaN where missing. Column j of N covers azimuths
            360 j/N to 360 (j+1)/N, clockwise looking downhole.
        depth_m: Measured depth of each row's centre, increasing.
        diameter_m: Hole diameter: one number, one for each row, or None if unknown.
        reference: What azimuth 0 points to. None means unknown, and north is then assumed.
        hole_deviation_deg: Angle of the hole from vertical, given as the diameter is.
        hole_azimuth_deg: Direction in which the hole heads, given as the diameter is.
        declination_deg: Added to true azimuths; east is positive.
        unit: Unit of the values. Resistivity and conductivity are picked on a log scale.
        channel: Name of the image in its file.
        well: Name of the well.
        source: The file that the log came from.
        colour: For a colour picture, its red, green and blue as bytes, [row, column, 3].
        position_m: Northing, easting and true vertical depth of each row, [row, 3].
        filled: Which samples `fill` made up, [row, column]. Picking ignores them.
        provenance: The file and the options that the log was read with, as plain values.
    """

    values: np.ndarray
    depth_m: np.ndarray
    diameter_m: float | np.ndarray | None = None
    reference: Reference | None = None
    hole_deviation_deg: float | np.ndarray | None = None
    hole_azimuth_deg: float | np.ndarray | None = None
    declination_deg: float = 0.0
    unit: str = ""
    channel: str = ""
    well: str = ""
    source: str = ""
    colour: np.ndarray | None = None
    position_m: np.ndarray | None = None
    provenance: dict[str, Any] = field(default_factory=dict)
    filled: np.ndarray | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "values", np.asarray(self.values, dtype=np.float32))
        object.__setattr__(self, "depth_m", np.asarray(self.depth_m, dtype=np.float64))
        shape = self.values.shape
        if len(shape) != 2 or shape[0] < 2 or shape[1] < MIN_COLUMNS:
            raise OptionError(
                f"An image needs at least 2 rows and {MIN_COLUMNS} columns, "
                f"but this one has the shape {shape}."
            )
        if self.depth_m.shape != shape[:1]:
            raise OptionError(f"Give one depth a row: {self.depth_m.size} for {shape[0]} rows.")
        if not (np.isfinite(self.depth_m).all() and (np.diff(self.depth_m) > 0).all()):
            raise OptionError("Depths must increase from row to row. Sort the rows by depth.")
        if self.colour is not None and np.shape(self.colour) != (*shape, 3):
            raise OptionError("colour must have the image's rows and columns, and three channels.")
        if self.filled is not None and (np.shape(self.filled), np.asarray(self.filled).dtype) != (
            shape,
            bool,
        ):
            raise OptionError("filled must be True or False for each sample of the image.")
        if self.position_m is not None and np.shape(self.position_m) != (shape[0], 3):
            raise OptionError("position_m must have three numbers for each row.")
        if self.reference not in (*REFERENCES, None):
            raise OptionError(f"The reference is north or high-side, not {self.reference!r}.")
        if not abs(self.declination_deg) <= 180:
            raise OptionError("The declination must lie between -180 and 180 degrees.")
        self._check_curves()

    def _check_curves(self) -> None:
        for name in _CURVES:
            curve = getattr(self, name)
            if isinstance(curve, str):
                raise OptionError(f"{name} must be a number or an array, but got {curve!r}.")
            if np.ndim(curve):
                object.__setattr__(self, name, np.asarray(curve, dtype=np.float64))
                if np.shape(curve) != self.depth_m.shape:
                    raise OptionError(f"{name} must be one number, or one for each row.")
        if self.diameter_m is not None:
            diameter = np.asarray(self.diameter_m)
            if not (np.isfinite(diameter) & (diameter > 0)).all():
                raise OptionError("The hole diameter must be greater than zero.")
        if self.hole_deviation_deg is not None:
            deviation = np.asarray(self.hole_deviation_deg)
            if ((deviation < 0) | (deviation > 180)).any():
                raise OptionError(
                    "The hole deviation is measured from vertical: 0 is straight down, "
                    "90 horizontal and 180 straight up."
                )

    @property
    def step_m(self) -> float:
        """The usual distance between rows."""
        return float(np.median(np.diff(self.depth_m)))

    def between(self, top_m: float, bottom_m: float) -> ImageLog:
        """Return the rows from `top_m` to `bottom_m`.

        Args:
            top_m: The least depth, in metres.
            bottom_m: The greatest depth.
        """
        first = np.searchsorted(self.depth_m, top_m - 1e-9)
        last = np.searchsorted(self.depth_m, bottom_m + 1e-9)
        if last - first < 2:
            raise OptionError(
                f"The log runs from {self.depth_m[0]:.2f} to {self.depth_m[-1]:.2f} m, so the "
                "interval holds no image. Check --top and --bottom, and their units."
            )
        by_row = (
            name
            for name in ("values", "depth_m", "colour", "position_m", "filled", *_CURVES)
            if np.ndim(getattr(self, name))
        )
        cut: dict[str, Any] = {name: getattr(self, name)[first:last] for name in by_row}
        return replace(self, **cut)

    def origin(self, made_by: str, settings: dict[str, Any], **more: Any) -> dict[str, Any]:
        """Return the provenance of a result that is made from this log.

        Args:
            made_by: The name of the step that makes the result.
            settings: Its settings, as plain values.
            **more: Anything else to record.
        """
        depths = [round(float(depth), 4) for depth in self.depth_m[[0, -1]]]
        read = {"file": self.source, "channel": self.channel, "well": self.well, "depths_m": depths}
        return {"made_by": made_by, "input": read | self.provenance, **more, "settings": settings}

    def __repr__(self) -> str:
        rows, columns = self.values.shape
        return (
            f"ImageLog({self.channel!r}, {rows} rows x {columns} columns, "
            f"{self.depth_m[0]:.2f} to {self.depth_m[-1]:.2f} m)"
        )

    def _repr_html_(self) -> str:
        rows, columns = self.values.shape
        known = {
            "File": self.source,
            "Image": self.channel + (f" ({self.unit})" if self.unit else ""),
            "Depths": f"{self.depth_m[0]:z.2f} to {self.depth_m[-1]:z.2f} m",
            "Samples": f"{rows:,} rows, {1000 * self.step_m:.3g} mm apart, by {columns} columns",
            "Diameter": curve_range(self.diameter_m, 1000, " mm"),
            "Azimuths from": self.reference or "not known",
            "Hole deviation": curve_range(self.hole_deviation_deg, 1, "°"),
            "Hole azimuth": curve_range(self.hole_azimuth_deg, 1, "°", period=360),
            "Declination": self.declination_deg and f"{self.declination_deg:g}°",
        }
        title = f"Image log of {self.well}" if self.well else "Image log"
        return markup.card(
            title,
            markup.side_by_side(
                markup.facts(known), middle_piece(self.values, self.depth_m, self.diameter_m)
            ),
        )
