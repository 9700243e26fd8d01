"""The direction of the hole along its length."""

from dataclasses import dataclass

import numpy as np

from dipwise.geometry.planes import hole_axis
from dipwise.geometry.sinusoid import wrap_azimuth

# Above its first station a hole is taken to bend from vertical, or else to run straight.
_NEARLY_VERTICAL_DEG, _NEAR_THE_COLLAR_M = 5.0, 50.0


@dataclass(frozen=True)
class Survey:
    """Stations, by increasing measured depth. Deviation is from vertical."""

    depth_m: np.ndarray
    deviation_deg: np.ndarray
    azimuth_deg: np.ndarray
    tie_on_m: tuple[float, float, float] = (np.nan,) * 3  # northing, easting and TVD of the first

    def at(self, depth_m: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return deviation and azimuth, on circular arcs between stations (minimum curvature).

        Beyond the ends, the nearest station holds.
        """
        position = np.interp(depth_m, self.depth_m, np.arange(len(self.depth_m)))
        upper = position.astype(np.intp)
        lower = np.minimum(upper + 1, len(self.depth_m) - 1)
        share = position - upper
        start, end = (hole_axis(self.deviation_deg[i], self.azimuth_deg[i]) for i in (upper, lower))
        turn = np.arccos((start * end).sum(axis=-1).clip(-1, 1)) / np.pi
        # sinc keeps the weights sin(share * turn) finite on straight stretches.
        before, after = (s * np.sinc(s * turn) for s in (1 - share, share))
        north, east, down = start.T * before + end.T * after
        across = np.hypot(north, east)
        # A vertical hole heads nowhere, but its stated azimuth still says where the high side is.
        azimuth = np.where(
            across > 1e-12, np.degrees(np.arctan2(east, north)), self.azimuth_deg[upper]
        )
        return np.degrees(np.arctan2(across, down)), wrap_azimuth(azimuth)

    def position(self, depth_m: np.ndarray, declination_deg: float = 0.0) -> np.ndarray:
        """Return [northing, easting, TVD] by minimum curvature. Past the ends it is straight."""
        axes = hole_axis(self.deviation_deg, self.azimuth_deg + declination_deg)
        chords = _chord(axes[:-1], axes[1:], np.diff(self.depth_m))
        stations = self._start(axes[0]) + np.cumsum([np.zeros(3), *chords], axis=0)
        above = (np.searchsorted(self.depth_m, depth_m, side="right") - 1).clip(0)
        deviation, azimuth = self.at(depth_m)
        here = hole_axis(deviation, azimuth + declination_deg)
        return stations[above] + _chord(axes[above], here, depth_m - self.depth_m[above])

    def _start(self, axis: np.ndarray) -> np.ndarray:
        length = self.depth_m[:1]
        if self.deviation_deg[0] <= _NEARLY_VERTICAL_DEG:
            reckoned = _chord(np.array([[0.0, 0.0, 1.0]]), axis[None], length)[0]
        else:
            reckoned = axis * (length if length[0] <= _NEAR_THE_COLLAR_M else np.nan)
        return np.where(np.isnan(self.tie_on_m), reckoned, self.tie_on_m)


def _chord(start: np.ndarray, end: np.ndarray, length_m: np.ndarray) -> np.ndarray:
    """Return the step along a circular arc between two directions."""
    half_turn = np.arccos((start * end).sum(axis=-1).clip(-1, 1)) / 2
    ratio = np.sinc(half_turn / np.pi) / np.maximum(np.cos(half_turn), 1e-9)  # tan(x) / x
    return (start + end) * (length_m * ratio / 2)[:, None]
