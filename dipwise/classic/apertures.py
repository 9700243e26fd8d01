"""The width of a trace on the wall: the full width at half its contrast, measured across it."""

import numpy as np

from dipwise.classic.traces import Trace
from dipwise.data.conditioning import EvenImage

# Distances from the centre line, in the detector's rows: close together where hairlines end.
_SIDE = np.geomspace(0.2, 30, 26)
_ACROSS = np.concatenate([-_SIDE[::-1], [0], _SIDE])
_POINTS = 48
_CENTRE_ROWS = 1.5
_RESOLVED_SAMPLES = 3.0


def aperture(
    trace: Trace, image: EvenImage, slope: np.ndarray, diameter_m: float, is_dark: bool
) -> tuple[float, bool]:
    """Return the width in metres, NaN if no line stands out; and whether the image resolves it.

    `slope` is the trace's at each point, in metres of depth for a metre along the wall.
    """
    some = slice(None, None, 1 + len(slope) // _POINTS)
    steepness, column_m = np.hypot(1, slope[some]), np.pi * diameter_m / image.values.shape[1]
    across = _ACROSS * min(trace.step_m, 3 * max(image.step_m, np.pi * diameter_m / 192))
    values = image.sample(
        trace.azimuth_deg[some], trace.depth_m[some] + across[:, None] * steepness
    )
    count = np.isfinite(values).sum(axis=1)
    across, profile = (
        across[count > 0],
        np.nansum(values, axis=1)[count > 0] / count[count > 0] * (-1 if is_dark else 1),
    )
    central = np.flatnonzero(np.abs(across) <= _CENTRE_ROWS * trace.step_m)
    if not len(central):
        return np.nan, False
    peak = central[profile[central].argmax()]
    width = _edge(across[peak:], profile[peak:]) - _edge(across[peak::-1], profile[peak::-1])
    sample_m = np.median(np.hypot(image.step_m, column_m * slope[some]) / steepness)
    return width, bool(width >= _RESOLVED_SAMPLES * sample_m)


def _edge(across: np.ndarray, profile: np.ndarray) -> float:
    """Return where a profile that starts on its peak has fallen half way to the rock beside it."""
    rock = np.median(profile[-4:])
    for _ in range(2):  # the second time with the rock that lies near this edge
        half = (profile[0] + rock) / 2
        if not profile[0] > rock or not (profile < half).any():
            return np.nan
        below = int((profile < half).argmax())
        edge = float(np.interp(half, profile[[below, below - 1]], across[[below, below - 1]]))
        beside = profile[np.abs(across - across[0]) >= 2 * abs(edge - across[0])][:4]
        rock = np.median(beside) if len(beside) else rock
    return edge
