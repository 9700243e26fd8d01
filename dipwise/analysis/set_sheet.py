"""The sheet of the composite log that explains its sets: their table, and the stereonets."""

import math

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.text import Text

from dipwise.analysis import sheet, stereonets
from dipwise.analysis.result import Analysis
from dipwise.support.units import DISPLAY_UNITS

_LINE_MM, _NET_MM, _NET_LEGEND_MM = 3.6, 70.0, 30.0


def lines_of(sets: pd.DataFrame, unit: str) -> list[str]:
    """Return the heading's two lines and one for each set, for a font of even width."""

    def numbers(values: pd.Series, form: str) -> list[str]:
        return ["" if math.isnan(value) else format(value, form) for value in values.astype(float)]

    size = DISPLAY_UNITS[unit]
    columns = [
        ["Set", "", *sets["set"]],
        ["Planes", "", *numbers(sets["planes"], ".0f")],
        ["Mean", "dip", *numbers(sets["dip_deg"], ".1f")],
        ["Mean", "azim.", *numbers(sets["dip_azimuth_deg"].astype(float).round() % 360, "03.0f")],
        ["Scatter", "(°)", *numbers(sets["scatter_deg"], ".1f")],
        ["95% cone", "(°)", *numbers(sets["confidence_95_deg"], ".1f")],
        ["Seen", f"per {unit}", *numbers(sets["per_m"] * size, ".2f")],
        ["Corrected", f"per {unit}", *numbers(sets["corrected_per_m"] * size, ".2f")],
        ["Mean spacing", f"({unit})", *numbers(sets["mean_spacing_m"] / size, ".2f")],
        ["Median aper-", "ture (mm)", *numbers(sets["median_aperture_mm"], ".1f")],
    ]
    padded = (
        [f"{cell:{'>' if place else '<'}{max(map(len, cells))}}" for cell in cells]
        for place, cells in enumerate(columns)
    )
    return ["   ".join(row) for row in zip(*padded, strict=True)]


def page(analysis: Analysis, table: pd.DataFrame, title: str, unit: str) -> Figure:
    """`table` holds the planes with their colours."""
    figure, lines = sheet.new_sheet(title, "Sets and stereonets"), lines_of(analysis.sets, unit)
    for place, line in enumerate([*lines[:2], "", *lines[2:]]):
        figure.text(
            *sheet.place(sheet.MARGIN_MM, 22 + _LINE_MM * place),
            line,
            family="monospace",
            size=7.5,
            weight="bold" if place < 2 else "normal",
        )
    sheet.rule(figure, 22 + 1.7 * _LINE_MM)
    down, nets = 34 + _LINE_MM * len(lines), []
    for place in range(stereonets.count_nets(analysis, table)):
        foot = down + _NET_MM + place // 2 * (_NET_MM + _NET_LEGEND_MM)
        corner = sheet.place(sheet.MARGIN_MM + 8 + place % 2 * (_NET_MM + 24), foot)
        nets.append(figure.add_axes((*corner, _NET_MM / sheet.WIDTH_MM, _NET_MM / sheet.HEIGHT_MM)))
    stereonets.draw_nets(nets, analysis, table)
    corner = sheet.place(sheet.MARGIN_MM - 2, 286)
    stereonets.draw_legend(figure, table, loc="lower left", ncols=4, bbox_to_anchor=corner)
    for part in (*nets, *figure.legends):
        for text in part.findobj(Text):
            text.set_fontsize(0.72 * float(text.get_fontsize()))
    figure.text(*sheet.place(sheet.MARGIN_MM, 289), stereonets.CAPTION, size=6.5, color="0.45")
    return figure
