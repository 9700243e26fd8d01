"""One-to-one comparison of picks with reference picks."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import min_weight_full_bipartite_matching

from dipwise.data.picks.columns import KINDS
from dipwise.data.picks.picks import REQUIRED_COLUMNS
from dipwise.data.picks.read import PicksLike, as_picks
from dipwise.data.picks.vendor_writers import ANGLES
from dipwise.geometry.planes import angle_between, pole
from dipwise.support import markup
from dipwise.support.errors import OptionError, warn
from dipwise.support.units import Length, to_metres

_CHANCE_SHIFTS_M = np.outer([1, -1], np.linspace(0.15, 0.45, 11)).ravel()
_COST_STEPS, _NO_MATCH = 10_000, 10**9


@dataclass(frozen=True, kw_only=True)
class Score:
    """How picks compare with a reference.

    The medians are of absolute errors over the matches, and NaN if there are none.

    Attributes:
        picks: How many picks were scored.
        reference: How many planes the truth has.
        matched: How many picks match one of those planes.
        precision: The share of the picks that match.
        recall: The share of the truth's planes that are matched.
        f1: The harmonic mean of precision and recall, from 0 to 1.
        chance_f1: The F1 score of the same picks moved 15-45 cm along the hole. Skill is what `f1`
            adds to it.
        median_depth_m: The median error in depth.
        median_dip_deg: The median error in apparent dip.
        median_azimuth_deg: The median error in apparent azimuth.
        median_angle_deg: The median angle between matched planes.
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

    def _repr_html_(self) -> str:
        rows = {
            "Matched": f"{self.matched}, of {self.picks} picks and {self.reference} known planes",
            "Precision": f"{self.precision:.2f}",
            "Recall": f"{self.recall:.2f}",
            "F1": f"{self.f1:.2f}, where chance gives {self.chance_f1:.2f}",
        }
        if self.matched:
            rows |= {
                "Median error in depth": f"{1000 * self.median_depth_m:.1f} mm",
                "Median error in dip": f"{self.median_dip_deg:.1f}°",
                "Median error in azimuth": f"{self.median_azimuth_deg:.1f}°",
                "Median angle between planes": f"{self.median_angle_deg:.1f}°",
            }
        return markup.card("Score", markup.facts(rows))


def score(
    picks: PicksLike,
    truth: PicksLike,
    *,
    kind: str | None = None,
    depth_tolerance: Length = 0.05,
    angle_tolerance: float = 10.0,
) -> Score:
    """Match picks one to one with a truth, by depth and by the angle between apparent planes.

    Picks beyond the whole truth's depth range are left out. Where one table has no apparent dips,
    true ones are compared.

    Args:
        picks: `Picks`, a DataFrame or a path.
        truth: The picks to judge them by, in any of those forms.
        kind: "fracture" or "bedding", to keep only that kind on both sides. Otherwise kinds are not
            compared.
        depth_tolerance: How far apart along the hole two picks may be and still match.
        angle_tolerance: How many degrees their planes may differ by.

    Returns:
        The counts, the shares and the median errors of the matches.
    """
    picks, truth = as_picks(picks), as_picks(truth, "truth")
    depth_m, angle_deg = check_tolerances(depth_tolerance, angle_tolerance)
    if kind not in (None, *KINDS):
        raise OptionError(f"The kind is fracture or bedding, not {kind!r}.")
    found, known = _comparable(picks.to_dataframe(), truth.to_dataframe())
    if len({*found["reference"], *known["reference"]} - {""}) > 1:
        warn("These picks are not all measured from the same azimuth reference. Check --reference.")
    top, bottom = known["depth_m"].agg(["min", "max"]) if len(known) else (-np.inf, np.inf)
    if kind:
        found, known = found[found["kind"] == kind], known[known["kind"] == kind]
    found, known = found[list(REQUIRED_COLUMNS)], known[list(REQUIRED_COLUMNS)]

    def moved(shift_m: float) -> pd.DataFrame:
        table = found.assign(depth_m=found["depth_m"] + shift_m)
        return table[table["depth_m"].between(top - depth_m, bottom + depth_m)]

    def f1(table: pd.DataFrame) -> float:
        return 2 * len(match(table, known, depth_m, angle_deg)[0]) / max(1, len(table) + len(known))

    scored = moved(0.0)
    ours, theirs, angles = match(scored, known, depth_m, angle_deg)
    depth, dip, azimuth = (scored.to_numpy()[ours] - known.to_numpy()[theirs]).T
    return Score(
        picks=len(scored),
        reference=len(known),
        matched=len(ours),
        precision=len(ours) / max(1, len(scored)),
        recall=len(ours) / max(1, len(known)),
        f1=2 * len(ours) / max(1, len(scored) + len(known)),
        chance_f1=float(np.mean([f1(moved(shift)) for shift in _CHANCE_SHIFTS_M])),
        median_depth_m=_median_size(depth),
        median_dip_deg=_median_size(dip),
        median_azimuth_deg=_median_size((azimuth + 180) % 360 - 180),
        median_angle_deg=_median_size(angles),
    )


def _comparable(*tables: pd.DataFrame) -> list[pd.DataFrame]:
    """Return the tables; if one lacks apparent dips, with true ones in their place."""
    for columns in (ANGLES["apparent"], ANGLES["true"]):
        if all(table[columns].notna().all(axis=None) for table in tables):
            renamed = dict(zip(ANGLES["apparent"], columns, strict=True))
            return [
                table.assign(**{new: table[old] for new, old in renamed.items()})
                for table in tables
            ]
    raise OptionError(
        "One table has only true dips, and the other only apparent ones. Complete one with "
        "`convert`."
    )


def check_tolerances(depth: Length, angle_deg: float) -> tuple[float, float]:
    depth_m = to_metres(depth, "--depth-tolerance")
    if not (depth_m > 0 and angle_deg > 0):
        raise OptionError("--depth-tolerance and --angle-tolerance must be greater than zero.")
    return depth_m, angle_deg


def _median_size(errors: np.ndarray) -> float:
    return float(np.median(np.abs(errors))) if len(errors) else float("nan")


def match(
    found: pd.DataFrame, known: pd.DataFrame, depth_tolerance_m: float, angle_tolerance_deg: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the row numbers of matched pairs in each table, and the angles between them."""
    depth, true_depth = found["depth_m"].to_numpy(), known["depth_m"].to_numpy()
    order = np.argsort(true_depth)
    first, last = (
        np.searchsorted(true_depth[order], depth + side * depth_tolerance_m)
        for side in (-1.01, 1.01)
    )
    ours = np.repeat(np.arange(len(depth)), last - first)
    theirs = order[np.arange(len(ours)) - np.repeat(np.cumsum(last - first) - last, last - first)]
    offset = np.abs(depth[ours] - true_depth[theirs])
    angle = angle_between(_poles(found)[ours], _poles(known)[theirs])
    close = (offset <= depth_tolerance_m) & (angle <= angle_tolerance_deg)
    cost = 1 + np.rint(_COST_STEPS * (offset / depth_tolerance_m + angle / angle_tolerance_deg))
    pairs = sparse.csr_array(
        (cost[close], (ours[close], theirs[close])), shape=(len(found), len(known))
    )
    # Each pick may also go unmatched, at a cost that makes the most matches come first.
    ours, theirs = min_weight_full_bipartite_matching(
        sparse.hstack([pairs, _NO_MATCH * sparse.eye_array(len(found))], "csr")
    )
    ours, theirs = ours[theirs < len(known)], theirs[theirs < len(known)]
    return ours, theirs, angle_between(_poles(found)[ours], _poles(known)[theirs])


def _poles(table: pd.DataFrame) -> np.ndarray:
    return pole(table["apparent_dip_deg"].to_numpy(), table["apparent_azimuth_deg"].to_numpy())
