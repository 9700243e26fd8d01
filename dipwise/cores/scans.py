"""From a photograph of a core piece to an image that is picked like a log."""

import math
from dataclasses import dataclass

import numpy as np
from PIL import Image
from scipy import ndimage
from skimage import exposure

from dipwise.cores.piece_list import Piece
from dipwise.cores.reference_lines import find_lines
from dipwise.data.logs.log import ImageLog
from dipwise.data.logs.pictures import margins
from dipwise.data.logs.pictures.decode import Picture, read_picture
from dipwise.support.errors import DipwiseError, warn
from dipwise.support.files import readable_file

_COLUMNS, _MIN_PIXELS = 360, 16
_ODD_ASPECT = 2.5


@dataclass(frozen=True)
class Scan:
    """A piece, mirrored so that it runs as a log does. Its azimuths start at its left edge."""

    log: ImageLog  # without its reference lines
    red_deg: float
    black_deg: float


def mirrored_picture(piece: Piece, is_mirrored: bool) -> Picture:
    picture = read_picture(readable_file(piece.path), will_be_cut=True)
    if min(picture.tones.shape) < _MIN_PIXELS:
        raise DipwiseError(f"{piece.path} is too small to show a trace. Give the full scan.")
    return picture if is_mirrored else picture.part((slice(None), slice(None, None, -1)))


def as_colour(picture: Picture) -> np.ndarray:
    if picture.colour is not None:
        return picture.colour
    tones = np.nan_to_num(picture.tones)
    return np.dstack([tones * (255 / max(255.0, tones.max()))] * 3).clip(0).astype(np.uint8)


def read_scan(piece: Piece, is_mirrored: bool, equalise: bool) -> Scan:
    """`equalise` is the published enhancement: histogram equalisation, then a median filter."""
    picture = mirrored_picture(piece, is_mirrored)
    rows, columns = picture.tones.shape
    length_m, around_m = piece.bottom_m - piece.top_m, math.pi * piece.diameter_m
    if not 1 / _ODD_ASPECT < (aspect := (length_m / rows) / (around_m / columns)) < _ODD_ASPECT:
        warn(
            f"The pixels of {piece.image} would be {aspect:.2g} times as tall as wide. Check its "
            "depths and its diameter, and that depth runs down the scan."
        )
    # Scans are far finer than the picking needs.
    size = (
        min(columns, _COLUMNS),
        min(rows, max(_MIN_PIXELS, round(length_m / around_m * _COLUMNS))),
    )
    colour, values = (
        np.array(Image.fromarray(np.ascontiguousarray(array)).resize(size, Image.Resampling.BOX))
        for array in (as_colour(picture), picture.tones)
    )
    lines = find_lines(colour)
    is_rock = np.zeros(values.shape, bool)
    is_rock[margins.wall_rows(values, 2.0)] = True
    is_rock &= np.isfinite(values) & ~lines.ink
    if equalise and is_rock.any():
        levelled = exposure.equalize_hist(np.nan_to_num(values), mask=is_rock)
        values = ndimage.median_filter(levelled, 3, mode="nearest")
    depth = piece.top_m + (np.arange(size[1]) + 0.5) * length_m / size[1]
    log = ImageLog(
        np.where(is_rock, values, np.nan), depth, piece.diameter_m, "north", 0.0, 0.0, colour=colour
    )
    return Scan(log, lines.red_deg, lines.black_deg)
