"""The kind and the confidence of each curve, from the network's own heat along it."""

from typing import NamedTuple

import numpy as np

from dipwise.inference.learned import earlier_rules
from dipwise.inference.learned.peaks import Peaks
from dipwise.models.rules import Rules
from dipwise.traces.ridges import curve_rows, curve_slopes


class Scores(NamedTuple):
    is_fracture: np.ndarray
    confidence: np.ndarray
    breadth_px: np.ndarray  # of the heat across the trace, as a standard deviation


def judge(
    peaks: Peaks, curves: np.ndarray, members: np.ndarray, scale: int, rules: Rules
) -> Scores:
    """Judge curves by their points: `members` is [curve, column], and -1 where there is none."""
    ridges, is_found = peaks.ridges, members >= 0
    heat = np.where(is_found, ridges.heat[members], 0)

    def mean(values: np.ndarray) -> np.ndarray:
        return (heat * values).sum(axis=1) / (heat.sum(axis=1) + 1e-9)

    share = mean(peaks.fracture_share[members])
    across = peaks.breadth[members] / np.hypot(1, curve_slopes(ridges, curves))
    breadth_px = 1 / mean(1 / across.clip(1)).clip(0.1)

    measured = (curve_rows(ridges, curves)[1] | is_found).sum(axis=1)
    measured = np.maximum(measured, rules.least_cover * len(ridges.cos))
    # Squares, since a clear part of a trace proves more than a faint whole.
    power = (heat**2).sum(axis=1) / measured
    if rules.earlier_rules:
        power, share = earlier_rules.power_and_share(peaks, curves, members, measured, share)
    is_fracture = share > rules.fracture_share
    power *= rules.coarse_discount if scale else 1
    if rules.earlier_rules:
        power *= np.where(is_fracture, share, 1)
        power *= np.where(
            is_fracture, earlier_rules.clutter_discount(peaks, curves, members, power), 1
        )
    else:  # a line of doubtful kind is still a line
        power *= np.sqrt(np.where(is_fracture, share, 1 - share))
    odds = (power / np.where(is_fracture, rules.fracture_support, rules.bedding_support) ** 2) ** 2
    return Scores(is_fracture, odds / (1 + odds), breadth_px)
