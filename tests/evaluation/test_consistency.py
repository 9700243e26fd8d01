from dataclasses import replace

import numpy as np
import pytest

from dipwise import pick
from dipwise.evaluation.consistency import as_planes, copies_of, twins
from drawing import DIAMETER, drawn_log, sinusoid


def test_a_plane_that_is_picked_on_each_copy_moves_back_onto_itself():
    log = drawn_log([sinusoid(0.7, 45, 30)])
    plane = [0.7, np.cos(np.radians(30)), np.sin(np.radians(30))]
    for copy in copies_of(log):
        found = as_planes(pick(copy.log, method="hough").to_dataframe())
        assert np.abs(found - plane).max() > 0.15, copy.name
        assert copy.move_back(found).ravel() == pytest.approx(plane, abs=0.02), copy.name


def test_colour_moves_with_the_values():
    log = drawn_log(noise=20.0)
    grey = (128 + log.values).astype(np.uint8)
    for copy in copies_of(replace(log, values=grey * 1.0, colour=np.dstack([grey] * 3))):
        is_wall = np.isfinite(copy.log.values)
        assert np.array_equal(copy.log.colour[..., 0][is_wall], copy.log.values[is_wall])


def test_twins_are_close_in_depth_and_angle_and_paired_once():
    planes = np.array([[1.0, 0.5, 0], [1.01, 0.5, 0], [2.0, 0.5, 0], [3.0, 0.5, 0]])
    others = np.array([[3.0, 0.5, 0.3], [2.1, 0.5, 0], [1.012, 0.55, 0]])
    assert [list(places) for places in twins(planes, others, DIAMETER)] == [[1], [2]]
