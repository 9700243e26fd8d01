from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from dipwise import DipwiseError, DipwiseWarning, OptionError, pick, read_log
from dipwise.data.hole.surveys import read_survey
from dipwise.geometry.survey import Survey
from drawing import drawn_log, sinusoid


@pytest.mark.parametrize(
    "text",
    [
        "MD[m],Inc[deg],Azi[deg]\n0,10,350\n30.48,30.5,10\n",
        "Measured Depth ( ft ),Inclination ( deg ),Azimuth Grid ( deg )\n0,10,350\n100,30.5,10\n",
        "depth;azimuth;dip\nm;deg;deg\n0;350;-80\n30,48;10;-59,5\n",
        "Hole,DEPTH_M,DEVI,HAZI\nA,30.48,30.5,10\nA,0,10,350\n",
    ],
)
def test_forms_of_one_survey(text, tmp_path):
    (tmp_path / "survey.csv").write_text(text)
    survey = read_survey(tmp_path / "survey.csv")
    stations = np.array([survey.depth_m, survey.deviation_deg, survey.azimuth_deg])
    assert stations == pytest.approx(np.array([[0, 30.48], [10, 30.5], [350, 10]]))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("MD[m],INC\n0,1\n9,2\n", "no survey"),
        ("MD[m],INC,AZI\n0,1,2\n9,-60,3\n", "line 3"),
        ("HoleID,MD[m],INC,AZI\nA,0,1,2\nB,9,6,3\n", "2 holes"),
    ],
)
def test_faulty_surveys_are_refused(text, message, tmp_path):
    (tmp_path / "survey.csv").write_text(text)
    with pytest.raises(DipwiseError, match=message):
        read_survey(tmp_path / "survey.csv")


def test_a_tie_on_with_three_decimals_after_a_comma_is_not_taken_for_thousands(tmp_path):
    rows = "1000;30,5;10;12,345;1,250 W;998,125\n1030;31,5;10;27,5;2,5 W;1024,5\n"
    (tmp_path / "survey.csv").write_text(f"MD[m];INC;AZI;Northing;Easting;TVD\n{rows}")
    assert read_survey(tmp_path / "survey.csv").tie_on_m == pytest.approx((12.345, -1.25, 998.125))


def test_a_survey_without_a_unit_takes_the_logs_and_says_so(tmp_path):
    (tmp_path / "survey.csv").write_text("DEPTH,DEVI,AZIM\n0,0,90\n200,40,90\n")
    np.save(tmp_path / "wall.npy", np.zeros((3, 8)))
    options = {"top": "99ft", "bottom": "101ft", "survey": tmp_path / "survey.csv"}
    with pytest.warns(DipwiseWarning, match="are in ft"):
        assert read_log(tmp_path / "wall.npy", **options).hole_deviation_deg[1] == pytest.approx(20)
    in_metres = read_log(tmp_path / "wall.npy", survey_unit="m", **options)
    assert in_metres.hole_deviation_deg[1] == pytest.approx(40 * 30.48 / 200)
    with pytest.raises(OptionError, match="--survey-unit"):
        read_survey(tmp_path / "survey.csv", log_unit="0.1 in")


def test_the_hole_passes_through_vertical_rather_than_round_it():
    survey = Survey(np.array([0.0, 100]), np.array([10.0, 10]), np.array([90.0, 270]))
    deviation, azimuth = survey.at(np.array([-5.0, 25, 50, 75, 120]))
    assert deviation == pytest.approx([10, 5, 0, 5, 10], abs=1e-9)
    assert azimuth[[1, 3]] == pytest.approx([90, 270])


def test_a_quarter_circle_and_the_straight_beyond_it():
    radius = 100.0
    survey = Survey(np.array([0, radius * np.pi / 2]), np.array([0.0, 90]), np.array([90.0, 90]))
    depth = np.array([radius * np.pi / 6, radius * np.pi / 2, radius * np.pi / 2 + 7])
    expected = [
        [0, radius * (1 - np.sqrt(3) / 2), 50],
        [0, radius, radius],
        [0, radius + 7, radius],
    ]
    assert survey.position(depth) == pytest.approx(np.array(expected), abs=1e-9)
    assert survey.position(depth, 90)[1] == pytest.approx([-radius, 0, radius], abs=1e-9)


def test_picks_gain_their_position_from_a_workbook(tmp_path):
    stations = pd.DataFrame({"MD (m)": [0, 1], "Azimuth": 90, "Dip": -30})
    stations.to_excel(tmp_path / "survey.xlsx", index=False, startrow=2, startcol=1)
    np.save(tmp_path / "wall.npy", drawn_log([sinusoid(1, 50, 120)]).values)
    with pytest.warns(DipwiseWarning, match=r"survey covers 0\.0 to 1\.0 m"):
        log = read_log(
            tmp_path / "wall.npy", top=99, bottom=101, diameter=0.2, survey=tmp_path / "survey.xlsx"
        )
    found = pick(log).to_dataframe()[["tvd_m", "northing_m", "easting_m"]]
    assert found.iloc[0].tolist() == pytest.approx([50, 0, 86.603], abs=0.005)


@pytest.mark.parametrize(
    ("columns", "cells", "expected"),
    [
        ("N/S,Dir,E/W,Side", "20,S,30,E", [-20, 30, 100]),
        ("TVD,NS,EW", "Tie-in,3.5 S,2 W", [-3.5, -2, 100]),
        ("TVD", "-80", [0, 0, 100]),
    ],
)
def test_a_tie_on_as_drillers_write_it(columns, cells, expected, tmp_path):
    (tmp_path / "a.csv").write_text(f"MD[m],INC,AZI,{columns}\n80,0,0,{cells}\n90,0,0,{cells}\n")
    assert read_survey(tmp_path / "a.csv").position(np.array([100.0]))[0] == pytest.approx(expected)


def test_a_survey_that_begins_deep_needs_a_tie_on(tmp_path):
    (tmp_path / "a.csv").write_text("MD[m],INC,AZI\n900,60,0\n1000,60,0\n")
    (tmp_path / "b.csv").write_text("MD[m],INC,AZI,TVD[ft]\n900,60,0,2000\n1000,60,0,\n")
    alone, tied = (
        read_survey(tmp_path / name).position(np.array([1000.0]))[0, 2]
        for name in ("a.csv", "b.csv")
    )
    assert (np.isnan(alone), tied) == (True, pytest.approx(659.6))


@pytest.mark.parametrize(("name", "metres"), [("deviation.csv", 1.0), ("well9.csv", 0.3048)])
def test_positions_agree_with_the_references(field, name, metres):
    table = pd.read_csv(field / "surveys" / name)
    reference = np.column_stack(
        [table.filter(regex="North|East"), table.filter(like="TVD") * metres]
    )
    survey = read_survey(field / "surveys" / name)
    assert survey.position(survey.depth_m)[:, 2] == pytest.approx(reference[:, 2], abs=0.1)
    assert survey.position(survey.depth_m) == pytest.approx(reference, abs=1.0)
    untied = replace(survey, tie_on_m=(np.nan,) * 3)
    assert untied.position(survey.depth_m)[:, 2] == pytest.approx(reference[:, 2], abs=0.1)


@pytest.mark.parametrize(
    ("path", "first"), [("p11-lwd/P11-A-02_SURV.csv", 0), ("core/alpha-beta-survey.csv", 29.8)]
)
def test_the_other_field_surveys_open(field, path, first):
    assert read_survey(field / path, "m").deviation_deg[0] == pytest.approx(first)
