"""Structural dip in sliding windows, for lamination and foliation that have no single trace."""

import math
from collections.abc import Callable

import numpy as np

from dipwise.classic import edges
from dipwise.classic.detector import working_grid
from dipwise.classic.least_variance import Optimum, column_shifts, flatten, optimal_sinusoids
from dipwise.data.conditioning.condition import EvenImage, condition_aloud
from dipwise.data.conditioning.views import view
from dipwise.data.hole.at_depth import state_assumptions, usual_diameter
from dipwise.data.logs.read import LogLike, as_log
from dipwise.data.picks.picks import Picks
from dipwise.geometry.sinusoid import column_azimuths, harmonics
from dipwise.support.errors import OptionError
from dipwise.support.units import Length, to_metres
from dipwise.traces.ridges import MAX_SLOPE, PIXELS_PER_RADIAN
from dipwise.traces.to_picks import measure
from dipwise.traces.traces import Traces

_WINDOW_ROWS, _MIN_WINDOW_ROWS = 128, 16
_THICKEST_ROWS = 16.0
_LONE_FEATURE_ROWS = 40
_MIN_MATCH = 0.1
_HALF_SURE_SHARE = 0.04
_CHANCE_SPREADS = 8.0


def structural_dip(
    log: LogLike,
    *,
    window: Length | None = None,
    step: Length | None = None,
    max_dip: float | None = None,
    min_confidence: float = 0.5,
    progress: Callable[[float], None] | None = None,
) -> Picks:
    """Return one bedding pick for each window in which the image has a parallel fabric.

    The plane is the one along which the image varies least. Each column is then matched with the
    slice means, and those offsets go through the same fit and chi-square test as any trace. As
    with any bedding, a doubtful plane is then drawn towards those of the windows around it.

    Args:
        log: An `ImageLog`, or the path of a log. It must have a diameter.
        window: Length of hole for each dip. The default is 128 pixels: about two diameters.
        step: Distance between windows. The default is half a window.
        max_dip: The steepest apparent dip in degrees. The default is 82, or more on coarse logs.
        min_confidence: Leave out windows below this, 0 to 1.
        progress: Called now and then with the share of the work that is done.
    """
    log = as_log(log)
    diameter_m = usual_diameter(log)
    if not (0 <= min_confidence <= 1 and (max_dip is None or 0 < max_dip < 90)):
        raise OptionError("--min-confidence lies between 0 and 1, and --max-dip between 0 and 90.")
    image = condition_aloud(log)
    columns, step_m = working_grid(image, diameter_m)
    max_slope = MAX_SLOPE
    if max_dip is not None:
        tallest_m = diameter_m / 2 * math.tan(math.radians(max_dip))
        step_m = max(step_m, tallest_m / PIXELS_PER_RADIAN / MAX_SLOPE)
        max_slope = tallest_m / PIXELS_PER_RADIAN / step_m
    seen = view(image, columns, step_m)
    tops, rows = _windows(seen, window, step)
    state_assumptions(log)

    fabric = edges.band_pass(seen.values, 1.0, _THICKEST_ROWS)
    # Saturated, so that many faint laminae outvote one strong fracture.
    fabric = np.tanh(fabric / (2 * edges.noise_level(fabric)))
    points, confidences = [], []
    for index, (top, optimum) in enumerate(
        zip(tops, optimal_sinusoids(fabric, tops, rows, max_slope), strict=True)
    ):
        confidence = _confidence(optimum, flatten(fabric, optimum.amplitudes, top, rows))
        if confidence >= min_confidence and confidence > 0:
            points.append(_points(fabric, seen, optimum.amplitudes, top, rows))
            confidences.append(confidence)
        if progress:
            progress((index + 1) / len(tops))
    traces = Traces.of(
        points, kind="bedding", confidence=confidences, columns=columns, step_m=seen.step_m
    )
    picks = measure([traces], log, image, with_polarity=False, as_fitted=True)
    settings = {
        "window": window,
        "step": step,
        "max_dip": max_dip,
        "min_confidence": min_confidence,
    }
    picks.provenance = log.origin("structural-dip", settings, method="least variance")
    return picks


def _windows(seen: EvenImage, window: Length | None, step: Length | None) -> tuple[np.ndarray, int]:
    rows = _WINDOW_ROWS if window is None else round(to_metres(window, "--window") / seen.step_m)
    if min(rows, len(seen.values)) < _MIN_WINDOW_ROWS:
        raise OptionError(
            "At this sampling, --window and the log need at least "
            f"{_MIN_WINDOW_ROWS * seen.step_m:.3g}m."
        )
    rows = min(rows, len(seen.values))
    stride = rows / 2 if step is None else to_metres(step, "--step") / seen.step_m
    if stride < 1:
        raise OptionError(f"At this sampling, --step must be at least {seen.step_m:.3g}m.")
    return np.arange(0, len(seen.values) - rows + 0.5, stride).astype(np.int64), rows


def _confidence(optimum: Optimum, level: np.ndarray) -> float:
    """Rise with the variance that the plane explains, beyond what the best does on noise.

    The strongest run of slices does not count, because a lone fracture is no fabric.
    """
    rows, columns = level.shape
    energy, count = np.nansum(level**2, axis=1), np.isfinite(level).sum(axis=1)
    shared = (np.nansum(level, axis=1) ** 2 - energy) / np.maximum(count - 1, columns / 4)
    lone = np.convolve(shared, np.ones(min(_LONE_FEATURE_ROWS, rows // 3))).max()
    explained = min(
        optimum.usual_variance - optimum.variance, (shared.sum() - lone) / max(energy.sum(), 1e-9)
    )
    explained = max(explained, 0.0)
    chance = _CHANCE_SPREADS * math.sqrt(2 / (rows / 3)) / min(columns, 48)
    return explained**2 / (explained**2 + max(_HALF_SURE_SHARE, chance) ** 2)


def _points(
    fabric: np.ndarray, seen: EvenImage, amplitudes: np.ndarray, top: int, rows: int
) -> tuple[np.ndarray, ...]:
    """Return the azimuth, depth and weight of the fabric in each column that shows it."""
    azimuth = column_azimuths(fabric.shape[1])
    design = harmonics(azimuth)
    for _ in range(3):
        shift, match = column_shifts(fabric, amplitudes, top, rows)
        weight = np.where(match > _MIN_MATCH, match, 0)
        offset = design[:, 1:] @ amplitudes + shift
        amplitudes = amplitudes + np.linalg.lstsq(design * weight[:, None], shift * weight)[0][1:]
    depth = seen.top_m + (top + rows / 2 + offset) * seen.step_m
    used = weight > 0
    return azimuth[used], depth[used], weight[used] ** 2
