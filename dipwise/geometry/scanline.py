"""What a line through the rock says of its fractures: frequency, spacing and RQD."""

import numpy as np

RQD_PIECE_M = 0.1


def terzaghi_weights(apparent_dip_deg: np.ndarray, cap: float) -> np.ndarray:
    """Return how many planes each one stands for. A hole seldom meets those that run along it."""
    return 1 / np.maximum(np.cos(np.radians(apparent_dip_deg)), 1 / cap)


def sound_length(
    depth_m: np.ndarray, logged: list[tuple[float, float]], edges_m: np.ndarray
) -> np.ndarray:
    """Return the logged length between each two edges that is in pieces of 10 cm or more."""
    total = np.zeros(len(edges_m))
    for top, bottom in logged:
        ends = np.concatenate(
            [[top], np.sort(depth_m[(depth_m > top) & (depth_m < bottom)]), [bottom]]
        )
        pieces = np.diff(ends)
        total += np.interp(
            edges_m, ends, np.append(0, np.cumsum(pieces * (pieces >= RQD_PIECE_M - 1e-9)))
        )
    return np.diff(total)


def logged_length(logged: list[tuple[float, float]], edges_m: np.ndarray) -> np.ndarray:
    return np.diff(
        sum((edges_m.clip(top, bottom) for top, bottom in logged), np.zeros(len(edges_m)))
    )
