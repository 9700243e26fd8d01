"""Each set's mean plane and spacing, and the structural dip that the bedding gives."""

import re

import numpy as np
import pandas as pd

from dipwise.analysis.logged_depths import Interval
from dipwise.geometry import orientation
from dipwise.geometry.planes import hole_axis, plane_of
from dipwise.support.errors import OptionError, counted, warn

_SET_COLUMNS = [
    *(
        "set",
        "kind",
        "planes",
        "corrected_planes",
        "dip_deg",
        "dip_azimuth_deg",
        "scatter_deg",
        "fisher_k",
    ),
    *(
        "confidence_95_deg",
        "per_m",
        "corrected_per_m",
        "mean_spacing_m",
        "median_spacing_m",
        "median_aperture_mm",
    ),
]
_LEAST_BEDS, _WIDEST_CONE_DEG, _WIDEST_SCATTER_DEG = 5, 10.0, 25.0


def summarise_sets(table: pd.DataFrame, poles: np.ndarray, logged: list[Interval]) -> pd.DataFrame:
    """Return a row for each set, and put the spacing of its planes into the table."""
    rows, length = [], sum(bottom - top for top, bottom in logged) or np.nan
    span = (logged[0][0], logged[-1][1]) if logged else (0, 0)
    names = sorted(set(table["set"]) - {""}, key=lambda name: (name == "bedding", len(name), name))
    for name in names:
        own = table[table["set"] == name]
        weights = own["terzaghi_weight"].to_numpy()
        row = {
            "set": name,
            "kind": own["kind"].iloc[0],
            "planes": len(own),
            "corrected_planes": weights.sum(),
        }
        # A trace can reach into the log from a plane that crosses the axis beyond it.
        inside = own["depth_m"].between(*span).to_numpy()
        row |= {"per_m": inside.sum() / length, "corrected_per_m": weights[inside].sum() / length}
        row["median_aperture_mm"] = (
            own["aperture_mm"].dropna().median() if own["aperture_mm"].notna().any() else np.nan
        )
        if name != "scattered":
            mean = orientation.mean_of(poles[own.index], weights)
            row |= dict(
                zip(("dip_deg", "dip_azimuth_deg"), map(float, plane_of(mean.pole)), strict=True)
            )
            row |= {
                "scatter_deg": mean.scatter_deg,
                "fisher_k": mean.fisher_k,
                "confidence_95_deg": mean.confidence_deg,
            }
            spacing = table.loc[own.index, "spacing_m"] = _spacing(own, mean.pole, logged)
            if spacing.notna().any():
                row |= {
                    "mean_spacing_m": spacing.mean(),
                    "median_spacing_m": spacing.dropna().median(),
                }
        rows.append(row)
    return pd.DataFrame(rows, columns=_SET_COLUMNS)


def _spacing(own: pd.DataFrame, normal: np.ndarray, logged: list[Interval]) -> pd.Series:
    """Return each plane's distance from the one before it, normal to their set."""
    heading = own["hole_azimuth_deg"] + own["declination_deg"].fillna(0)
    across = np.abs(hole_axis(own["hole_deviation_deg"].to_numpy(), heading.to_numpy()) @ normal)
    # Where picks do not give the hole's direction, their apparent dips show its angle to the set.
    across = np.where(
        np.isnan(across), np.cos(np.radians(own["apparent_dip_deg"].median())), across
    )
    stretch = pd.Series(
        np.searchsorted([top for top, _ in logged], own["depth_m"], side="right"), own.index
    )
    return (own["depth_m"].diff() * across).where(stretch.diff() == 0)


def dip_to_remove(
    stated: str | tuple[float, float], sets: pd.DataFrame
) -> tuple[float, float] | None:
    if stated in ("auto", "none"):
        return _mean_bedding(sets) if stated == "auto" else None
    text = stated if isinstance(stated, str) else "/".join(map(str, stated))
    match = re.fullmatch(r"\s*(\d+\.?\d*)\s*/\s*(\d+\.?\d*)\s*", text)
    if not match or float(match[1]) > 90 or float(match[2]) > 360:
        raise OptionError(
            f"--structural-dip is auto, none, or a dip and its azimuth as in 12/045; not {text!r}."
        )
    return float(match[1]), float(match[2])


def _mean_bedding(sets: pd.DataFrame) -> tuple[float, float] | None:
    """Return the mean bedding, if the beds are enough and agree well enough to fix it."""
    for beds in sets[sets["set"] == "bedding"].itertuples():
        if beds.planes < _LEAST_BEDS:
            doubt = f"rests on only {counted(beds.planes, 'bed')}"
        elif beds.confidence_95_deg > _WIDEST_CONE_DEG:
            doubt = f"is known only to within {beds.confidence_95_deg:.0f} degrees"
        elif beds.scatter_deg > _WIDEST_SCATTER_DEG:
            doubt = f"stands for beds that scatter by {beds.scatter_deg:.0f} degrees"
        else:
            return float(beds.dip_deg), float(beds.dip_azimuth_deg)
        warn(
            f"No structural dip was removed, because the mean bedding {doubt}. To remove it all "
            f"the same, give --structural-dip {beds.dip_deg:.0f}/{beds.dip_azimuth_deg:03.0f}."
        )
    return None
