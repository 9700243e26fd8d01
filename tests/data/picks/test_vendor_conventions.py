"""Columns that mean something else in WellCAD, Geolog and Techlog than in dipwise."""

from pathlib import Path

import lasio
import numpy as np
import pandas as pd
import pytest

import dipwise
from dipwise import ImageLog, Picks, read_picks
from dipwise.support.provenance import beside, digest, write_provenance
from drawing import DIAMETER, drawn_log, sinusoid
from notes import with_notes


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def one_pick(**columns):
    plane = {"depth_m": 50.0, "apparent_dip_deg": 45.0, "apparent_azimuth_deg": 0.0}
    return Picks(pd.DataFrame([plane | {"diameter_m": 0.2} | columns]))


def test_a_slab_goes_to_wellcad_with_its_thickness_along_the_hole_and_comes_back():
    depth, angle = (np.arange(600) + 0.5) * 0.002, (np.arange(240) + 0.5) * 2 * np.pi / 240
    is_inside = np.abs(depth[:, None] - sinusoid(0.6, 60, 100)(angle)) < 0.012
    values = np.random.default_rng(0).normal(0, 0.05, is_inside.shape) - is_inside
    picks = dipwise.pick(ImageLog(values, depth, DIAMETER, "north", 0.0, 0.0))
    (across,) = picks.to_dataframe()["aperture_mm"]
    picks.save("out.csv", format="wellcad", dips="apparent")
    assert float(pd.read_csv("out.csv")["Aperture"][1]) == pytest.approx(24, rel=0.1)
    assert across < 18
    back, notes = with_notes(read_picks, "out.csv")
    assert back.to_dataframe()["aperture_mm"][0] == pytest.approx(across, abs=0.01)
    assert "measured along the hole" in notes


@pytest.mark.parametrize("names", ["Depth,Azimuth,Dip,Aperture", "DEPTH,AZIMUTH,DIP,APERTURE"])
def test_wellcads_aperture_waits_for_the_apparent_dip(names):
    Path("in.csv").write_text(f"{names}\nm,deg,deg,mm\n50,270,40,6\n")
    picks = read_picks("in.csv", dips="true")
    assert picks.to_dataframe()["aperture_mm"].isna().all()
    square = dipwise.convert(picks, hole_deviation=40, hole_azimuth=90, reference="high-side")
    assert square.to_dataframe()["aperture_mm"][0] == pytest.approx(6)


def test_a_wellcad_file_of_the_first_release_holds_the_width_across_the_trace():
    content = b"Depth,Azimuth,Dip,Aperture\nm,deg,deg,mm\n50,270,60,6\n"
    Path("old.csv").write_bytes(content)
    written = {"layout": "wellcad", "dips": "apparent", "sha256": digest(content)}
    write_provenance(beside("old.csv"), {"written": written})
    assert read_picks("old.csv").to_dataframe()["aperture_mm"][0] == 6


def test_geolog_gets_the_centre_of_the_visible_part_and_the_planes_depth():
    one_pick(visible_azimuths_deg="270-90").save("out.csv", format="geolog", dips="apparent")
    assert pd.read_csv("out.csv").loc[0, ["DEPTH", "DEPTH_PLANE"]].tolist() == [50.05, 50]
    assert read_picks("out.csv").to_dataframe()["depth_m"][0] == 50


def test_a_partial_pick_without_its_planes_depth_gets_a_note():
    Path("in.csv").write_text("DEPTH,AZIMUTH,DIP,AZI_START,AZI_END\n50.05,0,45,270,90\n")
    assert "DEPTH_PLANE is missing" in with_notes(read_picks, "in.csv", depth_unit="m")[1]


@pytest.mark.parametrize(("inches", "is_noted"), [(6.5, True), (6.0, False)])
def test_techlogs_dip_height_gives_the_diameter_that_was_used(inches, is_noted):
    rows = (f"{dip},6,10,{inches * 0.0254 * np.tan(np.radians(dip)):.5f},{dip}" for dip in (30, 70))
    head = "TDEP,AvgCali,OBMI_Azimuth,OBMI_DipHeight,OBMI_Dip_APP\nm,in,dega,m,dega"
    Path("in.csv").write_text("\n".join([head, *rows]))
    picks, notes = with_notes(read_picks, "in.csv")
    assert picks.to_dataframe()["diameter_m"].tolist() == pytest.approx([inches * 0.0254] * 2, 1e-3)
    assert ("+12.7 mm" in notes) == is_noted


def test_picks_in_las_have_no_step_and_the_required_lines():
    one_pick().save("out.las")
    well = lasio.read("out.las").well
    assert well["STEP"].value == 0
    assert {"COMP", "WELL", "FLD", "LOC", "PROV", "SRVC", "DATE", "UWI"} <= set(well.keys())


@pytest.mark.parametrize(
    ("name", "layout", "said"),
    [
        ("out.csv", "wellcad", {"comments of 1 pick", "upper bound", "along the hole"}),
        ("out.csv", "geolog", {"for the apertures"}),
        ("out.csv", "techlog", {"upper bound"}),
        ("out.csv", "alpha-beta", {"comments of 1 pick", "for the apertures"}),
        ("out.las", None, {"comments of 1 pick"}),
        ("out.csv", None, set()),
    ],
)
def test_an_export_says_what_it_drops_or_converts(name, layout, said):
    def notes_on(**columns):
        picks = one_pick(reference="high-side", **columns)
        return with_notes(picks.save, name, format=layout, dips="apparent")[1]

    notes = notes_on(notes="wet", aperture_mm=3.0, aperture_flag="below-resolution")
    words = ("comments of 1 pick", "upper bound", "along the hole", "for the apertures")
    assert ({word for word in words if word in notes}, notes_on(notes="")) == (said, "")


@pytest.mark.parametrize("dips", ["true", "apparent"])
def test_a_trace_that_reaches_the_log_from_beyond_it_also_counts_in_an_export(dips):
    log = drawn_log(length=1)
    planes = {"depth_m": [-0.5, -0.05, 0.5, 1.05], "apparent_dip_deg": 45.0, "diameter_m": 0.2}
    table = pd.DataFrame(planes).assign(apparent_azimuth_deg=0.0, kind="fracture")
    ours = dipwise.convert(Picks(table), hole_deviation=0, reference="north")
    ours.save("out.csv", format="wellcad", dips=dips)
    for picks in (ours, read_picks("out.csv")):
        counted = dipwise.analyse(picks, log).picks.to_dataframe()
        assert counted["depth_m"].tolist() == [-0.05, 0.5, 1.05]
        assert len(dipwise.plot_picks(log, picks).axes[0].collections[0].get_segments()) == 3


def test_an_aperture_that_the_one_along_the_hole_overrules_gets_a_note():
    one_pick(axial_aperture_mm=20.0).save("in.csv")
    assert with_notes(read_picks, "in.csv")[1] == ""
    pd.read_csv("in.csv").assign(aperture_mm=5).to_csv("edited.csv", index=False)
    assert "empty axial_aperture_mm" in with_notes(read_picks, "edited.csv")[1]
