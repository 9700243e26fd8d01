"""An A4 sheet of the composite log, and the header that says what it shows."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from dipwise.analysis.result import Analysis
from dipwise.data.hole.at_depth import hole_at
from dipwise.data.logs.log import ImageLog
from dipwise.stress.indicators import in_words
from dipwise.support.units import DISPLAY_UNITS, to_metres
from dipwise.support.version import VERSION

WIDTH_MM, HEIGHT_MM, MARGIN_MM = 210.0, 297.0, 12.0
_DPI, _LINE_MM = 150, 3.9


def place(left_mm: float, down_mm: float) -> tuple[float, float]:
    return left_mm / WIDTH_MM, 1 - down_mm / HEIGHT_MM


def shortened(text: str, most: int) -> str:
    text = " ".join(text.split())
    return text if len(text) <= most else text[: most - 1] + "…"


def new_sheet(title: str, corner: str) -> Figure:
    figure = Figure(figsize=(WIDTH_MM / 25.4, HEIGHT_MM / 25.4), dpi=_DPI)
    right = WIDTH_MM - MARGIN_MM
    figure.text(
        *place(MARGIN_MM, 15), shortened(title, 36), size=13, weight="bold", parse_math=False
    )
    figure.text(*place(right, 15), corner, ha="right", size=9)
    figure.text(*place(right, 289), f"dipwise {VERSION}", ha="right", size=6.5, color="0.45")
    rule(figure, 17.5)
    return figure


def rule(figure: Figure, down_mm: float) -> None:
    (left, height), (right, _) = place(MARGIN_MM, down_mm), place(WIDTH_MM - MARGIN_MM, 0)
    figure.add_artist(Line2D([left, right], [height, height], color="0.3", linewidth=0.6))


def title_of(analysis: Analysis, log: ImageLog | None) -> str:
    source = log.source if log else analysis.picks.provenance.get("input", {}).get("file", "")
    return analysis.picks.well or Path(source).name


def write_facts(figure: Figure, facts: dict[str, str]) -> None:
    for line, (name, text) in enumerate(facts.items()):
        down = 22 + _LINE_MM * line
        figure.text(*place(MARGIN_MM, down), name, size=7.5, color="0.4")
        figure.text(*place(MARGIN_MM + 19, down), shortened(text, 122), size=7.5, parse_math=False)


def facts_of(analysis: Analysis, log: ImageLog | None, unit: str, scale: float) -> dict[str, str]:
    """Return the header's lines: the log, the hole, and the references of depths and angles."""
    table, size = analysis.picks.to_dataframe(), DISPLAY_UNITS[unit]
    hole = table
    if log and analysis.logged:
        depth = np.linspace(analysis.logged[0][0], analysis.logged[-1][1], 200)
        hole = pd.DataFrame(hole_at(log, depth).pick_columns(0 * depth, 0 * depth))
    span = "nothing was logged"
    if analysis.logged:
        span = f"{analysis.logged[0][0] / size:.2f} to {analysis.logged[-1][1] / size:.2f} {unit}"
    source = f"{Path(log.source).name}, {log.channel}, " if log else "No image; picked from "
    kinds = table["kind"].value_counts()
    picks = f"{kinds.get('fracture', 0)} fracture and {kinds.get('bedding', 0)} bedding picks"
    if others := len(analysis.uncounted) + kinds.get("", 0):
        picks += f", and {others} more, not counted"
    if "review" in table or analysis.reviewed:
        reviewed = sum(_reviewed(part, analysis) for part in (table, analysis.uncounted))
        picks += f". Reviewed: {reviewed} of {len(table) + len(analysis.uncounted)}"
    if only := analysis.picks.provenance.get("settings", {}).get("types"):
        picks += f". Only: {', '.join(only)}"
    facts = {
        "Log": source + span,
        "Hole": _hole(hole, unit, is_assumed=bool(log and log.hole_deviation_deg is None)),
        "Azimuths": _references(hole, is_assumed=bool(log and log.reference is None)),
        "Depths": f"Measured along the hole. Scale 1:{scale:.5g} on A4 at full size"
        + _windows(analysis, unit),
        "Picks": picks,
        "Stress": in_words(analysis.indicators, unit),
    }
    return {name: text for name, text in facts.items() if text}


def _reviewed(table: pd.DataFrame, analysis: Analysis) -> int:
    """Count the picks that a review upheld or added, or left standing in a reviewed interval."""
    table = table.reindex(columns=["depth_m", "review"])
    is_reviewed = table["review"].isin(["accepted", "added"])
    for interval in analysis.reviewed:
        is_reviewed |= table["depth_m"].between(*interval)
    return int(is_reviewed.sum())


def _windows(analysis: Analysis, unit: str) -> str:
    window = analysis.picks.provenance.get("settings", {}).get("window")
    if window is None:
        return ""
    metres = to_metres(window, "--window")
    shown = metres / DISPLAY_UNITS[unit]
    is_metric = unit != "m" and abs(metres - round(metres, 2)) < 1e-9
    return f". Frequency and RQD in windows of {shown:.4g} {unit}" + f" ({metres:g} m)" * is_metric


def _between(values: pd.Series, decimals: int) -> str:
    ends = (f"{value:.{decimals}f}" for value in (values.min(), values.max()))
    return " to ".join(dict.fromkeys(ends))


def _hole(hole: pd.DataFrame, unit: str, is_assumed: bool) -> str:
    diameter, deviation, heading = (
        hole[name].dropna() for name in ("diameter_m", "hole_deviation_deg", "hole_azimuth_deg")
    )
    width = "Diameter not known"
    if len(diameter):
        inches, millimetres = _between(diameter / 0.0254, 2), _between(diameter * 1000, 0)
        width = f"Diameter {inches} in" if unit == "ft" else f"Diameter {millimetres} mm"
    if deviation.empty or heading.empty:
        return f"{width}; direction not known"
    if not deviation.any():
        return f"{width}; vertical" + " (assumed)" * is_assumed
    turned = np.unwrap(heading, period=360)
    ends = dict.fromkeys(f"{end % 360:05.1f}" for end in (turned.min(), turned.max()))
    return f"{width}; deviation {_between(deviation, 1)}° towards {' to '.join(ends)}°"


def _references(hole: pd.DataFrame, is_assumed: bool) -> str:
    zero = {"north": "north", "high-side": "the high side"}
    starts = " or ".join(zero[name] for name in zero if name in set(hole["reference"]))
    image = f"Image from {starts}{' (assumed)' * is_assumed}. " * bool(starts)
    declination = hole["declination_deg"].dropna()
    added = f"declination {_between(declination, 1)}°" if declination.any() else "no declination"
    return f"{image}True dips from north, with {added} added"
