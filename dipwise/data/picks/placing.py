"""Picks from anywhere, laid on a log's own wall."""

import re

import numpy as np
import pandas as pd

from dipwise.data.hole.at_depth import Hole, hole_at
from dipwise.data.logs.log import ImageLog
from dipwise.data.picks.classes import stated_in, types_of
from dipwise.data.picks.picks import REQUIRED_COLUMNS, UNSTATED_DIPS, Picks
from dipwise.data.picks.type_names import is_plane
from dipwise.geometry.planes import true_to_apparent
from dipwise.geometry.sinusoid import dip_at_diameter, trace_depth
from dipwise.support.errors import DipwiseError, OptionError, counted, warn
from dipwise.support.provenance import Provenance

_FOOT_M = 0.3048
_VERTICAL_DEG = 1.0
_NOTABLE_DIAMETER_CHANGE = 0.1


def curves_of(table: pd.DataFrame, log: ImageLog, azimuth_deg: np.ndarray) -> np.ndarray:
    """Return the depth of each pick's trace on the log, [pick, azimuth]."""
    centre, dip, heading = table[list(REQUIRED_COLUMNS)].to_numpy(float).T[..., None]
    diameter = hole_at(log, centre[:, 0]).diameter_m[:, None]
    return trace_depth(azimuth_deg, centre, dip, heading, diameter)


def depth_range(log: ImageLog) -> tuple[float, float]:
    return log.depth_m[0] - log.step_m / 2, log.depth_m[-1] + log.step_m / 2


def whole_range(log: ImageLog) -> tuple[float, float]:
    """As `depth_range`, but of all that the file holds, where only a part was read."""
    top, bottom = depth_range(log)
    first, last = log.provenance.get("logged_m", (top, bottom))
    return min(top, first), max(bottom, last)


def depth_mismatch(picks: Picks, log: ImageLog, name: str) -> str:
    """Return a message that sets the two depth ranges side by side."""
    depth, (top, bottom) = picks.to_dataframe()["depth_m"], depth_range(log)
    return (
        f"{name} runs from {depth.min():.2f} to {depth.max():.2f} m, and "
        f"{log.source or 'the log'} from {top:z.2f} to {bottom:.2f} m."
    )


def check_depths(picks: Picks, log: ImageLog, name: str) -> None:
    """Stop if picks miss the log, or would fit it far better in the other unit."""
    if not len(picks):
        return
    _note_other_depths(picks, log, name)
    # Only the whole log can show a wrong well or unit: an interval may well have no picks.
    depth, (top, bottom) = picks.to_dataframe()["depth_m"], whole_range(log)
    inside = depth.between(top, bottom).mean()
    for factor, cause in (
        (_FOOT_M, "feet taken for metres"),
        (1 / _FOOT_M, "metres taken for feet"),
    ):
        other = depth * factor
        # The top third of a well that was picked from the surface is no fault of units.
        fills_the_log = np.ptp(other) > 0.5 * (bottom - top) or not inside
        if inside < 0.5 and other.between(top, bottom).mean() > 0.9 and fills_the_log:
            raise OptionError(
                f"{depth_mismatch(picks, log, name)} The picks' depths look like {cause}: check "
                "the depth unit of both files."
            )
    if not inside:
        raise OptionError(
            f"{depth_mismatch(picks, log, name)} Check that they are of one well, and the depth "
            "unit of both."
        )


def _note_other_depths(picks: Picks, log: ImageLog, name: str) -> None:
    """Say so if the picks were made on this very image, but read at other depths."""
    then, now = picks.provenance.get("input", {}), log.provenance
    if "logged_m" not in then or "logged_m" not in now:
        return
    is_same = (then.get("bytes"), then.get("channel")) == (now.get("bytes"), log.channel)
    if is_same and not np.allclose(then["logged_m"], now["logged_m"], rtol=0, atol=2 * log.step_m):
        spans = ("{:.2f} to {:.2f} m".format(*read["logged_m"]) for read in (then, now))
        warn(
            f"{name} was picked with this image at {next(spans)}, and it is now read at "
            f"{next(spans)}. For a picture, --top and --bottom are its edges, and select nothing."
        )


def refuse_unstated_dips(picks: Picks, hole: Hole) -> None:
    """Stop unless the hole is one in which true and apparent dips are the same."""
    is_deviated = (hole.deviation_deg > _VERTICAL_DEG).any()
    if is_deviated or hole.reference == "high-side" or np.any(hole.declination_deg):
        raise OptionError(
            f'{picks.source} says only "Dip", and in this hole true and apparent dips differ. Say '
            "which it holds: --dips true or --dips apparent."
        )


def note_another_well(picks: Picks, log: ImageLog, name: str) -> None:
    ours, theirs = (re.sub(r"[\W_]+", "", well).casefold() for well in (picks.well, log.well))
    if ours not in theirs and theirs not in ours:
        warn(f"{name} is of the well {picks.well}, but the log is of {log.well}. Check the files.")


def are_planes(table: pd.DataFrame, provenance: Provenance) -> pd.Series:
    """Return which picks are planes in the rock: by the user's classes, or else by their words."""
    own = {entry.name.lower(): bool(entry.kind) for entry in stated_in(provenance)}
    return types_of(table).map(lambda name: own.get(name.lower(), is_plane(name))).astype(bool)


def only_planes(table: pd.DataFrame, name: str, provenance: Provenance) -> pd.DataFrame:
    """Return the picks without breakouts, induced fractures and the like."""
    is_planar = are_planes(table, provenance)
    if not is_planar.all():
        warn(
            f"Left out {counted((~is_planar).sum(), 'pick')} of {name} whose type is no plane, "
            f"such as {table['type'][~is_planar].iloc[0]}."
        )
    return table[is_planar]


def on_log(picks: Picks, log: ImageLog, name: str, by_trace: bool = False) -> Picks:
    """Return the picks within the log, as `on_wall` lays them.

    With `by_trace`, a plane that crosses the axis beyond the log counts too, if its trace reaches
    the log.
    """
    check_depths(picks, log, name)
    note_another_well(picks, log, name)
    table, (top, bottom) = picks.to_dataframe(), depth_range(log)
    reach = _reach(table, log) if by_trace else 0.0
    is_within = table["depth_m"].between(top - reach, bottom + reach)
    return on_wall(picks._with(table[is_within]), log, name)


def _reach(table: pd.DataFrame, log: ImageLog) -> pd.Series:
    """Return half of each trace's height. The log's hole stands in for what a pick lacks."""
    hole = hole_at(log, table["depth_m"].clip(*log.depth_m[[0, -1]]).to_numpy())
    dip = table["apparent_dip_deg"].fillna(pd.Series(_from_true(table, hole)[0], table.index))
    diameter = table["diameter_m"].fillna(pd.Series(hole.diameter_m, table.index))
    return (diameter / 2 * np.tan(np.radians(dip))).fillna(0)


def _from_true(table: pd.DataFrame, hole: Hole) -> tuple[np.ndarray, np.ndarray]:
    return true_to_apparent(
        table["dip_deg"].to_numpy(),
        table["dip_azimuth_deg"].to_numpy(),
        hole.deviation_deg,
        hole.azimuth_deg,
        reference=hole.reference,
        declination_deg=hole.declination_deg,
    )


def on_wall(picks: Picks, log: ImageLog, name: str) -> Picks:
    """Return the planes with the apparent dips that draw their traces in the log's hole.

    True dips are turned back through the hole. A pick that was measured with another diameter
    keeps the height of its trace, and so changes its dip.
    """
    table = only_planes(picks.to_dataframe(), name, picks.provenance)
    hole = hole_at(log, table["depth_m"].to_numpy())
    if picks.dips_are_unstated:
        refuse_unstated_dips(picks, hole)
        if log.hole_deviation_deg is None:
            warn(UNSTATED_DIPS.format(name))
    dip, azimuth = (table[column].to_numpy(copy=True) for column in REQUIRED_COLUMNS[1:])
    foreign = ~table["reference"].isin(["", log.reference]).to_numpy() & bool(log.reference)
    turned = np.isnan(dip + azimuth) | foreign
    dip[turned], azimuth[turned] = (values[turned] for values in _from_true(table, hole))
    if np.isnan(dip + azimuth).any():
        raise _cannot_turn(name, log, foreign.any() and table["dip_deg"][turned].isna().any())
    if turned.any() and log.hole_deviation_deg is None:
        warn(
            f"Assumed a vertical hole, to turn the true dips of {name} into traces. If it is "
            "deviated, give --survey, or --hole-deviation and --hole-azimuth."
        )

    ratio = np.nan_to_num(table["diameter_m"].to_numpy() / hole.diameter_m, nan=1.0)
    if len(ratio) and abs(np.median(ratio) - 1) > _NOTABLE_DIAMETER_CHANGE:
        warn(
            f"{name} was picked with {np.median(ratio):.2f} times the log's diameter. Its traces "
            "are kept, so its dips change. Check --diameter."
        )
    dip, stretch = dip_at_diameter(dip, ratio)
    placed = table.assign(
        apparent_dip_deg=dip,
        apparent_dip_se_deg=table["apparent_dip_se_deg"] * stretch,
        apparent_azimuth_deg=azimuth,
        diameter_m=hole.diameter_m,
        reference=hole.reference if log.reference else table["reference"],
        visible_azimuths_deg=table["visible_azimuths_deg"].where(~foreign, ""),
    )
    return Picks(placed, well=picks.well)


def _cannot_turn(name: str, log: ImageLog, other_reference: bool) -> DipwiseError:
    if other_reference:
        return OptionError(
            f"The log starts at {log.reference}, but the azimuths of {name} do not, and it has no "
            "true dips to go by. Check --reference."
        )
    return OptionError(
        f"{name} holds true dips, and turning them into traces needs the hole's attitude. Give "
        "--survey, or --hole-deviation and --hole-azimuth."
    )
