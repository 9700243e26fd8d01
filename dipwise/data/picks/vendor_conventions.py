"""Where other programs mean something else than dipwise by a column of the same name."""

import numpy as np
import pandas as pd

from dipwise.geometry.sinusoid import trace_depth, within_ranges
from dipwise.support.errors import counted, warn

AXIAL_APERTURE = "axial_aperture_mm"  # along the hole, as WellCAD measures it
_SAME_MM = 0.05
_CLEAR_DIP_DEG = 5.0  # the height of a flatter trace says little of the diameter


def across_per_axial(apparent_dip_deg: pd.Series) -> pd.Series:
    """Return a fracture's width across its trace, as a share of its width along the hole.

    The share is 1 at the trace's crest and cos(dip) on its flanks. dipwise measures the median
    round the hole, which lies 45 degrees from the crest.
    """
    return 1 / np.hypot(1, np.tan(np.radians(apparent_dip_deg)) * np.sqrt(0.5))


def with_apertures(table: pd.DataFrame) -> pd.DataFrame:
    """Fill in apertures from those along the hole, wherever the apparent dip is known."""
    if AXIAL_APERTURE not in table:
        return table
    axial = pd.to_numeric(table[AXIAL_APERTURE], errors="coerce")
    across = (axial * across_per_axial(table["apparent_dip_deg"])).round(2)
    return table.assign(aperture_mm=across.fillna(table["aperture_mm"]))


def note_overruled_apertures(table: pd.DataFrame, name: str) -> None:
    """Say so where a table states both widths, and an edit has changed only one."""
    if not {AXIAL_APERTURE, "aperture_mm", "apparent_dip_deg"} <= set(table):
        return
    is_other = (with_apertures(table)["aperture_mm"] - table["aperture_mm"]).abs() > _SAME_MM
    if is_other.any():
        warn(
            f"In {name}, aperture_mm does not fit {AXIAL_APERTURE} and the dip for "
            f"{counted(is_other.sum(), 'pick')}, first at {table['depth_m'][is_other].iloc[0]:.3f} "
            f"m, and is worked out anew. To keep it, empty {AXIAL_APERTURE} there."
        )


def visible_centre(table: pd.DataFrame, start: np.ndarray, end: np.ndarray) -> pd.Series:
    """Return the depth half way down each trace's arc; the plane's, where that is not known."""
    centre, around = table["depth_m"].to_numpy(copy=True), np.arange(360.0)
    planes = table[["depth_m", "apparent_dip_deg", "apparent_azimuth_deg", "diameter_m"]].to_numpy()
    for row in np.flatnonzero(np.isfinite(start + planes.sum(axis=1))):
        inside = around[within_ranges(around, f"{start[row]:.2f}-{end[row]:.2f}")]
        depths = trace_depth(np.append(inside, [start[row], end[row]]), *planes[row])
        centre[row] = (depths.min() + depths.max()) / 2
    return pd.Series(centre, table.index)


def implied_diameters(height_m: np.ndarray, apparent_dip_deg: np.ndarray) -> np.ndarray:
    """Return the diameter at which each trace has its height, from crest to trough."""
    is_clear = (np.abs(apparent_dip_deg - 45) <= 45 - _CLEAR_DIP_DEG) & (height_m > 0)
    return height_m / np.tan(np.radians(np.where(is_clear, apparent_dip_deg, np.nan)))
