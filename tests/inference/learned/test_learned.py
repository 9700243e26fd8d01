import warnings
from dataclasses import replace

import numpy as np
import pytest

import dipwise
from dipwise import DipwiseWarning, ImageLog, OptionError, Picks, pick
from dipwise.data.conditioning.condition import EvenImage, condition
from dipwise.data.conditioning.views import view
from dipwise.data.simulation.scenario import TOOLS
from dipwise.inference.learned import session
from dipwise.inference.learned.peaks import find_peaks
from dipwise.inference.learned.session import load_model
from dipwise.models.description import SHIPPED_INT8_MODEL, SHIPPED_MODEL
from dipwise.models.layout import InputLayout
from dipwise.models.rules import Rules
from drawing import DIAMETER, assert_planes, drawn_log, sinusoid, turn


@pytest.mark.parametrize("file", [SHIPPED_MODEL, SHIPPED_INT8_MODEL])
def test_the_shipped_models_are_small_and_described(file):
    assert file.stat().st_size <= 5_000_000
    assert load_model(file).description.to_json() == file.with_suffix(".json").read_text()


def test_integers_and_floats_pick_the_same_planes():
    log = dipwise.simulate(seed=3).log
    score = dipwise.score(pick(log), pick(log, model=SHIPPED_MODEL), depth_tolerance=0.01)
    assert load_model().description.precision == "int8"
    assert score.f1 > 0.93
    assert score.median_angle_deg < 0.2


def test_without_a_gpu_the_cpu_picks_and_says_so(monkeypatch):
    monkeypatch.setattr("onnxruntime.get_available_providers", lambda: ["CPUExecutionProvider"])
    with pytest.warns(DipwiseWarning, match="no GPU"):
        assert_planes(pick(drawn_log([sinusoid(1, 50, 10)]), device="gpu"), [(1, 50, 10)])


def test_a_gpu_is_asked_for_only_when_wanted(monkeypatch):
    import onnxruntime

    asked, real = [], onnxruntime.InferenceSession

    def session(content, options, providers):
        asked.append(providers)
        return real(content, options, providers[-1:])

    offered = ["AzureExecutionProvider", "CUDAExecutionProvider", "CPUExecutionProvider"]
    monkeypatch.setattr("onnxruntime.get_available_providers", lambda: offered)
    monkeypatch.setattr("onnxruntime.InferenceSession", session)
    load_model(SHIPPED_MODEL), load_model(None, "gpu")
    assert asked == [offered[2:], offered[1:]]


def test_tiled_equals_whole():
    seen = view(condition(dipwise.simulate(length=4).log), 192, 0.0035)
    whole, tiled = (list(load_model(SHIPPED_MODEL).maps(seen, rows)) for rows in (4096, 96))
    assert (len(whole), len(tiled)) == (1, 12)
    assert np.abs(np.concatenate(tiled, axis=1) - whole[0]).max() < 1e-4
    valid = np.ones((len(seen.values), 96), bool)
    assert find_peaks(tiled, valid).ridges.row == pytest.approx(
        find_peaks(whole, valid).ridges.row, abs=0.02
    )


def test_a_model_is_shown_the_planes_and_the_rows_that_it_asks_for():
    tiles = []

    def run(tile):
        tiles.append(tile[0])
        return np.repeat(tile[:, 1:, :, ::2], 7, axis=1)

    values = np.repeat(np.arange(1000, dtype=np.float32)[:, None], 192, axis=1)
    layout = InputLayout(("validity", "image"), row_multiple=48, context_rows=90)
    maps = list(session.tiled_maps(run, EvenImage(values, 0.0, 1.0), Rules(), layout, 400))
    assert [(*tile.shape, tile[1, 0, 0]) for tile in tiles] == [
        (2, 528, 192, 0),
        (2, 624, 192, 336),
        (2, 240, 192, 768),
    ]
    assert np.array_equal(np.concatenate(maps, axis=1)[0], values[:, ::2])


# Integers are rounded a little differently beside the seam.
@pytest.mark.parametrize(("file", "most"), [(SHIPPED_MODEL, 1e-4), (SHIPPED_INT8_MODEL, 0.1)])
def test_the_network_has_no_seam(file, most):
    seen = view(condition(dipwise.simulate(length=1).log), 192, 0.0035)
    turned = replace(seen, values=np.roll(seen.values, 64, axis=1))
    (maps,), (rolled,) = (load_model(file).maps(each) for each in (seen, turned))
    assert np.abs(np.roll(maps, 32, axis=2) - rolled).max() < most


@pytest.mark.parametrize("noise", [0.0, 0.15])
@pytest.mark.parametrize(("tone", "polarity"), [(-1, "dark"), (1, "bright")])
def test_crossing_fractures_are_kept_apart(tone, polarity, noise):
    planes = [(0.95, 60, 40), (1.0, 55, 220), (1.05, 30, 130)]
    picks = pick(drawn_log([sinusoid(*plane) for plane in planes], tone=tone, noise=noise))
    assert_planes(picks, planes, depth=0.002, dip=0.5, azimuth=1)
    assert picks.to_dataframe()[["kind", "polarity"]].drop_duplicates().values.tolist() == [
        ["fracture", polarity]
    ]


def test_bed_boundaries_are_bedding():
    planes = [(depth, 25, 300) for depth in (0.4, 0.7, 1.1, 1.5)]
    picks = pick(drawn_log(steps=[sinusoid(*plane) for plane in planes]))
    assert_planes(picks, planes, depth=0.002)
    assert set(picks.to_dataframe()["kind"]) == {"bedding"}
    assert list(picks.to_dataframe()["polarity"]) == ["brighter-below", "darker-below"] * 2


@pytest.mark.parametrize("dip", [3, 80, 85, 88])
def test_flat_to_metres_high(dip):
    assert_planes(
        pick(drawn_log([sinusoid(4, dip, 100)], length=8, step=0.004, width=0.008)),
        [(4, dip, 100)],
        0.02,
        0.5,
        5,
    )


def test_a_wide_fracture_is_one_pick():
    assert_planes(pick(drawn_log([sinusoid(1, 50, 10)], width=0.05)), [(1, 50, 10)], dip=2)


def test_sixteen_sectors_keep_their_half_column():
    planes = [(depth, 86, 75) for depth in (10, 17, 22, 30)]
    log = drawn_log(steps=[sinusoid(*plane) for plane in planes], length=40, step=0.1, columns=16)
    assert_planes(pick(log), planes, depth=0.1, dip=0.6)


def test_a_partial_trace_says_where_it_is_visible():
    log = drawn_log([sinusoid(1, 50, 10)])
    log.values[:, 45:100] = drawn_log().values[:, 45:100]
    (row,) = pick(log).to_dataframe().itertuples()
    assert [float(end) for end in row.visible_azimuths_deg.split("-")] == pytest.approx(
        [200, 90], abs=12
    )
    assert row.coverage == pytest.approx(250 / 360, abs=0.06)


@pytest.mark.parametrize("fold_m", [0.022, 0.04])
def test_a_folded_trace_is_rejected_and_can_be_had(fold_m):
    log = drawn_log([lambda angle: sinusoid(1, 30, 0)(angle) + fold_m * np.cos(2 * angle + 1)])
    picks = pick(log, min_confidence=0.1)
    assert len(picks) == 0
    assert picks.rejected.to_dataframe()["p_value"].max() < 0.05
    assert len(pick(log, min_confidence=0.1, roughness="35mm")) >= 1


@pytest.mark.parametrize("columns", [1, 37, 180])
def test_rolling_the_image_turns_the_azimuths(columns):
    log = dipwise.simulate(seed=2, length=6).log
    before = pick(log)
    table = pick(replace(log, values=np.roll(log.values, columns, axis=1))).to_dataframe()
    table["apparent_azimuth_deg"] -= columns
    score = dipwise.score(Picks(table), before, depth_tolerance=0.01, angle_tolerance=2)
    assert len(before) > 20
    assert score.f1 > 0.9
    assert score.median_angle_deg < 0.3


@pytest.mark.parametrize("columns", [8, 16, 56, 180, 360])
@pytest.mark.parametrize("fill", ["zeros", "nulls", "normal", "uniform", "skewed"])
def test_blank_images_and_pure_noise_give_no_picks(fill, columns):
    rng, shape = np.random.default_rng(columns), (2000, columns)
    values = {
        "zeros": np.zeros(shape),
        "nulls": np.full(shape, np.nan),
        "normal": rng.normal(size=shape),
        "uniform": rng.integers(0, 256, shape),
        "skewed": rng.lognormal(size=shape),
    }[fill]
    assert len(pick(ImageLog(values, np.arange(2000) * 0.005, DIAMETER))) == 0


@pytest.mark.parametrize("tool", TOOLS)
def test_simulated_wells_are_picked_with_true_dips(tool):
    well = dipwise.simulate(
        tool, seed=11, length=10, distractors=False, hole_deviation=55, hole_azimuth=250
    )
    found, truth = (
        Picks(t.assign(apparent_dip_deg=t["dip_deg"], apparent_azimuth_deg=t["dip_azimuth_deg"]))
        for t in (pick(well.log).to_dataframe(), well.truth.to_dataframe())
    )
    assert dipwise.score(found, truth).f1 > 0.75


def test_the_caliper_at_the_pick_sets_its_dip():
    log = drawn_log([sinusoid(0.5, 45, 90), sinusoid(1.5, 45, 90)])
    log = replace(log, diameter_m=np.where(log.depth_m < 1, DIAMETER, 1.25 * DIAMETER))
    assert_planes(pick(log), [(0.5, 45, 90), (1.5, np.degrees(np.arctan(0.8)), 90)], dip=0.5)


def test_assumptions_are_stated_and_unknown_dips_left_empty():
    bare = replace(
        drawn_log([sinusoid(1, 40, 90)]),
        reference=None,
        hole_deviation_deg=None,
        hole_azimuth_deg=None,
    )
    with warnings.catch_warnings(record=True, action="always") as said:
        row = pick(replace(bare, declination_deg=10)).to_dataframe().iloc[0]
    assert ["north" in str(said[0].message), "vertical" in str(said[1].message), len(said)] == [
        True,
        True,
        2,
    ]
    assert turn(row["dip_azimuth_deg"], 100) < 1
    with pytest.warns(DipwiseWarning, match="left empty"):
        row = pick(replace(bare, reference="high-side")).to_dataframe().iloc[0]
    assert row[["dip_deg", "dip_azimuth_deg", "dip_se_deg"]].isna().all()
    with pytest.raises(OptionError, match="--diameter"):
        pick(replace(bare, diameter_m=None))


def test_progress_rises_to_one():
    shares = []
    pick(drawn_log(length=150, step=0.01, columns=32), progress=shares.append)
    assert shares == sorted(shares)
    assert shares[0] < 0.5 < shares[-1] == 1
