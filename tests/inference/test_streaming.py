import tracemalloc
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import dipwise
from dipwise.inference.learned import detector
from dipwise.support.threads import in_order
from drawing import DIAMETER, assert_planes, drawn_log, sinusoid


@pytest.fixture
def short_strips(monkeypatch):
    monkeypatch.setattr(detector, "STRIP_ROWS", 512)


def test_strips_give_the_picks_of_one_pass(monkeypatch):
    log = dipwise.simulate(seed=5, length=12).log
    whole = dipwise.pick(log)
    monkeypatch.setattr(detector, "STRIP_ROWS", 512)
    score = dipwise.score(dipwise.pick(log), whole, depth_tolerance=0.005, angle_tolerance=1)
    assert len(whole) > 50
    assert score.f1 > 0.97


def test_planes_on_the_borders_of_strips_are_picked_once(short_strips):
    border = 512 * np.pi * DIAMETER / 192
    planes = [
        (border, 30, 10),
        (2 * border + 0.002, 80, 200),
        (3 * border, 86, 90),
        (4 * border - 0.95, 50, 0),
    ]
    log = drawn_log([sinusoid(*plane) for plane in planes], length=9, step=0.004, width=0.008)
    assert_planes(dipwise.pick(log), planes, depth=0.02)


def test_picks_do_not_depend_on_the_number_of_threads(short_strips):
    log = dipwise.simulate(seed=6, length=8).log
    one, three = (dipwise.pick(log, threads=n).to_dataframe() for n in (1, 3))
    pd.testing.assert_frame_equal(one, three, check_exact=True)


def test_no_array_of_the_images_size_is_made(short_strips):
    def peak(times):
        values = np.tile(log.values, (times, 1))
        long = replace(log, values=values, depth_m=np.arange(len(values)) * log.step_m)
        tracemalloc.start()
        dipwise.pick(long, threads=1)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most, values.nbytes

    log = drawn_log([sinusoid(1, 50, 10)], length=4, step=0.002, columns=720)
    dipwise.pick(log)
    (short, small), (long, large) = peak(6), peak(18)
    assert long - short < 0.1 * (large - small)


def test_work_is_not_run_far_ahead_and_a_fault_comes_through():
    begun = []
    results = in_order(lambda n: begun.append(n) or 1 / (20 - n), range(100), threads=2)
    assert (next(results), len(begun) <= 5) == (1 / 20, True)
    with pytest.raises(ZeroDivisionError):
        list(results)
