"""The direction of the hole along its length."""

from dataclasses import dataclass

import numpy as np

from dipwise.geometry.planes import hole_axis
from dipwise.geometry.sinusoid import wrap_azimuth


@dataclass(frozen=True)
class Survey:
    """Stations, by increasing measured depth. Deviation is from vertical."""

    depth_m: np.ndarray
    deviation_deg: np.ndarray
    azimuth_deg: np.ndarray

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
