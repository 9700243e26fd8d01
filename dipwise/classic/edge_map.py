"""What a classical method is given, and what it gives back."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dipwise.classic import edges
from dipwise.classic.settings import ClassicalSettings
from dipwise.traces.ridges import Ridges


@dataclass(frozen=True)
class EdgeMap:
    """One polarity of one edge map, at one scale. Features are positive in `response`."""

    response: np.ndarray
    image: np.ndarray  # what it was made from, with the same sign
    sign: int  # -1 for dark lines, and for darker rock below
    noise: float
    marks_lines: bool  # the middles of lines, rather than steps
    max_slope: float
    settings: ClassicalSettings

    def peaks(self, threshold: float) -> Ridges:
        return edges.oriented_points(
            self.response, *edges.local_maxima(self.response, threshold), self.noise
        )


class Proposal(NamedTuple):
    ridges: Ridges
    links: np.ndarray  # [point, left or right]: its neighbour on the same line, or -1
    curves: np.ndarray
