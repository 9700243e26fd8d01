"""Whether a trace is a dark or a bright line, or a step from one tone to another."""

import numpy as np

from dipwise.classic.traces import Trace
from dipwise.data.conditioning import EvenImage

_SIDES_ROWS = np.array([2.0, 4.0, 8.0, 14.0])
# A line beside a step has two sides that differ; this much of a ridge still makes it a line.
_LINE_SHARE = 0.6


def polarity(trace: Trace, image: EvenImage, slope: np.ndarray) -> str:
    """Compare the image on a trace with that above and below. Dark means low values.

    `slope` is the trace's slope at each point, in metres of depth for a metre along the wall.
    """
    offsets = np.concatenate([[0.0], -_SIDES_ROWS, _SIDES_ROWS])[:, None]
    spread = trace.step_m * np.hypot(1, slope).clip(max=2)
    values = image.sample(trace.azimuth_deg, trace.depth_m + offsets * spread)
    change = values[1:] - values[0]
    profile = np.nansum(change, axis=1) / np.isfinite(change).sum(axis=1).clip(1)
    above, below = profile.reshape(2, -1)
    if trace.kind == "fracture":  # always a line, and may be a wide one
        return "dark" if (above + below).sum() > 0 else "bright"
    ridge, step = (above + below)[:2].mean() / 2, (below - above)[:2].mean()
    if abs(ridge) > _LINE_SHARE * abs(step):
        return "dark" if ridge > 0 else "bright"
    return "brighter-below" if step > 0 else "darker-below"
