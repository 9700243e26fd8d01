"""Stress indicators as tables and as pictures."""

from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Patch, Rectangle

from dipwise import plotting
from dipwise.data.conditioning.condition import condition
from dipwise.data.logs.log import ImageLog
from dipwise.data.picks.classes import types_of
from dipwise.data.picks.columns import safe_text, write_table
from dipwise.data.tables.table import Table, read_table
from dipwise.stress.indicators import BREAKOUT, COLUMNS, TENSILE
from dipwise.support.errors import DipwiseError, OptionError
from dipwise.support.files import PathLike, readable_file, write_text
from dipwise.support.units import DISPLAY_UNITS

FORMAT_VERSION = 1
COLOURS = {BREAKOUT: "#00c8e0", TENSILE: "#ff3df2"}
LEAST_DRAWN_DEG = 12  # a box that is narrower would hide its crack
_NEEDED = COLUMNS[:4]


def save_breakouts(
    indicators: pd.DataFrame,
    path: PathLike,
    *,
    format: str | None = None,
    depth_unit: str | None = None,
) -> None:
    """Write a table of `breakouts` as CSV.

    Args:
        indicators: A table from `breakouts`.
        path: The .csv file to write.
        format: "wellcad" writes the columns of its breakout log, with a row for each side.
        depth_unit: "m" or "ft", for that layout.
    """
    check_name(path)
    if format not in (None, "csv", "wellcad"):
        raise OptionError(f"Breakouts are written with --format csv or wellcad, not {format}.")
    unit = depth_unit or "m"
    if unit not in (DISPLAY_UNITS if format == "wellcad" else ["m"]):
        raise OptionError("--output-unit is m; or ft, with --format wellcad.")
    if format != "wellcad":
        return write_table(path, indicators.round(3), FORMAT_VERSION)
    sides = indicators.iloc[np.repeat(np.arange(len(indicators)), 2)]
    top, bottom = sides[["top_m", "bottom_m"]].to_numpy(float).T / DISPLAY_UNITS[unit]
    columns = {
        "Depth": (top + bottom) / 2,
        "Azimuth": (sides["azimuth_deg"].to_numpy(float) + np.arange(len(sides)) % 2 * 180) % 360,
        "Tilt": 0.0,
        "Length": bottom - top,
        "Opening": sides["width_deg"].to_numpy(float),
        "Type": sides["type"].to_numpy() if "type" in sides else BREAKOUT,
    }
    rows = safe_text(pd.DataFrame(columns).round(3)).to_csv(
        index=False, header=False, lineterminator="\n"
    )
    write_text(path, f"{','.join(columns)}\n{unit},deg,deg,{unit},deg,\n{rows}")


def check_name(path: PathLike) -> None:
    if Path(path).suffix.lower() != ".csv":
        raise OptionError(f"Breakouts are written as .csv, and {path} is not.")


def read_breakouts(path: Path) -> pd.DataFrame | None:
    """Return the table that `save_breakouts` wrote; None if the file is something else."""
    with suppress(OSError), path.open("rb") as file:
        head = file.readline(1024)
        if all(name.encode() in head for name in _NEEDED) and b"\0" not in head:
            return _checked(read_table(path))
    return None


def read_checked(path: PathLike) -> pd.DataFrame:
    """As `read_breakouts`, for a file that must be such a table. It gets every column."""
    if (table := read_breakouts(readable_file(path))) is None:
        raise DipwiseError(
            f"{path} is no table of breakouts. It needs the columns {', '.join(_NEEDED)}, as "
            "`dipwise breakouts` writes them."
        )
    types = types_of(table).str.lower().replace("", BREAKOUT)
    if (wrong := ~types.isin(COLOURS)).any():
        raise DipwiseError(f"{path}, line {wrong.idxmax()}: type is {' or '.join(COLOURS)}.")
    return table.reindex(columns=COLUMNS).assign(type=types)


def _checked(table: Table) -> pd.DataFrame | None:
    if not set(_NEEDED) <= set(table.headings):
        return None
    frame = pd.DataFrame(
        {
            name: table.text(place) if name == "type" else table.numbers(place)
            for place, name in enumerate(table.headings)
            if name in (*COLUMNS, "format_version")
        },
        table.cells.index,
    )
    if "format_version" in frame and (frame.pop("format_version") > FORMAT_VERSION).any():
        raise DipwiseError(f"{table.path} is from a newer dipwise. Upgrade dipwise.")
    if (wrong := frame[_NEEDED].isna().any(axis=1) | (frame["top_m"] >= frame["bottom_m"])).any():
        raise DipwiseError(
            f"{table.path}, line {wrong.idxmax()}: a breakout needs an azimuth, a width, and a "
            "top_m above its bottom_m. Mend or remove it."
        )
    return frame


def legend_of(indicators: pd.DataFrame) -> list[Patch]:
    names = [name for name in COLOURS if name in set(indicators["type"])]
    return [Patch(edgecolor=COLOURS[name], fill=False, label=name) for name in names]


def draw_boxes(axes: Axes, indicators: pd.DataFrame) -> None:
    bottom, top = axes.get_ylim()
    here = (indicators["bottom_m"] > top) & (indicators["top_m"] < bottom)
    for row in indicators[here].itertuples():
        width, height = max(row.width_deg, LEAST_DRAWN_DEG), row.bottom_m - row.top_m
        for turn in (-180, 0, 180, 360):
            corner = row.azimuth_deg + turn - width / 2, row.top_m
            axes.add_artist(
                Rectangle(corner, width, height, fill=False, edgecolor=COLOURS[row.type])
            )


def plot_breakouts(log: ImageLog, indicators: pd.DataFrame, path: PathLike, unit: str) -> None:
    image, height = condition(log), plotting.height_px(log)
    keys = legend_of(indicators) or [Patch(fill=False, linewidth=0, label="none found")]
    figure = plotting.new_figure(plotting.IMAGE_PX + 130, height, log, keys)
    wall = figure.subplots()
    plotting.draw_interval(wall, image, log, (image.top_m, image.bottom_m), height)
    plotting.mark_depths(wall, unit)
    draw_boxes(wall, indicators)
    plotting.save_figure(figure, path)
