"""The structure tensor of a guide, its coherence, and the tensor that guides."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from numba import get_num_threads, prange
from scipy import ndimage

from dipwise.interpolation.volumes import PAIRS, Periodic
from dipwise.support.compiling import compiled

# The least eigenvalue of a guiding tensor, as a share of its greatest: a tenth of the speed.
_ANISOTROPY = 0.01
_MOST_COHERENCE = 0.95


def structure_tensor(guide: np.ndarray, sigmas: Sequence[float], periodic: Periodic) -> np.ndarray:
    """Return the smoothed outer product of the gradient. NaN in the guide counts for nothing."""
    modes = ["wrap" if wraps else "nearest" for wraps in periodic]
    axes = [axis for axis in range(3) if guide.shape[axis] > 1]

    def smooth(
        values: np.ndarray, widths: Sequence[float], derivative: int | None = None
    ) -> np.ndarray:
        for axis in axes:
            values = ndimage.gaussian_filter1d(
                values, widths[axis], axis, int(axis == derivative), mode=modes[axis], truncate=3
            )
        return values

    valid = np.isfinite(guide)
    scale = np.abs(guide[valid]).max(initial=0) or 1.0
    values = np.where(valid, guide / scale, 0).astype(np.float32)
    with ThreadPoolExecutor(get_num_threads()) as pool:
        gradient = dict(
            zip(axes, pool.map(lambda axis: smooth(values, [0.8] * 3, axis), axes), strict=True)
        )
        if not valid.all():  # a gradient that touches a gap would show the gap's edge
            whole = ndimage.minimum_filter(
                valid, [5 if axis in axes else 1 for axis in range(3)], mode=modes
            )
            gradient = {axis: part * whole for axis, part in gradient.items()}
        tensor = np.zeros((len(PAIRS), *guide.shape), np.float32)

        def fill(component: int) -> None:
            first, second = PAIRS[component]
            if first in axes and second in axes:
                tensor[component] = smooth(gradient[first] * gradient[second], sigmas)

        list(pool.map(fill, range(len(PAIRS))))
    return tensor


def guiding_tensor(
    structure: np.ndarray, slow_at_faults: bool = True
) -> tuple[np.ndarray, np.ndarray]:
    """Return D and the coherence c = (e1 - e2) / (e1 + e2), from the eigenvalues of S.

    D has the eigenvectors of S, and is largest along the layers. Its speed follows 1 / (1 - c),
    so that faults slow it; its greatest eigenvalue is 1 wherever the guide is as coherent as usual.
    """
    tensor, coherence = np.empty_like(structure), np.empty(structure.shape[1:], np.float32)
    _invert(
        structure.reshape(len(PAIRS), -1),
        structure.shape[2] == 1,
        tensor.reshape(len(PAIRS), -1),
        coherence.ravel(),
    )
    if slow_at_faults:
        usual = min(_MOST_COHERENCE, float(np.median(coherence)))
        tensor *= ((1 - usual) / (1 - np.minimum(coherence, usual))) ** 2
    return tensor, coherence


def isotropic(shape: Sequence[int]) -> np.ndarray:
    return np.array([np.full(shape, first == second, np.float32) for first, second in PAIRS])


@compiled(parallel=True, error_model="numpy")
def _invert(
    structure: np.ndarray,
    is_section: bool,
    tensor: np.ndarray,
    coherence: np.ndarray,
) -> None:
    for n in prange(structure.shape[1]):
        total = float(structure[0, n]) + structure[3, n] + structure[5, n]
        a, b, c, d, e, f = 1.0, 0.0, 0.0, 1.0, 0.0, 1.0  # where the guide is flat
        if total > 1e-14:
            a, b, c = structure[0, n] / total, structure[1, n] / total, structure[2, n] / total
            d, e, f = structure[3, n] / total, structure[4, n] / total, structure[5, n] / total
        if is_section:
            half = np.hypot((a - f) / 2, c)
            first, second = (a + f) / 2 + half, max(0.0, (a + f) / 2 - half)
            d = third = second
        else:
            first, second, third = _eigenvalues(a, b, c, d, e, f)
        coherence[n] = (first - second) / (first + second)
        # Noise adds to every eigenvalue, so the least is taken off: all of it, in a clear guide.
        spread = first - third
        shift = spread * _ANISOTROPY / (1 - _ANISOTROPY) + third * (third / first) ** 2 - third
        least = third + shift
        a, d, f = a + shift, d + shift, f + shift
        cofactors = (
            d * f - e * e,
            c * e - b * f,
            b * e - c * d,
            a * f - c * c,
            b * c - a * e,
            a * d - b * b,
        )
        scale = least / (a * cofactors[0] + b * cofactors[1] + c * cofactors[2])
        for component in range(6):
            tensor[component, n] = scale * cofactors[component]


@compiled(inline="always")
def _eigenvalues(
    a: float, b: float, c: float, d: float, e: float, f: float
) -> tuple[float, float, float]:
    """Return those of a symmetric matrix, falling, by the trigonometric solution of the cubic."""
    mean = (a + d + f) / 3
    a, d, f = a - mean, d - mean, f - mean
    size = np.sqrt((a * a + d * d + f * f + 2 * (b * b + c * c + e * e)) / 6)
    if size < 1e-9:
        return mean, mean, mean
    determinant = a * (d * f - e * e) - b * (b * f - c * e) + c * (b * e - c * d)
    angle = np.arccos(min(1.0, max(-1.0, determinant / (2 * size**3)))) / 3
    first, third = mean + 2 * size * np.cos(angle), mean + 2 * size * np.cos(angle + 2 * np.pi / 3)
    return first, max(0.0, 3 * mean - first - third), max(0.0, third)
