"""One hole for a log and its picks: each says what the other does not, and differences are told."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from dipwise.data.hole.at_depth import Hole, hole_at
from dipwise.data.logs.log import ImageLog
from dipwise.data.picks.picks import Picks
from dipwise.data.picks.vendor_writers import ANGLES
from dipwise.geometry.planes import angle_between, hole_axis, pole
from dipwise.support.errors import counted, warn

_COURSE = ["hole_deviation_deg", "hole_azimuth_deg"]
_SAME_DEG, _SAME_DIAMETER = 0.5, 0.01


def agreed(log: ImageLog, picks: Picks) -> tuple[ImageLog, Picks]:
    """Return the log with what only its picks say of the hole, and picks that refer to it."""
    name, table = picks.source or "The table of picks", picks.to_dataframe()
    table = table[table["depth_m"].between(log.depth_m[0], log.depth_m[-1])]
    table = table if len(table) else picks.to_dataframe()
    log = replace(log, **_lacking(log, picks, table))
    if log.diameter_m is None or table.empty:
        return log, picks
    then, now = picks.provenance.get("input", {}), log.provenance
    is_same_image = "bytes" in then and (then["bytes"], then.get("channel")) == (
        now.get("bytes"),
        log.channel,
    )
    was = then.get("options", {}).get("reference")
    references = set(table["reference"]) - {"", log.reference}
    # Traces stay where they were picked on this image, whatever its first column is now called.
    is_renamed = (
        is_same_image and bool(log.reference and references) and references == {was or "north"}
    )
    here = table[table["depth_m"].between(log.depth_m[0], log.depth_m[-1])]
    hole = hole_at(log, here["depth_m"].to_numpy())
    found = differences(here if is_renamed else here.assign(reference=""), hole)
    if found:
        warn(
            f"{name} was made with {'; '.join(found)}. The log's description is used, and true "
            "dips follow it. To keep the picks' own, leave out the options that differ."
        )
    elif not (references or picks.dips_are_unstated):
        _note_other_dips(name, here, hole)
    if is_renamed:
        picks = picks._with(picks.to_dataframe().assign(reference=log.reference))
        picks._rejected = picks.rejected._with(
            picks.rejected.to_dataframe().assign(reference=log.reference)
        )
    return log, picks


def _true_dips_differ(table: pd.DataFrame, hole: Hole) -> np.ndarray:
    """Return the angle from each pick's true plane to that which its trace has in this hole."""
    seen = hole.pick_columns(*table[ANGLES["apparent"]].to_numpy().T)
    return angle_between(
        pole(*table[ANGLES["true"]].to_numpy().T),
        pole(*np.array([seen[n] for n in ANGLES["true"]])),
    )


def _note_other_dips(name: str, table: pd.DataFrame, hole: Hole) -> None:
    """Another program's table may hold both pairs of angles, and not say what joins them."""
    if (differs := (apart := _true_dips_differ(table, hole)) > _SAME_DEG).any():
        warn(
            f"In {name}, the true dips of {counted(differs.sum(), 'pick')} are up to "
            f"{apart[differs].max():.1f} degrees from those that their apparent dips give in this "
            "hole, and are worked out anew. Check --reference, --declination and the hole's "
            "attitude."
        )


def in_hole(table: pd.DataFrame, hole: Hole) -> pd.DataFrame:
    """Return picks with this hole's true dips. Those that have them already stay as they are."""
    seen = pd.DataFrame(hole.pick_columns(*table[ANGLES["apparent"]].to_numpy().T), table.index)
    has_moved = _true_dips_differ(table, hole) > _SAME_DEG
    is_stale = has_moved | is_other_hole(table, hole).any(axis=1)
    table = table.copy()
    table.loc[is_stale, seen.columns] = seen[is_stale]
    # The errors of the old true dips cannot be turned without their covariance.
    table.loc[has_moved, ["dip_se_deg", "dip_azimuth_se_deg"]] = np.nan
    return table.fillna(seen)


def course_of(picks: Picks, depth_m: np.ndarray) -> dict[str, Any]:
    """Return an `ImageLog`'s attitude, drawn straight from pick to pick; nothing, if unknown."""
    known = picks._with_refused().dropna(subset=_COURSE)
    if known.empty:
        return {}
    deviation, heading = known[_COURSE].to_numpy().T
    curves = (
        _along(known, deviation, depth_m),
        _along(known, np.unwrap(heading, period=360), depth_m) % 360,
    )
    return dict(zip(_COURSE, curves, strict=True))


def _along(table: pd.DataFrame, values: np.ndarray, depth_m: np.ndarray) -> float | np.ndarray:
    return np.interp(depth_m, table["depth_m"], values) if np.ptp(values) else float(values[0])


def _lacking(log: ImageLog, picks: Picks, table: pd.DataFrame) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    if log.diameter_m is None and len(known := table.dropna(subset="diameter_m")):
        fields["diameter_m"] = _along(known, known["diameter_m"].to_numpy(), log.depth_m)
    # North and vertical are assumed anyway, and the notes that say so should not be lost.
    if log.reference is None and set(table["reference"]) == {"high-side"}:
        fields["reference"] = "high-side"
    is_high_side = fields.get("reference", log.reference) == "high-side"
    if log.hole_deviation_deg is None and (
        (table["hole_deviation_deg"] > 0).any()
        or (is_high_side and set(table["reference"]) == {"high-side"})
    ):
        fields |= course_of(picks, log.depth_m)
    declinations = table["declination_deg"].dropna().unique()
    is_given = log.declination_deg or "declination" in log.provenance.get("options", {})
    if not is_given and len(declinations) == 1:
        fields["declination_deg"] = float(declinations[0])
    return fields


def is_other_hole(table: pd.DataFrame, hole: Hole) -> pd.DataFrame:
    """Return, for each pick, in which respects it states another hole than this."""
    own = hole_axis(*table[_COURSE].to_numpy().T)
    cosine = (own * hole_axis(hole.deviation_deg, hole.azimuth_deg)).sum(axis=-1)
    turn = np.abs((table["hole_azimuth_deg"] - hole.azimuth_deg + 180) % 360 - 180)
    # Even in a vertical hole, the heading says where the high side is.
    is_turned = (
        (hole.reference == "high-side") & (table["reference"] == "high-side") & (turn > _SAME_DEG)
    )
    return pd.DataFrame(
        {
            "diameter": (table["diameter_m"] / hole.diameter_m - 1).abs() > _SAME_DIAMETER,
            "reference": ~table["reference"].isin(["", hole.reference]),
            "course": (cosine < np.cos(np.radians(_SAME_DEG))) | is_turned,
            "declination": (table["declination_deg"] - hole.declination_deg).abs() > 0.01,
        }
    )


def differences(table: pd.DataFrame, hole: Hole) -> list[str]:
    """Return, in words, what picks state that differs from the hole at their depths."""
    found = []
    for name, differs in is_other_hole(table, hole).items():
        if not differs.any():
            continue
        at = int(differs.to_numpy().argmax())
        pick, declination = table.iloc[at], np.broadcast_to(hole.declination_deg, len(table))[at]
        if name == "diameter":
            found.append(
                f"a diameter of {1000 * pick['diameter_m']:.1f} mm, not "
                f"{1000 * hole.diameter_m[at]:.1f} mm"
            )
        elif name == "reference":
            found.append(f"the reference {pick['reference']}, not {hole.reference}")
        elif name == "course":
            found.append(
                f"a hole deviation of {pick['hole_deviation_deg']:.1f} towards "
                f"{pick['hole_azimuth_deg']:.1f} at {pick['depth_m']:.2f} m, not "
                f"{hole.deviation_deg[at]:.1f} towards {hole.azimuth_deg[at]:.1f}"
            )
        else:
            found.append(f"a declination of {pick['declination_deg']:g}, not {declination:g}")
    return found
