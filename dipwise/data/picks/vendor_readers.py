"""Tables of picks from WellCAD, Geolog, Techlog and spreadsheets, in dipwise's columns."""

import re

import numpy as np
import pandas as pd

from dipwise.data.hole.angles import from_vertical
from dipwise.data.picks.columns import COLUMNS
from dipwise.data.picks.type_names import kind_of
from dipwise.data.picks.vendor_columns import BARE, CORE_ANGLES, STRIKE
from dipwise.data.picks.vendor_conventions import AXIAL_APERTURE, implied_diameters
from dipwise.data.picks.vendor_writers import ANGLES
from dipwise.data.tables import names
from dipwise.data.tables.choice import Columns, restarts
from dipwise.data.tables.table import Table
from dipwise.geometry.planes import REFERENCES, angle_between, apparent_to_true, pole
from dipwise.support.errors import DipwiseError, OptionError, counted, warn
from dipwise.support.units import metres_per

_DEGREES = (
    *BARE,
    *ANGLES["true"],
    *ANGLES["apparent"],
    "hole_azimuth_deg",
    *CORE_ANGLES,
)
_ARC_ENDS = re.compile(r"\d+(?:[.,]\d+)?")
_LISTED_ARCS = re.compile(r"[\d.]+-[\d.]+(, *[\d.]+-[\d.]+)+")
_SAME_PLANE_DEG = 0.2
_SAME_DIAMETER, _MAX_EXCESS = 0.005, 0.4  # as shares of the caliper


def foreign_table(
    columns: Columns, roles: dict[int, str], depth_scale: float | None
) -> tuple[pd.DataFrame, str]:
    """Return the picks, by line number, and their well. `depth_scale` is None if unknown."""
    table, place = columns.table, {role: column for column, role in roles.items()}
    known = {*place, BARE[1]} if STRIKE in place else set(place)
    pairs = [pair for pair in (*ANGLES.values(), BARE, CORE_ANGLES) if set(pair) <= known]
    if not pairs or not {"depth_m", "plane depth"} & known:
        raise _no_picks(columns)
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
        if role in place:
            picks[role] = table.degrees(place[role])
    if STRIKE in place:  # by the right-hand rule
        picks[BARE[1]] = (table.degrees(place[STRIKE]) + 90) % 360
    if (angle := place.get("hole_deviation_deg")) is not None:
        label = f"{table.path}: {table.headings[angle]}"
        picks["hole_deviation_deg"] = from_vertical(
            table.degrees(angle), table.meanings[angle], label
        )
    _add_descriptions(picks, table, place)
    if "height" in place and "apparent_dip_deg" in picks:
        _add_implied_diameter(picks, table, place["height"])
    _note_partial_depths(picks, table, place)
    for column, heading in enumerate(table.headings):
        if heading and column not in roles and heading != "format_version":
            name = heading
            while name in COLUMNS or name in picks:
                name += "_given"
            picks[name] = (
                table.measurements(column) if table.is_numeric(column) else table.text(column)
            )
    well = columns.well(np.arange(len(picks)), "wells")
    picks = _usable(picks, pairs, table)
    _note_runs(columns, picks, [column for column, role in roles.items() if role != "dataset"])
    return _with_reference(picks), well


def _note_runs(columns: Columns, picks: pd.DataFrame, understood: list[int]) -> None:
    """Picks come in any order, but a second run under a new label may be another well's."""
    starts = restarts(picks["depth_m"].to_numpy())
    rows = columns.table.cells.index.get_indexer(picks.index)
    if len(starts) and (keep := columns.label_of_runs(rows, starts, understood)):
        warn(
            f"{columns.table.path}, line {picks.index[starts[0]]}: the depths start again. All "
            f"rows are read as one well's; if they are of several wells or runs, give {keep}."
        )


def _no_picks(columns: Columns) -> DipwiseError:
    table = columns.table
    strikes = [n for n, meaning in enumerate(table.meanings) if meaning.quantity == STRIKE]
    mend = (
        "A strike is not read unasked, since the plane may dip to either side of it. If it "
        f'follows the right-hand rule, give {columns.option} "strike={table.names[strikes[0]]}".'
        if strikes
        else f"Say which they are: {columns.option} depth=NAME,dip=NAME,azimuth=NAME."
    )
    return DipwiseError(
        f"{table.path} holds no picks that dipwise knows: they need a depth, a dip and a dip "
        f"azimuth, and its columns are {columns.listed(range(20)) or 'not named'}. {mend}"
    )


def depth_unit_of(table: Table, roles: dict[int, str]) -> str:
    depths = [place for place, role in roles.items() if role in ("depth_m", "plane depth")]
    units = (*(table.units[place] for place in depths), *map(table.depth_unit, depths))
    return next(filter(None, units), "")


def with_axial_apertures(picks: pd.DataFrame, table: Table, roles: dict[int, str]) -> pd.DataFrame:
    """Return WellCAD's picks with their apertures named as what they are."""
    # Its exports have these very names, over a row of units.
    headings = set(map(names.key, table.headings))
    is_wellcad = "ranges" in roles.values() or {"DEPTH", "AZIMUTH", "DIP", "APERTURE"} <= headings
    if not is_wellcad or "aperture_mm" not in picks:
        return picks
    if (picks["aperture_mm"] > 0).any():
        warn(
            f"{table.path}: Aperture is read as WellCAD's, which is measured along the hole. It is "
            f"kept as {AXIAL_APERTURE}, and aperture_mm is the width across the trace."
        )
    return picks.rename(columns={"aperture_mm": AXIAL_APERTURE})


def _add_implied_diameter(picks: pd.DataFrame, table: Table, height: int) -> None:
    """Techlog's dips may be for an electrical diameter, which shows only in the traces' heights."""
    if not (scale := metres_per(table.units[height])):
        return
    heights = table.measurements(height) * scale
    implied = pd.Series(
        implied_diameters(heights, picks["apparent_dip_deg"].to_numpy()), picks.index
    )
    if implied.isna().all():
        return
    if "diameter_m" not in picks:
        picks["diameter_m"] = implied.fillna(implied.median())
        return
    excess, caliper = (implied - picks["diameter_m"]).median(), picks["diameter_m"].median()
    if abs(excess) > _MAX_EXCESS * caliper:
        warn(
            f"{table.path}: {table.headings[height]} does not fit the dips and the caliper, and is "
            "not used. Check its unit."
        )
    elif abs(excess) > _SAME_DIAMETER * caliper:
        picks["diameter_m"] += excess
        warn(
            f"{table.path}: {table.headings[height]} implies a diameter {excess * 1000:+.1f} mm "
            "from the caliper's. The dips were measured with it, so it is kept as theirs."
        )


def _note_partial_depths(picks: pd.DataFrame, table: Table, place: dict[str, int]) -> None:
    """Geolog's DEPTH of a partial pick is the centre of what is visible, and not the plane's."""
    if not {"arc start", "arc end"} <= set(place):
        return
    lacks = picks["visible_azimuths_deg"] != ""
    if "plane depth" in place:
        lacks &= np.isnan(table.measurements(place["plane depth"]))
    if lacks.any():
        warn(
            f"{table.path}: DEPTH_PLANE is missing for {counted(lacks.sum(), 'partial pick')}, the "
            f"first on line {lacks.idxmax()}. The centre of the visible part stands in for the "
            "plane's depth. Export DEPTH_PLANE too."
        )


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
