"""The width of a trace on the wall: the full width at half its contrast, measured across it."""

from dataclasses import replace
from statistics import median

import numpy as np

from dipwise.data.conditioning.condition import Rows
from dipwise.geometry.sinusoid import PIXELS_AROUND
from dipwise.traces.traces import Traces

# Distances from the centre line, in the detector's rows: close together where hairlines end.
_SIDE = np.geomspace(0.2, 30, 26)
_ACROSS = np.concatenate([-_SIDE[::-1], [0], _SIDE])
_POINTS = 48
_CENTRE_ROWS = 1.5
_RESOLVED_SAMPLES = 3.0


def apertures(
    traces: Traces,
    image: Rows,
    gradient: np.ndarray,
    diameter_m: np.ndarray,
    is_dark: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Return widths in metres, NaN where no line stands out; and which the image resolves."""
    points = _thinned(traces)
    steps, slope = traces.step_m, points.slopes(gradient)
    unit_m = np.minimum(steps, 3 * np.maximum(image.step_m, np.pi * diameter_m / PIXELS_AROUND))
    spread = unit_m[points.owner] * np.hypot(1, slope)
    values = image.sample(points.azimuth_deg, points.depth_m + _ACROSS[:, None] * spread)
    profiles = (points.means(values) * np.where(is_dark, -1, 1)).T
    width_m = unit_m * [
        _width(profile, _CENTRE_ROWS * reach)
        for profile, reach in zip(profiles, steps / unit_m, strict=True)
    ]
    column_m = np.pi * diameter_m[points.owner] / image.shape[1]
    sample_m = points.means(np.hypot(image.step_m, column_m * slope) / np.hypot(1, slope))
    return width_m, width_m >= _RESOLVED_SAMPLES * sample_m


def _thinned(traces: Traces) -> Traces:
    place = np.arange(len(traces.owner)) - traces.starts[traces.owner]
    some = place % (1 + traces.count // _POINTS)[traces.owner] == 0
    return replace(
        traces,
        azimuth_deg=traces.azimuth_deg[some],
        depth_m=traces.depth_m[some],
        weight=traces.weight[some],
        count=np.bincount(traces.owner[some]),
    )


def _width(profile: np.ndarray, centre_reach: float) -> float:
    across, profile = _ACROSS[np.isfinite(profile)], profile[np.isfinite(profile)]
    central = np.flatnonzero(np.abs(across) <= centre_reach)
    if not len(central):
        return np.nan
    peak = central[profile[central].argmax()]
    return _edge(across[peak:], profile[peak:]) - _edge(across[peak::-1], profile[peak::-1])


def _edge(across: np.ndarray, profile: np.ndarray) -> float:
    """Return where a profile that starts on its peak has fallen half way to the rock beside it."""
    rock = median(profile[-4:].tolist())
    for _ in range(2):  # the second time with the rock that lies near this edge
        half = (profile[0] + rock) / 2
        below = int((profile < half).argmax())
        if not below:
            return np.nan
        share = (half - profile[below]) / (profile[below - 1] - profile[below])
        edge = float(across[below] + share * (across[below - 1] - across[below]))
        beside = profile[np.abs(across - across[0]) >= 2 * abs(edge - across[0])][:4]
        rock = median(beside.tolist() or [rock])
    return edge
