"""Default settings on real logs, which the shipped model never learned from."""

import json
import subprocess
import sys

import pandas as pd
import pytest

import dipwise
from helpers import field_labels

NORTH_SEA = [
    "--diameter",
    "8.5in",
    "--reference",
    "high-side",
    "--hole-deviation",
    "88.7",
    "--hole-azimuth",
    "131.9",
]
OPTICAL = ["--top", "33m", "--bottom", "36m", "--diameter", "96mm"]


@pytest.fixture
def independent_score(field):
    script = field.parent / "tools/score.py"
    if not script.exists():
        pytest.skip("the independent scoring script is not beside the field data")
    return lambda picks, reference: json.loads(
        subprocess.check_output([sys.executable, script, picks, reference])
    )


def test_north_sea_agrees_with_the_expert(field, run, independent_score, tmp_path):
    assert (
        run(
            "pick", field / "north-sea-c2/image.csv", "-o", tmp_path / "picks.csv", *NORTH_SEA
        ).status
        == 0
    )
    score = independent_score(tmp_path / "picks.csv", field / "north-sea-c2/reference.csv")
    assert score["f1"] >= 0.55
    assert score["f1"] - score["chance_f1"] >= 0.06


def test_optical_fractures_are_found(field, run, independent_score, tmp_path):
    run("pick", field / "televiewer/optical-fractures.png", "-o", tmp_path / "picks.csv", *OPTICAL)
    score = independent_score(
        tmp_path / "picks.csv", field / "televiewer/optical-fractures.must-find.csv"
    )
    assert round(18 * score["recall"]) == 18
    assert len(pd.read_csv(tmp_path / "picks.csv")) <= 45


def test_camera_fractures_are_found_and_splices_seldom_picked(field):
    found = level = 0
    for listed in field.glob("borehole-camera/*.must-find.csv"):
        picture = listed.with_name(listed.name.replace("must-find.csv", "jpg"))
        picks = dipwise.pick(dipwise.read_log(picture, top=0, bottom=0.5, diameter="30mm"))
        score = dipwise.score(
            picks, dipwise.read_picks(listed), depth_tolerance=0.02, angle_tolerance=20
        )
        found += score.matched
        assert len(picks) <= 15
        level += (picks.to_dataframe()["apparent_dip_deg"] < 5).sum()  # as splices are
    assert found >= 9
    assert level <= 1


def test_the_tuning_images_keep_their_recall_and_precision(field):
    verdicts, planes, drill_marks = [], 0, 0
    for image in field_labels.labelled_images("tuning"):
        if image.tool != "lwd":  # they are long, and hold no fracture
            table = dipwise.pick(image.log).to_dataframe()
            verdicts += field_labels.verdicts(table, image, "fracture")["right"].tolist()
            planes += len(image.sure("fracture"))
            drill_marks += (table["kind"] == "bedding").sum() * image.name.startswith("hole")
    assert sum(verdicts) >= 0.75 * planes
    assert sum(verdicts) >= 0.65 * len(verdicts)
    assert drill_marks <= 6  # in 12 m


def test_breakouts_are_found_where_they_show(field):
    log = dipwise.read_log(
        field / "televiewer/acoustic-breakouts.npy", top=106.5, bottom=109.5, diameter="96mm"
    )
    table = dipwise.breakouts(log)

    def is_found(depth):
        return ((table["top_m"] < depth) & (depth < table["bottom_m"])).any()

    # Model-labelled from a picture of the log: depths with two dark patches, and depths without.
    assert [is_found(depth) for depth in (107.55, 107.7, 108.25)] == [True] * 3
    assert [is_found(depth) for depth in (106.6, 106.9, 108.05, 108.8, 109.3)] == [False] * 5
    assert table["azimuth_deg"].between(100, 130).all()


def test_breakouts_are_not_taken_for_fractures(field):
    log = dipwise.read_log(
        field / "televiewer/acoustic-breakouts.npy", top=106.5, bottom=109.5, diameter="96mm"
    )
    assert dipwise.pick(log).to_dataframe().query("kind == 'fracture' and dip_deg > 30").empty


@pytest.mark.parametrize("name", ["a-contrario.csv", "reference.csv"])
def test_our_scoring_agrees_with_the_independent_script(field, independent_score, name):
    paths = field / "north-sea-c2" / name, field / "north-sea-c2/reference.csv"
    ours = dipwise.score(*map(dipwise.read_picks, paths))
    for key, value in independent_score(*paths).items():
        assert getattr(ours, key) == pytest.approx(value, abs=0.005 if "angle" in key else 0.0005)


def test_hough_on_both_labelled_logs(field, run, independent_score, tmp_path):
    options = ["-o", tmp_path / "picks.csv", "--method", "hough"]
    run("pick", field / "north-sea-c2/image.csv", *options, *NORTH_SEA)
    assert (
        independent_score(tmp_path / "picks.csv", field / "north-sea-c2/reference.csv")["f1"]
        >= 0.45
    )
    run("pick", field / "televiewer/optical-fractures.png", *options, *OPTICAL)
    score = independent_score(
        tmp_path / "picks.csv", field / "televiewer/optical-fractures.must-find.csv"
    )
    assert round(18 * score["recall"]) >= 14


def test_structural_dip_agrees_with_the_experts_bedding(field):
    dips = dipwise.structural_dip(
        dipwise.read_log(field / "north-sea-c2/image.csv", diameter="8.5in")
    ).to_dataframe()
    expert = pd.read_csv(field / "north-sea-c2/reference.csv")
    for column in ("apparent_dip_deg", "apparent_azimuth_deg"):
        assert dips[column].median() == pytest.approx(expert[column].median(), abs=6)
