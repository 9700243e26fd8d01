"""Tables of fiducial marks, and the print that they straighten."""

import math

import numpy as np
from PIL import Image

from dipwise.data.logs.log import MIN_COLUMNS
from dipwise.data.tables import names
from dipwise.data.tables.choice import Columns
from dipwise.data.tables.table import read_table
from dipwise.data.tables.vocabulary import LOG_DEPTH
from dipwise.geometry.registration import Registration, register
from dipwise.support.errors import DipwiseError, OptionError, warn
from dipwise.support.files import PathLike, readable_file
from dipwise.support.limits import MAX_COLUMNS, check_size
from dipwise.support.units import metres_per

X, Y = ("X", "X_PX", "PIXEL_X", "COLUMN", "COL"), ("Y", "Y_PX", "PIXEL_Y", "ROW")
AZIMUTH = ("AZIMUTH", "AZI", "AZIM", "AZ", "ANGLE")
_NOTABLE_MISS_PX = 3.0
_MAX_ENLARGEMENT = 20


def read_fiducials(path: PathLike, depth_unit: str | None) -> Registration:
    table = read_table(readable_file(path))
    x, y, azimuth = (names.first_of(wanted, table.names) for wanted in (X, Y, AZIMUTH))
    depth = Columns(table).choose(LOG_DEPTH)
    if x is None or y is None or azimuth is None or depth is None:
        raise DipwiseError(
            f"{path} is no table of marks. Name its columns x, y, azimuth_deg and depth_m."
        )
    scale = metres_per(depth_unit or table.units[depth])
    if scale is None:
        raise OptionError(
            f"{path} states no unit for its depths. Give --depth-unit m or --depth-unit ft."
        )
    marks = np.column_stack(
        [
            table.degrees(azimuth),
            table.measurements(depth) * scale,
            table.measurements(x),
            table.measurements(y),
        ]
    )
    if (empty := np.isnan(marks).any(axis=1)).any():
        raise DipwiseError(
            f"{path}, line {table.cells.index[empty][0]}: a cell is empty. Fill it in or remove "
            "the mark."
        )
    registration = register(marks[:, :2], marks[:, 2:], str(path))
    if (worst := registration.misses_px.max()) > _NOTABLE_MISS_PX:
        warn(
            f"{path}: the marks disagree by up to {worst:.0f} pixels, most on line "
            f"{table.cells.index[registration.misses_px.argmax()]}. Check them; north on the right "
            "edge is 360, not 0."
        )
    return registration


def straighten(
    planes: np.ndarray, registration: Registration, interval: tuple[float, float], source: str
) -> tuple[np.ndarray, np.ndarray]:
    """Return [row, column, plane] on an even grid round the hole, NaN off the print; and depths.

    An end of `interval` that is infinite becomes the depth of the outermost mark.
    """
    azimuth, depth = registration.wall.T
    top, bottom = (
        end if math.isfinite(end) else mark
        for end, mark in zip(interval, (depth.min(), depth.max()), strict=True)
    )
    # A print may run from south to south, say, with its marks from -180 to 180.
    left = 0.0 if azimuth.min() >= 0 and azimuth.max() <= 360 else azimuth.min()
    corners = registration.to_pixels(
        np.array([[left, top], [left + 360, top], [left, bottom], [left + 360, bottom]])
    )
    wide, high = (
        np.linalg.norm(corners[a] - corners[b], axis=1).mean()
        for a, b in (([0, 2], [1, 3]), ([0, 1], [2, 3]))
    )
    if not (
        bottom > top
        and min(wide, high) >= MIN_COLUMNS
        and wide * high <= _MAX_ENLARGEMENT * planes[..., 0].size
    ):
        raise OptionError(
            f"The marks put little of that interval on {source}. Check them, and --top and "
            "--bottom."
        )
    columns, rows = min(MAX_COLUMNS, round(wide)), round(high)
    check_size(source, rows, columns)
    turn = round(left / 360 * columns)
    grid = np.array(
        [[360 / columns, 0, turn * 360 / columns], [0, (bottom - top) / rows, top], [0, 0, 1]]
    )
    # Pillow counts from a pixel's corner, and a mark from the first pixel's centre.
    matrix = np.array([[1, 0, 0.5], [0, 1, 0.5], [0, 0, 1]]) @ registration.matrix @ grid
    warped = [
        Image.fromarray(plane.astype(np.float32)).transform(
            (columns, rows),
            Image.Transform.PERSPECTIVE,
            tuple((matrix / matrix[2, 2]).ravel()[:8]),
            Image.Resampling.BILINEAR,
            fillcolor=math.nan,
        )
        for plane in np.moveaxis(planes, 2, 0)
    ]
    return np.roll(np.dstack([np.asarray(plane) for plane in warped]), turn, axis=1), top + (
        np.arange(rows) + 0.5
    ) * (bottom - top) / rows
