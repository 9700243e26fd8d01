import numpy as np
import pandas as pd
import pytest
from PIL import Image

import dipwise
from dipwise.classic import fuzzy
from drawing import DIAMETER, drawn_log, sinusoid, turn

VUGS = [
    (0.2, 0, 0.02),
    (0.3, 140, 0.01),
    (1.45, 250, 0.015),
    (1.85, 60, 0.03),
]  # depth, azimuth, radius


def vuggy_log(bed_dip=20, tone=1):
    """Return a log with a fracture, a dark bed and round vugs: one on the seam, one in the bed."""
    bed = [sinusoid(depth, bed_dip, 90) for depth in (1.3, 1.6)]
    log = drawn_log([sinusoid(0.75, 55, 200)], width=0.009, columns=240, step=0.0025)
    depth, azimuth = log.depth_m[:, None], np.arange(0.75, 360, 1.5)
    log.values[(depth > bed[0](np.radians(azimuth))) & (depth < bed[1](np.radians(azimuth)))] -= 0.7
    for centre, heading, radius in VUGS:
        log.values[
            np.hypot(depth - centre, np.radians(turn(azimuth, heading)) * DIAMETER / 2) < radius
        ] -= 1.2
    log.values[:] *= tone
    return log


@pytest.mark.parametrize(
    ("log", "options"),
    [
        ({}, {}),
        ({"bed_dip": 0}, {}),
        ({"tone": -1}, {"bright": True}),
        ({}, {"normalisation": "dynamic"}),
    ],
)
def test_objects_have_their_drawn_kind_place_and_area(log, options):
    objects = dipwise.segment(vuggy_log(**log), **options).objects
    assert list(objects["kind"].sort_values()) == ["fracture", "layer", "vug", "vug", "vug", "vug"]
    vugs, (depth, azimuth, radius) = objects.query("kind == 'vug'"), np.transpose(VUGS)
    assert vugs["depth_m"].to_numpy() == pytest.approx(depth, abs=0.002)
    assert turn(vugs["azimuth_deg"], azimuth).max() < 1
    assert vugs["area_m2"].to_numpy() == pytest.approx(np.pi * radius**2, rel=0.12)
    assert vugs["roundness"].min() > 0.85
    layer = objects.query("kind == 'layer'").iloc[0]
    assert (layer["depth_m"], layer["area_m2"]) == pytest.approx(
        (1.45, 0.3 * np.pi * DIAMETER), rel=0.06
    )


def test_the_vug_fraction_counts_only_measured_wall():
    log = vuggy_log()
    log.values[:, 110:150] = np.nan
    row = dipwise.segment(log, window="50cm").fractions.iloc[0]
    assert row["coverage"] == pytest.approx(200 / 240)
    assert row["vug_fraction"] == pytest.approx(
        (0.02**2 + 0.01**2) / (0.5 * DIAMETER * 200 / 240), rel=0.1
    )


@pytest.mark.parametrize("noise", [0.0, 0.3, np.nan])
def test_uniform_rock_is_not_split_in_two(noise):
    log = drawn_log()
    log.values[:] *= noise
    found = dipwise.segment(log)
    assert np.isin(found.mask, [1, 2, 3, 4, 5]).mean() < 0.001


def test_smoothing_keeps_edges_and_the_mean_and_does_not_diverge():
    values = (np.arange(60)[:, None] >= 30) + np.random.default_rng(0).normal(0, 0.005, (60, 40))
    smooth = fuzzy.smooth(values, rounds=200)
    assert smooth.mean() == pytest.approx(values.mean(), abs=1e-5)
    assert smooth[:30].std() < values[:30].std() / 3
    assert smooth[30].mean() - smooth[29].mean() > 0.95


def test_fuzzy_memberships_satisfy_the_c_means_equations():
    rng = np.random.default_rng(0)
    row = np.concatenate([rng.normal(0.2, 0.05, 20), rng.normal(0.7, 0.05, 80)])
    (dark, _), clear = fuzzy.cluster_rows(
        np.stack([row, rng.normal(0.5, 0.05, 100)])[..., None], 0.0, 3.6
    )
    low, high = (np.average(row, weights=u**2) for u in (dark, 1 - dark))
    assert dark == pytest.approx(1 / (1 + ((row - low) / (row - high)) ** 2), abs=1e-4)
    assert list(clear) == [True, False]


def test_equalising_flattens_the_histogram_and_dynamic_does_so_everywhere():
    grey = (
        np.random.default_rng(0).random((4000, 30), np.float32) * 0.3
        + np.linspace(0, 0.7, 4000)[:, None]
    )
    static, dynamic = (fuzzy.equalise(grey, how) for how in ("static", "dynamic"))
    assert np.percentile(static, [10, 50, 90]) == pytest.approx([0.1, 0.5, 0.9], abs=0.01)
    assert (static[700:1300].mean(), dynamic[700:1300].mean()) == pytest.approx(
        (0.25, 0.5), abs=0.05
    )


def test_segment_writes_its_four_files_for_a_colour_picture(run, tmp_path):
    grey = (170 + 70 * vuggy_log().values).clip(0, 255)
    Image.fromarray(np.dstack([grey, 0.7 * grey, 0.4 * grey]).astype(np.uint8)).save(
        tmp_path / "wall.png"
    )
    result = run(
        "segment",
        tmp_path / "wall.png",
        "-o",
        tmp_path,
        "--top",
        "0m",
        "--bottom",
        "2m",
        "--diameter",
        "0.2m",
    )
    assert "4 vug" in result.out
    with Image.open(tmp_path / "mask.png") as mask:
        share = (np.asarray(mask) == 3).mean()
    area = pd.read_csv(tmp_path / "objects.csv").query("kind == 'vug'")["area_m2"].sum()
    assert share == pytest.approx(area / (2 * np.pi * DIAMETER), rel=1e-3)
    assert share == pytest.approx(
        pd.read_csv(tmp_path / "vug-fraction.csv")["vug_fraction"].mean(), rel=1e-2
    )
    assert (tmp_path / "segments.png").stat().st_size > 10_000


def test_a_chip_belongs_to_its_fracture_and_a_round_vug_on_it_does_not():
    trace = sinusoid(0.75, 40, 200)
    log = drawn_log([trace], width=0.007, columns=240, step=0.0025, length=1.5)
    depth, azimuth = log.depth_m[:, None], np.arange(0.75, 360, 1.5)
    below = depth - trace(np.radians(azimuth))
    log.values[(below > 0) & (below < 0.035 * (1 - turn(azimuth, 20) / 35))] = -1.2
    across = np.radians(turn(azimuth, 200)) * DIAMETER / 2
    log.values[np.hypot(depth - trace(np.radians(200)), across) < 0.025] = -1.2
    objects = dipwise.segment(log).objects
    assert sorted(objects["kind"]) == ["fracture", "vug"]
    assert objects.query("kind == 'vug'")["azimuth_deg"].item() == pytest.approx(200, abs=5)
