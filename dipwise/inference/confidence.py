"""How sure the learned detector is of a trace."""

import numpy as np

from dipwise.classic.ridges import Ridges, support


def confidence(ridges: Ridges, curves: np.ndarray, members: np.ndarray) -> np.ndarray:
    share = support(ridges, curves, members)
    return share**2 / (share**2 + (0.55 * (1 - share)) ** 2)
