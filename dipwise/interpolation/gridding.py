"""The two steps together, on arrays of two or three dimensions."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from dipwise.interpolation.blending import Blender
from dipwise.interpolation.eikonal import march
from dipwise.interpolation.volumes import PAIRS, Periodic
from dipwise.support.errors import OptionError

TOLERANCE, MAX_ITERATIONS = 0.01, 10_000


@dataclass(frozen=True)
class Gridded:
    values: np.ndarray
    times: np.ndarray
    nearest: np.ndarray
    iterations: int


def as_volume(array: np.ndarray) -> np.ndarray:
    return array[:, None] if array.ndim == 2 else array


def for_volume(by_axis: Sequence, middle: object) -> tuple:
    """Return a setting of each of two or three axes as one for each of a volume's."""
    return (by_axis[0], middle, by_axis[1]) if len(by_axis) == 2 else tuple(by_axis)


def packed(matrices: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """Return a caller's tensors, [..., axis, axis], as components on a volume."""
    size = len(shape)
    if matrices.shape not in ((size, size), (*shape, size, size)):
        raise OptionError(
            f"The tensors need the shape {(*shape, size, size)}, or {(size, size)} for all, not "
            f"{matrices.shape}."
        )
    is_symmetric = np.allclose(
        matrices, matrices.swapaxes(-1, -2), rtol=1e-4, atol=1e-7 * np.abs(matrices).max()
    )
    minors = (_determinant(matrices[..., :n, :n]) for n in range(1, size + 1))
    if not (is_symmetric and all((minor > 0).all() for minor in minors)):
        raise OptionError(
            "Every tensor must be symmetric and positive definite: no eigenvalue may be 0 or less."
        )
    axes = for_volume(range(size), None)
    tensor = np.empty((len(PAIRS), *shape), np.float32)
    for component, (first, second) in enumerate(PAIRS):
        is_real = None not in (axes[first], axes[second])
        tensor[component] = (
            matrices[..., axes[first], axes[second]]
            if is_real
            else matrices[..., 0, 0] * (first == second)
        )
    return tensor[:, :, None] if size == 2 else tensor


def _determinant(matrices: np.ndarray) -> np.ndarray:
    if matrices.shape[-1] == 2:  # many times faster than the general routine
        return matrices[..., 0, 0] * matrices[..., 1, 1] - matrices[..., 0, 1] ** 2
    return matrices[..., 0, 0] if matrices.shape[-1] == 1 else np.linalg.det(matrices)


def grid(
    tensor: np.ndarray,
    samples: np.ndarray,
    periodic: Periodic,
    tolerance: float = TOLERANCE,
    max_iterations: int = MAX_ITERATIONS,
) -> Gridded:
    """Return a volume from one that holds the known samples, and NaN elsewhere."""
    known = np.isfinite(samples)
    times, source = march(tensor, known, periodic)
    nearest = samples.ravel()[source]
    # Times climb so fast beside a known sample that it would stand as a spike on the blend.
    modes = ["wrap" if wraps else "nearest" for wraps in periodic]
    beside = ndimage.maximum_filter(times, 3, mode=modes).ravel()[source]
    lowered = np.maximum(times - beside, 0)
    values, iterations = Blender(tensor, lowered, known, periodic).blend(
        nearest, tolerance, max_iterations
    )
    return Gridded(values, times, nearest, iterations)
