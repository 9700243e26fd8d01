"""The hole's course as the user states it: a survey, or one direction."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from dipwise.data.hole.curves import warn_beyond
from dipwise.data.hole.surveys import read_survey
from dipwise.data.logs.log import ImageLog
from dipwise.geometry.planes import Reference
from dipwise.support.errors import OptionError, warn
from dipwise.support.files import PathLike


@dataclass(frozen=True)
class StatedCourse:
    survey: PathLike | None
    survey_unit: str | None
    deviation_deg: float | None
    azimuth_deg: float | None
    declination_deg: float
    survey_columns: str | None = None

    def __post_init__(self) -> None:
        if self.survey is not None and (self.deviation_deg, self.azimuth_deg) != (None, None):
            raise OptionError(
                "Give --survey, or --hole-deviation and --hole-azimuth, but not both."
            )
        if not math.isfinite((self.deviation_deg or 0) + (self.azimuth_deg or 0)):
            raise OptionError(
                "--hole-deviation and --hole-azimuth must be finite numbers of degrees."
            )

    def fields(
        self,
        depth_m: np.ndarray,
        log_unit: str,
        own: tuple[np.ndarray | None, np.ndarray | None] = (None, None),
    ) -> dict[str, Any]:
        """Return an `ImageLog`'s attitude and position. `own` is what its file says."""
        deviation: float | np.ndarray | None = (
            own[0] if self.deviation_deg is None else self.deviation_deg
        )
        azimuth: float | np.ndarray | None = (
            own[1] if self.azimuth_deg is None else self.azimuth_deg
        )
        position = None
        if self.survey is not None:
            stations = read_survey(
                self.survey, self.survey_unit, log_unit, self.survey_columns, self.declination_deg
            )
            warn_beyond(stations.depth_m, depth_m, "The survey")
            deviation, azimuth = stations.at(depth_m)
            position = stations.position(depth_m, self.declination_deg)
            if np.isnan(position[:, 2]).any():
                warn(
                    f"{self.survey} begins at {stations.depth_m[0]:.0f} m in a deviated hole, so "
                    "TVD "
                    "is left empty. Add the stations above, or a TVD column to tie on to."
                )
        if self.deviation_deg and self.deviation_deg % 180 and azimuth is None:
            raise OptionError("A deviated hole needs its direction too. Give --hole-azimuth.")
        if self.azimuth_deg is not None and deviation is None:
            raise OptionError("--hole-azimuth means nothing alone. Give --hole-deviation too.")
        return {
            "hole_deviation_deg": deviation,
            "hole_azimuth_deg": azimuth,
            "position_m": position,
        }

    def blank_log(
        self, depth_m: np.ndarray, unit: str, diameter_m: float | None, reference: Reference | None
    ) -> ImageLog:
        """Return a log with no image and a row at each depth, to measure planes that come alone."""
        rows = np.unique(depth_m) if len(depth_m) else np.zeros(1)
        rows = np.append(rows, rows[-1] + 0.001)
        fields = self.fields(rows, unit)
        values = np.full((len(rows), 4), np.nan)
        return ImageLog(
            values, rows, diameter_m, reference, declination_deg=self.declination_deg, **fields
        )
