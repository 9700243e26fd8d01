from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

from dipwise import DipwiseError, DipwiseWarning
from dipwise.data.simulation.canvas import Canvas
from dipwise.data.simulation.photographed_fractures import draw_photographed_fracture
from dipwise.data.simulation.photographs import read_photographs
from dipwise.data.simulation.scenario import draw_scenario
from drawing import save_crack


@pytest.mark.parametrize(("angle_deg", "tone"), [(0, -90), (35, -40), (90, 90), (120, -90)])
def test_a_crack_is_straightened_and_keeps_its_width_and_its_bends(angle_deg, tone, tmp_path):
    save_crack(tmp_path, angle_deg, tone=tone)
    (crack,) = read_photographs([tmp_path]).cracks
    look, middle = crack.planes[0], len(crack.planes[0]) // 2
    assert 2 * np.median(crack.half_width) == pytest.approx(7, abs=0.5)
    assert np.median(look.sum(axis=0)) == pytest.approx(7, abs=1.5)
    assert np.percentile(look[middle - 2 : middle + 3], 5) > 0.7
    assert np.abs(look[: middle - 6]).mean() < 0.1
    assert crack.wander.std() == pytest.approx(3 / np.sqrt(2), rel=0.2)


def test_a_picture_without_a_mask_is_a_wall_whose_grain_is_known(tmp_path):
    save_crack(tmp_path, name="a.png", mask="a.mask.png")
    save_crack(tmp_path, 25, name="b.png", mask=None, wave=0)
    found = read_photographs([tmp_path])
    assert (len(found.cracks), len(found.walls)) == (1, 1)
    assert np.degrees(found.walls[0].grain) == pytest.approx(25, abs=5)


@pytest.mark.parametrize("seed", range(6))
def test_a_bent_crack_lies_on_its_plane_and_between_its_lips(seed, tmp_path):
    save_crack(tmp_path)
    rng = np.random.default_rng(seed)
    scenario = replace(
        draw_scenario(rng, "optical"),
        distractors=frozenset(),
        fracture_width_px=(6, 9),
        fracture_roughness_px=0.5,
    )
    canvas = Canvas(scenario, 400, rng, read_photographs([tmp_path]))
    feature = draw_photographed_fracture(canvas, 200, 50, 120, -1)
    heading = np.radians(120)
    expected = np.tan(np.radians(50)) * np.array([np.cos(heading), np.sin(heading)])
    assert feature.gradient == pytest.approx(expected, abs=0.06)
    upper, lower = feature.lips
    is_inside = (canvas.row_centres > upper) & (canvas.row_centres < lower)
    dark = (-canvas.image).clip(0) ** 2
    assert dark[is_inside].sum() > 0.85 * dark.sum()
    assert np.median(canvas.image[is_inside & feature.visible]) < 0


def test_a_mask_that_marks_nothing_to_see_is_named(tmp_path):
    save_crack(tmp_path, tone=0)
    with pytest.raises(DipwiseError, match="No mask in"):
        read_photographs([tmp_path])
    save_crack(tmp_path, name="b.jpg", mask="b.png")
    with pytest.warns(DipwiseWarning, match="in 1 mask of"):
        assert len(read_photographs([tmp_path]).cracks) == 1


@pytest.mark.parametrize(
    ("name", "mask", "message"),
    [
        ("a.png", np.ones((220, 220), bool), "white on black"),
        ("a.png", np.eye(100, dtype=bool), "not the size"),
        ("b.mask.png", np.eye(220, dtype=bool), "no picture beside it"),
    ],
)
def test_wrong_masks_and_empty_folders_are_refused(name, mask, message, tmp_path):
    with pytest.raises(DipwiseError, match="no photographs"):
        read_photographs([tmp_path])
    save_crack(tmp_path)
    Image.fromarray(mask).save(tmp_path / name)
    with pytest.raises(DipwiseError, match=message):
        read_photographs([tmp_path])
