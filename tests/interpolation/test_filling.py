from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from matplotlib import colormaps
from PIL import Image

import dipwise
from dipwise import DipwiseWarning
from dipwise.interpolation import fill
from drawing import drawn_log, sinusoid
from helpers import pads

HIDDEN = pads.pad_gaps(180, 4)
BEDS = [sinusoid(0.1 + 0.07 * n, 35, 60) for n in range(-3, 26)]


def rms(errors):
    return np.sqrt(np.mean(np.square(errors)))


def padded(log, hidden=HIDDEN):
    return replace(log, values=np.where(hidden, np.nan, log.values))


@pytest.fixture(scope="module")
def whole():
    return drawn_log(steps=BEDS, length=1.5, noise=0.02)


@pytest.mark.parametrize("method", fill.METHODS)
def test_layers_are_carried_across_the_gaps_and_the_seam(method, whole):
    filled = dipwise.fill(padded(whole), method=method)
    assert np.array_equal(filled.values[:, ~HIDDEN], whole.values[:, ~HIDDEN])
    assert np.array_equal(filled.filled, np.broadcast_to(HIDDEN, whole.values.shape))
    plain = pads.row_wise(padded(whole).values)
    for columns in (HIDDEN, [-2, -1, 0, 1]):
        assert rms((filled.values - whole.values)[:, columns]) < 0.5 * rms(
            (plain - whole.values)[:, columns]
        )


def test_stretches_join_without_a_step(whole, monkeypatch):
    at_once = dipwise.fill(padded(whole)).values
    monkeypatch.setattr(fill, "_STRETCH_PIXELS", 1)
    assert np.abs(dipwise.fill(padded(whole)).values - at_once).mean(axis=1).max() < 0.02


def test_a_rim_that_is_blended_with_the_paint_is_kept_but_not_copied(whole):
    rim = ~HIDDEN & (np.roll(HIDDEN, 1) | np.roll(HIDDEN, -1))
    log = padded(replace(whole, values=whole.values - 2 * rim))
    filled = dipwise.fill(log).values
    assert np.array_equal(filled[:, rim], log.values[:, rim])
    assert abs((filled - whole.values)[:, HIDDEN].mean()) < 0.05


def test_empty_rows_stay_empty_and_a_whole_image_stays_as_it_is(whole):
    log = padded(whole)
    log.values[200:260] = np.nan
    assert np.flatnonzero(np.isnan(dipwise.fill(log).values).any(axis=1)).tolist() == list(
        range(200, 260)
    )
    with pytest.warns(DipwiseWarning, match="no pad gaps"):
        assert np.array_equal(dipwise.fill(whole).values, whole.values)


@pytest.mark.parametrize("suffix", ["dlis", "las", "csv", "npy", "png"])
def test_filled_pixels_stay_marked_in_a_file_and_are_no_evidence(suffix, tmp_path):
    log = drawn_log([sinusoid(0.4, 45, 100)], length=0.8)
    log = padded(replace(log, values=np.rint(150 + 90 * log.values)))
    dipwise.save_log(dipwise.fill(log), tmp_path / f"filled.{suffix}")
    edges = {"top": 0, "bottom": 0.801, "diameter": 0.2} if suffix in ("npy", "png") else {}
    back = dipwise.read_log(tmp_path / f"filled.{suffix}", **edges)
    assert np.array_equal(back.values[:, ~HIDDEN], log.values[:, ~HIDDEN])
    assert (np.isfinite(back.values).all(), np.array_equal(back.filled, np.isnan(log.values))) == (
        True,
        True,
    )
    columns = ["depth_m", "apparent_dip_deg", "coverage", "confidence"]
    before, after = (dipwise.pick(each).to_dataframe()[columns].to_numpy() for each in (log, back))
    assert (len(before), after) == (1, pytest.approx(before, abs=1e-4))
    turned = dipwise.read_log(tmp_path / f"filled.{suffix}", first_azimuth=40, **edges)
    assert np.array_equal(turned.filled, np.roll(back.filled, 20, axis=1))


def test_a_colour_picture_with_painted_gaps_keeps_its_pixels(whole, tmp_path, monkeypatch, run):
    monkeypatch.chdir(tmp_path)
    pixels = colormaps["afmhot"](0.5 + 0.5 * (whole.values - whole.values.mean()), bytes=True)[
        ..., :3
    ]
    Image.fromarray(np.where(HIDDEN[:, None], 0, pixels).astype(np.uint8)).save("wall.png")
    assert run("fill", "wall.png", "-o", "filled.png").status == 0
    with Image.open("filled.png") as picture:
        filled = np.asarray(picture)
    assert np.array_equal(filled[:, ~HIDDEN], pixels[:, ~HIDDEN])
    assert rms(filled[:, HIDDEN] - pixels[:, HIDDEN].astype(float)) < 25
    assert "--top" in run("fill", "wall.png", "-o", "filled.las").err


@pytest.mark.parametrize("suffix", ["png", "npy"])
def test_marks_of_format_1_still_open(suffix):
    log = dipwise.read_log(
        Path(__file__).parents[1] / "stored" / f"filled-1.{suffix}", top=0, bottom=1
    )
    assert np.argwhere(log.filled).tolist() == [[0, 2], [1, 3]]


@pytest.mark.parametrize(
    ("name", "rows"), [("optical-fractures", 0.25), ("optical-foliation", 0.12)]
)
def test_real_images_are_filled_better_than_by_plain_methods(name, rows, field):
    log = dipwise.read_log(field / f"televiewer/{name}.png", top=0, bottom=1).between(
        0.5, 0.5 + rows
    )
    hidden = pads.pad_gaps(360, 4)
    gapped = padded(replace(log, colour=None), hidden)
    ours, *plain = (
        rms((values - log.values)[:, hidden])
        for values in (
            dipwise.fill(gapped).values,
            pads.row_wise(gapped.values),
            pads.biharmonic(gapped.values),
        )
    )
    assert ours < min(plain)
