"""Groups of options that several commands share."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from dipwise.classic.settings import ClassicalSettings
from dipwise.data.logs.options import LOG_OPTIONS, options_of
from dipwise.support.units import unit_to_show

Command = Callable[..., None]
# For each option: its type, what its value is called, and its help.
Group = dict[str, tuple[Any, str | None, str]]

PICKS_HELP = "In any layout that `convert` reads, or saved from a review."
LogArgument = Annotated[
    Path, typer.Argument(metavar="LOG", help="DLIS, LIS, LAS, CSV, a picture or .npy.")
]
LogsArgument = Annotated[
    list[Path], typer.Argument(metavar="LOG", help="DLIS, LIS, LAS, CSV, a picture or .npy.")
]
OutputFolder = Annotated[
    Path, typer.Option("--output", "-o", metavar="FOLDER", help="Folder to write to.")
]
PicksOutput = Annotated[Path, typer.Option("--output", "-o", help="A .csv, .las or .xlsx file.")]
ModelOption = Annotated[Path | None, typer.Option(help="An ONNX model from `dipwise train`.")]
MinConfidence = Annotated[
    float | None,
    typer.Option(
        help="Leave out picks below this, 0 to 1. Default: the model's own; 0.4 classical."
    ),
]
RejectedOption = Annotated[
    Path | None, typer.Option(help="Also write the traces that chi-square rejected.")
]
Roughness = Annotated[
    str | None,
    typer.Option(metavar="LENGTH", help="How far a trace may stray from its plane, such as 5mm."),
]
PlotOption = Annotated[
    Path | None, typer.Option(help="Also draw the picks: .png, .pdf, .svg or .jpg.")
]

DisplayUnit = Annotated[
    str | None,
    typer.Option(
        metavar="m|ft",
        help="Of the depths in pictures and pages. Default: the log's.",
        callback=lambda unit: unit and unit_to_show(unit, {}),
    ),
]
ClassesOption = Annotated[
    Path | None, typer.Option(help="Your own classes: a table of name, kind, colour, key and rqd.")
]

_LOG: Group = {name: (o.value_type, o.placeholder, o.help) for name, o in LOG_OPTIONS.items()}
HOLE_OPTIONS: Group = {
    "diameter": (str, "LENGTH", "Hole diameter, such as 8.5in."),
    "reference": (str, "north|high-side", "Where apparent azimuths start."),
    **{
        name: _LOG[name]
        for name in (
            "survey",
            "survey_unit",
            "survey_columns",
            "hole_deviation",
            "hole_azimuth",
            "declination",
        )
    },
}
_POINTS = {name: _LOG[name] for name in ("depth_unit", "fiducials", "mirror", "first_azimuth")}
_PICKS: Group = {
    "dips": (str, "true|apparent", 'What the picks hold, if their table says only "Dip".'),
    "picks_unit": (str, "UNIT", "Unit of the picks' depths (m, ft...), if it is missing or wrong."),
    "picks_columns": (str, "ROLE=NAME,...", "Such as depth=MD,dip=Dip2, or Well=A for its rows."),
}
_OUTPUT: Group = {
    "format": (
        str,
        "NAME",
        "csv, las, xlsx, wellcad, geolog, techlog or alpha-beta. Default: by the name.",
    ),
    "output_dips": (str, "true|apparent", "For wellcad and geolog. Default: true, if known."),
    "output_unit": (str, "m|ft", "Of depths, in layouts other than our own. Default: m."),
}
# What `read_picks` and `Picks.save` call these options.
_ARGUMENTS = {
    "picks_unit": "depth_unit",
    "output_unit": "depth_unit",
    "output_dips": "dips",
    "picks_columns": "columns",
}
# Each is a field of `ClassicalSettings`.
_CLASSICAL: Group = {
    "edges": (list[str], "NAME", "band-pass, row-difference or canny. Default: the first two."),
    "min_thickness": (str, "LENGTH", "Thinnest line that the band-pass keeps."),
    "max_thickness": (str, "LENGTH", "Thickest line. Default: about half the diameter."),
    "max_dip": (float, "DEG", "Steepest apparent dip. Default: 88."),
    "max_gap": (float, "DEG", "Widest break in a trace that is bridged. Default: 60."),
    "faint": (bool, None, "For kmeans: four classes, of which two are kept."),
    "min_correlation": (float, "R", "For correlation: the least match. Default: 0.7."),
}


def length_option(text: str) -> Any:
    return typer.Option(metavar="LENGTH", help=text)


def listed(values: list[str]) -> tuple[str, ...]:
    """Return the names given by repeating an option, or by commas."""
    return tuple(name.strip() for value in values for name in value.split(","))


def named_files(given: dict[str, Any]) -> list[Path]:
    """Return the files that a group of options names, which no output may replace."""
    return [Path(given[name]) for name in options_of("file") if name in given]


def _with_group(
    argument: str, title: str, group: Group, gather: Callable[[dict[str, Any]], Any]
) -> Callable[[Command], Command]:
    """Return a decorator that turns one argument of a command into a group of options."""

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def wrapper(**arguments: Any) -> None:
            options = {name: arguments.pop(name) for name in group}
            given = {name: value for name, value in options.items() if value not in (None, [])}
            command(**arguments, **{argument: gather(given)})

        parameters = [
            p for p in inspect.signature(command).parameters.values() if p.name != argument
        ]
        for name, (kind, value, text) in group.items():
            option = typer.Option(
                f"--{name.replace('_', '-')}", metavar=value, help=text, rich_help_panel=title
            )
            annotation = Annotated[kind | None, option]  # type: ignore[valid-type]
            parameters.append(
                inspect.Parameter(
                    name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
                )
            )
        wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return wrapper

    return decorate


def _settings(given: dict[str, Any]) -> ClassicalSettings | None:
    if "edges" in given:
        given["edges"] = listed(given["edges"])
    return ClassicalSettings(**given) if given else None


def _arguments(given: dict[str, Any]) -> dict[str, Any]:
    return {_ARGUMENTS.get(name, name): value for name, value in given.items()}


with_hole_options = _with_group("hole_options", "Describing the hole", HOLE_OPTIONS, dict)
with_point_options = _with_group("point_options", "Describing the points", _POINTS, dict)
with_picks_options = _with_group("picks_options", "Describing the picks", _PICKS, _arguments)
with_output_options = _with_group("output_options", "Writing the picks", _OUTPUT, _arguments)
with_log_options = _with_group("log_options", "Describing the log", _LOG, dict)
with_classical_settings = _with_group("settings", "Classical methods", _CLASSICAL, _settings)
