"""The paged composite log: image, picks, tadpoles, frequency and RQD side by side."""

import math
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle

from dipwise import plotting
from dipwise.analysis.analyse import Analysis
from dipwise.analysis.stereonets import colour_of
from dipwise.data.conditioning.condition import EvenImage, condition
from dipwise.data.logs.hole import usual_diameter
from dipwise.data.logs.log import ImageLog
from dipwise.support.errors import OptionError

_A4_INCHES, _DPI, _TRACK_PX = (8.27, 11.69), 150, 1500
_USUAL_PAGES, _MAX_PAGES = 25, 2000
_SEEN, _CORRECTED, _RQD, _BREAKOUT = "#0b62c4", "#a9cbf0", "#c9b27c", "#00c8e0"
BREAKOUT_KEY = Patch(edgecolor=_BREAKOUT, fill=False, label="breakout")


def page_edges(analysis: Analysis, log: ImageLog | None, length_m: float | None) -> np.ndarray:
    depth = analysis.picks.to_dataframe()["depth_m"].to_numpy() if log is None else log.depth_m
    top, bottom = (depth.min(), depth.max()) if len(depth) else (0.0, 1.0)
    if length_m is None:
        # About 25 diameters show the image well. Without one, a page can hold more.
        least = max(
            (bottom - top) / _USUAL_PAGES,
            min(bottom - top, 25.0) if log is None else 22 * usual_diameter(log),
            1.0,
        )
        length_m = next(f * 10**p for p in range(7) for f in (1, 2, 5) if f * 10**p >= least)
    if not length_m > (bottom - top) / _MAX_PAGES:
        raise OptionError(f"--page-length must be above zero, and give at most {_MAX_PAGES} pages.")
    first = math.floor(top / (length_m / 10)) * length_m / 10
    return first + length_m * np.arange(max(1, math.ceil((bottom - first) / length_m - 1e-6)) + 1)


def pages(analysis: Analysis, log: ImageLog | None, edges: np.ndarray) -> Iterator[Figure]:
    table, image = analysis.picks.to_dataframe(), None if log is None else condition(log)
    table[plotting.OWN_COLOUR] = table["set"].map(colour_of)
    title = analysis.picks.well or (Path(log.source).name if log else "")
    legend: list = [
        Line2D([], [], color=colour_of(name), marker="o", label=name)
        for name in analysis.sets["set"]
    ]
    legend += [Patch(color=_SEEN, label="seen"), Patch(color=_CORRECTED, label="corrected")]
    legend += [BREAKOUT_KEY] * bool(len(analysis.breakouts))
    for number, (top, bottom) in enumerate(pairwise(edges), 1):
        figure = Figure(figsize=_A4_INCHES, dpi=_DPI)
        widths = [1.0, 1.0] * bool(log) + [1.0, 0.5, 0.4]
        frame = {"left": 0.11, "right": 0.96, "top": 0.9, "bottom": 0.075, "wspace": 0.16}
        *walls, tadpoles, frequency, rqd = axes = figure.subplots(
            1, len(widths), sharey=True, width_ratios=widths, gridspec_kw=frame
        )
        if log and image:
            _draw_walls(walls, image, log, table, analysis.breakouts, (top, bottom))
        tadpoles.set_ylim(bottom, top)
        plotting.draw_tadpoles(tadpoles, table)
        _draw_counts(frequency, rqd, analysis.frequency)
        axes[0].set(ylabel="Measured depth (m)", ylim=(bottom, top))
        axes[0].tick_params(labelleft=True)
        axes[0].ticklabel_format(axis="y", useOffset=False)
        for track in axes:
            track.xaxis.tick_top()
            track.xaxis.set_label_position("top")
            track.tick_params(labelsize=8)
        figure.text(0.11, 0.965, title, fontsize=13, fontweight="bold", parse_math=False)
        figure.text(
            0.96,
            0.965,
            f"{top:g} to {bottom:g} m    page {number} of {len(edges) - 1}",
            ha="right",
            color="0.35",
        )
        figure.legend(
            handles=legend,
            loc="lower center",
            bbox_to_anchor=(0.53, 0.02),
            ncols=7,
            frameon=False,
            fontsize=9,
        )
        yield figure


def _draw_walls(
    walls: list[Axes],
    image: EvenImage,
    log: ImageLog,
    table: pd.DataFrame,
    breakouts: pd.DataFrame,
    interval: tuple[float, float],
) -> None:
    for axes, name in zip(walls, ("Image", "Picks"), strict=True):
        plotting.draw_interval(axes, image, log, interval, _TRACK_PX)
        plotting.mark_azimuths(axes, log)
        axes.set(xlabel=name, xlim=(0, 360), ylim=interval[::-1])
    if log.reference == "high-side":  # the words would run into each other
        for axes in walls:
            axes.set_xticks(range(0, 361, 90), ["top", "R", "bottom", "L", ""])
    plotting.draw_sinusoids(walls[1], table, log)
    draw_breakouts(walls[1], breakouts)


def draw_breakouts(axes: Axes, breakouts: pd.DataFrame) -> None:
    for row in breakouts.itertuples():
        for turn in (-180, 0, 180, 360):
            corner = row.azimuth_deg + turn - row.width_deg / 2, row.top_m
            axes.add_artist(
                Rectangle(
                    corner, row.width_deg, row.bottom_m - row.top_m, fill=False, edgecolor=_BREAKOUT
                )
            )


def _draw_counts(frequency: Axes, rqd: Axes, table: pd.DataFrame) -> None:
    table = table.fillna(0)
    edges = np.append(table["top_m"], table["bottom_m"][-1:])
    for axes, column, colour in (
        (frequency, "corrected_per_m", _CORRECTED),
        (frequency, "per_m", _SEEN),
        (rqd, "rqd_percent", _RQD),
    ):
        if len(table):
            axes.stairs(table[column], edges, orientation="horizontal", fill=True, color=colour)
        axes.grid(color="0.88")
        axes.set_axisbelow(True)
    frequency.set(
        xlabel="Fractures\nper m", xlim=(0, max([1.0, *(1.05 * table["corrected_per_m"])]))
    )
    rqd.set(xlabel="RQD\n(%)", xlim=(0, 100), xticks=(0, 50, 100))
