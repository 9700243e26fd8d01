"""Filling the pad gaps of a whole log, a stretch at a time."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from dipwise.classic import gap_filling
from dipwise.classic.ridges import PIXELS_AROUND
from dipwise.data.conditioning import finite_sample, painted_tones, wants_log_scale
from dipwise.data.pad_gaps import painted_gaps
from dipwise.errors import OptionError, warn
from dipwise.log import ImageLog

METHODS = ("guided", "slice-mean")
_STRETCH_PIXELS = 500_000
_MIN_COVERAGE = 0.15  # of a row, which is otherwise no pad image but a hole in the log
_MIN_ROWS = 4


def fill(
    log: ImageLog, *, method: str = "guided", progress: Callable[[float], None] | None = None
) -> ImageLog:
    """Return the log with its pad gaps filled, for looking at.

    Measured samples stay exact. The others are marked in `filled`, and picking ignores them. Rows
    with next to nothing in them stay empty.

    Args:
        method: "guided" follows the local layers. "slice-mean" gives each slice of the optimal
            sinusoid its mean, which suits wide gaps in even bedding.
        progress: Called now and then with the share of the work that is done.
    """
    if method not in METHODS:
        raise OptionError(
            f"There is no method {method!r} for filling. Choose from: {', '.join(METHODS)}."
        )
    rows, columns = log.values.shape
    values, filled = log.values.copy(), np.zeros((rows, columns), bool)
    colour = None if log.colour is None else log.colour.copy()
    paints = painted_tones(log.values)
    is_logarithmic = wants_log_scale(log.values, log.unit)
    floor = np.percentile(finite_sample(log.values), 2) / 10 if is_logarithmic else 0.0
    length, margin = max(256, _STRETCH_PIXELS // columns), max(64, columns // 2)
    for first, stop in _stretches(log):
        for start in range(first, stop, length):
            seen = slice(max(first, start - margin), min(stop, start + length + margin))
            tones = _measured(log, seen, paints)
            gaps = np.isnan(tones) & (
                np.isfinite(tones).mean(axis=1, keepdims=True) >= _MIN_COVERAGE
            )
            gaps[: start - seen.start] = gaps[start + length - seen.start :] = False
            if gaps.any() and len(tones) >= _MIN_ROWS:
                tones = np.log(np.maximum(tones, floor)) if is_logarithmic else tones
                planes = _filled(log, seen, tones, method)[gaps]
                values[seen][gaps] = np.exp(planes[:, 0]) if is_logarithmic else planes[:, 0]
                filled[seen] |= gaps
                if colour is not None:
                    colour[seen][gaps] = np.rint(planes[:, 1:])
            if progress:
                progress(min(stop, start + length) / rows)
    if not filled.any():
        warn(f"{log.source or 'The log'} has no pad gaps to fill.")
    return replace(
        log,
        values=values,
        colour=colour,
        filled=filled,
        provenance=log.provenance | {"filled_by": method},
    )


def _stretches(log: ImageLog) -> list[tuple[int, int]]:
    """Return the runs of rows between jumps in depth, across which no layer is followed."""
    edges = [0, *(np.flatnonzero(np.diff(log.depth_m) > 10 * log.step_m) + 1), len(log.depth_m)]
    return list(pairwise(edges))


def _measured(log: ImageLog, rows: slice, paints: list[float]) -> np.ndarray:
    tones = log.values[rows].copy()
    tones[~np.isfinite(tones) if log.filled is None else ~np.isfinite(tones) | log.filled[rows]] = (
        np.nan
    )
    for paint in paints:
        tones[painted_gaps(tones == paint)] = np.nan
    return tones


def _filled(log: ImageLog, rows: slice, tones: np.ndarray, method: str) -> np.ndarray:
    planes = np.dstack([tones, *([] if log.colour is None else [log.colour[rows]])])
    planes[np.isnan(tones)] = np.nan
    if method == "guided":
        return gap_filling.along_layers(planes)
    # Without a diameter, pixels are taken to be square. That only bounds the dips that are tried.
    around = (
        tones.shape[1]
        if log.diameter_m is None
        else math.pi * float(np.median(log.diameter_m)) / log.step_m
    )
    return gap_filling.by_slice_means(planes, around / PIXELS_AROUND)
