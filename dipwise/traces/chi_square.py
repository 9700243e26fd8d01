"""The chi-square test of whether a trace is that of a plane, after Burns (1987).

Burns divides each squared residual by the fitted depth, which ties the verdict to the depth datum.
Here the divisor is a variance that is stated beforehand and owes nothing to the residuals.
"""

import math

import numpy as np

SIGNIFICANCE = 0.05
_WAVINESS_DEG = 15.0


def chi_square(
    design: np.ndarray,
    depth: np.ndarray,
    sampling: np.ndarray,
    roughness: np.ndarray,
    waviness: float,
) -> np.ndarray:
    """Return the sum of squares that is left once the stated covariance is whitened away.

    The arrays are [trace, sector]. `sampling` and `roughness` are variances: the first is
    independent, and the second has the correlation `waviness` between points 15 degrees apart.
    """
    sectors = sampling.shape[1]
    apart = np.abs(np.subtract.outer(np.arange(sectors), np.arange(sectors)))
    correlation = waviness ** (np.minimum(apart, sectors - apart) * (360 / _WAVINESS_DEG) / sectors)
    rough = np.sqrt(roughness)
    covariance = rough[:, None] * rough[..., None] * correlation
    covariance += sampling[..., None] * np.eye(sectors)
    white = np.linalg.solve(np.linalg.cholesky(covariance), np.dstack([design, depth]))
    return np.linalg.qr(white).R[:, 3, 3] ** 2


def chi_square_tail(value: np.ndarray, freedom: np.ndarray) -> np.ndarray:
    """Return the chance of a larger value, by the finite series for whole degrees of freedom.

    Importing scipy for it would add a tenth to the time of a short log.
    """
    half, is_odd = value / 2, freedom % 2 == 1
    tail = np.where(is_odd, [math.erfc(root) for root in np.sqrt(half)], 0.0)
    term = np.exp(-half) * np.where(is_odd, 2 * np.sqrt(half / np.pi), 1.0)
    for count in range(1, int(np.nan_to_num(freedom).max(initial=0)) // 2 + 1):
        tail += term * (count <= freedom // 2)
        term *= half / (count + is_odd / 2)
    return np.where(np.isnan(value), np.nan, tail)
