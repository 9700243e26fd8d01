"""Gholampour's (2012) segmentation: fuzzy c-means by row, relabelling, smoothing and Otsu."""

from typing import Literal

import numpy as np
from scipy import ndimage
from skimage import filters
from sklearn.neighbors import KNeighborsRegressor

Normalisation = Literal["static", "dynamic"]
NORMALISATIONS = ("static", "dynamic")

# The printed step, 1.25, diverges: with eight neighbours it may not pass 1/8.
SMOOTHING_STEP = 0.125
_SMOOTHING_K, _SMOOTHING_ALPHA = 0.02, 2.5
_FCM_ROUNDS = 12
# Split in two, normal noise gives classes 2.7 of their own standard deviations apart.
_MIN_SEPARATION = 3.6
_MIN_CLASS_GAP_NOISES = 2.5
_WINDOW_ROWS = 256
_TEACHING_PIXELS, _NEIGHBOURS = 3000, 15
_GREY_LEVELS, _COLOUR_LEVELS = 512, 12


def dark_mask(
    grey: np.ndarray,
    colour: np.ndarray | None = None,
    normalisation: Normalisation = "static",
    layer_contrast: float | None = None,
) -> np.ndarray:
    """Return the dark class of an image with NaN in its gaps; empty if it has only one class.

    `colour` is [row, column, channel], 0 to 255, and adds to the features that are clustered.
    With `layer_contrast`, layers that differ by that much are sought. A level row lies within
    one level layer, so the rows are then taken along a helix.
    """
    valid = np.isfinite(grey)
    low, high = np.percentile(grey[valid], [0.1, 99.9]) if valid.any() else (0, 0)
    if low == high:
        return np.zeros(grey.shape, bool)
    grey = ((grey - low) / (high - low)).clip(0, 1).astype(np.float32)
    noise = _noise(grey)
    grey = smooth(grey, rounds=4, k=max(_SMOOTHING_K, 2 * noise))
    features = grey[..., None] if colour is None else np.dstack([grey, colour / np.float32(255)])
    if layer_contrast is None:
        membership, clear = cluster_rows(features, _MIN_CLASS_GAP_NOISES * noise, _MIN_SEPARATION)
        clear = clear[:, None] & valid
    else:
        rows, columns = grey.shape
        pitch = np.arange(columns) * min(rows, _WINDOW_ROWS) // columns
        helix = (np.arange(rows)[:, None] + pitch) % rows, np.arange(columns)
        membership, clear = np.empty(grey.shape, np.float32), np.empty(grey.shape, bool)
        membership[helix], turns = cluster_rows(features[helix], layer_contrast / (high - low), 0.0)
        clear[helix] = turns[:, None] & valid[helix]
    if clear.sum() < _NEIGHBOURS:
        return np.zeros(grey.shape, bool)
    levelled = np.dstack([equalise(grey, normalisation), features[..., 1:]])
    share = _relabel(levelled, membership, clear)
    share[:, _gap_columns(share)] = np.nan
    tone = smooth(0.7 * share + 0.3 * (1 - grey), rounds=2, k=0.3)
    known = tone[np.isfinite(tone)]
    if not (share > 0.5).any():
        return np.zeros(grey.shape, bool)
    return close(tone > filters.threshold_otsu(known)) & np.isfinite(tone)


def _noise(grey: np.ndarray) -> float:
    change = np.abs(np.diff(grey, axis=1))
    return (
        float(1.05 * np.median(change[np.isfinite(change)])) if np.isfinite(change).any() else 0.0
    )


def smooth(values: np.ndarray, rounds: int, k: float = _SMOOTHING_K) -> np.ndarray:
    """Smooth but keep edges: I += step * sum(d / (1 + |d / k|^2.5)) over the eight neighbours."""
    values = values.astype(np.float32)
    for _ in range(rounds):
        change = np.zeros_like(values)
        for down, right in ((0, 1), (1, -1), (1, 0), (1, 1)):
            rows = len(values) - down
            difference = np.roll(values[down:], -right, axis=1) - values[:rows]
            difference[np.isnan(difference)] = 0
            flow = difference / (1 + np.abs(difference / np.float32(k)) ** _SMOOTHING_ALPHA)
            change[:rows] += flow
            change[down:] -= np.roll(flow, right, axis=1)
        values += SMOOTHING_STEP * change
    return values


def cluster_rows(
    features: np.ndarray, least_gap: float, least_separation: float
) -> tuple[np.ndarray, np.ndarray]:
    """Run fuzzy c-means (two classes, m = 2) on each row's standardised features.

    Return each pixel's membership of the darker class, and which rows truly have two classes.
    """
    membership, clear = np.empty(features.shape[:2], np.float32), np.empty(len(features), bool)
    for start in range(0, len(features), _WINDOW_ROWS):
        rows = slice(start, start + _WINDOW_ROWS)
        membership[rows], clear[rows] = _cluster(features[rows], least_gap, least_separation)
    return membership, clear


def _cluster(
    features: np.ndarray, least_gap: float, least_separation: float
) -> tuple[np.ndarray, np.ndarray]:
    valid = np.isfinite(features).all(axis=2).astype(np.float32)
    features = np.nan_to_num(features)

    def mean(values: np.ndarray, weight: np.ndarray) -> np.ndarray:
        return weight[:, None] @ values / np.maximum(weight.sum(axis=1), 1e-9)[:, None, None]

    centred = features - mean(features, valid)
    standard = centred / np.maximum(np.sqrt(mean(centred**2, valid)), 1e-6)
    grey = standard[..., 0] * valid
    # Starting from the extremes lets a few dark pixels hold a class of their own.
    dark = (grey < (grey.min(axis=1, keepdims=True) + grey.max(axis=1, keepdims=True)) / 2).astype(
        np.float32
    )
    for _ in range(_FCM_ROUNDS):
        to_dark, to_light = (
            ((standard - mean(standard, u**2 * valid)) ** 2).sum(axis=2) for u in (dark, 1 - dark)
        )
        dark = to_light / np.maximum(to_dark + to_light, 1e-12)

    grey, is_dark = features[..., :1], dark > 0.5
    centres = [mean(grey, valid * side) for side in (is_dark, ~is_dark)]
    within = np.sqrt(mean((grey - np.where(is_dark[..., None], *centres)) ** 2, valid)).ravel()
    gap = (centres[1] - centres[0]).ravel()
    both = np.minimum((valid * is_dark).sum(axis=1), (valid * ~is_dark).sum(axis=1)) >= 1
    return dark, both & (gap > np.maximum(least_separation * within, max(least_gap, 0.02)))


def equalise(grey: np.ndarray, normalisation: Normalisation) -> np.ndarray:
    """Return histogram-equalised tones: over the whole log, or in blended, sliding windows."""
    result = np.zeros_like(grey)
    for rows, weight in _windows(
        len(grey), len(grey) if normalisation == "static" else 2 * _WINDOW_ROWS
    ):
        window = grey[rows]
        level = (
            (np.nan_to_num(window) * (_GREY_LEVELS - 1)).astype(np.intp).clip(0, _GREY_LEVELS - 1)
        )
        counts = np.bincount(level[np.isfinite(window)], minlength=_GREY_LEVELS)
        rank = (counts.cumsum() - counts / 2) / max(1, counts.sum())
        result[rows] += weight * np.where(np.isfinite(window), rank[level], np.nan)
    return result


def _windows(rows: int, spacing: int) -> list[tuple[slice, np.ndarray]]:
    """Return overlapping runs of rows, with weights that add up to 1 in every row."""
    if rows <= spacing:
        return [(slice(0, rows), np.ones((rows, 1), np.float32))]
    centres = np.linspace(0, rows - 1, round(rows / spacing) + 1)
    windows = []
    for centre in centres:
        row = np.arange(
            max(0, int(centre - centres[1]) + 1), min(rows, int(centre + centres[1]) + 1)
        )
        weight = (1 - np.abs(row - centre) / centres[1]).clip(0)
        windows.append((slice(row[0], row[-1] + 1), weight[:, None].astype(np.float32)))
    return windows


def _relabel(features: np.ndarray, membership: np.ndarray, clear: np.ndarray) -> np.ndarray:
    """Return how dark each pixel's nearest neighbours in tone are, among nearby clear rows.

    This makes the rows agree, and undoes the split that two classes force on a uniform row.
    """
    rng = np.random.default_rng(0)
    valid = np.isfinite(features).all(axis=2)
    levels = np.array(
        [_GREY_LEVELS] if features.shape[2] == 1 else [4 * _COLOUR_LEVELS] + [_COLOUR_LEVELS] * 3
    )
    share, teachers = np.zeros(valid.shape, np.float32), np.flatnonzero(clear)
    for rows, weight in _windows(len(valid), _WINDOW_ROWS):
        start, stop = np.searchsorted(teachers, np.array([rows.start, rows.stop]) * valid.shape[1])
        # Where no row is clear, as deep inside a thick bed, the nearest clear ones teach.
        lacking = max(0, _TEACHING_PIXELS - (stop - start))
        chosen = rng.permutation(teachers[max(0, start - lacking) : stop + lacking])[
            :_TEACHING_PIXELS
        ]
        pixels = np.unravel_index(chosen, valid.shape)
        model = KNeighborsRegressor(_NEIGHBOURS).fit(features[pixels], membership[pixels] > 0.5)
        # Pixels of one tone get one answer, so each tone is asked for only once.
        tones = (np.nan_to_num(features[rows]) * levels).astype(np.intp).clip(0, levels - 1)
        codes, where = np.unique(
            np.ravel_multi_index(tuple(np.moveaxis(tones, 2, 0)), levels), return_inverse=True
        )
        answers = model.predict((np.stack(np.unravel_index(codes, levels), axis=1) + 0.5) / levels)
        share[rows] += weight * answers[where].reshape(-1, valid.shape[1])
    return np.where(valid, share, np.nan)


def _gap_columns(share: np.ndarray) -> np.ndarray:
    """Return the columns that fall wholly in the class that most of the wall is not in."""
    dark = (share > 0.5).sum(axis=0) / np.isfinite(share).sum(axis=0).clip(1)
    usual = np.median(dark[np.isfinite(share).any(axis=0)])
    return dark > 0.99 if usual < 0.5 else (dark < 0.01) & (usual < 0.9)


def close(mask: np.ndarray) -> np.ndarray:
    """Dilate and then erode, across the seam too: small holes fill, and areas stay as they are."""
    modes = ("nearest", "wrap")
    return ndimage.minimum_filter(ndimage.maximum_filter(mask, 3, mode=modes), 3, mode=modes)


def running_median(grey: np.ndarray, rows: int, columns: int) -> np.ndarray:
    """Return the median in a box of about this size, which keeps layers and drops small things."""
    stride = (max(1, rows // 7), max(1, columns // 7))
    coarse = grey[stride[0] // 2 :: stride[0], stride[1] // 2 :: stride[1]]
    if np.isnan(coarse).all():
        return grey
    nearest = ndimage.distance_transform_edt(
        np.isnan(coarse), return_distances=False, return_indices=True
    )
    coarse = np.pad(coarse[tuple(nearest)], ((0, 0), (4, 4)), mode="wrap")
    median = ndimage.median_filter(coarse, (min(rows, 7) | 1, min(columns, 7) | 1), mode="nearest")
    scale = 1 / np.array(stride)
    start = np.array([0, 4]) - np.array(stride) // 2 * scale
    median = ndimage.affine_transform(median, scale, start, grey.shape, order=1, mode="nearest")
    return np.where(np.isnan(grey), np.nan, median)
