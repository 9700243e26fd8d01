"""Folded, faulted layers: a seismic-like guide, the rock property behind it, and wells."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy import ndimage


class Layered(NamedTuple):
    guide: np.ndarray
    truth: np.ndarray
    samples: np.ndarray  # a row for each: its indices, then its value


def layered(shape: tuple[int, ...], wells: int, seed: int = 0, noise: float = 0.1) -> Layered:
    rng = np.random.default_rng(seed)
    *across, down = np.meshgrid(*map(np.arange, shape), indexing="ij", sparse=True)
    age = down + sum(
        0.08
        * shape[-1]
        * np.sin(2 * np.pi * rng.uniform(0.8, 1.6) * x / x.size + rng.uniform(0, 6))
        for x in across
    )
    age = age + 0.07 * shape[-1] * (across[0] > 0.45 * shape[0] + 0.2 * (down - shape[-1] / 2))
    ages = np.arange(-shape[-1], 2 * shape[-1])
    pile = ndimage.gaussian_filter1d(rng.normal(size=len(ages)), 4.0)
    reflections = ndimage.gaussian_filter1d(rng.normal(size=len(ages)), 2.0, order=2)
    guide = np.interp(age, ages, reflections / reflections.std()) + noise * rng.normal(size=shape)
    truth = np.interp(age, ages, 2.4 + 0.15 * pile / pile.std())
    is_well = np.zeros(shape, bool)
    evenly = ((np.arange(wells) + 0.5) * shape[0] / wells).astype(int)
    is_well[(evenly, *(rng.integers(size, size=wells) for size in shape[1:-1]))] = True
    return Layered(
        guide.astype(np.float32), truth, np.column_stack([np.argwhere(is_well), truth[is_well]])
    )


def reference_tensors(stored: Mapping[str, np.ndarray]) -> np.ndarray:
    """Return Mines JTK's tensors as [trace, sample, axis, axis]. Its axis 1 is the sample axis."""
    matrices = [[stored["d22"], stored["d12"]], [stored["d12"], stored["d11"]]]
    return np.moveaxis(matrices, (0, 1), (2, 3))
