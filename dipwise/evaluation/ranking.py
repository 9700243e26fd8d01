"""Average precision, the intervals of scores, and folds that keep each source whole."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

_RESAMPLES = 1000


class Ranking(NamedTuple):
    """The picks on one image, down to a low confidence, and how many planes it holds."""

    confidence: np.ndarray
    is_right: np.ndarray
    planes: int

    @classmethod
    def pooled(cls, rankings: Sequence["Ranking"]) -> "Ranking":
        return cls(
            np.concatenate([np.zeros(0), *(each.confidence for each in rankings)]),
            np.concatenate([np.zeros(0, bool), *(each.is_right for each in rankings)]),
            sum(each.planes for each in rankings),
        )


def average_precision(rankings: Sequence[Ranking]) -> float:
    """Return the mean, over all planes, of the precision at which each is found; 0 if it is not.

    Picks of equal confidence are taken together. Without any plane, the result is NaN.
    """
    confidence, is_right, planes = Ranking.pooled(rankings)
    level = np.unique(-confidence, return_inverse=True)[1]
    right, picks = np.bincount(level, is_right), np.bincount(level)
    return float(right @ (right.cumsum() / picks.cumsum()) / planes) if planes else np.nan


def bootstrap_interval(
    score: Callable[[np.ndarray], float], count: int, level: float = 0.9
) -> tuple[float, float]:
    """Return a percentile interval of a score, by drawing its `count` units anew.

    `score` takes the numbers of the drawn units. A unit should be an image, a hole or a window of
    depth, and not a pick, since neighbouring picks are right and wrong together.
    """
    drawn = np.random.default_rng(0).integers(count, size=(_RESAMPLES, count))
    scores = np.array([score(units) for units in drawn])
    if np.isnan(scores).all():
        return np.nan, np.nan
    low, high = np.nanquantile(scores, [(1 - level) / 2, (1 + level) / 2])
    return float(low), float(high)


def folds(sources: Sequence[str], sizes: Sequence[float], count: int) -> np.ndarray:
    """Return each unit's fold. A source stays in one fold, and the folds are of like size."""
    names, source = np.unique(sources, return_inverse=True)
    if not 2 <= count <= len(names):
        raise ValueError(f"{len(names)} sources cannot be dealt into {count} folds.")
    size, fold_of = np.bincount(source, sizes), np.zeros(len(names), int)
    held = [(0.0, 0)] * count  # each fold's size, and its number of sources
    for largest in np.argsort(-size, kind="stable"):
        fold = fold_of[largest] = held.index(min(held))
        held[fold] = held[fold][0] + size[largest], held[fold][1] + 1
    return fold_of[source]
