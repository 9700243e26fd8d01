"""The paged composite log: image, picks, tadpoles, aperture, frequency and RQD side by side."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pandas as pd
from matplotlib import colors
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from dipwise import plotting
from dipwise.analysis import sheet
from dipwise.analysis.colours import GROUP, coloured, groups_of
from dipwise.analysis.paging import Paging
from dipwise.analysis.result import Analysis
from dipwise.data.conditioning.condition import EvenImage, condition
from dipwise.data.logs.log import ImageLog
from dipwise.stress import output as stress_output
from dipwise.support.units import DISPLAY_UNITS

_TRACKS_DOWN_MM, _TRACKS_LEFT_MM, _GAP_MM = 79.0, 30.0, 4.0
_TRACK_PX = 1500
_LEGEND_COLUMNS, _MOST_GROUPS = 5, 19
_CORRECTED, _RQD, _NO_FIGURE = "#d5dbe3", "#c9b27c", "0.8"


def pages(
    analysis: Analysis, table: pd.DataFrame, log: ImageLog | None, paging: Paging, unit: str
) -> Iterator[Figure]:
    """`table` holds the picks with their colours."""
    image, size = None if log is None else condition(log), DISPLAY_UNITS[unit]
    traces = table
    if log and len(analysis.reaching_in):
        beyond = coloured(analysis.picks._with(analysis.reaching_in), "type")
        traces = pd.concat([table, beyond], ignore_index=True) if len(table) else beyond
    facts, legend = sheet.facts_of(analysis, log, unit, paging.scale), _legend(analysis, traces)
    for number, (top, bottom) in enumerate(pairwise(paging.edges_m), 1):
        figure = sheet.new_sheet(
            sheet.title_of(analysis, log),
            f"{top / size:.8g} to {bottom / size:.8g} {unit}    1:{paging.scale:.5g}    "
            f"page {number} of {len(paging.edges_m) - 1}",
        )
        sheet.write_facts(figure, facts)
        _draw_legend(figure, legend)
        widths = [1.0, 1.0] * bool(log) + [0.8, 0.42, 0.42, 0.36]
        tracks = _tracks(figure, widths, 1000 * (bottom - top) / paging.scale)
        *walls, tadpoles, apertures, frequency, rqd = tracks
        if log and image:
            _draw_walls(walls, image, log, (top, bottom))
            plotting.draw_sinusoids(walls[1], traces, log)
            stress_output.draw_boxes(walls[1], analysis.indicators)
        tadpoles.set_ylim(bottom, top)
        plotting.draw_tadpoles(tadpoles, table)
        _draw_apertures(apertures, table, (top, bottom))
        _draw_counts(frequency, rqd, analysis, table, unit)
        tracks[0].set_ylim(bottom, top)
        plotting.mark_depths(tracks[0], unit)
        for track in tracks:
            track.xaxis.tick_top()
            track.xaxis.set_label_position("top")
            track.tick_params(labelsize=7, labelleft=track is tracks[0])
            track.xaxis.label.set_fontsize(8)
            track.yaxis.label.set_fontsize(8)
        yield figure


def _tracks(figure: Figure, widths: list[float], height_mm: float) -> list[Axes]:
    left, top = sheet.place(_TRACKS_LEFT_MM, _TRACKS_DOWN_MM)
    right, bottom = sheet.place(sheet.WIDTH_MM - sheet.MARGIN_MM, _TRACKS_DOWN_MM + height_mm)
    gap = _GAP_MM / ((right - left) * sheet.WIDTH_MM / len(widths) - _GAP_MM)
    frame = {"left": left, "right": right, "top": top, "bottom": bottom, "wspace": gap}
    return list(
        figure.subplots(1, len(widths), sharey=True, width_ratios=widths, gridspec_kw=frame)
    )


def _legend(analysis: Analysis, table: pd.DataFrame) -> list[Artist]:
    groups = groups_of(table)
    keys: list[Artist] = [
        Line2D([], [], color=colour, marker="o", markersize=4, label=sheet.shortened(name, 30))
        for name, colour in groups[:_MOST_GROUPS]
    ]
    if len(groups) > _MOST_GROUPS:
        keys[-1] = Line2D([], [], linestyle="", label="and others: see the table")
    return [
        *keys,
        Line2D([], [], color="0.3", linestyle=":", label="trace not seen"),
        Line2D(
            [],
            [],
            color="0.3",
            marker="<",
            fillstyle="none",
            linestyle="",
            markersize=4,
            label="aperture is at most this",
        ),
        Patch(color=_CORRECTED, label="corrected frequency"),
        Patch(edgecolor=_NO_FIGURE, fill=False, hatch="////", label="too little logged"),
        *stress_output.legend_of(analysis.indicators),
    ]


def _draw_legend(figure: Figure, keys: list[Artist]) -> None:
    sheet.rule(figure, 44)
    names = [str(key.get_label()) for key in keys]
    is_crowded = sum(len(name) > 16 for name in names) > 3
    legend = figure.legend(
        keys,
        names,
        loc="upper left",
        bbox_to_anchor=sheet.place(sheet.MARGIN_MM - 1, 44.5),
        ncols=_LEGEND_COLUMNS,
        frameon=False,
        fontsize=5.3 if is_crowded else 7,
        labelspacing=0.35,
        columnspacing=1.2,
    )
    for text in legend.get_texts():
        text.set_parse_math(False)


def _draw_walls(
    walls: list[Axes], image: EvenImage, log: ImageLog, interval: tuple[float, float]
) -> None:
    for axes, name in zip(walls, ("Image", "Picks"), strict=True):
        if log.colour is None:
            plotting.draw_interval(axes, image, log, interval, _TRACK_PX)
        else:
            _draw_as_recorded(axes, log, interval)
        # At the right edge, a label would run into the next track's.
        labels = ["high", "R", "low", "L"] if log.reference == "high-side" else list("NESW")
        axes.set_xticks(range(0, 361, 90), [*labels, ""])
        axes.set(xlabel=name, xlim=(0, 360), ylim=interval[::-1])


def _draw_as_recorded(axes: Axes, log: ImageLog, interval: tuple[float, float]) -> None:
    assert log.colour is not None
    step = log.step_m
    top, bottom = np.clip(interval, log.depth_m[0] - step / 2, log.depth_m[-1] + step / 2)
    count = min(round((bottom - top) / step), 3 * _TRACK_PX)
    if count < 1:
        return
    depth = top + (np.arange(count) + 0.5) * (bottom - top) / count
    rows = np.rint(np.interp(depth, log.depth_m, np.arange(len(log.depth_m)))).astype(np.intp)
    shown = log.colour[rows].astype(np.uint8)
    is_gap = np.isnan(log.values[rows]) | (np.abs(log.depth_m[rows] - depth) > 2 * step)[:, None]
    shown[is_gap] = 255 * np.array(colors.to_rgb(plotting.UNMEASURED_COLOUR))
    axes.imshow(shown, extent=(0, 360, bottom, top), aspect="auto")


def _draw_apertures(axes: Axes, table: pd.DataFrame, interval: tuple[float, float]) -> None:
    table = table[table["aperture_mm"] > 0]
    ends = np.log10([1.0, 100.0, *table["aperture_mm"]])
    low, high = np.floor(ends.min()), np.ceil(ends.max())
    axes.set(xscale="log", xlim=(10**low / 1.6, 10**high * 1.6), xlabel="Aperture\n(mm)")
    ticks = 10.0 ** np.arange(low, high + 1, 1 + (high - low) // 3)
    axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    axes.set_xticks([], minor=True)
    axes.grid(color="0.88")
    axes.set_axisbelow(True)
    here = table[table["depth_m"].between(*interval)]
    for is_bound, own in here.groupby(here["aperture_flag"] == "below-resolution"):
        width, depth, colour = own["aperture_mm"], own["depth_m"], own[plotting.OWN_COLOUR].tolist()
        axes.hlines(depth, 10**low / 1.6, width, colour, linewidth=0.6)
        marker, fill = ("<", "white") if is_bound else ("o", colour)
        axes.scatter(
            width, depth, 12, fill, marker=marker, edgecolors=colour, linewidths=0.7, zorder=3
        )


def _draw_counts(
    frequency: Axes, rqd: Axes, analysis: Analysis, picks: pd.DataFrame, unit: str
) -> None:
    windows, size = analysis.frequency, DISPLAY_UNITS[unit]
    most = max([1.0, *(1.05 * windows["corrected_per_m"].dropna())]) * size
    frequency.set(xlabel=f"Fractures\nper {unit}", xlim=(0, most))
    frequency.locator_params(axis="x", nbins=2, prune="upper")
    frequency.xaxis.set_major_formatter("{x:g}")
    rqd.set(xlabel="RQD\n(%)", xlim=(0, 100), xticks=(0, 50, 100))
    for axes in (frequency, rqd):
        axes.grid(color="0.88")
        axes.set_axisbelow(True)
    if windows.empty:
        return
    edges = np.append(windows["top_m"], windows["bottom_m"][-1:])
    # Each window's bar is cut to the stretches that were logged.
    logged = np.ravel(analysis.logged or [edges[0], edges[-1]])
    cuts = np.union1d(edges, logged)
    middles = (cuts[:-1] + cuts[1:]) / 2
    window = (np.searchsorted(edges, middles) - 1).clip(0, len(windows) - 1)
    is_known = (np.searchsorted(logged, middles) % 2 == 1) & windows["per_m"].notna().to_numpy()[
        window
    ]

    def draw(axes: Axes, values: np.ndarray, colour: str) -> None:
        shown = np.where(is_known, values[window], 0)
        axes.stairs(shown, cuts, orientation="horizontal", fill=True, color=colour)

    draw(rqd, windows["rqd_percent"].to_numpy(), _RQD)
    draw(frequency, windows["corrected_per_m"].to_numpy() * size, _CORRECTED)
    left = picks[picks["kind"] == "fracture"]
    for name, colour in groups_of(left)[::-1]:  # the longest bar first, so that they stack
        count = np.histogram(left["depth_m"], edges)[0]
        draw(frequency, count / windows["logged_m"].clip(1e-9).to_numpy() * size, colour)
        left = left[left[GROUP] != name]
    for axes, end in ((frequency, most), (rqd, 100)):
        axes.stairs(
            end * ~is_known,
            cuts,
            orientation="horizontal",
            hatch="////",
            color=_NO_FIGURE,
            linewidth=0,
        )
