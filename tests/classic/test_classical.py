from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from sklearn.cluster import KMeans

from dipwise import ClassicalSettings, ImageLog, OptionError, pick, score, simulate
from dipwise.classic import edges, hough, radon
from dipwise.classic.correlation import correlation
from dipwise.classic.kmeans import class_limit
from dipwise.traces.ridges import index_points
from drawing import DIAMETER, assert_planes, drawn_log, sinusoid
from helpers.cornet import cornet_log, worst_errors

CLASSICAL = ["kmeans", "hough", "correlation", "radon", "fcm"]
CROSSING = [(0.95, 60, 40), (1.0, 55, 220), (1.05, 30, 130)]
BEDS = [(depth, 35, 300) for depth in (0.3, 0.6, 1.0, 1.25, 1.7)]


@pytest.mark.parametrize("drawing", [{}, {"thickness": 7}, {"step_m": 0.00254, "thickness": 3}])
@pytest.mark.parametrize("spoilt", [False, True])
@pytest.mark.parametrize("method", CLASSICAL[:4])
def test_cornets_three_sinusoids_and_nothing_else(method, spoilt, drawing):
    log = cornet_log(spoilt, **drawing)
    picks = pick(log, method=method)
    assert len(picks) == 3
    assert worst_errors(picks, log).max() < 0.01


@pytest.mark.parametrize(("tone", "polarity"), [(-1, "dark"), (1, "bright")])
@pytest.mark.parametrize("method", CLASSICAL)
def test_crossing_fractures_through_pad_gaps(method, tone, polarity):
    log = drawn_log([sinusoid(*plane) for plane in CROSSING], tone=tone, width=0.007)
    log.values[:, np.arange(180) % 45 > 31] = np.nan
    picks = pick(log, method=method)
    assert_planes(picks, CROSSING, depth=0.003)
    assert picks.to_dataframe()[["kind", "polarity"]].drop_duplicates().values.tolist() == [
        ["fracture", polarity]
    ]


@pytest.mark.parametrize("method", CLASSICAL)
def test_a_fracture_among_beds(method):
    fracture = (0.85, 65, 100)
    picks = pick(
        drawn_log([sinusoid(*fracture)], [sinusoid(*bed) for bed in BEDS], width=0.007),
        method=method,
    )
    assert_planes(picks, [*BEDS, fracture], depth=0.003)
    assert list(picks.to_dataframe()["kind"]).index("fracture") == 2


@pytest.mark.parametrize("method", CLASSICAL)
def test_a_partial_trace_across_the_seam(method):
    log = drawn_log([sinusoid(1, 50, 10)], width=0.007)
    log.values[:, 50:130] = drawn_log().values[:, 50:130]
    assert_planes(pick(log, method=method), [(1, 50, 10)], dip=1.5)


@pytest.mark.parametrize("columns", [8, 16, 56, 360])
@pytest.mark.parametrize("method", CLASSICAL)
def test_blank_images_and_noise_give_no_picks(method, columns):
    rng, shape = np.random.default_rng(columns), (1200, columns)
    for values in (
        np.zeros(shape),
        np.full(shape, np.nan),
        rng.normal(size=shape),
        rng.random(shape),
    ):
        assert len(pick(ImageLog(values, np.arange(1200) * 0.005, DIAMETER), method=method)) == 0


@pytest.mark.parametrize("edge_map", ["row-difference", "canny"])
def test_each_gradient_map_finds_beds(edge_map):
    log = drawn_log(steps=[sinusoid(*bed) for bed in BEDS])
    assert_planes(
        pick(log, method="hough", settings=ClassicalSettings(edges=(edge_map,))), BEDS, depth=0.003
    )


def test_settings_are_physical():
    """The same rock, scaled to a hole ten times as wide, needs settings ten times as large."""
    log = drawn_log([sinusoid(0.5, 30, 0), sinusoid(1.3, 70, 0)], width=0.007)
    for scale in (1, 10):
        scaled = replace(log, depth_m=log.depth_m * scale, diameter_m=DIAMETER * scale)
        settings = ClassicalSettings(
            max_dip=50, min_thickness=0.003 * scale, max_thickness=f"{3 * scale}cm"
        )
        assert_planes(pick(scaled, method="kmeans", settings=settings), [(0.5 * scale, 30, 0)])


@pytest.mark.parametrize(
    "wrong",
    [
        {"edges": ("sobel",)},
        {"max_dip": 90},
        {"min_thickness": "5cm", "max_thickness": "1cm"},
        {"max_thickness": "3"},
    ],
)
def test_wrong_settings_name_their_option(wrong):
    with pytest.raises(OptionError, match=f"--{next(iter(wrong)).replace('_', '-')}"):
        ClassicalSettings(**wrong)


def test_the_band_pass_keeps_its_band():
    rows = np.arange(4000)[:, None]

    def gain(thickness):
        wave = np.sin(np.pi * rows / thickness).repeat(4, axis=1)
        return edges.band_pass(wave, 10, 40)[500:-500].std() / wave.std()

    assert gain(20) > 0.7
    assert max(gain(3), gain(400)) < 0.02


def test_a_wide_line_has_one_point_in_its_middle():
    values = np.zeros((100, 4), np.float32)
    values[40:47] = 1
    assert edges.local_maxima(edges.band_pass(values, 1, 8), 0.1)[1] == pytest.approx(
        [43.5] * 4, abs=0.01
    )


@pytest.mark.parametrize("slope", [-3, -0.5, 0, 1])
def test_the_local_radon_transform_gives_the_tangent(slope):
    line = 200 + slope * 2 * (np.arange(96) - 48)
    response = np.exp(-(((np.arange(400)[:, None] + 0.5 - line) / 2) ** 2))
    points = edges.oriented_points(response, np.array([48]), np.array([200.0]), 0.1)
    assert points.angle[0] == pytest.approx(np.arctan(slope), abs=0.048)  # one step of angle


def test_correlation_is_pearsons():
    first, second = np.random.default_rng(0).normal(3, 1, (2, 11))
    assert correlation(first, first + second) == pytest.approx(
        stats.pearsonr(first, first + second)[0]
    )


@pytest.mark.parametrize(("classes", "kept"), [(3, 1), (4, 2)])
def test_kmeans_on_a_histogram_equals_kmeans_on_the_values(classes, kept):
    rng = np.random.default_rng(0)
    values = np.concatenate(
        [rng.normal(2.0 * k, 0.2, 6000 // (k + 1)) for k in range(classes)]
    ).clip(0)[:, None]
    centres = np.sort(KMeans(classes, n_init=3, random_state=0).fit(values).cluster_centers_[:, 0])
    assert class_limit(values, classes, kept) == pytest.approx(
        centres[-kept - 1 :][:2].mean(), abs=0.05
    )


def exact_points(curve, columns):
    angle = (columns + 0.5) * 2 * np.pi / 96
    row = curve[0] + curve[1] * np.cos(angle) + curve[2] * np.sin(angle)
    slope = (curve[2] * np.cos(angle) - curve[1] * np.sin(angle)) * 2 * np.pi / 192
    return index_points(columns, row, np.ones(len(row)), np.arctan(slope), np.ones((700, 96), bool))


@pytest.mark.parametrize("vote", [hough.two_stage_vote, hough.full_vote, radon.pair_crests])
def test_each_vote_finds_a_curve_by_itself(vote):
    curve = np.array([300.0, 40, -55])
    assert np.abs(vote(exact_points(curve, np.arange(96)), 5.0) - curve).max(axis=1).min() < 4


def test_only_the_full_vote_finds_a_trace_on_one_side_of_the_hole():
    curve = np.array([256.0, 20, -25])
    points = exact_points(curve, np.arange(46))
    assert len(hough.two_stage_vote(points, 5.0)) == 0
    assert np.abs(hough.full_vote(points, 5.0) - curve).max(axis=1).min() < 4


def test_hough_finds_the_fractures_of_simulated_padded_logs():
    wells = [simulate("resistivity", seed=seed, length=5) for seed in range(8)]
    scores = [score(pick(well.log, method="hough"), well.truth, kind="fracture") for well in wells]
    assert 2 * sum(s.matched for s in scores) / sum(s.picks + s.reference for s in scores) >= 0.72
