"""A picture of a log with its sinusoids, beside a tadpole track."""

import io
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any, overload

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MaxNLocator

from dipwise.data.conditioning.condition import EvenImage, condition
from dipwise.data.conditioning.views import for_display
from dipwise.data.hole.at_depth import usual_diameter
from dipwise.data.logs.log import ImageLog
from dipwise.data.logs.read import LogLike
from dipwise.data.picks.agreement import agreed
from dipwise.data.picks.classes import KIND_COLOURS, UNCLASSED, classes_of, stated_in, types_of
from dipwise.data.picks.columns import KINDS
from dipwise.data.picks.own_log import as_log_and_picks
from dipwise.data.picks.picks import REQUIRED_COLUMNS, Picks
from dipwise.data.picks.placing import curves_of, on_log
from dipwise.data.picks.read import PicksLike
from dipwise.data.picks.vendor_conventions import across_per_axial
from dipwise.geometry.sinusoid import within_ranges
from dipwise.support.errors import OptionError
from dipwise.support.files import PathLike, atomic_path
from dipwise.support.units import DISPLAY_UNITS, unit_to_show

COLOURS = {kind: KIND_COLOURS[kind] for kind in KINDS}
OTHER_COLOUR, UNMEASURED_COLOUR = KIND_COLOURS[UNCLASSED], "#b8b8b8"
SUFFIXES = (".png", ".pdf", ".svg", ".jpg", ".jpeg")
OWN_COLOUR = "drawn in"  # a column that overrules the colour of the kind
DPI = 100
IMAGE_PX = 330
_PANEL_PX, _MAX_PANELS = 1300, 4
_MAX_HEIGHT_PX = 12_000
_LEAST_BAND_PT = 3.0  # closer walls would only thicken the curve


def check_plot_suffix(path: PathLike) -> None:
    if Path(path).suffix.lower() not in SUFFIXES:
        raise OptionError(
            f"A plot is written as {', '.join(SUFFIXES)}, and {path} is none of these."
        )


class NotebookFigure(Figure):
    """A figure that a notebook shows once, as the value of a cell.

    One of pyplot's would be shown a second time, and a plain one only after pyplot has been used.
    """

    def _repr_png_(self) -> bytes:
        png = io.BytesIO()
        self.savefig(png, format="png")
        return png.getvalue()


@overload
def plot_picks(
    log: LogLike, picks: PicksLike, path: None = None, *, display_unit: str | None = None
) -> Figure: ...
@overload
def plot_picks(
    log: LogLike, picks: PicksLike, path: PathLike, *, display_unit: str | None = None
) -> None: ...
def plot_picks(
    log: LogLike, picks: PicksLike, path: PathLike | None = None, *, display_unit: str | None = None
) -> Figure | None:
    """Draw the image with the sinusoids of its picks, beside their tadpoles.

    A sinusoid is solid where its trace was seen, and dotted elsewhere. Long logs are cut into
    up to four panels; beyond about 200 m, plot an interval at a time to keep the detail.

    Args:
        log: An `ImageLog`, or a path, which is read as it was when the picks were made.
        picks: `Picks`, a DataFrame or a path.
        path: A .png, .pdf, .svg or .jpg file to write.
        display_unit: "m" or "ft", for the depths. The default is the log's.

    Returns:
        Without a path, the matplotlib figure. A notebook shows it when it ends a cell.
    """
    if path is not None:
        check_plot_suffix(path)
    if not (isinstance(log, ImageLog) and isinstance(picks, Picks)):
        log, picks = agreed(*as_log_and_picks(log, picks))
    unit = unit_to_show(display_unit, log.provenance)
    image, table = condition(log), picks.to_dataframe()
    if picks.dips_are_unstated or table[list(REQUIRED_COLUMNS)].isna().any(axis=None):
        name = picks.source or "The table of picks"
        table = on_log(picks, log, name, by_trace=True).to_dataframe()
    classes = classes_of(table, stated_in(picks.provenance))
    table[OWN_COLOUR] = [entry.colour for entry in classes]
    panels = min(_MAX_PANELS, math.ceil(height_px(log) / _PANEL_PX))
    panel_px = height_px(log, panels=panels)
    shown = for_display(image, IMAGE_PX, (image.bottom_m - image.top_m) / (panels * panel_px))

    figure = new_figure(
        panels * (IMAGE_PX + 270), panel_px, log, _keys({c.name: c.colour for c in classes})
    )
    axes = figure.subplots(1, 2 * panels, width_ratios=[1.0, 0.5] * panels)
    edges = np.linspace(image.top_m, image.bottom_m, panels + 1)
    for wall, tadpoles, top, bottom in zip(axes[::2], axes[1::2], edges, edges[1:], strict=False):
        draw_wall(wall, shown, log, (top, bottom))
        draw_sinusoids(wall, table, log)
        tadpoles.sharey(wall)
        draw_tadpoles(tadpoles, table)
        mark_depths(wall, unit, is_named=wall is axes[0])
    if path is None:
        return figure
    save_figure(figure, path)
    return None


def height_px(log: ImageLog, width_px: int = IMAGE_PX, panels: int = 1) -> int:
    """Return a height at which traces are easy to follow: depth at about 60% of true scale."""
    pixel_m = max(1.7 * math.pi * usual_diameter(log) / width_px, log.step_m / 2)
    return int(np.clip((log.depth_m[-1] - log.depth_m[0]) / pixel_m / panels, 450, _MAX_HEIGHT_PX))


def title_of(log: ImageLog) -> str:
    return ", ".join(filter(None, [log.well or Path(log.source).name, log.channel]))


def new_figure(
    width_px: int, height_px: int, log: ImageLog, legend: Sequence[Artist] = ()
) -> Figure:
    """Return a titled figure. The legend gives the kinds of pick, unless another is given."""
    figure = NotebookFigure(
        figsize=(width_px / DPI, (height_px + 130) / DPI), dpi=DPI, layout="constrained"
    )
    figure.suptitle(title_of(log), parse_math=False)
    handles = legend or _keys(COLOURS)
    longest = max(len(str(handle.get_label())) for handle in handles)
    columns = len(handles) if len(handles) <= 3 else max(1, width_px // (60 + 8 * longest))
    key = figure.legend(handles=handles, loc="outside lower center", ncols=columns, frameon=False)
    for text in key.get_texts():
        text.set_parse_math(False)
    return figure


def _keys(colours: dict[str, str]) -> list[Artist]:
    lines = (Line2D([], [], color=c, marker="o", label=name) for name, c in sorted(colours.items()))
    return [*lines, Patch(color=UNMEASURED_COLOUR, label="unmeasured or masked")]


def save_figure(figure: Figure, path: PathLike) -> None:
    with atomic_path(path) as scratch:
        figure.savefig(scratch)


def draw_wall(axes: Axes, shown: EvenImage, log: ImageLog, interval: tuple[float, float]) -> None:
    first, last = (round((depth - shown.top_m) / shown.step_m) for depth in interval)
    colours = matplotlib.colormaps["afmhot"].with_extremes(bad=UNMEASURED_COLOUR)
    extent = (0, 360, interval[1], interval[0])
    axes.imshow(
        shown.values[first:last], colours, vmin=-2.6, vmax=2.6, extent=extent, aspect="auto"
    )
    axes.set(xlim=extent[:2], ylim=extent[2:])
    mark_azimuths(axes, log)
    mark_depths(axes, "m", is_named=False)


def draw_interval(
    axes: Axes, image: EvenImage, log: ImageLog, interval: tuple[float, float], height_px: int
) -> None:
    """Draw what a conditioned image has of an interval, for a track of this height."""
    part = image.between(*interval)
    if len(part.values) > 1:
        shown = for_display(part, IMAGE_PX, (interval[1] - interval[0]) / height_px)
        draw_wall(axes, shown, log, (part.top_m, part.bottom_m))


def mark_azimuths(axes: Axes, log: ImageLog) -> None:
    labels = (
        ["high", "right", "low", "left", "high"] if log.reference == "high-side" else list("NESWN")
    )
    axes.set_xticks(range(0, 361, 90), labels)
    axes.xaxis.tick_top()


class _RoundDepths(MaxNLocator):
    """Ticks at round depths in another unit than the axis's metres."""

    def __init__(self, size_m: float) -> None:
        super().__init__("auto", steps=[1, 2, 5, 10])
        self._size_m = size_m

    def tick_values(self, vmin: float, vmax: float) -> list[float]:
        ticks = super().tick_values(vmin / self._size_m, vmax / self._size_m)
        return [tick * self._size_m for tick in ticks]


def mark_depths(axes: Axes, unit: str, is_named: bool = True) -> None:
    size = DISPLAY_UNITS[unit]
    axes.yaxis.set_major_locator(_RoundDepths(size))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda y, _: f"{round(y / size, 6):z.10g}"))
    if is_named:
        axes.set_ylabel(f"Measured depth ({unit})")


def name_depths(axes: Axes, log: ImageLog) -> None:
    mark_depths(axes, unit_to_show(None, log.provenance))


def _colours(table: pd.DataFrame) -> list[str]:
    if OWN_COLOUR in table:
        return table[OWN_COLOUR].tolist()
    return [COLOURS.get(kind, OTHER_COLOUR) for kind in table["kind"]]


def draw_sinusoids(axes: Axes, table: pd.DataFrame, log: ImageLog) -> None:
    azimuth = np.linspace(0, 360, 121)
    depth = curves_of(table, log, azimuth)
    bottom, top = axes.get_ylim()
    half = _half_widths(table)
    here = (depth.max(axis=1) + half > top) & (depth.min(axis=1) - half < bottom)
    table, depth, half = table[here], depth[here], half[here]
    seen = np.array([within_ranges(azimuth, text) for text in table["visible_azimuths_deg"]])
    for rows, style, width in (
        (depth, ":", 0.8),
        (np.where(seen.reshape(depth.shape), depth, np.nan), "-", 1.2),
    ):
        lines = list(np.stack(np.broadcast_arrays(azimuth, rows), axis=-1))
        axes.add_collection(
            LineCollection(lines, colors=_colours(table), linestyles=style, linewidths=width),
            autolim=False,
        )
    points_per_m = 72 * axes.bbox.height / axes.figure.dpi / (bottom - top)
    if (is_wide := 2 * half * points_per_m >= _LEAST_BAND_PT).any():
        _draw_bands(axes, azimuth, depth[is_wide], half[is_wide, None], _colours(table[is_wide]))


def _half_widths(table: pd.DataFrame) -> np.ndarray:
    """Return how far each wall lies from its trace, along the hole.

    A width that dipwise has measured may be the tool's blur, so it needs a class to be drawn.
    """
    is_meant = (table["aperture_flag"] == "") | ~types_of(table).isin(["", *KINDS])
    axial_mm = table["aperture_mm"].where(is_meant) / across_per_axial(table["apparent_dip_deg"])
    return axial_mm.fillna(0).clip(0).to_numpy() / 2000


def _draw_bands(
    axes: Axes, azimuth: np.ndarray, depth: np.ndarray, half: np.ndarray, colours: list[str]
) -> None:
    upper, lower = (
        np.stack(np.broadcast_arrays(azimuth, depth + shift), axis=-1) for shift in (-half, half)
    )
    outlines = list(np.concatenate([upper, lower[:, ::-1]], axis=1))
    for part in (
        PolyCollection(outlines, facecolors=to_rgba_array(colours, 0.25), linewidths=0),
        # The rim keeps a dark colour in sight on a dark zone.
        LineCollection([*upper, *lower], colors="white", linewidths=1.9),
        LineCollection([*upper, *lower], colors=2 * colours, linewidths=1.1),
    ):
        axes.add_collection(part, autolim=False)


def draw_tadpoles(axes: Axes, table: pd.DataFrame) -> None:
    """Draw each plane at its dip, with a tail that points down the dip; north is up."""
    true = table["dip_deg"].notna().any() or table.empty
    columns = (
        ("dip_deg", "dip_azimuth_deg") if true else ("apparent_dip_deg", "apparent_azimuth_deg")
    )
    bottom, top = axes.get_ylim()
    table = table[table["depth_m"].between(top, bottom) & table[columns[0]].notna()]
    dip, depth, heading = table[columns[0]], table["depth_m"], np.radians(table[columns[1]])
    axes.set(
        xlim=(-8, 98),
        xticks=range(0, 91, 30),
        xlabel="True dip (°)" if true else "Apparent dip (°)",
    )
    axes.xaxis.tick_top()
    axes.xaxis.set_label_position("top")
    axes.tick_params(labelleft=False)
    axes.grid(color="0.88")
    axes.set_axisbelow(True)
    if len(table):
        axes.scatter(dip, depth, s=22, c=_colours(table))
        tail: dict[str, Any] = {
            "units": "inches",
            "scale_units": "inches",
            "scale": 6,
            "width": 0.012,
        }
        tail |= {"headwidth": 1, "headlength": 0, "headaxislength": 0}
        axes.quiver(dip, depth, np.sin(heading), np.cos(heading), color=_colours(table), **tail)
