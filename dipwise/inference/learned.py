"""The learned detector: the network and trace extraction, at several scales along depth."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from dipwise.classic import evidence
from dipwise.classic.merging import Candidate, candidates_of, merge_scales
from dipwise.classic.ridges import PIXELS_PER_RADIAN, Ridges, link_by_tangent
from dipwise.classic.selection import select
from dipwise.classic.traces import Trace
from dipwise.data.conditioning import EvenImage
from dipwise.data.views import view
from dipwise.inference.model import Network
from dipwise.inference.pairing import propose
from dipwise.inference.peaks import find_ridges
from dipwise.models.layout import COLUMN_STRIDE, COLUMNS

Progress = Callable[[float], None]

_ZOOM = 3.0
_COARSEST_PIXELS = 20.0  # scales go on until a row is at least this many pixels tall
_MIN_ROWS = 16
_MIN_SCORE = 0.075
# From the third scale on, a bed looks like a line: only traces too tall for finer scales count.
_MIN_COARSE_SLOPE = 0.9


def row_steps(image: EvenImage, diameter_m: float) -> list[float]:
    """Return each scale's row spacing: square pixels first, unless the log is too coarse."""
    pixel_m = math.pi * diameter_m / COLUMNS
    steps = [max(pixel_m, 0.7 * image.step_m)]
    while len(steps) < 2 or steps[-1] < _COARSEST_PIXELS * pixel_m:
        steps.append(_ZOOM * steps[-1])
    return [step for step in steps if image.bottom_m - image.top_m >= _MIN_ROWS * step]


def detect(image: EvenImage, diameter_m: float, model: Network, progress: Progress) -> list[Trace]:
    """Return the traces that the network sees, each from the scale that shows it best."""
    return merge_scales(search(image, diameter_m, model, progress))


def search(
    image: EvenImage, diameter_m: float, model: Network, progress: Progress
) -> list[Candidate]:
    """Return what each scale shows, duplicates included."""
    steps = row_steps(image, diameter_m)
    total_rows, rows_done = sum((image.bottom_m - image.top_m) / step for step in steps), 0

    def counted(pieces: Iterator[np.ndarray]) -> Iterator[np.ndarray]:
        nonlocal rows_done
        for piece in pieces:
            yield piece
            rows_done += piece.shape[1]
            progress(min(1.0, rows_done / total_rows))

    candidates: list[Candidate] = []
    for scale, step in enumerate(steps):
        seen = view(image, COLUMNS, step)
        valid = np.isfinite(seen.values).reshape(len(seen.values), -1, COLUMN_STRIDE).any(axis=2)
        candidates += _candidates(
            *find_ridges(counted(model.maps(seen.values)), valid), seen, scale
        )
    return candidates


def _candidates(
    ridges: Ridges, fracture_share: np.ndarray, seen: EvenImage, scale: int
) -> Iterator[Candidate]:
    curves, members = select(
        ridges, link_by_tangent(ridges), propose(ridges, _MIN_SCORE), _MIN_SCORE
    )
    if scale >= 2:
        tall = np.hypot(curves[:, 1], curves[:, 2]) >= _MIN_COARSE_SLOPE * PIXELS_PER_RADIAN
        curves, members = curves[tall], members[tall]
    heat = np.where(members >= 0, ridges.heat[members], 0)
    is_fracture = (heat * fracture_share[members]).sum(axis=1) > heat.sum(axis=1) / 2
    measures = evidence.gather(seen.values, ridges, curves, members, scale)
    for kind, own in (("fracture", is_fracture), ("bedding", ~is_fracture)):
        own_measures = {name: values[own] for name, values in measures.items()}
        yield from (
            c
            for _, c in candidates_of(
                ridges, curves[own], members[own], seen, scale, kind, own_measures, kind
            )
        )
