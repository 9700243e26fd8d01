"""From a log as recorded to an even, masked, statically normalised image."""

import re
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from dipwise.data.pad_gaps import painted_gaps
from dipwise.errors import DipwiseError, warn
from dipwise.limits import MAX_ROWS, MAX_SAMPLES
from dipwise.log import ImageLog

_ELECTRICAL_UNIT = re.compile(r"ohm|mho|Ω|^m?s/m$", re.IGNORECASE)
_MAX_BRIDGED_STEPS = 3.5
_MIN_STUCK_ROWS = 8
_ELECTRODE_WINDOW_ROWS = 256
_STATISTICS_SAMPLES = 1_000_000


@dataclass(frozen=True)
class EvenImage:
    """An image on even depths. NaN marks what may not count as evidence."""

    values: np.ndarray
    top_m: float  # the upper edge of the first row
    step_m: float

    @property
    def bottom_m(self) -> float:
        return self.top_m + len(self.values) * self.step_m

    def between(self, top_m: float, bottom_m: float) -> "EvenImage":
        """Return the rows whose centres lie between two depths."""
        edges = np.rint((np.array([top_m, bottom_m]) - self.top_m) / self.step_m)
        first, last = edges.clip(0, len(self.values)).astype(int).tolist()
        return EvenImage(self.values[first:last], self.top_m + first * self.step_m, self.step_m)

    def sample(self, azimuth_deg: np.ndarray, depth_m: np.ndarray) -> np.ndarray:
        """Return the pixels that hold these points; NaN beyond the ends."""
        rows, columns = self.values.shape
        row = np.floor((depth_m - self.top_m) / self.step_m).astype(np.int64)
        column = np.floor(azimuth_deg / 360.0 * columns).astype(np.int64) % columns
        found = self.values[row.clip(0, rows - 1), column]
        return np.where((row >= 0) & (row < rows), found, np.nan)


def condition(log: ImageLog) -> EvenImage:
    """Return the log on even depths, with unusable samples masked, in standard deviations."""
    image = even_depths(log)
    values = image.values
    values[~np.isfinite(values)] = np.nan
    _mask_painted_gaps(values)
    values[stuck_rows(values) | _dropped_rows(values)] = np.nan
    if wants_log_scale(values, log.unit):
        _take_logarithm(values)
    _mask_bad_electrodes(values)
    _normalise_statically(values)
    return image


def note_unusable(log: ImageLog, image: EvenImage) -> None:
    """Say so where an absence of picks is down to the image rather than the rock."""
    sample = finite_sample(image.values)
    lost = np.isnan(image.values).all(axis=1).sum() * image.step_m
    if not sample.size or np.ptp(sample) == 0:
        warn(
            f"{log.source or 'The log'} is blank here, or only repeats one row: there is nothing "
            "to find."
        )
    elif lost > 0.05 * (image.bottom_m - image.top_m):
        warn(
            f"Left out {lost:.2f} m of {log.source or 'the log'} whose rows are empty or repeat, "
            "as from a stuck tool."
        )


def even_depths(log: ImageLog) -> EvenImage:
    """Return a copy on even depths. Gaps in depth, and filled samples, are empty."""
    if log.filled is not None:
        log = replace(log, values=np.where(log.filled, np.nan, log.values), filled=None)
    depth, step = log.depth_m, log.step_m
    span = depth[-1] - depth[0]
    # Printed depths are rounded, so the mean of the ordinary steps is truer than their median.
    steps = np.diff(depth)
    ordinary = steps[np.abs(steps - step) <= 0.51 * step]
    rows = round(span / (ordinary.mean() if ordinary.size else step)) + 1
    if (
        rows > 100 * len(depth) + 10_000
        or rows > MAX_ROWS
        or rows * log.values.shape[1] > MAX_SAMPLES
    ):
        gap = int(steps.argmax())
        raise DipwiseError(
            f"The depths jump from {depth[gap]:.2f} to {depth[gap + 1]:.2f} m, with rows "
            f"{step * 1000:.3g} mm apart. Mend that depth, or select one side with --top "
            "and --bottom."
        )
    step = float(span / (rows - 1))
    grid = depth[0] + step * np.arange(rows)
    top = float(depth[0] - step / 2)
    if rows == len(depth) and np.abs(grid - depth).max() < 0.4 * step:
        return EvenImage(log.values.copy(), top, step)

    above = (np.searchsorted(depth, grid, side="right") - 1).clip(0, len(depth) - 2)
    share = ((grid - depth[above]) / steps[above]).astype(np.float32)[:, None]
    with np.errstate(invalid="ignore"):
        values = log.values[above] * (1 - share) + log.values[above + 1] * share
    nearest = above + (share[:, 0] > 0.5)
    # A lone long step is a gap; a run of them is a stretch that was sampled more coarsely.
    local_step = np.maximum(ndimage.median_filter(steps, 9, mode="mirror"), step)
    in_gap = (steps > _MAX_BRIDGED_STEPS * local_step)[above]
    np.copyto(values, log.values[nearest], where=np.isnan(values) | in_gap[:, None])
    values[in_gap & (np.abs(depth[nearest] - grid) > step / 2)] = np.nan
    return EvenImage(values, top, step)


def stuck_rows(values: np.ndarray) -> np.ndarray:
    """Return which rows repeat the one above for longer than oversampling explains."""
    missing = np.isnan(values)
    repeats = ((values[1:] == values[:-1]) | (missing[1:] & missing[:-1])).all(axis=1)
    # Featureless rows repeat in any noise-free image, and make no false stripes.
    repeats &= np.fmax.reduce(values[1:], axis=1) > np.fmin.reduce(values[1:], axis=1)
    run = np.concatenate([[0], np.cumsum(~repeats)])
    lengths = np.bincount(run)
    stuck = lengths[run] >= max(_MIN_STUCK_ROWS, 4 * np.median(lengths))
    return stuck & np.concatenate([[False], repeats])


def _dropped_rows(values: np.ndarray) -> np.ndarray:
    """Return which rows were filled with one value, in an image whose rows otherwise vary."""
    flat = np.fmax.reduce(values, axis=1) == np.fmin.reduce(values, axis=1)
    sample = values[np.flatnonzero(~flat)[:: 1 + values.size // _STATISTICS_SAMPLES]]
    # In a drawn or saturated image most neighbours are equal, and so a flat row is no fault.
    noisy = sample.size > 0 and (np.diff(sample, axis=1) == 0).mean() < 0.5
    return flat & (noisy and flat.mean() < 0.3)


def finite_sample(values: np.ndarray) -> np.ndarray:
    """Return the finite samples of enough evenly spread rows to take statistics from."""
    sample = values[:: 1 + values.size // _STATISTICS_SAMPLES]
    return sample[np.isfinite(sample)]


def _mask_painted_gaps(values: np.ndarray) -> None:
    """Mask pad gaps that were painted in the lowest or highest tone instead of left empty."""
    for paint in painted_tones(values):
        values[painted_gaps(values == paint)] = np.nan


def painted_tones(values: np.ndarray) -> list[float]:
    """Return the lowest and the highest tone, if they are common enough to be paint."""
    sample = finite_sample(values)
    extremes = (sample.min(), sample.max()) if sample.size else ()
    return [tone for tone in extremes if (sample == tone).mean() >= 0.03]


def wants_log_scale(values: np.ndarray, unit: str) -> bool:
    sample = finite_sample(values)
    if not sample.size:
        return False
    low, middle, high = np.percentile(sample, [2, 50, 98])
    # Exports often drop the unit; positive values with a long upper tail need the logarithm too.
    return bool(low > 0 and (_ELECTRICAL_UNIT.search(unit) or high > 10 * middle > 15 * low))


def _take_logarithm(values: np.ndarray) -> None:
    floor = np.percentile(finite_sample(values), 2) / 10
    np.log(np.maximum(values, floor, out=values), out=values)


def _mask_bad_electrodes(values: np.ndarray) -> None:
    """Mask columns that are dead, or far noisier than their neighbours, window by window."""
    for window in np.array_split(values, max(1, len(values) // _ELECTRODE_WINDOW_ROWS)):
        change = np.abs(np.diff(window, axis=0))
        count = np.isfinite(change).sum(axis=0)
        judged = np.flatnonzero(count >= _ELECTRODE_WINDOW_ROWS // 8)
        if len(judged) < 8:
            continue
        activity = np.nansum(change, axis=0)[judged] / count[judged]
        usual = np.median(activity)
        nearby = np.maximum(ndimage.median_filter(activity, 7, mode="wrap"), usual)
        if usual > 0:
            window[:, judged[(activity < 0.01 * usual) | (activity > 4 * nearby)]] = np.nan


def _normalise_statically(values: np.ndarray) -> None:
    sample = finite_sample(values).astype(np.float64)
    if not sample.size:
        return
    # Spikes must not set the scale, yet on a clean background the rare pixels are the signal.
    trimmed = sample.clip(*np.percentile(sample, [0.5, 99.5]))
    if np.ptp(trimmed) == 0:
        trimmed = sample
    values -= trimmed.mean()
    if np.ptp(trimmed) > 0:
        values /= trimmed.std()
        np.clip(values, -50, 50, out=values)
