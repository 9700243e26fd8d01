"""The yellowness of a colour image. Rust and many fillings differ from the rock in little else."""

import numpy as np

from dipwise.data.logs.log import ImageLog

# Red and green less blue, in hundreds of levels: one level is then the least contrast of a view.
_YELLOWNESS = np.array([0.007, 0.003, -0.01], np.float32)
_SAMPLES, _TONES = 100_000, 48
_MOST_EXPLAINED = 0.85


def yellowness(colour: np.ndarray) -> np.ndarray:
    # einsum keeps to this thread; a matrix product would wake a pool on every core.
    return np.einsum("...c,c->...", colour.astype(np.float32), _YELLOWNESS)


def has_tint(log: ImageLog) -> bool:
    """Whether a log's colours say more than its values. Grey, and a colour map, do not."""
    if log.colour is None:
        return False
    rows = slice(None, None, 1 + log.values.size // _SAMPLES)
    is_wall = np.isfinite(log.values[rows])
    tint = yellowness(log.colour[rows][is_wall])[np.argsort(log.values[rows][is_wall])]
    if len(tint) < _TONES or tint.std() < 0.005:
        return False
    unexplained = np.mean([part.var() for part in np.array_split(tint, _TONES)])
    return bool(unexplained > (1 - _MOST_EXPLAINED) * tint.var())
