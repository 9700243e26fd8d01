"""The hole's diameter and attitude, from the curves that come with an image."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from dipwise.data.hole.angles import azimuth_role, from_vertical, note_north
from dipwise.data.hole.curve_names import OPTION, ROLES, CurveNames, may_be_attitude
from dipwise.data.logs.contents import Curve
from dipwise.data.tables import names
from dipwise.data.tables.vocabulary import CALIPER_PAIRS, DEVIATION, HOLE_ANGLE, Role
from dipwise.geometry.planes import Reference
from dipwise.geometry.survey import Survey
from dipwise.support.errors import OptionError, warn
from dipwise.support.units import degrees_per, metres_per

# A caliper arm drops into the very fracture that is being measured, so it is smoothed.
_CALIPER_WINDOW_M = 0.5
_BEYOND_STATIONS_M = 1.0
_EVERYWHERE_M = np.array([-1e9, 1e9])
_SAME_ANGLE_DEG, _SAME_LENGTH_M = 1.0, 0.002

Stations = tuple[np.ndarray, np.ndarray]  # rising depths in metres, and a value at each


class HoleCurves:
    """Curves of one name may come from several runs or frames. Each holds over its own depths."""

    def __init__(
        self,
        curves: Sequence[Curve],
        depth_m: np.ndarray,
        depth_unit: str | None,
        given: CurveNames,
    ) -> None:
        """`depth_m` is the image's. `depth_unit`, if given, replaces that of each curve."""
        self._depth_m, self._depth_unit, self._given = depth_m, depth_unit, given
        self._curves = [curve for curve in curves if np.isfinite(curve.values).any()]
        self._empty = [c for c in curves if not (c.is_constant or np.isfinite(c.values).any())]
        for role in ROLES[1:]:
            if role in given.named and not self._named(role):
                raise OptionError(
                    f"The log has no curve {given.named[role]} with values. Check {OPTION}."
                )

    def _named(self, role: str) -> list[Curve]:
        return [curve for curve in self._curves if self._given.is_named(role, curve.name)]

    def _lengths(self, name: str) -> list[Curve]:
        """Return the curves of a name that hold lengths. C1 and C2 are also gases."""
        return [
            curve
            for curve in self._curves
            if names.key(curve.name) == names.key(name)
            and metres_per(curve.unit)
            and (curve.values > 0).any()
        ]

    def _of(self, *quantities: str) -> list[Curve]:
        found = (curve for curve in self._curves if curve.meaning.quantity in quantities)
        return sorted(found, key=lambda curve: (curve.is_constant, curve.meaning.rank))

    def _first_lengths(self, choices: Iterable[Sequence[str]]) -> list[str]:
        """Return the first choice whose curves are all there; if any is, one at these depths."""
        there = [list(choice) for choice in choices if all(map(self._lengths, choice))]
        return min(
            there,
            key=lambda choice: not all(any(map(self._reach, self._lengths(n))) for n in choice),
            default=[],
        )

    @property
    def _caliper_names(self) -> list[str]:
        if named := self._named("diameter"):
            if not self._lengths(named[0].name):
                raise OptionError(f"{named[0].name} is in no unit of length. Give --diameter.")
            return [named[0].name]
        singles = ([curve.name] for curve in self._of("caliper", "arm"))
        return self._first_lengths([*CALIPER_PAIRS, *singles])

    @property
    def diameter_names(self) -> list[str]:
        bits = self._first_lengths([curve.name] for curve in self._of("bit-size"))
        return list(dict.fromkeys(self._caliper_names + bits))

    @property
    def attitude_names(self) -> list[str]:
        ranked = (self._ranked(role) for role in (HOLE_ANGLE, azimuth_role(0)))
        return [curves[0].name for curves in ranked if curves]

    def diameter(self) -> np.ndarray | None:
        """Return the mean caliper, and the bit size where there is none."""
        arms = [self._length(name) for name in self._caliper_names]
        diameter = np.mean(arms, axis=0) if arms else np.full(len(self._depth_m), np.nan)
        if arms and "diameter" not in self._given.named:
            self._note_other_calipers(diameter)
        for bit in self.diameter_names[len(arms) :] if np.isnan(diameter).any() else ():
            diameter = np.where(np.isnan(diameter), self._length(bit), diameter)
        for curve in () if arms else self._of("caliper", "arm", "bit-size"):
            if not curve.unit:
                warn(f"{curve.name} is not used as the diameter, because it states no unit.")
        known = np.isfinite(diameter)
        if not known.any():
            return None
        return np.interp(self._depth_m, self._depth_m[known], diameter[known])

    def _note_other_calipers(self, diameter: np.ndarray) -> None:
        used = self._caliper_names
        rivals = dict.fromkeys(
            curve.name
            for curve in self._of("caliper")
            if curve.name not in used
            and (np.abs(self._smoothed(curve) - diameter) > _SAME_LENGTH_M).mean() > 0.5
        )
        if rivals:
            warn(
                f"The diameter is taken from {' and '.join(used)}, and not {', '.join(rivals)}. "
                f"{OPTION} diameter=NAME chooses another curve."
            )

    def _length(self, name: str) -> np.ndarray:
        curves = sorted(self._lengths(name), key=lambda c: (c.is_constant, c.depth is None))
        length = self._smoothed(curves[0])
        for curve in curves[1:]:
            other = self._smoothed(curve)
            differs = (np.abs(other - length) > _SAME_LENGTH_M).mean() > 0.1
            if differs and (curve.depth is None) == (curves[0].depth is None):
                warn(
                    f"The log gives {name} more than once at these depths, with other values. The "
                    "first is used; if it is wrong, give --diameter."
                )
            length = np.where(np.isnan(length), other, length)
        return length

    def _smoothed(self, curve: Curve) -> np.ndarray:
        """Return a length at the image's depths, NaN where the curve has none."""
        depth_m, (depth, values) = self._depth_m, self._stations(curve, curve.values > 0)
        values = values * (metres_per(curve.unit) or np.nan)
        if len(depth) < 2:
            return np.full(len(depth_m), np.nan)
        if curve.is_constant:
            return np.interp(depth_m, depth, values, np.nan, np.nan)
        spacing = np.median(np.diff(depth))
        window = 2 * min(int(_CALIPER_WINDOW_M / spacing / 2), len(depth)) + 1
        if np.ptp(values):
            from scipy import ndimage  # slow to import, and many logs have no caliper

            values = ndimage.median_filter(values, window, mode="nearest")
        known = np.interp(depth_m, depth, values)
        after = np.searchsorted(depth, depth_m).clip(1, len(depth) - 1)
        distance = np.minimum(np.abs(depth[after] - depth_m), np.abs(depth[after - 1] - depth_m))
        return np.where(distance <= max(_CALIPER_WINDOW_M, spacing), known, np.nan)

    def attitude(self, declination_deg: float) -> tuple[np.ndarray | None, np.ndarray | None]:
        """Return deviation and azimuth in degrees: None if the file lacks it, NaN if unusable."""
        depth_m, roles = self._depth_m, (HOLE_ANGLE, azimuth_role(declination_deg))
        deviations, azimuths = map(self._ranked, roles)
        if not (deviations and azimuths):
            self._note_unread([*deviations, *azimuths], "azimuth" if deviations else "deviation")
        if not deviations:
            self._note_signs_of_deviation()
            return None, None
        tilt, deviation = self._angle(roles[0], deviations)
        if deviation is None:
            return np.full(len(depth_m), np.nan), None
        warn_beyond(deviation[0], depth_m, "The log's deviation curve")
        bearing, azimuth = self._angle(roles[1], azimuths) if azimuths else (tilt, None)
        if azimuth is None:
            return np.interp(depth_m, *deviation), None
        note_north(bearing.meaning.north, declination_deg, bearing.name)
        if tilt.is_constant:  # it has no stations of its own
            depth = np.union1d(deviation[0], azimuth[0])
            deviation = depth, np.interp(depth, *deviation)
        heading = np.interp(deviation[0], azimuth[0], np.unwrap(azimuth[1], period=360))
        return Survey(*deviation, heading).at(depth_m)

    def _ranked(self, role: Role) -> list[Curve]:
        """Return the curves for an angle: first those at the image's depths, then by name."""

        def is_sure(curve: Curve) -> bool:
            found = curve.meaning
            if "hole" in found.qualifiers or (found.quantity != "dip" and not curve.is_constant):
                return not found.is_doubtful or bool(degrees_per(curve.unit))
            # A "DIP" may be a bed's, but then it is never negative.
            return found.quantity == "dip" and not found.is_doubtful and np.nanmax(curve.values) < 0

        fitting = self._named(role.name) or [
            curve for curve in self._curves if role.fits(curve.meaning) and is_sure(curve)
        ]
        return sorted(
            fitting, key=lambda c: (not self._reach(c), c.is_constant, role.order(c.meaning))
        )

    def _note_unread(self, used: list[Curve], lacking: str) -> None:
        seen = {curve.name for curve in used}
        unread = dict.fromkeys(
            curve.name
            for curve in self._curves
            if curve.name not in seen and may_be_attitude(curve.name, curve.unit, curve.description)
        )
        if unread:
            warn(
                f"No curve is known to be the hole's {lacking}, but the log has "
                f"{', '.join(list(unread)[:8])}. If one is, name it: {OPTION} "
                "deviation=NAME,azimuth=NAME."
            )

    def _note_signs_of_deviation(self) -> None:
        if empty := [curve.name for curve in self._empty if DEVIATION.fits(curve.meaning)]:
            warn(f"{empty[0]} has no values, so the log does not give the hole's attitude.")
        for curve in self._of("deviation"):
            is_extreme = curve.is_constant and "aside" in curve.meaning.qualifiers
            if is_extreme and curve.values[0] > _SAME_ANGLE_DEG:
                warn(
                    f"The header gives {curve.name} ({curve.description.strip()}) as "
                    f"{curve.values[0]:g}, so the hole is not vertical."
                )

    def _angle(self, role: Role, curves: list[Curve]) -> tuple[Curve, Stations | None]:
        """Return the best curve that can be used, and its stations from each run or frame."""
        best = curves[0]
        alike = [c for c in curves if (c.name, c.depth is None) == (best.name, best.depth is None)]
        runs = (self._degrees(role, curve) for curve in alike)
        if not (usable := [run for run in runs if run is not None]):
            others = [curve for curve in curves if curve.name != best.name]
            return self._angle(role, others) if others else (best, None)
        depth, values = usable[0]
        if any(self._differ(usable[0], run) for run in usable[1:]):
            warn(
                f"The log gives {best.name} more than once at these depths, with other values. The "
                "image's own, or else the first, is used; if it is wrong, give --survey."
            )
        for other_depth, other_values in usable[1:]:
            beyond = (other_depth < depth[0]) | (other_depth > depth[-1])
            depth, first = np.unique(np.append(depth, other_depth[beyond]), return_index=True)
            values = np.append(values, other_values[beyond])[first]
        rivals = dict.fromkeys(
            curve.name
            for curve in curves
            if curve.name != best.name
            and not curve.is_constant
            and self._differ((depth, values), self._stations(curve, np.isfinite(curve.values)))
        )
        if rivals or (best.meaning.is_doubtful and role.name not in self._given.named):
            rest = f", and not {', '.join(rivals)}" * bool(rivals)
            warn(
                f"{best.name} is read as the hole's {role.name}{rest}. "
                f"{OPTION} {role.name}=NAME chooses another curve."
            )
        return best, (depth, values)

    def _degrees(self, role: Role, curve: Curve) -> Stations | None:
        if (scale := degrees_per(curve.unit or "deg")) is None:
            warn(f"{curve.name} is not used, because {curve.unit!r} is no unit of angle.")
            return None
        values, (low, high) = curve.values * scale, (-360, 360)
        if role.name == HOLE_ANGLE.name:
            values, (low, high) = from_vertical(values, curve.meaning, curve.name), (0, 180)
        usable = (values >= low) & (values <= high)
        if wrong := (np.isfinite(values) & ~usable).sum():
            warn(
                f"{curve.name} is out of range, {low} to {high} degrees, at {wrong} of its "
                f"{np.isfinite(values).sum()} depths, which are not used. If it is wrong, give "
                "--survey."
            )
        stations = self._stations(replace(curve, values=values), usable)
        return stations if len(stations[0]) and usable.sum() > wrong else None

    def _differ(self, first: Stations, second: Stations) -> bool:
        if not len(second[0]):
            return False
        depth = self._depth_m[:: 1 + len(self._depth_m) // 1000]
        one, other = (
            np.interp(depth, run[0], np.unwrap(run[1], period=360), np.nan, np.nan)
            for run in (first, second)
        )
        return bool((np.abs((one - other + 180) % 360 - 180) > _SAME_ANGLE_DEG).mean() > 0.1)

    def _reach(self, curve: Curve) -> bool:
        """Whether a curve has values at the image's depths."""
        depth = self._stations(curve, np.isfinite(curve.values))[0]
        if not (len(depth) and len(self._depth_m)):
            return False
        return bool(depth[0] <= self._depth_m[-1] and depth[-1] >= self._depth_m[0])

    def _stations(self, curve: Curve, usable: np.ndarray) -> Stations:
        if curve.depth is None:
            return _EVERYWHERE_M[usable.repeat(2)], curve.values[usable].repeat(2)
        if (scale := metres_per(self._depth_unit or curve.depth_unit)) is None:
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
