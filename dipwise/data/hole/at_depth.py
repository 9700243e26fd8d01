"""What a log says of its hole at given depths, and the true dips that follow."""

from dataclasses import dataclass

import numpy as np

from dipwise.data.logs.log import ImageLog
from dipwise.geometry.planes import Reference, apparent_to_true, hole_frame
from dipwise.support.errors import OptionError, warn

MIN_DIAMETER_M, MAX_DIAMETER_M = 0.01, 2.0
POSITION_COLUMNS = ["northing_m", "easting_m", "tvd_m"]


@dataclass(frozen=True)
class Hole:
    """One entry for each depth. The attitude is NaN where it cannot be known."""

    diameter_m: np.ndarray
    deviation_deg: np.ndarray
    azimuth_deg: np.ndarray
    reference: Reference
    declination_deg: float
    position_m: np.ndarray | None = None  # northing, easting and TVD

    @property
    def frame(self) -> np.ndarray:
        return hole_frame(self.deviation_deg, self.azimuth_deg, self.reference)

    def pick_columns(
        self, apparent_dip_deg: np.ndarray, apparent_azimuth_deg: np.ndarray
    ) -> dict[str, object]:
        """Return the columns of a picks table that give planes and the hole they were seen in."""
        dip, azimuth = apparent_to_true(
            apparent_dip_deg,
            apparent_azimuth_deg,
            self.deviation_deg,
            self.azimuth_deg,
            reference=self.reference,
            declination_deg=self.declination_deg,
        )
        position = (
            () if self.position_m is None else zip(POSITION_COLUMNS, self.position_m.T, strict=True)
        )
        return {
            **dict(position),
            "dip_deg": dip,
            "dip_azimuth_deg": azimuth,
            "apparent_dip_deg": apparent_dip_deg,
            "apparent_azimuth_deg": apparent_azimuth_deg,
            "diameter_m": self.diameter_m,
            "reference": self.reference,
            "hole_deviation_deg": self.deviation_deg,
            "hole_azimuth_deg": self.azimuth_deg,
            "declination_deg": self.declination_deg,
        }


def diameter_of(log: ImageLog) -> float | np.ndarray:
    if log.diameter_m is None:
        raise OptionError(
            f"{log.source or 'The log'} does not give the hole's diameter, and dips depend on it. "
            "Give it with --diameter, such as --diameter 8.5in."
        )
    if not MIN_DIAMETER_M <= (usual := float(np.median(log.diameter_m))) <= MAX_DIAMETER_M:
        raise OptionError(
            f"A hole {usual:.3g} m wide is not plausible: its unit is probably wrong. "
            "Give --diameter, between 10mm and 2m."
        )
    return log.diameter_m


def usual_diameter(log: ImageLog) -> float:
    return float(np.median(diameter_of(log)))


def hole_at(log: ImageLog, depth_m: np.ndarray) -> Hole:
    """Return the hole at these depths. With no attitude, a north-referenced hole is vertical."""
    rows = np.rint(np.interp(depth_m, log.depth_m, np.arange(len(log.depth_m)))).astype(np.intp)

    def at(curve: float | np.ndarray | None) -> np.ndarray:
        return np.broadcast_to(np.nan if curve is None else curve, log.depth_m.shape)[rows].astype(
            float
        )

    reference = log.reference or "north"
    deviation, azimuth = at(log.hole_deviation_deg), at(log.hole_azimuth_deg)
    if reference == "north":
        if log.hole_deviation_deg is None:
            deviation[:] = 0
        azimuth[(deviation % 180 == 0) & np.isnan(azimuth)] = 0
    return Hole(
        at(diameter_of(log)),
        deviation,
        azimuth,
        reference,
        log.declination_deg,
        _position(log, depth_m, rows),
    )


def _position(log: ImageLog, depth_m: np.ndarray, rows: np.ndarray) -> np.ndarray | None:
    if log.position_m is None:
        return None
    # A steep plane can cross the axis beyond the log's ends, so this goes on past them.
    other = np.where(
        (depth_m < log.depth_m[rows]) & (rows > 0) | (rows == len(log.depth_m) - 1),
        rows - 1,
        rows + 1,
    )
    share = (depth_m - log.depth_m[rows]) / (log.depth_m[other] - log.depth_m[rows])
    return log.position_m[rows] + share[:, None] * (log.position_m[other] - log.position_m[rows])


def state_assumptions(log: ImageLog) -> None:
    """Warn once of each thing that true dips take for granted, or lack."""
    attitude = "Give --survey, or --hole-deviation and --hole-azimuth"
    if log.reference is None:
        warn("Assumed that the image starts at north. If it does not, give --reference high-side.")
    if log.hole_deviation_deg is None and log.reference != "high-side":
        warn(f"Assumed a vertical hole. {attitude}, if it is deviated.")
        return
    hole = hole_at(log, log.depth_m[:: 1 + len(log.depth_m) // 10_000])
    if np.isfinite(hole.deviation_deg).all() and np.isnan(hole.azimuth_deg).any():
        warn(
            "True dips are left empty, because the hole has a deviation but no azimuth. Give "
            "--hole-azimuth or --survey."
        )
    elif np.isnan(hole.deviation_deg + hole.azimuth_deg).any():
        warn(f"True dips are left empty where the hole's attitude is not known. {attitude}.")
    elif np.isnan(hole.frame).any():
        warn(
            "True dips are left empty where the hole runs level to north or south, because north "
            "marks no place on its wall. Such an image needs --reference high-side."
        )
