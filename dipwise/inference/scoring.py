"""One-to-one comparison of picks with reference picks."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment

from dipwise.errors import OptionError
from dipwise.geometry.planes import angle_between, pole
from dipwise.picks import REQUIRED_COLUMNS, Picks

_CHANCE_SHIFTS_M = np.outer([1, -1], np.linspace(0.15, 0.45, 11)).ravel()
_NO_MATCH = 1e6


@dataclass(frozen=True, kw_only=True)
class Score:
    """How picks compare with a reference.

    `chance_f1` is the F1 of the same picks moved 15-45 cm along the hole: the skill is what F1
    adds to it. The medians are of absolute errors over the matches, and NaN if there are none.
    Dip and azimuth are apparent; the angle is between the planes.
    """

    picks: int
    reference: int
    matched: int
    precision: float
    recall: float
    f1: float
    chance_f1: float
    median_depth_m: float
    median_dip_deg: float
    median_azimuth_deg: float
    median_angle_deg: float


def score(
    picks: Picks,
    reference: Picks,
    *,
    kind: str | None = None,
    depth_tolerance_m: float = 0.05,
    angle_tolerance_deg: float = 10.0,
) -> Score:
    """Match picks one to one with a reference, by depth and by the angle between apparent planes.

    Picks beyond the whole reference's depth range are left out. Kinds are not compared, unless
    `kind` ("fracture" or "bedding") keeps only that kind on both sides.
    """
    tolerances = check_tolerances(depth_tolerance_m, angle_tolerance_deg)
    if kind not in (None, "fracture", "bedding"):
        raise OptionError(f"The kind is fracture or bedding, not {kind!r}.")
    found, known = picks.to_dataframe(), reference.to_dataframe()
    top, bottom = known["depth_m"].agg(["min", "max"]) if len(known) else (-np.inf, np.inf)
    if kind:
        found, known = found[found["kind"] == kind], known[known["kind"] == kind]
    found, known = found[list(REQUIRED_COLUMNS)], known[list(REQUIRED_COLUMNS)]

    def moved(shift_m: float) -> pd.DataFrame:
        table = found.assign(depth_m=found["depth_m"] + shift_m)
        return table[table["depth_m"].between(top - depth_tolerance_m, bottom + depth_tolerance_m)]

    def f1(table: pd.DataFrame) -> float:
        return 2 * len(match(table, known, *tolerances)[0]) / max(1, len(table) + len(known))

    scored = moved(0.0)
    ours, theirs, angles = match(scored, known, *tolerances)
    depth, dip, azimuth = (scored.to_numpy()[ours] - known.to_numpy()[theirs]).T
    return Score(
        picks=len(scored),
        reference=len(known),
        matched=len(ours),
        precision=len(ours) / max(1, len(scored)),
        recall=len(ours) / max(1, len(known)),
        f1=f1(scored),
        chance_f1=float(np.mean([f1(moved(shift)) for shift in _CHANCE_SHIFTS_M])),
        median_depth_m=_median_size(depth),
        median_dip_deg=_median_size(dip),
        median_azimuth_deg=_median_size((azimuth + 180) % 360 - 180),
        median_angle_deg=_median_size(angles),
    )


def check_tolerances(depth_m: float, angle_deg: float) -> tuple[float, float]:
    if not (depth_m > 0 and angle_deg > 0):
        raise OptionError("--depth-tolerance and --angle-tolerance must be greater than zero.")
    return depth_m, angle_deg


def _median_size(errors: np.ndarray) -> float:
    return float(np.median(np.abs(errors))) if len(errors) else float("nan")


def match(
    found: pd.DataFrame, known: pd.DataFrame, depth_tolerance_m: float, angle_tolerance_deg: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the row numbers of matched pairs in each table, and the angles between them."""
    depths = np.concatenate([found["depth_m"], known["depth_m"]])
    poles = np.concatenate(
        [
            pole(t["apparent_dip_deg"].to_numpy(), t["apparent_azimuth_deg"].to_numpy())
            for t in (found, known)
        ]
    )
    order = np.argsort(depths)
    pairs = [np.empty((3, 0))]
    # No match spans a gap wider than the tolerance, so a long well falls into small problems.
    for group in np.split(order, np.flatnonzero(np.diff(depths[order]) > depth_tolerance_m) + 1):
        ours, theirs = group[group < len(found)], group[group >= len(found)]
        if not (len(ours) and len(theirs)):
            continue
        offset = np.abs(depths[ours, None] - depths[theirs]) / depth_tolerance_m
        angle = angle_between(poles[ours, None], poles[theirs])
        close = (offset <= 1) & (angle <= angle_tolerance_deg)
        i, j = linear_sum_assignment(
            np.where(close, offset + angle / angle_tolerance_deg, _NO_MATCH)
        )
        pairs.append(np.stack([ours[i], theirs[j] - len(found), angle[i, j]])[:, close[i, j]])
    ours, theirs, angles = np.concatenate(pairs, axis=1)
    return ours.astype(np.intp), theirs.astype(np.intp), angles
