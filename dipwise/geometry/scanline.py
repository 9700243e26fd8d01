"""What a line through the rock says of its fractures: frequency, spacing and RQD."""

import numpy as np

RQD_PIECE_M = 0.1


def terzaghi_weights(apparent_dip_deg: np.ndarray, cap: float) -> np.ndarray:
    """Return how many planes each one stands for. A hole seldom meets those that run along it."""
    return 1 / np.maximum(np.cos(np.radians(apparent_dip_deg)), 1 / cap)


def sound_length(
    breaks_m: np.ndarray, logged: list[tuple[float, float]], edges_m: np.ndarray
) -> np.ndarray:
    """Return the logged length between each two edges that is in pieces of 10 cm or more.

    `breaks_m` is [break, 2]: where each begins and ends on the hole's axis. They may overlap.
    """
    breaks, total = breaks_m[np.argsort(breaks_m[:, 0])], np.zeros(len(edges_m))
    for top, bottom in logged:
        own = breaks[(breaks[:, 1] > top) & (breaks[:, 0] < bottom)].clip(top, bottom)
        starts, ends = (
            np.maximum.accumulate(np.append(top, own[:, 1])),
            np.append(own[:, 0], bottom),
        )
        is_sound = ends - starts >= RQD_PIECE_M - 1e-9
        if is_sound.any():
            sums = np.cumsum((ends - starts)[is_sound])
            corners = np.column_stack([starts, ends])[is_sound].ravel()
            total += np.interp(edges_m, corners, np.append(0, np.repeat(sums, 2))[:-1])
    return np.diff(total)


def logged_length(logged: list[tuple[float, float]], edges_m: np.ndarray) -> np.ndarray:
    return np.diff(
        sum((edges_m.clip(top, bottom) for top, bottom in logged), np.zeros(len(edges_m)))
    )
