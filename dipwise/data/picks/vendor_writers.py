"""Picks laid out as WellCAD, Geolog and Techlog take them, or as angles on core."""

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from dipwise.data.picks.classes import types_of
from dipwise.data.picks.columns import COLUMNS, rounded
from dipwise.data.picks.vendor_conventions import AXIAL_APERTURE, across_per_axial, visible_centre
from dipwise.support.errors import OptionError, counted, warn
from dipwise.support.units import metres_per

Dips = Literal["true", "apparent"]
ANGLES: dict[str, list[str]] = {
    "true": ["dip_deg", "dip_azimuth_deg"],
    "apparent": ["apparent_dip_deg", "apparent_azimuth_deg"],
}
_INCH_M = 0.0254
# Geolog has room for one arc. A trace whose breaks are all narrower than this counts as whole.
_WIDEST_BREAK_DEG = 60.0


class Sheet(NamedTuple):
    table: pd.DataFrame
    units: list[str] | None = None  # a row under the names
    null: float | None = None


class _Source(NamedTuple):
    table: pd.DataFrame
    well: str
    dips: str
    unit: str
    beta_from: str | None

    def length(self, metres: pd.Series) -> pd.Series:
        return (metres / metres_per(self.unit)).round(4)

    def own(self, name: str, missing: object) -> pd.Series:
        return self.table.get(name, pd.Series(missing, self.table.index))

    @property
    def types(self) -> list[str]:
        """Return each pick's type, or its kind where it has none."""
        pairs = zip(types_of(self.table), self.table["kind"], strict=True)
        return [name or kind for name, kind in pairs]


def check_dips(dips: str | None, option: str = "--dips") -> None:
    if dips not in (None, *ANGLES):
        raise OptionError(f"{option} is true or apparent, not {dips!r}.")


def beta_line_deg(beta_from: str | None) -> float:
    """Return the azimuth, from the high side, of the line that beta is measured from."""
    if beta_from not in (None, "bottom", "top"):
        raise OptionError(f"--beta-from is bottom or top, not {beta_from!r}.")
    return 0.0 if beta_from == "top" else 180.0


def dips_to_write(table: pd.DataFrame, wanted: str | None) -> str:
    """Return which dips go into a layout that has room for one pair."""
    check_dips(wanted, "--output-dips")
    known = [dips for dips, columns in ANGLES.items() if table[columns].notna().all(axis=None)]
    if not known or wanted not in (None, *known):
        raise OptionError(
            f"The {wanted or 'true'} dips of these picks are not all known. Give the hole's "
            "attitude: --survey, or --hole-deviation and --hole-azimuth."
        )
    if wanted is None and known[0] != "true":
        warn("Apparent dips are written, because the true ones are not all known.")
    return wanted or known[0]


def lay_out(
    layout: str, table: pd.DataFrame, well: str, dips: str, unit: str, beta_from: str | None
) -> Sheet:
    if unit not in ("m", "ft"):
        raise OptionError(f"--output-unit is m or ft, not {unit!r}.")
    return LAYOUTS[layout](
        _Source(rounded(table).assign(depth_m=table["depth_m"]), well, dips, unit, beta_from)
    )


def _arcs(ranges: str) -> list[tuple[float, float]]:
    """Return the arcs on which a trace shows; none for a whole trace."""
    arcs = [(float(a), float(b)) for a, b in (arc.split("-") for arc in ranges.split())]
    return [] if arcs == [(0, 360)] else arcs


def _wellcad(source: _Source) -> Sheet:
    table = source.table
    dip, azimuth = ANGLES[source.dips]
    ranges = [
        "-".join(f"{a:.2f}-{b:.2f}" for a, b in _arcs(text))
        for text in table["visible_azimuths_deg"]
    ]
    axial = (table["aperture_mm"] / across_per_axial(table["apparent_dip_deg"])).round(2)
    axial = pd.to_numeric(source.own(AXIAL_APERTURE, np.nan), errors="coerce").fillna(axial)
    if lost := (axial.isna() & table["aperture_mm"].notna()).sum():
        warn(
            f"Aperture is left empty for {counted(lost, 'pick')}. WellCAD's is along the hole, and "
            "needs the apparent dip: give --survey, or --hole-deviation and --hole-azimuth."
        )
    if (axial.notna() & source.own(AXIAL_APERTURE, np.nan).isna()).any():
        warn(
            "Apertures are converted to widths along the hole, as WellCAD measures them. For a "
            "dipping plane, that is more than aperture_mm, the width across the trace."
        )
    columns = {
        "Depth": source.length(table["depth_m"]),
        "Azimuth": table[azimuth],
        "Dip": table[dip],
        "Aperture": axial,
        "Type": source.types,
        "Visible Azimuth Ranges": ranges,
    }
    return Sheet(pd.DataFrame(columns), [source.unit, "deg", "deg", "mm", "", ""])


def _enclosing_arc(ranges: str) -> tuple[float, float]:
    arcs = sorted(_arcs(ranges))
    breaks = [
        (after[0], before[1]) for before, after in zip(arcs, arcs[1:] + arcs[:1], strict=True)
    ]
    start, end = max(breaks, key=lambda arc: (arc[0] - arc[1]) % 360, default=(0.0, 0.0))
    is_partial = len(arcs) == 1 or (start - end) % 360 >= _WIDEST_BREAK_DEG
    return (start, end) if is_partial else (np.nan, np.nan)


def _geolog(source: _Source) -> Sheet:
    table = source.table
    dip, azimuth = ANGLES[source.dips]
    depth = source.length(table["depth_m"])
    start, end = np.reshape(
        [_enclosing_arc(text) for text in table["visible_azimuths_deg"]], (-1, 2)
    ).T
    columns = {
        "DEPTH": source.length(visible_centre(table, start, end)),
        "DEPTH_PLANE": depth.where(np.isfinite(start)),
        "AZIMUTH": table[azimuth],
        "DIP": table[dip],
        "AZI_START": start,
        "AZI_END": end,
        "CATEGORY": source.types,
        "NOTES": source.own("notes", ""),
    }
    return Sheet(pd.DataFrame(columns), null=-999.25)


def _techlog(source: _Source) -> Sheet:
    table, unit = source.table, source.unit
    depth = source.length(table["depth_m"])
    height = table["diameter_m"] * np.tan(np.radians(table["apparent_dip_deg"]))
    columns = {
        ("wellName", ""): source.well,
        ("datasetName", ""): source.own("dataset", "dipwise"),
        ("TDEP", unit): depth,
        ("AvgCali", "in"): (table["diameter_m"] / _INCH_M).round(4),
        ("Azimuth", "dega"): table["dip_azimuth_deg"],
        ("CenteredDepth", unit): depth,
        ("Dip_TRU", "dega"): table["dip_deg"],
        ("HAzi", "deg"): table["hole_azimuth_deg"],
        ("HDev", "deg"): table["hole_deviation_deg"],
        ("Quality", ""): table["confidence"],
        ("IMG_Azimuth", "dega"): table["apparent_azimuth_deg"],
        ("IMG_DipHeight", unit): source.length(height),
        ("IMG_Dip_APP", "dega"): table["apparent_dip_deg"],
        ("Type", ""): [name or "NONE" for name in source.types],
    }
    own = table.columns.difference([*COLUMNS, "type", "dataset"], sort=False)
    taken = {"Aperture", *(name for name, _ in columns)}
    columns |= {(f"{name}_given" if name in taken else name, ""): table[name] for name in own}
    if table["aperture_mm"].notna().any():
        columns["Aperture", "mm"] = table["aperture_mm"]
    sheet = pd.DataFrame({name: values for (name, _), values in columns.items()}, table.index)
    return Sheet(sheet, [unit for _, unit in columns], -9999)


def _core_angles(source: _Source) -> Sheet:
    table = source.table
    if (table["reference"] != "high-side").any() or table[ANGLES["apparent"]].isna().any(axis=None):
        raise OptionError(
            "Alpha and beta need apparent dips from the high side. Use `dipwise convert`, with "
            "--survey, or --hole-deviation and --hole-azimuth."
        )
    columns = {
        f"depth_{source.unit}": source.length(table["depth_m"]),
        "alpha_deg": (90 - table["apparent_dip_deg"]).round(3),
        "beta_deg": ((table["apparent_azimuth_deg"] - beta_line_deg(source.beta_from)) % 360).round(
            2
        ),
        "type": source.types,
    }
    return Sheet(pd.DataFrame(columns))


LAYOUTS: dict[str, Callable[[_Source], Sheet]] = {
    "wellcad": _wellcad,
    "geolog": _geolog,
    "techlog": _techlog,
    "alpha-beta": _core_angles,
}
