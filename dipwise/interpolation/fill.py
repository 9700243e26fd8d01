"""Filling the pad gaps of a whole log, a stretch at a time."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from dipwise.data.conditioning.condition import finite_sample, painted_tones, wants_log_scale
from dipwise.data.logs.log import ImageLog
from dipwise.data.logs.pad_gaps import painted_gaps
from dipwise.data.logs.read import LogLike, as_log
from dipwise.interpolation import gap_filling
from dipwise.support.errors import OptionError, warn
from dipwise.traces.ridges import PIXELS_AROUND

METHODS = ("guided", "slice-mean")
_STRETCH_PIXELS = 500_000
_MIN_COVERAGE = 0.15  # of a row, which is otherwise no pad image but a hole in the log
_MIN_ROWS = 4
_ODD_RIM = 0.2  # in standard deviations of the wall
_SAME_COLOUR = 0.06  # as a share of the saturation


def fill(
    log: LogLike, *, method: str = "guided", progress: Callable[[float], None] | None = None
) -> ImageLog:
    """Return the log with its pad gaps filled, for looking at.

    Measured samples stay exact. The others are marked in `filled`, and picking ignores them. Rows
    with next to nothing in them stay empty.

    Args:
        log: An `ImageLog`, or the path of a log.
        method: "guided" follows the local layers. "slice-mean" gives each slice of the optimal
            sinusoid its mean, which suits wide gaps in even bedding.
        progress: Called now and then with the share of the work that is done.
    """
    log = as_log(log)
    if method not in METHODS:
        raise OptionError(
            f"There is no method {method!r} for filling. Choose from: {', '.join(METHODS)}."
        )
    rows, columns = log.values.shape
    values, filled = log.values.copy(), np.zeros((rows, columns), bool)
    colour = None if log.colour is None else log.colour.copy()
    paints, palette = painted_tones(log.values), _palette(log)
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
                planes = _filled(log, seen, _without_rims(tones), method, palette is None)[gaps]
                values[seen][gaps] = np.exp(planes[:, 0]) if is_logarithmic else planes[:, 0]
                filled[seen] |= gaps
                if colour is not None:
                    colour[seen][gaps] = np.rint(
                        palette(values[seen][gaps]) if palette else planes[:, 1:]
                    )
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


def _without_rims(tones: np.ndarray) -> np.ndarray:
    """Drop the pixels beside the gaps if they stand out, as where a picture was resized."""
    gaps = np.isnan(tones)
    rims, steps = np.zeros_like(gaps), []
    for side in (-1, 1):
        rim = ~gaps & np.roll(gaps, side, axis=1) & ~np.roll(gaps, -side, axis=1)
        rims |= rim
        steps.append((tones - np.roll(tones, -side, axis=1))[rim])
    step = np.concatenate(steps)
    is_blended = (
        len(step) > 0 and abs(step.mean()) > _ODD_RIM * np.nanstd(tones) and (~gaps & ~rims).any()
    )
    return np.where(rims, np.nan, tones) if is_blended else tones


def _palette(log: ImageLog) -> Callable[[np.ndarray], np.ndarray] | None:
    """Return the colour of each value, if it has just one. Blends of such colours look muddy."""
    if log.colour is None:
        return None
    every = 1 + log.values.size // 200_000
    measured = np.isfinite(log.values[::every])
    values, colours = log.values[::every][measured], log.colour[::every][measured]
    if not len(values):
        return None
    levels, level, counts = np.unique(
        np.rint(values / 4) * 4, return_inverse=True, return_counts=True
    )
    means = np.column_stack([np.bincount(level, part) / counts for part in colours.T])
    if (
        np.median(np.abs(colours - means[level]).max(axis=1))
        > _SAME_COLOUR * np.ptp(colours, axis=1).mean()
    ):
        return None
    return lambda filled: np.column_stack([np.interp(filled, levels, part) for part in means.T])


def _filled(
    log: ImageLog, rows: slice, tones: np.ndarray, method: str, with_colour: bool
) -> np.ndarray:
    planes = np.dstack(
        [tones, *([] if log.colour is None or not with_colour else [log.colour[rows]])]
    )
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
