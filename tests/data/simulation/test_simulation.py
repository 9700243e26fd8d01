from dataclasses import replace

import numpy as np
import pytest

from dipwise import read_log, read_picks, simulate
from dipwise.data.conditioning.condition import condition
from dipwise.data.simulation.canvas import Canvas, wall_points
from dipwise.data.simulation.render import render
from dipwise.data.simulation.scenario import DISTRACTORS, TOOLS, draw_scenario
from dipwise.geometry.sinusoid import column_azimuths, trace_depth, within_ranges


@pytest.mark.parametrize("tool", TOOLS)
def test_a_seed_decides_the_well(tool):
    first, again, other = (simulate(tool, seed=seed, length=2) for seed in (3, 3, 4))
    assert np.array_equal(first.log.values, again.log.values, equal_nan=True)
    assert first.truth.to_dataframe().equals(again.truth.to_dataframe())
    assert not np.array_equal(first.log.values, other.log.values, equal_nan=True)


@pytest.mark.parametrize("tool", TOOLS)
def test_the_truth_lies_on_what_the_image_shows(tool):
    """Averaged over many planes, the change across a bed boundary peaks at the true depth."""
    offsets, change = np.arange(-6, 7), 0.0
    for seed in range(4):
        well = simulate(tool, seed=seed, length=5, fractures_per_m=0, distractors=False)
        image, azimuth = condition(well.log), column_azimuths(well.log.values.shape[1])
        for bed in well.truth.to_dataframe().itertuples():
            sign = {"brighter-below": 1, "darker-below": -1}.get(bed.polarity, 0)
            seen = azimuth[within_ranges(azimuth, bed.visible_azimuths_deg)]
            depth = trace_depth(
                seen, bed.depth_m, bed.apparent_dip_deg, bed.apparent_azimuth_deg, bed.diameter_m
            )
            below, above = (
                image.sample(seen, depth + (offsets[:, None] + side) * image.step_m)
                for side in (0.5, -0.5)
            )
            change += sign * np.nansum(below - above, axis=1)
    assert offsets[np.argmax(change)] == 0
    assert abs(change[4:9] @ offsets[4:9] / change[4:9].sum()) < 0.2


def test_fractures_have_their_stated_polarity():
    agree = []
    for seed in range(6):
        well = simulate("optical", seed=seed, length=2, bedding=False, distractors=False)
        image, azimuth = condition(well.log), column_azimuths(360)
        for f in well.truth.to_dataframe().itertuples():
            depth = trace_depth(
                azimuth, f.depth_m, f.apparent_dip_deg, f.apparent_azimuth_deg, f.diameter_m
            )
            agree.append((np.nanmean(image.sample(azimuth, depth)) > 0) == (f.polarity == "bright"))
    assert len(agree) > 30
    assert np.mean(agree) > 0.9


def test_a_thin_band_covers_its_share_of_a_pixel():
    rng = np.random.default_rng(0)
    canvas = Canvas(draw_scenario(rng, "optical"), 50, rng)
    top = rng.uniform(10, 30, canvas.columns)
    assert canvas.band(top, top + 0.3)[1].sum(axis=0) == pytest.approx(0.3, abs=1e-5)


def test_rays_from_an_off_centre_tool_end_on_the_ellipse():
    azimuth, tool = np.linspace(0, 6, 25), np.array([0.2, -0.1])
    x, y = wall_points(azimuth, 1.2, 0.9, np.pi / 2, tool)
    assert (y / 1.2) ** 2 + (x / 0.9) ** 2 == pytest.approx(1)
    assert np.unwrap(np.arctan2(y - tool[1], x - tool[0])) == pytest.approx(azimuth)


@pytest.mark.parametrize("distractor", sorted(DISTRACTORS))
def test_no_distractor_adds_to_the_truth(distractor):
    rng = np.random.default_rng(1)
    scenario = replace(
        draw_scenario(rng, "acoustic"),
        bed_contrast=0,
        fractures_per_m=0,
        distractors=frozenset([distractor]),
    )
    rendering = render(scenario, 1.0, rng)
    assert rendering.features == []
    assert np.isfinite(rendering.log.values).mean() > 0.7


def test_pads_leave_gaps():
    assert (
        0.05
        < np.isnan(simulate("resistivity", length=1, distractors=False).log.values).mean()
        < 0.6
    )


@pytest.mark.parametrize("suffix", ["dlis", "las", "csv"])
def test_a_saved_well_reads_back_whole(suffix, tmp_path):
    well = simulate(length=0.5, hole_deviation=40, hole_azimuth=200)
    truth = well.save(tmp_path / f"well.{suffix}")
    log = read_log(tmp_path / f"well.{suffix}")
    assert np.array_equal(log.values, well.log.values, equal_nan=True)
    assert log.depth_m == pytest.approx(well.log.depth_m, abs=1e-6)
    assert [log.diameter_m[0], log.hole_deviation_deg[0], log.hole_azimuth_deg[0]] == pytest.approx(
        [0.2159, 40, 200]
    )
    assert (log.unit, log.reference) == ("ohm.m", None if suffix == "csv" else "high-side")
    assert len(read_picks(truth)) == len(well.truth) > 0
