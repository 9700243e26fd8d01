import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dipwise
from dipwise import DipwiseWarning, OptionError, Picks, analyse
from dipwise.data.logs.write import write_log
from dipwise.evaluation.scoring import match
from dipwise.geometry import orientation
from dipwise.geometry.planes import angle_between, plane_of, pole
from drawing import acoustic, drawn_log, sinusoid, turn

TRUE = ["dip_deg", "dip_azimuth_deg"]


def scattered(dip, azimuth, count, rng, spread_deg=5.0):
    poles = pole(dip, azimuth) + rng.normal(0, np.radians(spread_deg), (count, 3))
    return poles / np.linalg.norm(poles, axis=1, keepdims=True)


def picks_in_hole(depth, poles, deviation=0.0, azimuth=0.0, kind="fracture"):
    table = pd.DataFrame(
        {"depth_m": depth, "kind": kind, **dict(zip(TRUE, plane_of(poles), strict=True))}
    )
    table = table.assign(apparent_dip_deg=np.nan, apparent_azimuth_deg=np.nan)
    return dipwise.convert(
        Picks(table), hole_deviation=deviation, hole_azimuth=azimuth, reference="high-side"
    )


def test_sets_are_found_and_steep_planes_that_dip_opposite_ways_are_one():
    rng = np.random.default_rng(0)
    means = [(89, 90), (40, 200), (60, 330)]
    poles = np.vstack(
        [
            *(
                scattered(*mean, count, rng)
                for mean, count in zip(means, (120, 70, 40), strict=True)
            ),
            scattered(0, 0, 20, rng, 500),
        ]
    )
    picks = picks_in_hole(np.arange(250.0), poles, 60, 80)
    result = analyse(picks, terzaghi_cap=1)
    sets, table = result.sets.set_index("set"), result.picks.to_dataframe()
    assert sets.index.tolist() == ["F1", "F2", "F3", "scattered"]
    assert angle_between(pole(*sets[TRUE][:3].to_numpy().T), pole(*np.transpose(means))).max() < 2
    assert sets["scatter_deg"][:3].tolist() == pytest.approx([5 * 2**0.5] * 3, abs=1)
    assert sets["fisher_k"][:3].tolist() == pytest.approx([np.radians(5) ** -2] * 3, rel=0.25)
    assert (table["set"][:120] == "F1").mean() > 0.97
    assert 40 < (turn(table["dip_azimuth_deg"][:120], 270) < 30).sum() < 80
    assert set(analyse(picks, sets=1).sets["set"]) == {"F1", "scattered"}


@pytest.mark.parametrize("count", [12, 100, 1000])
def test_planes_at_random_make_no_set(count):
    poles = scattered(0, 0, count, np.random.default_rng(count), 1e4)
    assert not orientation.cluster(poles, np.ones(count)).any()


@pytest.mark.parametrize("deviation", [0, 35, 70])
def test_frequency_and_spacing_do_not_depend_on_the_holes_direction(deviation):
    # Level planes 0.25 m apart, as a straight hole meets them.
    depth = np.arange(200) * 0.25 / np.cos(np.radians(deviation))
    (row,) = analyse(picks_in_hole(depth, pole(np.zeros(200), 0), deviation, 123)).sets.itertuples()
    assert (row.corrected_per_m, row.mean_spacing_m) == (
        pytest.approx(4, rel=0.01),
        pytest.approx(0.25),
    )
    assert row.per_m == pytest.approx(4 * np.cos(np.radians(deviation)), rel=0.01)


def test_terzaghis_weight_has_a_cap():
    picks = picks_in_hole([1, 2, 3], pole([60, 80, 89.9], 0))
    assert analyse(picks, terzaghi_cap=8).picks.to_dataframe()[
        "terzaghi_weight"
    ].tolist() == pytest.approx([2, 5.7588, 8], abs=1e-3)


def test_rqd_by_hand_and_against_priest_and_hudson():
    depth = [0.0, 0.25, 0.3, 0.39, 0.95, 1.04, 2.0]
    table = analyse(picks_in_hole(depth, pole(np.zeros(7), 0))).frequency
    assert table["rqd_percent"].tolist() == pytest.approx([81, 96])
    random = np.cumsum(np.random.default_rng(0).exponential(1 / 12, 3000))
    found = (
        analyse(picks_in_hole(random, pole(np.zeros(3000), 0)), window=1000)
        .frequency["rqd_percent"]
        .item()
    )
    assert found == pytest.approx(100 * np.exp(-1.2) * 2.2, abs=2)


def test_depths_that_were_not_logged_count_for_nothing():
    log = drawn_log(length=3)
    log.values[333:667] = np.nan
    result = analyse(
        picks_in_hole([0.3, 0.6, 0.9, 2.2, 2.5], pole(np.zeros(5), 0)),
        replace(log, reference="high-side"),
    )
    assert result.frequency["logged_m"].tolist() == pytest.approx([1, 0, 1], abs=0.01)
    assert (result.sets["per_m"].item(), result.sets["mean_spacing_m"].item()) == (
        pytest.approx(2.5, abs=0.01),
        pytest.approx(0.3),
    )


def test_removing_the_structural_dip():
    poles = pole([20] * 5 + [50, 90, 70], [90] * 6 + [0, 270])
    result = analyse(picks_in_hole(range(8), poles, kind=["bedding"] * 5 + ["fracture"] * 3))
    restored = pole(
        *result.picks.to_dataframe()[["restored_dip_deg", "restored_azimuth_deg"]].to_numpy().T
    )
    assert result.structural_dip == pytest.approx((20, 90))
    assert angle_between(restored, pole([0] * 5 + [30, 90, 90], [90] * 6 + [0, 270])).max() < 1e-3


@pytest.mark.parametrize(
    ("count", "spread", "doubt"), [(2, 1, "only 2 beds"), (6, 20, "within"), (400, 40, "scatter")]
)
def test_a_mean_bedding_that_is_in_doubt_is_not_removed(count, spread, doubt):
    poles = scattered(30, 90, count, np.random.default_rng(0), spread)
    picks = picks_in_hole(range(count), poles, kind="bedding")
    with pytest.warns(DipwiseWarning, match=doubt):
        assert analyse(picks).structural_dip is None
    assert analyse(picks, structural_dip="30/090").structural_dip == (30, 90)


@pytest.mark.parametrize("count", [20, 30, 60, 500])
def test_an_oval_set_is_one_however_many_of_its_planes_are_kept(count):
    for seed in range(4):
        rng = np.random.default_rng(seed)
        poles = pole(rng.normal(58, 11, count), rng.normal(75, 4, count))
        assert orientation.cluster(poles, np.ones(count)).max() == 1


def test_two_tight_sets_that_lie_close_stay_two():
    rng = np.random.default_rng(0)
    poles = np.vstack([scattered(dip, 75, 150, rng, 3) for dip in (45, 68)])
    assert np.bincount(orientation.cluster(poles, np.ones(300)))[1:] == pytest.approx(
        [150] * 2, abs=5
    )


def test_next_to_no_log_gives_no_frequency_and_windows_end_with_the_log():
    log = drawn_log(length=3.6)
    log.values[1:620] = np.nan  # one row is left at the top, and 14 cm above 2 m
    table = analyse(picks_in_hole([1.95, 2.5], pole(np.zeros(2), 0)), log).frequency
    assert table[["top_m", "bottom_m", "per_m", "rqd_percent"]].to_numpy() == pytest.approx(
        np.array([[1.86, 2, np.nan, np.nan], [2, 3, 1, 100], [3, 3.6, 0, 100]]),
        abs=0.01,
        nan_ok=True,
    )


@given(st.floats(0, 90), st.floats(0, 360))
def test_the_net_is_equal_area_and_puts_a_pole_opposite_its_dip(dip, azimuth):
    east, north = orientation.equal_area(pole(dip, azimuth))
    # The cap of poles within that dip has this share of the hemisphere.
    assert east**2 + north**2 == pytest.approx(1 - np.cos(np.radians(dip)), abs=1e-9)
    assert angle_between(orientation.from_equal_area(east, north), pole(dip, azimuth)) < 1e-5
    assert not 1 < dip < 89 or turn(np.degrees(np.arctan2(east, north)), azimuth + 180) < 1e-6


def test_density_averages_one():
    rng = np.random.default_rng(0)
    everywhere = scattered(0, 0, 20_000, rng, 1e4)
    assert orientation.density(
        scattered(85, 0, 30, rng), np.ones(30), everywhere
    ).mean() == pytest.approx(1, abs=0.06)


@pytest.mark.parametrize("dip", [10, 60])
@pytest.mark.parametrize(
    ("width", "flag"), [(0.003, "below-resolution"), (0.016, "resolved"), (0.03, "resolved")]
)
def test_aperture_is_the_width_across_the_trace(width, flag, dip):
    # The drawn line is a Gaussian whose half maximum is this share of `width` wide.
    found = dipwise.pick(
        drawn_log([sinusoid(0.6, dip, 100)], length=1.2, width=width, noise=0.03)
    ).to_dataframe()
    assert found["aperture_flag"].tolist() == [flag]
    if flag == "resolved":
        assert found["aperture_mm"].item() == pytest.approx(
            1000 * width * np.log(2) ** 0.5, rel=0.15
        )


def test_resolved_apertures_follow_the_simulated_truth():
    ratios = []
    for tool, seed in (
        ("optical", 1),
        ("optical", 3),
        ("resistivity", 4),
        ("resistivity", 2),
        ("acoustic", 5),
    ):
        well = dipwise.simulate(tool, seed=seed, length=6, bedding=False)
        found, truth = (
            dipwise.pick(well.log).to_dataframe().query("aperture_flag == 'resolved'"),
            well.truth.to_dataframe(),
        )
        ours, theirs, _ = match(found, truth, 0.02, 5)
        ratios += list(
            found["aperture_mm"].to_numpy()[ours] / truth["aperture_mm"].to_numpy()[theirs]
        )
    assert len(ratios) >= 15
    assert 0.85 < np.median(ratios) < 1.3


@pytest.mark.parametrize("has_picks", [True, False])
def test_the_command_writes_tables_and_figures(has_picks, tmp_path, monkeypatch, run):
    monkeypatch.chdir(tmp_path)
    write_log(replace(acoustic((1, 2, 30, 40), (1, 2, 210, 40)), well=r"$\bad{ =A"), "well.dlis")
    Picks(
        picks_in_hole(
            np.linspace(0.2, 3.8, 9), scattered(40, 90, 9, np.random.default_rng(0))
        ).to_dataframe()[: 9 * has_picks]
    ).save("picks.csv")
    result = run(
        "analyse",
        "picks.csv",
        "-o",
        "out",
        *(["--log", "well.dlis", "--page-length", "2m"] * has_picks),
    )
    assert result.status == 0
    lengths = [
        len(pd.read_csv(f"out/{name}.csv")) for name in ("planes", "sets", "frequency", "breakouts")
    ]
    assert lengths == ([9, 1, 4, 1] if has_picks else [0, 0, 0, 0])
    assert len(list(Path("out").glob("composite-*.png"))) == 1 + has_picks
    assert Path("out/composite.pdf").read_bytes().count(b"/Type /Page ") == 1 + 3 * has_picks
    assert all(
        Path(f"out/{name}.{form}").exists()
        for name in ("stereonet", "rose")
        for form in ("png", "pdf")
    )


def test_a_hole_of_unknown_direction():
    table = pd.DataFrame(
        {"depth_m": [1, 2], "kind": "fracture", "apparent_dip_deg": 30, "apparent_azimuth_deg": 5}
    )
    with pytest.warns(DipwiseWarning, match="vertical hole"):
        assert analyse(Picks(table)).picks.to_dataframe()["dip_deg"].tolist() == pytest.approx(
            [30, 30]
        )
    with pytest.raises(OptionError, match="--survey"):
        analyse(Picks(table.assign(reference="high-side")))


def test_what_an_analysis_leaves_out_or_doubts_is_said():
    table = pd.DataFrame(
        {
            "depth_m": [1.0, 2.0, 3.0, 4.05, 9.0],
            "apparent_dip_deg": 60.0,
            "apparent_azimuth_deg": 10.0,
            "diameter_m": 0.2,
            "type": ["", "", "Induced", "", ""],
        }
    )
    picks = dipwise.Picks(table, well="B-2")
    with warnings.catch_warnings(record=True, action="always") as said:
        found = dipwise.analyse(picks, acoustic(well="A-1"), kind="bedding")
    notes = " ".join(str(note.message) for note in said)
    assert list(found.picks.to_dataframe()["depth_m"]) == [1, 2, 4.05]  # the last reaches the log
    assert list(found.sets["set"]) == ["bedding"]
    assert all(words in notes for words in ("well B-2", "such as Induced", "4 of the 5"))
    with pytest.warns(dipwise.DipwiseWarning, match="such as Induced"):
        assert len(dipwise.analyse(picks, top="1.5m", bottom=5).picks) == 2


def test_an_interval_without_picks_is_sound_rock_and_another_well_is_still_refused():
    poles = scattered(40, 90, 3, np.random.default_rng(0))
    result = analyse(picks_in_hole([0.2, 0.5, 3.5], poles), acoustic(), top=1, bottom=3)
    assert len(result.picks) == 0
    assert result.frequency["rqd_percent"].tolist() == pytest.approx([100, 100])
    with pytest.raises(OptionError, match="of one well"):
        analyse(picks_in_hole([90.0, 91.0, 92.0], poles), acoustic(), top=1, bottom=3)


def test_the_command_also_takes_an_interval_without_picks(tmp_path, monkeypatch, run):
    monkeypatch.chdir(tmp_path)
    write_log(acoustic(), "log.las")
    poles = scattered(40, 90, 3, np.random.default_rng(0))
    picks_in_hole([0.2, 0.5, 3.5], poles).save("ours.csv")
    picks_in_hole([90.0, 91.0, 92.0], poles).save("others.csv")
    options = "--log", "log.las", "--top", "1m", "--bottom", "3m", "-o", "out"
    assert "of one well" in run("analyse", "others.csv", *options).err
    assert run("analyse", "ours.csv", *options).out == "No planes.\n"


@pytest.mark.parametrize("with_log", [False, True])
def test_an_interval_counts_its_own_planes_over_its_own_length(
    with_log, tmp_path, monkeypatch, run
):
    monkeypatch.chdir(tmp_path)
    write_log(acoustic(), "log.las")
    poles = scattered(70, 90, 5, np.random.default_rng(0))
    picks_in_hole([0.2, 0.95, 1.4, 2.2, 3.05], poles).save("picks.csv")
    for part in (["--top", "1m", "--bottom", "3m"], ["--interval", "1m", "3m"]):
        assert (
            run("analyse", "picks.csv", *["--log", "log.las"] * with_log, *part, "-o", "out").status
            == 0
        )
        sets = pd.read_csv("out/sets.csv")
        assert (sets["planes"].sum(), sets["per_m"].sum()) == pytest.approx((2, 1), abs=0.01)


def test_a_plane_that_crosses_the_axis_beyond_the_log_adds_nothing_to_its_frequency():
    poles = scattered(70, 90, 3, np.random.default_rng(0))
    picks = picks_in_hole([1.0, 2.0, 4.05], poles).to_dataframe().assign(diameter_m=0.2)
    sets = analyse(Picks(picks), acoustic()).sets
    assert (sets["planes"].sum(), sets["per_m"].sum()) == pytest.approx((3, 0.5), abs=0.01)


def test_a_picture_that_is_read_at_other_depths_than_its_picks_gets_a_note(tmp_path):
    write_log(drawn_log([sinusoid(1, 40, 10)]), tmp_path / "wall.png")
    first, squashed = (
        dipwise.read_log(tmp_path / "wall.png", top=top, bottom=2, diameter=0.2) for top in (0, 0.5)
    )
    with pytest.warns(DipwiseWarning, match=r"at 0\.00 to 2\.00 m, and it is now read at 0\.50 to"):
        analyse(dipwise.pick(first), squashed)


def broken_rock():
    """Sound pieces that straddle 1 m and 2 m, and a zone from 2.85 to 3.05 m."""
    columns = {
        "depth_m": [0.2, 0.93, 1.05, 1.5, 1.96, 2.08, 2.95, 3.8],
        "apparent_dip_deg": 0.0,
        "apparent_azimuth_deg": 0.0,
        "type": [*["major open"] * 6, "broken zone", "major open"],
        "aperture_mm": [*[np.nan] * 6, 200, np.nan],
    }
    return Picks(pd.DataFrame(columns).assign(kind="fracture"))


@pytest.mark.parametrize("source", ["picks alone", "a log", "a part of a log"])
@pytest.mark.parametrize(("top", "bottom", "rqd"), [(1, 2, 100), (3, 3.5, 90), (2.5, 2.9, 87.5)])
def test_an_interval_has_the_rqd_that_the_whole_log_has_there(source, top, bottom, rqd, tmp_path):
    if source == "a part of a log":
        write_log(acoustic(), tmp_path / "log.las")
        part = analyse(
            broken_rock(), dipwise.read_log(tmp_path / "log.las", top=top, bottom=bottom)
        )
    else:
        log = acoustic() if source == "a log" else None
        part = analyse(broken_rock(), log, top=top, bottom=bottom)
    assert part.frequency.dropna()["rqd_percent"].tolist() == pytest.approx([rqd], abs=0.6)


def test_a_filter_also_holds_for_the_breaks_beside_an_interval():
    part = analyse(broken_rock(), acoustic(), top=3, bottom=3.5, types=["major open"])
    assert part.frequency["rqd_percent"].tolist() == pytest.approx([100])


def test_kindless_picks_beside_classed_ones_get_a_mend_and_are_alike_in_any_interval():
    table = broken_rock().to_dataframe().assign(type="", kind=["bedding", *[""] * 7])
    with pytest.warns(DipwiseWarning, match="3 picks. To count them, give --kind bedding"):
        part = analyse(Picks(table), acoustic(), top=1, bottom=2)
    assert part.frequency["fractures"].tolist() == [0]
