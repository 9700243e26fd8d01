"""Between apparent and true dips, for picks that come without a log."""

import warnings
from dataclasses import replace

import numpy as np
import pandas as pd

from dipwise.data.hole.at_depth import POSITION_COLUMNS, Hole, hole_at
from dipwise.data.hole.trajectory import StatedCourse
from dipwise.data.picks.agreement import differences
from dipwise.data.picks.own_log import hole_options
from dipwise.data.picks.picks import Picks
from dipwise.data.picks.placing import refuse_unstated_dips
from dipwise.data.picks.read import PicksLike, as_picks
from dipwise.data.picks.vendor_writers import ANGLES
from dipwise.geometry.planes import Reference, angle_between, pole, true_to_apparent
from dipwise.geometry.sinusoid import dip_at_diameter
from dipwise.support.errors import DipwiseWarning, OptionError, counted, warn
from dipwise.support.files import PathLike
from dipwise.support.units import Length, to_metres

_ANY_DIAMETER_M = 0.2  # no angle here depends on it
_STEEP_DEG = 45.0  # few images of a hole this deviated start at north
_TRUE_ERRORS = ["dip_se_deg", "dip_azimuth_se_deg"]
_MOVED_DEG = 0.1  # a plane that turns further loses those errors


def convert(
    picks: PicksLike,
    *,
    survey: PathLike | None = None,
    survey_unit: str | None = None,
    survey_columns: str | None = None,
    hole_deviation: float | None = None,
    hole_azimuth: float | None = None,
    reference: Reference | None = None,
    declination: float | None = None,
    diameter: Length | None = None,
    output_reference: Reference | None = None,
) -> Picks:
    """Return picks with both their true and their apparent dips, wherever the hole is known.

    What is given here replaces what the picks say of their hole, and true dips are then worked out
    anew from the apparent ones. A survey adds TVD, northing and easting. Where a layout has no room
    for the hole, it is taken from the picks' provenance.

    Args:
        picks: `Picks`, a DataFrame or a path.
        survey: A table of measured depth, deviation and azimuth.
        survey_unit: The unit of the survey's depths, where it states none.
        survey_columns: Which of the survey's columns and rows to read, as for `read_log`.
        hole_deviation: The angle of a straight hole from vertical, in degrees.
        hole_azimuth: The direction in which a straight hole heads, in degrees.
        reference: Where apparent azimuths start: "north" or "high-side".
        declination: Degrees to add to true azimuths; east is positive.
        diameter: Of the hole. One other than the picks' own changes their dips, and keeps their
            traces.
        output_reference: "north" or "high-side", to measure the apparent azimuths from there
            instead.

    Returns:
        New picks. Their `save` writes them in another program's layout.
    """
    picks = as_picks(picks)
    given = {
        name: value
        for name, value in locals().items()
        if name not in ("picks", "output_reference") and value is not None
    }
    if (described := hole_options(picks, given)) != given:
        return convert(picks, **described, output_reference=output_reference)
    table = picks.to_dataframe()
    if reference is None and output_reference:  # true dips alone have no reference to keep
        table.loc[table["apparent_dip_deg"].isna(), "reference"] = output_reference
    if diameter is not None:
        table = _with_diameter(table, to_metres(diameter, "--diameter"))
    course = StatedCourse(
        survey, survey_unit, hole_deviation, hole_azimuth, declination or 0.0, survey_columns
    )
    has_course = (survey, hole_deviation, hole_azimuth) != (None, None, None)
    references = (
        table["reference"].replace("", "north")
        if reference is None
        else pd.Series(reference, table.index)
    )
    parts, other = [table[:0]], []
    for name, part in table.groupby(references):
        log = course.blank_log(
            part["depth_m"].to_numpy(),
            picks.provenance.get("depth_unit", "m"),
            _ANY_DIAMETER_M,
            name,
        )
        hole = hole_at(log, part["depth_m"].to_numpy())
        if not has_course:
            own = (part[column].to_numpy() for column in ("hole_deviation_deg", "hole_azimuth_deg"))
            hole = replace(hole, **dict(zip(("deviation_deg", "azimuth_deg"), own, strict=True)))
        if declination is None:
            hole = replace(hole, declination_deg=part["declination_deg"].fillna(0).to_numpy())
        if picks.dips_are_unstated:
            refuse_unstated_dips(picks, hole)
        stated = picks.to_dataframe().loc[part.index]
        other += differences(stated, replace(hole, diameter_m=part["diameter_m"].to_numpy()))
        parts.append(_completed(part, hole, anew=bool(given), is_stated=reference is not None))
    if other:
        warn(
            f"{picks.source or 'The table of picks'} was made with {'; '.join(other)}. The dips "
            "now follow the options that you gave."
        )
    table = pd.concat(parts)
    if output_reference is not None:
        table = _measured_from(output_reference, table)
    _note_lacks(table)
    steps = [*picks.provenance.get("conversions", []), {"from": picks.source, "options": given}]
    rejected = picks.rejected
    if len(rejected):
        with warnings.catch_warnings(action="ignore", category=DipwiseWarning):  # said already
            rejected = convert(rejected, **given, output_reference=output_reference)
    converted = Picks(
        table,
        well=picks.well,
        provenance=picks.provenance | {"conversions": steps},
        rejected=rejected,
    )
    converted.source, converted.reviewed = picks.source, picks.reviewed
    converted.dips_are_unstated = (
        picks.dips_are_unstated and table["hole_deviation_deg"].isna().any()
    )
    return converted


def _measured_from(reference: Reference, table: pd.DataFrame) -> pd.DataFrame:
    table, other = table.copy(), table["reference"] != reference
    dip, azimuth, deviation, heading = (
        table[[*ANGLES["true"], "hole_deviation_deg", "hole_azimuth_deg"]].to_numpy().T
    )
    declination = table["declination_deg"].fillna(0).to_numpy()
    turned = true_to_apparent(dip, azimuth - declination, deviation, heading, reference=reference)
    table.loc[other, ANGLES["apparent"]] = np.transpose(turned)[other]
    table.loc[other, ["reference", "visible_azimuths_deg"]] = reference, ""
    return table


def _with_diameter(table: pd.DataFrame, diameter_m: float) -> pd.DataFrame:
    if diameter_m <= 0:
        raise OptionError("The hole diameter must be greater than zero.")
    ratio = (table["diameter_m"] / diameter_m).fillna(1.0)
    dip, stretch = dip_at_diameter(table["apparent_dip_deg"].to_numpy(), ratio.to_numpy())
    table = table.assign(
        apparent_dip_se_deg=table["apparent_dip_se_deg"] * np.nan_to_num(stretch, nan=1)
    )
    stale = table[ANGLES["true"]].mask((ratio != 1) & np.isfinite(dip), axis=0)
    errors = table[_TRUE_ERRORS].mask((dip - table["apparent_dip_deg"]).abs() > _MOVED_DEG, axis=0)
    return table.assign(apparent_dip_deg=dip, diameter_m=diameter_m, **stale, **errors)


def _completed(table: pd.DataFrame, hole: Hole, anew: bool, is_stated: bool) -> pd.DataFrame:
    table = table.copy()
    has = {sense: table[columns].notna().all(axis=1) for sense, columns in ANGLES.items()}
    is_steep = hole.deviation_deg > _STEEP_DEG
    is_free = not (is_stated or has["apparent"].any() or (table["reference"] != "").any())
    if is_free and is_steep.any():  # new apparent azimuths may start anywhere, if they say where
        warn("Apparent azimuths are given from the high side. --reference north changes that.")
        hole, is_stated = replace(hole, reference="high-side"), True
    is_known = np.isfinite(hole.frame).all(axis=(1, 2))
    to_true, to_apparent = (
        is_known & has["apparent"] & (anew | ~has["true"]),
        is_known & ~has["apparent"],
    )
    changed = to_true | to_apparent
    if not is_stated and (changed & (table["reference"] == "")).any():
        if is_steep[changed].any():
            raise OptionError(
                "In a hole this deviated, apparent azimuths mean nothing without their reference. "
                "Give --reference high-side or --reference north."
            )
        warn(
            "Assumed that apparent azimuths start at north. If they do not, give --reference "
            "high-side."
        )

    old = table[ANGLES["true"]].to_numpy(copy=True).T
    apparent = true_to_apparent(
        old[0],
        old[1],
        hole.deviation_deg,
        hole.azimuth_deg,
        reference=hole.reference,
        declination_deg=hole.declination_deg,
    )
    table.loc[to_apparent, ANGLES["apparent"]] = np.transpose(apparent)[to_apparent]
    new = pd.DataFrame(hole.pick_columns(*table[ANGLES["apparent"]].to_numpy().T), table.index)
    described = ["reference", "hole_deviation_deg", "hole_azimuth_deg", "declination_deg"]
    stated, attitude = table[described[1:3]], new[described[1:3]]
    is_other_hole = changed & ((stated - attitude).abs() > _MOVED_DEG).any(axis=1)
    table.loc[changed, described] = new.loc[changed, described]
    table.loc[to_true, ANGLES["true"]] = new.loc[to_true, ANGLES["true"]]
    # The errors of the old true dips cannot be turned without their covariance.
    moved = angle_between(pole(*old), pole(*table[ANGLES["true"]].to_numpy().T)) > _MOVED_DEG
    table.loc[moved | (is_other_hole & ~has["true"]), _TRUE_ERRORS] = np.nan
    if hole.position_m is not None:
        table[POSITION_COLUMNS] = new[POSITION_COLUMNS]
    return table


def _note_lacks(table: pd.DataFrame) -> None:
    for sense, columns in ANGLES.items():
        if lacking := table[columns].isna().any(axis=1).sum():
            warn(
                f"There is no {sense} dip for {counted(lacking, 'pick')}, because the hole's "
                "attitude is not known. Give --survey, or --hole-deviation (0 for a vertical "
                "hole) and --hole-azimuth."
            )
