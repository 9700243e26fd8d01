"""The options that describe a log, shared by every command that takes one."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

# Each is an argument of `read_log`: its type, what its value is called, and its help.
_OPTIONS: dict[str, tuple[type, str, str]] = {
    "channel": (str, "NAME", "Which image, if the file has several. `dipwise info` lists them."),
    "diameter": (str, "LENGTH", "Hole diameter, such as 8.5in. Default: caliper, then bit size."),
    "top": (str, "LENGTH", "A picture's upper edge, or where a log's interval begins."),
    "bottom": (str, "LENGTH", "A picture's lower edge, or where a log's interval ends."),
    "depth_unit": (str, "UNIT", "Unit of the file's depths (m, ft...), if it states none."),
    "reference": (str, "north|high-side", "Where the image's first column starts."),
    "survey": (str, "FILE", "Table of measured depth, deviation and azimuth."),
    "survey_unit": (str, "UNIT", "Unit of the survey's depths, if it states none."),
    "hole_deviation": (float, "DEG", "Angle of a straight hole from vertical."),
    "hole_azimuth": (float, "DEG", "Direction in which a straight hole heads."),
    "declination": (float, "DEG", "Added to true azimuths; east is positive."),
}


def with_log_options(command: Callable[..., None]) -> Callable[..., None]:
    """Replace a command's `log_options` argument by the options, and pass it those given."""

    @functools.wraps(command)
    def wrapper(**arguments: Any) -> None:
        options = {name: arguments.pop(name) for name in _OPTIONS}
        command(log_options={name: v for name, v in options.items() if v is not None}, **arguments)

    own = [p for p in inspect.signature(command).parameters.values() if p.name != "log_options"]
    added = [
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=None,
            annotation=Annotated[
                kind | None,
                typer.Option(metavar=value, help=text, rich_help_panel="Describing the log"),
            ],
        )
        for name, (kind, value, text) in _OPTIONS.items()
    ]
    wrapper.__signature__ = inspect.Signature([*own, *added])  # type: ignore[attr-defined]
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in [*own, *added]}
    return wrapper
