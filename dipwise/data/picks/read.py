"""Reading picks: in dipwise's own layout, or in another program's."""

import os
import re
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from dipwise.data.logs.las.data_sets import choose_set
from dipwise.data.logs.las.read import LasFile, starts_as_las
from dipwise.data.logs.log import ImageLog
from dipwise.data.picks import vendor_readers
from dipwise.data.picks.classes import stated_in, with_kinds
from dipwise.data.picks.columns import (
    COLUMNS,
    OWN_CURVE,
    PROVENANCE,
    REVIEW,
    REVIEWED_TO,
    REVIEWED_VERSION,
    TYPE_CURVE,
    as_written,
)
from dipwise.data.picks.picks import Picks
from dipwise.data.picks.type_names import kind_of
from dipwise.data.picks.vendor_columns import BARE, CORE_ANGLES, ROLES, roles_of
from dipwise.data.picks.vendor_conventions import note_overruled_apertures
from dipwise.data.picks.vendor_writers import ANGLES, Dips, beta_line_deg, check_dips
from dipwise.data.tables.choice import DATA_SET, Columns, stated_choices
from dipwise.data.tables.table import Table, read_table
from dipwise.data.tables.vocabulary import DEPTH, Role
from dipwise.support.errors import DipwiseError, OptionError, warn, wrong_type
from dipwise.support.files import PathLike, readable_file
from dipwise.support.provenance import Provenance, from_cell, read_provenance, stated_beside
from dipwise.support.units import metres_per

PicksLike: TypeAlias = Picks | pd.DataFrame | PathLike

_RANGES = re.compile(r"(\d+\.?\d*-\d+\.?\d*( +|$))*")
_OPTION = "--picks-columns"
_CURVES = (DEPTH, Role("dip", ("dip",), ("hole",)), Role("azimuth", ("azimuth",), ("hole",)))


def read_picks(
    path: PathLike,
    *,
    dips: Dips | None = None,
    depth_unit: str | None = None,
    beta_from: str | None = None,
    columns: str | None = None,
) -> Picks:
    """Read picks from CSV, LAS or .xlsx: dipwise's own, or WellCAD, Geolog or Techlog style.

    A table may give true dips, apparent dips or both; `convert` adds those that it lacks.

    Args:
        path: The table of picks.
        dips: "true" or "apparent": what a column that is called only "Dip" holds. Without it the
            two are taken to be the same, and a deviated hole will refuse the picks. In a table that
            has both, the other pair is dropped.
        depth_unit: The unit of the depths, where the file states none or a wrong one.
        beta_from: For alpha and beta angles on core: the line that beta runs clockwise from,
            "bottom" (the default) or "top".
        columns: Which columns to read, and which rows, as in "depth=MD,dip=Dip 2,Well=A-1".
            docs/picks.md lists what can be named.
    """
    return read_picks_for(None, path, dips, depth_unit, beta_from, columns)


def as_picks(picks: PicksLike, name: str = "picks", log: ImageLog | None = None) -> Picks:
    """Return the picks that a public function was given as its argument `name`."""
    if isinstance(picks, Picks):
        return picks
    if isinstance(picks, str | os.PathLike):
        return read_picks_for(log, picks)
    if isinstance(picks, pd.DataFrame):
        return _from_dataframe(picks, name)
    held = [part for part in ("picks", "truth") if isinstance(getattr(picks, part, None), Picks)]
    mend = f"Give its `{held[0]}`." if held else "Check the order of the arguments."
    raise wrong_type(name, picks, "Picks, a DataFrame or the path of a table of picks", mend)


def read_picks_for(
    log: ImageLog | None,
    path: PathLike,
    dips: str | None = None,
    depth_unit: str | None = None,
    beta_from: str | None = None,
    columns: str | None = None,
) -> Picks:
    """As `read_picks`. Depths that state no unit take the log's, with a note."""
    check_dips(dips)
    if depth_unit and not metres_per(depth_unit):
        raise OptionError(f"{depth_unit!r} is not a unit of depth. Give --picks-unit m or ft.")
    file = readable_file(path)
    choice, well, own = _open(file, depth_unit, stated_choices(columns, _OPTION))
    provenance = _taken_from(own, file) or read_provenance(file) or _of_a_changed_file(path)
    provenance.pop("format_version", None)
    written = provenance.pop("written", {})
    provenance |= {"columns": columns} if columns else {}
    scale = metres_per(depth_unit or "m") or 1.0
    if own is None:
        roles = roles_of(choice, dips)
        unit = (
            depth_unit
            or vendor_readers.depth_unit_of(choice.table, roles)
            or written.get("depth_unit")
            or _unit_of(log, file)
        )
        frame, named = vendor_readers.foreign_table(choice, roles, metres_per(unit))
        if written.get("layout") != "wellcad" or "aperture" in written:  # 0.2.0 wrote its own
            frame = vendor_readers.with_axial_apertures(frame, choice.table, roles)
        if "type" in frame and "kind" in frame:
            frame = with_kinds(frame, stated_in(provenance))
        well, provenance["depth_unit"] = well or named, unit
    else:
        frame = own.assign(depth_m=own["depth_m"] * scale)
        note_overruled_apertures(frame, str(file))
        try:
            choice.well(np.arange(len(own)), "wells")
        except OptionError as several:  # tables in our own layout have always opened whole
            warn(f"{several} All are read as one well's.")
    frame, reviewed = _without_intervals(frame, scale, file)
    _check_ranges(frame if own is None else frame.drop(columns=CORE_ANGLES, errors="ignore"), file)

    if own is None and set(CORE_ANGLES) <= set(frame):
        frame = _from_core_angles(frame, beta_from or written.get("beta_from"), file)
    is_bare = set(BARE) <= set(frame)
    if is_bare:
        dips = dips or (written.get("dips") if written.get("dips") in ANGLES else None)
        if not dips and (was := stated_beside(file).get("written", {}).get("dips")) in list(ANGLES):
            warn(
                f"{file} has been changed since dipwise wrote {was} dips into it. If they still "
                f"are {was}, give --dips {was}."
            )
        for sense in [dips] if dips else ANGLES:
            frame[ANGLES[sense]] = frame[BARE].to_numpy()
    elif dips:
        frame = _only(frame, dips, file, own is not None)
    if "reference" not in frame and written.get("reference"):
        frame["reference"] = written["reference"]
    frame = frame.drop(columns=BARE, errors="ignore")
    picks = _picks_of(frame, reviewed, well or written.get("well", ""), provenance)
    picks.source, picks.dips_are_unstated = str(path), is_bare and not dips
    return picks


def _from_dataframe(given: pd.DataFrame, name: str) -> Picks:
    """Check a DataFrame as a file in our own layout is. Its other columns stay as they are."""
    headings, label = list(map(str, given.columns)), Path(f"`{name}`")
    if not any({"depth_m", *pair} <= set(headings) for pair in ANGLES.values()):
        raise OptionError(
            f"As a DataFrame, {label} needs the column depth_m, with dip_deg and dip_azimuth_deg "
            "or with apparent_dip_deg and apparent_azimuth_deg. It has "
            f"{', '.join(headings[:12]) or 'none'}. Rename them, or give the path of its file, "
            "which may have another layout."
        )
    given = given.set_axis(headings, axis=1).reset_index(drop=True)
    is_known = given.columns.isin([*COLUMNS, REVIEW, REVIEWED_TO, PROVENANCE, "format_version"])
    known, cells = list(given.columns[is_known]), given.loc[:, is_known].astype(object)
    cells = cells.mask(cells.isna()).infer_objects().set_axis(range(len(known)), axis=1)
    try:
        frame = _own_table(Table(label, known, known, [""] * len(known), cells), known)
        provenance = _taken_from(frame, label)
        frame = given.loc[:, ~is_known].join(
            frame.drop(columns=given.columns[~is_known], errors="ignore")
        )
        note_overruled_apertures(frame, str(label))
        frame, reviewed = _without_intervals(frame, 1.0, label)
        _check_ranges(frame.drop(columns=CORE_ANGLES, errors="ignore"), label)
    except DipwiseError as error:
        raise OptionError(str(error).replace(", line ", ", row ", 1)) from None
    return _picks_of(frame, reviewed, provenance.pop("written", {}).get("well", ""), provenance)


def _picks_of(
    frame: pd.DataFrame,
    reviewed: list[tuple[float, float]] | None,
    well: str,
    provenance: Provenance,
) -> Picks:
    frame = frame.reindex(columns=frame.columns.union(ANGLES["apparent"], sort=False))
    is_refused = frame[REVIEW] == "rejected" if reviewed is not None else np.zeros(len(frame), bool)
    picks = Picks(
        frame[~is_refused],
        well=well,
        provenance=provenance,
        rejected=Picks(frame[is_refused], well=well),
    )
    picks.reviewed = reviewed or ()
    return picks


def _taken_from(own: pd.DataFrame | None, file: Path) -> Provenance:
    """Take the provenance that a review page wrote out of its table."""
    if own is None or PROVENANCE not in own:
        return {}
    stated = next(filter(None, map(from_cell, own.pop(PROVENANCE).dropna())), {})
    if not stated and not read_provenance(file):
        warn(
            f"The provenance in {file} has been removed or damaged, so the log's options and "
            "--classes must be given again."
        )
    return stated


def _of_a_changed_file(path: PathLike) -> Provenance:
    """An edit in a spreadsheet voids the provenance, but not the meaning of the types."""
    classes = stated_beside(Path(path)).get("classes")
    return {"input": {"file": str(path)}} | ({"classes": classes} if classes else {})


def _without_intervals(
    frame: pd.DataFrame, scale: float, file: Path
) -> tuple[pd.DataFrame, list[tuple[float, float]] | None]:
    """Return the picks of a table, and its reviewed intervals; None if it is from no review."""
    if not {REVIEW, REVIEWED_TO} <= set(frame):
        return frame, None
    frame = frame.assign(
        **{REVIEW: frame[REVIEW].astype(object).fillna("").astype(str).str.lower()}
    )
    marks = frame[frame[REVIEW] == "interval"]
    bottoms = pd.to_numeric(marks[REVIEWED_TO], errors="coerce") * scale
    if (wrong := ~(bottoms > marks["depth_m"])).any():
        raise DipwiseError(
            f"{file}, line {wrong.idxmax()}: {REVIEWED_TO} must lie below depth_m. Mend or remove "
            "that interval."
        )
    return frame.drop(marks.index).drop(columns=REVIEWED_TO), list(
        zip(marks["depth_m"], bottoms, strict=True)
    )


def _open(
    file: Path, depth_unit: str | None, stated: dict[str, str]
) -> tuple[Columns, str, pd.DataFrame | None]:
    """Return a table and its well's name; and its picks, if they are in dipwise's own layout."""
    if starts_as_las(file) or file.suffix.lower() == ".las":
        las = choose_set(file, _CURVES, stated, _OPTION)
        _check_version(file, version := las.value("DIPWISE"))
        choice = Columns(las.table(), stated, _OPTION, ROLES)
        is_own = version and not choice.named
        return (
            choice,
            las.value("WELL"),
            _own_las(choice.table, las, depth_unit) if is_own else None,
        )
    choice = Columns(read_table(file, sheet=stated.get(DATA_SET)), stated, _OPTION, ROLES)
    table = choice.table
    headings = [heading.lower().replace(" ", "_") for heading in table.headings]
    if "format_version" in headings:
        _check_version(file, max(table.numbers(headings.index("format_version")), default=0))
    # "Dip deg" is how anyone might name a dip of either sort; only dip_deg is sure to be true.
    is_own = "depth_m" in headings and (
        set(ANGLES["apparent"]) <= set(headings) or set(ANGLES["true"]) <= set(table.headings)
    )
    return choice, "", _own_table(table, headings) if is_own and not choice.named else None


def _check_version(file: Path, version: str | float) -> None:
    if (number := pd.to_numeric(version, errors="coerce")) > REVIEWED_VERSION:
        raise DipwiseError(
            f"{file} has picks format {number:g}, and this dipwise reads up to {REVIEWED_VERSION}. "
            "Upgrade dipwise."
        )


def _unit_of(log: ImageLog | None, file: Path) -> str:
    unit = log.provenance.get("depth_unit", "") if log else ""
    if metres_per(unit) not in (1.0, 0.3048):
        return ""
    warn(
        f"Assumed that the depths in {file} are in {unit}, as the log's are. If not, give "
        "--picks-unit."
    )
    return unit


def _from_core_angles(frame: pd.DataFrame, beta_from: str | None, file: Path) -> pd.DataFrame:
    """Alpha is the angle between plane and axis. Beta points to the trace's downhole end."""
    if beta_from is None:
        warn(
            f"Assumed that beta in {file} runs clockwise from the bottom line. If not, give "
            "--beta-from top."
        )
    alpha, beta = frame[CORE_ANGLES].to_numpy().T
    azimuth = (beta + beta_line_deg(beta_from)) % 360
    frame = frame.drop(columns=CORE_ANGLES)
    return frame.assign(
        apparent_dip_deg=90 - alpha, apparent_azimuth_deg=azimuth, reference="high-side"
    )


def _only(frame: pd.DataFrame, dips: str, file: Path, is_own: bool) -> pd.DataFrame:
    if dips == "apparent" and not set(ANGLES["apparent"]) & set(frame) and is_own:
        return frame.rename(columns=dict(zip(ANGLES["true"], ANGLES["apparent"], strict=True)))
    if frame.reindex(columns=ANGLES[dips]).isna().any(axis=None):
        raise OptionError(
            f"{file} says which dips it holds, and they are not all {dips}. Leave out --dips."
        )
    return frame.drop(columns=ANGLES["true" if dips == "apparent" else "apparent"], errors="ignore")


def _check_ranges(frame: pd.DataFrame, file: Path) -> None:
    pairs = (*ANGLES.values(), BARE, CORE_ANGLES)
    limits = {name: limit for pair in pairs for name, limit in zip(pair, (90, 360), strict=True)}
    for name, limit in (limits | {"hole_deviation_deg": 180}).items():
        if name in frame and (wrong := (frame[name] < 0) | (frame[name] > limit)).any():
            raise DipwiseError(
                f"{file}, line {wrong.idxmax()}: {name.removeprefix('bare ')} is "
                f"{frame[name][wrong].iloc[0]:g}, outside 0 to {limit}. Mend it, and check that "
                "the columns are the right way round."
            )


def _own_table(table: Table, headings: list[str]) -> pd.DataFrame:
    frame = pd.DataFrame(index=table.cells.index)
    for place, (name, heading) in enumerate(zip(headings, table.headings, strict=True)):
        if name and name in headings[:place]:
            raise DipwiseError(f"{table.path} has two columns named {heading}. Remove one.")
        standard = COLUMNS.get(name)
        if name and name != "format_version":
            is_number = standard.decimals is not None if standard else table.is_numeric(place)
            if name in ("type", "notes"):  # a review may put words among numbered codes
                is_number = pd.api.types.is_numeric_dtype(table.cells[place])
            frame[name if standard else as_written(heading)] = (
                table.numbers(place) if is_number else table.text(place)
            )
    for name in frame.columns.intersection([n for n, column in COLUMNS.items() if column.codes]):
        frame = _with_codes(frame, name, table)
    if "visible_azimuths_deg" in frame:
        frame["visible_azimuths_deg"] = [
            re.sub(r"[,;] *", " ", text) for text in frame["visible_azimuths_deg"]
        ]
    for line, text in frame.get("visible_azimuths_deg", {}).items():
        if not _RANGES.fullmatch(text):
            raise DipwiseError(
                f"{table.path}, line {line}: visible_azimuths_deg is {text[:40]!r}. Write it as "
                "20-135 300-10, or leave it empty."
            )
    return _whole(frame, table)


def _with_codes(frame: pd.DataFrame, name: str, table: Table) -> pd.DataFrame:
    given, codes = frame[name].astype(object), COLUMNS[name].codes
    plain = given.map(str.lower)
    cells = plain.map(lambda text: kind_of(text) or text) if name == "kind" else plain
    if (unknown := ~cells.isin(["", *codes])).any():
        raise DipwiseError(
            f"{table.path}, line {unknown.idxmax()}: {name} is {plain[unknown].iloc[0]!r}. "
            f"Make it {' or '.join(codes)}, or leave it empty."
        )
    keeps_name = (cells != plain).any() and "type" not in frame
    return frame.assign(**{name: cells} | ({"type": given} if keeps_name else {}))


def _own_las(table: Table, las: LasFile, given_unit: str | None) -> pd.DataFrame:
    frame = pd.DataFrame(index=table.cells.index)
    standard = {column.mnemonic: name for name, column in COLUMNS.items()}
    for place, (mnemonic, description) in enumerate((c.name, c.description) for c in las.curves):
        if mnemonic not in standard and not table.is_numeric(place):
            frame["type" if mnemonic == TYPE_CURVE else mnemonic] = table.text(place)
            continue
        values = table.numbers(place)
        if name := standard.get(mnemonic):
            texts = dict(enumerate(COLUMNS[name].codes, 1))
            frame[name] = [texts.get(code, "") for code in values] if texts else values
        elif mnemonic == TYPE_CURVE:
            frame["type"] = [las.value(f"{TYPE_CURVE}_{code:.0f}") for code in values]
        else:
            frame[
                description.removeprefix(OWN_CURVE)
                if description.startswith(OWN_CURVE)
                else mnemonic
            ] = values
    frame = frame.reindex(columns=frame.columns.union(["depth_m"], sort=False))
    scale = None if given_unit else metres_per(table.units[0])  # the caller applies a given one
    return _whole(frame.assign(depth_m=frame["depth_m"] * (scale or 1.0)), table)


def _whole(frame: pd.DataFrame, table: Table) -> pd.DataFrame:
    """Return the picks, if each has a depth and one pair of angles."""
    pairs = [
        np.isfinite(frame.reindex(columns=pair).astype(float)).all(axis=1)
        for pair in ANGLES.values()
    ]
    for lacks, what in (
        (~np.isfinite(frame["depth_m"]), "depth_m is"),
        (~(pairs[0] | pairs[1] | (frame.get(REVIEW) == "interval")), "the dip or the azimuth is"),
    ):
        if lacks.any():
            raise DipwiseError(
                f"{table.path}, line {lacks.idxmax()}: {what} empty. Fill it in or remove the pick."
            )
    return frame
