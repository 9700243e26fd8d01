"""Statistics of planes. A pole is an axis: it and its opposite are the same plane."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy import special
from scipy.spatial.transform import Rotation

from dipwise.geometry.planes import hole_axis, plane_of, pole

MAX_SETS = 6
_MIN_SET_PLANES = 4
_LOOSEST, _TIGHTEST = 6.0, 800.0  # Watson's concentration: from about 25 degrees of scatter to 2
_SADDLE = 0.6  # between two sets, the density falls below this share of the lower peak
_STARTS, _ROUNDS, _MOST_TO_FIT = 6, 60, 3000


@dataclass(frozen=True)
class Mean:
    pole: np.ndarray
    scatter_deg: float  # the RMS angle from the mean
    fisher_k: float
    confidence_deg: float  # the half angle of the mean's 95% cone


def mean_of(poles: np.ndarray, weights: np.ndarray) -> Mean:
    """The mean is the principal axis. Fisher's figures are of the poles turned to its side."""
    axis = np.linalg.eigh((poles * weights[:, None]).T @ poles)[1][:, -1]
    cosines, count = np.abs(poles @ axis).clip(max=1), len(poles)
    scatter = np.degrees(np.sqrt(np.average(np.arccos(cosines) ** 2, weights=weights)))
    length = np.average(cosines, weights=weights)
    if count < 2 or length > 1 - 1e-12:
        return Mean(axis, float(scatter), np.nan, np.nan)
    cone = 1 - (1 - length) / length * (20 ** (1 / (count - 1)) - 1)
    return Mean(
        axis,
        float(scatter),
        (count - 1) / (count * (1 - length)),
        float(np.degrees(np.arccos(max(0, cone)))),
    )


def equal_area(poles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return east and north on a lower-hemisphere Schmidt net of radius 1."""
    north, east, down = np.moveaxis(np.where(poles[..., 2:] < 0, -poles, poles), -1, 0)
    return east / np.sqrt(1 + down), north / np.sqrt(1 + down)


def from_equal_area(east: np.ndarray, north: np.ndarray) -> np.ndarray:
    down = 1 - east**2 - north**2
    return np.stack(
        [north * np.sqrt((1 + down).clip(0)), east * np.sqrt((1 + down).clip(0)), down], axis=-1
    )


def _watson(cosines: np.ndarray, concentration: np.ndarray | float) -> np.ndarray:
    """Return Watson's density, as a multiple of the uniform one."""
    root = np.sqrt(concentration)
    return np.exp(concentration * (cosines**2 - 1)) * root / special.dawsn(root)


def density(poles: np.ndarray, weights: np.ndarray, at: np.ndarray) -> np.ndarray:
    """Return the density of poles, as a multiple of uniform. It sharpens with their number."""
    concentration = float(np.clip(4 * np.sqrt(len(poles)), 15, 120))
    parts = np.array_split(at.reshape(-1, 3), 1 + at.size * len(poles) // 10**7)
    return (
        np.concatenate(
            [_watson(part @ poles.T, concentration) @ weights for part in parts]
        ).reshape(at.shape[:-1])
        / weights.sum()
    )


def cluster(poles: np.ndarray, weights: np.ndarray, count: int | None = None) -> np.ndarray:
    """Return each pole's set, from 1 for the largest; 0 for the scattered background.

    A mixture of Watson distributions and a uniform one is fitted. Unless `count` is given, the
    Bayesian information criterion chooses their number, and those that share a peak are one set.
    """
    rng = np.random.default_rng(0)
    some = rng.permutation(len(poles))[:_MOST_TO_FIT]
    most = min(MAX_SETS, len(poles) // _MIN_SET_PLANES)
    best, best_score = None, 0.0 if count is None else -np.inf
    for sets in range(1, most + 1) if count is None else [min(count, len(poles))]:
        for _ in range(_STARTS if sets else 0):
            fit, likelihood = _mixture(poles[some], weights[some] / weights[some].mean(), sets, rng)
            if (score := likelihood - 2 * sets * np.log(len(some))) > best_score:
                best, best_score = fit, score
    if best is None:
        return np.zeros(len(poles), int)
    member = _shares(poles, *best).argmax(axis=1)
    if count is None:
        member = np.append(0, 1 + _peaks_of(best[0], poles[some], weights[some]))[member]
    sizes = np.bincount(member, minlength=len(best[1]) + 1)[1:]
    rank = np.argsort(np.argsort(-sizes, kind="stable")) + 1
    return np.append(0, np.where(sizes >= (_MIN_SET_PLANES if count is None else 1), rank, 0))[
        member
    ]


def _peaks_of(axes: np.ndarray, poles: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Return which peak of the density each axis lies on.

    An oval or a lumpy set fits two round distributions better than one, with no saddle between.
    """
    peak, share = np.arange(len(axes)), np.linspace(0, 1, 21)[:, None]
    for first, second in combinations(range(len(axes)), 2):
        side = np.copysign(1, axes[first] @ axes[second])
        path = (1 - share) * axes[first] + share * side * axes[second]
        along = density(poles, weights, path / np.linalg.norm(path, axis=1, keepdims=True))
        if along.min() > _SADDLE * min(along[0], along[-1]):
            peak[peak == peak[second]] = peak[first]
    return peak


Mixture = tuple[
    np.ndarray, np.ndarray, np.ndarray
]  # axes, concentrations, and shares with the background's first


def _shares(
    poles: np.ndarray, axes: np.ndarray, concentrations: np.ndarray, shares: np.ndarray
) -> np.ndarray:
    return np.column_stack([np.ones(len(poles)), _watson(poles @ axes.T, concentrations)]) * shares


def _mixture(
    poles: np.ndarray, weights: np.ndarray, sets: int, rng: np.random.Generator
) -> tuple[Mixture, float]:
    axes = poles[[rng.integers(len(poles))]]
    while len(axes) < sets:  # as k-means++ does, each start lies far from the others
        odds = (1 - ((poles @ axes.T) ** 2).max(axis=1)).clip(1e-9)
        axes = np.vstack([axes, poles[rng.choice(len(poles), p=odds / odds.sum())]])
    concentrations, shares = np.full(sets, 20.0), np.full(sets + 1, 1 / (sets + 1))
    products = (poles[:, :, None] * poles[:, None]).reshape(-1, 9)
    for _ in range(_ROUNDS):
        parts = _shares(poles, axes, concentrations, shares)
        member = parts / parts.sum(axis=1, keepdims=True) * weights[:, None]
        sizes = member.sum(axis=0) + 1e-9
        values, vectors = np.linalg.eigh((member[:, 1:].T @ products).reshape(-1, 3, 3))
        # A plane's worth of ordinary scatter keeps a few close poles from making a set.
        spread = (sizes[1:] - values[:, -1] + 1 / 30) / (sizes[1:] + 1)
        axes, shares = vectors[:, :, -1], sizes / sizes.sum()
        concentrations = (1 / spread + 0.5).clip(_LOOSEST, _TIGHTEST)
    return (axes, concentrations, shares), float(
        weights @ np.log(_shares(poles, axes, concentrations, shares).sum(axis=1))
    )


def without_dip(
    dip_deg: np.ndarray, azimuth_deg: np.ndarray, structural: tuple[float, float]
) -> tuple[np.ndarray, np.ndarray]:
    """Return planes as they lay before the structural dip: turned back about its strike."""
    turn = Rotation.from_rotvec(np.radians(structural[0]) * hole_axis(90.0, structural[1] + 90))
    return plane_of(pole(dip_deg, azimuth_deg) @ turn.as_matrix().T)
