"""Decoding picture files, within the limits."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from PIL import Image, ImageOps, UnidentifiedImageError

from dipwise.data.logs import fill_marks
from dipwise.data.logs.contents import luminance, without_nulls
from dipwise.support.errors import DipwiseError, warn
from dipwise.support.limits import MAX_COLUMNS, check_size

# No compression in these formats does better, so a header that claims more is wrong.
_MAX_PIXELS_PER_BYTE, _HARMLESS_PIXELS = 2000, 20_000_000
_TIFF_MARKS = (b"II", b"MM")


@dataclass(frozen=True)
class Picture:
    tones: np.ndarray  # brightness, NaN where transparent
    colour: np.ndarray | None
    is_lossy: bool
    filled: np.ndarray | None = None

    def part(self, box: tuple[slice, slice]) -> "Picture":
        colour, filled = (
            None if array is None else array[box] for array in (self.colour, self.filled)
        )
        return Picture(self.tones[box], colour, self.is_lossy, filled)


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
            try:
                with Image.open(path, formats=["PNG", "JPEG", "BMP", "TIFF"]) as file:
                    check_claim(path, file.height, file.width, will_be_cut)
                    if file.format == "TIFF" and getattr(file, "is_animated", False):
                        warn(f"{path} has several pages. The first was read.")
                    picture = _decoded(file)
                    chunks = {name: data for name, data, *_ in getattr(file, "private_chunks", ())}
                    mark = fill_marks.from_bytes(
                        chunks.get(fill_marks.PNG_CHUNK, b""), picture.tones.shape, path
                    )
                    return replace(picture, filled=mark)
            except UnidentifiedImageError:
                with path.open("rb") as stream:
                    if stream.read(2) not in _TIFF_MARKS:
                        raise
                return _unusual_tiff(path, will_be_cut)
    except (DipwiseError, MemoryError):
        raise
    except Exception as error:  # the decoders raise errors of every sort on a damaged file
        raise DipwiseError(
            f"{path} cannot be read as a picture ({error}). Save it again as PNG, JPEG, BMP or "
            "TIFF."
        ) from error


def _decoded(file: Image.Image) -> Picture:
    is_lossy = file.format in ("JPEG", "MPO") or file.info.get("compression") == "jpeg"
    ImageOps.exif_transpose(file, in_place=True)
    if file.mode == "F" or file.mode.startswith("I"):
        tones = without_nulls(np.asarray(file))
        tones[tones == file.info.get("transparency", np.nan)] = np.nan
        return Picture(tones, None, is_lossy)
    is_grey = Image.getmodebase(file.mode) == "L"
    shown = file.convert("RGBA") if file.has_transparency_data else file
    tones = np.array(shown.convert("L"), np.float32)
    if shown.mode == "RGBA":
        tones[np.asarray(shown.getchannel("A")) < 128] = np.nan
    return Picture(tones, None if is_grey else np.asarray(shown.convert("RGB")), is_lossy)


def _unusual_tiff(path: Path, will_be_cut: bool) -> Picture:
    """Read what Pillow does not: 64-bit and 16-bit floats, and floats in colour."""
    import tifffile

    with tifffile.TiffFile(path) as file:
        page = file.pages.first
        check_claim(path, page.imagelength, page.imagewidth, will_be_cut)
        if page.axes not in ("YX", "YXS") or page.samplesperpixel > 4:
            raise ValueError(f"its axes are {page.axes}")
        array = page.asarray()
    if array.ndim < 2 or not array.size:
        raise ValueError("it has no pixels")
    if array.ndim == 3:
        array = luminance(array[..., :3]) if array.shape[2] >= 3 else array[..., 0]
    return Picture(without_nulls(array), None, False)
