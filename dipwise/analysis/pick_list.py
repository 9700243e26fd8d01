"""The table of picks that ends the composite log."""

import math
import textwrap
from collections.abc import Iterator

import pandas as pd
from matplotlib.figure import Figure

from dipwise.analysis import sheet
from dipwise.data.picks.classes import types_of
from dipwise.support.units import DISPLAY_UNITS

_LINES, _LINE_MM, _POINTS, _CHARACTERS = 76, 3.3, 6.6, 133


def lines_of(table: pd.DataFrame, unit: str) -> tuple[list[str], list[str]]:
    """Return the heading's two lines, and those of the picks, for a font of even width."""

    def numbers(values: pd.Series, form: str) -> list[str]:
        return ["" if math.isnan(value) else format(value, form) for value in values]

    def words(name: str) -> pd.Series:
        return table.get(name, pd.Series("", table.index)).astype(object).fillna("").astype(str)

    types = types_of(table).where(types_of(table) != "", table["kind"])
    bound = ["<" * (flag == "below-resolution") for flag in table["aperture_flag"]]
    apertures = zip(bound, numbers(table["aperture_mm"], ".1f"), strict=True)
    columns = {
        ("Depth", f"({unit})", ">"): numbers(table["depth_m"] / DISPLAY_UNITS[unit], ".3f"),
        ("Type", "", "<"): [sheet.shortened(name, 30) for name in types],
        ("Set", "", "<"): [name if name[1:].isdigit() else "" for name in words("set")],
        ("True", "dip", ">"): numbers(table["dip_deg"], ".1f"),
        ("True", "azim.", ">"): numbers(table["dip_azimuth_deg"].round() % 360, "03.0f"),
        ("App.", "dip", ">"): numbers(table["apparent_dip_deg"], ".1f"),
        ("App.", "azim.", ">"): numbers(table["apparent_azimuth_deg"].round() % 360, "03.0f"),
        ("Aperture", "(mm)", ">"): [sign + width for sign, width in apertures],
        ("Confi-", "dence", ">"): numbers(table["confidence"], ".2f"),
        ("Review", "", "<"): words("review").tolist(),
    }
    padded = []
    for (upper, lower, side), cells in columns.items():
        width = max(map(len, [upper, lower, *cells]))
        padded.append([f"{cell:{side}{width}}  " for cell in (upper, lower, *cells)])
    upper, lower, *rows = map("".join, zip(*padded, strict=True))
    lines = []
    for row, comment in zip(rows, words("notes"), strict=True):
        first, *more = textwrap.wrap(comment, max(12, _CHARACTERS - len(row))) or [""]
        lines += [row + first, *(" " * len(row) + rest for rest in more)]
    return [upper + "Comment", lower], lines


def pages(table: pd.DataFrame, title: str, unit: str) -> Iterator[Figure]:
    heading, lines = lines_of(table, unit)
    starts = range(0, len(lines), _LINES)
    for number, start in enumerate(starts, 1):
        figure = sheet.new_sheet(title, f"Table of picks, page {number} of {len(starts)}")
        for place, line in enumerate([*heading, "", *lines[start : start + _LINES]]):
            figure.text(
                *sheet.place(sheet.MARGIN_MM, 22 + _LINE_MM * place),
                line.rstrip(),
                family="monospace",
                size=_POINTS,
                weight="bold" if place < len(heading) else "normal",
                parse_math=False,
            )
        sheet.rule(figure, 22 + 1.7 * _LINE_MM)
        yield figure
