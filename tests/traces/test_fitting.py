from dataclasses import replace

import numpy as np
import pytest
from scipy import linalg, stats

from dipwise.geometry.sinusoid import harmonics
from dipwise.traces.least_squares import (
    USUAL_WAVINESS,
    Noise,
    can_fit,
    chi_square_tail,
    fit_traces,
    usual_roughness,
)
from dipwise.traces.traces import Traces
from drawing import DIAMETER, sinusoid

AZIMUTH = np.arange(1.875, 360, 3.75)
ANGLE = np.radians(AZIMUTH)
USUAL = Noise(0.001, 1.0, usual_roughness(np.array(DIAMETER)), USUAL_WAVINESS)


def trace(depth, seen=slice(None), azimuth=AZIMUTH):
    return Traces.of([(azimuth[seen], depth[seen], np.ones(len(depth))[seen])])


def noisy_traces(count, noise, seen=(14, 25), tilting=True):
    """Return true sinusoids, whole and partial, whose sectors have the stated noise."""
    rng = np.random.default_rng(0)
    apart = np.minimum(np.arange(24), 24 - np.arange(24))
    waves = np.linalg.cholesky(linalg.circulant(noise.waviness**apart))
    if not tilting:  # a wave with one crest a turn is no error: it is the plane at this hole
        terms = harmonics(np.arange(7.5, 360, 15))
        waves -= terms @ np.linalg.lstsq(terms, waves)[0]
    traces, truth = [], []
    for _ in range(count):
        dip, azimuth = rng.uniform(0, 80), rng.uniform(0, 360)
        plane = sinusoid(50, dip, azimuth)
        along, around, rough = np.repeat(rng.normal(size=(3, 24)), 4, axis=1)
        depth = plane(ANGLE + np.radians(noise.azimuth_deg) * around) + noise.depth_m * along
        depth += noise.roughness_m * np.repeat(waves @ rough[::4], 4) / np.cos(np.radians(dip))
        traces.append(trace(depth, slice(4 * rng.integers(*seen))))
        truth.append([50, plane(0.0) - 50, plane(np.pi / 2) - 50])
    return Traces.concatenate(traces), np.array(truth)


@pytest.mark.parametrize("noise", [Noise(0.004), USUAL, Noise(0.001, 2.0)])
def test_about_95_percent_of_true_sinusoids_are_accepted(noise):
    fits = fit_traces(noisy_traces(3000, noise)[0], DIAMETER, noise)
    assert fits.accepted.mean() == pytest.approx(0.95, abs=0.015)
    assert fits.p_value == pytest.approx(stats.chi2.sf(fits.chi_square, fits.degrees_of_freedom))


def test_blur_counts_as_roughness_does_on_a_level_plane():
    wavy = trace(50 + 0.01 * np.cos(3 * ANGLE))
    rough, blurred = (
        fit_traces(wavy, DIAMETER, Noise(0.001, waviness=0.8, **{name: 0.005})).chi_square
        for name in ("roughness_m", "blur_m")
    )
    assert blurred == pytest.approx(rough)
    assert blurred < fit_traces(wavy, DIAMETER, Noise(0.001)).chi_square / 5


def test_twice_the_stated_noise_is_rejected():
    traces, _ = noisy_traces(500, Noise(0.008))
    assert fit_traces(traces, DIAMETER, Noise(0.004)).accepted.mean() < 0.05


@pytest.mark.parametrize("dip", [0, 30, 60])
@pytest.mark.parametrize("harmonic", [2, 3])
def test_folded_traces_are_rejected(dip, harmonic):
    depth = sinusoid(50, dip, 70)(ANGLE) + 0.03 * np.cos(harmonic * ANGLE)
    assert not fit_traces(trace(depth), DIAMETER, USUAL).accepted[0]


@pytest.mark.parametrize("other", [(50.035, 40, 70), (50.1, 40, 70), (50, 40, 250), (50, 65, 130)])
def test_traces_stitched_from_two_planes_are_rejected(other):
    depth = np.where(AZIMUTH < 180, sinusoid(50, 40, 70)(ANGLE), sinusoid(*other)(ANGLE))
    assert not fit_traces(trace(depth), DIAMETER, USUAL).accepted[0]


def test_the_verdict_is_the_same_3_km_deeper():
    traces, _ = noisy_traces(300, Noise(0.007))
    shallow = fit_traces(traces, DIAMETER, USUAL)
    deep = fit_traces(replace(traces, depth_m=traces.depth_m + 3000), DIAMETER, USUAL)
    assert 0.1 < shallow.accepted.mean() < 0.9
    assert (deep.accepted == shallow.accepted).all()
    assert deep.chi_square == pytest.approx(shallow.chi_square, rel=1e-6)


def test_an_exact_partial_trace_gives_exact_coefficients():
    depth = 1234.5 + 0.2 * np.cos(ANGLE) - 0.07 * np.sin(ANGLE)
    fits = fit_traces(trace(depth, slice(9, 41)), DIAMETER, USUAL)
    assert fits.coefficients[0] == pytest.approx([1234.5, 0.2, -0.07], abs=1e-9)
    assert fits.degrees_of_freedom[0] == 9 - 3


def test_a_chip_does_not_tilt_the_plane():
    depth = 10 + 0.1 * np.cos(ANGLE) + 0.04 * (AZIMUTH < 45)
    assert fit_traces(trace(depth), DIAMETER, USUAL).coefficients[0] == pytest.approx(
        [10, 0.1, 0], abs=0.001
    )


@pytest.mark.parametrize("waviness", [0, 0.8])
@pytest.mark.parametrize("sectors", [4, 6, 8, 12, 24])
def test_standard_errors_cover_the_true_errors(sectors, waviness):
    traces, truth = noisy_traces(
        600, Noise(0.0005, 0, 0.003, waviness), (sectors, sectors + 1), tilting=not waviness
    )
    fits = fit_traces(traces, DIAMETER, replace(USUAL, azimuth_deg=0.0))
    error = (fits.coefficients - truth) / np.sqrt(np.diagonal(fits.covariance, axis1=1, axis2=2))
    assert (np.abs(error) < 1.96).mean() > 0.88
    assert waviness or np.median(np.abs(error)) > 0.2  # and not by being absurdly wide


def test_three_sectors_cannot_be_tested():
    assert not can_fit(trace(ANGLE, slice(12)))
    assert can_fit(trace(ANGLE, slice(13)))


def test_p_values_are_scipys():
    value, freedom = (
        grid.ravel() for grid in np.meshgrid([0, *np.geomspace(1e-3, 1e4, 60)], range(1, 25))
    )
    assert chi_square_tail(value, freedom) == pytest.approx(
        stats.chi2.sf(value, freedom), abs=1e-12
    )
