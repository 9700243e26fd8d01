"""The frame that the classical methods share: scales, edge maps, polarities and judging."""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass, field
from functools import partial
from importlib import import_module
from typing import Any

import numpy as np

from dipwise.classic import edges, significance
from dipwise.classic.edge_map import EdgeMap, Proposal
from dipwise.classic.kinds import assign_kinds
from dipwise.classic.settings import MIN_CONFIDENCE, ClassicalSettings
from dipwise.data.conditioning.condition import EvenImage, Rows
from dipwise.data.conditioning.views import view
from dipwise.traces.detector import Progress, unwatched
from dipwise.traces.merging import merge_scales
from dipwise.traces.ridges import MAX_SLOPE, PIXELS_AROUND
from dipwise.traces.traces import Traces

_ZOOM = 4.0
_MAX_THICKNESS_ROWS = 8.0
_FINE_MAX_SLOPE = 5.0
_MAX_NATIVE_COLUMNS, _COLUMNS = 128, 96
_MIN_ROWS = 16


def working_grid(image: EvenImage, diameter_m: float) -> tuple[int, float]:
    """Return the columns and the row step at which the classical methods work."""
    columns = image.values.shape[1]
    step_m = max(math.pi * diameter_m / PIXELS_AROUND, image.step_m)
    return columns if columns <= _MAX_NATIVE_COLUMNS else _COLUMNS, step_m


@dataclass(frozen=True)
class ClassicalDetector:
    name: str  # that of the method's module in this package
    settings: ClassicalSettings = field(default_factory=ClassicalSettings)
    min_confidence: float = MIN_CONFIDENCE

    @property
    def provenance(self) -> dict[str, Any]:
        return {"model": None, "settings": asdict(self.settings)}

    def detect(
        self,
        image: Rows,
        diameter_m: float,
        min_confidence: float,
        threads: int = 1,
        progress: Progress = unwatched,
    ) -> Iterator[Traces]:
        whole = image.whole()
        scored = search(whole, diameter_m, self.name, self.settings, progress, threads)
        pixel_m = working_grid(whole, diameter_m)[1]
        traces = merge_scales(assign_kinds(scored, diameter_m / 2, pixel_m))
        yield traces[traces.confidence >= min_confidence]


def search(
    image: EvenImage,
    diameter_m: float,
    method: str,
    settings: ClassicalSettings,
    progress: Progress = unwatched,
    threads: int = 2,
) -> significance.Scored:
    """Return what each scale, edge map and polarity shows, duplicates included."""
    propose: Callable[[EdgeMap], Proposal] = import_module(f"dipwise.classic.{method}").propose
    columns, first_step_m = working_grid(image, diameter_m)
    thinnest_m, thickest_m = settings.thickness_m(first_step_m)
    tallest_m = _ZOOM * first_step_m * MAX_SLOPE * PIXELS_AROUND / (2 * math.pi)
    if settings.max_dip is not None:
        tallest_m = diameter_m / 2 * math.tan(math.radians(settings.max_dip))

    def slope_at(step_m: float) -> float:
        return tallest_m / step_m * 2 * math.pi / PIXELS_AROUND

    steps = [first_step_m]
    while (
        max(thickest_m / steps[-1] / _MAX_THICKNESS_ROWS, slope_at(steps[-1]) / MAX_SLOPE) > 1.001
    ):
        steps.append(_ZOOM * steps[-1])
    steps = [step for step in steps if image.bottom_m - image.top_m >= _MIN_ROWS * step]

    scored: list[significance.Scored] = []
    done, total = 0.0, 2 * len(settings.edges) * sum(1 / step for step in steps)
    for scale, step_m in enumerate(steps):
        seen = view(image, columns, step_m)
        max_slope = min(slope_at(step_m), MAX_SLOPE if step_m == steps[-1] else _FINE_MAX_SLOPE)
        band = thinnest_m / step_m, min(thickest_m / step_m, _MAX_THICKNESS_ROWS)
        search_map = partial(_search_map, propose, seen, scale)
        # The compiled loops release the interpreter, so the two polarities run side by side.
        with ThreadPoolExecutor(min(2, threads)) as pool:
            for polarities in _edge_maps(seen, band, max_slope, settings):
                for found in pool.map(search_map, polarities):
                    scored.append(found)
                    done += 1 / step_m
                    progress(min(1.0, done / total))
    every = significance.Scored.concatenate(scored)
    return every[np.flatnonzero(np.hypot(*every.traces.curve[:, 1:].T) <= tallest_m)]


def _edge_maps(
    seen: EvenImage, band_rows: tuple[float, float], max_slope: float, settings: ClassicalSettings
) -> Iterator[list[EdgeMap]]:
    """Yield each edge map in its two polarities."""
    for name in settings.edges:
        marks_lines = name == "band-pass"
        if marks_lines and band_rows[0] >= band_rows[1]:
            continue  # a coarser scale holds these thicknesses
        plain = (
            edges.band_pass(seen.values, *band_rows)
            if marks_lines
            else edges.row_difference(seen.values)
        )
        response, noise = (
            edges.canny(seen.values) if name == "canny" else plain,
            edges.noise_level(plain),
        )
        if np.isfinite(noise):
            yield [
                EdgeMap(
                    sign * response,
                    sign * seen.values,
                    sign,
                    noise,
                    marks_lines,
                    max_slope,
                    settings,
                )
                for sign in (-1, 1)
            ]


def _search_map(
    propose: Callable[[EdgeMap], Proposal], seen: EvenImage, scale: int, edge_map: EdgeMap
) -> significance.Scored:
    return significance.judge(seen, scale, edge_map, propose(edge_map))
