"""Planes from points that were digitised elsewhere, by the same fit and test as any trace."""

import numpy as np
import pandas as pd

from dipwise.data.hole.at_depth import diameter_of, state_assumptions
from dipwise.data.hole.trajectory import StatedCourse
from dipwise.data.picks.picks import Picks
from dipwise.data.picks.type_names import kind_of
from dipwise.geometry.planes import Reference
from dipwise.geometry.sinusoid import harmonics, wrap_azimuth
from dipwise.inference.options import roughness_in_metres
from dipwise.inference.point_tables import read_points
from dipwise.support.errors import OptionError, counted, warn
from dipwise.support.files import PathLike
from dipwise.support.units import Length, to_metres
from dipwise.traces import least_squares
from dipwise.traces.to_picks import plane_table
from dipwise.traces.traces import Traces

_AZIMUTH_ERROR_DEG = 1.0


def fit_points(
    path: PathLike,
    *,
    diameter: Length,
    depth_unit: str | None = None,
    fiducials: PathLike | None = None,
    mirror: bool = False,
    first_azimuth: float = 0.0,
    precision: Length = 0.002,
    roughness: Length | None = None,
    reference: Reference | None = None,
    survey: PathLike | None = None,
    survey_unit: str | None = None,
    survey_columns: str | None = None,
    hole_deviation: float | None = None,
    hole_azimuth: float | None = None,
    declination: float = 0.0,
) -> Picks:
    """Fit a plane to each trace in a table of points: trace id, azimuth, depth, and perhaps kind.

    Args:
        path: The table of points.
        diameter: Of the hole, in metres or as text with a unit, such as "96mm".
        depth_unit: The unit of the table's depths, where it states none.
        fiducials: A table of marks on a print: x, y, azimuth and depth. The points are then x and y
            in its pixels.
        mirror: The azimuths run anticlockwise, as on the outside of a core.
        first_azimuth: The azimuth of the image's left edge, where that is not the reference.
        precision: The standard deviation of a point's depth.
        roughness: How far a trace may stray from its plane, as for `pick`.
        reference: Where apparent azimuths start: "north" or "high-side".
        survey: A table of measured depth, deviation and azimuth.
        survey_unit: The unit of the survey's depths, where it states none.
        survey_columns: Which of the survey's columns and rows to read, as for `read_log`.
        hole_deviation: The angle of a straight hole from vertical, in degrees.
        hole_azimuth: The direction in which a straight hole heads, in degrees.
        declination: Degrees to add to true azimuths; east is positive.

    Returns:
        The accepted picks, with their ids in `trace`; `rejected` holds those that failed the
        chi-square test. Three points give a plane, but neither errors nor a test.
    """
    settings = {
        name: value for name, value in locals().items() if name != "path" and value is not None
    }
    diameter_m, precision_m = to_metres(diameter, "--diameter"), to_metres(precision, "--precision")
    if precision_m <= 0 or not np.isfinite(first_azimuth):
        raise OptionError("--precision must be greater than zero, and --first-azimuth a number.")
    roughness_m = roughness_in_metres(roughness)
    course = StatedCourse(
        survey, survey_unit, hole_deviation, hole_azimuth, declination, survey_columns
    )
    points, unit = read_points(path, depth_unit, fiducials)
    points["azimuth_deg"] = wrap_azimuth(
        first_azimuth + points["azimuth_deg"] * (-1 if mirror else 1)
    )
    names, traces = _traces(points)

    usual = least_squares.usual_roughness(np.array(diameter_m))
    noise = least_squares.Noise(
        precision_m,
        _AZIMUTH_ERROR_DEG,
        usual if roughness_m is None else roughness_m,
        least_squares.USUAL_WAVINESS,
    )
    fits, tested = _fits(traces, diameter_m, noise)
    log = course.blank_log(fits.coefficients[:, 0], unit, diameter_m, reference)
    diameter_of(log)
    state_assumptions(log)
    table = plane_table(fits, log).assign(kind=list(map(kind_of, traces.kind)), trace=names)
    if (types := traces.kind.tolist()) != table["kind"].tolist():
        table["type"] = types
    accepted = fits.accepted | ~tested
    provenance = {"made_by": "fit", "input": {"file": str(path)}, "settings": settings}
    return Picks(table[accepted], rejected=Picks(table[~accepted]), provenance=provenance)


def _traces(points: pd.DataFrame) -> tuple[list[str], Traces]:
    traces, types, too_few = {}, [], []
    for name, own in points.groupby("trace", sort=False):
        azimuth, depth = own["azimuth_deg"].to_numpy(), own["depth_m"].to_numpy()
        if len(np.unique(least_squares.sector_of(azimuth, least_squares.SECTORS))) < 3:
            too_few.append(name)
        else:
            traces[name] = azimuth, depth, np.ones(len(own))
            types.append(own["type"].max())
    if too_few:
        warn(
            f"Left out {counted(len(too_few), 'trace')} with fewer than three points "
            f"{360 // least_squares.SECTORS} degrees apart: {', '.join(too_few[:10])}."
        )
    return list(traces), Traces.of(list(traces.values()), kind=types)


def _fits(
    traces: Traces, diameter_m: float, noise: least_squares.Noise
) -> tuple[least_squares.Fits, np.ndarray]:
    """Return a fit for each trace, and which of them had enough points for a test."""
    tested = least_squares.can_fit(traces)
    fitted = least_squares.fit_traces(traces[tested], diameter_m, noise)
    fits = least_squares.Fits(
        *(np.full((len(traces), *shape), np.nan) for shape in ((3,), (3, 3), (), ()))
    )
    for name, values in vars(fitted).items():
        getattr(fits, name)[tested] = values
    for index in np.flatnonzero(~tested):
        azimuth, depth = traces.points(index)
        fits.coefficients[index] = np.linalg.lstsq(harmonics(azimuth), depth)[0]
    if not tested.all():
        warn(
            f"No errors and no test for {counted((~tested).sum(), 'trace')} with points in only "
            "three places."
        )
    return fits, tested
