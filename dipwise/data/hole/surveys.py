"""Deviation surveys as tables."""

import re

import numpy as np

from dipwise.data.hole.angles import azimuth_role, from_vertical, note_north
from dipwise.data.hole.stations import one_path
from dipwise.data.logs.contents import without_nulls
from dipwise.data.logs.las.data_sets import choose_set
from dipwise.data.logs.las.read import starts_as_las
from dipwise.data.tables import names, numbers
from dipwise.data.tables.choice import DATA_SET, Columns, stated_choices
from dipwise.data.tables.table import Table, read_table
from dipwise.data.tables.vocabulary import DEPTH, HOLE_ANGLE, meaning, role_of
from dipwise.geometry.survey import Survey
from dipwise.support.errors import DipwiseError, OptionError, counted, warn
from dipwise.support.files import PathLike, readable_file
from dipwise.support.units import metres_per

_OPTION, _ROLES = "--survey-columns", ("depth", "deviation", "azimuth")
_STATED_NORTH = re.compile(
    r"(?:(?:north|azimuth) ref\w*|(?:directions?|azimuths?) (?:are |is )?(?:relative|referenced)"
    r" to)\W+(true|grid|magnetic)",
    re.IGNORECASE,
)
_TVD_TOLERANCE = 0.1  # as a share of the distance along the hole


def read_survey(
    path: PathLike,
    unit: str | None = None,
    log_unit: str = "",
    choices: str | None = None,
    declination_deg: float = 0.0,
) -> Survey:
    """Read stations. If the file states no depth unit, `unit` or else `log_unit` is taken."""
    file, stated = readable_file(path), stated_choices(choices, _OPTION)
    roles = (DEPTH, HOLE_ANGLE, azimuth_role(declination_deg))
    columns = Columns(
        choose_set(file, roles, stated, _OPTION).table()
        if starts_as_las(file)
        else read_table(file, sheet=stated.get(DATA_SET)),
        stated,
        _OPTION,
        _ROLES,
    )
    table, places = columns.table, [columns.choose(role) for role in roles]
    depth_column, angle_column, azimuth_column = places
    if depth_column is None or angle_column is None or azimuth_column is None:
        raise _no_survey(columns, depth_column is None)
    columns.well(np.arange(len(table.cells)), "holes")
    depth, azimuth = table.measurements(depth_column), table.degrees(azimuth_column)
    label = f"{path}: {table.headings[angle_column]}"
    deviation = from_vertical(table.degrees(angle_column), table.meanings[angle_column], label)
    north = table.meanings[azimuth_column].north or _stated_north(table)
    note_north(north, declination_deg, f"{path}: {table.headings[azimuth_column]}")
    azimuth[(deviation == 0) & np.isnan(azimuth)] = 0
    usable = np.isfinite(depth + deviation + azimuth)
    if not usable.any():
        raise DipwiseError(f"{path} has no station with a depth and both angles. Export it again.")
    if not usable.all():
        warn(
            f"{path}: left out {counted((~usable).sum(), 'incomplete station')}, the first on line "
            f"{table.cells.index[~usable][0]}."
        )
    wrong = usable & ((deviation < 0) | (deviation > 180) | (np.abs(azimuth) > 360))
    if wrong.any():
        raise DipwiseError(
            f"{path}, line {table.cells.index[wrong][0]}: the angles are out of range. Deviation "
            "runs from 0 to 180 degrees, DIP from -90 to 90, and azimuth from 0 to 360. If "
            f"{table.headings[angle_column]} is measured from the horizontal, name it DIP."
        )
    scale = _depth_scale(table, depth_column, unit, log_unit)
    rows, stations = np.flatnonzero(usable), np.column_stack([depth * scale, deviation, azimuth])
    rows = rows[
        one_path(columns, rows, stations[rows], [depth_column, angle_column, azimuth_column])
    ]
    depth_m, deviation, azimuth = stations[rows].T
    _note_other_tvd(table, rows, depth_m, deviation, scale)
    return Survey(depth_m, deviation, azimuth, _tie_on(table, rows[0], depth_m[0], scale))


def _stated_north(table: Table) -> str:
    """Return the north that a column of its own, a title or a footer gives for the azimuths."""
    in_column = table.constant("which-north", lambda cell: meaning(cell).north)
    in_remarks = (north for line in table.remarks for north in _STATED_NORTH.findall(line))
    return meaning(in_column or next(in_remarks, "")).north


def _no_survey(columns: Columns, lacks_depth: bool) -> DipwiseError:
    table = columns.table
    vertical = [n for n, found in enumerate(table.meanings) if found.is_vertical_depth]
    if lacks_depth and vertical:
        return names.not_measured_depth(table.path, table.headings[vertical[0]])
    return DipwiseError(
        f"{table.path} is no survey: it needs columns such as MD, INC (or DIP) and AZI, and has "
        f"{columns.listed(range(12)) or 'no names'}. Say which they are: {_OPTION} "
        "depth=NAME,deviation=NAME,azimuth=NAME."
    )


def _tvd_column(table: Table) -> int | None:
    places = (
        place
        for place, found in enumerate(table.meanings)
        if found.is_vertical_depth
        and not (found.is_doubtful or found.qualifiers & {"elevation", "other", "aside"})
    )
    return next(places, None)


def _note_other_tvd(
    table: Table, rows: np.ndarray, depth_m: np.ndarray, deviation: np.ndarray, scale: float
) -> None:
    """A TVD shows whether the angles were taken from the right line, and the units are right."""
    if (column := _tvd_column(table)) is None or table.cells[column].dtype.kind not in "fiu":
        return
    drops = np.diff(table.measurements(column)[rows]) * (metres_per(table.units[column]) or scale)
    steps, cosines = np.diff(depth_m), np.cos(np.radians(deviation))
    # Some programs count TVD upward.
    miss = min(
        np.nansum(np.abs(sign * drops - steps * (cosines[1:] + cosines[:-1]) / 2))
        for sign in (1, -1)
    )
    if miss > _TVD_TOLERANCE * steps.sum():
        warn(
            f"{table.path}: {table.headings[column]} does not follow from the depths and angles. "
            "Check their units, and that an angle from the horizontal is named DIP."
        )


def _tie_on(table: Table, row: int, depth_m: float, scale: float) -> tuple[float, float, float]:
    """Return the position that the file gives for a station; NaN for what it lacks."""

    def stated(column: int | None) -> float:
        if column is None:
            return np.nan
        # Drillers' reports give the direction as a letter, in the cell or in the next.
        cell = table.text(column)[row]
        beside = table.text(column + 1)[row] if column + 1 < len(table.names) else ""
        sign = -1 if cell.upper().endswith(("S", "W")) or beside.upper() in ("S", "W") else 1
        number = cell.rstrip("NSEWnsew ")
        if not (marks := numbers.decimal_marks(number)):
            return np.nan
        # A cell that was already parsed is spelt with a point, whatever the file's own mark is.
        mark = table.decimal if isinstance(table.cells[column].iloc[row], str) else "."
        value = numbers.parse(number, mark if mark in marks else marks[0])
        return (
            sign
            * float(without_nulls(np.array(value), float))
            * (metres_per(table.units[column]) or scale)
        )

    tvd = stated(_tvd_column(table))
    if tvd < -1 or tvd > depth_m + 1:
        warn(f"{table.path}: its TVD is not measured down from where MD starts, and is not used.")
        tvd = np.nan
    north, east = (role_of(way).best(table.meanings) for way in ("northing", "easting"))
    return stated(north), stated(east), tvd


def _depth_scale(table: Table, column: int, option: str | None, log_unit: str) -> float:
    stated = table.depth_unit(column)
    if scale := metres_per(option or stated):
        return scale
    tvd = _tvd_column(table)
    if not (option or stated) and tvd is not None and (scale := metres_per(table.units[tvd])):
        warn(
            f"Assumed that the depths in {table.path} are in {table.units[tvd]}, as its "
            f"{table.names[tvd]} is. If not, give --survey-unit."
        )
        return scale
    if option or stated or (scale := metres_per(log_unit)) not in (1.0, 0.3048):
        raise OptionError(
            f"The depth unit of {table.path} is not known. Give --survey-unit m or --survey-unit "
            "ft."
        )
    warn(
        f"Assumed that the depths in {table.path} are in {log_unit}, as those of the log or the "
        "picks are. If not, give --survey-unit."
    )
    return scale
