"""A log's rows on even depths, made when they are asked for."""

import numpy as np

from dipwise.data.conditioning.tint import yellowness
from dipwise.data.logs.log import ImageLog
from dipwise.support.errors import DipwiseError
from dipwise.support.limits import MAX_ROWS, MAX_SAMPLES

_MAX_BRIDGED_STEPS = 3.5


class EvenRows:
    """The log's values, or else its tint. Gaps in depth, and filled samples, are empty."""

    def __init__(self, log: ImageLog, of_tint: bool = False) -> None:
        self._log, self._colour = log, log.colour if of_tint else None
        depth, step = log.depth_m, log.step_m
        span = depth[-1] - depth[0]
        # Printed depths are rounded, so the mean of the ordinary steps is truer than their median.
        steps = np.diff(depth)
        ordinary = steps[np.abs(steps - step) <= 0.51 * step]
        rows = round(span / (ordinary.mean() if ordinary.size else step)) + 1
        self.shape: tuple[int, int] = rows, log.values.shape[1]
        if rows > min(100 * len(depth) + 10_000, MAX_ROWS) or rows * self.shape[1] > MAX_SAMPLES:
            gap = int(steps.argmax())
            raise DipwiseError(
                f"The depths jump from {depth[gap]:.2f} to {depth[gap + 1]:.2f} m, with rows "
                f"{step * 1000:.3g} mm apart. Mend that depth, or select one side with --top "
                "and --bottom."
            )
        self.step_m = step = float(span / (rows - 1))
        self.top_m = float(depth[0] - step / 2)
        self._is_gap: np.ndarray | None = None
        if rows != len(depth) or np.abs(self._depths(np.arange(rows)) - depth).max() >= 0.4 * step:
            self._is_gap = _gaps(steps, step)
        self.recorded = log.values
        self.is_as_recorded = self._is_gap is None and log.filled is None  # but for infinities

    def take(self, rows: np.ndarray) -> np.ndarray:
        """Return a copy of some rows, by their numbers."""
        if self._is_gap is None:
            return self._recorded(rows)
        depth, grid = self._log.depth_m, self._depths(rows)
        above = (np.searchsorted(depth, grid, side="right") - 1).clip(0, len(depth) - 2)
        share = (grid - depth[above]) / (depth[above + 1] - depth[above])
        share, in_gap = share.astype(np.float32)[:, None], self._is_gap[above]
        with np.errstate(invalid="ignore"):
            values = self._recorded(above) * (1 - share) + self._recorded(above + 1) * share
        nearest = above + (share[:, 0] > 0.5)
        np.copyto(values, self._recorded(nearest), where=np.isnan(values) | in_gap[:, None])
        values[in_gap & (np.abs(depth[nearest] - grid) > self.step_m / 2)] = np.nan
        return values

    def _depths(self, rows: np.ndarray) -> np.ndarray:
        return self._log.depth_m[0] + self.step_m * rows

    def _recorded(self, rows: np.ndarray) -> np.ndarray:
        values = np.ascontiguousarray(self._log.values[rows])
        is_void = np.isinf(values)
        if self._colour is not None:
            values, is_void = yellowness(self._colour[rows]), ~np.isfinite(values)
        if self._log.filled is not None:
            is_void |= self._log.filled[rows]
        if is_void.any():
            values[is_void] = np.nan
        return values


def _gaps(steps: np.ndarray, usual: float) -> np.ndarray:
    """A lone long step is a gap; a run of them is a stretch that was sampled more coarsely."""
    is_gap = steps > _MAX_BRIDGED_STEPS * usual
    around = np.lib.stride_tricks.sliding_window_view(np.pad(steps, 4, "reflect"), 9)[is_gap]
    is_gap[is_gap] = steps[is_gap] > _MAX_BRIDGED_STEPS * np.median(around, axis=1)
    return is_gap
