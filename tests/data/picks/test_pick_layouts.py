"""Picks to and from other programs."""

import json
import re
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import dipwise
from dipwise import DipwiseError, DipwiseWarning, OptionError, Picks, read_picks
from dipwise.data.logs.write import write_log
from dipwise.geometry.planes import angle_between, pole
from dipwise.support.provenance import beside, digest
from drawing import assert_planes, drawn_log, sinusoid, turn

WELLCAD = """Depth,Azimuth,Dip,Aperture,Type,Visible Azimuth Ranges
m,deg,deg,mm,,
10.5,120.25,61.5,3.5,Major Open Joint,25.00-189.00-300.00-10.00
12.25,359.5,8,0,=Foliation,
"""
GEOLOG = """DEPTH,DEPTH_PLANE,AZIMUTH,DIP,AZI_START,AZI_END,CATEGORY,NOTES
10.42,10.5,120.25,61.5,25,189,Conductive fracture,"wide, rough"
12.25,-999.25,359.5,8,-999.25,-999.25,Bed boundary,
13,-999.25,40,-999.25,-999.25,-999.25,Breakout,
"""
TECHLOG = """wellName,datasetName,TDEP,AvgCali,Azimuth,Colour,Dips_TRU,HAzi,HDev,Quality,\
FMI_Azimuth,FMI_Dips_APP,Type
,,m,in,dega,,dega,deg,deg,,dega,dega,
A-1,Dips,10.5,8.5,120.25,#ff0000,61.5,30,0,0.5,90.25,61.5,Vein
A-1,Dips,10.5,8.5,120.25,#ff0000,61.5,30,0,0.5,90.25,61.5,Vein
A-1,Dips,12.25,8.5,359.5,#00ff00,8,30,0,-9999,329.5,8,Bedding
"""
LAS = """~V\nVERS. 2.0 :\n~W\nNULL. -999.25 :\n~C\nDEPT.ft :\nDPTR.deg :\nDPAZ.deg :\nDPAP.deg :\n~A
34.448819 61.5 120.25 60\n35 -999.25 -999.25 -999.25\n40.190289 8 359.5 9\n"""
TABLES = {
    "wellcad.csv": WELLCAD,
    "geolog.csv": GEOLOG,
    "techlog.csv": TECHLOG,
    "curves.las": LAS,
    "typed.csv": "Well A-1\nMD (m);True dip (°);Dip direction "
    "(°)\n12,25;8;359,5\n\n10,5;61,5;120,25\n",
}
TRUE = ["depth_m", "dip_deg", "dip_azimuth_deg"]
PLANES = [[10.5, 61.5, 120.25], [12.25, 8, 359.5]]
DEVIATED = ["--hole-deviation", "40", "--hole-azimuth", "75", "--reference", "high-side"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in TABLES.items():
        Path(name).write_text(text, encoding="utf-8")


def read(name, **options):
    return read_picks(name, depth_unit="m" if "geolog" in name else None, **options)


@pytest.mark.parametrize("name", TABLES)
def test_each_layout_gives_the_same_planes(name):
    table = read(name).to_dataframe()
    assert table[TRUE].to_numpy() == pytest.approx(np.array(PLANES))
    assert table["kind"].tolist() == (
        ["fracture", "bedding"] if name in list(TABLES)[:3] else ["", ""]
    )


def test_what_else_the_layouts_hold():
    wellcad, geolog, techlog = (read(name).to_dataframe().iloc[0] for name in list(TABLES)[:3])
    assert (wellcad["axial_aperture_mm"], wellcad["visible_azimuths_deg"]) == (
        3.5,
        "25.0-189.0 300.0-10.0",
    )
    assert (geolog["notes"], geolog["visible_azimuths_deg"]) == ("wide, rough", "25-189")
    assert (techlog["apparent_azimuth_deg"], techlog["reference"], techlog["confidence"]) == (
        90.25,
        "high-side",
        0.5,
    )
    assert techlog["diameter_m"] == pytest.approx(0.2159)


@pytest.mark.parametrize("middle", ["csv", "xlsx"])
@pytest.mark.parametrize("layout", ["wellcad", "geolog", "techlog"])
def test_a_round_trip_through_our_own_columns_loses_nothing(layout, middle):
    first = read(f"{layout}.csv")
    first.save(f"own.{middle}")
    read_picks(f"own.{middle}").save("back.csv", format=layout)
    beside("back.csv").unlink()
    back = read_picks("back.csv", depth_unit="m").to_dataframe()
    pd.testing.assert_frame_equal(back, first.to_dataframe(), check_like=True)


def test_the_files_are_laid_out_as_those_programs_have_them():
    read("wellcad.csv").save("out.csv", format="wellcad", depth_unit="ft")
    assert Path("out.csv").read_text().splitlines()[:3] == [
        WELLCAD.splitlines()[0],
        "ft,deg,deg,mm,,",
        "34.4488,120.25,61.5,3.5,Major Open Joint,25.00-189.00-300.00-10.00",
    ]
    read("wellcad.csv").save("out.csv", format="geolog")
    assert Path("out.csv").read_text().splitlines() == [
        GEOLOG.splitlines()[0],
        "10.5,10.5,120.25,61.5,300.0,189.0,Major Open Joint,",
        "12.25,-999.25,359.5,8.0,-999.25,-999.25,'=Foliation,",
    ]


def test_a_formula_stays_text_in_a_workbook_and_numbers_stay_numbers():
    read("wellcad.csv").save("out.xlsx", format="wellcad")
    depth, *_, name, _ = openpyxl.load_workbook("out.xlsx").active[4]
    assert (depth.value, name.value, name.data_type) == (12.25, "=Foliation", "s")


def test_las_keeps_types_and_numeric_columns_of_the_users_own():
    read("wellcad.csv").save("out.las")
    back = read_picks("out.las").to_dataframe()
    assert back[["axial_aperture_mm", "type"]].to_numpy().tolist() == [
        [3.5, "Major Open Joint"],
        [0, "=Foliation"],
    ]


@pytest.mark.parametrize("form", ["csv", "las", "xlsx", "wellcad", "geolog", "techlog"])
def test_pick_writes_each_format_with_its_provenance_and_compare_reads_it(form, run):
    write_log(drawn_log([sinusoid(1, 50, 120)]), "well.dlis")
    assert run("pick", "well.dlis", "-o", "out", "--format", form, *DEVIATED).status == 0
    (path,) = (file for file in Path("out").glob("well.*") if file.suffix != ".json")
    stated = json.loads(beside(path).read_text())
    assert (stated["input"]["file"], stated["input"]["channel"], stated["method"]) == (
        "well.dlis",
        "IMAGE",
        "learned",
    )
    assert stated["model"]["sha256"] == digest(
        Path(dipwise.__file__).with_name("models").joinpath("default-int8.onnx").read_bytes()
    )
    assert (stated["dipwise_version"], stated["input"]["options"]["hole_deviation"]) == (
        dipwise.__version__,
        40,
    )
    result = run("compare", "well.dlis", "--truth", path, "--method", "hough", "-o", "c", *DEVIATED)
    scores = pd.read_csv("c/compare.csv").iloc[0]
    assert (result.status, scores["f1"]) == (0, 1)
    assert scores["median_angle_deg"] < 0.5


def test_a_bare_dip_must_be_named_in_a_deviated_hole(run):
    result = run("convert", "wellcad.csv", "-o", "out.csv", *DEVIATED)
    assert (result.status, "--dips true or --dips apparent" in result.err) == (2, True)
    assert "Assumed a vertical hole" in run("convert", "wellcad.csv", "-o", "out.csv").err
    assert (
        run("convert", "wellcad.csv", "-o", "out.csv", "--dips", "apparent", *DEVIATED).status == 0
    )
    assert_planes(read_picks("out.csv"), PLANES, depth=1e-9, dip=1e-9, azimuth=1e-9)
    assert read_picks("out.csv").to_dataframe()["dip_deg"][1] == pytest.approx(32, abs=0.01)


def test_an_edited_file_is_not_read_by_its_old_provenance():
    read("wellcad.csv", dips="apparent").save("out.csv", format="wellcad")
    assert not read_picks("out.csv").dips_are_unstated
    Path("out.csv").write_text(WELLCAD)
    assert read_picks("out.csv").dips_are_unstated


def test_true_to_apparent_and_back_along_a_survey():
    Path("survey.csv").write_text("MD[m],INC,AZI\n0,20,100\n20,70,140\n")
    hole = {"survey": "survey.csv", "reference": "high-side", "declination": 5.0}
    dipwise.convert(read("wellcad.csv", dips="true"), **hole).save(
        "a.csv", format="geolog", dips="apparent"
    )
    back = dipwise.convert(read_picks("a.csv"), **hole).to_dataframe()
    assert back[TRUE].to_numpy() == pytest.approx(np.array(PLANES), abs=0.05)
    assert (back["tvd_m"] < back["depth_m"] - 1).all()


@pytest.mark.parametrize(
    "row", ['10.5,120,60,"10-50,100-200,250-300"', "10,5;120;60;10,0-50,0-100-200-250,0-300"]
)
def test_a_comma_parts_visible_ranges_or_marks_their_decimals(row):
    names = ["Depth (m)", "Azimuth", "Dip", "Visible Azimuth Ranges"]
    Path("in.csv").write_text(f"{(';' if ';' in row else ',').join(names)}\n{row}\n")
    ranges = read_picks("in.csv").to_dataframe()["visible_azimuths_deg"].item()
    assert ranges == "10.0-50.0 100.0-200.0 250.0-300.0"


@pytest.mark.parametrize(("diameter", "is_kept"), [("12.25in", False), ("8.5in", True)])
def test_true_dips_that_a_diameter_changes_lose_their_errors(diameter, is_kept):
    Path("in.csv").write_text(
        "depth_m,dip_deg,dip_azimuth_deg,apparent_dip_deg,apparent_azimuth_deg,dip_se_deg,"
        "diameter_m\n1,45,9,45,9,0.5,0.2159\n"
    )
    table = dipwise.convert(
        read_picks("in.csv"), diameter=diameter, hole_deviation=0
    ).to_dataframe()
    assert table["dip_se_deg"].notna().item() == is_kept


@pytest.mark.parametrize(("deviation", "is_kept"), [(0, True), (30, False)])
def test_apparent_dips_that_are_put_in_another_hole_lose_the_true_errors(deviation, is_kept):
    table = pd.DataFrame(
        {"depth_m": [1], "apparent_dip_deg": 45, "apparent_azimuth_deg": 9, "dip_se_deg": 0.5}
    ).assign(hole_deviation_deg=0.0, hole_azimuth_deg=0.0, reference="north")
    turned = dipwise.convert(Picks(table), hole_deviation=deviation, hole_azimuth=0)
    assert turned.to_dataframe()["dip_se_deg"].notna().item() == is_kept


def test_another_diameter_carries_the_error_of_the_apparent_dip_along():
    table = pd.DataFrame({"depth_m": [1, 2], "apparent_dip_deg": [63, 63.1]}).assign(
        apparent_azimuth_deg=9, apparent_dip_se_deg=0.1, diameter_m=0.2
    )
    slim = dipwise.convert(Picks(table), diameter="96mm", hole_deviation=0).to_dataframe()
    apart = slim["apparent_dip_deg"].diff().iloc[1]
    assert slim["apparent_dip_se_deg"].tolist() == pytest.approx([apart] * 2, rel=0.01)


def test_an_edited_export_says_which_dips_it_was_written_with():
    table = pd.DataFrame({"depth_m": [1, 2], "apparent_dip_deg": 45, "apparent_azimuth_deg": 9})
    Picks(table).save("out.csv", format="wellcad", dips="apparent")
    Path("out.csv").write_text("".join(Path("out.csv").read_text().splitlines(True)[:-1]))
    with pytest.warns(DipwiseWarning, match="give --dips apparent"):
        assert len(read_picks("out.csv")) == 1


def test_another_diameter_keeps_the_trace():
    table = pd.DataFrame(
        {"depth_m": [1], "apparent_dip_deg": 45, "apparent_azimuth_deg": 9, "diameter_m": 0.1}
    )
    wider = dipwise.convert(Picks(table), diameter="200mm", hole_deviation=0).to_dataframe()
    assert wider[["apparent_dip_deg", "dip_deg"]].iloc[0].tolist() == pytest.approx(
        [26.565] * 2, abs=1e-3
    )


@pytest.mark.parametrize(
    ("text", "error", "message"),
    [
        (GEOLOG, OptionError, "--picks-unit"),
        (TECHLOG.replace("A-1,Dips,12", "B-2,Dips,12"), DipwiseError, "2 wells"),
        ("Depth (m),Strike,Dip\n1,2,3\n", DipwiseError, "strike is not read"),
        (WELLCAD.replace("Azimuth,Dip", "Dip,Azimuth"), DipwiseError, "line 3: dip is 120.25"),
        (WELLCAD.replace("-10.00", ""), DipwiseError, "line 3.*azimuth ranges"),
        ("MD (m),Dip Angle,Dip Direction,Azimuth,Dip\n1,2,3,4,5\n", DipwiseError, "Dip Angle, Dip"),
        ("MD (m),Dip A,Dip B,Azimuth\n1,2,3,4\n", DipwiseError, "Dip A, Dip B"),
    ],
)
def test_what_is_ambiguous_is_refused(text, error, message):
    Path("in.csv").write_text(text)
    with pytest.raises(error, match=message):
        read_picks("in.csv")


def test_a_note_may_span_lines_and_a_stray_byte_spoils_only_itself():
    text = (
        GEOLOG.replace("wide, rough", "größer\nrauh, öffnend").encode().replace(b"Bed ", b"Bed\xff")
    )
    Path("geolog.csv").write_bytes(text)
    assert read("geolog.csv").to_dataframe()["notes"].tolist() == ["größer rauh, öffnend", ""]


@pytest.mark.parametrize("layout", ["wellcad", "geolog", "techlog"])
def test_no_picks_make_a_table_that_opens(layout):
    Picks(read("wellcad.csv").to_dataframe()[:0]).save("none.csv", format=layout)
    beside("none.csv").unlink()
    assert len(dipwise.convert(read_picks("none.csv"))) == 0


@pytest.mark.parametrize(
    "text",
    [
        "Depth (m),Dip,Dip Direction,Azimuth,Inclination\n10,30,120,275,35",
        "Depth (m),True Dip,True Azimuth,Dip,Azimuth,coverage\n10,30,120,60,275,full",
        "Depth (m),Dip (true),Azimuth (true north)\n10,30°,120°",
        "MD_m,TrueDip,TrueAzimuth\n10,30,120",
    ],
)
def test_the_planes_angles_are_told_from_the_holes(text):
    Path("in.csv").write_text(text, encoding="utf-8")
    assert read_picks("in.csv").to_dataframe()[TRUE].to_numpy().tolist() == [[10, 30, 120]]


def test_only_our_exact_names_are_sure_to_be_true_dips():
    Path("in.csv").write_text("Depth m,Dip deg,Dip Azimuth deg\n10,30,120\n")
    assert read_picks("in.csv").dips_are_unstated
    Path("in.csv").write_text("depth_m,dip_deg,dip_azimuth_deg\n10,30,120\n")
    assert read_picks("in.csv").to_dataframe()["dip_deg"].item() == 30
    assert read_picks("in.csv", dips="apparent").to_dataframe()["apparent_dip_deg"].item() == 30


def test_alpha_and_beta_from_first_principles(run):
    # In a level hole that heads north, a vertical east-west plane cuts the core square. A plane
    # that dips 30 degrees north is furthest downhole on the bottom line, and a vertical one that
    # strikes north-east is furthest on the right, three quarters of a turn on from there.
    Path("angles.csv").write_text("Depth (m),Alpha,Beta\n1,90,0\n2,30,0\n3,45,270\n")
    hole = ["--hole-deviation", "90", "--hole-azimuth", "0"]
    assert run("convert", "angles.csv", "-o", "true.csv", *hole).status == 0
    true = read_picks("true.csv").to_dataframe()
    assert true["dip_deg"].tolist() == [90, 30, 90]
    assert [
        true["dip_azimuth_deg"][0] % 180,
        true["dip_azimuth_deg"][1],
        true["dip_azimuth_deg"][2] % 180,
    ] == [0, 0, 135]
    true[TRUE][1:].to_csv("only.csv", index=False)
    for line, betas in (("bottom", [0, 270]), ("top", [180, 90])):
        run(
            "convert",
            "only.csv",
            "-o",
            "back.csv",
            "--format",
            "alpha-beta",
            "--beta-from",
            line,
            *hole,
        )
        assert pd.read_csv("back.csv")[["alpha_deg", "beta_deg"]].T.to_numpy().tolist() == [
            [30, 45],
            betas,
        ]


def test_picks_from_north_become_angles_from_the_bottom_line(run):
    table = {
        "depth_m": [1],
        "apparent_dip_deg": 30,
        "apparent_azimuth_deg": 100,
        "reference": "north",
    }
    Picks(pd.DataFrame(table | {"hole_deviation_deg": 0, "hole_azimuth_deg": 40})).save("in.csv")
    assert run("convert", "in.csv", "-o", "out.csv", "--format", "alpha-beta").status == 0
    assert pd.read_csv("out.csv")[["alpha_deg", "beta_deg"]].to_numpy().tolist() == [[60, 240]]


def test_published_core_angles_convert(field):
    angles = read_picks(field / "core/alpha-beta.csv", depth_unit="m")
    table = dipwise.convert(angles, survey=field / "core/alpha-beta-survey.csv").to_dataframe()
    ours, theirs = (
        pole(*table[pair].to_numpy().T) for pair in (TRUE[1:], ["DIP_CORE", "DIR_CORE"])
    )
    assert len(table) == 87
    assert angle_between(ours, theirs).max() <= 2.5


def test_a_row_without_a_dip_is_left_out_with_a_note():
    with pytest.warns(DipwiseWarning, match="1 row .* line 4"):
        read("geolog.csv")


@pytest.mark.parametrize("name", [*TABLES, "own.csv", "own.las", "own.xlsx"])
def test_a_spoilt_table_gives_picks_or_our_own_error(name):
    if name.startswith("own"):
        read("techlog.csv").save(name)
    whole, rng = Path(name).read_bytes(), np.random.default_rng(len(name))
    for _ in range(40):
        data = bytearray(whole[: rng.integers(len(whole))] if rng.random() < 0.3 else whole)
        for place in rng.integers(len(data) + 1, size=rng.integers(4)):
            data[place : place + rng.integers(9)] = rng.choice(
                [b"", b",", b"\n", b"-", b"e9", b'"', b"\xff"]
            )
        Path(name).write_bytes(data)
        try:
            dipwise.convert(read_picks(name, depth_unit="m")).save("out.csv", format="techlog")
        except DipwiseError as error:
            assert str(error).endswith(".")


def test_an_output_never_replaces_an_input(run):
    result = run("convert", "wellcad.csv", "-o", "wellcad.csv")
    assert (result.status, Path("wellcad.csv").read_text()) == (2, WELLCAD)


def test_the_experts_export_converts_both_ways(field):
    path = field / "north-sea-c2/expert-dips.csv"
    both = read_picks(path).to_dataframe()
    reference = pd.read_csv(field / "north-sea-c2/reference.csv")
    assert both[list(reference)].to_numpy() == pytest.approx(reference.to_numpy(), abs=1e-4)
    for dips in ("true", "apparent"):
        back = dipwise.convert(read_picks(path, dips=dips)).to_dataframe()
        for column in ("dip_deg", "dip_azimuth_deg", "apparent_dip_deg", "apparent_azimuth_deg"):
            assert turn(back[column], both[column]).max() < 0.02


def test_every_field_table_of_picks_opens(field):
    paths = [*field.glob("*/*.must-find.csv"), field / "north-sea-c2/a-contrario.csv"]
    assert [len(read_picks(path)) for path in paths] == [len(pd.read_csv(path)) for path in paths]


def test_a_given_unit_replaces_that_of_a_picks_las():
    Picks(
        pd.DataFrame({"depth_m": [100.0], "apparent_dip_deg": 30, "apparent_azimuth_deg": 5})
    ).save("own.las")
    Path("own.las").write_text(
        re.sub(r"(DEPT\s*)\.m", r"\1.ft", Path("own.las").read_text(), flags=re.I)
    )
    for unit in (None, "ft"):
        assert read_picks("own.las", depth_unit=unit).to_dataframe()[
            "depth_m"
        ].item() == pytest.approx(30.48)


def test_rejected_picks_are_converted_too():
    table = pd.DataFrame({"depth_m": [1.0], "apparent_dip_deg": 0.0, "apparent_azimuth_deg": 0.0})
    picks = Picks(table, rejected=Picks(table))
    turned = dipwise.convert(picks, hole_deviation=40, hole_azimuth=90, reference="high-side")
    assert turned.rejected.to_dataframe()["dip_deg"].item() == pytest.approx(40)
