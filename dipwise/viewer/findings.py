"""All that a review page needs of the network, from one pass: candidates, mask and picks."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dipwise.data.conditioning.condition import Conditioned, EvenImage
from dipwise.data.hole.at_depth import usual_diameter
from dipwise.data.logs.log import ImageLog
from dipwise.data.picks.picks import Picks
from dipwise.inference.learned.detector import MARGIN_ROWS, Heat, LearnedDetector
from dipwise.inference.learned.session import Model
from dipwise.inference.pipeline import prepared, provenance_of
from dipwise.models.layout import HEAT
from dipwise.support.errors import DipwiseWarning
from dipwise.support.threads import usual_threads
from dipwise.traces.detector import Progress
from dipwise.traces.to_picks import measure
from dipwise.traces.traces import Traces

HEAT_LEVELS = (0.15, 0.4, 0.7)
_LEAST_CANDIDATE = 0.05


class Findings(NamedTuple):
    image: EvenImage
    candidates: Picks  # all that the network finds, however unsure, for a click to choose from
    mask: np.ndarray  # the heat at the finest scale as classes: 0, then each level of each kind
    picks: Picks | None  # those of `pick`, if they were asked for


def find(log: ImageLog, model: Model, progress: Progress, with_picks: bool) -> Findings:
    threads = usual_threads()
    image = prepared(log, threads) if with_picks else Conditioned(log, threads)
    mask: list[np.ndarray] = []
    sure: list[Traces] = []

    def keep_classes(heat: Heat) -> None:
        strip = heat.strip
        if strip.scale == 0:
            above = strip.first - strip.widened(MARGIN_ROWS).start
            own = heat.planes[HEAT, above : above + strip.stop - strip.first]
            level = np.searchsorted(HEAT_LEVELS, own.max(axis=0))
            classes = np.where(level, level + len(HEAT_LEVELS) * own.argmax(axis=0), 0)
            mask.append(classes.astype(np.uint8))

    detector = replace(LearnedDetector.of(model), on_heat=keep_classes)
    threshold = detector.min_confidence

    def sifted() -> Iterator[Traces]:
        least = min(_LEAST_CANDIDATE, threshold)
        for part in detector.detect(image, usual_diameter(log), least, threads, progress):
            if with_picks:
                sure.append(part[part.confidence >= threshold])
            yield part

    with warnings.catch_warnings(action="ignore", category=DipwiseWarning):  # they are no picks
        candidates, picks = measure(sifted(), log, image), None
    if with_picks:
        # Fitted anew, because a bed leans on its neighbours, and must not on the unsure ones.
        picks = measure(sure, log, image)
        picks.provenance = provenance_of(detector, log, threshold, None)
    classes = np.concatenate(mask or [np.zeros((1, 1), np.uint8)])
    return Findings(image.whole(), candidates, classes, picks)
