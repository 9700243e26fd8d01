"""Pictures and bare arrays: images that come without depths."""

from functools import partial
from pathlib import Path

import numpy as np
from scipy import ndimage

from dipwise.data.logs import fill_marks
from dipwise.data.logs.contents import (
    PictureOptions,
    Samples,
    StoredImage,
    luminance,
    without_nulls,
)
from dipwise.data.logs.pad_gaps import painted_gaps
from dipwise.data.logs.pictures import colour_maps, margins
from dipwise.data.logs.pictures.decode import Picture, read_picture
from dipwise.data.logs.pictures.fiducials import read_fiducials, straighten
from dipwise.support.errors import DipwiseError, OptionError, warn
from dipwise.support.files import PathLike
from dipwise.support.limits import check_size

_RINGING = 10  # levels that JPEG may add to flat paint, whatever the picture was saved as later
_SAMPLE_ROWS = 2000
_MIN_PAINT_SHARE = 0.03


def picture_images(path: Path, options: PictureOptions) -> list[StoredImage]:
    if options.fiducials is not None and options.crop is not None:
        raise OptionError("The marks of --fiducials say where the wall is. Leave out --crop.")
    crop = margins.SIDES if options.crop is None else options.crop
    picture, depth = (
        read_picture(path, options.fiducials is not None or options.crop is not None),
        None,
    )
    if options.fiducials is None:
        picture = _without_margins(picture, crop, str(path))
    else:
        picture, depth = _registered(picture, options.fiducials, options, str(path))
    check_size(path, *picture.tones.shape)
    values, colour = picture.tones, picture.colour
    values[_pad_gaps(picture)] = np.nan
    if colour is not None:
        name, wall = options.colour_map or colour_maps.AUTO, np.isfinite(values)
        undone = colour_maps.undo(colour, wall, name, str(path))
        if undone is not None:
            values = np.where(wall, undone, np.float32(np.nan))
    samples = partial(
        Samples,
        values,
        depth,
        "" if depth is None else "m",
        colour=colour,
        is_registered=depth is not None,
        filled=picture.filled,
    )
    return [StoredImage("image", values.shape[1], samples)]


def array_images(path: Path) -> list[StoredImage]:
    try:
        # Mapping the file checks its stated size before any memory is taken.
        array = np.load(path, mmap_mode="r", allow_pickle=False)
        array.dtype  # noqa: B018 - an .npz archive has none
    except Exception as error:  # a spoilt header fails in numpy's parser of Python text
        raise DipwiseError(
            f"{path} cannot be read as an array of numbers; it is cut short, or holds pickled "
            "objects, which are never loaded. Save a plain 2-D array with numpy.save."
        ) from error
    has_colour = array.ndim == 3 and array.shape[2] in (1, 3, 4)
    if array.dtype.kind not in "fiub" or not (array.ndim == 2 or has_colour):
        raise DipwiseError(
            f"{path} holds {array.dtype} in the shape {array.shape}, which is no image. "
            "Save numbers as [depth, azimuth]."
        )
    check_size(path, *array.shape[:2])
    with path.open("rb") as file:
        file.seek(array.offset + array.nbytes)
        filled = fill_marks.from_bytes(file.read(array.size + 100), array.shape[:2], path)
    if has_colour:
        with np.errstate(all="ignore"):
            array = array[..., 0] if array.shape[2] == 1 else luminance(array[..., :3])
    return [
        StoredImage("image", array.shape[1], partial(Samples, without_nulls(array), filled=filled))
    ]


def _without_margins(picture: Picture, crop: margins.Crop, source: str) -> Picture:
    if box := margins.stated_box(crop, picture.tones.shape):
        return picture.part(box)
    if crop == margins.NONE or picture.filled is not None:  # `fill` has cut the margins already
        return picture
    tolerance = _ringing(picture.tones) / 2
    picture = picture.part((slice(None), margins.wall_columns(picture.tones, tolerance, source)))
    wall, rows = margins.wall_rows(picture.tones, tolerance), len(picture.tones)
    if crop == margins.ALL:
        return picture.part((wall, slice(None)))
    # The row beside a strip is often a blend of the two.
    picture.tones[: wall.start + (wall.start > 0)] = np.nan
    picture.tones[wall.stop - (wall.stop < rows) :] = np.nan
    if wall.stop - wall.start < 0.99 * rows:
        warn(
            f"{source}: left out a header of {wall.start} rows and a footer of {rows - wall.stop}. "
            "--top and --bottom are still the edges of the whole picture; if they are the wall's, "
            "give --crop all."
        )
    return picture


def _registered(
    picture: Picture, fiducials: PathLike, options: PictureOptions, source: str
) -> tuple[Picture, np.ndarray]:
    registration = read_fiducials(fiducials, options.depth_unit)
    if picture.filled is not None:
        picture.tones[picture.filled] = np.nan
    planes = np.dstack([picture.tones, *([] if picture.colour is None else [picture.colour])])
    planes, depth = straighten(planes, registration, options.interval_m, source)
    if np.isnan(planes[..., 0]).mean() > 0.8:
        raise OptionError(
            f"The marks in {fiducials} lie mostly off {source}. Check that x and y are its pixels."
        )
    colour = (
        None if picture.colour is None else np.rint(np.nan_to_num(planes[..., 1:])).astype(np.uint8)
    )
    return Picture(planes[..., 0].copy(), colour), depth


def _sample(image: np.ndarray) -> np.ndarray:
    sample = image[:: 1 + image.size // 1_000_000]
    return sample[np.isfinite(sample)]


def _ringing(tones: np.ndarray) -> float:
    """Return how far noise may move flat paint. In a narrow range, as of 0 to 1, that is rock."""
    sample = _sample(tones)
    return _RINGING if sample.size and np.ptp(sample) > 4 * _RINGING else 0


def _pad_gaps(picture: Picture) -> np.ndarray:
    """Return the gaps that were painted in one flat colour."""
    tones, gaps = picture.tones, np.zeros(picture.tones.shape, bool)
    exact = tones if picture.colour is None else colour_maps.pack(picture.colour)
    paints, counts = np.unique(_sample(exact), return_counts=True)
    for index in np.argsort(-counts)[:3]:
        if counts[index] >= _MIN_PAINT_SHARE * counts.sum():
            gaps |= painted_gaps(exact == paints[index])
    sample, ringing = _sample(tones), _ringing(tones)
    first = max(0, len(tones) - _SAMPLE_ROWS) // 2
    middle = slice(first, first + _SAMPLE_ROWS)
    for extreme in (0, 255):
        near = sample[np.abs(sample - extreme) <= ringing]
        if near.size <= _MIN_PAINT_SHARE * sample.size:
            continue
        # Clean paint ends at rock, which a tolerance would eat into. Noisy paint runs on.
        paint = np.median(near)
        clean = gaps[middle] & (np.abs(tones[middle] - paint) <= ringing)
        beside = ~clean & (np.roll(clean, 1, axis=1) | np.roll(clean, -1, axis=1))
        if not beside.any() or _noisy_gaps(tones[middle], paint, ringing)[beside].mean() > 0.75:
            gaps |= _noisy_gaps(tones, paint, ringing)
    return gaps


def _noisy_gaps(tones: np.ndarray, paint: float, ringing: float) -> np.ndarray:
    misfit = np.nan_to_num(np.abs(tones - paint), nan=255)
    return painted_gaps(ndimage.uniform_filter1d(misfit, 8, axis=0) <= ringing)
