"""The log that picks were made on, described as it was then. The hole is said once."""

import os
import warnings
from dataclasses import replace
from pathlib import Path, PureWindowsPath
from typing import Any

from dipwise.data.logs.log import ImageLog
from dipwise.data.logs.options import LOG_OPTIONS
from dipwise.data.logs.read import LogLike, as_log, read_log
from dipwise.data.picks.agreement import course_of
from dipwise.data.picks.picks import Picks
from dipwise.data.picks.placing import depth_range, whole_range
from dipwise.data.picks.read import PicksLike, as_picks, read_picks, read_picks_for
from dipwise.support.errors import OptionError, warn, wrong_type
from dipwise.support.files import PathLike
from dipwise.support.provenance import Provenance, stated_beside

_SURVEY = {"survey", "survey_unit", "survey_columns"}
_COURSE = {*_SURVEY, "hole_deviation", "hole_azimuth"}
_HOLE = {*_COURSE, "diameter", "reference", "declination"}
# These decide which wall is shown, and where. Given anew, they move the image under the picks.
_IMAGE = {"channel": None, "mirror": False, "first_azimuth": 0.0, "crop": "sides"}


def read_log_of(picks: PicksLike, path: PathLike, **options: Any) -> ImageLog:
    """Read a log with the options that it was picked with, as the picks' provenance has them.

    Args:
        picks: `Picks`, or the path of a table of picks. Those that were made on another file lend
            no options.
        path: The file of the log.
        **options: Those of `read_log`. They replace the picks' own.
    """
    if not isinstance(path, str | os.PathLike):
        raise wrong_type("path", path, "the path of a log")
    picks = as_picks(picks)
    then = _reading(picks, path)
    if then is None:
        return _with_given(read_log(path, **options), options, {})
    taken = {name: value for name, value in then.items() if name not in options}
    taken = _without_replaced(taken, options)
    for name, usual in _IMAGE.items():
        was = then.get(name, usual)
        if was is not None and options.get(name, was) != was:
            warn(
                f"The picks were made with {name.replace('_', ' ')} {was}, and the log is now read "
                f"with {options[name]}. Check that they still lie on their traces."
            )
    if "fiducials" in taken:
        if not (marks := _find(taken["fiducials"], picks, path)):
            raise OptionError(
                f"{picks.source} was picked with the marks in {taken['fiducials']}, which cannot "
                "be found. Give --fiducials."
            )
        taken["fiducials"] = marks
    is_lost = not _find_survey(taken, picks, path)
    log = read_log(path, **taken, **options)
    picked = _origin(picks.provenance).get("input", {}).get("channel")
    if picked and picked != log.channel and "channel" not in then:
        warn(f"The picks were made on the image {picked}, and this is {log.channel}.")
    if is_lost:
        log = replace(log, **course_of(picks, log.depth_m))
    return _with_given(log, options, taken)


def read_together(
    log: PathLike, picks: PathLike, log_options: dict[str, Any], **picks_options: Any
) -> tuple[ImageLog, Picks]:
    """Read a log and its picks, each with what the other says of it."""
    try:
        with warnings.catch_warnings(record=True, action="always") as notes:
            found = read_picks(picks, **picks_options)
    except OptionError:  # their unit may be the log's
        image = read_log(log, **log_options)
        return image, read_picks_for(image, picks, **picks_options)
    for note in notes:
        warnings.warn(note.message, stacklevel=2)
    return read_log_of(found, log, **log_options), found


def as_log_and_picks(log: LogLike, picks: PicksLike, name: str = "picks") -> tuple[ImageLog, Picks]:
    """Return what a public function was given. Files are read as a command reads them."""
    if not isinstance(log, str | os.PathLike):
        log = as_log(log)
        return log, as_picks(picks, name, log)
    if isinstance(picks, str | os.PathLike):
        return read_together(log, picks, {})
    picks = as_picks(picks, name)
    return read_log_of(picks, log), picks


def hole_options(picks: Picks, given: dict[str, Any]) -> dict[str, Any]:
    """Return the options for `convert`: those given, and the hole of picks whose layout lost it."""
    if picks.to_dataframe()["hole_deviation_deg"].notna().any():
        return given
    then = _options(_origin(picks.provenance))
    taken = {name: value for name, value in then.items() if name in _HOLE - set(given)}
    taken = _without_replaced(taken, given)
    _find_survey(taken, picks, picks.source)
    return taken | given


def made_on(log: ImageLog, picks: Picks) -> Provenance:
    """Return the picks' provenance, for picks that have since been edited on this log."""
    origin, known = _origin(picks.provenance), {"written": {"well": picks.well or log.well}}
    if "options" not in log.provenance:
        return picks.provenance | known
    now = log.origin("review", {})["input"]
    then = _options(origin) if origin.get("input", {}).get("bytes") == now["bytes"] else None
    options = dict(now["options"])
    if whole_range(log) != depth_range(log):  # a review of one part says nothing of the rest
        part = {name: value for name, value in (then or {}).items() if name in ("top", "bottom")}
        options = {name: v for name, v in options.items() if name not in ("top", "bottom")} | part
    if options == then:
        return picks.provenance | known
    earlier = {name: origin[name] for name in ("input", "conversions") if name in origin}
    return (
        {name: value for name, value in (origin | _classes(picks)).items() if name not in earlier}
        | {"input": now | {"options": options}, "before_review": earlier}
        | known
    )


def _classes(picks: Picks) -> Provenance:
    return {name: value for name, value in picks.provenance.items() if name == "classes"}


def _without_replaced(taken: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
    """A survey replaces a straight hole, and the other way round."""
    dropped = (
        _COURSE
        if "survey" in given
        else _SURVEY
        if {"hole_deviation", "hole_azimuth"} & set(given)
        else set()
    )
    return {name: value for name, value in taken.items() if name not in dropped}


def _with_given(log: ImageLog, given: dict[str, Any], taken: dict[str, Any]) -> ImageLog:
    # A declination of zero overrules the picks' only if it was given.
    zero = {"declination": 0.0} if given.get("declination") == 0 else {}
    more = {"options": log.provenance["options"] | zero, "from_picks": sorted(taken)}
    return replace(log, provenance=log.provenance | more)


def _origin(provenance: Provenance) -> Provenance:
    """Return the provenance of the picking itself, from within that of an analysis."""
    inner = provenance.get("picks")
    return _origin(inner) if isinstance(inner, dict) else provenance


def _options(origin: Provenance) -> dict[str, Any]:
    options = dict(origin.get("input", {}).get("options", {}))
    for step in origin.get("conversions", []):
        options = _without_replaced(options, step["options"]) | step["options"]
    return {name: value for name, value in options.items() if name in LOG_OPTIONS}


def _reading(picks: Picks, path: PathLike) -> dict[str, Any] | None:
    """Return the options with which this very file was read; None if it was another."""
    # Picks that were edited in a spreadsheet are still of the same log.
    beside = stated_beside(Path(picks.source)) if picks.source else {}
    origins = (_origin(provenance) for provenance in (picks.provenance, beside))
    origin = next((origin for origin in origins if "bytes" in origin.get("input", {})), None)
    if origin is None or not Path(path).is_file():
        return None
    file, options = str(origin["input"].get("file")), _options(origin)
    name = PureWindowsPath(file).name
    if origin["input"]["bytes"] != Path(path).stat().st_size:
        if options and name == Path(path).name:
            warn(
                f"{path} has changed since it was picked, so it is not read with the options of "
                f"that time ({', '.join('--' + option.replace('_', '-') for option in options)}). "
                "Give those that still hold."
            )
        return None
    if name != Path(path).name:
        if Path(file).exists():  # arrays of one shape are all of one size
            return None
        warn(f"Assumed that {path} is the log that was picked as {name}: their sizes agree.")
    return options


def _find(named: object, picks: Picks, log: PathLike) -> Path | None:
    """Return a file that provenance names, though the folder of the job may have moved."""
    folders = [Path(picks.source).parent, Path(), Path(log).parent]
    names = Path(str(named)), PureWindowsPath(str(named)).name
    return next((f / name for name in names for f in folders if (f / name).is_file()), None)


def _find_survey(taken: dict[str, Any], picks: Picks, log: PathLike) -> bool:
    if "survey" not in taken:
        return True
    if found := _find(named := taken.pop("survey"), picks, log):
        taken["survey"] = found
    else:
        for name in _SURVEY:
            taken.pop(name, None)
        warn(
            f"The survey {named} cannot be found, so the hole's direction is taken from the picks, "
            "as far as they give it. For TVD too, give --survey."
        )
    return bool(found)
