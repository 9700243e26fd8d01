from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

import dipwise
from dipwise.inference.learned import detector
from drawing import drawn_log, sinusoid


def ridge_misses(mask, log, line, near_m):
    """Return, for each column, how far the mask's crest lies from a line, and its height."""
    columns = log.values.shape[1]
    below = log.depth_m[:, None] - line((np.arange(columns) + 0.5) * 2 * np.pi / columns)
    crest = np.where(np.abs(below) < near_m, mask, 0).argmax(axis=0), np.arange(columns)
    return np.abs(below[crest]), mask[crest]


@pytest.mark.parametrize("columns", [56, 360])
def test_each_mask_follows_its_own_kind_on_uneven_rows(columns):
    fracture, bed = sinusoid(0.6, 45, 100), sinusoid(1.4, 20, 300)
    log = drawn_log([fracture], [bed], columns=columns, width=0.008)
    kept = np.delete(np.arange(len(log.depth_m)), np.r_[30:60, 300:330])
    log = replace(log, values=log.values[kept], depth_m=log.depth_m[kept] + 0.0)
    masks = dipwise.masks(log)
    assert masks.fracture.shape == masks.bedding.shape == log.values.shape
    for own, other, line in (
        (masks.fracture, masks.bedding, fracture),
        (masks.bedding, masks.fracture, bed),
    ):
        misses, heights = ridge_misses(own, log, line, 0.05)
        assert misses.max() < 0.006
        assert np.median(heights) > 0.6 > 0.2 > np.median(ridge_misses(other, log, line, 0.05)[1])
        assert 0 <= own.min() <= own.max() <= 1
        assert (own > 0.3).mean() < 0.015


def test_a_trace_metres_high_is_marked_all_round():
    line = sinusoid(4, 88, 100)
    log = drawn_log([line], length=8, step=0.004, width=0.008)
    masks = dipwise.masks(log)
    assert np.mean(ridge_misses(masks.fracture + masks.bedding, log, line, 0.1)[1] > 0.3) > 0.9


@pytest.mark.parametrize("width_m", [0.015, 0.03, 0.05])
def test_the_area_is_a_fractures_full_width_and_a_bed_has_none(width_m):
    log, angle = drawn_log(steps=[sinusoid(1.5, 20, 300)]), np.radians(np.arange(1, 360, 2))
    is_inside = np.abs(log.depth_m[:, None] - sinusoid(0.7, 45, 100)(angle)) < width_m / 2
    log.values[is_inside] -= 1.0
    area = dipwise.masks(log).fracture_area > 0.5
    assert (area & is_inside).sum() > 0.65 * (area | is_inside).sum()
    assert not (dipwise.masks(drawn_log()).fracture_area > 0.5).any()


def test_strips_leave_no_seam(monkeypatch):
    log = dipwise.simulate(length=4, seed=1).log
    whole = dipwise.masks(log)
    monkeypatch.setattr(detector, "STRIP_ROWS", 320)
    assert np.abs(dipwise.masks(log).fracture - whole.fracture).max() < 0.25


def test_the_command_writes_arrays_or_a_picture(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    dipwise.save_log(drawn_log([sinusoid(0.6, 45, 100)], [sinusoid(1.4, 20, 0)]), "well.dlis")
    for name in ("masks.npz", "masks.png"):
        assert run("pick", "well.dlis", "-o", "picks.csv", "--masks", name).status == 0
    stored, expected = np.load("masks.npz"), dipwise.masks(dipwise.read_log("well.dlis"))
    assert np.array_equal(stored["fracture"], expected.fracture)
    assert (stored["format_version"], stored["azimuth_deg"][0]) == (2, 1.0)
    assert np.array_equal(stored["fracture_area"], expected.fracture_area)
    _, green, blue = np.moveaxis(np.asarray(Image.open("masks.png")), 2, 0) / 255
    assert blue == pytest.approx(expected.fracture_area, abs=0.005)
    assert green == pytest.approx(expected.bedding, abs=0.005)
    for more, mend in (
        (["m.csv"], ".npz, .png or .tif"),
        (["m.npz", "--method", "hough"], "Only the network"),
        (["m.png", "--plot", "m.png"], "m.png"),
    ):
        result = run("pick", "well.dlis", "-o", "other.csv", "--masks", *more)
        assert (result.status, mend in result.err) == (2, True), result.err
