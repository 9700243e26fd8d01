import numpy as np
import pandas as pd
import pytest

from dipwise import DipwiseError, DipwiseWarning, OptionError, read_log
from dipwise.data.formats.surveys import read_survey
from dipwise.geometry.survey import Survey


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


@pytest.mark.parametrize(("name", "metres"), [("deviation.csv", 1.0), ("well9.csv", 0.3048)])
def test_integrated_direction_gives_the_reference_vertical_depth(field, name, metres):
    survey = read_survey(field / "surveys" / name)
    depth = np.linspace(survey.depth_m[0], survey.depth_m[-1], 20_000)
    reference = pd.read_csv(field / "surveys" / name).iloc[:, 3].to_numpy() * metres
    drop = np.trapezoid(np.cos(np.radians(survey.at(depth)[0])), depth)
    assert drop == pytest.approx(reference[-1] - reference[0], abs=0.1)
