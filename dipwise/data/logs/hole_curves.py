"""The hole's diameter and attitude, from the curves that come with an image."""

from collections.abc import Iterable, Sequence

import numpy as np

from dipwise.data.logs.contents import Curve
from dipwise.data.tables import names
from dipwise.geometry.planes import Reference
from dipwise.geometry.survey import Survey
from dipwise.support.errors import warn
from dipwise.support.units import degrees_per, metres_per

# A caliper arm drops into the very fracture that is being measured, so it is smoothed.
_CALIPER_WINDOW_M = 0.5
_BEYOND_STATIONS_M = 1.0
_EVERYWHERE_M = 1e9


class HoleCurves:
    def __init__(self, curves: dict[str, Curve], depth_unit: str | None) -> None:
        """`depth_unit`, if given, replaces that of each curve."""
        self._depth_unit = depth_unit
        self._curves = {name: c for name, c in curves.items() if np.isfinite(c.values).any()}

    def _first(self, wanted: Sequence[str]) -> str | None:
        """Return the most preferred curve; failing any, the most preferred constant."""
        found = (name for name in wanted if name in self._curves)
        return min(found, key=lambda name: self._curves[name].depth is None, default=None)

    def _first_lengths(self, choices: Iterable[Sequence[str]]) -> list[str]:
        """Return the first choice whose curves all hold lengths. C1 and C2 are also gases."""
        usable = {
            name
            for name, curve in self._curves.items()
            if metres_per(curve.unit) and (curve.values > 0).any()
        }
        return next((list(choice) for choice in choices if set(choice) <= usable), [])

    @property
    def caliper_names(self) -> list[str]:
        return self._first_lengths([*names.CALIPER_PAIRS, *zip(names.CALIPER)])

    @property
    def diameter_names(self) -> list[str]:
        return self.caliper_names + self._first_lengths(zip(names.BIT_SIZE))

    @property
    def attitude_names(self) -> list[str]:
        return [name for name in map(self._first, (names.DEVIATION, names.HOLE_AZIMUTH)) if name]

    def diameter(self, depth_m: np.ndarray) -> np.ndarray | None:
        """Return the mean caliper, and the bit size where there is none."""
        arms = [self._length(name, depth_m) for name in self.caliper_names]
        diameter = np.mean(arms, axis=0) if arms else np.full(len(depth_m), np.nan)
        for bit in self._first_lengths(zip(names.BIT_SIZE)):
            diameter = np.where(np.isnan(diameter), self._length(bit, depth_m), diameter)
        for name in () if arms else (*names.CALIPER, *names.BIT_SIZE):
            if name in self._curves and not self._curves[name].unit:
                warn(f"{name} is not used as the diameter, because it states no unit.")
        known = np.isfinite(diameter)
        return np.interp(depth_m, depth_m[known], diameter[known]) if known.any() else None

    def _length(self, name: str, depth_m: np.ndarray) -> np.ndarray:
        curve = self._curves[name]
        scale = metres_per(curve.unit) or np.nan
        depth, values = self._stations(curve, curve.values > 0)
        if len(depth) < 2:
            return np.full(len(depth_m), curve.values[0] * scale if curve.depth is None else np.nan)
        spacing = np.median(np.diff(depth))
        window = 2 * min(int(_CALIPER_WINDOW_M / spacing / 2), len(depth)) + 1
        if np.ptp(values):
            from scipy import ndimage  # slow to import, and many logs have no caliper

            values = ndimage.median_filter(values, window, mode="nearest")
        known = np.interp(depth_m, depth, values * scale)
        after = np.searchsorted(depth, depth_m).clip(1, len(depth) - 1)
        distance = np.minimum(np.abs(depth[after] - depth_m), np.abs(depth[after - 1] - depth_m))
        return np.where(distance <= max(_CALIPER_WINDOW_M, spacing), known, np.nan)

    def attitude(self, depth_m: np.ndarray) -> tuple[np.ndarray | None, np.ndarray | None]:
        """Return deviation and azimuth in degrees, each None if the file lacks it."""
        deviation, azimuth = (
            self._angle(names.DEVIATION, 0, 180),
            self._angle(names.HOLE_AZIMUTH, -360, 360),
        )
        if deviation is None:
            return None, None
        warn_beyond(deviation[0], depth_m, "The log's deviation curve")
        if azimuth is None:
            return np.interp(depth_m, *deviation), None
        if deviation[0][0] == -_EVERYWHERE_M:  # a constant has no stations of its own
            deviation = azimuth[0], np.interp(azimuth[0], *deviation)
        heading = np.interp(deviation[0], azimuth[0], np.unwrap(azimuth[1], period=360))
        return Survey(*deviation, heading).at(depth_m)

    def _angle(
        self, wanted: Sequence[str], low: float, high: float
    ) -> tuple[np.ndarray, np.ndarray] | None:
        name = self._first(wanted)
        if name is None:
            return None
        curve = self._curves[name]
        scale = degrees_per(curve.unit or "deg")
        if scale is None:
            warn(
                f"{name} is not used for the hole's attitude, because {curve.unit!r} is no unit "
                "of angle."
            )
            return None
        usable = (curve.values * scale >= low) & (curve.values * scale <= high)
        if curve.depth is None:  # a constant from the header holds at every depth
            return (
                (np.array([-_EVERYWHERE_M, _EVERYWHERE_M]), curve.values.repeat(2) * scale)
                if usable.all()
                else None
            )
        depth, values = self._stations(curve, usable)
        return (depth, values * scale) if len(depth) else None

    def _stations(self, curve: Curve, usable: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        scale = metres_per(self._depth_unit or curve.depth_unit)
        if curve.depth is None or scale is None:
            return np.empty(0), np.empty(0)
        usable = usable & np.isfinite(curve.depth)
        depth, first = np.unique(curve.depth[usable], return_index=True)
        return depth * scale, curve.values[usable][first]


def warn_beyond(stations_m: np.ndarray, depth_m: np.ndarray, what: str) -> None:
    if (
        depth_m[0] < stations_m[0] - _BEYOND_STATIONS_M
        or depth_m[-1] > stations_m[-1] + _BEYOND_STATIONS_M
    ):
        warn(
            f"{what} covers {stations_m[0]:.1f} to {stations_m[-1]:.1f} m, and is needed from "
            f"{depth_m[0]:.1f} to {depth_m[-1]:.1f} m. Beyond its ends the hole is taken to run "
            "straight."
        )


def stated_reference(text: str) -> Reference | None:
    """Return the reference that a header's words name, if they name one."""
    words = names.key(text).replace("_", "")
    if words in ("HS", "TOH") or "HIGHSIDE" in words or "TOPOFHOLE" in words:
        return "high-side"
    return "north" if "NORTH" in words else None
