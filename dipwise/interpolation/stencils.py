"""A stencil fitted to each tensor, by Selling's decomposition.

D is the sum of six terms, weight times offset times its transpose, with whole offsets and no
negative weight. Under oblique layers the offsets lie along them, as no fixed neighbours do.
"""

from typing import NamedTuple

import numpy as np

from dipwise.support.compiling import compiled

TERMS = 6
_LONGEST = 127  # only speeds that differ by hundreds to one need more
_NEGLIGIBLE = 1e-7  # of a tensor's trace
# Each pair of a superbase's four vectors, and then the other pair.
_PAIRS = np.array(
    [[0, 1, 2, 3], [0, 2, 1, 3], [0, 3, 1, 2], [1, 2, 0, 3], [1, 3, 0, 2], [2, 3, 0, 1]]
)

Triple = tuple[int, int, int]


class Grid(NamedTuple):
    shape: Triple
    wraps: tuple[bool, bool, bool]


class Stencils(NamedTuple):
    offsets: np.ndarray  # [sample, term, axis]; each reaches both ways
    weights: np.ndarray  # [sample, term]
    users: np.ndarray  # sample * TERMS + term, sorted by the sample that the term reaches
    first_user: np.ndarray  # [sample + 1]


def stencils_of(tensor: np.ndarray, known: np.ndarray, grid: Grid) -> Stencils:
    """Return the stencils of the unknown samples. `tensor` is [component, sample]."""
    offsets = np.zeros((len(known), TERMS, 3), np.int8)
    weights = np.zeros((len(known), TERMS), np.float32)
    _decompose(tensor, known, offsets, weights)
    places, users = np.zeros(len(known) + 1, np.int64), np.empty(0, np.int32)
    _list_users(offsets, weights, grid, places, users)
    np.cumsum(places, out=places)
    users = np.empty(places[-1], np.int32)
    _list_users(offsets, weights, grid, places, users)
    return Stencils(offsets, weights, users, places)


@compiled(inline="always")
def indices_of(sample: int, grid: Grid) -> tuple:
    # Unsigned numbers of 32 bits divide several times faster.
    line, k = divmod(np.uint32(sample), np.uint32(grid.shape[2]))
    i, j = divmod(line, np.uint32(grid.shape[1]))
    return np.int64(i), np.int64(j), np.int64(k)


@compiled(inline="always")
def _inside(index: int, size: int, wraps: bool) -> int:
    return index if 0 <= index < size else index % size if wraps else -1


@compiled(inline="always")
def sample_at(i: int, j: int, k: int, grid: Grid) -> int:
    """Return the flat index of a place, or -1 beyond the edge."""
    shape, wraps = grid
    i, j = _inside(i, shape[0], wraps[0]), _inside(j, shape[1], wraps[1])
    k = _inside(k, shape[2], wraps[2])
    return (i * shape[1] + j) * shape[2] + k if (i | j | k) >= 0 else -1


@compiled(inline="always")
def reached(at: Triple, offset: Triple, side: int, grid: Grid) -> int:
    i, j, k = offset
    return sample_at(at[0] + side * i, at[1] + side * j, at[2] + side * k, grid)


@compiled()
def _decompose(
    tensor: np.ndarray, known: np.ndarray, offsets: np.ndarray, weights: np.ndarray
) -> None:
    # Four vectors that sum to zero. Those of one sample nearly always suit the next.
    base = np.zeros((4, 3), np.int64)
    for axis in range(3):
        base[axis, axis], base[3, axis] = 1, -1
    for n in range(len(known)):
        if known[n]:
            continue
        a, b, c = np.float64(tensor[0, n]), np.float64(tensor[1, n]), np.float64(tensor[2, n])
        d, e, f = np.float64(tensor[3, n]), np.float64(tensor[4, n]), np.float64(tensor[5, n])
        least, term, tries = _NEGLIGIBLE * (a + d + f), 0, 0
        while term < TERMS:
            u, v, p, q = _PAIRS[term, 0], _PAIRS[term, 1], _PAIRS[term, 2], _PAIRS[term, 3]
            x, y, z = base[u, 0], base[u, 1], base[u, 2]
            weight = -(a * x + b * y + c * z) * base[v, 0] - (b * x + d * y + e * z) * base[v, 1]
            weight -= (c * x + e * y + f * z) * base[v, 2]
            if weight < -least and tries < 10 * _LONGEST:  # the pair is acute: Selling's step
                for axis in range(3):
                    base[p, axis] += base[u, axis]
                    base[q, axis] += base[u, axis]
                    base[u, axis] *= -1
                term, tries = 0, tries + 1
                continue
            for axis in range(3):
                s, t = (axis + 1) % 3, (axis + 2) % 3
                offset = base[p, s] * base[q, t] - base[p, t] * base[q, s]
                offsets[n, term, axis] = offset
                weight *= abs(offset) <= _LONGEST
            weights[n, term] = weight if weight > least else 0
            term += 1


@compiled()
def _list_users(
    offsets: np.ndarray, weights: np.ndarray, grid: Grid, places: np.ndarray, users: np.ndarray
) -> None:
    """Without room for users, count each sample's. With it, fill each list from its end."""
    for n in range(len(weights)):
        at = indices_of(n, grid)
        for term in range(TERMS):
            offset = offsets[n, term, 0], offsets[n, term, 1], offsets[n, term, 2]
            for side in range(-1, 2 if weights[n, term] else -1, 2):
                other = reached(at, offset, side, grid)
                if other >= 0 and len(users):
                    places[other] -= 1
                    users[places[other]] = n * TERMS + term
                elif other >= 0:
                    places[other] += 1
