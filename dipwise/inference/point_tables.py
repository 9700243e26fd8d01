"""Points that were digitised along traces in another program."""

import numpy as np
import pandas as pd

from dipwise.data.logs.pictures import fiducials
from dipwise.data.tables import names
from dipwise.data.tables.choice import Columns
from dipwise.data.tables.table import read_table
from dipwise.data.tables.vocabulary import LOG_DEPTH
from dipwise.support.errors import DipwiseError, OptionError
from dipwise.support.files import PathLike, readable_file
from dipwise.support.units import metres_per

_TRACE = ("TRACE", "TRACE_ID", "TRACEID", "ID", "FEATURE", "FEATURE_ID", "PICK", "PICK_ID", "NAME")
_TYPE = ("KIND", "TYPE", "CATEGORY")


def read_points(
    path: PathLike, depth_unit: str | None, marks: PathLike | None
) -> tuple[pd.DataFrame, str]:
    """Return trace, type, azimuth_deg and depth_m; and the unit that the depths came in."""
    table = read_table(readable_file(path), labels=_TRACE)
    trace, across, kind = (
        names.first_of(keys, table.names)
        for keys in (_TRACE, fiducials.AZIMUTH if marks is None else fiducials.X, _TYPE)
    )
    down = (
        Columns(table).choose(LOG_DEPTH)
        if marks is None
        else names.first_of(fiducials.Y, table.names)
    )
    if trace is None or across is None or down is None:
        raise DipwiseError(
            f"{path} is no table of points. Name its columns trace, azimuth_deg and depth_m; or "
            "trace, x and y, for pixels of a print with --fiducials."
        )
    if marks is None:
        unit = depth_unit or table.depth_unit(down)
        if (scale := metres_per(unit)) is None:
            raise OptionError(
                f"{path} states no unit for its depths. Give --depth-unit m or --depth-unit ft."
            )
        wall = np.column_stack([table.degrees(across), table.measurements(down) * scale])
    else:
        pixels = np.column_stack([table.measurements(across), table.measurements(down)])
        wall, unit = fiducials.read_fiducials(marks, depth_unit).to_wall(pixels), "m"
    ids = table.text(trace)
    if (wrong := np.isnan(wall).any(axis=1) | (ids == "") | (np.abs(wall[:, 0]) > 720)).any():
        raise DipwiseError(
            f"{path}, line {table.cells.index[wrong][0]}: a cell is empty, or the azimuth is not "
            "in "
            "degrees. Mend it or remove the point."
        )
    types = "" if kind is None else table.text(kind)
    return pd.DataFrame(
        {"trace": ids, "type": types, "azimuth_deg": wall[:, 0], "depth_m": wall[:, 1]}
    ), unit
