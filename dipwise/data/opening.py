"""Telling a file's format from its content, and listing the images in it."""

from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path

from dipwise.data.formats.contents import StoredImage
from dipwise.data.formats.text import decode
from dipwise.errors import DipwiseError
from dipwise.files import PathLike, readable_file

_PICTURE_MARKS = (b"\x89PNG", b"\xff\xd8\xff", b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_BY_SUFFIX = {
    ".dlis": "DLIS",
    ".dls": "DLIS",
    ".las": "LAS",
    ".npy": "array",
    **dict.fromkeys((".png", ".jpg", ".jpeg", ".bmp", ".tif", ".tiff"), "picture"),
}


def format_of(path: Path) -> str:
    with path.open("rb") as file:
        head = file.read(8192)
    if head.startswith(b"\x93NUMPY"):
        return "array"
    if head.startswith(_PICTURE_MARKS):
        return "picture"
    if b"V1.00RECORD" in head[:200]:
        return "DLIS"
    if head.startswith(b"LASF"):
        raise DipwiseError(
            f"{path} is a lidar point cloud, not a well log. Give a Log ASCII Standard file."
        )
    lines = (line.strip() for line in decode(head).splitlines())
    if next((line for line in lines if line and not line.startswith("#")), "").startswith("~"):
        return "LAS"
    return _BY_SUFFIX.get(path.suffix.lower(), "table")


@contextmanager
def open_images(path: PathLike) -> Iterator[tuple[str, list[StoredImage]]]:
    """Yield a file's format and its images, each with a name of its own."""
    file = readable_file(path)
    form = format_of(file)
    # Each reader is imported when needed, since their libraries take a while to load.
    with ExitStack() as stack:
        if form == "DLIS":
            from dipwise.data.formats.dlis import dlis_images

            images = stack.enter_context(dlis_images(file))
        elif form == "LAS":
            from dipwise.data.formats.las import las_images

            images = las_images(file)
        elif form == "table":
            from dipwise.data.formats.columns import table_images
            from dipwise.data.formats.table import read_table

            images = table_images(read_table(file))
        else:
            from dipwise.data.formats.pictures import array_images, picture_images

            images = array_images(file) if form == "array" else picture_images(file)
        yield form, _with_unique_names(images)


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
