"""The files of oriented core."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from PIL import Image

from dipwise import plotting
from dipwise.cores.best_turn import OK
from dipwise.cores.orient import UNREADABLE, OrientedCore
from dipwise.cores.piece_list import Piece
from dipwise.cores.scans import as_colour, mirrored_picture
from dipwise.data.conditioning.condition import EvenImage, condition
from dipwise.data.hole.at_depth import usual_diameter
from dipwise.data.logs.log import ImageLog
from dipwise.data.logs.read import LogLike
from dipwise.data.picks.columns import write_table
from dipwise.data.picks.own_log import as_log_and_picks
from dipwise.data.picks.picks import REQUIRED_COLUMNS
from dipwise.geometry.sinusoid import trace_depth
from dipwise.support.files import PathLike, atomic_path, refuse_overwriting, remove
from dipwise.support.provenance import IN_A_FOLDER, write_provenance

FORMAT_VERSION = 1
FILES = TABLE, PLANES, PICTURE = "cores.csv", "planes.csv", "cores.png"
SCANS, PICTURES = "oriented", "matches"
_MATCHED, _UNMATCHED = "#00d0ff", "#ffffff"
_AZIMUTHS = ["correction_deg", "red_line_azimuth_deg", "black_line_azimuth_deg"]
_MARGIN_M = 0.1

Shown = tuple[pd.Series, np.ndarray]  # a piece's row, and its scan as it is drawn


def save_core(log: LogLike, core: OrientedCore, folder: PathLike) -> None:
    """Write the table, the core's planes, the oriented scans, and pictures of log beside core.

    Args:
        log: The log that the core was matched with, or its path.
        core: From `orient_core`.
        folder: The folder to write to. It is made if need be.
    """
    log, _ = as_log_and_picks(log, core.log_planes)
    folder, names = Path(folder), _names(core._pieces)
    written = [folder / part / name for part in (SCANS, PICTURES) for name in names]
    inputs = [piece.path for piece in core._pieces if piece.image]
    refuse_overwriting(
        [*(folder / name for name in FILES), *written],
        [*inputs, core.planes.provenance["settings"]["cores"]],
    )
    table = core.table.round(4).round(dict.fromkeys([*_AZIMUTHS, "uncertainty_deg"], 1))
    write_table(folder / TABLE, table.assign(**table[_AZIMUTHS] % 360), FORMAT_VERSION)
    core.planes.save(folder / PLANES)
    write_provenance(folder / IN_A_FOLDER, core.planes.provenance)

    image, placed = condition(log), []
    for piece, name, (_, row) in zip(core._pieces, names, core.table.iterrows(), strict=True):
        # An earlier run may have had an answer that this one has not.
        for part in (SCANS, PICTURES):
            remove(folder / part / name)
        if row["status"] == UNREADABLE:
            continue
        scan = as_colour(mirrored_picture(piece, core._mirrored))
        if row["status"] == OK:
            scan = np.roll(scan, round(row["correction_deg"] / 360 * scan.shape[1]), axis=1)
            with atomic_path(folder / SCANS / name) as scratch:
                Image.fromarray(scan).save(scratch, compress_level=3)
        small = Image.fromarray(np.ascontiguousarray(scan))
        small.thumbnail((plotting.IMAGE_PX, 2000))
        _draw(log, image, core, [(row, np.asarray(small))], _title(row), folder / PICTURES / name)
        placed += [(row, np.asarray(small))] * (row["status"] == OK)
    _draw(log, image, core, placed, f"Oriented pieces: {len(placed)}", folder / PICTURE)


def _names(pieces: Sequence[Piece]) -> list[str]:
    """Return a file name for each piece; its number comes first where scans share a name."""
    stems = [Path(piece.path).stem for piece in pieces]
    lower = [stem.lower() for stem in stems]
    return [
        f"{number}-" * (lower.count(stem.lower()) > 1) + f"{stem}.png"
        for number, stem in enumerate(stems, 1)
    ]


def _span(row: pd.Series) -> tuple[float, float]:
    shift = np.nan_to_num(row["depth_shift_m"])
    return row["top_m"] + shift, row["bottom_m"] + shift


def _draw(
    log: ImageLog, image: EvenImage, core: OrientedCore, shown: list[Shown], title: str, path: Path
) -> None:
    ends = [end for row, _ in shown for end in _span(row)] or [image.top_m, image.bottom_m]
    top, bottom = min(ends) - _MARGIN_M, max(ends) + _MARGIN_M
    pixel_m = np.pi * usual_diameter(log) / plotting.IMAGE_PX
    height = int(np.clip((bottom - top) / pixel_m, 450, 6000))
    legend = [
        Line2D([], [], color=_MATCHED, label="in both"),
        Line2D([], [], color="0.5", linestyle=":", label="on the core only"),
    ]
    figure = plotting.new_figure(2 * plotting.IMAGE_PX + 150, height + 30, log, legend)
    wall, rock = figure.subplots(1, 2, sharey=True)
    plotting.draw_interval(wall, image, log, (top, bottom), height)
    planes, in_log = core.planes.to_dataframe(), core.log_planes.to_dataframe()
    for row, scan in shown:
        rock.imshow(scan, extent=(0, 360, *_span(row)[::-1]), aspect="auto")
        _draw_planes(rock, planes[planes["image"] == row["image"]])
        _draw_planes(wall, in_log[in_log["image"] == row["image"]])
        wall.plot(
            [0, 0],
            _span(row),
            color=_MATCHED if row["status"] == OK else "0.5",
            linewidth=4,
            clip_on=False,
        )
    for axes in (wall, rock):
        plotting.mark_azimuths(axes, log)
        axes.set(xlim=(0, 360), ylim=(bottom, top))
    wall.set_title("Log")
    plotting.name_depths(wall, log)
    rock.set_title(title, fontsize="medium", parse_math=False)
    if len(shown) == 1 and shown[0][0]["status"] != OK:
        rock.set_xticks([])
    plotting.save_figure(figure, path)


def _title(row: pd.Series) -> str:
    if row["status"] != OK:
        return f"{Path(row['image']).name}\nnot oriented: {row['status']}"
    return (
        f"{Path(row['image']).name}\nturned {row['correction_deg']:.0f} ± "
        f"{row['uncertainty_deg']:.1f}°, "
        f"moved {row['depth_shift_m']:+.2f} ± {row['depth_shift_uncertainty_m']:.2f} m"
    )


def _draw_planes(axes: Axes, planes: pd.DataFrame) -> None:
    azimuth = np.linspace(0, 360, 121)
    for _, plane in planes.iterrows():
        depth, dip, heading = plane[list(REQUIRED_COLUMNS)]
        colour, style = (_MATCHED, "-") if plane.get("in_log", True) else (_UNMATCHED, ":")
        axes.plot(
            azimuth,
            trace_depth(azimuth, depth, dip, heading, plane["diameter_m"]),
            style,
            color=colour,
            linewidth=1,
        )
