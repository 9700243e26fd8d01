import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from scipy.optimize import linear_sum_assignment

import dipwise
from dipwise import Picks
from dipwise.classic import radon
from dipwise.geometry.planes import angle_between, pole
from drawing import drawn_log, sinusoid

PLANES = [(0.5, 50, 120), (1.4, 40, 300)]
SCALE = ["--top", "0m", "--bottom", "2.001m", "--diameter", "0.2m"]
planes = st.lists(st.tuples(st.floats(0, 0.4), st.floats(20, 40), st.floats(0, 20)), max_size=6)


def picks_of(rows, **more):
    return Picks(
        pd.DataFrame(rows, columns=["depth_m", "apparent_dip_deg", "apparent_azimuth_deg"]).assign(
            **more
        )
    )


def test_scoring_is_one_to_one_and_reports_errors():
    found = picks_of([(1.01, 32, 359), (1.02, 30, 1), (2.0, 80, 10), (9, 30, 0)])
    score = dipwise.score(found, picks_of([(1.0, 30, 1), (2.0, 30, 10), (3.0, 30, 10)]))
    assert (score.picks, score.matched, score.f1) == (3, 1, pytest.approx(1 / 3))
    assert (score.median_depth_m, score.median_dip_deg) == pytest.approx((0.02, 0))


def test_the_nearest_pick_gives_way_if_that_makes_two_matches():
    found, known = picks_of([(1.0, 30, 0), (1.05, 30, 0)]), picks_of([(0.96, 30, 0), (1.01, 30, 0)])
    assert dipwise.score(found, known).matched == 2


def test_kinds_count_only_when_asked_for():
    found, known = picks_of(PLANES, kind="fracture"), picks_of(PLANES, kind=["fracture", "bedding"])
    assert [
        dipwise.score(found, known, kind=kind).f1 for kind in (None, "fracture", "bedding")
    ] == pytest.approx([1, 2 / 3, 0])


@given(planes, planes)
def test_matching_finds_as_many_pairs_as_a_dense_assignment(first, second):
    one, other = (np.reshape(rows, (-1, 3)) for rows in (first, second))
    close = np.abs(one[:, :1] - other[:, 0]) <= 0.05
    close &= angle_between(pole(*one.T[1:])[:, None], pole(*other.T[1:])) <= 10
    assert (
        dipwise.score(picks_of(first), picks_of(second)).matched
        == close[linear_sum_assignment(~close)].sum()
    )


@given(planes, planes)
def test_matching_is_symmetric(first, second):
    one, other = picks_of(first), picks_of(second)
    assert (
        dipwise.score(one, other).matched
        == dipwise.score(other, one).matched
        <= min(len(first), len(second))
    )


@pytest.fixture
def wall(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.save("wall.npy", drawn_log([sinusoid(*plane) for plane in PLANES], width=0.007).values)
    picks_of([*PLANES, (1.9, 10, 0)], kind="fracture").save("truth.csv")


def test_every_method_is_scored_by_kind(wall, run):
    assert run("compare", "wall.npy", "--truth", "truth.csv", "-o", "out", *SCALE).status == 0
    table = pd.read_csv("out/compare.csv").set_index(["kind", "method"])
    assert len(table.loc["all"]) == 6
    assert (
        table.loc["fracture"][["precision", "recall", "f1", "chance_f1"]].to_numpy()
        == [1, 0.6667, 0.8, 0]
    ).all()
    assert (table.loc["all"]["median_dip_deg"] < 0.5).all()
    assert len(dipwise.read_picks("out/picks-hough.csv")) == 2
    with Image.open("out/compare.png") as picture:
        assert picture.width > 8 * 240


def test_a_method_that_fails_shows_its_error_and_the_rest_run(wall, run, monkeypatch):
    monkeypatch.setattr(radon, "propose", lambda edge_map: 1 / 0)
    result = run(
        "compare",
        "wall.npy",
        "--truth",
        "truth.csv",
        "-o",
        "out",
        "--method",
        "radon,learned,kmeans",
        "--model",
        "none.onnx",
        *SCALE,
    )
    table = pd.read_csv("out/compare.csv").query("kind == 'all'").set_index("method")
    assert (result.status, table.loc["kmeans", "f1"], table.loc["radon", "error"]) == (
        0,
        0.8,
        "division by zero",
    )
    assert "learned failed: Cannot open none.onnx" in result.out


def test_a_method_that_finds_nothing_is_a_row_of_zeros():
    table = dipwise.compare(drawn_log(), picks_of(PLANES), methods=["hough", "learned"]).table
    assert (
        table[["picks", "matched", "precision", "recall", "f1", "chance_f1"]].to_numpy().tolist()
        == [[0] * 6] * 2
    )


def test_without_a_truth_it_reports_where_methods_agree(wall, run):
    result = run(
        "compare",
        "wall.npy",
        "-o",
        "out",
        "--method",
        "learned",
        "--method",
        "hough",
        "--max-dip",
        "45",
        *SCALE,
    )
    assert "Planes that two or more methods found: 1" in result.out
    (plane,) = dipwise.read_picks("out/consensus.csv").to_dataframe().itertuples()
    assert (round(plane.depth_m, 2), plane.methods) == (1.4, "learned hough")
    assert pd.read_csv("out/agreement.csv")["hough"].tolist() == [0.6667, 1]
    assert pd.read_csv("out/compare.csv").query("kind == 'all'")["confirmed_share"].tolist() == [
        0.5,
        1,
    ]


def test_picks_that_an_earlier_comparison_left_are_kept_and_named(tmp_path):
    log = drawn_log([sinusoid(1, 40, 10)])
    (tmp_path / "picks-radon.csv").write_text("earlier")
    with pytest.warns(dipwise.DipwiseWarning, match=r"also holds picks-radon\.csv"):
        dipwise.save_comparison(log, dipwise.compare(log, methods=["kmeans"]), tmp_path)
    assert (tmp_path / "picks-radon.csv").read_text() == "earlier"


def test_a_truth_from_another_well_is_refused():
    with pytest.raises(dipwise.OptionError, match=r"from 500\.00 to 600\.00 m"):
        dipwise.compare(drawn_log(), picks_of([(500, 10, 0), (600, 10, 0)]))
