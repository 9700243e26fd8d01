"""Columns that mean something else in WellCAD, Geolog and Techlog than in dipwise."""

from pathlib import Path

import lasio
import numpy as np
import pandas as pd
import pytest

import dipwise
from dipwise import ImageLog, Picks, read_picks
from dipwise.support.provenance import beside, digest, write_provenance
from drawing import DIAMETER, sinusoid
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
