"""Which of a file's arrays is the image of the wall."""

import re

from dipwise.data.logs.contents import StoredImage
from dipwise.support.errors import DipwiseError, OptionError, warn
from dipwise.support.files import PathLike
from dipwise.support.limits import MAX_COLUMNS, check_size
from dipwise.support.units import metres_per

_MIN_SECTORS, _MAX_BUTTONS, _MIN_PADS = 8, 64, 4
_RAW_PAD = re.compile(r"F[CB][A-D][1-4]|BT[1-8][LU]|EDD[1-6]|P[1-8]BTN", re.IGNORECASE)
_ONE_PAD = re.compile(
    r"(?<![a-z])(pad|flap)[ _#]*([1-8]|[A-H](?![a-z]))(?!\d)|raw button", re.IGNORECASE
)
_TIME_UNIT = re.compile(r"[\d. ]*[mnuµ]?s(ec)?", re.IGNORECASE)
_NOT_THE_WALL = re.compile(
    r"radi(us|i)\b|caliper|stand.?off|(travel|transit).?time|waveform|echo.?array|spectrum"
    r"|(^|[ _])(tt(bk)?|irbk|rad|cali?|wf\w*|vdl|nmr|t2\w*)($|[ _:])",
    re.IGNORECASE,
)
# From the sharpest kind of image to the most blurred; anything else comes after them.
_PREFERENCE = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        r"dyn",
        r"stat|fm[is]|cmi|ngi|obmi|ohm|mho|(^|[ _])res|awbk|amp|optic|rgb|acoust",
        r"dens|rho|g/c",
    )
]


def unfit_reason(image: StoredImage) -> str:
    """Return why an array is not taken for a wall image unless asked for; empty if it is one."""
    is_one_pad = _ONE_PAD.search(f"{image.name} {image.description}")
    if _RAW_PAD.fullmatch(image.name.split(":")[0]) or (
        is_one_pad and image.columns <= _MAX_BUTTONS
    ):
        return "raw pad data"
    measures_distance = metres_per(image.unit) or _TIME_UNIT.fullmatch(image.unit)
    if measures_distance or _NOT_THE_WALL.search(f"{image.name} {image.description}"):
        return "a distance, a time or a spectrum"
    if image.columns > MAX_COLUMNS:
        return f"{image.columns:,} columns, and the limit is {MAX_COLUMNS:,}"
    return f"under {_MIN_SECTORS} sectors" if image.columns < _MIN_SECTORS else ""


def best_images(images: list[StoredImage]) -> list[StoredImage]:
    """Return the wall images that share the highest rank. More than one is an unclear choice."""

    def rank(image: StoredImage) -> tuple[bool, int, int]:
        text = f"{image.name} {image.unit} {image.description}"
        place = next(
            (i for i, pattern in enumerate(_PREFERENCE) if pattern.search(text)), len(_PREFERENCE)
        )
        return not image.is_timed, -place, image.columns

    fit = [image for image in images if not unfit_reason(image)]
    return [image for image in fit if rank(image) == max(map(rank, fit))]


def choose(path: PathLike, images: list[StoredImage], channel: str | None) -> StoredImage:
    if not images:
        raise DipwiseError(
            f"{path} holds no image: no channel or group of numbered columns has a value for each "
            "azimuth. Ask for the processed, oriented image, which often comes in a file of its "
            "own. If this is a survey, give it as --survey, or in a manifest."
        )
    if channel is not None:
        return _by_name(path, images, channel)
    best = best_images(images)
    if not best:
        check_size(path, 0, min(image.columns for image in images))
        if all(unfit_reason(image) == "raw pad data" for image in images):
            raise _raw_pads_error(path)
        found = ", ".join(f"{image.name} ({unfit_reason(image)})" for image in images)
        raise DipwiseError(
            f"{path} holds no image of the wall, only {found}. Ask for the processed image, or "
            "name one of these with --channel."
        )
    if len(best) > 1:
        raise OptionError(
            f"{path} holds several images: {_listed(images)}. Choose one with --channel."
        )
    others = [image for image in images if image is not best[0] and not unfit_reason(image)]
    if others:
        warn(f"Using the image {best[0].name}. --channel can choose another: {_listed(others)}.")
    return best[0]


def _by_name(path: PathLike, images: list[StoredImage], channel: str) -> StoredImage:
    wanted = channel.strip().upper()
    found = [image for image in images if image.name.upper() == wanted] or [
        image for image in images if wanted in map(str.upper, image.aliases)
    ]
    if len(found) != 1:
        raise OptionError(
            f"{path} has {'more than one' if found else 'no'} image named {channel}. "
            f"Give --channel one of: {_listed(found or images)}."
        )
    if unfit_reason(found[0]) == "raw pad data":
        raise _raw_pads_error(path)
    series = {
        image.name.split(":")[0]
        for image in images
        if re.sub(r"\d", "", image.name) == re.sub(r"\d", "", found[0].name)
        and image.columns == found[0].columns <= _MAX_BUTTONS
    }
    if len(series) >= _MIN_PADS:
        warn(
            f"{found[0].name} is read as the whole wall, but it is one of {len(series)} like "
            "arrays. If each is one pad, its dips are wrong: ask for the processed image."
        )
    return found[0]


def _raw_pads_error(path: PathLike) -> DipwiseError:
    return DipwiseError(
        f"The pad and button channels in {path} are raw, and not an oriented image. "
        "Ask for the processed image (such as FMI_DYN or FMI_STAT)."
    )


def _listed(images: list[StoredImage]) -> str:
    return ", ".join(f"{image.name} ({image.columns} columns)" for image in images)
