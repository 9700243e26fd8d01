"""The parts of a log's card in a notebook: the range of a curve, and a piece of the image."""

import io

import numpy as np

from dipwise.support import markup

_WIDTH_PX, _HEIGHT_PX = 240, 300
_PIECE_DIAMETERS = 7


def curve_range(
    curve: float | np.ndarray | None, scale: float, unit: str, period: float = 0
) -> str:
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


def middle_piece(
    values: np.ndarray, depth_m: np.ndarray, diameter_m: float | np.ndarray | None
) -> str:
    """Return a picture of the middle of a log: all of a long one would be slow, and a blur."""
    from matplotlib.image import imsave  # slow to import

    middle, columns = len(depth_m) // 2, values.shape[1]
    half = columns
    if diameter_m is not None:
        half = round(_PIECE_DIAMETERS * np.median(diameter_m) / np.median(np.diff(depth_m)) / 2)
    half = int(np.clip(half, 20, 2000))
    top, bottom = depth_m[max(0, middle - half) : middle + half][[0, -1]]
    rows = np.searchsorted(depth_m, np.linspace(top, bottom, _HEIGHT_PX))
    piece = values[rows][:, np.arange(_WIDTH_PX) * columns // _WIDTH_PX]
    # Each tone by its rank, which suits values of any unit.
    ranks = np.where(np.isfinite(piece), np.searchsorted(np.sort(piece, None), piece), np.nan)
    png, depths = io.BytesIO(), f"{top:z.2f} to {bottom:z.2f} m"
    imsave(png, ranks, vmin=0, vmax=max(1, np.isfinite(piece).sum()), cmap="afmhot", format="png")
    return markup.picture(png.getvalue(), f"The wall from {depths}") + markup.note(depths)
