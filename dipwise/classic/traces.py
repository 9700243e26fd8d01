"""What a detector hands on."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Trace:
    """Points that a detector takes to lie on one plane."""

    kind: str
    azimuth_deg: np.ndarray
    depth_m: np.ndarray
    weight: np.ndarray
    confidence: float
    columns: int  # how many points a complete trace would have
    step_m: float  # the row spacing of the image in which the points were found
