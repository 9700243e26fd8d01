"""Judging a network by its picks on held-out depths, and choosing its threshold there."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import ndimage

from dipwise.data.conditioning.condition import condition
from dipwise.data.picks.placing import curves_of, depth_range
from dipwise.data.simulation.render import render
from dipwise.data.simulation.scenario import TOOLS, draw_scenario
from dipwise.data.simulation.well import ordinary, with_truth
from dipwise.evaluation.ranking import bootstrap_interval
from dipwise.evaluation.scoring import match
from dipwise.geometry.sinusoid import column_azimuths
from dipwise.inference.learned.detector import LearnedDetector
from dipwise.inference.learned.session import Network
from dipwise.traces.to_picks import measure
from dipwise.training.tiles.simulated import VALIDATION_STREAM
from dipwise.training.wells.held_out import Stretch
from dipwise.training.wells.picked_well import PickedWell

THRESHOLDS = np.arange(2, 19) / 20
DEPTH_TOLERANCE_M, ANGLE_TOLERANCE_DEG = 0.05, 10.0
_SIMULATED_PX = 1000
_PICKS_PER_WINDOW = 4


def _picks_in(stretch: Stretch, network: Network) -> pd.DataFrame:
    """Return the network's picks on a stretch's whole image, down to the lowest threshold."""
    well = stretch.well
    traces = LearnedDetector(network).detect(stretch.image, well.diameter_m, THRESHOLDS[0])
    return measure(traces, well.log, stretch.image, with_polarity=False).to_dataframe()


def simulated_stretches(seed: int, count: int) -> list[Stretch]:
    """Return simulated wells of each tool in turn, to show what a run has forgotten."""
    stretches = []
    for index in range(count):
        rng = np.random.default_rng([seed, index + 1, VALIDATION_STREAM])
        scenario = ordinary(draw_scenario(rng, TOOLS[index % len(TOOLS)]))
        made = with_truth(render(scenario, _SIMULATED_PX * scenario.unit_m, rng))
        interval, image = depth_range(made.log), condition(made.log)
        well = PickedWell("simulated", made.log, image, made.truth.to_dataframe(), [interval])
        stretches.append(Stretch(well, *interval, image))
    return stretches


@dataclass(frozen=True)
class Trial:
    """A network's picks on some stretches, to be scored at any threshold."""

    stretches: Sequence[Stretch]
    found: Sequence[pd.DataFrame]

    @classmethod
    def of(cls, network: Network, stretches: Sequence[Stretch]) -> "Trial":
        return cls(stretches, [_scored_part(_picks_in(s, network), s) for s in stretches])

    def only(self, well: PickedWell) -> "Trial":
        own = [index for index, stretch in enumerate(self.stretches) if stretch.well is well]
        return Trial([self.stretches[i] for i in own], [self.found[i] for i in own])

    def counts(self, threshold: float) -> tuple[np.ndarray, pd.DataFrame]:
        """Return matched, picks and reference for each window of depth; and the matches' errors."""
        windows, errors = [], []
        for stretch, found in zip(self.stretches, self.found, strict=True):
            found, known = found[found["confidence"] >= threshold], stretch.picks
            ours, theirs, angle = _match(found, known, stretch)
            depth, true_depth = found["depth_m"].to_numpy(), known["depth_m"].to_numpy()
            bins = max(1, len(known) // _PICKS_PER_WINDOW), (stretch.top_m, stretch.bottom_m)
            groups = depth[ours], depth, true_depth
            windows.append(np.transpose([np.histogram(group, *bins)[0] for group in groups]))
            errors.append(np.column_stack([np.abs(depth[ours] - true_depth[theirs]), angle]))
        return np.concatenate(windows), pd.DataFrame(np.concatenate(errors))

    def f1(self, threshold: float) -> float:
        return float(_f1(self.counts(threshold)[0].sum(axis=0)))

    def scores(self, threshold: float) -> dict[str, float | None]:
        windows, errors = self.counts(threshold)
        matched, picks, reference = map(int, windows.sum(axis=0))
        depth, angle = (None, None) if errors.empty else errors.median().round(4).tolist()
        return {
            "threshold": threshold,
            "picks": picks,
            "reference": reference,
            "matched": matched,
            "precision": round(matched / max(1, picks), 3),
            "recall": round(matched / max(1, reference), 3),
            "f1": round(float(_f1(windows.sum(axis=0))), 3),
            "median_depth_m": depth,
            "median_angle_deg": angle,
        }

    def best_thresholds(self) -> list[float]:
        """Return the threshold of the best F1, and those that so many picks cannot tell from it."""
        curve = ndimage.gaussian_filter1d([self.f1(t) for t in THRESHOLDS], 1.0, mode="nearest")
        planes = sum(len(stretch.picks) for stretch in self.stretches)
        return THRESHOLDS[curve >= curve.max() - 0.15 / math.sqrt(max(1, planes))].tolist()


def _match(found: pd.DataFrame, known: pd.DataFrame, stretch: Stretch) -> tuple[np.ndarray, ...]:
    # No method can place a plane much closer than the log's own step.
    tolerance = max(DEPTH_TOLERANCE_M, 1.5 * stretch.image.step_m)
    return match(found, known, tolerance, ANGLE_TOLERANCE_DEG)


def _scored_part(found: pd.DataFrame, stretch: Stretch) -> pd.DataFrame:
    found = found[found["depth_m"].between(stretch.top_m, stretch.bottom_m)]
    well = stretch.well
    if well.review:  # what nobody judged counts neither for nor against
        unjudged = _match(found, well.review.unjudged, stretch)[0]
        return found.drop(found.index[unjudged])
    labelled = set(well.picks["kind"])
    if len(labelled) == 1 and "" not in labelled and not (well.mask or well.complete):
        found = found[found["kind"].isin(labelled)]  # the other kind was never looked for
    if well.mask is None:
        return found
    # What the classical methods disputed counts neither for nor against.
    azimuth = column_azimuths(48)
    keep = well.mask.ignores(azimuth, curves_of(found, well.log, azimuth)).mean(axis=1) < 0.5
    keep[_match(found, stretch.picks, stretch)[0]] = True
    return found[keep]


def _f1(counts: np.ndarray) -> np.ndarray:
    return 2 * counts[..., 0] / np.maximum(1, counts[..., 1] + counts[..., 2])


def gain_interval(before: np.ndarray, after: np.ndarray) -> tuple[float, float]:
    """Return a 90% interval for the gain in F1, by drawing the windows of depth anew."""
    return bootstrap_interval(
        lambda drawn: float(_f1(after[drawn].sum(axis=0)) - _f1(before[drawn].sum(axis=0))),
        len(before),
    )
