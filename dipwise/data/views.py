"""A conditioned image at a chosen scale, free of shading and dynamically normalised."""

import numpy as np
from scipy import ndimage, sparse

from dipwise.data.conditioning import EvenImage

_BLOCK_ROWS = 16
_SHADING_ROWS = 64.0
_CONTRAST_ROWS = 48.0
# In standard deviations of the whole log: keeps rounding in blank stretches from being amplified.
_MIN_CONTRAST = 0.01


def view(image: EvenImage, columns: int, step_m: float) -> EvenImage:
    """Return the image as a detector sees it: resampled, levelled and with even contrast."""
    resampled = resample(image, columns, step_m)
    return EvenImage(normalise_dynamically(resampled.values), image.top_m, step_m)


def for_display(image: EvenImage, columns: int, step_m: float) -> EvenImage:
    """Return the image with even contrast along depth, but with its breakouts and shading."""
    return EvenImage(
        dynamic_contrast(resample(image, columns, step_m).values)[0], image.top_m, step_m
    )


def dynamic_contrast(values: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return asinh((values - level) / scale), and each row's level and scale."""
    weight = np.isfinite(values).astype(np.float32)
    level = _running_mean(np.nansum(values, axis=1), weight.sum(axis=1), _SHADING_ROWS)
    values = values - level[:, None]
    scale = _contrast(np.nan_to_num(values), weight)
    values /= scale
    return np.arcsinh(values, out=values), level, scale[:, 0]


def resample(image: EvenImage, columns: int, step_m: float) -> EvenImage:
    """Average or interpolate onto a new grid, from valid samples only, wrapping in azimuth."""
    old_rows, old_columns = image.values.shape
    ratio = step_m / image.step_m
    down = _resampler(old_rows, max(1, round(old_rows / ratio)), ratio, wrap=False)
    around = _resampler(old_columns, columns, old_columns / columns, wrap=True).T.toarray()
    valid = np.isfinite(image.values)
    total = down @ np.where(valid, image.values, np.float32(0)) @ around
    weight = down @ valid.astype(np.float32) @ around
    # Averaged over many rows, a wandering pad covers a pixel in part, and that is still evidence.
    enough = weight >= (0.5 if ratio < 4 else 0.3)
    values = np.divide(total, weight, out=np.full_like(total, np.nan), where=enough)
    return EvenImage(values, image.top_m, step_m)


def _resampler(old: int, new: int, ratio: float, wrap: bool) -> sparse.csr_array:
    """Return triangular weights, [new, old], that are wide enough not to alias."""
    half_width = max(1.0, 0.8 * ratio)
    centre = (np.arange(new)[:, None] + 0.5) * ratio - 0.5
    source = np.ceil(centre - half_width) + np.arange(int(2 * half_width) + 1)
    weight = (1 - np.abs(source - centre) / half_width).clip(0)
    weight /= weight.sum(axis=1, keepdims=True)
    source = source % old if wrap else source.clip(0, old - 1)
    starts = np.arange(new + 1) * source.shape[1]
    entries = (weight.astype(np.float32).ravel(), source.astype(np.int64).ravel(), starts)
    return sparse.csr_array(entries, shape=(new, old))


def normalise_dynamically(values: np.ndarray) -> np.ndarray:
    """Remove each column's slow trend, and give the image the same contrast at every depth.

    The trend holds shading, key seats and the offsets of electrodes. The result passes through
    asinh, so that a hairline stays visible beside a cavity.
    """
    valid = np.isfinite(values)
    weight = valid.astype(np.float32)
    filled = np.where(valid, values, np.float32(0))
    level = _running_mean(filled, weight, _SHADING_ROWS)
    residual = (filled - level) * weight
    # A second, clipped pass keeps breakouts and cavities from casting halos along their columns.
    limit = 2 * _contrast(residual, weight)
    level += 2 * _running_mean(residual.clip(-limit, limit), weight, _SHADING_ROWS)
    residual = (filled - level) * weight
    result = np.arcsinh(residual / _contrast(residual, weight))
    result[~valid] = np.nan
    return result


def _contrast(residual: np.ndarray, weight: np.ndarray) -> np.ndarray:
    size = np.abs(residual).sum(axis=1, keepdims=True)
    mean = _running_mean(size, weight.sum(axis=1, keepdims=True), _CONTRAST_ROWS)
    return np.maximum(1.5 * mean, np.float32(_MIN_CONTRAST))


def _running_mean(weighted: np.ndarray, weight: np.ndarray, sigma_rows: float) -> np.ndarray:
    """Return a Gaussian mean along depth, taken on blocks of rows for speed."""
    starts = np.arange(0, len(weighted), _BLOCK_ROWS)
    total, count = (
        ndimage.gaussian_filter1d(
            np.add.reduceat(array, starts), sigma_rows / _BLOCK_ROWS, axis=0, mode="constant"
        )
        for array in (weighted, weight)
    )
    mean = total / np.maximum(count, np.float32(1e-6))
    return _resampler(len(starts), len(weighted), 1 / _BLOCK_ROWS, wrap=False) @ mean
