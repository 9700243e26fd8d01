"""Deviation surveys as tables."""

import numpy as np

from dipwise.data.logs.contents import without_nulls
from dipwise.data.logs.las.read import read_las, starts_as_las
from dipwise.data.tables import names, numbers
from dipwise.data.tables.table import Table, read_table
from dipwise.geometry.survey import Survey
from dipwise.support.errors import DipwiseError, OptionError, counted, warn
from dipwise.support.files import PathLike, readable_file
from dipwise.support.units import metres_per

_AZIMUTH = (*names.HOLE_AZIMUTH, "AZ", "AZIMUTH_TRUE", "AZIMUTH_GRID", "AZIMUTH_MAGNETIC")
_NORTHING, _EASTING = ("NORTHING", "NORTH", "NS", "N_S"), ("EASTING", "EAST", "EW", "E_W")


def read_survey(path: PathLike, unit: str | None = None, log_unit: str = "") -> Survey:
    """Read stations. If the file states no depth unit, `unit` or else `log_unit` is taken."""
    file = readable_file(path)
    table = read_las(file).table() if starts_as_las(file) else read_table(file)
    depth_column = names.first_of(names.DEPTH, table.names)
    deviation_column = names.first_of(names.DEVIATION, table.names)
    dip_column = names.first_of(["DIP"], table.names)
    angle_column = dip_column if deviation_column is None else deviation_column
    azimuth_column = names.first_of(_AZIMUTH, table.names)
    if depth_column is None or angle_column is None or azimuth_column is None:
        raise DipwiseError(
            f"{path} is no survey: it needs columns named MD (or DEPTH), INC (or DEVI or DIP) and "
            "AZI (or AZIM or HAZI), and has "
            f"{', '.join(filter(None, table.names[:12])) or 'no names'}."
        )
    depth = table.measurements(depth_column)
    deviation, azimuth = table.degrees(angle_column), table.degrees(azimuth_column)
    if deviation_column is None:
        if not (deviation < 0).any():
            warn(
                f"{path}: DIP is read as negative downward, so this hole rises. If it descends, "
                "negate DIP."
            )
        deviation = 90 + deviation  # mining surveys measure from the horizontal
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
            "runs from 0 to 180 degrees, DIP from -90 to 90, and azimuth from 0 to 360."
        )
    if (well_column := names.first_of(names.WELL, table.names)) is not None:
        table.only_value(well_column, "holes")
    scale = _depth_scale(table, table.units[depth_column], unit, log_unit)
    depth, first = np.unique(depth[usable], return_index=True)
    rows = np.flatnonzero(usable)[first]
    return Survey(
        depth * scale,
        deviation[rows],
        azimuth[rows],
        _tie_on(table, rows[0], depth[0] * scale, scale),
    )


def _tie_on(table: Table, row: int, depth_m: float, scale: float) -> tuple[float, float, float]:
    """Return the position that the file gives for a station; NaN for what it lacks."""

    def stated(wanted: tuple[str, ...]) -> float:
        column = names.first_of(wanted, table.names)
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

    tvd = stated(("TVD", "TRUE_VERTICAL_DEPTH", "TVD_RKB"))
    if tvd < -1 or tvd > depth_m + 1:
        warn(f"{table.path}: its TVD is not measured down from where MD starts, and is not used.")
        tvd = np.nan
    return stated(_NORTHING), stated(_EASTING), tvd


def _depth_scale(table: Table, stated: str, option: str | None, log_unit: str) -> float:
    if scale := metres_per(option or stated):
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
