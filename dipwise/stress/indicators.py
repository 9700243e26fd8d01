"""The table of a log's stress indicators, and their mean."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from dipwise.data.conditioning.condition import EvenImage, condition
from dipwise.data.hole.at_depth import hole_at, state_assumptions, usual_diameter
from dipwise.data.logs.log import ImageLog
from dipwise.data.logs.read import LogLike, as_log
from dipwise.geometry.sinusoid import harmonics
from dipwise.stress import breakouts as breakout_finding
from dipwise.stress import tensile_fractures
from dipwise.stress.pairs import Pair
from dipwise.support.errors import counted, warn
from dipwise.support.units import DISPLAY_UNITS

BREAKOUT, TENSILE = "breakout", "tensile fracture"
COLUMNS = [*Pair._fields, "shmin_azimuth_deg", "shmax_azimuth_deg", "type"]
MAX_DEVIATION_DEG = 10.0
_MIN_COVERAGE = 0.5
_NO_DIRECTION_DEG = 40.0  # of spread
_CONDUCTIVITY = re.compile(r"mho|^m?s/m$", re.IGNORECASE)


def breakouts(log: LogLike, *, tensile: bool = False) -> pd.DataFrame:
    """Find breakouts, and return a row for each opposed pair. docs/stress.md has the columns.

    In a hole within 10 degrees of vertical, they lie along the least horizontal stress:
    `shmin_azimuth_deg` and `shmax_azimuth_deg` are then given, from north.

    Args:
        log: An acoustic amplitude image or an electrical one, or its path. It must have a diameter.
        tensile: Also find drilling-induced tensile fractures, which lie along the greatest
            horizontal stress. The column `type` tells them apart.

    Returns:
        A table for `mean_stress` and `save_breakouts`.
    """
    log = as_log(log)
    usual_diameter(log)
    state_assumptions(log)
    if lack := why_unsuited(log):
        warn(f"This image {lack}, so breakouts are missed or mistaken.")
    elif tensile and log.values.shape[1] < tensile_fractures.MIN_SECTORS:
        warn(
            f"Tensile fractures were not looked for: they need {tensile_fractures.MIN_SECTORS} "
            f"sectors, and this image has {log.values.shape[1]}."
        )
    return _found(log, condition(log), tensile)


def where_suited(log: ImageLog | None, image: EvenImage | None = None) -> pd.DataFrame:
    """Return both kinds of indicator; none, if the image cannot show them."""
    if log is None or why_unsuited(log):
        return pd.DataFrame(columns=COLUMNS[:-1], dtype=float).assign(type="")
    return _found(log, image or condition(log), tensile=True)


def why_unsuited(log: ImageLog) -> str:
    """Return what keeps an image from showing breakouts, or nothing."""
    some = slice(None, None, 1 + len(log.values) // 2000)
    valid = np.isfinite(log.values[some]) & (True if log.filled is None else ~log.filled[some])
    if valid.shape[1] < breakout_finding.MIN_SECTORS:
        return f"has fewer than {breakout_finding.MIN_SECTORS} sectors"
    if valid.any() and valid[valid.any(axis=1)].mean() < _MIN_COVERAGE:
        return "shows less than half of the wall"
    return ""


def _found(log: ImageLog, image: EvenImage, tensile: bool) -> pd.DataFrame:
    if _CONDUCTIVITY.search(log.unit):  # mud conducts, so here what is broken has high values
        image = replace(image, values=-image.values)
    diameter_m = usual_diameter(log)
    wide, thin = breakout_finding.find(image, diameter_m), []
    if tensile and image.shape[1] >= tensile_fractures.MIN_SECTORS:
        thin = tensile_fractures.find(image, diameter_m, wide)
    table = pd.DataFrame([*wide, *thin], columns=list(Pair._fields), dtype=float)

    hole = hole_at(log, table[["top_m", "bottom_m"]].mean(axis=1).to_numpy())
    north, east, _ = np.einsum(
        "ni,nij->jn", harmonics(table["azimuth_deg"].to_numpy())[:, 1:], hole.frame[:, :2]
    )
    is_upright = np.minimum(hole.deviation_deg, 180 - hole.deviation_deg) <= MAX_DEVIATION_DEG
    axis = np.where(is_upright, np.degrees(np.arctan2(east, north)) + hole.declination_deg, np.nan)
    is_tensile = np.arange(len(table)) >= len(wide)
    return table.assign(
        shmin_azimuth_deg=(axis + 90 * is_tensile) % 180,
        shmax_azimuth_deg=(axis + 90 * ~is_tensile) % 180,
        type=np.where(is_tensile, TENSILE, BREAKOUT),
    ).sort_values("top_m", kind="stable", ignore_index=True)


def mean_stress(indicators: pd.DataFrame) -> pd.DataFrame:
    """Return the mean direction of SHmax from a table of `breakouts`, weighted by length.

    There is a row for each type, and one for "all". Each has `count`, `length_m`,
    `shmax_azimuth_deg` and `spread_deg`, the circular standard deviation of axes. Pairs that give
    no direction, as in a deviated hole, are left out.

    Args:
        indicators: A table from `breakouts`, or the `indicators` of an `Analysis`.
    """
    table = indicators.dropna(subset="shmax_azimuth_deg")
    groups = dict(list(table.groupby("type"))) if "type" in table else {}
    rows = []
    for name, own in (groups | {"all": table}).items() if len(table) else ():
        length = (own["bottom_m"] - own["top_m"]).to_numpy()
        # Doubled, because 179 and 1 degrees are neighbours.
        doubled = np.exp(2j * np.radians(own["shmax_azimuth_deg"].to_numpy()))
        mean = np.average(doubled, weights=length)
        spread = np.sqrt(2 * np.log(1 / np.clip(abs(mean), 1e-9, 1))) / 2
        azimuth = np.degrees(np.angle(mean)) / 2 % 180
        rows.append(
            [name, len(own), length.sum(), azimuth, np.degrees(spread) if len(own) > 1 else np.nan]
        )
    return pd.DataFrame(
        rows, columns=["type", "count", "length_m", "shmax_azimuth_deg", "spread_deg"]
    )


def in_words(indicators: pd.DataFrame, unit: str = "m") -> str:
    """Return a line on the well's SHmax; nothing, if there are no indicators."""
    means = mean_stress(indicators).set_index("type")
    if means.empty:
        lack = f"No SHmax: it needs a hole known to be within {MAX_DEVIATION_DEG:g}° of vertical"
        return lack if len(indicators) else ""
    whole = means.loc["all"]
    counts = " and ".join(counted(count, name) for name, count in means["count"][:-1].items())
    spread = "" if np.isnan(whole["spread_deg"]) else f" ± {whole['spread_deg']:.0f}°"
    return (
        f"SHmax {round(whole['shmax_azimuth_deg']) % 180:03}°{spread}, from {counts}, "
        f"{whole['length_m'] / DISPLAY_UNITS[unit]:.2f} {unit} in all"
        + ". They disagree too much to give a direction"
        * bool(whole["spread_deg"] > _NO_DIRECTION_DEG)
    )
