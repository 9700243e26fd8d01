import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dipwise import pick
from dipwise.traces.conformity import conformed, even_in_angle
from drawing import assert_planes, drawn_log, sinusoid

RADIUS = 0.1


def beds(dips, azimuths, errors_deg, spacing=0.1):
    size, turn = np.tan(np.radians(dips)), np.radians(azimuths)
    gradient = np.column_stack([size * np.cos(turn), size * np.sin(turn)])
    covariance = np.tile(1e-6 * np.eye(3), (len(gradient), 1, 1))
    variance = np.broadcast_to(np.radians(errors_deg) ** 2, len(gradient))
    covariance[:, 1:, 1:] = even_in_angle(gradient) * RADIUS**2 * variance[:, None, None]
    return np.column_stack([spacing * np.arange(len(gradient)), RADIUS * gradient]), covariance


def dips_after(coefficients, covariance):
    moved, _ = conformed(coefficients, covariance, np.full(len(coefficients), RADIUS), 0.003)
    return np.degrees(np.arctan(np.hypot(*moved[:, 1:].T) / RADIUS))


def test_an_even_error_is_the_same_angle_in_dip_and_across_it():
    gradient = np.array([[np.tan(np.radians(60)), 0.0]])
    along, across = np.sqrt(np.diag(even_in_angle(gradient)[0]))
    assert (along, across) == pytest.approx((1 / np.cos(np.radians(60)) ** 2, 2.0))


def test_noisy_parallel_beds_come_closer_to_their_plane():
    measured = 40 + np.random.default_rng(0).normal(0, 2, 60)
    after = dips_after(*beds(measured, 100, 2.0))
    assert np.std(after - 40) < 0.6 * np.std(measured - 40)
    assert after.mean() == pytest.approx(measured.mean(), abs=0.2)


@pytest.mark.parametrize(
    ("dips", "errors", "spacing"),
    [
        ([30, 30, 30, 33, 30, 30, 30], 0.15, 0.1),  # well measured
        ([30, 30, 30, 50, 30, 30, 30], 2.0, 0.1),  # another set
        ([30, 33, 30, 33], 2.0, 20.0),  # far apart
        ([30], 2.0, 0.1),
    ],
)
def test_a_bed_that_its_neighbours_say_nothing_about_stays(dips, errors, spacing):
    assert dips_after(*beds(dips, 100, errors, spacing)) == pytest.approx(dips, abs=0.1)


def test_errors_after_the_move_still_cover_the_truth():
    rng = np.random.default_rng(1)
    true = 40 + rng.normal(0, 1, 400)
    coefficients, covariance = beds(true + rng.normal(0, 2, 400), rng.normal(0, 3.3, 400), 2.0)
    _, after = conformed(coefficients, covariance, np.full(400, RADIUS), 0.003)
    error_deg = 2.0 * np.sqrt(after[:, 1, 1] / covariance[:, 1, 1])
    assert np.median(error_deg) < 1.5
    missed = np.abs(dips_after(coefficients, covariance) - true)
    assert np.mean(missed < 1.96 * error_deg) == pytest.approx(0.95, abs=0.035)


def test_a_steady_change_of_dip_is_kept():
    dips = np.linspace(20, 50, 61)
    assert dips_after(*beds(dips, 100, 1.5))[6:-6] == pytest.approx(dips[6:-6], abs=0.05)


@given(st.integers(0, 1000), st.floats(0, 360))
def test_neither_the_azimuth_reference_nor_the_order_matters(seed, turn):
    rng = np.random.default_rng(seed)
    dips, azimuths, errors = rng.normal(35, 3, 9), rng.normal(0, 8, 9), rng.uniform(0.2, 3, 9)
    order = rng.permutation(9)
    turned = dips_after(*(part[order] for part in beds(dips, azimuths + turn, errors)))
    assert turned == pytest.approx(dips_after(*beds(dips, azimuths, errors))[order], abs=1e-6)


def test_clear_beds_keep_their_own_dips():
    planes = [(0.3 + 0.2 * n, dip, 300) for n, dip in enumerate([25, 25, 25, 29, 25, 22, 25, 25])]
    assert_planes(pick(drawn_log(steps=[sinusoid(*plane) for plane in planes])), planes, dip=0.6)
