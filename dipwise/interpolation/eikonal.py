"""Times from the known samples under grad t . D grad t = 1, and which of them is nearest.

A sample's time is the least over the simplices of its neighbours. It also inherits from them the
foot of its ray, which unlike an index can follow a gentle dip along a well. The active list
is worked through in bands of time, so that few samples are solved twice; each band in parallel.
"""

import numpy as np
from numba import prange

from dipwise.interpolation.volumes import Periodic
from dipwise.support.compiling import compiled

_TOLERANCE = 5e-4  # the least share by which a time must fall to wake its neighbours
_SAME_SOURCE = 3.0  # feet that are further apart, in samples, lie on different wells
_BAND = 1.0  # in the time of one step at the usual best speed
_PARALLEL_FROM, _BATCH, _PARTS = 256, 65_536, 8

Grid = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]  # shape, steps, offsets and mates
Vector = tuple[float, float, float]


def _stencil(is_section: bool) -> tuple[np.ndarray, np.ndarray]:
    """Return the neighbours' offsets, and for each the pairs that it makes a simplex with.

    A section has eight triangles, whose pairs hold one neighbour twice; a volume has eight
    tetrahedra.
    """
    if is_section:
        ring = [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1)]
        mates = [[((n + side) % 8,) * 2 for side in (-1, 1)] for n in range(8)]
        return np.array([(i, 0, k) for i, k in ring]), np.array(mates)
    offsets = np.array([sign * axis for axis in np.eye(3, dtype=int) for sign in (1, -1)])
    # Going round a ring, each mate comes first once: so every edge and every face is tried.
    rings = [[2 * ((n // 2 + 1 + turn % 2) % 3) + turn // 2 for turn in range(4)] for n in range(6)]
    return offsets, np.array([list(zip(ring, ring[1:] + ring[:1], strict=True)) for ring in rings])


def march(
    tensor: np.ndarray, known: np.ndarray, periodic: Periodic
) -> tuple[np.ndarray, np.ndarray]:
    """Return each sample's time, and the flat index of the known sample that is nearest in time."""
    metric = _metric(tensor.reshape(6, -1))
    offsets, mates = _stencil(known.shape[1] == 1)
    # For each axis: the index that a step of -1, 0 or 1 leads to, or -1 beyond the edge.
    steps = np.full((3, max(known.shape) + 2), -1)
    for axis, (size, wraps) in enumerate(zip(known.shape, periodic, strict=True)):
        steps[axis, : size + 2] = [size - 1 if wraps else -1, *range(size), 0 if wraps else -1]
    times = np.where(known, 0.0, np.inf).ravel()
    nearest = np.where(known.ravel(), np.arange(known.size), -1)
    band = _BAND / np.sqrt(np.median(tensor.reshape(6, -1)[[0, 5], ::7].max(axis=0)))
    _march(metric, np.array(known.shape), steps, offsets, mates, band, times, nearest)
    return times.reshape(known.shape), nearest.reshape(known.shape)


@compiled(error_model="numpy")
def _metric(tensor: np.ndarray) -> np.ndarray:
    """Return [sample, component] of the inverse of D, which measures the time of a step."""
    metric = np.empty((tensor.shape[1], 6), np.float32)
    for n in range(len(metric)):
        a, b, c = float(tensor[0, n]), float(tensor[1, n]), float(tensor[2, n])
        d, e, f = float(tensor[3, n]), float(tensor[4, n]), float(tensor[5, n])
        cofactors = (
            d * f - e * e,
            c * e - b * f,
            b * e - c * d,
            a * f - c * c,
            b * c - a * e,
            a * d - b * b,
        )
        determinant = a * cofactors[0] + b * cofactors[1] + c * cofactors[2]
        for component in range(6):
            metric[n, component] = cofactors[component] / determinant
    return metric


@compiled()
def _march(
    metric: np.ndarray,
    shape: np.ndarray,
    steps: np.ndarray,
    offsets: np.ndarray,
    mates: np.ndarray,
    band: float,
    times: np.ndarray,
    nearest: np.ndarray,
) -> None:
    waiting = np.empty(len(times) + 1, np.int64)
    is_waiting = times == 0
    count = int(is_waiting.sum())
    waiting[:count] = np.flatnonzero(is_waiting)
    grid = shape, steps, offsets, mates
    batch = np.empty(_BATCH, np.int64)
    targets, offers = (
        np.empty((_BATCH, len(offsets), 3), np.int64),
        np.empty((_BATCH, len(offsets), 3)),
    )
    feet = np.empty((len(times), 3), np.float32)
    for sample in waiting[:count]:
        feet[sample] = (
            sample // (shape[1] * shape[2]),
            sample // shape[2] % shape[1],
            sample % shape[2],
        )
    while count:
        limit = np.inf
        for place in range(count):
            limit = min(limit, times[waiting[place]] + band)
        # The band's samples go to the end of the list, where those that they wake will join them.
        later = 0
        for place in range(count):
            if times[waiting[place]] > limit:
                waiting[later], waiting[place] = waiting[place], waiting[later]
                later += 1
        while count > later:
            taken = min(_BATCH, count - later)
            count -= taken
            for n in range(taken):
                batch[n] = waiting[count + n]
                is_waiting[batch[n]] = False
            if taken >= _PARALLEL_FROM:
                _offer_in_parallel(batch, taken, metric, grid, times, targets, offers)
            else:
                _offer(batch, 0, taken, metric, grid, times, targets, offers)
            for n in range(taken):
                for side in range(len(offsets)):
                    target, time = targets[n, side, 0], offers[n, side, 0]
                    if target < 0 or not time < times[target] * (1 - _TOLERANCE):
                        continue
                    corners = batch[n], targets[n, side, 1], targets[n, side, 2]
                    _inherit(
                        target,
                        corners,
                        offers[n, side, 1],
                        offers[n, side, 2],
                        shape,
                        times,
                        feet,
                        nearest,
                    )
                    times[target] = time
                    if not is_waiting[target]:
                        is_waiting[target], waiting[count] = True, target
                        if time > limit:
                            waiting[later], waiting[count] = target, waiting[later]
                            later += 1
                        count += 1


@compiled(inline="always")
def _inherit(
    target: int,
    corners: tuple[int, int, int],
    on_v: float,
    on_w: float,
    shape: np.ndarray,
    times: np.ndarray,
    feet: np.ndarray,
    nearest: np.ndarray,
) -> None:
    weights = 1 - on_v - on_w, on_v, on_w
    main = corners[0 if weights[0] >= max(on_v, on_w) else 1 if on_v >= on_w else 2]
    i, j, k = feet[main, 0], feet[main, 1], feet[main, 2]
    for n in range(3):
        di, dj, dk = (
            feet[corners[n], 0] - feet[main, 0],
            feet[corners[n], 1] - feet[main, 1],
            feet[corners[n], 2] - feet[main, 2],
        )
        if max(abs(di), abs(dj), abs(dk)) <= _SAME_SOURCE:
            i, j, k = i + weights[n] * di, j + weights[n] * dj, k + weights[n] * dk
    foot = (int(i + 0.5) * shape[1] + int(j + 0.5)) * shape[2] + int(k + 0.5)
    nearest[target] = foot if times[foot] == 0 else nearest[main]
    feet[target, 0], feet[target, 1], feet[target, 2] = i, j, k


@compiled(parallel=True)
def _offer_in_parallel(
    batch: np.ndarray,
    taken: int,
    metric: np.ndarray,
    grid: Grid,
    times: np.ndarray,
    targets: np.ndarray,
    offers: np.ndarray,
) -> None:
    shape, steps, offsets, mates = grid
    for part in prange(_PARTS):
        first, stop = part * taken // _PARTS, (part + 1) * taken // _PARTS
        _offer(batch, first, stop, metric, (shape, steps, offsets, mates), times, targets, offers)


@compiled(error_model="numpy")
def _offer(
    batch: np.ndarray,
    first: int,
    stop: int,
    metric: np.ndarray,
    grid: Grid,
    times: np.ndarray,
    targets: np.ndarray,
    offers: np.ndarray,
) -> None:
    """Find the least time of each sample's neighbours, by the simplices that hold that sample.

    `targets` gets the neighbour and the other corners; `offers` the time and their weights.
    """
    shape, steps, offsets, mates = grid
    lines, length, arrows = shape[1], shape[2], offsets.astype(np.float64)
    for n in range(first, stop):
        source = batch[n]
        i0, j0, k0, own = (
            source // (lines * length),
            source // length % lines,
            source % length,
            times[source],
        )
        for side in range(len(offsets)):
            i, j, k = (
                steps[0, i0 - offsets[side, 0] + 1],
                steps[1, j0 - offsets[side, 1] + 1],
                steps[2, k0 - offsets[side, 2] + 1],
            )
            target = (i * lines + j) * length + k
            targets[n, side, 0] = -1
            if (i | j | k) < 0 or times[target] == 0:
                continue
            m = (
                metric[target, 0],
                metric[target, 1],
                metric[target, 2],
                metric[target, 3],
                metric[target, 4],
                metric[target, 5],
            )
            u = arrows[side, 0], arrows[side, 1], arrows[side, 2]
            mu = _times_vector(m, u)
            uu = _dot(mu, u)
            best, by_v, by_w, on_v, on_w = np.sqrt(uu), source, source, 0.0, 0.0
            for pair in range(mates.shape[1]):
                a, b = mates[side, pair, 0], mates[side, pair, 1]
                vi, vj, vk = (
                    steps[0, i + offsets[a, 0] + 1],
                    steps[1, j + offsets[a, 1] + 1],
                    steps[2, k + offsets[a, 2] + 1],
                )
                at_v = (vi * lines + vj) * length + vk
                tv = times[at_v] - own if (vi | vj | vk) >= 0 else np.inf
                if tv == np.inf:
                    continue
                v = arrows[a, 0], arrows[a, 1], arrows[a, 2]
                mv = _times_vector(m, v)
                uv, vv = _dot(mu, v), _dot(mv, v)
                time, along = _by_edge(uu, uv, vv, tv)
                if time < best:
                    best, by_v, by_w, on_v, on_w = time, at_v, source, along, 0.0
                wi, wj, wk = (
                    steps[0, i + offsets[b, 0] + 1],
                    steps[1, j + offsets[b, 1] + 1],
                    steps[2, k + offsets[b, 2] + 1],
                )
                at_w = (wi * lines + wj) * length + wk
                if a == b or (wi | wj | wk) < 0 or times[at_w] == np.inf:
                    continue
                w = arrows[b, 0], arrows[b, 1], arrows[b, 2]
                ww = _dot(_times_vector(m, w), w)
                time, along, across = _by_face(
                    uu, uv, _dot(mu, w), vv, _dot(mv, w), ww, tv, times[at_w] - own
                )
                if time < best:
                    best, by_v, by_w, on_v, on_w = time, at_v, at_w, along, across
            targets[n, side, 0], targets[n, side, 1], targets[n, side, 2] = target, by_v, by_w
            offers[n, side, 0], offers[n, side, 1], offers[n, side, 2] = own + best, on_v, on_w


@compiled(inline="always")
def _times_vector(m: tuple[float, ...], u: Vector) -> Vector:
    return (
        m[0] * u[0] + m[1] * u[1] + m[2] * u[2],
        m[1] * u[0] + m[3] * u[1] + m[4] * u[2],
        m[2] * u[0] + m[4] * u[1] + m[5] * u[2],
    )


@compiled(inline="always")
def _dot(u: Vector, v: Vector) -> float:
    return u[0] * v[0] + u[1] * v[1] + u[2] * v[2]


@compiled(inline="always", error_model="numpy")
def _by_edge(uu: float, uv: float, vv: float, tv: float) -> tuple[float, float]:
    """Return the time by way of the edge from u (time 0) to v, and where the ray crosses it."""
    length = uu - 2 * uv + vv
    if not tv * tv < length:
        return np.inf, 0.0
    foot = (uu - uv) / length
    height = np.sqrt(max(0.0, uu * vv - uv * uv) / (length - tv * tv))
    along = foot - tv * height / length
    if not 0 < along < 1:
        return np.inf, 0.0
    return along * tv + height, along


@compiled(inline="always", error_model="numpy")
def _by_face(
    uu: float, uv: float, uw: float, vv: float, vw: float, ww: float, tv: float, tw: float
) -> Vector:
    """Return the time by way of the face u, v, w; and the weights of v and w."""
    # With Q the inverse of the Gram matrix, (t - T) . Q (t - T) = 1. These are Q's cofactors.
    a, b, c = vv * ww - vw * vw, uw * vw - uv * ww, uv * vw - uw * vv
    d, e, f = uu * ww - uw * uw, uv * uw - uu * vw, uu * vv - uv * uv
    sums = a + b + c, b + d + e, c + e + f
    pulls = b * tv + c * tw, d * tv + e * tw, e * tv + f * tw
    square, linear = sums[0] + sums[1] + sums[2], pulls[0] + pulls[1] + pulls[2]
    root = linear * linear - square * (tv * pulls[1] + tw * pulls[2] - (uu * a + uv * b + uw * c))
    if not root > 0:
        return np.inf, 0.0, 0.0
    time = (linear + np.sqrt(root)) / square
    on_u, on_v, on_w = (
        time * sums[0] - pulls[0],
        time * sums[1] - pulls[1],
        time * sums[2] - pulls[2],
    )
    total = on_u + on_v + on_w
    return time if min(on_u, on_v, on_w) > 0 else np.inf, on_v / total, on_w / total
