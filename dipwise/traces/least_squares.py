"""The sinusoid that fits a trace, after Burns (1987), for many traces at once.

The model is depth = C + A cos(azimuth) + B sin(azimuth).
"""

from dataclasses import dataclass

import numpy as np

from dipwise.traces.chi_square import SIGNIFICANCE, chi_square, chi_square_tail
from dipwise.traces.traces import Traces

SECTORS = 24
MIN_SECTORS = 4  # three fix a sinusoid, and leave nothing to test
USUAL_WAVINESS = 0.8

_CAUCHY_WIDTH = 2.385  # 95% efficient on normal errors
_ROBUST_ROUNDS = 6
_MAX_CORRELATION = 0.6
# A short arc shows neither its own scatter nor the bend of an oval hole, so these stand in:
_PRIOR_SECTORS, _PRIOR_SCATTER = 2, 0.25  # as a share of the stated variance
_UNSEEN_WAVE = 0.25  # the second harmonic's variance, as a share of the roughness's


@dataclass(frozen=True)
class Noise:
    """How far the mean of a sector may lie from a true plane, as standard deviations.

    variance = depth_m^2 + (slope azimuth_deg)^2 + (roughness_m / cos(apparent dip))^2 + blur_m^2

    Roughness is normal to the plane. It and blur come in waves: `waviness` is their correlation
    between points 15 degrees apart. That is what lets a rough trace pass and a jump fail. The
    other fields are one number, or one for each trace.
    """

    depth_m: float | np.ndarray
    azimuth_deg: float | np.ndarray = 0.0
    roughness_m: float | np.ndarray = 0.0
    waviness: float = 0.0
    blur_m: float | np.ndarray = 0.0


@dataclass(frozen=True)
class Fits:
    """One entry for each trace."""

    coefficients: np.ndarray  # C, A and B in metres
    covariance: np.ndarray
    chi_square: np.ndarray
    degrees_of_freedom: np.ndarray

    @property
    def p_value(self) -> np.ndarray:
        return chi_square_tail(self.chi_square, self.degrees_of_freedom)

    @property
    def accepted(self) -> np.ndarray:
        return self.p_value >= SIGNIFICANCE


@dataclass(frozen=True)
class _Sectors:
    """Means over each [trace, sector]; `weight` is 0 where a sector has no points."""

    design: np.ndarray
    depth: np.ndarray  # below the datum
    weight: np.ndarray
    datum: np.ndarray


def usual_roughness(diameter_m: np.ndarray) -> np.ndarray:
    """Return how far natural surfaces stray from a plane: by their grain, and by waviness."""
    return np.hypot(0.0015, 0.03 * diameter_m)


def sector_of(azimuth_deg: np.ndarray, sectors: int) -> np.ndarray:
    return np.floor(azimuth_deg / 360 * sectors).astype(np.intp) % sectors


def can_fit(traces: Traces, sectors: int = SECTORS) -> np.ndarray:
    has_points = np.zeros((len(traces), sectors), bool)
    used = traces.weight > 0
    has_points[traces.owner[used], sector_of(traces.azimuth_deg[used], sectors)] = True
    return has_points.sum(axis=1) >= MIN_SECTORS


def fit_traces(
    traces: Traces, diameter_m: float | np.ndarray, noise: Noise, sectors: int = SECTORS
) -> Fits:
    """Fit and test traces for which `can_fit` holds.

    Neighbouring columns share their errors, so points are first averaged in sectors. Chi-square
    is taken at the generalised least-squares fit, where it has its textbook distribution. The
    coefficients come from a robust refit, so that a chip or a branch does not tilt the plane.
    """
    binned = _bin(traces, sectors)
    present = binned.weight > 0
    count = present.sum(axis=1)
    sampling, variance = _variances(binned, np.asarray(diameter_m) / 2, noise)

    roughness, waviness = (variance - sampling) * present, noise.waviness
    misfit = chi_square(binned.design, binned.depth, sampling, roughness, waviness)
    coefficients, _ = _solve(binned, present / variance)
    residual = _residual(binned, coefficients) / np.sqrt(variance)

    # Scatter is never taken to be less than sampling alone would cause.
    least_scale = np.sqrt((present * sampling / variance).sum(axis=1) / count)
    trust = binned.weight * (count / binned.weight.sum(axis=1))[:, None]
    for _ in range(_ROBUST_ROUNDS):
        scale = np.maximum(1.4826 * _median_of_present(np.abs(residual), present), least_scale)
        robust = 1 / (1 + (residual / (_CAUCHY_WIDTH * scale[:, None])) ** 2)
        coefficients, _ = _solve(binned, trust * robust / variance)
        residual = _residual(binned, coefficients) / np.sqrt(variance)

    # Huber's covariance of an M-estimate: the mean square of the influence over its mean slope.
    slope = np.maximum((present * robust * (2 * robust - 1)).sum(axis=1) / count, 0.3)
    scatter = ((robust * residual) ** 2).sum(axis=1) / (count - 3) / slope**2
    _, inverse = _solve(binned, trust / variance)
    scatter = ((count - 3) * scatter * _inflation(residual) + _PRIOR_SECTORS * _PRIOR_SCATTER) / (
        count - 3 + _PRIOR_SECTORS
    )
    covariance = inverse * np.maximum(scatter, least_scale**2)[:, None, None]
    leak = (
        inverse
        @ (binned.design * (trust / variance)[..., None]).swapaxes(1, 2)
        @ _second_harmonic(binned)
    )
    covariance += (
        leak
        @ leak.swapaxes(1, 2)
        * _UNSEEN_WAVE
        * (variance - sampling).mean(axis=1)[:, None, None]
    )
    coefficients[:, 0] += binned.datum
    return Fits(coefficients, covariance, misfit, count - 3)


def _second_harmonic(binned: _Sectors) -> np.ndarray:
    _, cos, sin = np.moveaxis(binned.design, 2, 0)
    return np.stack([cos**2 - sin**2, 2 * cos * sin], axis=-1)


def _bin(traces: Traces, sectors: int) -> _Sectors:
    azimuth, depth, weight, owner = traces.azimuth_deg, traces.depth_m, traces.weight, traces.owner
    datum = depth[traces.starts[:-1]]
    cell = owner * sectors + sector_of(azimuth, sectors)

    def total(values: np.ndarray) -> np.ndarray:
        return np.bincount(cell, values, len(traces) * sectors).reshape(-1, sectors)

    weights = total(weight)
    # Averaging the cosines and sines, rather than the azimuths, keeps the model exact.
    ones, cos, sin, below = (
        total(weight * values) / np.where(weights > 0, weights, 1)
        for values in (
            1,
            np.cos(np.radians(azimuth)),
            np.sin(np.radians(azimuth)),
            depth - datum[owner],
        )
    )
    return _Sectors(np.stack([ones, cos, sin], axis=-1), below, weights, datum)


def _variances(binned: _Sectors, radius: np.ndarray, noise: Noise) -> tuple[np.ndarray, np.ndarray]:
    """Return each sector's variance from sampling alone, and with roughness."""
    outline, _ = _solve(binned, binned.weight)  # only its steepness is used
    a, b = outline[:, 1:2], outline[:, 2:3]
    slope = b * binned.design[..., 1] - a * binned.design[..., 2]
    depth, azimuth, roughness, blur, radius = (
        np.reshape(value, (-1, 1))
        for value in (noise.depth_m, noise.azimuth_deg, noise.roughness_m, noise.blur_m, radius)
    )
    sampling = depth**2 + (slope * np.radians(azimuth)) ** 2
    return sampling, sampling + roughness**2 * (1 + (a**2 + b**2) / radius**2) + blur**2


def _solve(binned: _Sectors, weight: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the coefficients, and the inverse of the normal matrix."""
    weighted = (binned.design * weight[..., None]).swapaxes(1, 2)
    inverse = np.linalg.inv(weighted @ binned.design)
    return (inverse @ (weighted @ binned.depth[..., None]))[..., 0], inverse


def _residual(binned: _Sectors, coefficients: np.ndarray) -> np.ndarray:
    return binned.depth - (binned.design @ coefficients[..., None])[..., 0]


def _median_of_present(values: np.ndarray, present: np.ndarray) -> np.ndarray:
    ordered = np.sort(np.where(present, values, np.inf), axis=1)
    return ordered[np.arange(len(values)), present.sum(axis=1) // 2]


def _inflation(residual: np.ndarray) -> np.ndarray:
    """Return how much waves that span several sectors add to the coefficients' variance."""
    together = (residual * np.roll(residual, 1, axis=1)).sum(axis=1)
    correlation = (together / ((residual**2).sum(axis=1) + 1e-300)).clip(0, _MAX_CORRELATION)
    return (1 + correlation) / (1 - correlation)
