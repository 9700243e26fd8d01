"""Whether a trace is a dark or a bright line, or a step from one tone to another."""

import numpy as np

from dipwise.data.conditioning.condition import Rows
from dipwise.traces.traces import Traces

_SIDES_ROWS = np.array([2.0, 4.0, 8.0, 14.0])
# A line beside a step has two sides that differ; this much of a ridge still makes it a line.
_LINE_SHARE = 0.6


def polarities(traces: Traces, image: Rows, gradient: np.ndarray) -> np.ndarray:
    """Compare the image on each trace with that above and below. Dark means low values."""
    offsets = np.concatenate([[0.0], -_SIDES_ROWS, _SIDES_ROWS])[:, None]
    spread = traces.step_m[traces.owner] * np.hypot(1, traces.slopes(gradient)).clip(max=2)
    values = image.sample(traces.azimuth_deg, traces.depth_m + offsets * spread)
    above, below = np.split(np.nan_to_num(traces.means(values[1:] - values[0])), 2)
    ridge, step = (above + below)[:2].mean(axis=0) / 2, (below - above)[:2].mean(axis=0)
    # A fracture is always a line, and may be a wide one.
    is_fracture = traces.kind == "fracture"
    ridge = np.where(is_fracture, (above + below).sum(axis=0), ridge)
    return np.where(
        is_fracture | (np.abs(ridge) > _LINE_SHARE * np.abs(step)),
        np.where(ridge > 0, "dark", "bright"),
        np.where(step > 0, "brighter-below", "darker-below"),
    )
