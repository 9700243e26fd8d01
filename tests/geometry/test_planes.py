import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from dipwise import apparent_to_true, true_to_apparent
from dipwise.geometry.planes import angle_between, hole_frame, orientation_errors, pole
from dipwise.geometry.sinusoid import apparent_from_gradient, trace_depth, visibility, within_ranges
from drawing import turn

dips, azimuths = st.floats(0, 89), st.floats(0, 360)
deviations = st.one_of(st.sampled_from([0.0, 90.0, 180.0]), st.floats(0, 180))


def test_expert_apparent_dips_convert_to_expert_true_dips(field):
    expert = pd.read_csv(field / "north-sea-c2/expert-dips.csv", skiprows=[1]).drop_duplicates(
        "TDEP"
    )
    dip, azimuth = apparent_to_true(
        expert["RES_BD_IMG_DipPiking_JK_APP"],
        expert["RES_BD_IMG_Azimuth"],
        expert["HDev"],
        expert["HAzi"],
        reference="high-side",
    )
    assert len(expert) >= 108
    assert np.abs(dip - expert["DipPiking_JK_TRU"]).max() < 0.01
    assert turn(azimuth, expert["Azimuth"].to_numpy()).max() < 0.01


@given(dips, azimuths, deviations, azimuths)
def test_points_of_a_trace_lie_on_the_true_plane(dip, azimuth, deviation, heading):
    angle = np.arange(0, 360, 30.0)
    wall = [
        np.cos(np.radians(angle)),
        np.sin(np.radians(angle)),
        trace_depth(angle, 0, dip, azimuth, 2.0),
    ]
    north, east, down = (
        Rotation.from_euler("ZY", [heading, deviation], degrees=True).apply(np.transpose(wall)).T
    )
    true_dip, true_azimuth = np.radians(
        apparent_to_true(dip, azimuth, deviation, heading, reference="high-side")
    )
    along_dip = north * np.cos(true_azimuth) + east * np.sin(true_azimuth)
    assert down * np.cos(true_dip) == pytest.approx(along_dip * np.sin(true_dip), abs=1e-9)


@given(
    dips,
    azimuths,
    deviations,
    azimuths,
    st.sampled_from(["north", "high-side"]),
    st.floats(-30, 30),
)
def test_true_to_apparent_undoes_apparent_to_true(
    dip, azimuth, deviation, heading, reference, declination
):
    options = {"reference": reference, "declination_deg": declination}
    true = apparent_to_true(dip, azimuth, deviation, heading, **options)
    assume(np.isfinite(true[0]))
    back = true_to_apparent(*true, deviation, heading, **options)
    assert angle_between(pole(*back), pole(dip, azimuth)) < 1e-6


@given(st.floats(1, 89), azimuths, azimuths, st.floats(-30, 30))
def test_a_vertical_hole_only_adds_the_declination(dip, azimuth, heading, declination):
    true = apparent_to_true(
        dip, azimuth, 0, heading, reference="north", declination_deg=declination
    )
    assert true[0] == pytest.approx(dip)
    assert turn(true[1], azimuth + declination) < 1e-6


@pytest.mark.parametrize(
    ("apparent", "hole", "reference", "true"),
    [
        ((45, 0), (90, 90), "high-side", (45, 270)),  # the roof meets it last: it rises ahead
        ((45, 180), (90, 90), "high-side", (45, 90)),
        ((0, 0), (30, 40), "high-side", (30, 220)),
        ((20, 0), (30, 0), "north", (10, 180)),
        ((45, 90), (90, 90), "north", (45, 270)),  # looking east, 90 from north is the roof
    ],
)
def test_cases_worked_out_on_paper(apparent, hole, reference, true):
    assert apparent_to_true(*apparent, *hole, reference=reference) == pytest.approx(true)


def test_north_marks_no_place_in_a_level_hole_heading_north():
    assert np.isnan(apparent_to_true(30, 10, 90, 0, reference="north")).all()


@pytest.mark.parametrize("hole", [(0, 0), (50, 200), (90, 30)])
def test_orientation_errors_match_random_draws(hole):
    gradient, covariance = np.array([0.9, -1.4]), np.array([[4e-4, 1e-4], [1e-4, 1e-4]])
    draws = np.random.default_rng(0).multivariate_normal(gradient, covariance, 20_000)
    dip, azimuth = apparent_to_true(*apparent_from_gradient(*draws.T), *hole, reference="high-side")
    errors = orientation_errors(gradient, covariance, hole_frame(*hole, "high-side"))
    assert errors == pytest.approx((dip.std(), np.unwrap(azimuth, period=360).std()), rel=0.03)


@given(st.lists(st.booleans(), min_size=24, max_size=24).filter(any))
def test_visible_ranges_name_exactly_the_covered_columns(covered):
    _, text = visibility(np.array(covered))
    assert within_ranges(np.arange(7.5, 360, 15), text).tolist() == covered
