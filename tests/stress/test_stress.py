from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import dipwise
from dipwise.data.logs.write import write_log
from dipwise.data.picks.picks import REQUIRED_COLUMNS
from dipwise.stress.indicators import in_words
from drawing import acoustic, drawn_log, sinusoid, turn

BREAKOUT = (0.5, 1.5, 30, 40), (0.5, 1.5, 210, 40)
CRACKS = (2, 3.5, 121, 4), (2, 3.5, 301, 4)


def test_a_breakout_needs_two_opposed_patches():
    pair, lone, cracks = (
        [(0.5, 1.3, 4, 40), (0.5, 1.3, 184, 48)],
        (2.0, 2.6, 90, 40),
        [(3, 3.8, 95, 4), (3, 3.8, 275, 4)],
    )
    (row,) = dipwise.breakouts(acoustic(*pair, lone, *cracks)).itertuples()
    assert (row.top_m, row.bottom_m) == pytest.approx((0.5, 1.3), abs=0.03)
    assert (row.azimuth_deg, row.width_deg, row.shmax_azimuth_deg) == pytest.approx(
        (4, 44, 94), abs=4
    )
    assert dipwise.breakouts(acoustic(oval=3)).empty


@pytest.mark.parametrize("dip", [55, 65, 75])
def test_the_limbs_of_steep_dark_beds_are_no_breakouts(dip):
    log = acoustic()
    along = log.depth_m[:, None] - 0.1 * np.tan(np.radians(dip)) * np.cos(
        np.radians(np.arange(1, 360, 2))
    )
    log.values[along % 0.5 < 0.15] -= 5
    assert dipwise.breakouts(log).empty


def test_bright_cracks_lend_no_edges_to_shading():
    log = acoustic(oval=3)
    trough = int(log.values.mean(axis=0)[:90].argmin())
    log.values[:, (trough + np.array([12, 13, 14, 102, 103, 104])) % 180] += 12
    assert dipwise.breakouts(log).empty


def test_a_key_seat_does_not_pair_with_shading():
    assert dipwise.breakouts(acoustic((0, 4, 180, 20), oval=-3)).empty


@pytest.mark.parametrize(("deviation", "least"), [(4.0, 100), (40.0, np.nan)])
def test_stress_is_from_north_and_only_in_an_upright_hole(deviation, least):
    log = acoustic(
        (1, 2, 30, 40),
        (1, 2, 210, 40),
        reference="high-side",
        hole_deviation_deg=deviation,
        hole_azimuth_deg=70.0,
    )
    assert dipwise.breakouts(log)["shmin_azimuth_deg"].item() == pytest.approx(
        least, abs=2, nan_ok=True
    )


@pytest.mark.parametrize("form", ["whole", "padded", "conductivity"])
def test_tensile_fractures_and_breakouts_give_one_direction(form):
    log = acoustic(*BREAKOUT, *CRACKS, declination_deg=5.0)
    if form == "padded":
        log.values[:, np.arange(1, 360, 2) % 90 > 66] = np.nan
    if form == "conductivity":
        log = replace(log, values=np.exp(-log.values / 3), unit="mS/m")
    found = dipwise.breakouts(log, tensile=True)
    assert found["type"].tolist() == ["breakout", "tensile fracture"]
    assert found[["top_m", "bottom_m"]].to_numpy() == pytest.approx(
        np.array([[0.5, 1.5], [2, 3.5]]), abs=0.08
    )
    assert found["shmax_azimuth_deg"].tolist() == pytest.approx([125, 126], abs=3)
    assert dipwise.breakouts(log)["type"].tolist() == ["breakout"]


def test_a_lone_crack_streaks_all_round_and_a_steep_plane_are_no_tensile_fractures():
    streaks = [(1, 3, azimuth, 4) for azimuth in range(1, 360, 30)]
    steep = drawn_log([sinusoid(1, 80, 40)], width=0.008)
    for log in (acoustic(CRACKS[0]), acoustic(*streaks), steep):
        assert dipwise.breakouts(log, tensile=True).empty


def test_the_mean_is_of_axes_and_weighted_by_length():
    table = pd.DataFrame(
        {
            "top_m": [0, 10, 20, 30],
            "bottom_m": [3, 11, 22, 39],
            "shmax_azimuth_deg": [175, 5, 0, np.nan],
            "type": ["breakout", "breakout", "tensile fracture", "breakout"],
        }
    )
    means = dipwise.mean_stress(table).set_index("type")
    assert means.loc["breakout"].tolist() == pytest.approx([2, 4, 177.5, 4.33], abs=0.03)
    assert in_words(table) == (
        "SHmax 178° ± 4°, from 2 breakouts and 1 tensile fracture, 6.00 m in all"
    )
    assert "disagree" in in_words(table.assign(shmax_azimuth_deg=[0, 90, 90, np.nan]))
    assert in_words(table[3:]).startswith("No SHmax")


def test_from_the_log_to_wellcad_and_to_a_composite(tmp_path, monkeypatch, run):
    monkeypatch.chdir(tmp_path)
    write_log(acoustic(*BREAKOUT, *CRACKS), "log.las")
    result = run("breakouts", "log.las", "-o", "found.csv", "--tensile", "--plot", "found.png")
    assert "from 1 breakout and 1 tensile fracture" in result.out
    options = "--format", "wellcad", "--output-unit", "ft"
    assert run("convert", "found.csv", "-o", "wellcad.csv", *options).out.endswith("2 pairs\n")
    assert Path("wellcad.csv").read_text().splitlines()[:2] == [
        "Depth,Azimuth,Tilt,Length,Opening,Type",
        "ft,deg,deg,ft,deg,",
    ]
    sides = pd.read_csv("wellcad.csv", skiprows=[1])
    assert turn(sides["Azimuth"], [30, 210, 121, 301]).max() < 2
    assert sides.loc[0, ["Depth", "Length"]].tolist() == pytest.approx([3.28, 3.28], abs=0.1)
    assert "only --format" in run("convert", "found.csv", "-o", "a.csv", "--declination", 3).err
    assert "wellcad" in run("convert", "found.csv", "-o", "a.csv", "--format", "geolog").err

    log, picks = dipwise.read_log("log.las"), dipwise.Picks(pd.DataFrame(columns=REQUIRED_COLUMNS))
    assert dipwise.analyse(picks, log).stress["count"].tolist() == [1, 1, 2]
    checked = pd.read_csv("found.csv")
    checked[:1].drop(columns="type").to_csv("checked.csv", index=False)  # as 0.2.0 wrote it
    found = dipwise.analyse(picks, log, breakouts="checked.csv")
    assert (len(found.breakouts), len(found.tensile_fractures)) == (1, 0)
    checked[:0].to_csv("checked.csv", index=False)
    assert dipwise.analyse(picks, log, breakouts="checked.csv").stress.empty
    for spoilt, fault in (
        (checked.assign(bottom_m=0), "line 2: a breakout needs"),
        (checked.assign(type="vug"), "line 2: type is"),
        (checked.drop(columns="width_deg"), "no table of breakouts"),
    ):
        spoilt.to_csv("checked.csv", index=False)
        with pytest.raises(dipwise.DipwiseError, match=fault):
            dipwise.analyse(picks, log, breakouts="checked.csv")


def test_on_a_real_pad_image_the_cracks_lie_at_right_angles_to_the_breakouts(field):
    tile = field / "pad-resistivity/shale/26.png"
    log = dipwise.read_log(tile, top=0, bottom=0.342, diameter=0.2, crop="none")
    found = dipwise.breakouts(log, tensile=True)
    assert sorted(found["type"]) == ["breakout", "tensile fracture"]
    assert turn(*(2 * found["shmax_azimuth_deg"])) / 2 < 10
