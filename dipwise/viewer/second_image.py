"""Another image of the same hole, such as travel time, to show beside the one that was picked."""

from dataclasses import replace
from pathlib import Path

from dipwise.data.logs.log import ImageLog
from dipwise.data.logs.read import read_log
from dipwise.support.errors import OptionError
from dipwise.support.files import PathLike

_OF_THE_WALL = ("top", "bottom", "depth_unit", "mirror", "first_azimuth", "diameter")
_OF_THE_FILE = ("curves", "crop", "fiducials")


def read_second(log: ImageLog, path: PathLike | None, channel: str | None) -> ImageLog:
    """Read it with the options that place the first, from the same file unless one is named."""
    options = log.provenance.get("options", {})
    shared = (*_OF_THE_WALL, *(() if path else _OF_THE_FILE))
    given = {name: options[name] for name in shared if name in options}
    try:
        # The page takes the hole from the first image, so this one need not give it.
        return read_log(
            path or log.source,
            channel=channel,
            hole_deviation=0.0,
            hole_azimuth=0.0,
            reference=None if path else log.reference,
            **given,
        )
    except OptionError as error:
        raise OptionError(str(error).replace("--channel", "--second-channel")) from None


def beside(log: ImageLog, second: ImageLog) -> ImageLog:
    """Return the part of the second image that lies beside the first, under a name of its own."""
    name = Path(second.source).name or "The second image"
    if second.reference and second.reference != (log.reference or "north"):
        raise OptionError(
            f"{name} starts at {second.reference}, and the first image at "
            f"{log.reference or 'north'}, so one sinusoid cannot fit both. Export them alike."
        )
    top, bottom = log.depth_m[[0, -1]]
    if ((second.depth_m >= top) & (second.depth_m <= bottom)).sum() < 2:
        raise OptionError(
            f"{name} runs from {second.depth_m[0]:.2f} to {second.depth_m[-1]:.2f} m, and the "
            f"first image from {top:.2f} to {bottom:.2f} m. Check that they are of one hole."
        )
    is_unnamed = second.channel in ("", "image", log.channel)
    return replace(second.between(top, bottom), channel=name if is_unnamed else second.channel)
