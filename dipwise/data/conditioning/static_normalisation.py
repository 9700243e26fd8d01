"""Putting samples on a common scale, in one pass through memory."""

import math
from dataclasses import dataclass, replace

import numpy as np

from dipwise.support.compiling import compiled

_MOST_DEVIATIONS = 50.0
_ROOT_HALF_BITS = 0x3F3504F3


@dataclass(frozen=True)
class StaticNormalisation:
    floor: float = 0.0  # if above zero, the logarithm is taken, of no less than this
    level: float = 0.0
    scale: float = 1.0
    limit: float = math.inf

    def standardising(self, sample: np.ndarray) -> "StaticNormalisation":
        """Return tones that give a sample, as these have left it, no mean and unit deviation."""
        # Spikes must not set the scale, yet on a clean background the rare pixels are the signal.
        trimmed = sample.clip(*np.percentile(sample, [0.5, 99.5])).astype(np.float64)
        if np.ptp(trimmed) == 0:
            trimmed = sample.astype(np.float64)
        scale = trimmed.std() if np.ptp(trimmed) else math.inf
        return replace(self, level=trimmed.mean(), scale=scale, limit=_MOST_DEVIATIONS)

    def apply(
        self, rows: np.ndarray, is_void: np.ndarray, is_bad: np.ndarray, windows: np.ndarray
    ) -> np.ndarray:
        """Return new rows; NaN in the void ones, and in the bad columns of each row's window."""
        result = np.empty(rows.shape, np.float32)
        terms = np.array([self.floor, self.level, 1 / self.scale, self.limit], np.float32)
        rows = np.require(rows, np.float32, ["C", "W", "A"])  # one type, so one compilation
        _apply(rows, is_void, is_bad, windows, terms, result)
        return result


@compiled(error_model="numpy", fastmath={"contract"})
def _apply(
    rows: np.ndarray,
    is_void: np.ndarray,
    is_bad: np.ndarray,
    windows: np.ndarray,
    terms: np.ndarray,
    result: np.ndarray,
) -> None:
    floor, level, gain, limit = terms[0], terms[1], terms[2], terms[3]
    for row in range(len(rows)):
        old, new, bad, is_kept = rows[row], result[row], is_bad[windows[row]], not is_void[row]
        for column in range(len(old)):
            value = old[column]
            is_valid = is_kept & (abs(value) < np.float32(np.inf)) & (not bad[column])
            if floor > 0:
                value = logarithm(value if value > floor else floor)
            value = (value - level) * gain
            value = limit if value > limit else -limit if value < -limit else value
            new[column] = value if is_valid else np.float32(np.nan)


@compiled(error_model="numpy", fastmath={"contract"})
def logarithm(value: np.float32) -> np.float32:
    """To single precision. Unlike the C library's, it lets the loop around it be vectorised."""
    # value = 2^power x, with x between the roots of 1/2 and 2; log x = 2 artanh((x - 1) / (x + 1)).
    bits = np.float32(value).view(np.int32)
    power = np.int32(bits - _ROOT_HALF_BITS) >> 23
    x, one = np.int32(bits - (power << 23)).view(np.float32), np.float32(1)
    ratio = (x - one) / (x + one)
    square = ratio * ratio
    series = np.float32(2 / 3) + square * (np.float32(2 / 5) + square * np.float32(2 / 7))
    return np.float32(power) * np.float32(math.log(2)) + ratio * (one + one + square * series)
