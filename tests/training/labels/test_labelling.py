import shutil
import tomllib
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import dipwise
from dipwise import DipwiseError, Picks
from dipwise.training.labels import label, masks
from dipwise.training.labels.label import mask_of
from drawing import assert_planes, drawn_log, sinusoid

PLANES = [(0.5, 40, 60), (1.5, 55, 200)]
ANGLE = np.radians(np.arange(192) * 1.875 + 0.9375)
SCALE = ["--top", "0m", "--bottom", "2m", "--diameter", "200mm"]


def classes_along(labels, line):
    rows = (line(ANGLE) - labels.top_m) / mask_of(labels).step_m
    return labels.mask[rows.astype(int), np.arange(192)]


def test_planes_become_labels_and_a_splice_is_ignored():
    splice = sinusoid(1.0, 0, 0)
    labels = dipwise.label(drawn_log([sinusoid(*plane) for plane in PLANES], [splice]))
    assert_planes(labels.picks, PLANES)
    assert set(labels.picks.to_dataframe()["methods"]) == {"hough kmeans fcm"}
    for plane in PLANES:
        assert (classes_along(labels, sinusoid(*plane)) == masks.FRACTURE).mean() > 0.9
    assert (classes_along(labels, splice) == masks.IGNORED).all()
    assert (classes_along(labels, sinusoid(0.2, 10, 0)) == masks.BACKGROUND).all()


@pytest.mark.parametrize(("finders", "votes", "kept"), [(1, 2, 1), (2, 2, 2), (2, 3, 1)])
def test_a_plane_needs_its_votes(finders, votes, kept, monkeypatch):
    log = drawn_log([sinusoid(*plane) for plane in PLANES])
    both = dipwise.pick(log, method="hough").to_dataframe()
    monkeypatch.setattr(
        label,
        "pick",
        lambda log, method, **_: Picks(both[: 1 + (label.METHODS.index(method) < finders)]),
    )
    labels = dipwise.label(log, min_votes=votes)
    assert_planes(labels.picks, PLANES[:kept])
    assert (classes_along(labels, sinusoid(*PLANES[1])) == masks.IGNORED).all() == (kept == 1)


def test_what_chi_square_rejects_is_neither_label_nor_background(monkeypatch):
    log = drawn_log([sinusoid(*PLANES[0])])
    refused = dipwise.pick(log, method="hough")
    none = Picks(refused.to_dataframe()[:0], rejected=refused)
    monkeypatch.setattr(label, "pick", lambda *_, **__: none)
    labels = dipwise.label(log)
    assert len(labels.picks) == 0
    assert (classes_along(labels, sinusoid(*PLANES[0])) == masks.IGNORED).all()


def test_pad_gaps_are_ignored():
    log = drawn_log([sinusoid(*PLANES[0])])
    log = replace(log, values=np.where(np.arange(180) // 15 == 4, np.nan, log.values))
    assert (dipwise.label(log).mask[:, 66:78] == masks.IGNORED).all()


def test_the_command_lists_each_log_once_and_keeps_the_users_edits(tmp_path, monkeypatch, run):
    monkeypatch.chdir(tmp_path)
    for name in "ab":
        np.save(f"{name}.npy", drawn_log([sinusoid(*plane) for plane in PLANES]).values)
    assert run("label", "a.npy", "b.npy", "-o", "out", *SCALE, "--declination", "3").status == 0
    recipe = tmp_path / "out/train.toml"
    recipe.write_text("steps = 7  # mine\n" + recipe.read_text())
    assert run("label", "a.npy", "-o", "out", *SCALE).status == 0
    scale = {"top": "0m", "bottom": "2m", "diameter": "200mm"}
    assert tomllib.loads(recipe.read_text())["wells"] == [
        {"log": "../a.npy", "picks": "a.csv", **scale},
        {"log": "../b.npy", "picks": "b.csv", **scale, "declination": 3},
    ]
    assert recipe.read_text().startswith("steps = 7  # mine")
    assert_planes(dipwise.read_picks("out/a.csv"), PLANES)
    mask = masks.read_mask(Path("out/a.mask.png"))
    assert (mask.top_m, mask.bottom_m) == pytest.approx((0, 2), abs=0.004)
    assert Path("out/a.preview.png").exists()


def test_a_mask_of_format_1_opens_and_one_without_depths_is_refused(tmp_path):
    stored = Path(__file__).parents[2] / "stored" / "mask-1.png"
    mask = masks.read_mask(stored)
    assert mask.ignores(np.array([10.0, 350, 350]), np.array([5.2, 5.2, 5.8])).tolist() == [0, 1, 0]
    with Image.open(shutil.copy(stored, tmp_path)) as picture:
        picture.convert("RGB").save(tmp_path / "painted.png")
    with pytest.raises(DipwiseError, match="Label the log again"):
        masks.read_mask(tmp_path / "painted.png")
