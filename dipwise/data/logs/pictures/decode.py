"""Decoding picture files, within the limits."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image, ImageOps

from dipwise.data.logs import fill_marks
from dipwise.data.logs.contents import luminance, without_nulls
from dipwise.support.errors import DipwiseError, warn
from dipwise.support.limits import MAX_COLUMNS, check_size

# No compression in these formats does better, so a header that claims more is wrong.
_MAX_PIXELS_PER_BYTE, _HARMLESS_PIXELS = 2000, 20_000_000
_TIFF_MARKS = (b"II", b"MM")
_FORMATS = ["PNG", "JPEG", "BMP", "TIFF"]
_WHITE_IS_ZERO, _RGB = 0, 2  # among TIFF's photometric interpretations
# Pillow keeps the high byte of these 16-bit PNGs. Decoded as the second, they give the low one.
_LOW_BYTES = {"RGB;16B": "RGB;16L", "RGBA;16B": "RGBA;16L", "LA;16B": "RGBA"}
logging.getLogger("tifffile").addHandler(logging.NullHandler())  # what matters is raised too


@dataclass(frozen=True)
class Picture:
    tones: np.ndarray  # brightness, NaN where transparent
    colour: np.ndarray | None
    filled: np.ndarray | None = None

    def part(self, box: tuple[slice, slice]) -> "Picture":
        colour, filled = (
            None if array is None else array[box] for array in (self.colour, self.filled)
        )
        return Picture(self.tones[box], colour, filled)


@contextmanager
def long_pictures_allowed() -> Iterator[None]:
    """Lift Pillow's limit, which is far below a real log. The caller checks the size itself."""
    usual, Image.MAX_IMAGE_PIXELS = Image.MAX_IMAGE_PIXELS, None
    try:
        yield
    finally:
        Image.MAX_IMAGE_PIXELS = usual


def check_claim(path: Path, rows: int, columns: int, will_be_cut: bool = False) -> None:
    """Refuse a stated size that passes the limits, or that the file is too small to hold."""
    if will_be_cut and columns > MAX_COLUMNS:  # then only the pixels count, not the width
        check_size(path, rows * columns // MAX_COLUMNS, MAX_COLUMNS)
    else:
        check_size(path, rows, columns)
    if rows * columns > max(_HARMLESS_PIXELS, _MAX_PIXELS_PER_BYTE * path.stat().st_size):
        raise DipwiseError(
            f"{path} claims {rows:,} rows by {columns:,} columns, far past the limit of what "
            f"{path.stat().st_size:,} bytes can hold. It is damaged or blank: export it again."
        )


def read_picture(path: Path, will_be_cut: bool) -> Picture:
    try:
        with long_pictures_allowed(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="PIL")
            with path.open("rb") as stream:
                is_tiff = stream.read(2) in _TIFF_MARKS
            return _tiff(path, will_be_cut) if is_tiff else _by_pillow(path, will_be_cut)
    except (DipwiseError, MemoryError):
        raise
    except Exception as error:  # the decoders raise errors of every sort on a damaged file
        raise DipwiseError(
            f"{path} cannot be read as a picture ({error}). Save it again as PNG, JPEG, BMP or "
            "TIFF."
        ) from error


def _by_pillow(path: Path, will_be_cut: bool) -> Picture:
    # Given a name, Pillow maps a TIFF into memory, and in the wrong shape if it lies on its side.
    with path.open("rb") as stream, Image.open(stream, formats=_FORMATS) as file:
        check_claim(path, file.height, file.width, will_be_cut)
        is_deep = file.format == "PNG" and file.tile[0][3] in _LOW_BYTES
        picture = _deep_png(path, file) if is_deep else _decoded(file)
        chunks = {name: data for name, data, *_ in getattr(file, "private_chunks", ())}
    marks = chunks.get(fill_marks.PNG_CHUNK, b"")
    return replace(picture, filled=fill_marks.from_bytes(marks, picture.tones.shape, path))


def _deep_png(path: Path, file: Any) -> Picture:
    *tile, mode = file.tile[0]
    with Image.open(path, formats=["PNG"]) as twin:
        twin.tile = [(*tile, _LOW_BYTES[mode])]  # type: ignore[list-item]
        high, low = (np.asarray(ImageOps.exif_transpose(half), np.uint16) for half in (file, twin))
    levels = low[..., ::2] << 8 | low[..., 1::2] if mode == "LA;16B" else high << 8 | low
    return _from_levels(levels, has_alpha="A" in mode)


def _decoded(file: Image.Image) -> Picture:
    ImageOps.exif_transpose(file, in_place=True)
    if file.mode == "F" or file.mode.startswith("I"):
        tones = without_nulls(np.asarray(file))
        tones[tones == file.info.get("transparency", np.nan)] = np.nan
        return Picture(tones, None)
    is_grey = Image.getmodebase(file.mode) == "L"
    shown = file.convert("RGBA") if file.has_transparency_data else file
    tones = np.array(shown.convert("L"), np.float32)
    if shown.mode == "RGBA":
        tones[np.asarray(shown.getchannel("A")) < 128] = np.nan
    return Picture(tones, None if is_grey else np.asarray(shown.convert("RGB")))


def _tiff(path: Path, will_be_cut: bool) -> Picture:
    """Pillow garbles many TIFFs of over 8 bits. tifffile does not, but lacks LZW and JPEG."""
    import tifffile

    with tifffile.TiffFile(path) as file:
        page = file.pages.first
        check_claim(path, page.imagelength, page.imagewidth, will_be_cut)
        if any(not getattr(other, "is_reduced", False) for other in islice(file.pages, 1, 9)):
            warn(f"{path} has several pages. The first was read.")
        if page.bitspersample <= 8:
            return _by_pillow(path, will_be_cut)
        if page.axes not in ("YX", "YXS", "SYX") or page.photometric > _RGB:
            raise ValueError("it is neither grey nor red, green and blue")
        if page.samplesperpixel > (4 if page.photometric == _RGB else 2):
            raise ValueError(f"it has {page.samplesperpixel} bands")
        try:
            levels = np.moveaxis(page.asarray(), 0, -1) if page.axes == "SYX" else page.asarray()
        except (ValueError, ImportError, NotImplementedError):  # it lacks the codec
            picture = _compressed_tiff(path, will_be_cut, page)
        else:
            levels = _upright(levels, int(page.tags.valueof("Orientation", 1)))
            picture = _from_levels(levels, any(page.extrasamples))
        if "GDAL_NODATA" in page.tags:
            picture.tones[picture.tones == page.nodata] = np.nan
        if page.photometric == _WHITE_IS_ZERO:
            white = 0 if page.sampleformat != 1 else 2**page.bitspersample - 1
            np.subtract(white, picture.tones, out=picture.tones)
    return picture


def _compressed_tiff(path: Path, will_be_cut: bool, page: Any) -> Picture:
    if page.parent.byteorder == ">" and (page.bitspersample, page.sampleformat) != (16, 1):
        raise ValueError("its numbers are big-endian, and packed in a way other than ZIP")
    picture = _by_pillow(path, will_be_cut)
    if page.samplesperpixel > 1:
        warn(
            f"{path} was read in 8 bits. For all {page.bitspersample}, save it with ZIP or as PNG."
        )
    return picture


def _upright(levels: np.ndarray, orientation: int) -> np.ndarray:
    """Turn and mirror as TIFF's tag says."""
    levels = levels.swapaxes(0, 1) if orientation > 4 else levels
    down, across = (-1 if orientation in tags else 1 for tags in ((3, 4, 7, 8), (2, 3, 6, 7)))
    return levels[::down, ::across]


def _from_levels(levels: np.ndarray, has_alpha: bool) -> Picture:
    """Take grey or colour of any depth, with any alpha last."""
    if levels.ndim < 2 or not levels.size:
        raise ValueError("it has no pixels")
    levels, colour = np.atleast_3d(levels), None
    if levels.shape[2] < 3:
        tones = without_nulls(levels[..., 0])
    elif levels.dtype.kind == "u" and levels.itemsize == 2:  # on the scale of its colours
        tones = luminance(levels[..., :3] / np.float32(257))
        if (levels[..., 1:3] != levels[..., :1]).any():
            colour = (levels[..., :3] >> 8).astype(np.uint8)
        else:
            tones = levels[..., 0] / np.float32(257)
    else:
        tones = without_nulls(luminance(levels[..., :3]))
    if has_alpha:
        opaque = np.iinfo(levels.dtype).max if levels.dtype.kind in "iu" else 1.0
        tones[levels[..., -1] < opaque / 2] = np.nan
    return Picture(tones, colour)
