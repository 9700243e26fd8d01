"""Tables of picks from WellCAD, Geolog, Techlog and spreadsheets, in dipwise's columns."""

import re

import numpy as np
import pandas as pd

from dipwise.data.picks import vendor_columns
from dipwise.data.picks.columns import COLUMNS
from dipwise.data.picks.type_names import kind_of
from dipwise.data.picks.vendor_columns import BARE_AZIMUTH, BARE_DIP, CORE_ANGLES
from dipwise.data.picks.vendor_writers import ANGLES
from dipwise.data.tables import names
from dipwise.data.tables.table import Table
from dipwise.geometry.planes import REFERENCES, angle_between, apparent_to_true, pole
from dipwise.support.errors import DipwiseError, OptionError, counted, warn
from dipwise.support.units import metres_per

BARE = [BARE_DIP, BARE_AZIMUTH]
_DEGREES = (
    *BARE,
    *ANGLES["true"],
    *ANGLES["apparent"],
    "hole_deviation_deg",
    "hole_azimuth_deg",
    *CORE_ANGLES,
)
_ARC_ENDS = re.compile(r"\d+(?:[.,]\d+)?")
_LISTED_ARCS = re.compile(r"[\d.]+-[\d.]+(, *[\d.]+-[\d.]+)+")
_SAME_PLANE_DEG = 0.2


def foreign_table(table: Table, depth_scale: float | None) -> tuple[pd.DataFrame, str]:
    """Return the picks, by line number, and their well. `depth_scale` is None if unknown."""
    roles = vendor_columns.roles_of(table)
    place = {role: column for column, role in roles.items()}
    pairs = [pair for pair in (*ANGLES.values(), BARE, CORE_ANGLES) if set(pair) <= set(place)]
    if len(pairs) > 1 and BARE in pairs:  # they may be the hole's, so they stay as they came
        pairs.remove(BARE)
    if BARE not in pairs:
        roles = {column: role for column, role in roles.items() if role not in BARE}
    if not pairs or not {"depth_m", "plane depth"} & set(place):
        strike = " A strike is not read: add 90 or 270 to it." * any(
            "STRIKE" in name.upper() for name in table.names
        )
        raise DipwiseError(
            f"{table.path} holds no picks that dipwise knows: they need a depth, a dip and a dip "
            "azimuth, and its columns are "
            f"{', '.join(filter(None, table.headings[:20])) or 'not named'}. "
            f"Name them Depth, Dip and Azimuth.{strike}"
        )
    if depth_scale is None and len(table.cells):
        raise OptionError(
            f"{table.path} states no unit for its depths. Give --picks-unit m or --picks-unit ft."
        )
    picks = pd.DataFrame(index=table.cells.index)
    picks["depth_m"] = np.nan
    for role in ("depth_m", "plane depth"):  # a partial pick has its plane's depth in the second
        if role in place:
            depth = table.measurements(place[role]) * (depth_scale or 1.0)
            picks["depth_m"] = np.where(np.isnan(depth), picks["depth_m"], depth)
    for role in _DEGREES:
        if role in place and (role not in BARE or BARE in pairs):
            picks[role] = table.degrees(place[role])
    _add_descriptions(picks, table, place)
    for column, heading in enumerate(table.headings):
        if heading and column not in roles and heading not in picks and heading != "format_version":
            picks[f"{heading}_given" if heading in COLUMNS else heading] = (
                table.measurements(column) if table.is_numeric(column) else table.text(column)
            )
    well = table.only_value(place["well"], "wells") if "well" in place else ""
    return _with_reference(_usable(picks, pairs, table)), well


def depth_unit_of(table: Table) -> str:
    places = (
        p
        for p, role in vendor_columns.roles_of(table).items()
        if role in ("depth_m", "plane depth")
    )
    return next((table.units[place] for place in places if table.units[place]), "")


def _add_descriptions(picks: pd.DataFrame, table: Table, place: dict[str, int]) -> None:
    if "type" in place:
        types = [
            "" if name.upper() in ("NONE", "-999.25", "-9999") else name
            for name in table.text(place["type"])
        ]
        picks["kind"] = [kind_of(name) for name in types]
        if types != picks["kind"].tolist():
            picks["type"] = types
    for role, usual in (("notes", ("", "-999.25")), ("dataset", ("", "dipwise"))):
        if role in place and not np.isin(text := table.text(place[role]), usual).all():
            picks[role] = np.where(text == "-999.25", "", text)
    for role, unit_m in (("diameter_m", 1.0), ("aperture_mm", 0.001)):
        if role in place and np.isfinite(values := table.measurements(place[role])).any():
            scale = metres_per(table.units[place[role]])
            # With no unit it is kept as it came, and nothing is computed from it.
            picks[role if scale else table.headings[place[role]]] = values * (
                scale / unit_m if scale else 1
            )
    if "confidence" in place:
        column = place["confidence"]
        is_number = table.is_numeric(column)
        values = table.measurements(column) if is_number else table.text(column)
        is_share = is_number and not ((values < 0) | (values > 1)).any()
        picks["confidence" if is_share else "quality"] = values
    if "ranges" in place:
        picks["visible_azimuths_deg"] = [
            _ranges(table, line, text)
            for line, text in zip(picks.index, table.text(place["ranges"]), strict=True)
        ]
    elif "arc start" in place and "arc end" in place:
        arcs = zip(*(table.degrees(place[role]) for role in ("arc start", "arc end")), strict=True)
        picks["visible_azimuths_deg"] = [
            f"{a % 360:g}-{b % 360 or 360:g}" if (a - b) % 360 > 0 else "" for a, b in arcs
        ]


def _ranges(table: Table, line: int, text: str) -> str:
    if table.decimal == "." and _LISTED_ARCS.fullmatch(text):  # its commas are no decimal marks
        text = text.replace(",", " ")
    ends = [float(end.replace(",", ".")) for end in _ARC_ENDS.findall(text)]
    if len(ends) % 2 or max(ends, default=0) > 360:
        raise DipwiseError(
            f"{table.path}, line {line}: {text[:40]!r} is no list of azimuth ranges. Write it as "
            "25.00-189.00, or leave it empty."
        )
    return " ".join(f"{a}-{b}" for a, b in zip(ends[::2], ends[1::2], strict=True))


def _usable(picks: pd.DataFrame, pairs: list[list[str]], table: Table) -> pd.DataFrame:
    whole = pd.concat([picks[pair].notna().all(axis=1) for pair in pairs], axis=1).any(axis=1)
    whole &= picks["depth_m"].notna()
    angles = [name for pair in pairs for name in pair]
    # A log of dips that is sampled evenly has nothing at most depths, and that needs no word.
    if (begun := ~whole & picks[angles].notna().any(axis=1)).any():
        warn(
            f"{table.path}: left out {counted(begun.sum(), 'row')} without a depth, a dip or an "
            f"azimuth, the first on line {begun.idxmax()}."
        )
    # Techlog writes a pick once for each value of an array that goes with it.
    is_techlog = names.first_of(("DATASETNAME", "INFOARRAY"), table.names) is not None
    same = ["depth_m", *angles, *picks.columns.intersection(["kind", "type"])]
    return picks[whole].drop_duplicates(same) if is_techlog else picks[whole]


def _with_reference(picks: pd.DataFrame) -> pd.DataFrame:
    """Name the reference that turns the apparent dips into the true ones, if only one does."""
    needed = [*ANGLES["apparent"], "hole_deviation_deg", "hole_azimuth_deg", *ANGLES["true"]]
    if not set(needed) <= set(picks) or (known := picks[needed].dropna()).empty:
        return picks
    *given, dip, azimuth = known.to_numpy().T
    fitting = [
        reference
        for reference in REFERENCES
        if (
            angle_between(pole(*apparent_to_true(*given, reference=reference)), pole(dip, azimuth))
            < _SAME_PLANE_DEG
        ).all()
    ]
    return picks.assign(reference=fitting[0]) if len(fitting) == 1 else picks
