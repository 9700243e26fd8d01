"""One-to-one comparison of picks with reference picks."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment

from dipwise.geometry.planes import angle_between, pole
from dipwise.picks import Picks

_CHANCE_SHIFTS_M = np.outer([1, -1], np.linspace(0.15, 0.45, 11)).ravel()
_NO_MATCH = 1e6


@dataclass(frozen=True)
class Score:
    """`chance_f1` is the F1 of the same picks moved 15-45 cm: the skill is what F1 adds to it."""

    picks: int
    reference: int
    matched: int
    precision: float
    recall: float
    f1: float
    chance_f1: float
    median_angle_deg: float


def score(
    picks: Picks,
    reference: Picks,
    *,
    depth_tolerance_m: float = 0.05,
    angle_tolerance_deg: float = 10.0,
) -> Score:
    """Match picks one to one with a reference, by depth and by the angle between apparent planes.

    Kinds are not compared. Picks beyond the reference's depth range are left out.
    """
    found, known = picks.to_dataframe(), reference.to_dataframe()
    top, bottom = (
        known["depth_m"].min() - depth_tolerance_m,
        known["depth_m"].max() + depth_tolerance_m,
    )

    def compare(shift_m: float) -> tuple[int, np.ndarray, float]:
        moved = found.assign(depth_m=found["depth_m"] + shift_m)
        moved = moved[moved["depth_m"].between(top, bottom)] if len(known) else moved
        angles = match(moved, known, depth_tolerance_m, angle_tolerance_deg)[2]
        return len(moved), angles, 2 * len(angles) / max(1, len(moved) + len(known))

    count, angles, f1 = compare(0.0)
    return Score(
        picks=count,
        reference=len(known),
        matched=len(angles),
        precision=len(angles) / max(1, count),
        recall=len(angles) / max(1, len(known)),
        f1=f1,
        chance_f1=float(np.mean([compare(shift)[2] for shift in _CHANCE_SHIFTS_M])),
        median_angle_deg=float(np.median(angles)) if len(angles) else float("nan"),
    )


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
