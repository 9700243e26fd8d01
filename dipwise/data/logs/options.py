"""The options that describe a log, for commands, manifests and recipes. `read_log` takes each."""

from typing import Literal, NamedTuple

OptionKind = Literal["text", "length", "number", "flag", "file"]


class LogOption(NamedTuple):
    kind: OptionKind
    placeholder: str | None
    help: str

    @property
    def value_type(self) -> type:
        """Lengths are text, because they state their unit."""
        return {"number": float, "flag": bool}.get(self.kind, str)


LOG_OPTIONS = {
    "channel": LogOption(
        "text", "NAME", "Which image, if the file has several. `dipwise info` lists them."
    ),
    "diameter": LogOption(
        "length", "LENGTH", "Hole diameter, such as 8.5in. Default: caliper, then bit size."
    ),
    "top": LogOption(
        "length", "LENGTH", "A picture's upper edge, or where a log's interval begins."
    ),
    "bottom": LogOption(
        "length", "LENGTH", "A picture's lower edge, or where a log's interval ends."
    ),
    "depth_unit": LogOption(
        "text", "UNIT", "Unit of the file's depths (m, ft...), if it is missing or wrong."
    ),
    "reference": LogOption("text", "north|high-side", "Where the image's first column starts."),
    "survey": LogOption("file", "FILE", "Table of measured depth, deviation and azimuth."),
    "survey_unit": LogOption("text", "UNIT", "Unit of the survey's depths, if it states none."),
    "survey_columns": LogOption(
        "text", "ROLE=NAME,...", "Such as azimuth=AZIM_GN, or Hole=A for its rows."
    ),
    "curves": LogOption(
        "text", "ROLE=NAME,...", "The log's depth, deviation, azimuth or diameter curve."
    ),
    "hole_deviation": LogOption("number", "DEG", "Angle of a straight hole from vertical."),
    "hole_azimuth": LogOption("number", "DEG", "Direction in which a straight hole heads."),
    "declination": LogOption("number", "DEG", "Added to true azimuths; east is positive."),
    "mirror": LogOption(
        "flag", None, "The image runs anticlockwise, as the outside of a core does."
    ),
    "first_azimuth": LogOption(
        "number", "DEG", "Azimuth of the image's left edge, if it is not 0."
    ),
    "crop": LogOption(
        "text", "sides|all|none|L,T,R,B", "Margins to cut from a picture. Default: sides."
    ),
    "colour_map": LogOption(
        "text", "NAME", "A picture's colour map, such as afmhot; or none. Default: auto."
    ),
    "fiducials": LogOption(
        "file", "FILE", "Marks on a scanned print: a table of x, y, azimuth and depth."
    ),
}


def options_of(kind: OptionKind) -> tuple[str, ...]:
    return tuple(name for name, option in LOG_OPTIONS.items() if option.kind == kind)
