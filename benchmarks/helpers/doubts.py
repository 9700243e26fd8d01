"""Fit how far a trace's dip may be off, beyond what its residuals show. calibrate.py calls this.

Along each principal axis of a fit, the variance of the error is taken to be
`factor x the fit's own variance + straying`, and the logarithms of both are linear in the measures.
"""

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from dipwise import SimulatedWell
from dipwise.data.conditioning.condition import Rows
from dipwise.traces import to_picks
from dipwise.traces.conformity import even_in_angle
from dipwise.traces.trace import Trace

COLUMNS = ["variance 1", "variance 2", "error 1", "error 2"]
_FREEDOM = 5  # of the Student distribution: errors have heavy tails
_RIDGE = 3e-4
# More than 95%, since picks include near misses that calibration counts as false.
_COVERED = 0.965


def errors_of(
    traces: list[Trace], planes: pd.DataFrame, well: SimulatedWell, image: Rows
) -> pd.DataFrame:
    """Return each fit's variances and errors along its principal axes, as angles."""
    radius = well.log.diameter_m / 2
    fits = to_picks.fit(traces, image, np.full(len(traces), 2 * radius))
    dip, azimuth = np.radians(
        planes[["apparent_dip_deg", "apparent_azimuth_deg"]].to_numpy(float).T
    )
    true = (np.tan(dip) * [np.cos(azimuth), np.sin(azimuth)]).T
    gradient = fits.coefficients[:, 1:] / radius
    to_angles = np.linalg.inv(np.linalg.cholesky(even_in_angle(gradient)))
    covariance = to_angles @ fits.covariance[:, 1:, 1:] @ to_angles.mT / radius**2
    variances, axes = np.linalg.eigh(covariance)
    errors = (axes.mT @ to_angles @ (gradient - true)[..., None])[..., 0]
    return pd.DataFrame(np.hstack([variances, errors]), columns=COLUMNS)


def fit(inputs: np.ndarray, examples: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """Return slopes, [measure, factor or straying], and intercepts. 1.96 errors then cover 95%."""
    own, errors = np.hsplit(examples[COLUMNS].to_numpy(), 2)
    design = np.column_stack([np.ones(len(inputs)), inputs])
    is_slope = np.arange(design.shape[1])[:, None] > 0

    def parts(weights: np.ndarray) -> np.ndarray:
        factor, straying = np.exp(design @ weights).T[..., None]
        return np.array([factor * own, straying * np.ones_like(own)])

    def loss(flat: np.ndarray) -> tuple[float, np.ndarray]:
        weights = flat.reshape(-1, 2)
        shares = parts(weights)
        variance = shares.sum(axis=0)
        misfit = errors**2 / variance / _FREEDOM
        value = np.log(variance) + (_FREEDOM + 1) * np.log1p(misfit)
        slope = (1 - (_FREEDOM + 1) * misfit / (1 + misfit)) / variance
        gradient = design.T @ (slope * shares).sum(axis=2).T / errors.size
        held = _RIDGE * weights * is_slope
        return value.mean() + (held * weights).sum(), (gradient + 2 * held).ravel()

    start = np.where(is_slope, 0.0, [-0.5, np.log(np.radians(0.5) ** 2)])
    weights = minimize(loss, start.ravel(), jac=True, method="L-BFGS-B").x.reshape(-1, 2)
    reach = np.quantile(np.abs(errors) / np.sqrt(parts(weights).sum(axis=0)), _COVERED)
    return weights[1:], weights[0] + 2 * np.log(reach / 1.96)
