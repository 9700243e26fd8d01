"""Stereonets and roses."""

from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle

from dipwise.analysis.colours import GROUP, colour_of_set, groups_of
from dipwise.analysis.result import Analysis
from dipwise.analysis.sheet import shortened
from dipwise.geometry import orientation
from dipwise.geometry.planes import hole_axis, pole
from dipwise.plotting import OWN_COLOUR

CAPTION = (
    "Poles on the lower hemisphere, equal area. Shading: multiples of a uniform density, "
    "after Terzaghi's correction."
)
_PETALS = 36
_TITLES = {"fracture": "Fractures", "bedding": "Bedding", "": "Of no kind"}


def stereonets(analysis: Analysis, table: pd.DataFrame) -> Figure:
    """`table` holds the picks with their colours."""
    count = count_nets(analysis, table)
    figure = _figure(analysis, table, 4.7 * count, 6.0)
    figure.supxlabel(CAPTION, fontsize=9, color="0.35")
    draw_nets(list(figure.subplots(1, count)), analysis, table)
    return figure


def _kinds(table: pd.DataFrame) -> list[str]:
    return [kind for kind in _TITLES if kind or (table["kind"] == "").any()]


def count_nets(analysis: Analysis, table: pd.DataFrame) -> int:
    return len(_kinds(table)) + bool(analysis.structural_dip)


def draw_nets(axes: list[Axes], analysis: Analysis, table: pd.DataFrame) -> None:
    removed = analysis.structural_dip
    is_by_set = (table[GROUP] == table["set"])[table["set"] != ""].all()
    for net, kind in zip(axes, _kinds(table), strict=False):
        own = table[table["kind"] == kind]
        draw_net(net, f"{_TITLES[kind]}, n = {len(own)}")
        poles = pole(own["dip_deg"].to_numpy(), own["dip_azimuth_deg"].to_numpy())
        draw_density(net, poles, own["terzaghi_weight"].to_numpy())
        draw_poles(net, poles, own[OWN_COLOUR])
        _draw_means(net, analysis.sets[analysis.sets["kind"] == kind], is_by_set)
    if removed:
        draw_net(axes[-1], f"All, with {removed[0]:.0f}°/{removed[1]:03.0f}° turned to level")
        draw_poles(
            axes[-1],
            pole(table["restored_dip_deg"].to_numpy(), table["restored_azimuth_deg"].to_numpy()),
            table[OWN_COLOUR],
        )


def roses(analysis: Analysis, table: pd.DataFrame) -> Figure:
    fractures, beds, others = (table[table["kind"] == kind] for kind in _TITLES)
    figure = _figure(analysis, table, 4.2 * (1 + len(_kinds(table))), 5.0)
    figure.supxlabel(
        "A petal's area follows its count, which the rings give.", fontsize=9, color="0.35"
    )
    strikes = pd.concat(
        [
            fractures.assign(dip_azimuth_deg=fractures["dip_azimuth_deg"] + turn)
            for turn in (90, 270)
        ]
    )
    panels = [
        (f"Fracture strike, n = {len(fractures)}", strikes),
        ("Fracture dip azimuth", fractures),
        (f"Bedding dip azimuth, n = {len(beds)}", beds),
    ]
    if len(others):
        panels.append((f"Of no kind: dip azimuth, n = {len(others)}", others))
    for axes, (title, own) in zip(
        figure.subplots(1, len(panels), subplot_kw={"projection": "polar"}), panels, strict=True
    ):
        draw_rose(axes, own)
        axes.set_title(title)
    return figure


def draw_rose(axes: Axes, table: pd.DataFrame) -> None:
    edges, below = np.linspace(0, 2 * np.pi, _PETALS + 1), np.zeros(_PETALS)
    for _, planes in table.groupby(GROUP):
        above = below + np.histogram(np.radians(planes["dip_azimuth_deg"] % 360), edges)[0]
        axes.bar(
            edges[:-1],
            above**0.5 - below**0.5,
            edges[1],
            below**0.5,
            align="edge",
            color=planes[OWN_COLOUR].iloc[0],
            edgecolor="white",
            linewidth=0.4,
            zorder=3,
        )
        below = above
    rings = np.unique(np.ceil(max(1, below.max()) * np.array([0.25, 1])))
    axes.set(theta_zero_location="N", theta_direction=-1, ylim=(0, rings[-1] ** 0.5))
    axes.set_xticks(np.radians(range(0, 360, 45)), ["N", "", "E", "", "S", "", "W", ""])
    axes.set_yticks(rings**0.5, [f"{ring:g}" for ring in rings], fontsize=8, color="0.35")
    axes.grid(color="0.88")


def _figure(analysis: Analysis, table: pd.DataFrame, width: float, height: float) -> Figure:
    figure = Figure(figsize=(width + 1.5, height), dpi=150, layout="constrained")
    draw_legend(figure, table, loc="outside right center")
    figure.suptitle(analysis.picks.well, parse_math=False, fontweight="bold")
    return figure


def draw_legend(parent: Figure | Axes, table: pd.DataFrame, **place: Any) -> None:
    if groups := groups_of(table):
        keys = [Line2D([], [], color=colour, marker="o", linestyle="") for _, colour in groups]
        names = [shortened(name, 28) for name, _ in groups]
        for text in parent.legend(keys, names, frameon=False, fontsize=9, **place).get_texts():
            text.set_parse_math(False)


def draw_net(axes: Axes, title: str) -> None:
    axes.add_patch(Circle((0, 0), 1, fill=False, linewidth=1, zorder=4))
    turn = np.linspace(0, 360, 181)
    for dip in (30, 60):
        axes.plot(*orientation.equal_area(pole(dip, turn)), color="0.8", linewidth=0.6)
    axes.plot([-1, 1, np.nan, 0, 0], [0, 0, np.nan, -1, 1], color="0.8", linewidth=0.6)
    for name, x, y in (("N", 0, 1.07), ("E", 1.07, 0), ("S", 0, -1.08), ("W", -1.08, 0)):
        axes.text(x, y, name, ha="center", va="center")
    axes.set(xlim=(-1.15, 1.15), ylim=(-1.15, 1.15), aspect="equal", title=title, anchor="N")
    axes.set_axis_off()


def draw_density(axes: Axes, poles: np.ndarray, weights: np.ndarray) -> None:
    if len(poles) < 5:
        return
    radius, turn = np.meshgrid(np.linspace(0, 1, 41), np.linspace(0, 2 * np.pi, 145))
    east, north = radius * np.sin(turn), radius * np.cos(turn)
    density = orientation.density(poles, weights, orientation.from_equal_area(east, north))
    levels = 2.0 ** np.arange(max(2, np.ceil(np.log2(density.max())) + 1))
    shades = [str(shade) for shade in np.linspace(0.95, 0.6, len(levels) - 1)]
    filled = axes.contourf(east, north, density, levels, colors=shades, zorder=0)
    bar = axes.figure.colorbar(filled, axes.inset_axes((0.97, 0.68, 0.025, 0.28)), format="%g")
    bar.ax.tick_params(labelsize=7, length=2)


def draw_poles(axes: Axes, poles: np.ndarray, colours: pd.Series) -> None:
    size = float(np.clip(2500 / max(1, len(poles)), 1.5, 14))
    axes.scatter(
        *orientation.equal_area(poles),
        s=size,
        c=colours.tolist(),
        linewidths=0,
        zorder=5,
        rasterized=len(poles) > 3000,
    )


def _draw_means(axes: Axes, sets: pd.DataFrame, is_by_set: bool) -> None:
    dashes = cycle(["-"] if is_by_set else ["-", "--", "-.", ":"])
    for row in sets.dropna(subset="dip_deg").itertuples():
        colour = colour_of_set(row.set) if is_by_set else "0.25"
        along, down = (
            hole_axis(90.0, row.dip_azimuth_deg - 90),
            hole_axis(90 - row.dip_deg, row.dip_azimuth_deg),
        )
        angle = np.linspace(1e-6, np.pi - 1e-6, 91)[:, None]
        label = f"{row.set}  {row.dip_deg:.0f}/{row.dip_azimuth_deg:03.0f}, n = {row.planes}"
        axes.plot(
            *orientation.equal_area(np.cos(angle) * along + np.sin(angle) * down),
            color=colour,
            linestyle=next(dashes),
            linewidth=1.3,
            label=label,
        )
        axes.plot(
            *orientation.equal_area(pole(row.dip_deg, row.dip_azimuth_deg)),
            "D",
            color=colour,
            markeredgecolor="black",
            zorder=6,
        )
    if axes.get_legend_handles_labels()[0]:
        axes.plot([], [], "D", color="0.6", markeredgecolor="black", label="pole of a mean plane")
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=2, frameon=False, fontsize=9)
