"""From any detector's traces to picks: fit, test, and turn into true dips."""

import numpy as np
import pandas as pd

from dipwise.classic import fitting
from dipwise.classic.apertures import aperture
from dipwise.classic.polarity import polarity
from dipwise.classic.traces import Trace
from dipwise.data.conditioning import EvenImage
from dipwise.errors import OptionError
from dipwise.geometry.hole import hole_at
from dipwise.geometry.planes import orientation_errors
from dipwise.geometry.sinusoid import apparent_from_gradient, visibility
from dipwise.log import ImageLog
from dipwise.picks import Picks
from dipwise.units import Length, to_metres

# A detector fades out some way past the end of a trace, and that is not "visible".
_FADED_SHARE = 0.4


def measure(
    traces: list[Trace],
    log: ImageLog,
    image: EvenImage,
    roughness_m: float | None = None,
    with_polarity: bool = True,
) -> Picks:
    """Return the picks that chi-square accepts, with those that it rejects attached."""
    columns = image.values.shape[1]
    sectors = min(fitting.SECTORS, columns)
    traces = [trace for trace in traces if fitting.can_fit(trace, sectors)]
    nearby = hole_at(log, np.array([trace.depth_m.mean() for trace in traces])).diameter_m
    # A position that is known only to one sample is spread evenly across it.
    noise = fitting.Noise(
        depth_m=np.hypot([trace.step_m for trace in traces], image.step_m) / np.sqrt(12),
        azimuth_deg=360 / np.minimum([trace.columns for trace in traces], columns) / np.sqrt(12),
        roughness_m=fitting.usual_roughness(nearby) if roughness_m is None else roughness_m,
        waviness=fitting.USUAL_WAVINESS,
    )
    fits = fitting.fit_traces(traces, nearby, noise, sectors)

    table = plane_table(fits, log)
    gradient = fits.coefficients[:, 1:] / (table[["diameter_m"]].to_numpy() / 2)
    seen = [visibility(_covered(trace)) for trace in traces]
    table = table.assign(
        kind=[trace.kind for trace in traces],
        confidence=[trace.confidence for trace in traces],
        polarity=[
            polarity(t, image, _slope(t, g)) if with_polarity else ""
            for t, g in zip(traces, gradient, strict=True)
        ],
        coverage=[coverage for coverage, _ in seen],
        visible_azimuths_deg=[ranges for _, ranges in seen],
    )
    table = table.assign(**_apertures(traces, gradient, table, image))
    rejected = Picks(table[~fits.accepted], well=log.well)
    return Picks(table[fits.accepted], well=log.well, rejected=rejected)


def _apertures(
    traces: list[Trace], gradient: np.ndarray, table: pd.DataFrame, image: EvenImage
) -> dict[str, list]:
    widths, flags = [], []
    for trace, own, tone, diameter_m in zip(
        traces, gradient, table["polarity"], table["diameter_m"], strict=True
    ):
        width, is_resolved = np.nan, False
        if trace.kind == "fracture" and tone:
            width, is_resolved = aperture(
                trace, image, _slope(trace, own), diameter_m, tone == "dark"
            )
        widths.append(1000 * width)
        flags.append("" if np.isnan(width) else "resolved" if is_resolved else "below-resolution")
    return {"aperture_mm": widths, "aperture_flag": flags}


def plane_table(fits: fitting.Fits, log: ImageLog) -> pd.DataFrame:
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


def roughness_in_metres(roughness: Length | None) -> float | None:
    roughness_m = None if roughness is None else to_metres(roughness, "--roughness")
    if roughness_m is not None and roughness_m < 0:
        raise OptionError("--roughness cannot be negative.")
    return roughness_m


def _covered(trace: Trace) -> np.ndarray:
    covered = np.zeros(trace.columns, bool)
    clear = trace.weight >= _FADED_SHARE * np.median(trace.weight)
    covered[fitting.sector_of(trace.azimuth_deg[clear], trace.columns)] = True
    # One missed column is no break in a trace.
    return covered | (np.roll(covered, 1) & np.roll(covered, -1))


def _slope(trace: Trace, gradient: np.ndarray) -> np.ndarray:
    azimuth = np.radians(trace.azimuth_deg)
    return gradient[1] * np.cos(azimuth) - gradient[0] * np.sin(azimuth)
