"""Surveys as drillers, miners and their programs write them."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from dipwise import DipwiseError, OptionError
from dipwise.data.hole.surveys import read_survey
from notes import with_notes

STATIONS = np.array([[0, 20, 140], [60, 24, 143], [120, 29, 147]])
IN_FEET = STATIONS * [0.3048, 1, 1]
PLAIN = "{md},{inc},{azi}"
LAS_3 = """~Version
VERS. 3.0 :
DLM. COMMA :
~Well
NULL. -999.25 :
~Log_Definition
DEPT.m :
GR.gAPI :
~Log_Data | Log_Definition
5,80
~Inclinometry_Definition
MD.m : Measured depth {F}
TVD.m : True vertical depth {F}
AZIM.deg : Borehole azimuth {F}
DEV.deg : Borehole deviation {F}
~Inclinometry_Data | Inclinometry_Definition"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def rows(pattern=PLAIN, stations=STATIONS):
    return "".join(
        pattern.format(md=md, inc=inc, azi=azi, dip=inc - 90, other=azi - 7, tvd=0.91 * md) + "\n"
        for md, inc, azi in stations
    )


def read(text, **options):
    Path("survey.txt").write_text(text, encoding="utf-8")
    survey, notes = with_notes(read_survey, "survey.txt", log_unit="m", **options)
    return np.column_stack([survey.depth_m, survey.deviation_deg, survey.azimuth_deg]), notes


@pytest.mark.parametrize(
    ("head", "pattern", "note"),
    [
        ("MD (m),Incl,Azm", PLAIN, ""),
        ("mMD,Inc,Azimuth (T)", PLAIN, ""),
        ("Depth (mbgl),Drift,Hole direction", PLAIN, ""),
        ("AT (m),BRG,DIP", "{md},{azi},{dip}", ""),
        ("MD (m),Inc (°),Azim Grid (°)", PLAIN, "from grid north"),
        ("MD (m),Inc,Azimuth (Magnetic)", PLAIN, "give --declination"),
        ("MD (m),Inc,AZI_M", PLAIN, "give --declination"),
        ("North reference: magnetic\nMD (m),Inc,Azi", PLAIN, "give --declination"),
        ("MD (m),Inc,Azi,Azimuth type", PLAIN + ",MAG", "give --declination"),
        ("MD (m),Inc,Mag Azi,True Azi", "{md},{inc},{other},{azi}", "True Azi is read as the az"),
        ("MD[m] AZIM_GN INCL AZIM_TN", "{md} {other} {inc} {azi}", "and not AZIM_GN"),
        ("MD (m),Inclination,Azimuth", "{md},{dip},{azi}", "read from the horizontal"),
        ("Depth (m TVD),Depth (m MD),Inc,Azi", "{tvd}," + PLAIN, ""),
        ("Vertical,Measured,,\nDepth,Depth,Inc,Azi\nm,m,deg,deg", "{tvd}," + PLAIN, ""),
        ("MD[m]  Inc  Azi\n-----  ---  ---", "{md}  {inc}  {azi}", ""),
        ("Measured Depth   Inclination   Azimuth\n(m) (deg) (deg)", "{md} {inc} {azi}", ""),
        ("MD (m) Inc (deg) Azi (deg)", "{md} {inc} {azi}", ""),
        ("MD (m),Inc,Azi", "{md},{inc},N{azi}", ""),
        (LAS_3, "{md},{tvd},{azi},{inc}", ""),
    ],
)
def test_every_form_gives_the_same_stations(head, pattern, note):
    stations, notes = read(f"{head}\n{rows(pattern)}")
    assert stations == pytest.approx(STATIONS)
    assert note in notes if note else not notes


@pytest.mark.parametrize(
    ("head", "pattern"),
    [
        (
            "# WELL TRACE\n# DEPTH (Z, TVD) GIVEN IN ft-UNITS\n#=====\nMD INCL AZIM",
            "{md} {inc} {azi}",
        ),
        ("All depths in feet\nMD,INC,AZI", PLAIN),
        ("Depth unit,ft\nMD,INC,AZI", PLAIN),
        ("MD,INC,AZI,Units", PLAIN + ",ft"),
        ("Depth (ftKB),INC,AZI", PLAIN),
    ],
)
def test_a_unit_that_the_file_states_anywhere_comes_before_the_logs(head, pattern):
    stations, notes = read(f"{head}\n{rows(pattern)}")
    assert (stations, notes) == (pytest.approx(IN_FEET), "")


def test_notes_below_the_table_are_left_out_and_named():
    stations, notes = read(f"MD (m),Inc,Azi\n{rows()}\nMinimum curvature, tied on at 0 m\nSigned\n")
    assert stations == pytest.approx(STATIONS)
    assert "2 lines of text below the table, from line 6" in notes


def test_with_a_declination_the_magnetic_azimuth_is_the_one_to_correct():
    text = "MD (m),Inc,True Azi,Mag Azi\n" + rows("{md},{inc},{other},{azi}")
    assert read(text, declination_deg=-7)[0] == pytest.approx(STATIONS)


ELSEWHERE = np.array([[10, 50, 300], [70, 52, 302], [130, 55, 305]])


@pytest.mark.parametrize("label", ["DHID", "Site", "Tool", "Anything"])
def test_two_holes_or_runs_are_refused_until_one_is_chosen(label):
    text = f"{label},MD (m),Inc,Azi\n{rows('P,' + PLAIN)}{rows('Q,' + PLAIN, ELSEWHERE)}"
    with pytest.raises(DipwiseError, match=f'--survey-columns "{label}=P"'):
        read(text)
    assert read(text, choices=f"{label}=P")[0] == pytest.approx(STATIONS)
    assert read(text, choices=f"{label}=q")[0] == pytest.approx(ELSEWHERE)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"MD (m),Inc,Azi\n{rows()}{rows(stations=ELSEWHERE)}", "line 5: the depths start again"),
        (f"MD (m),Inc,Azi\n{rows()}120,29,160\n", "lines 4 and 5 give two attitudes"),
        (f"TVD (m),Inc,Azi\n{rows()}", "indexed by TVD"),
        ("Depth,Depth,Inc,Azi\n" + rows("{tvd}," + PLAIN), "more than one column .* depth"),
        ("MD (m),Inclination,Azi\n0,-4,10\n50,3,10\n", "line 2.*name it DIP"),
        ("MD,Inc,Azi,Unit\n0,4,10,m\n50,3,10,ft\n", "Unit is ft and m"),
        (f"Teufe (m),Neigung,Azimut\n{rows()}", "--survey-columns depth=NAME"),
    ],
)
def test_a_survey_at_odds_with_itself_is_refused(text, message):
    with pytest.raises(DipwiseError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (f"MD (m),Inc,Azi\n{rows()}125,29,247\n", "line 5: the hole turns 44 degrees in 5.0 m"),
        (f"MD (m),Inc,Azi\n{rows()}30,22,141\n90,26,145\n", "line 5: the depths start again"),
        ("MD (m),Inc,Azi,TVD (m)\n0,80,9,0\n100,80,9,98\n", "TVD (m) does not follow"),
    ],
)
def test_a_doubtful_path_gets_a_note(text, note):
    assert note in read(text)[1]


def test_columns_of_any_name_can_be_named():
    text = f"Teufe (m),Neigung,Azimut\n{rows()}"
    assert read(text, choices="depth=Teufe,deviation=2")[0] == pytest.approx(STATIONS)
    with pytest.raises(OptionError, match="no column named Tiefe"):
        read(text, choices="depth=Tiefe")


def test_the_command_turns_picks_with_the_chosen_hole(run):
    """A plane square to the hole dips as the hole deviates, and away from where it heads."""
    Path("picks.csv").write_text("depth_m,apparent_dip_deg,apparent_azimuth_deg\n60,0,0\n")
    Path("two.csv").write_text(
        f"DHID,MD (m),Inc,Azi\n{rows('Q,' + PLAIN, ELSEWHERE)}{rows('P,' + PLAIN)}"
    )
    command = [
        "convert",
        "picks.csv",
        "-o",
        "out.csv",
        "--reference",
        "high-side",
        "--survey",
        "two.csv",
    ]
    assert run(*command).status == 2
    assert run(*command, "--survey-columns", "DHID=P").status == 0
    found = pd.read_csv("out.csv")[["dip_deg", "dip_azimuth_deg"]]
    assert found.iloc[0].tolist() == pytest.approx([24, 323])
