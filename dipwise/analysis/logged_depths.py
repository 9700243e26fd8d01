"""The stretches of a hole in which there was rock to see."""

import numpy as np
import pandas as pd
from scipy import ndimage

from dipwise.data.conditioning.condition import EvenImage
from dipwise.data.logs.log import ImageLog
from dipwise.data.picks.placing import (
    depth_range,
    whole_range,
)
from dipwise.geometry import scanline

Interval = tuple[float, float]


def within_part(log: ImageLog, top_m: float, bottom_m: float) -> Interval:
    """Return an interval that stops where the log was cut, if only a part of it was read."""
    (top, bottom), (first, last) = depth_range(log), whole_range(log)
    return (
        max(top_m, top) if top > first else top_m,
        min(bottom_m, bottom) if bottom < last else bottom_m,
    )


def beyond_cuts(logged: list[Interval], log: ImageLog) -> list[Interval]:
    """Let the rock go on where only a part of the log was read: such a cut is no break."""
    (top, bottom), (first, last) = depth_range(log), whole_range(log)
    return [
        (
            first if first < top and a < top + log.step_m else a,
            last if last > bottom and b > bottom - log.step_m else b,
        )
        for a, b in logged
    ]


def picked_span(depth: pd.Series) -> list[Interval]:
    top, bottom = depth.min(), depth.max()
    return [(top, bottom)] if top < bottom else []


def logged_in(image: EvenImage) -> list[Interval]:
    has_rock = np.isfinite(image.values).any(axis=1)
    # A few dropped lines hide no fracture.
    runs, _ = ndimage.label(has_rock | ndimage.binary_closing(has_rock, np.ones(9, bool)))
    return [
        (image.top_m + run.start * image.step_m, image.top_m + run.stop * image.step_m)
        for (run,) in ndimage.find_objects(runs)
        # A sliver could not hold one sound piece, however good the rock.
        if (run.stop - run.start) * image.step_m >= scanline.RQD_PIECE_M
    ]
