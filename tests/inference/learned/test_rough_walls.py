"""The looks of real walls: rough and level fractures, thin beds, and marks that are no planes."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.ndimage import gaussian_filter1d

from dipwise import Picks, pick
from dipwise.data.simulation.field_effects import FIELD_EFFECTS
from dipwise.data.simulation.render import render
from dipwise.data.simulation.scenario import draw_scenario
from dipwise.data.simulation.well import ordinary, with_truth
from dipwise.evaluation.scoring import score
from drawing import assert_planes, drawn_log, sinusoid


def test_half_a_line_is_less_sure_than_a_whole_one_unless_the_rest_is_unmeasured():
    whole, half, gapped = (drawn_log([sinusoid(1, 40, 10)]) for _ in range(3))
    is_hidden = np.arange(180) % 45 >= 27
    half.values[:, 90:], gapped.values[:, is_hidden] = drawn_log().values[:, 90:], np.nan
    sure = [pick(log).to_dataframe()["confidence"].item() for log in (whole, half, gapped)]
    assert sure[1] < min(sure[0], sure[2]) - 0.03


@pytest.mark.parametrize("seed", range(4))
def test_a_wide_fracture_with_ragged_lips_is_one_pick_however_it_is_cropped(seed):
    rng = np.random.default_rng(seed)
    log, angle = drawn_log(noise=0.25, seed=seed), np.radians(np.arange(1, 360, 2))
    lips = gaussian_filter1d(rng.normal(size=(2, 180)), 3, mode="wrap") * 0.015
    upper, lower = sinusoid(1, 50, 120)(angle) + lips + [[-0.03], [0.03]]
    log.values[(log.depth_m[:, None] > upper) & (log.depth_m[:, None] < lower)] -= 1.5
    for top in (0.0, 0.01, 0.035):
        assert_planes(pick(log.between(top, 2)), [(1, 50, 120)], depth=0.015, dip=3, azimuth=5)


def test_a_thin_band_is_bedding_along_the_beds_and_a_fracture_across_them():
    beds = [sinusoid(depth, 30, 70) for depth in (0.45, 0.6, 0.72, 0.9, 1.12, 1.25, 1.45, 1.6)]
    for plane, kind in (((1, 30, 70), "bedding"), ((1, 55, 250), "fracture")):
        table = pick(drawn_log([sinusoid(*plane)], beds, width=0.008)).to_dataframe()
        assert table["kind"][(table["depth_m"] - 1).abs() < 0.02].tolist() == [kind]


@pytest.mark.parametrize("rows_apart", [14, 20])
def test_a_swarm_is_so_many_fractures(rows_apart):
    planes = [(0.7 + 0.004 * rows_apart * place, 35, 220) for place in range(11)]
    table = pick(drawn_log([sinusoid(*plane) for plane in planes], step=0.004)).to_dataframe()
    assert_planes(Picks(table[table["kind"] == "fracture"]), planes)


def test_level_fractures_across_tall_beds_are_found_in_row_noise():
    planes = [(depth, 8, 40 * depth) for depth in (1.5, 2.4, 3.1, 4.6, 5.3, 6.8)]
    beds = [sinusoid(depth, 80, 180) for depth in (1.0, 2.2, 3.6, 4.4, 5.9, 7.0)]
    lines = [sinusoid(*plane) for plane in planes]
    log = drawn_log(lines, beds, length=8, step=0.01, columns=56, width=0.025)
    log.values[:] += np.random.default_rng(0).normal(0, 0.08, (len(log.values), 1))
    table = pick(log).to_dataframe()
    assert_planes(Picks(table[table["kind"] == "fracture"]), planes, dip=3, azimuth=25)


def test_a_vein_that_differs_in_colour_alone_is_found():
    log = drawn_log(noise=8.0)
    rust = drawn_log([sinusoid(1, 50, 200)], width=0.012, noise=0.05, tone=1, seed=1).values
    # Towards yellow, at the same brightness.
    colour = 128 + log.values[..., None] + rust[..., None] * [14, 2, -47]
    assert len(pick(log)) == 0
    assert_planes(pick(replace(log, colour=colour.astype(np.uint8))), [(1, 50, 200)], dip=2)


def test_a_fainter_trace_is_less_sure_and_has_a_larger_error():
    clear, faint = (
        pick(drawn_log([sinusoid(1, 40, 10)], noise=noise), min_confidence=0.1).to_dataframe()
        for noise in (0.1, 0.8)
    )
    faint = faint.nlargest(1, "confidence")
    assert clear["confidence"].item() > faint["confidence"].item()
    assert clear["dip_se_deg"].item() < faint["dip_se_deg"].item()


def test_a_chip_neither_tilts_a_fracture_nor_gets_it_rejected():
    def chipped(angle):
        return sinusoid(1, 45, 200)(angle) + 0.035 * np.exp(-(((angle - 3.5) / 0.22) ** 2))

    assert_planes(pick(drawn_log([chipped])), [(1, 45, 200)], dip=1.0)


def test_a_wide_fracture_may_wander_further_than_a_thin_one():
    def wandering(angle):
        return sinusoid(1, 30, 0)(angle) + 0.016 * np.cos(2 * angle + 1)

    thin, wide = (pick(drawn_log([wandering], width=w), min_confidence=0.1) for w in (0.004, 0.06))
    tested = [pd.concat([p.to_dataframe(), p.rejected.to_dataframe()]) for p in (thin, wide)]
    thin_misfit, wide_misfit = (t.nlargest(1, "confidence")["chi_square"].item() for t in tested)
    assert wide_misfit < 0.7 * thin_misfit


def scenario_with(effect, tool, seed):
    rng = np.random.default_rng(seed)
    return replace(ordinary(draw_scenario(rng, tool)), distractors=frozenset({effect})), rng


def false_confidences(effect, tool):
    confidences = []
    for seed in range(4):
        scenario, rng = scenario_with(effect, tool, seed)
        scenario = replace(scenario, bed_contrast=0.0, fractures_per_m=0.0)
        log = render(scenario, 1500 * scenario.unit_m, rng).log
        confidences += pick(log).to_dataframe()["confidence"].tolist()
    return confidences


@pytest.mark.parametrize(
    ("effect", "tool"),
    [
        ("drops", "optical"),
        ("breccia", "resistivity"),
        ("pebbles", "resistivity"),
    ],
)
def test_marks_that_are_no_planes_seldom_get_a_pick(effect, tool):
    assert len(false_confidences(effect, tool)) <= 2


def test_cracks_that_curl_along_part_of_a_sinusoid_get_no_sure_pick():
    assert max(false_confidences("long cracks", "resistivity"), default=0) < 0.9


# These two are a matter of the well's planes, and not of its look.
@pytest.mark.parametrize("effect", sorted(FIELD_EFFECTS - {"level fractures", "gaping fractures"}))
def test_a_field_effect_changes_the_look_and_leaves_the_truth_true(effect):
    scenario, _ = scenario_with(effect, "resistivity", 1)
    hard, plain = (
        render(own, 1500 * own.unit_m, np.random.default_rng(0))
        for own in (scenario, replace(scenario, distractors=frozenset()))
    )
    assert not np.array_equal(hard.log.values, plain.log.values, equal_nan=True)
    log = replace(hard.log, reference="north", hole_deviation_deg=0.0)
    result = score(pick(log), with_truth(replace(hard, log=log)).truth)
    assert result.f1 > min(0.9, result.chance_f1 + 0.2)  # among dense folia, chance is high


def test_the_edges_of_gaps_in_depth_are_no_fractures():
    log = drawn_log([sinusoid(0.6, 45, 100)], columns=56, width=0.008)
    for top in (30, 300, 370, 450):
        log.values[top : top + 30] = np.nan
    assert_planes(pick(log, min_confidence=0.3), [(0.6, 45, 100)], dip=2)
