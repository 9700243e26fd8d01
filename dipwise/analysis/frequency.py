"""Fracture frequency and RQD, in windows of depth."""

import warnings

import numpy as np
import pandas as pd

from dipwise.analysis.logged_depths import Interval
from dipwise.data.logs.log import ImageLog
from dipwise.data.picks.classes import (
    PickClass,
    types_of,
)
from dipwise.data.picks.columns import KINDS
from dipwise.data.picks.picks import Picks
from dipwise.data.picks.placing import (
    depth_range,
    on_wall,
)
from dipwise.data.picks.vendor_conventions import AXIAL_APERTURE, across_per_axial
from dipwise.geometry import scanline
from dipwise.support.errors import DipwiseWarning, OptionError, counted, warn

_MAX_WINDOWS = 100_000
_LEAST_ACROSS = 0.05  # or a plane along the hole would have an endless width
_LEAST_SHARE, _ENOUGH_M = 0.25, 1.0  # a window needs one or the other to have been logged


def planes_around(picks: Picks, log: ImageLog, top_m: float, bottom_m: float) -> pd.DataFrame:
    """Return the planes that could bound a piece of core in an interval, or reach into it."""
    table, (first, last) = picks.to_dataframe(), depth_range(log)
    widths = table.reindex(columns=["aperture_mm", AXIAL_APERTURE])
    width_m = widths.apply(pd.to_numeric, errors="coerce").max(axis=1).fillna(0) / 1000
    reach = scanline.RQD_PIECE_M + width_m / 2 / _LEAST_ACROSS
    is_near = table["depth_m"].between(max(top_m, first) - reach, min(bottom_m, last) + reach)
    with warnings.catch_warnings(action="ignore", category=DipwiseWarning):  # said already
        return on_wall(picks._with(table[is_near]), log, picks.source).to_dataframe()


def core_breaks(table: pd.DataFrame, entries: list[PickClass]) -> np.ndarray:
    """Return where each pick that would break a core begins and ends, on the hole's axis."""
    is_broken = np.array([entry.rqd for entry in entries], bool)
    types = types_of(table).str.lower()
    is_zone = types.str.contains("zone")
    # A width that dipwise has measured, and so flagged, may be no more than the tool's blur.
    is_stated = (table["aperture_flag"] == "") & ~types.isin(["", *KINDS])
    width_m = table["aperture_mm"].where(is_zone | is_stated).clip(0) / 1000
    if bare := (is_broken & is_zone & ~(width_m > 0)).sum():
        warn(f"RQD takes {counted(bare, 'zone')} for a single break, for want of an aperture.")
    half = width_m.fillna(0) / 2 / across_per_axial(table["apparent_dip_deg"]).clip(_LEAST_ACROSS)
    return np.column_stack([table["depth_m"] - half, table["depth_m"] + half])[is_broken]


def frequency_table(
    fractures: pd.DataFrame,
    breaks_m: np.ndarray,
    rock: list[Interval],
    logged: list[Interval],
    window_m: float,
) -> pd.DataFrame:
    """Pieces of core are measured in all the `rock`, and counted in its `logged` part."""
    first, last = (logged[0][0] / window_m, logged[-1][1] / window_m) if logged else (0, 0)
    if last - first > _MAX_WINDOWS:
        raise OptionError(
            f"--window would cut this well into more than {_MAX_WINDOWS:,} parts. Make it longer."
        )
    edges = np.arange(np.floor(first + 1e-6), np.ceil(last - 1e-6) + 1) * window_m
    edges = edges.clip(first * window_m, last * window_m)
    depth, length = fractures["depth_m"].to_numpy(), scanline.logged_length(logged, edges)
    count, corrected = (
        np.histogram(depth, edges, weights=w)[0] for w in (None, fractures["terzaghi_weight"])
    )
    seen = np.where(length >= min(_LEAST_SHARE * window_m, _ENOUGH_M), length, np.nan)
    return pd.DataFrame(
        {
            "top_m": edges[:-1],
            "bottom_m": edges[1:],
            "logged_m": length,
            "fractures": count,
            "per_m": count / seen,
            "corrected_per_m": corrected / seen,
            "rqd_percent": 100 * scanline.sound_length(breaks_m, rock, edges) / seen,
        }
    )
