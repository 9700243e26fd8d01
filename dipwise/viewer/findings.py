"""All that a review page needs of the network, from one pass: candidates, mask and picks."""

import math
import warnings
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from dipwise.data.conditioning.condition import Conditioned, EvenImage, Rows
from dipwise.data.logs.hole import usual_diameter
from dipwise.data.logs.log import ImageLog
from dipwise.data.picks.picks import Picks
from dipwise.inference.learned.detector import MARGIN_ROWS, strips_of
from dipwise.inference.learned.session import Model, Network
from dipwise.inference.pipeline import detect, prepared
from dipwise.models.layout import HEAT
from dipwise.support.errors import DipwiseWarning
from dipwise.support.threads import usual_threads
from dipwise.traces.to_picks import measure_parts
from dipwise.traces.trace import Trace

HEAT_LEVELS = (0.15, 0.4, 0.7)
_LEAST_CANDIDATE = 0.05


class Findings(NamedTuple):
    image: EvenImage
    candidates: Picks  # all that the network finds, however unsure, for a click to choose from
    mask: np.ndarray  # the heat at the finest scale as classes: 0, then each level of each kind
    picks: Picks | None  # those of `pick`, if they were asked for


class _MaskKeeper:
    """A network that keeps the classes of the finest scale as its maps go by."""

    def __init__(self, network: Network, image: Rows, diameter_m: float) -> None:
        finest = [strip for strip in strips_of(image, diameter_m) if strip.scale == 0]
        self._network, self._top_m = network, image.top_m
        self.rules = network.rules
        self._strips = {strip.widened(MARGIN_ROWS).start: strip for strip in finest}
        self._parts: dict[int, np.ndarray] = {}

    def maps(self, seen: EvenImage) -> Iterator[np.ndarray]:
        start = round((seen.top_m - self._top_m) / seen.step_m)
        strip = self._strips.get(start)
        if strip is None or not math.isclose(strip.step_m, seen.step_m):
            yield from self._network.maps(seen)
            return
        for maps in self._network.maps(seen):
            heat = maps[HEAT, max(0, strip.first - start) : max(0, strip.stop - start)]
            level = np.searchsorted(HEAT_LEVELS, heat.max(axis=0))
            classes = np.where(level, level + len(HEAT_LEVELS) * heat.argmax(axis=0), 0)
            if len(classes):
                self._parts[max(start, strip.first)] = classes.astype(np.uint8)
            start += maps.shape[1]
            yield maps

    def mask(self) -> np.ndarray:
        parts = [self._parts[row] for row in sorted(self._parts)]
        return np.concatenate(parts or [np.zeros((1, 1), np.uint8)])


def find(
    log: ImageLog, model: Model, progress: Callable[[float], None], with_picks: bool
) -> Findings:
    threads, diameter_m = usual_threads(), usual_diameter(log)
    image = prepared(log, threads) if with_picks else Conditioned(log, threads)
    keeper, threshold = _MaskKeeper(model, image, diameter_m), model.description.min_confidence
    least = min(_LEAST_CANDIDATE, threshold)
    parts, rows = detect(image, diameter_m, keeper, least, threads, progress)
    sure: list[list[Trace]] = []

    def sifted() -> Iterator[list[Trace]]:
        for part in parts:
            if with_picks:
                sure.append([trace for trace in part if trace.confidence >= threshold])
            yield part

    with warnings.catch_warnings(action="ignore", category=DipwiseWarning):  # they are no picks
        candidates, picks = measure_parts(sifted(), log, rows), None
    if with_picks:
        # Fitted anew, because a bed leans on its neighbours, and must not on the unsure ones.
        picks = measure_parts(sure, log, rows)
        settings = {"min_confidence": threshold, "roughness_m": None}
        picks.provenance = log.origin("pick", settings, method="learned", model=model.provenance)
    return Findings(image.whole(), candidates, keeper.mask(), picks)
