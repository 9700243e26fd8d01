"""Telling a file's format from its content, and listing the images in it."""

from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

from dipwise.data.hole.curve_names import CurveNames
from dipwise.data.logs import fill_marks
from dipwise.data.logs.contents import PictureOptions, Samples, StoredImage
from dipwise.data.logs.image_columns import table_images
from dipwise.data.logs.las.images import las_images
from dipwise.data.logs.las.read import starts_as_las
from dipwise.data.tables.table import read_table
from dipwise.support.errors import DipwiseError, OptionError
from dipwise.support.files import PathLike, readable_file

_PICTURE_MARKS = (b"\x89PNG", b"\xff\xd8\xff", b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_BY_SUFFIX = {
    ".dlis": "DLIS",
    ".dls": "DLIS",
    **dict.fromkeys((".lis", ".lti", ".tap"), "LIS"),
    ".las": "LAS",
    ".npy": "array",
    **dict.fromkeys((".png", ".jpg", ".jpeg", ".bmp", ".tif", ".tiff"), "picture"),
}
LOG_SUFFIXES = (*_BY_SUFFIX, ".csv")
_TAPE_MARK_BYTES = 12
_LIS_HEADERS = (128, 130, 132)  # the record types that open a file, a tape and a reel


def format_of(path: Path) -> str:
    with path.open("rb") as file:
        head = file.read(200)
    if head.startswith(b"\x93NUMPY"):
        return "array"
    if head.startswith(_PICTURE_MARKS) or (head[:2], head[6:10]) == (b"BM", bytes(4)):
        return "picture"
    if b"V1.00RECORD" in head:
        return "DLIS"
    if _starts_as_lis(head):
        return "LIS"
    if head.startswith(b"LASF"):
        raise DipwiseError(
            f"{path} is a lidar point cloud, not a well log. Give a Log ASCII Standard file."
        )
    return "LAS" if starts_as_las(path) else _BY_SUFFIX.get(path.suffix.lower(), "table")


def _starts_as_lis(head: bytes) -> bool:
    record = head[_TAPE_MARK_BYTES:] if head.startswith(bytes(8)) else head
    return len(record) > 60 and record[0] == 0 and record[1] >= 62 and record[4] in _LIS_HEADERS


@contextmanager
def open_images(
    path: PathLike, picture: PictureOptions, curves: CurveNames
) -> Iterator[tuple[str, list[StoredImage]]]:
    """Yield a file's format and its images, each with a name of its own."""
    file = readable_file(path)
    form = format_of(file)
    given = [
        name for name in ("crop", "colour_map", "fiducials") if getattr(picture, name) is not None
    ]
    if given and form != "picture":
        raise OptionError(f"--{given[0].replace('_', '-')} is for pictures, and {path} is none.")
    # These readers are imported when needed, since their libraries take a while to load.
    with ExitStack() as stack:
        if form == "DLIS":
            from dipwise.data.logs.dlis.read import dlis_images

            images = stack.enter_context(dlis_images(file, curves))
        elif form == "LIS":
            from dipwise.data.logs.lis import lis_images

            images = stack.enter_context(lis_images(file, curves))
        elif form == "LAS":
            images = las_images(file, curves)
        elif form == "table":
            images = table_images(read_table(file), curves)
        else:
            from dipwise.data.logs.pictures.read import array_images, picture_images

            images = array_images(file) if form == "array" else picture_images(file, picture)
        yield form, _with_unique_names(_with_fill_mark(images))


def _with_fill_mark(images: list[StoredImage]) -> list[StoredImage]:
    """Join the channel that marks filled pixels to the image that it belongs to."""
    mark = next((image for image in images if image.name.upper() == fill_marks.CHANNEL), None)
    if mark is None:
        return images

    def load(image: StoredImage) -> Samples:
        samples, filled = image.load(), mark.load().values > 0
        return replace(samples, filled=filled) if filled.shape == samples.values.shape else samples

    return [replace(image, load=partial(load, image)) for image in images if image is not mark]


def _with_unique_names(images: list[StoredImage]) -> list[StoredImage]:
    """Number repeated names NAME:1, NAME:2..."""
    totals = Counter(image.name.upper() for image in images)
    seen: Counter[str] = Counter()
    renamed = []
    for image in images:
        seen[image.name.upper()] += 1
        if totals[image.name.upper()] > 1:
            name = f"{image.name}:{seen[image.name.upper()]}"
            image = replace(image, name=name, aliases=(image.name, *image.aliases))
        renamed.append(image)
    return renamed
