"""What to make of planes that a detector finds and nobody picked."""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from dipwise.classic.detector import ClassicalDetector
from dipwise.data.picks.picks import Picks
from dipwise.evaluation.consensus import pool_planes
from dipwise.evaluation.scoring import match
from dipwise.geometry.planes import pole
from dipwise.inference.learned.detector import LearnedDetector
from dipwise.inference.learned.session import Network
from dipwise.support.threads import usual_threads
from dipwise.traces.detector import Detector
from dipwise.traces.to_picks import measure
from dipwise.training.wells.held_out import Stretch

# The classical methods miss far more than a geologist does, so beside them any hint will do.
_PLAUSIBLE_BESIDE_PICKS, _PLAUSIBLE_BESIDE_LABELS = 0.4, 0.05
_SAME_ROWS, _SAME_DEG = 5, 6.0
_LIKE_PLANES, _REFUSED_SHARE = 20, 0.06
_OTHER_POLARITY = 0.2  # counts as much as this distance between poles: about 11 degrees
_LOOKED_FOR = 5  # picks of a kind


def unpicked_planes(stretch: Stretch, network: Network | None) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the planes that were probably overlooked, and those that were probably refused.

    An oversight hits planes of every sort. Where a whole family of like planes goes unpicked
    while others of their kind are picked, it was seen and refused: tool marks, say.
    """
    well, image = stretch.well, stretch.image
    tolerances = _SAME_ROWS * image.step_m, _SAME_DEG
    found, _ = pool_planes(_detections(stretch, network), tolerances)
    picks = well.picks_between(image.top_m, image.bottom_m)
    is_picked = np.isin(np.arange(len(found)), match(found, picks, *tolerances)[0])
    is_refused = np.zeros(len(found), bool)
    is_inside = found["depth_m"].between(stretch.top_m, stretch.bottom_m)
    for own in (
        found[is_inside].groupby("kind").groups.values() if not (well.mask or well.review) else ()
    ):
        if len(own) > _LIKE_PLANES and is_picked[own].sum() >= _LOOKED_FOR:
            is_refused[own] = _picked_share(found.loc[own], is_picked[own]) < _REFUSED_SHARE
    overlooked, refused = found[~is_picked & ~is_refused], found[~is_picked & is_refused]
    if well.review:
        return pd.concat([overlooked, well.review.unjudged]), well.review.rejected
    return overlooked, refused


def _detections(stretch: Stretch, network: Network | None) -> dict[str, Picks]:
    well, image = stretch.well, stretch.image
    detectors: list[Detector] = []
    if network and not well.complete:
        detectors.append(LearnedDetector(network))
    if well.mask is None and not well.complete:  # a mask holds the classical doubts already
        detectors.append(ClassicalDetector("hough"))
    least = _PLAUSIBLE_BESIDE_LABELS if well.mask else _PLAUSIBLE_BESIDE_PICKS
    return {
        each.name: measure(
            each.detect(image, well.diameter_m, least, usual_threads()), well.log, image
        )
        for each in detectors
    }


def _picked_share(planes: pd.DataFrame, is_picked: np.ndarray) -> np.ndarray:
    """Return for each plane the picked share of those most like it in attitude and look."""
    poles = pole(planes["apparent_dip_deg"].to_numpy(), planes["apparent_azimuth_deg"].to_numpy())
    looks = pd.get_dummies(planes["polarity"]).to_numpy(float) * _OTHER_POLARITY / np.sqrt(2)
    points = np.hstack([poles, looks])
    return is_picked[KDTree(points).query(points, _LIKE_PLANES)[1]].mean(axis=1)
