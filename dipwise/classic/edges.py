"""Edge maps (Cornet 2013), and the points on them.

A response is an image that is positive on one polarity of a feature and negative on the other:
bright and dark lines for the band-pass, brighter and darker rock below for the gradients.
"""

import numpy as np
from scipy import fft, ndimage
from skimage import feature, filters

from dipwise.data.conditioning.condition import finite_sample
from dipwise.support.compiling import compiled
from dipwise.traces.ridges import MAX_SLOPE, PIXELS_AROUND, Ridges, index_points

_STEP_SIGMA_ROWS = 1.2
_PEAK_SHARE = 0.65
_RADON_HALF_LENGTH_PX = 9
_RADON_ANGLES = np.linspace(-1, 1, 61) * np.arctan(MAX_SLOPE)


def band_pass(values: np.ndarray, thinnest_rows: float, thickest_rows: float) -> np.ndarray:
    """Keep, in each column, the wavelengths of lines within a range of thicknesses.

    The band has Gaussian flanks, since sharp ones would ring beside every fracture. Each flank
    is weighted by the valid samples, so the end of a pad makes no edge.
    """
    valid = np.isfinite(values)
    length = fft.next_fast_len(len(values) + int(4 * thickest_rows) + 8, real=True)
    spectra = fft.rfft(np.stack([np.where(valid, values, 0).T, valid.T], dtype=np.float32), length)
    frequency = fft.rfftfreq(length).astype(np.float32)

    def low_pass(sigma_rows: float) -> np.ndarray:
        gain = np.exp(-2 * (np.pi * sigma_rows * frequency) ** 2)
        total, weight = fft.irfft(spectra * gain, length)[..., : len(values)]
        return (total / np.maximum(weight, 1e-3)).T

    difference = low_pass(float(max(0.8, 0.4 * thinnest_rows))) - low_pass(
        float(max(1.6, 0.5 * thickest_rows))
    )
    return np.where(valid, difference, np.nan).astype(np.float32, order="C")


def row_difference(values: np.ndarray) -> np.ndarray:
    """Return the change from the row above to the row below, after a little smoothing."""
    valid = np.isfinite(values)
    total, weight = (
        ndimage.gaussian_filter1d(array, _STEP_SIGMA_ROWS, axis=0)
        for array in (np.nan_to_num(values), valid.astype(np.float32))
    )
    return np.gradient(np.where(valid, total / np.maximum(weight, 1e-3), np.nan), axis=0)


def canny(values: np.ndarray) -> np.ndarray:
    """Return the row difference, kept only beside Canny's thin, connected edges."""
    margin = min(8, values.shape[1])
    wrapped = np.pad(values, ((0, 0), (margin, margin)), mode="wrap")
    edges = feature.canny(
        np.nan_to_num(wrapped), (1.4, 0.8), 0.55, 0.8, mask=np.isfinite(wrapped), use_quantiles=True
    )[:, margin:-margin]
    return row_difference(values) * ndimage.maximum_filter1d(edges, 5, axis=0)


def noise_level(response: np.ndarray) -> float:
    """Return the response's usual size away from features; on a clean image, a share of theirs."""
    size = np.abs(finite_sample(response))
    size = size[size > 0]
    if not size.size:
        return np.inf
    usual, largest = np.percentile(size, [50, 99.9])
    return float(max(1.4826 * usual, 0.06 * largest))


def otsu_level(response: np.ndarray) -> float:
    """Return Otsu's threshold between weak and strong responses of either polarity."""
    size = np.abs(finite_sample(response))
    return float(filters.threshold_otsu(size)) if size.any() else np.inf


def local_maxima(response: np.ndarray, threshold: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the columns and rows of the middles of peaks along depth.

    A wide line has a flat or dented top, so a peak is the whole run of rows near its height.
    """
    column, row = _peak_middles(np.ascontiguousarray(np.nan_to_num(response.T)), float(threshold)).T
    return column.astype(np.int64), row.copy()


@compiled()
def _peak_middles(traces: np.ndarray, threshold: float) -> np.ndarray:
    columns, rows = traces.shape
    found, count = np.empty((columns * (rows // 2 + 1), 2)), 0
    for column in range(columns):
        trace = traces[column]
        for row in range(1, rows - 1):
            height = trace[row]
            if height <= threshold or height <= trace[row - 1] or height < trace[row + 1]:
                continue
            level, top, bottom = _PEAK_SHARE * height, row, row
            while top > 0 and level < trace[top - 1] < height:
                top -= 1
            while bottom < rows - 1 and level < trace[bottom + 1] <= height:
                bottom += 1
            if top == 0 or bottom == rows - 1 or max(trace[top - 1], trace[bottom + 1]) > level:
                continue  # the shoulder of a higher peak, or cut off by the log's end
            start = top - (trace[top] - level) / (trace[top] - trace[top - 1])
            end = bottom + (trace[bottom] - level) / (trace[bottom] - trace[bottom + 1])
            found[count, 0], found[count, 1] = column, (start + end + 1) / 2
            count += 1
    return found[:count].copy()


def oriented_points(
    response: np.ndarray, column: np.ndarray, row: np.ndarray, noise: float
) -> Ridges:
    """Give points their strength, and their tangent by the local Radon transform."""
    heat = (response[row.astype(np.intp), column] / (2.5 * noise)).clip(0.05, 1)
    # Saturated, so that one bright blob beside a faint line does not turn its tangent.
    sums = np.ascontiguousarray(np.tanh(np.nan_to_num(response.T) / (4 * noise)), dtype=np.float32)
    angle = _best_directions(sums, column.astype(np.int64), row)
    return index_points(column, row, heat, angle, np.isfinite(response))


@compiled(fastmath=True)
def _best_directions(traces: np.ndarray, column: np.ndarray, row: np.ndarray) -> np.ndarray:
    """Return the angle of the short line through each point that has the greatest sum."""
    columns, rows = traces.shape
    width = PIXELS_AROUND / columns
    half = max(1, round(_RADON_HALF_LENGTH_PX / width))
    climbs = np.tan(_RADON_ANGLES) * width
    sums = np.empty(len(climbs))
    angles = np.empty(len(row))
    for i in range(len(row)):
        for k in range(len(climbs)):
            sums[k] = -1e-4 * abs(_RADON_ANGLES[k])  # of equal sums, the flattest wins
        for offset in range(-half, half + 1):
            trace = traces[(column[i] + offset) % columns]
            weight = 1 - abs(offset) / (half + 2)
            for k in range(len(climbs) if offset else 0):
                position = min(max(row[i] - 0.5 + offset * climbs[k], 0.0), rows - 1.001)
                above = int(position)
                sums[k] += weight * (
                    trace[above] + (position - above) * (trace[above + 1] - trace[above])
                )
        angles[i] = _RADON_ANGLES[np.argmax(sums)]
    return angles
