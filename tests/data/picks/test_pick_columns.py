"""Which columns of a table of picks are read, and as what."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import dipwise
from dipwise import DipwiseError, OptionError, read_picks
from dipwise.data.picks.type_names import is_plane, kind_of
from notes import with_notes

PLANES = np.array([[310, 15, 130], [311, 65, 340], [312, 80, 200]])
TYPES = ["Cross bedding", "Open joint", "Breakout"]
KINDS = ["bedding", "fracture", ""]
TRUE = ["depth_m", "dip_deg", "dip_azimuth_deg"]
APPARENT = ["depth_m", "apparent_dip_deg", "apparent_azimuth_deg"]
PLAIN = "{md},{dip},{azi}"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(head, pattern=PLAIN):
    rows = (
        pattern.format(md=md, dip=dip, azi=azi, tvd=md - 40, strike=azi - 90, type=name)
        for (md, dip, azi), name in zip(PLANES, TYPES, strict=True)
    )
    Path("picks.txt").write_text("\n".join([head, *rows, ""]), encoding="utf-8")
    return "picks.txt"


def read(head, pattern=PLAIN, **options):
    picks, notes = with_notes(read_picks, saved(head, pattern), **options)
    return picks.to_dataframe(), notes


@pytest.mark.parametrize(
    ("head", "pattern"),
    [
        ("Depth (TVD),Depth (MD),Dip,Azimuth", "{tvd}," + PLAIN),
        ("Vertical depth,Depth,Dip,Azimuth", "{tvd}," + PLAIN),
        ("Top depth,Mid depth,Dip,Azimuth", "{tvd}," + PLAIN),
        ("MD,Dip magnitude,DipDirn", PLAIN),
        ("MD,Field dip,Field azimuth", PLAIN),
        ("MD,Dip,Fracture azimuth,DipDir", "{md},{dip},{strike},{azi}"),
        ("MD,DIP_MAG,DDIR", PLAIN),
        ("MD,Dip,Azimuth", "{md},{dip},N{azi}"),
        ("MD,Strike,Dip,Azimuth", "{md},{strike},{dip},{azi}"),
        ("MD,Azimuth,Inclination,Dip,Dip direction", "{md},250,-60,{dip},{azi}"),
        ("MD,Pole azimuth,Dip,Azimuth", "{md},10,{dip},{azi}"),
    ],
)
def test_the_planes_own_columns_are_found(head, pattern):
    table, _ = read(head, pattern, dips="true", depth_unit="m")
    assert table[TRUE].to_numpy() == pytest.approx(PLANES)


@pytest.mark.parametrize("names", ["ADIP,AAZI", "DPAP,DPAA_NAZ", "App dip,App dip dir"])
def test_vendors_names_for_apparent_dips(names):
    table, _ = read(f"Depth (m),{names}")
    assert table[APPARENT].to_numpy() == pytest.approx(PLANES)
    assert table["dip_deg"].isna().all()


@pytest.mark.parametrize("hole", ["Azimuth", "Hole azimuth"])
def test_a_strike_is_read_only_when_asked_and_the_holes_azimuth_never_in_its_place(hole):
    table = f"Depth (m),Strike,Dip,{hole}", "{md},{strike},{dip},255"
    with pytest.raises(DipwiseError, match='right-hand rule, give --picks-columns "strike=Strike"'):
        read(*table, dips="true")
    planes = read(*table, dips="true", columns="strike=Strike")[0][TRUE]
    assert planes.to_numpy() == pytest.approx(PLANES)


@pytest.mark.parametrize("azimuth", ["Azimuth (True North)", "True azimuth", "Azimuth (°T)"])
def test_true_north_does_not_make_a_dip_true(azimuth):
    path, hole = saved(f"Depth (m),Dip,{azimuth}"), {"hole_deviation": 20, "hole_azimuth": 130}
    with pytest.raises(OptionError, match="--dips"):
        dipwise.convert(read_picks(path), reference="north", **hole)
    table = read_picks(path, dips="apparent").to_dataframe()
    assert table[APPARENT].to_numpy() == pytest.approx(PLANES)


@pytest.mark.parametrize(
    ("head", "pattern", "message"),
    [
        ("TVD (m),Dip,Azimuth", PLAIN, "dips need measured depth"),
        ("Depth (m),Dip,Azimuth", "{md},{dip},NE", "line 2, column Azimuth: 'NE'"),
        ("Depth (m),Dip,Dip,Azimuth", "{md},5,{dip},{azi}", "more than one column .* the dip"),
        ("Depth (m),Dip,Breakout azimuth", PLAIN, "--picks-columns depth=NAME"),
    ],
)
def test_what_could_be_misread_is_refused(head, pattern, message):
    with pytest.raises(DipwiseError, match=message):
        read(head, pattern)


@pytest.mark.parametrize("name", ["Structure_Type", "Structure", "Description", "DIPTYPE"])
def test_types_give_kinds_whatever_their_column_is_called(name):
    table, _ = read(f"Depth (m),Dip,Azimuth,Rock type,{name}", PLAIN + ",banded gneiss,{type}")
    assert (table["type"].tolist(), table["kind"].tolist()) == (TYPES, KINDS)


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("Soft sediment deformation", ""),
        ("Deformation band", "fracture"),
        ("Deformed bedding", "bedding"),
        ("Unfractured bed", "bedding"),
        ("Default", ""),
    ],
)
def test_kinds_go_by_whole_meanings(name, kind):
    assert kind_of(name) == kind


def test_the_usual_abbreviations_of_wall_damage_are_no_planes():
    assert list(map(is_plane, ["BO", "DIF", "Bottom of bed"])) == [False, False, True]


@pytest.mark.parametrize(
    ("version", "pattern"),
    [
        ("VERS. 2.0 :", '{md} {dip} {azi} "{type}"'),
        ("VERS. 3.0 :\nDLM. COMMA :", PLAIN + ",{type}"),
    ],
)
def test_a_text_curve_of_las_keeps_fractures_apart_from_the_rest(version, pattern):
    path = saved(f"~V\n{version}\n~C\nDEPT.m :\nDPTR.deg :\nDPAZ.deg :\nDIPTYPE. :\n~A", pattern)
    table = read_picks(path).to_dataframe()
    assert (table["type"].tolist(), table["kind"].tolist()) == (TYPES, KINDS)
    analysis, notes = with_notes(dipwise.analyse, read_picks(path))
    assert "Left out 1 pick" in notes
    assert analysis.sets[["set", "planes"]].to_numpy().tolist() == [
        ["scattered", 1],
        ["bedding", 1],
    ]


def test_the_header_records_of_a_reporting_template_are_no_picks():
    head = (
        "H0002\tVersion\t4\nH1000\tHole_id\tDepth\tAlpha\tBeta\nH1001\t\tmetres\tdegrees\tdegrees"
    )
    table, _ = read(f"{head}\nH1004\t\t0.1\t1\t5", "D\tDH7\t{md}\t{dip}\t{azi}", beta_from="top")
    assert table[APPARENT].to_numpy() == pytest.approx(PLANES * [1, -1, 1] + [0, 90, 0])


@pytest.mark.parametrize("label", ["BHID", "Prospect"])
def test_picks_of_two_wells_are_not_merged_in_silence(label, run):
    Path("two.csv").write_text(
        f"{label},Depth (m),Dip,Azimuth\nP,10,5,6\nP,30,7,8\nQ,15,50,60\nQ,25,70,80\n"
    )
    command = ["convert", "two.csv", "-o", "out.csv", "--dips", "true"]
    assert f'--picks-columns "{label}=P"' in run(*command).err
    assert run(*command, "--picks-columns", f"{label}=Q").status == 0
    assert pd.read_csv("out.csv")["depth_m"].tolist() == [15, 25]


def test_several_wells_in_our_own_layout_open_with_a_note():
    table, notes = read("depth_m,dip_deg,dip_azimuth_deg,well", PLAIN + ",W{md}")
    assert len(table) == 3
    assert "holds 3 wells" in notes


def test_bare_angles_beside_apparent_ones_are_read_when_the_user_says_what_they_are():
    table = "Depth (m),Dip,Azimuth,Apparent dip,Apparent azimuth", PLAIN + ",5,6"
    unsaid, notes = read(*table)
    assert unsaid["dip_deg"].isna().all()
    assert "and not from Dip, Azimuth" in notes
    said, _ = read(*table, dips="true")
    assert said[TRUE].to_numpy() == pytest.approx(PLANES)
    assert said["apparent_dip_deg"].tolist() == [5, 5, 5]


def test_a_magnetic_azimuth_of_the_hole_gets_a_note():
    _, notes = read("Depth (m),ADIP,AAZI,HDEV,HAZI (mag)", PLAIN + ",30,90")
    assert "HAZI (mag) is from magnetic north" in notes


def test_true_dips_in_a_steep_hole_need_no_reference():
    picks = read_picks(saved("Depth (m),True dip,True azimuth"))
    hole = {"hole_deviation": 70, "hole_azimuth": 310}
    free, stated = (dipwise.convert(picks, reference=r, **hole) for r in (None, "high-side"))
    pd.testing.assert_frame_equal(free.to_dataframe(), stated.to_dataframe())
    # The first plane dips 15 degrees against the hole's heading.
    assert free.to_dataframe()["apparent_dip_deg"][0] == pytest.approx(55)
