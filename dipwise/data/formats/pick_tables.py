"""Reading the picks files that dipwise writes."""

import numpy as np
import pandas as pd

from dipwise.data.formats.las import read_las
from dipwise.data.formats.table import Table, read_table
from dipwise.errors import DipwiseError
from dipwise.files import PathLike, readable_file
from dipwise.pick_files import COLUMNS, FORMAT_VERSION, FORMULA_START
from dipwise.picks import REQUIRED_COLUMNS, Picks

_ANGLE_LIMITS = {
    "apparent_dip_deg": 90,
    "apparent_azimuth_deg": 360,
    "dip_deg": 90,
    "dip_azimuth_deg": 360,
}


def read_picks(path: PathLike) -> Picks:
    """Read picks from a CSV or LAS file in dipwise's own layout.

    A CSV needs only depth_m, apparent_dip_deg and apparent_azimuth_deg.
    """
    file = readable_file(path)
    if file.suffix.lower() == ".las":
        las = read_las(file)
        table, well = las.table, las.value("WELL")
        columns, version = _las_columns(table), las.value("DIPWISE")
    else:
        table, well = read_table(file), ""
        columns = _csv_columns(table)
        version = str(max(columns.pop("format_version", []), default=""))
    if pd.to_numeric(version, errors="coerce") > FORMAT_VERSION:
        raise DipwiseError(
            f"{path} has picks format {version}, and this dipwise reads up to {FORMAT_VERSION}. "
            "Upgrade dipwise."
        )
    for name in REQUIRED_COLUMNS:
        if name not in columns:
            raise DipwiseError(
                f"{path} has no column {name}. Picks need {', '.join(REQUIRED_COLUMNS)}."
            )
        if (empty := ~np.isfinite(columns[name])).any():
            raise DipwiseError(
                f"{path}, line {table.cells.index[empty][0]}: {name} is empty. Fill it in or "
                "remove the pick."
            )
    for name, limit in _ANGLE_LIMITS.items():
        if name in columns and (wrong := (columns[name] < 0) | (columns[name] > limit)).any():
            raise DipwiseError(
                f"{path}, line {table.cells.index[wrong][0]}: {name} is "
                f"{columns[name][wrong][0]:g}, "
                f"outside 0 to {limit}. Mend it, and check that the columns are the right way "
                "round."
            )
    return Picks(pd.DataFrame(columns), well=well)


def _csv_columns(table: Table) -> dict[str, np.ndarray]:
    columns = {}
    for place, heading in enumerate(table.headings):
        name = heading.lower().replace(" ", "_")
        if name in columns:
            raise DipwiseError(f"{table.path} has two columns named {heading}. Remove one.")
        standard = COLUMNS.get(name)
        if standard.decimals is not None if standard else table.is_numeric(place):
            values = table.numbers(place)
        else:
            values = np.array([_as_written(cell) for cell in table.text(place)], object)
            if standard and standard.codes:
                values = np.array([cell.lower() for cell in values], object)
                if (unknown := ~np.isin(values, ["", *standard.codes])).any():
                    raise DipwiseError(
                        f"{table.path}, line {table.cells.index[unknown][0]}: {name} is "
                        f"{values[unknown][0]!r}. "
                        f"Make it {' or '.join(standard.codes)}, or leave it empty."
                    )
        if heading:
            columns[name if standard or name == "format_version" else _as_written(heading)] = values
    return columns


def _as_written(cell: str) -> str:
    """Take off the quote that keeps a spreadsheet from running a cell."""
    return cell[1:] if cell.startswith("'") and cell.lstrip("'").startswith(FORMULA_START) else cell


def _las_columns(table: Table) -> dict[str, np.ndarray]:
    columns = {}
    for name, column in COLUMNS.items():
        if column.mnemonic in table.names:
            values = table.numbers(table.names.index(column.mnemonic))
            texts = dict(enumerate(column.codes, 1))
            columns[name] = (
                np.array([texts.get(code, "") for code in values], object) if texts else values
            )
    return columns
