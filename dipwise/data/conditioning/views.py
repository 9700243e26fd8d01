"""A conditioned image at a chosen scale, free of shading and dynamically normalised."""

from dataclasses import replace

import numpy as np

from dipwise.data.conditioning.condition import EvenImage, Rows
from dipwise.data.conditioning.resampling import resample, triangles
from dipwise.support.compiling import compiled

_BLOCK_ROWS = 16  # means along depth are taken on blocks, for speed
_CACHED_ROWS = 256
_SHADING_ROWS = 64.0
_CONTRAST_ROWS = 48.0
# In standard deviations of the whole log: keeps rounding in blank stretches from being amplified.
_MIN_CONTRAST = 0.01
HALO_ROWS = 320  # a row's normalisation owes next to nothing to rows that are further away


def view(image: Rows, columns: int, step_m: float, rows: range | None = None) -> EvenImage:
    """Return the image as a detector sees it: resampled, levelled and with even contrast."""
    resampled = resample(image, columns, step_m, rows)
    return replace(resampled, values=normalise_dynamically(resampled.values))


def view_in_colour(
    image: Rows, columns: int, step_m: float, rows: range | None = None
) -> EvenImage:
    """As `view`, with the same view of the tint if there is one."""
    tint = image.tint and view(image.tint, columns, step_m, rows)
    return replace(view(image, columns, step_m, rows), tint=tint)


def for_display(image: Rows, columns: int, step_m: float) -> EvenImage:
    """Return the image with even contrast along depth, but with its breakouts and shading."""
    resampled = resample(image, columns, step_m)
    return replace(resampled, values=dynamic_contrast(resampled.values)[0])


def dynamic_contrast(values: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return asinh((values - level) / scale), and each row's level and scale."""
    count = np.isfinite(values).sum(axis=1, dtype=np.float32)
    level = _running_mean(np.nansum(values, axis=1), count, _SHADING_ROWS)
    values = values - level[:, None]
    scale = _contrast(np.nansum(np.abs(values), axis=1), count)
    values /= scale[:, None]
    return _asinh(values), level, scale


def normalise_dynamically(values: np.ndarray) -> np.ndarray:
    """Remove each column's slow trend, and give the image the same contrast at every depth.

    The trend holds shading, key seats and the offsets of electrodes. The result passes through
    asinh, so that a hairline stays visible beside a cavity.
    """
    values = np.ascontiguousarray(values, np.float32)
    rows, columns = values.shape
    level = np.zeros((-(-rows // _BLOCK_ROWS), columns), np.float32)
    residual, (size, count) = np.empty_like(values), np.empty((2, rows), np.float32)
    limit, (blocks, shares) = np.full(rows, np.inf, np.float32), _between_blocks(rows)

    def take_off() -> np.ndarray:
        """Renew the residual and its size, and return its clipped sums in blocks."""
        sums = np.zeros((2, *level.shape), np.float32)
        _take_off(values, level, blocks, shares, limit, residual, size, count, sums)
        return sums

    level += _smoothed_ratio(take_off(), _SHADING_ROWS)
    take_off()
    # A second, clipped pass keeps breakouts and cavities from casting halos along their columns.
    limit = 2 * _contrast(size, count)
    level += 2 * _smoothed_ratio(take_off(), _SHADING_ROWS)
    take_off()
    residual /= _contrast(size, count)[:, None]
    return _asinh(residual)


def _asinh(values: np.ndarray) -> np.ndarray:
    """In place. numpy's own is vectorised only for AVX-512, and is ten times slower without."""
    for start in range(0, len(values), _CACHED_ROWS):
        part = values[start : start + _CACHED_ROWS]
        np.copysign(np.log(np.sqrt(part * part + 1) + np.abs(part)), part, out=part)
    return values


@compiled(fastmath={"reassoc"})
def _take_off(
    values: np.ndarray,
    level: np.ndarray,
    blocks: np.ndarray,
    shares: np.ndarray,
    limit: np.ndarray,
    residual: np.ndarray,
    size: np.ndarray,
    count: np.ndarray,
    sums: np.ndarray,
) -> None:
    """Fill in the residual, each row's size and count, and each block's clipped sum and count."""
    zero, one = np.float32(0), np.float32(1)
    for row in range(len(values)):
        line, left, most = values[row], residual[row], limit[row]
        above, below, share = level[blocks[row, 0]], level[blocks[row, 1]], shares[row, 1]
        for column in range(len(line)):
            left[column] = line[column] - (above[column] * (one - share) + below[column] * share)
        totals, counts = sums[0, row // _BLOCK_ROWS], sums[1, row // _BLOCK_ROWS]
        row_size = row_count = zero
        for column in range(len(line)):
            is_valid = abs(left[column]) < np.inf
            value, weight = (left[column] if is_valid else zero), (one if is_valid else zero)
            row_size += abs(value)
            row_count += weight
            totals[column] += most if value > most else -most if value < -most else value
            counts[column] += weight
        size[row], count[row] = row_size, row_count


def _contrast(size: np.ndarray, count: np.ndarray) -> np.ndarray:
    return np.maximum(1.5 * _running_mean(size, count, _CONTRAST_ROWS), np.float32(_MIN_CONTRAST))


def _running_mean(total: np.ndarray, count: np.ndarray, sigma_rows: float) -> np.ndarray:
    starts = np.arange(0, len(total), _BLOCK_ROWS)
    mean = _smoothed_ratio(np.add.reduceat([total, count], starts, axis=1), sigma_rows)
    blocks, shares = _between_blocks(len(total))
    return (mean[blocks] * shares).sum(axis=1)


def _between_blocks(rows: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the two blocks that each row lies between, and its share of each."""
    blocks, shares = triangles(np.arange(rows), 1 / _BLOCK_ROWS)
    return blocks[:, :2].clip(0, (rows - 1) // _BLOCK_ROWS), shares[:, :2].copy()


def _smoothed_ratio(sums: np.ndarray, sigma_rows: float) -> np.ndarray:
    """Return a Gaussian mean along blocks, from their totals and their counts."""
    # scipy's filter would take longer to import than a short log takes to pick.
    sigma = sigma_rows / _BLOCK_ROWS
    reach = round(4 * sigma)
    bell = np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigma) ** 2)
    blocks, smooth = sums.shape[1], np.zeros(sums.shape, np.float32)
    weights = (bell / bell.sum()).astype(np.float32)
    _convolve(
        np.array(sums, np.float32).reshape(2, blocks, -1), weights, smooth.reshape(2, blocks, -1)
    )
    return smooth[0] / np.maximum(smooth[1], np.float32(1e-6))


@compiled()
def _convolve(sums: np.ndarray, weights: np.ndarray, smooth: np.ndarray) -> None:
    blocks, reach = sums.shape[1], len(weights) // 2
    for part in range(2):
        for block in range(blocks):
            for other in range(max(0, block - reach), min(blocks, block + reach + 1)):
                new, old, weight = (
                    smooth[part, block],
                    sums[part, other],
                    weights[other - block + reach],
                )
                for column in range(len(new)):
                    new[column] += weight * old[column]
