"""Pictures and bare arrays: images that come without depths."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np
from PIL import Image, ImageOps

from dipwise.data.formats.contents import Samples, StoredImage, without_nulls
from dipwise.errors import DipwiseError, warn

_MAX_PIXELS = 2**31
_LUMINANCE = np.array([0.299, 0.587, 0.114], np.float32)
_JPEG_RINGING = 10
_MAX_STRIP_SHARE = 0.1


def picture_images(path: Path) -> list[StoredImage]:
    try:
        with (
            _long_pictures_allowed(),
            Image.open(path, formats=["PNG", "JPEG", "BMP", "TIFF"]) as picture,
        ):
            values = _brightness(picture)
            grey = Image.getmodebase(picture.mode) == "L"
            colour = None if grey else np.asarray(picture.convert("RGB"))
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
        raise DipwiseError(
            f"{path} cannot be read as a picture ({error}). Save it again as PNG, JPEG, BMP or "
            "TIFF."
        ) from error
    _note_margins(path, values)
    return [StoredImage("image", values.shape[1], partial(Samples, values, colour=colour))]


def array_images(path: Path) -> list[StoredImage]:
    try:
        # Mapping the file checks its stated size before any memory is taken.
        array = np.load(path, mmap_mode="r", allow_pickle=False)
    except (OSError, ValueError, EOFError, SyntaxError) as error:
        raise DipwiseError(
            f"{path} cannot be read as an array of numbers; it is cut short, or holds pickled "
            "objects, which are never loaded. Save a plain 2-D array with numpy.save."
        ) from error
    if array.dtype.kind in "fiub" and array.ndim == 3 and array.shape[2] in (1, 3, 4):
        array = array[..., 0] if array.shape[2] == 1 else array[..., :3] @ _LUMINANCE
    if array.dtype.kind not in "fiub" or array.ndim != 2:
        raise DipwiseError(
            f"{path} holds {array.dtype} in the shape {array.shape}, which is no image. "
            "Save numbers as [depth, azimuth]."
        )
    return [StoredImage("image", array.shape[1], partial(Samples, without_nulls(array)))]


@contextmanager
def _long_pictures_allowed() -> Iterator[None]:
    usual, Image.MAX_IMAGE_PIXELS = (
        Image.MAX_IMAGE_PIXELS,
        _MAX_PIXELS // 2,
    )  # Pillow stops at twice this
    try:
        yield
    finally:
        Image.MAX_IMAGE_PIXELS = usual


def _brightness(picture: Image.Image) -> np.ndarray:
    """Return luminance, which also rises along the heat colour maps that logs are printed in."""
    lossy = picture.format == "JPEG"
    ImageOps.exif_transpose(picture, in_place=True)
    if picture.mode == "F" or picture.mode.startswith("I"):
        return without_nulls(np.asarray(picture))
    transparent = None
    if picture.has_transparency_data:
        picture = picture.convert("RGBA")
        transparent = np.asarray(picture.getchannel("A")) < 128
    values = np.array(picture.convert("L"), np.float32)
    if lossy:  # make painted gaps and borders one flat tone again
        values[values <= _JPEG_RINGING] = 0
        values[values >= 255 - _JPEG_RINGING] = 255
    if transparent is not None:
        values[transparent] = np.nan
    _blank_end_strips(values)
    return values


def _note_margins(path: Path, values: np.ndarray) -> None:
    """Blank columns only at the sides may be a pad gap, so they are kept, but seldom are."""
    blank = np.mean(np.isnan(values) | (values == 0) | (values == 255), axis=0) > 0.99
    wall = np.flatnonzero(~blank)
    if blank.any() and len(wall) and wall[-1] - wall[0] + 1 == len(wall):
        warn(
            f"{path} has {wall[0]} blank columns on the left and {len(blank) - 1 - wall[-1]} on "
            "the right, "
            "which are counted as wall. If they are margins, crop the picture to exactly 360 "
            "degrees."
        )


def _blank_end_strips(values: np.ndarray) -> None:
    """Mask a white or black header or footer. Its rows still count towards the depth scale."""
    limit = int(_MAX_STRIP_SHARE * len(values))
    for paper in (0, 255):
        share = (values == paper).mean(axis=1)
        if np.median(share) > 0.5:  # the wall itself has this tone
            continue
        for rows, blank in ((values, share > 0.6), (values[::-1], share[::-1] > 0.6)):
            marked = np.flatnonzero(blank[:limit])
            # A line of text may interrupt the strip, but most of it is paper.
            strip = marked[np.arange(1, len(marked) + 1) > 0.6 * (marked + 1)]
            if len(strip):
                rows[: strip[-1] + 2] = np.nan
