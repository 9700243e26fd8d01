from pathlib import Path

import lasio
import pandas as pd
import pytest

from dipwise import DipwiseError, Picks, read_picks
from dipwise.support.files import atomic_path

STORED = Path(__file__).parents[2] / "stored"


def some_picks(**more):
    table = {
        "depth_m": [12.5, 10.25],
        "kind": ["fracture", "bedding"],
        "dip_deg": [61.5, None],
        "apparent_dip_deg": [60.0, 5.5],
        "apparent_azimuth_deg": [359.999, 120.0],
        "polarity": ["dark", "darker-below"],
    }
    return Picks(pd.DataFrame(table | more), well="A-1")


def test_csv_keeps_the_contract(tmp_path):
    some_picks().save(tmp_path / "picks.csv")
    header, first, second = (tmp_path / "picks.csv").read_text().splitlines()
    assert header.startswith(
        "depth_m,kind,dip_deg,dip_azimuth_deg,apparent_dip_deg,apparent_azimuth_deg,confidence,"
    )
    assert first.startswith("10.25,bedding,,,5.5,120.0,")
    assert second.startswith("12.5,fracture,61.5,,60.0,0.0,")


@pytest.mark.parametrize("rows", [slice(0, 0), slice(0, 1), slice(0, 2)])
@pytest.mark.parametrize("suffix", ["csv", "las"])
def test_round_trip(suffix, rows, tmp_path):
    picks = Picks(some_picks(apparent_azimuth_deg=[10.0, 120.0]).to_dataframe()[rows])
    picks.save(tmp_path / f"picks.{suffix}")
    pd.testing.assert_frame_equal(
        read_picks(tmp_path / f"picks.{suffix}").to_dataframe(), picks.to_dataframe()
    )


def test_lasio_reads_our_las(tmp_path):
    some_picks().save(tmp_path / "picks.las")
    las = lasio.read(tmp_path / "picks.las")
    assert (las.well["WELL"].value, list(las["DEPT"]), las["DPTR"][1], list(las["KIND"])) == (
        "A-1",
        [10.25, 12.5],
        61.5,
        [2, 1],
    )


def test_formulas_stay_text(tmp_path):
    some_picks(note=["=1+1", "'@x"]).save(tmp_path / "picks.csv")
    assert list(pd.read_csv(tmp_path / "picks.csv")["note"]) == ["''@x", "'=1+1"]
    assert list(read_picks(tmp_path / "picks.csv").to_dataframe()["note"]) == ["'@x", "=1+1"]


@pytest.mark.parametrize("suffix", ["csv", "las"])
def test_format_1_still_opens(suffix):
    first = read_picks(STORED / f"picks-1.{suffix}").to_dataframe().iloc[0]
    assert (first["kind"], first["polarity"], first["reference"]) == ("fracture", "dark", "north")
    assert list(first[["depth_m", "dip_deg", "dip_azimuth_deg"]]) == pytest.approx(
        [1, 50, 120], abs=0.5
    )


def test_format_2_still_opens_with_its_review():
    picks = read_picks(STORED / "picks-2.csv")
    assert list(picks.to_dataframe()["review"].fillna("")[:2]) == ["accepted", ""]
    assert len(picks.rejected) == len(picks.reviewed) == 1


@pytest.mark.parametrize("row", ["1,250,60,", "1,60,-999.25,", "1,,60,", "1,60,60,vug"])
def test_impossible_picks_name_their_line(row, tmp_path):
    (tmp_path / "picks.csv").write_text(
        f"depth_m,apparent_dip_deg,apparent_azimuth_deg,kind\n2,3,4,bedding\n{row}\n"
    )
    with pytest.raises(DipwiseError, match="line 3"):
        read_picks(tmp_path / "picks.csv")


def test_a_newer_format_is_refused(tmp_path):
    (tmp_path / "picks.csv").write_text(
        "depth_m,apparent_dip_deg,apparent_azimuth_deg,format_version\n1,2,3,3\n"
    )
    with pytest.raises(DipwiseError, match="Upgrade"):
        read_picks(tmp_path / "picks.csv")


def test_an_interrupted_write_leaves_the_old_file_whole(tmp_path):
    (tmp_path / "picks.csv").write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic_path(tmp_path / "picks.csv") as scratch:
        scratch.write_text("half")
        raise KeyboardInterrupt
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
