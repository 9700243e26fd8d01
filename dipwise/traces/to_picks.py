"""From any detector's traces to picks: fit, test, and turn into true dips."""

from collections.abc import Iterable, Iterator
from dataclasses import astuple, replace

import numpy as np
import pandas as pd

from dipwise.data.conditioning.condition import Rows
from dipwise.data.hole.at_depth import diameter_of, hole_at, usual_diameter
from dipwise.data.logs.log import ImageLog
from dipwise.data.picks.picks import Picks
from dipwise.geometry.planes import orientation_errors
from dipwise.geometry.sinusoid import PIXELS_AROUND, apparent_from_gradient, visibility
from dipwise.traces import least_squares
from dipwise.traces.apertures import apertures
from dipwise.traces.conformity import conformed, even_in_angle
from dipwise.traces.polarity import polarities
from dipwise.traces.traces import Traces

# A detector fades out some way past the end of a trace, and that is not "visible".
_FADED_SHARE = 0.4
_BATCH_TRACES = 500


def measure(
    parts: Iterable[Traces],
    log: ImageLog,
    image: Rows,
    roughness_m: float | None = None,
    with_polarity: bool = True,
    as_fitted: bool = False,
) -> Picks:
    """Return the picks that chi-square accepts, with those that it rejects attached.

    The traces arrive a part at a time, and are not kept. With `as_fitted`, neither its neighbours
    nor its confidence changes a plane or its errors.
    """
    diameters = np.broadcast_to(diameter_of(log), log.depth_m.shape)
    fitted, described = [], []
    for traces in _batches(parts, sectors_of(image)):
        rows = np.searchsorted(log.depth_m, traces.means(traces.depth_m))
        diameter_m = diameters[rows.clip(max=len(diameters) - 1)].astype(float)
        fits = fit(traces, image, diameter_m, roughness_m)
        gradient = fits.coefficients[:, 1:] / (diameter_m[:, None] / 2)
        if not as_fitted:
            fits = _with_doubt(fits, traces, gradient, diameter_m / 2)
        fitted.append(astuple(fits))
        described.append(
            _described(traces) | _looks(traces, image, gradient, diameter_m, with_polarity)
        )
    fits = least_squares.Fits(*map(np.concatenate, zip(*fitted, strict=True)))
    columns = {name: np.concatenate([batch[name] for batch in described]) for name in described[0]}
    beds = (columns["kind"] == "bedding") & fits.accepted & (not as_fitted)
    fits.coefficients[beds], fits.covariance[beds] = conformed(
        fits.coefficients[beds],
        fits.covariance[beds],
        hole_at(log, fits.coefficients[beds, 0]).diameter_m / 2,
        max(image.step_m, np.pi * usual_diameter(log) / PIXELS_AROUND),
    )
    table = plane_table(fits, log).assign(**columns)
    rejected = Picks(table[~fits.accepted], well=log.well)
    return Picks(table[fits.accepted], well=log.well, rejected=rejected)


def _batches(parts: Iterable[Traces], sectors: int) -> Iterator[Traces]:
    """Yield traces that lie close together and can be fitted; at least one batch, if empty."""
    is_first = True
    for part in parts:
        rows = np.flatnonzero(least_squares.can_fit(part, sectors))
        rows = rows[np.argsort(part.depth_m[part.starts[rows]], kind="stable")]
        for start in range(0, len(rows), _BATCH_TRACES):
            yield part[rows[start : start + _BATCH_TRACES]]
            is_first = False
    if is_first:
        yield Traces.of()


def sectors_of(image: Rows) -> int:
    return min(least_squares.SECTORS, image.shape[1])


def fit(
    traces: Traces, image: Rows, diameter_m: np.ndarray, roughness_m: float | None = None
) -> least_squares.Fits:
    """Fit traces with the noise that their sampling and the rock's roughness lead one to expect."""
    # A position that is known only to one sample is spread evenly across it.
    columns = np.minimum(traces.columns, image.shape[1])
    noise = least_squares.Noise(
        depth_m=np.hypot(traces.step_m, image.step_m) / np.sqrt(12),
        azimuth_deg=360 / columns / np.sqrt(12),
        roughness_m=least_squares.usual_roughness(diameter_m)
        if roughness_m is None
        else roughness_m,
        waviness=least_squares.USUAL_WAVINESS,
        blur_m=traces.blur_m,
    )
    return least_squares.fit_traces(traces, diameter_m, noise, sectors_of(image))


def _with_doubt(
    fits: least_squares.Fits, traces: Traces, gradient: np.ndarray, radius_m: np.ndarray
) -> least_squares.Fits:
    """Add what residuals cannot show: a doubtful trace may have slipped over to another line."""
    doubt = 1 - traces.confidence
    angle_deg, power = traces.slip.T
    slip = (np.radians(angle_deg) * radius_m) ** 2 * doubt**power
    covariance = fits.covariance.copy()
    covariance[:, 1:, 1:] += slip[:, None, None] * even_in_angle(gradient)
    return replace(fits, covariance=covariance)


def _described(traces: Traces) -> dict[str, np.ndarray]:
    seen = [visibility(covered) for covered in _covered(traces)]
    return {
        "kind": traces.kind,
        "confidence": traces.confidence,
        "coverage": np.array([coverage for coverage, _ in seen]),
        "visible_azimuths_deg": np.array([ranges for _, ranges in seen], object),
    }


def _covered(traces: Traces) -> np.ndarray:
    """Return [trace, column]: where each is clear. One detector's traces have the same columns."""
    columns = int(traces.columns.max(initial=1))
    place = traces.owner, least_squares.sector_of(traces.azimuth_deg, columns)
    weights = np.zeros((len(traces), columns))
    weights[place] = traces.weight
    middle = columns - 1 - np.count_nonzero(weights, axis=1) // 2
    usual = np.take_along_axis(np.sort(weights), middle[:, None], axis=1)
    covered = weights >= _FADED_SHARE * usual
    # One missed column is no break in a trace.
    return covered | (np.roll(covered, 1, axis=1) & np.roll(covered, -1, axis=1))


def _looks(
    traces: Traces, image: Rows, gradient: np.ndarray, diameter_m: np.ndarray, is_wanted: bool
) -> dict[str, np.ndarray]:
    """Return the polarities, and the apertures of the fractures."""
    tone, flag = np.full((2, len(traces)), "", object)
    width_m = np.full(len(traces), np.nan)
    if is_wanted and traces:
        tone[:] = polarities(traces, image, gradient)
        if (own := traces.kind == "fracture").any():
            width_m[own], is_resolved = apertures(
                traces[own], image, gradient[own], diameter_m[own], tone[own] == "dark"
            )
            flag[own] = np.where(is_resolved, "resolved", "below-resolution")
    flag[np.isnan(width_m)] = ""
    return {"polarity": tone, "aperture_mm": 1000 * width_m, "aperture_flag": flag}


def plane_table(fits: least_squares.Fits, log: ImageLog) -> pd.DataFrame:
    """Return fitted sinusoids as planes in the log's hole, with their errors and their test."""
    hole = hole_at(log, fits.coefficients[:, 0])
    radius = hole.diameter_m[:, None] / 2
    gradient = fits.coefficients[:, 1:] / radius
    covariance = fits.covariance[:, 1:, 1:] / radius[..., None] ** 2
    apparent_errors = orientation_errors(gradient, covariance, np.eye(3))
    true_errors = orientation_errors(gradient, covariance, hole.frame)
    return pd.DataFrame(
        {
            "depth_m": fits.coefficients[:, 0],
            **hole.pick_columns(*apparent_from_gradient(*gradient.T)),
            "depth_se_m": np.sqrt(fits.covariance[:, 0, 0]),
            "dip_se_deg": true_errors[0],
            "dip_azimuth_se_deg": true_errors[1],
            "apparent_dip_se_deg": apparent_errors[0],
            "apparent_azimuth_se_deg": apparent_errors[1],
            "chi_square": fits.chi_square,
            "degrees_of_freedom": fits.degrees_of_freedom,
            "p_value": fits.p_value,
        }
    )
