"""Solving q - div(t^2 D grad q) / 2 = p on a 2 x 2 stencil, by conjugate gradients."""

import numpy as np
from numba import prange
from scipy import ndimage

from dipwise.interpolation.volumes import PAIRS, Periodic
from dipwise.support.compiling import compiled
from dipwise.support.errors import DipwiseError

_BLOCKS = 8  # fixed, so that the result does not depend on the number of threads


class Blender:
    """The equation for one map of times, to be solved for any nearest-neighbour field."""

    def __init__(
        self, tensor: np.ndarray, times: np.ndarray, known: np.ndarray, periodic: Periodic
    ) -> None:
        # An axis with one sample wraps onto itself, which makes a volume's stencil a section's.
        self._wraps = [
            wraps or size == 1 for wraps, size in zip(periodic, known.shape, strict=True)
        ]
        self._free = (~known).astype(np.float32)
        size = self._over_cells(
            np.square(times, dtype=np.float32) / 32
        )  # and a quarter for each gradient
        for axis, wraps in enumerate(self._wraps):
            if not wraps:
                np.moveaxis(size, axis, 0)[-1] = 0
        self._weights = np.array([self._over_cells(part) * size for part in tensor])
        self._inverse = self._free / self._diagonal()

    def _over_cells(self, values: np.ndarray) -> np.ndarray:
        """Return the mean over the cell that each sample is the first corner of."""
        for axis in np.flatnonzero(np.array(values.shape) > 1):
            values = (values + np.roll(values, -1, axis)) / 2
        return values

    def _diagonal(self) -> np.ndarray:
        is_section = self._free.shape[1] == 1
        diagonal = np.ones(self._free.shape, np.float32)
        for corner in np.ndindex(2, 2 - is_section, 2):
            sign = 2 * np.array(corner) - 1
            sign[1] *= not is_section
            cell = sum(
                self._weights[n] * np.float32(sign[a] * sign[b] * (1 + (a != b)))
                for n, (a, b) in enumerate(PAIRS)
                if sign[a] * sign[b]
            )
            diagonal += np.roll(cell, corner, (0, 1, 2)) * (4 if is_section else 1)
        return diagonal

    def blend(
        self, nearest: np.ndarray, tolerance: float, max_iterations: int
    ) -> tuple[np.ndarray, int]:
        """Return q, which equals p at the known samples, and the number of iterations."""
        low, high = float(nearest.min()), float(nearest.max())
        if low == high or not self._free.any():
            return nearest, 0
        mean = float(nearest.mean())
        start = smooth = ((nearest - mean) / (high - low)).astype(np.float32)
        # The stencil is blind to a chequerboard, so none may be left in p.
        for axis in np.flatnonzero(np.array(nearest.shape) > 1):
            smooth = ndimage.correlate1d(
                smooth, [0.25, 0.5, 0.25], axis, mode="wrap" if self._wraps[axis] else "nearest"
            )
        right = np.where(self._free, smooth, start)
        blended = right.copy()
        iterations, left = _solve(
            self._weights, self._free, self._inverse, right, blended, tolerance, max_iterations
        )
        if not left <= tolerance:
            raise DipwiseError(
                f"Blending did not converge: after {iterations} iterations its residual is "
                f"{left:.2g}, "
                f"and {tolerance:g} is wanted. Raise --max-iterations or --tolerance, or add "
                "samples."
            )
        # The stencil can overshoot a little, which the equation itself never does.
        return np.where(
            self._free,
            (mean + (high - low) * blended.astype(nearest.dtype)).clip(low, high),
            nearest,
        ), iterations


@compiled()
def _solve(
    weights: np.ndarray,
    free: np.ndarray,
    inverse: np.ndarray,
    right: np.ndarray,
    x: np.ndarray,
    tolerance: float,
    most: int,
) -> tuple[int, float]:
    """Improve x in place. Return the iterations, and the RMS of the residual."""
    product, direction = np.empty_like(x), np.zeros_like(x)
    _apply(weights, x, product)
    residual = (right - product) * free
    flat = (
        x.ravel(),
        direction.ravel(),
        product.ravel(),
        residual.ravel(),
        free.ravel(),
        inverse.ravel(),
    )
    size, squares = _advance(0.0, *flat)
    wanted, ratio = tolerance**2 * free.sum(), 0.0
    iteration = 0
    while squares > wanted and iteration < most:
        _redirect(ratio, flat[1], flat[3], flat[5], flat[2])
        curvature = _diffuse(weights, direction, product)
        before, (size, squares) = size, _advance(size / curvature, *flat)
        ratio, iteration = size / before, iteration + 1
    return iteration, np.sqrt(squares / free.sum())


@compiled(inline="always")
def _apply(weights: np.ndarray, x: np.ndarray, product: np.ndarray) -> None:
    product[:] = x
    _diffuse(weights, x, product)


@compiled(parallel=True, fastmath=True)
def _advance(
    step: float,
    x: np.ndarray,
    direction: np.ndarray,
    product: np.ndarray,
    residual: np.ndarray,
    free: np.ndarray,
    inverse: np.ndarray,
) -> tuple[float, float]:
    sums, along = np.zeros((_BLOCKS, 2)), np.float32(step)
    for block in prange(_BLOCKS):
        part = slice(block * len(x) // _BLOCKS, (block + 1) * len(x) // _BLOCKS)
        xs, ds, ps, rs, fs, ms = (
            x[part],
            direction[part],
            product[part],
            residual[part],
            free[part],
            inverse[part],
        )
        size = squares = np.float32(0)
        for n in range(len(xs)):
            xs[n] += along * ds[n]
            left = rs[n] - along * ps[n] * fs[n]
            rs[n] = left
            size += left * left * ms[n]
            squares += left * left
        sums[block, 0], sums[block, 1] = size, squares
    size_sum = squares_sum = 0.0
    for block in range(_BLOCKS):
        size_sum, squares_sum = size_sum + sums[block, 0], squares_sum + sums[block, 1]
    return size_sum, squares_sum


@compiled(parallel=True, fastmath=True)
def _redirect(
    ratio: float, direction: np.ndarray, residual: np.ndarray, inverse: np.ndarray, copy: np.ndarray
) -> None:
    kept = np.float32(ratio)
    for n in prange(len(direction)):
        copy[n] = direction[n] = inverse[n] * residual[n] + kept * direction[n]


@compiled(parallel=True)
def _diffuse(weights: np.ndarray, x: np.ndarray, product: np.ndarray) -> float:
    """Add -div(W grad x) to `product`, which holds x. Return x . product."""
    planes = x.shape[0]
    blocks = max(1, min(_BLOCKS, planes // 2))
    energy = np.zeros(blocks)
    for block in prange(blocks):
        energy[block] = _diffuse_planes(
            weights, x, product, block * planes // blocks, (block + 1) * planes // blocks - 1
        )
    # A block's last plane of cells writes to the next block's samples, so these come after.
    total = 0.0
    for block in range(blocks):
        last = (block + 1) * planes // blocks - 1
        total += energy[block] + _diffuse_planes(weights, x, product, last, last + 1)
    return total


@compiled(fastmath=True)
def _diffuse_planes(
    weights: np.ndarray, x: np.ndarray, product: np.ndarray, first: int, stop: int
) -> float:
    planes, lines, length = x.shape
    # Sums and differences of a cell's four rows, and fluxes; each with room for the wrap.
    total, by_0, by_1 = (
        np.empty(length + 1, np.float32),
        np.empty(length + 1, np.float32),
        np.empty(length + 1, np.float32),
    )
    flux_0, flux_1, flux_2 = (
        np.empty(length + 1, np.float32),
        np.empty(length + 1, np.float32),
        np.empty(length + 1, np.float32),
    )
    energy = 0.0
    for i in range(first, stop):
        for j in range(lines):
            i1, j1 = (i + 1) % planes, (j + 1) % lines
            a, b, c, d = x[i, j], x[i, j1], x[i1, j], x[i1, j1]
            own = np.float32(0)
            for k in range(length):
                total[k], by_0[k], by_1[k] = (
                    a[k] + b[k] + c[k] + d[k],
                    c[k] + d[k] - a[k] - b[k],
                    b[k] + d[k] - a[k] - c[k],
                )
                own += a[k] * a[k]
            total[length], by_0[length], by_1[length] = total[0], by_0[0], by_1[0]
            w0, w1, w2, w3, w4, w5 = (
                weights[0, i, j],
                weights[1, i, j],
                weights[2, i, j],
                weights[3, i, j],
                weights[4, i, j],
                weights[5, i, j],
            )
            for k in range(length):
                g0, g1, g2 = by_0[k + 1] + by_0[k], by_1[k + 1] + by_1[k], total[k + 1] - total[k]
                f0, f1, f2 = (
                    w0[k] * g0 + w1[k] * g1 + w2[k] * g2,
                    w1[k] * g0 + w3[k] * g1 + w4[k] * g2,
                    w2[k] * g0 + w4[k] * g1 + w5[k] * g2,
                )
                flux_0[k + 1], flux_1[k + 1], flux_2[k + 1] = f0, f1, f2
                own += f0 * g0 + f1 * g1 + f2 * g2
            flux_0[0], flux_1[0], flux_2[0] = flux_0[length], flux_1[length], flux_2[length]
            for k in range(length):
                by_0[k], by_1[k], total[k] = (
                    flux_0[k] + flux_0[k + 1],
                    flux_1[k] + flux_1[k + 1],
                    flux_2[k] - flux_2[k + 1],
                )
            for side_0 in range(2):
                for side_1 in range(2):
                    row = product[i1 if side_0 else i, j1 if side_1 else j]
                    sign_0, sign_1 = np.float32(2 * side_0 - 1), np.float32(2 * side_1 - 1)
                    for k in range(length):
                        row[k] += total[k] + sign_0 * by_0[k] + sign_1 * by_1[k]
            energy += float(own)
    return energy
