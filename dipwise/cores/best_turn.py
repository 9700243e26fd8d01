"""From the likelihood of each turn and shift to one answer, or to the reason that there is none."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage, special

from dipwise.cores.matching import TURNS_DEG, Planes

OK, FLAT, NO_FEATURES = "ok", "flat bedding", "no features"
AMBIGUOUS, DISAGREE, OUTSIDE = "ambiguous", "dips disagree", "outside the log"

_NO_MATCH_PRIOR = 0.2  # that the log does not show this piece's planes at all
_WINDOW_DEG, _MIN_PROBABILITY = 20, 0.9
_SURE, _FLAT_DEG = 0.5, 8.0
_LONE_CRACK_DEG, _PARTING_DEG, _LONE_SURE = 30.0, 12.0, 0.6
_MAX_UNCERTAINTY_DEG = 10.0
# What all planes share, and so no number of them averages out: an oval hole, a tilt of the tool.
_SHARED_TURN_DEG, _SHARED_TILT_DEG = 0.5, 0.15
# The likelihood is kept broad so that no false match wins, and that overstates the scatter.
_VARIANCE_SHARE = 0.35


@dataclass(frozen=True)
class Answer:
    status: str
    turn_deg: float = np.nan
    uncertainty_deg: float = np.nan
    shift_m: float = np.nan
    shift_uncertainty_m: float = np.nan
    probability: float = np.nan  # that the turn is right within 20 degrees


def decide(
    likelihood: np.ndarray, shifts_m: np.ndarray, pieces: Sequence[Planes], log: Planes
) -> Answer:
    """`likelihood` is [shift, turn], as logarithms, summed over pieces that fit together."""
    dips = np.concatenate([piece.dip_deg[piece.confidence >= _SURE] for piece in pieces])
    if not len(dips) or not (log.confidence >= _SURE).any():
        return Answer(NO_FEATURES)
    # Small shifts are somewhat likelier than those at the ends of the range.
    prior = np.exp(-((shifts_m / max(np.abs(shifts_m).max(), 1e-6)) ** 2))
    weighted = likelihood + np.log(prior / prior.sum() / len(TURNS_DEG))[:, None]
    evidence = special.logsumexp(weighted)
    posterior = np.exp(weighted - evidence)
    matched = special.expit(evidence + np.log((1 - _NO_MATCH_PRIOR) / _NO_MATCH_PRIOR))

    by_turn = posterior.sum(axis=0)
    peak = ndimage.gaussian_filter1d(by_turn, 3.0, mode="wrap").argmax()
    offset = (TURNS_DEG - peak + 180) % 360 - 180
    near = np.abs(offset) <= _WINDOW_DEG
    probability = float(matched * by_turn[near].sum() + (1 - matched) * near.mean())
    mean = np.average(offset[near], weights=by_turn[near])
    variance = np.average((offset[near] - mean) ** 2, weights=by_turn[near])
    lever = np.sin(np.radians(max(np.percentile(dips, 75), 1.0)))
    uncertainty = float(
        np.sqrt(_VARIANCE_SHARE * variance + _SHARED_TURN_DEG**2 + (_SHARED_TILT_DEG / lever) ** 2)
    )

    is_rock = np.concatenate([~piece.is_fracture[piece.confidence >= _SURE] for piece in pieces])
    if len(dips) == 1 and not is_rock[0] and dips[0] < _LONE_CRACK_DEG:  # any break could match
        probability = min(probability, 0.5)
    if len(dips) == 1 and max(piece.confidence.max(initial=0) for piece in pieces) < _LONE_SURE:
        probability = min(probability, 0.5)
    # Core parts along its bedding, but seldom quite square to it.
    if (dips < np.where(is_rock, _FLAT_DEG, _PARTING_DEG)).all():
        return Answer(FLAT)
    if probability < _MIN_PROBABILITY or uncertainty > _MAX_UNCERTAINTY_DEG:
        # A break across flat beds is no reason to call them anything but flat.
        is_flat = np.median(dips) < _FLAT_DEG
        return Answer(
            FLAT if is_flat else DISAGREE if evidence < 0 else AMBIGUOUS, probability=probability
        )
    by_shift = posterior[:, near].sum(axis=1)
    best = shifts_m[by_shift.argmax()]
    close = np.abs(shifts_m - best) <= 0.02
    shift = float(np.average(shifts_m[close], weights=by_shift[close]))
    spread = float(np.sqrt(np.average((shifts_m - shift) ** 2, weights=by_shift)))
    return Answer(OK, float((peak + mean) % 360), uncertainty, shift, spread, probability)
