"""Beds mostly conform, so the neighbours of a doubtful bed boundary say how it lies.

A trace moves towards its neighbours' orientation only as far as its own error allows, and hardly
at all where they disagree among themselves.
"""

import numpy as np

from dipwise.geometry.sinusoid import poles_of

_NEIGHBOURS = 6  # on each side
_REACH_ROWS = 400
_SAME_SET = np.radians(9.0)  # planes that differ by more are cross-beds, or another unit
_LEAST_SCATTER = np.radians(1.0)


def even_in_angle(gradient: np.ndarray) -> np.ndarray:
    """Return the covariance of gradients whose planes are uncertain by a radian every way."""
    outer = gradient[:, :, None] * gradient[:, None]
    return (1 + (gradient**2).sum(axis=1))[:, None, None] * (np.eye(2) + outer)


def conformed(
    coefficients: np.ndarray, covariance: np.ndarray, radius_m: np.ndarray, step_m: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return bedding's sinusoids and their covariance, each weighed against those around it."""
    gradient = coefficients[:, 1:] / radius_m[:, None]
    unit = even_in_angle(gradient) * radius_m[:, None, None] ** 2
    own = covariance[:, 1:, 1:]
    variance = np.trace(np.linalg.solve(unit, own), axis1=1, axis2=2) / 2
    poles = poles_of(coefficients, radius_m)

    other, nearness = neighbours(coefficients[:, 0], _NEIGHBOURS, _REACH_ROWS * step_m)
    like = nearness / (variance[other] + _LEAST_SCATTER**2)
    like *= np.exp(-((squared_turns(poles[other], poles) / _SAME_SET**2) ** 2))
    weight = like + 1e-9
    for _ in range(2):  # those that stray from the others' mean count less
        mean = (weight[..., None] * poles[other]).sum(axis=1)
        mean /= np.linalg.norm(mean, axis=1, keepdims=True)
        apart = squared_turns(poles[other], mean)
        weight = like / (1 + apart / (_SAME_SET / 3) ** 2) + 1e-9
    total = weight.sum(axis=1)
    scatter = (weight * (apart / 2 - variance[other])).sum(axis=1) / total
    doubt = np.maximum(scatter, _LEAST_SCATTER**2) + 1 / total

    suggested = mean[:, :2] / mean[:, 2:] * radius_m[:, None] - coefficients[:, 1:]
    precision = np.linalg.inv(own + doubt[:, None, None] * unit)
    surprise = np.einsum("ni,nij,nj->n", suggested, precision, suggested)
    # A bed that differs by far more than both errors is different, and is left as it is.
    belief = 1 / (1 + (surprise / 16) ** 2)
    gain = belief[:, None, None] * covariance[:, :, 1:] @ precision
    shift = (gain @ suggested[..., None])[..., 0]
    return coefficients + shift, covariance - gain @ covariance[:, 1:]


def squared_turns(others: np.ndarray, poles: np.ndarray) -> np.ndarray:
    """Return [plane, neighbour]: about the square of the angle between them."""
    return ((others - poles[:, None]) ** 2).sum(axis=2)


def neighbours(depth: np.ndarray, each_side: int, reach: float) -> tuple[np.ndarray, np.ndarray]:
    """Return [plane, neighbour]: the nearest planes in depth, and a weight for their distance."""
    order = np.argsort(depth)
    rank = np.argsort(order)[:, None] + np.delete(np.arange(-each_side, each_side + 1), each_side)
    other = order[rank.clip(0, len(order) - 1)]
    nearness = np.exp(-(((depth[other] - depth[:, None]) / reach) ** 2))
    return other, nearness * ((rank >= 0) & (rank < len(order)))
