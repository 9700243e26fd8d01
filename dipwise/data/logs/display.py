"""A log, as a notebook shows it: what is known of the hole, beside a piece of the image."""

import io
import warnings

import numpy as np
from matplotlib.image import imsave

from dipwise.data.conditioning.condition import condition
from dipwise.data.conditioning.views import for_display
from dipwise.data.logs.log import ImageLog
from dipwise.support import markup
from dipwise.support.errors import DipwiseError

_WIDTH_PX, _HEIGHT_PX = 240, 300
_PIECE_DIAMETERS = 7


def log_as_html(log: ImageLog) -> str:
    rows, columns = log.values.shape
    known = {
        "File": log.source,
        "Image": log.channel + (f" ({log.unit})" if log.unit else ""),
        "Depths": f"{log.depth_m[0]:z.2f} to {log.depth_m[-1]:z.2f} m",
        "Samples": f"{rows:,} rows, {1000 * log.step_m:.3g} mm apart, by {columns} columns",
        "Diameter": _range(log.diameter_m, 1000, " mm"),
        "Azimuths from": log.reference or "not known",
        "Hole deviation": _range(log.hole_deviation_deg, 1, "°"),
        "Hole azimuth": _range(log.hole_azimuth_deg, 1, "°", period=360),
        "Declination": log.declination_deg and f"{log.declination_deg:g}°",
    }
    title = f"Image log of {log.well}" if log.well else "Image log"
    return markup.card(title, markup.side_by_side(markup.facts(known), _piece(log)))


def _range(curve: float | np.ndarray | None, scale: float, unit: str, period: float = 0) -> str:
    values = np.atleast_1d(np.asarray(curve, float)) * scale
    values = values[np.isfinite(values)]
    if not len(values):
        return "not known"
    if period:  # a hole that heads about north spans 355 to 5, not 0 to 360
        values = np.unwrap(values, period=period)
    ends = np.array([values.min(), values.max()])
    if period:
        ends = np.array([0, period]) if np.ptp(ends) >= period else ends % period
    return " to ".join(dict.fromkeys(f"{end:.1f}" for end in ends)) + unit


def _piece(log: ImageLog) -> str:
    """Return a picture of the middle of the log: all of a long one would be slow, and a blur."""
    middle = len(log.depth_m) // 2
    length_m = (
        2 * log.values.shape[1] * log.step_m
        if log.diameter_m is None
        else _PIECE_DIAMETERS * float(np.median(log.diameter_m))
    )
    half = int(np.clip(length_m / log.step_m / 2, 20, 2000))
    top, bottom = log.depth_m[max(0, middle - half) : middle + half][[0, -1]]
    try:
        with warnings.catch_warnings(action="ignore"):  # they are given when the log is used
            image = condition(log.between(top, bottom))
    except DipwiseError:
        return ""
    shown = for_display(image, _WIDTH_PX, (image.bottom_m - image.top_m) / _HEIGHT_PX)
    png, depths = io.BytesIO(), f"{top:z.2f} to {bottom:z.2f} m"
    imsave(png, shown.values, vmin=-2.6, vmax=2.6, cmap="afmhot", format="png")
    return markup.picture(png.getvalue(), f"The wall from {depths}") + markup.note(depths)
