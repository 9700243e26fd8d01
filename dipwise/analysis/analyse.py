"""From picks to a structural interpretation."""

import warnings
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from dipwise.analysis.frequency import core_breaks, frequency_table, planes_around
from dipwise.analysis.logged_depths import (
    Interval,
    beyond_cuts,
    logged_in,
    picked_span,
    within_part,
)
from dipwise.analysis.result import Analysis
from dipwise.analysis.set_summary import dip_to_remove, summarise_sets
from dipwise.data.conditioning.condition import EvenImage, condition
from dipwise.data.hole.at_depth import hole_at, state_assumptions
from dipwise.data.logs.log import ImageLog
from dipwise.data.logs.read import LogLike
from dipwise.data.picks.agreement import agreed
from dipwise.data.picks.classes import (
    PickClass,
    are_listed,
    are_of_types,
    check_types,
    classes_of,
    stated_in,
    types_of,
)
from dipwise.data.picks.classifying import classified
from dipwise.data.picks.columns import KINDS
from dipwise.data.picks.convert import convert
from dipwise.data.picks.own_log import as_log_and_picks, hole_options
from dipwise.data.picks.picks import Picks
from dipwise.data.picks.placing import (
    are_planes,
    check_depths,
    on_log,
    only_planes,
)
from dipwise.data.picks.read import PicksLike, as_picks
from dipwise.data.picks.selection import are_confident
from dipwise.data.picks.vendor_writers import ANGLES
from dipwise.geometry import orientation, scanline
from dipwise.geometry.planes import pole
from dipwise.inference.options import check_min_confidence
from dipwise.stress import indicators as stress
from dipwise.stress.output import read_checked
from dipwise.support.errors import DipwiseWarning, OptionError, counted, warn
from dipwise.support.files import PathLike
from dipwise.support.units import Length, to_metres, unit_to_show

_ASIDE = "class that is not counted"


def analyse(
    picks: PicksLike,
    log: LogLike | None = None,
    *,
    sets: int | None = None,
    window: Length = 1.0,
    terzaghi_cap: float = 4.0,
    structural_dip: str | tuple[float, float] = "auto",
    min_confidence: float = 0.0,
    kind: str | None = None,
    top: Length | None = None,
    bottom: Length | None = None,
    classes: PathLike | None = None,
    types: Sequence[str] | None = None,
    breakouts: PathLike | None = None,
) -> Analysis:
    """Find fracture sets, their frequency and spacing, RQD, and the dips before tilting.

    Args:
        picks: `Picks`, a DataFrame or a path. They need true and apparent dips, unless a log gives
            the hole; see `convert`.
        log: An `ImageLog`, or a path, which is read as it was when the picks were made. It gives
            the hole, the depths that were logged, and breakouts. Without it, the logged depths are
            those from the first pick to the last.
        sets: How many fracture sets there are. By default the data decide.
        window: Length of hole for each frequency and RQD.
        terzaghi_cap: The most planes that one may stand for. 4 is reached at a dip of 75.5.
        structural_dip: To remove: (dip, azimuth) or "12/045"; "auto", the mean bedding; or "none".
        min_confidence: Leave out picks below this, unless they were accepted in a review.
        kind: What the picks are that have none: "fracture" or "bedding". By default they are
            fractures if no pick has a kind, and otherwise neither.
        top: The least depth to analyse.
        bottom: The greatest depth. An interval has the RQD that the whole log has there.
        classes: A table of your own classes. The default is those that the picks were reviewed
            with, or else dipwise's.
        types: Analyse only the picks of these classes.
        breakouts: A table from `save_breakouts` that you have checked, in place of the breakouts
            and tensile fractures that are found on the log.

    Returns:
        The tables, which `save_analysis` writes with their figures.
    """
    log, picks = (None, as_picks(picks)) if log is None else as_log_and_picks(log, picks)
    settings = {name: value for name, value in locals().items() if name not in ("picks", "log")}
    window_m = to_metres(window, "--window")
    top_m = -np.inf if top is None else to_metres(top, "--top")
    bottom_m = np.inf if bottom is None else to_metres(bottom, "--bottom")
    for is_right, rule in (
        (window_m > 0, "--window must be above zero."),
        (terzaghi_cap >= 1, "--terzaghi-cap must be at least 1."),
        (sets is None or 1 <= sets <= 12, "--sets lies between 1 and 12."),
        (kind in (None, *KINDS), "--kind is fracture or bedding."),
        (top_m < bottom_m, "--top must be shallower than --bottom."),
    ):
        if not is_right:
            raise OptionError(rule)
    check_min_confidence(min_confidence)
    settings["types"] = types = [types] if isinstance(types, str) else types
    picks = classified(picks, classes)
    own = stated_in(picks.provenance)
    picks = _with_classes_put_aside(picks, own)
    checked = None if breakouts is None else read_checked(breakouts)
    table, around, rock, log, image, picks, top_m, bottom_m = _placed(picks, log, top_m, bottom_m)
    logged = [(max(a, top_m), min(b, bottom_m)) for a, b in rock if a < bottom_m and b > top_m]
    table = table[table["depth_m"].between(top_m, bottom_m)]
    table, uncounted, around = _chosen(table, around, picks, own, min_confidence, kind, types)

    poles = pole(*table[ANGLES["true"]].to_numpy().T)
    table = _in_sets(table, poles, sets, terzaghi_cap)
    entries = classes_of(table, own)
    by_type = summarise_sets(table.assign(set=[entry.name for entry in entries]), poles, logged)
    counting = {entry.name: "yes" if entry.rqd else "no" for entry in entries}
    by_type = by_type.rename(columns={"set": "type"}).assign(rqd=by_type["set"].map(counting))
    summary = summarise_sets(table, poles, logged)
    removed = dip_to_remove(structural_dip, summary)
    if removed:
        table["restored_dip_deg"], table["restored_azimuth_deg"] = orientation.without_dip(
            table["dip_deg"].to_numpy(), table["dip_azimuth_deg"].to_numpy(), removed
        )
    origin = {
        "made_by": "analyse",
        "input": {"file": picks.source, "log": log and log.provenance},
        "settings": settings,
        "picks": picks.provenance,
        "depth_unit": unit_to_show(None, (log or picks).provenance),
    } | ({"classes": picks.provenance["classes"]} if own else {})
    found = stress.where_suited(log, image) if checked is None else checked
    found = found[(found["bottom_m"] > top_m) & (found["top_m"] < bottom_m)]
    rounded = table.round(
        dict.fromkeys(
            ["terzaghi_weight", "spacing_m", "restored_dip_deg", "restored_azimuth_deg"], 4
        )
    )
    nearby, reaching_in = _breaks_around(around, own, top_m, bottom_m)
    breaks = np.vstack([core_breaks(table, entries), nearby])
    return Analysis(
        Picks(rounded, well=picks.well or (log.well if log else ""), provenance=origin),
        summary,
        frequency_table(table[table["kind"] == "fracture"], breaks, rock, logged, window_m),
        found[found["type"] == stress.BREAKOUT].reset_index(drop=True),
        removed,
        by_type,
        found[found["type"] == stress.TENSILE].reset_index(drop=True),
        logged,
        uncounted.reset_index(drop=True),
        picks.reviewed,
        reaching_in.drop(columns=_ASIDE).reset_index(drop=True),
    )


class _Placed(NamedTuple):
    table: pd.DataFrame  # the planes, with both their dips
    around: pd.DataFrame  # those that may break the core of the interval
    rock: list[Interval]  # the logged stretches, beyond the interval too
    log: ImageLog | None  # cut to the interval
    image: EvenImage | None
    picks: Picks
    top_m: float
    bottom_m: float


def _placed(picks: Picks, log: ImageLog | None, top_m: float, bottom_m: float) -> _Placed:
    """Place the picks in their hole, which the log describes if there is one."""
    image = None
    if log is None:
        table = around = _completed(picks)
        rock = picked_span(table["depth_m"])
    else:
        name = picks.source or "The table of picks"
        check_depths(picks, log, name)
        log, picks = agreed(log, picks)
        top_m, bottom_m = within_part(log, top_m, bottom_m)
        whole, log = log, log.between(top_m, bottom_m)
        image = condition(whole)
        rock = beyond_cuts(logged_in(image), whole)
        if len(log.depth_m) < len(whole.depth_m):
            image = condition(log)
        table = _completed_on_log(_between(picks, top_m, bottom_m), log, name)
        around = planes_around(picks, whole, top_m, bottom_m)
    if _lacks_dips(table):
        raise OptionError(
            "An analysis needs the hole's attitude, for true dips and true counts. Give --survey, "
            "or --hole-deviation and --hole-azimuth."
        )
    return _Placed(table, around, rock, log, image, picks, top_m, bottom_m)


def _chosen(
    table: pd.DataFrame,
    around: pd.DataFrame,
    picks: Picks,
    own: list[PickClass],
    min_confidence: float,
    kind: str | None,
    types: Sequence[str] | None,
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """Return the picks that count, those that are only drawn, and those around that count."""
    table = table[are_confident(table, min_confidence)].reset_index(drop=True)
    aside = table.pop(_ASIDE)
    uncounted = table.assign(type=aside, kind="", set="")[aside != ""]
    table = table[aside == ""].reset_index(drop=True)
    if len(uncounted):
        warn(
            f"Drawn and listed, but not counted: {counted(len(uncounted), 'pick')} whose class is "
            f"no plane in the rock, such as {uncounted['type'].iloc[0]}."
        )
    kind = kind or _kind_of_the_kindless(picks, (table["kind"] == "").sum())
    around = around[are_confident(around, min_confidence) & (around[_ASIDE] == "")]
    table, around = (part.assign(kind=part["kind"].replace("", kind)) for part in (table, around))

    if types:
        check_types(types, picks.to_dataframe(), own, "--type")
        table, uncounted, around = (
            part[are_of_types(part, types, own)].reset_index(drop=True)
            for part in (table, uncounted, around)
        )
    return table, uncounted, around


def _in_sets(
    table: pd.DataFrame, poles: np.ndarray, sets: int | None, terzaghi_cap: float
) -> pd.DataFrame:
    is_fracture = (table["kind"] == "fracture").to_numpy()
    weights = scanline.terzaghi_weights(table["apparent_dip_deg"].to_numpy(), terzaghi_cap)
    numbers = orientation.cluster(poles[is_fracture], weights[is_fracture], sets)
    if sets and (found := len(set(numbers) - {0})) < sets:
        warn(f"The {len(numbers)} fractures fall into only {found} sets.")
    table["set"] = table["kind"].where(~is_fracture, "scattered").astype(object)
    table.loc[np.flatnonzero(is_fracture)[numbers > 0], "set"] = [
        f"F{n}" for n in numbers[numbers > 0]
    ]
    return table.assign(terzaghi_weight=weights, spacing_m=np.nan)


def _breaks_around(
    around: pd.DataFrame, own: list[PickClass], top_m: float, bottom_m: float
) -> tuple[np.ndarray, pd.DataFrame]:
    """Return the breaks in the core, and the picks that reach into the interval from beyond it."""
    with warnings.catch_warnings(action="ignore", category=DipwiseWarning):  # of other depths
        their_classes = classes_of(around, own)
        nearby = core_breaks(around, their_classes)
    around = around[np.array([entry.rqd for entry in their_classes], bool)]
    is_beyond = ~around["depth_m"].between(top_m, bottom_m)
    return nearby, around[is_beyond & (nearby[:, 1] > top_m) & (nearby[:, 0] < bottom_m)]


def _kind_of_the_kindless(picks: Picks, count: int) -> str:
    """All the picks decide it, so that no interval is read otherwise than the whole."""
    table = picks.to_dataframe()
    is_counted = are_planes(table, picks.provenance) & (table[_ASIDE] == "")
    kind = "fracture" if (table["kind"][is_counted] == "").all() else ""
    if count and kind:
        warn("These picks have no kinds, and are taken for fractures. If not, give --kind bedding.")
    elif count:
        warn(
            f"Left uncounted, as neither fracture nor bedding: {counted(count, 'pick')}. To count "
            "them, give --kind bedding or --kind fracture, or class them in a review."
        )
    return kind


def _with_classes_put_aside(picks: Picks, own: list[PickClass]) -> Picks:
    """Move types such as "induced" to a column in which they do not get their picks left out."""
    table = picks.to_dataframe()
    is_aside = are_listed(table, own) & ~are_planes(table, picks.provenance)
    table[_ASIDE] = types_of(table).where(is_aside, "")
    if is_aside.any():
        table["type"] = types_of(table).mask(is_aside, "")
    return picks._with(table)


def _between(picks: Picks, top_m: float, bottom_m: float) -> Picks:
    table = picks.to_dataframe()
    return picks._with(table[table["depth_m"].between(top_m, bottom_m)])


def _lacks_dips(table: pd.DataFrame) -> bool:
    return bool(table[[*ANGLES["true"], *ANGLES["apparent"]]].isna().any(axis=None))


def _completed_on_log(picks: Picks, log: ImageLog, name: str) -> pd.DataFrame:
    """Return the planes within the log with both their dips, and the hole's direction at each."""
    if _lacks_dips(picks.to_dataframe()) or picks.dips_are_unstated:
        state_assumptions(log)
    table = on_log(picks, log, name, by_trace=True).to_dataframe()
    if len(table) < len(picks):
        warn(
            f"{len(table)} of the {len(picks)} picks of {name} are planes within the log, and "
            "count."
        )
    hole = hole_at(log, table["depth_m"].to_numpy())
    seen = pd.DataFrame(hole.pick_columns(*table[ANGLES["apparent"]].to_numpy().T), table.index)
    return table.assign(**seen.fillna(table[seen.columns]))


def _completed(picks: Picks) -> pd.DataFrame:
    """Return the planes with both their dips, as far as the picks themselves give the hole."""
    table = picks.to_dataframe()
    if _lacks_dips(table) or picks.dips_are_unstated:
        is_described = {"survey", "hole_deviation"} & set(hole_options(picks, {}))
        is_known = is_described or table["hole_deviation_deg"].notna().any()
        if not is_known and "high-side" not in set(table["reference"]):
            warn(
                "Assumed a vertical hole. Give --survey, or --hole-deviation and --hole-azimuth, "
                "if it is deviated."
            )
            table = convert(picks, hole_deviation=0.0, reference="north").to_dataframe()
        else:
            table = convert(picks).to_dataframe()
    return only_planes(table, picks.source or "the table", picks.provenance)
