from pathlib import Path

import pandas as pd
import pytest

import dipwise
from dipwise import DipwiseError, DipwiseWarning, OptionError, Picks
from dipwise.data.picks.classes import read_classes
from drawing import drawn_log

OWN = (
    "Name,Kind,Colour,Key,RQD\nQV,fracture,red,q,no\nParting,bedding,#0f0,,yes\nScratch,other,,,\n"
)


def level_picks(types, **more):
    """Level planes 5 cm apart, from 0.5 m down."""
    table = pd.DataFrame({"type": types, "apparent_dip_deg": 0.0, "apparent_azimuth_deg": 0.0})
    table = table.assign(depth_m=0.5 + 0.05 * table.index, **more)
    return dipwise.convert(Picks(table), hole_deviation=0.0, reference="north")


def rqd(picks, **options):
    return dipwise.analyse(picks, drawn_log(length=1.002), **options).frequency["rqd_percent"][0]


@pytest.mark.parametrize(
    ("types", "aperture", "expected"),
    [
        (["minor open"] * 3, 0, 90),
        (["filled"] * 3, 0, 100),
        (["Sealed vein"] * 3, 0, 100),
        (["Partly healed joint"] * 3, 0, 90),
        (["broken zone"], 60, 94),
        (["fracture"], 60, 100),  # nobody has said that this width is more than blur
        (["induced"] * 3, 0, 100),
    ],
)
def test_rqd_follows_the_classes(types, aperture, expected):
    kind = "" if "induced" in types else "fracture"
    assert rqd(level_picks(types, kind=kind, aperture_mm=aperture)) == pytest.approx(expected)


@pytest.mark.parametrize(("name", "expected"), [("major open", 100), ("broken zone", 92)])
def test_a_measured_aperture_is_lost_rock_only_in_a_zone(name, expected):
    picks = level_picks([name], aperture_mm=80, aperture_flag="resolved")
    assert rqd(picks) == pytest.approx(expected)


def test_own_classes_give_kinds_and_rqd_and_travel_with_the_picks(tmp_path, monkeypatch, run):
    monkeypatch.chdir(tmp_path)
    Path("classes.csv").write_text(OWN)
    level_picks(["qv", "QV", "Parting", "Parting", "Scratch", "Joint"]).save("picks.csv")
    result = run("convert", "picks.csv", "-o", "own.csv", "--classes", "classes.csv")
    assert "lacks 'Joint'" in result.err
    picks = dipwise.read_picks("own.csv")
    assert picks.to_dataframe()["kind"].tolist() == [*["fracture"] * 2, *["bedding"] * 2, "", ""]
    found = dipwise.analyse(picks, drawn_log(length=1.002))
    assert (found.frequency["rqd_percent"][0], found.uncounted["type"].tolist()) == (
        pytest.approx(95),
        ["Scratch"],
    )
    assert rqd(picks, types=["QV"]) == pytest.approx(100)
    assert dipwise.analyse(picks, types="bedding").sets["planes"].tolist() == [2]
    with pytest.raises(OptionError, match="choose from: Joint, Parting, QV, Scratch"):
        dipwise.analyse(picks, types=["fault"])
    Path("own.csv").write_text(Path("own.csv").read_text().replace("Joint", "QV"))
    assert rqd(dipwise.read_picks("own.csv")) == pytest.approx(95)


@pytest.mark.parametrize(
    ("name", "layout"),
    [("a.csv", None), ("a.las", None), ("a.xlsx", None)]
    + [("a.csv", layout) for layout in ("wellcad", "geolog", "techlog")],
)
def test_types_survive_every_export(name, layout, tmp_path):
    types = ["major open", "Joint", "12", "13", "14", "15", "foliation"]
    kinds = ["fracture", "bedding", *["fracture"] * 4, "bedding"]
    level_picks(types, kind=kinds).save(tmp_path / name, format=layout)
    table = dipwise.read_picks(tmp_path / name).to_dataframe()
    assert table["type"].tolist() == types
    assert table["kind"][[0, 6]].tolist() == ["fracture", "bedding"]


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("name,colour\nA,red", "holds no classes"),
        ("name,kind,shade\nA,fracture,red", "column 'shade'"),
        ("name,kind\nA,joint", "line 2: kind is"),
        ("name,kind\nA,fracture\na,bedding", "line 3: 'a' is there twice"),
        ("name,kind,colour\nA,fracture,reddish", "no colour"),
        ("name,kind,key\nA,fracture,r", "page itself uses"),
        ("name,kind,key\nA,fracture,1\nB,fracture,1", "key 1 is there twice"),
        ("name;kind;rqd\nA;other;yes", "can count for RQD"),
    ],
)
def test_a_faulty_file_of_classes_is_explained(text, fault, tmp_path):
    (tmp_path / "classes.csv").write_text(text)
    with pytest.raises(DipwiseError, match=fault):
        read_classes(tmp_path / "classes.csv")


def test_a_zone_without_an_aperture_gets_a_note():
    with pytest.warns(DipwiseWarning, match="1 zone for a single break"):
        rqd(level_picks(["broken zone"]))
