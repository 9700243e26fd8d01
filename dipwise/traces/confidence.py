"""Measures of how well points bear out a curve, and the confidence that follows from them.

For the classical methods, confidence is a logistic function of the measures. Its weights, in
confidence.json, are fitted by benchmarks/calibrate.py on simulated logs that no benchmark uses.
"""

import json
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from dipwise.geometry.sinusoid import poles_of
from dipwise.traces.ridges import PIXELS_PER_RADIAN, Ridges, curve_misses, curve_rows, curve_slopes

WEIGHTS_FILE = Path(__file__).with_name("confidence.json")
_MIN_COVERAGE = (
    0.55  # a short arc at the end of a log or between gaps proves less than a whole trace
)
_CLOSE_PX, _CLOSE_ANGLE = 2.0, 0.2
_SIDE_PX, _CROWDING_PX = 3.0, 10.0
_NEIGHBOURS, _NEIGHBOURHOOD_ROWS, _PARALLEL_ANGLE = 8, 200, 0.12

Evidence = dict[str, np.ndarray]


def gather(
    image: np.ndarray, ridges: Ridges, curves: np.ndarray, members: np.ndarray, scale: int
) -> Evidence:
    """Return measures, each from about 0 to 1, for each curve that `select` chose."""
    _, measured = curve_rows(ridges, curves)
    found, columns = members >= 0, len(ridges.cos)
    possible = np.maximum((measured | found).sum(axis=1), _MIN_COVERAGE * columns)
    heat = np.where(found, ridges.heat[members], 0)
    slope = curve_slopes(ridges, curves)
    miss = curve_misses(ridges, curves, members) / _CLOSE_PX
    turn = (ridges.angle[members] - np.arctan(slope)) / _CLOSE_ANGLE
    total = heat.sum(axis=1) + 1e-9
    support = total / possible
    steepest = np.hypot(curves[:, 1], curves[:, 2]) / PIXELS_PER_RADIAN
    return {
        "support": np.sqrt(support),
        "heat": total / found.sum(axis=1).clip(1),
        "closeness": (heat / (1 + miss**2)).sum(axis=1) / total,
        "alignment": (heat / (1 + turn**2)).sum(axis=1) / total,
        "one-sided": np.hypot(heat @ ridges.cos, heat @ ridges.sin) / total,
        "measured": measured.mean(axis=1),
        "steepness": np.arctan(steepest) / (np.pi / 2),
        "level": np.exp(-((steepest / 0.04) ** 2)),  # as splices and banding are
        "coarse": np.full(len(curves), float(scale > 0)),
        **_in_the_image(image, ridges, members, np.hypot(1, slope), possible),
        **_neighbours(curves, support),
    }


def _in_the_image(
    image: np.ndarray, ridges: Ridges, members: np.ndarray, spread: np.ndarray, possible: np.ndarray
) -> Evidence:
    """Return how strong a line or a step each trace is, and how well it keeps its polarity."""
    column = np.arange(len(ridges.cos)) * (image.shape[1] // len(ridges.cos))
    above, centre, below = (
        image[
            (ridges.row[members] + side * _SIDE_PX * spread)
            .clip(0, len(image) - 1)
            .astype(np.intp),
            column,
        ]
        for side in (-1, 0, 1)
    )
    shapes = np.nan_to_num([below - above, (above + below) / 2 - centre]) * (members >= 0)
    mean = np.hypot(*shapes.sum(axis=2))
    return {
        "contrast": np.tanh(mean / possible),
        "steadiness": mean / (np.hypot(*shapes).sum(axis=1) + 1e-9),
    }


def _neighbours(curves: np.ndarray, support: np.ndarray) -> Evidence:
    """Return how much parallel company each curve has, and how close a better one stands."""
    order = np.argsort(curves[:, 0])
    depth, weight = curves[order, 0], support[order] ** 2
    poles = poles_of(curves[order], PIXELS_PER_RADIAN)
    company, crowding = np.zeros((2, len(curves)))
    for apart in range(1, _NEIGHBOURS + 1):
        upper, lower = slice(None, -apart), slice(apart, None)
        distance = depth[lower] - depth[upper]
        turn = np.linalg.norm(poles[lower] - poles[upper], axis=1) / _PARALLEL_ANGLE
        close = np.exp(-((distance * poles[upper, 2] / _CROWDING_PX) ** 2) - (turn / 2) ** 2)
        for one, other in ((upper, lower), (lower, upper)):
            company[order[one]] += (
                np.exp(-(turn**2)) * (distance < _NEIGHBOURHOOD_ROWS) * weight[other]
            )
            crowding[order[one]] += close * weight[other] / (weight[one] + weight[other] + 1e-9)
    return {"company": company / (company + 0.5), "crowding": np.tanh(crowding)}


def confidence(evidence: Mapping[str, Any], family: str) -> np.ndarray:
    """Return the chance that each curve is a true plane, for one family of detections."""
    weights = _weights()[family]
    odds = weights["bias"] + sum(weights.get(name, 0) * value for name, value in evidence.items())
    return (1 + np.tanh(odds / 2)) / 2


@cache
def _weights() -> dict[str, dict[str, float]]:
    return json.loads(WEIGHTS_FILE.read_text())
