"""False planes that the network's heat alone would let through, and doubt where it is due."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from dipwise import pick
from dipwise.data.conditioning.condition import condition
from dipwise.data.simulation.hardships import HARDSHIPS
from dipwise.data.simulation.render import render
from dipwise.data.simulation.scenario import draw_scenario
from dipwise.data.simulation.well import ordinary, with_truth
from dipwise.evaluation.scoring import score
from dipwise.inference.learned import detector
from dipwise.inference.learned.session import load_model
from dipwise.inference.learned.trace_measures import inspect
from drawing import DIAMETER, assert_planes, drawn_log, sinusoid


def measures_of(log):
    image = condition(log)
    strip = next(strip for strip in detector.strips_of(image, DIAMETER) if strip.scale == 0)
    found = detector.curves_in(detector.seen_in(image, strip), load_model(), 0)
    return {name: values[0] for name, values in inspect(found, image, strip.step_m, 0).items()}


def test_a_whole_line_measures_as_whole_and_half_a_line_as_half():
    whole, half = drawn_log([sinusoid(1, 40, 10)]), drawn_log([sinusoid(1, 40, 10)])
    half.values[:, 90:] = drawn_log().values[:, 90:]
    first, second = measures_of(whole), measures_of(half)
    assert min(first[name] for name in ("heat q0.1", "linked", "narrow semblance")) > 0.75
    assert second["narrow contrast q0.1"] < 0.2 < 0.6 < second["narrow contrast q0.9"]
    assert second["narrow semblance"] == pytest.approx(0.5, abs=0.15)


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


def scenario_with(hardship, tool, seed):
    rng = np.random.default_rng(seed)
    return replace(ordinary(draw_scenario(rng, tool)), distractors=frozenset({hardship})), rng


@pytest.mark.parametrize(
    ("hardship", "tool"),
    [("drops", "optical"), ("breccia", "resistivity"), ("long cracks", "resistivity")],
)
def test_marks_that_are_no_planes_seldom_get_a_pick(hardship, tool):
    picks = 0
    for seed in range(4):
        scenario, rng = scenario_with(hardship, tool, seed)
        scenario = replace(scenario, bed_contrast=0.0, fractures_per_m=0.0)
        picks += len(pick(render(scenario, 1500 * scenario.unit_m, rng).log))
    assert picks <= 2


@pytest.mark.parametrize("hardship", sorted(HARDSHIPS))
def test_a_hardship_changes_the_look_and_leaves_the_truth_true(hardship):
    scenario, _ = scenario_with(hardship, "resistivity", 1)
    hard, plain = (
        render(own, 1500 * own.unit_m, np.random.default_rng(0))
        for own in (scenario, replace(scenario, distractors=frozenset()))
    )
    assert not np.array_equal(hard.log.values, plain.log.values, equal_nan=True)
    log = replace(hard.log, reference="north", hole_deviation_deg=0.0)
    result = score(pick(log), with_truth(replace(hard, log=log)).truth)
    assert result.f1 > result.chance_f1 + 0.2
