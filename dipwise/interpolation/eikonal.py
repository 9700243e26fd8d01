"""Times from the known samples under grad t . D grad t = 1, and which of them is nearest.

With D as a sum of terms (see `stencils`), the equation is: the sum of weight times the square of
the time's rise along each offset is 1. A time then rests on earlier ones alone, so fast marching
settles each sample once. Each also inherits the foot of its ray, which unlike an index can follow
a gentle dip along a well.
"""

from typing import NamedTuple

import numpy as np

from dipwise.interpolation.stencils import (
    TERMS,
    Grid,
    Stencils,
    indices_of,
    reached,
    sample_at,
    stencils_of,
)
from dipwise.interpolation.volumes import Periodic
from dipwise.support.compiling import compiled
from dipwise.support.heap import empty_heap, lower, take_least

_SAME_SOURCE = 3.0  # feet that are further apart, in samples, lie on different wells
_STRAIGHT = 3  # rays are straight this close to a known sample, which a stencil could step over
_LATER = 1 + 3e-7  # so that a time is later than its source's, even in single precision
_STARTED, _STENCIL = -1, -2

Vector = tuple[float, float, float]
Matrix = tuple[float, float, float, float, float, float]


class _Front(NamedTuple):
    times: np.ndarray
    nearest: np.ndarray
    feet: np.ndarray
    heap: np.ndarray
    place: np.ndarray  # of each sample in the heap, or 0


def march(
    tensor: np.ndarray, known: np.ndarray, periodic: Periodic
) -> tuple[np.ndarray, np.ndarray]:
    """Return each sample's time, and the flat index of the known sample that is nearest in time."""
    tensor, is_known = tensor.reshape(6, -1), known.ravel()
    sizes, wraps = known.shape, [bool(wraps) for wraps in periodic]
    grid = Grid((sizes[0], sizes[1], sizes[2]), (wraps[0], wraps[1], wraps[2]))
    front = _Front(
        np.where(is_known, np.float32(0), np.float32(np.inf)),
        np.where(is_known, np.arange(known.size, dtype=np.int32), np.int32(-1)),
        np.empty((known.size, 3), np.float32),
        *empty_heap(known.size),
    )
    _start(tensor, grid, front)
    stencils = stencils_of(tensor, is_known, grid)
    origins = _march(tensor, stencils, grid, front)
    _inherit(np.argsort(front.times), origins, stencils, grid, front)
    return front.times.astype(float).reshape(sizes), front.nearest.reshape(sizes)


@compiled(inner=True, error_model="numpy")
def _metric(tensor: np.ndarray, n: int) -> Matrix:
    """Return the inverse of D, which measures the time of a step."""
    a, b, c = np.float64(tensor[0, n]), np.float64(tensor[1, n]), np.float64(tensor[2, n])
    d, e, f = np.float64(tensor[3, n]), np.float64(tensor[4, n]), np.float64(tensor[5, n])
    u, v, w = d * f - e * e, c * e - b * f, b * e - c * d
    s = 1 / (a * u + b * v + c * w)
    return s * u, s * v, s * w, s * (a * f - c * c), s * (b * c - a * e), s * (a * d - b * b)


@compiled(error_model="numpy")
def _start(tensor: np.ndarray, grid: Grid, front: _Front) -> None:
    """Time the samples around the known ones, and around the lines that join those."""
    times, nearest, feet, heap, place = front
    reach = [min(_STRAIGHT, size - 1) for size in grid.shape]
    for source in range(len(times)):
        if times[source]:
            continue
        i, j, k = indices_of(source, grid)
        feet[source, 0], feet[source, 1], feet[source, 2] = i, j, k
        is_edge, joined = False, 0
        for axis in range(3):
            for side in (-1, 1):
                di, dj, dk = side * (axis == 0), side * (axis == 1), side * (axis == 2)
                other = sample_at(i + di, j + dj, k + dk, grid)
                is_edge |= other >= 0 and times[other] > 0
                joined |= (other >= 0 and times[other] == 0) << (2 * axis + (side > 0))
        if not is_edge:
            continue
        m = _metric(tensor, source)
        for di in range(-reach[0], reach[0] + 1):
            for dj in range(-reach[1], reach[1] + 1):
                for dk in range(-reach[2], reach[2] + 1):
                    target = sample_at(i + di, j + dj, k + dk, grid)
                    if target < 0 or times[target] == 0:
                        continue
                    time, axis, along = _straight(m, (float(di), float(dj), float(dk)), joined)
                    if time < times[target]:
                        times[target] = time
                        lower(heap, place, target, times[target])
                        nearest[target] = source
                        feet[target, 0], feet[target, 1], feet[target, 2] = i, j, k
                        feet[target, axis] += along


@compiled(inner=True, error_model="numpy")
def _straight(m: Matrix, step: Vector, joined: int) -> tuple[float, int, float]:
    """Return the least time to a known sample, or to half the way from it to a known neighbour."""
    x, y, z = step
    pulls = (
        m[0] * x + m[1] * y + m[2] * z,
        m[1] * x + m[3] * y + m[4] * z,
        m[2] * x + m[4] * y + m[5] * z,
    )
    saved, best_axis, best_along = 0.0, 0, 0.0
    for axis, (pull, own) in enumerate(zip(pulls, (m[0], m[3], m[5]))):  # noqa: B905
        along = min(max(pull / own, -0.5), 0.5) * (joined >> (2 * axis + (pull > 0)) & 1)
        if along * (2 * pull - along * own) > saved:
            saved, best_axis, best_along = along * (2 * pull - along * own), axis, along
    return np.sqrt(pulls[0] * x + pulls[1] * y + pulls[2] * z - saved), best_axis, best_along


@compiled(error_model="numpy")
def _march(tensor: np.ndarray, stencils: Stencils, grid: Grid, front: _Front) -> np.ndarray:
    """Settle every time. Return [sample]: the neighbour that gave it, `_STENCIL` or `_STARTED`."""
    (offsets, weights, users, first_user), (times, _, _, heap, place) = stencils, front
    sums = np.zeros((len(times), 3))  # of weight, times 1, the earlier time and its square
    used = np.zeros(len(times), np.uint8)  # a bit for each term that is in the sums
    origins = np.full(len(times), _STARTED, np.int32)
    while heap[0].number:
        source = take_least(heap, place)
        time, at = np.float64(times[source]), indices_of(source, grid)
        for entry in range(first_user[source], first_user[source + 1]):
            target, term = users[entry] // TERMS, users[entry] % TERMS
            if times[target] <= time or used[target] >> term & 1:
                continue
            offset = offsets[target, term, 0], offsets[target, term, 1], offsets[target, term, 2]
            weight, earlier = np.float64(weights[target, term]), time
            beyond = reached(at, offset, 1, grid)
            if beyond == target:
                beyond = reached(at, offset, -1, grid)
            if beyond >= 0 and 0 < times[beyond] < time:  # a difference of second order
                weight, earlier = 2.25 * weight, time + (time - times[beyond]) / 3
            if earlier >= times[target]:
                continue
            used[target] |= 1 << term
            a = sums[target, 0] = sums[target, 0] + weight
            b = sums[target, 1] = sums[target, 1] + weight * earlier
            c = sums[target, 2] = sums[target, 2] + weight * earlier**2
            offer = max(_LATER * time, (b + np.sqrt(max(0.0, b * b - a * (c - 1)))) / a)
            if offer < times[target]:
                times[target] = offer
                lower(heap, place, target, times[target])
                origins[target] = _STENCIL
        # Plain steps reach the samples on an edge, whose stencils may lie wholly beyond it.
        for axis in range(3):
            for side in range(-1, 2, 2):
                target = reached(at, (axis == 0, axis == 1, axis == 2), side, grid)
                if target >= 0 and times[target] == np.inf:
                    offer = _LATER * time + np.sqrt(_metric(tensor, target)[(0, 3, 5)[axis]])
                    times[target] = offer
                    lower(heap, place, target, times[target])
                    origins[target] = source
    return origins


@compiled(error_model="numpy")
def _inherit(
    order: np.ndarray, origins: np.ndarray, stencils: Stencils, grid: Grid, front: _Front
) -> None:
    """Give each sample the mean foot of those that its time rests on, if they share a source."""
    (offsets, weights), (times, nearest, feet) = stencils[:2], front[:3]
    others, shares = np.empty(TERMS, np.int64), np.empty(TERMS)
    for target in order:
        if origins[target] == _STARTED:
            continue
        at = indices_of(target, grid)
        for term in range(TERMS):
            others[term], shares[term] = origins[target], origins[target] >= 0
            offset = offsets[target, term, 0], offsets[target, term, 1], offsets[target, term, 2]
            for side in range(-1, 2 if origins[target] == _STENCIL else -1, 2):
                other = reached(at, offset, side, grid)
                share = weights[target, term] * (times[target] - times[other])
                if other >= 0 and share > shares[term]:
                    others[term], shares[term] = other, share
        main, total, i, j, k = others[shares.argmax()], 0.0, 0.0, 0.0, 0.0
        for term in range(TERMS):
            other, share = others[term], shares[term]
            di, dj = feet[other, 0] - feet[main, 0], feet[other, 1] - feet[main, 1]
            dk = feet[other, 2] - feet[main, 2]
            if share > 0 and max(abs(di), abs(dj), abs(dk)) <= _SAME_SOURCE:
                total, i, j, k = total + share, i + share * di, j + share * dj, k + share * dk
        i, j, k = feet[main, 0] + i / total, feet[main, 1] + j / total, feet[main, 2] + k / total
        feet[target, 0], feet[target, 1], feet[target, 2] = i, j, k
        foot = sample_at(int(i + 0.5), int(j + 0.5), int(k + 0.5), grid)
        nearest[target] = foot if foot >= 0 and times[foot] == 0 else nearest[main]
