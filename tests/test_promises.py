"""What was released keeps working: its names, arguments and flags, and the files that it stored.

The files in `stored` were written by the releases themselves, and never change. The tests of the
review page open its stored edits, and those of training go on from the stored checkpoints.
"""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import dipwise
import public_api
from dipwise.data.picks.classes import read_classes, stated_in
from dipwise.inference.batch.manifests import read_manifest
from dipwise.training.labels.masks import read_mask
from dipwise.training.recipe import read_recipe
from drawing import drawn_log, sinusoid

STORED = Path(__file__).with_name("stored")
RELEASES = sorted(STORED.glob("api-*.json"))


def broken(released, today):
    """Return what a program that was written against a release could trip on."""
    faults = [f"{name} is gone" for name in released if name not in today]
    for name in released.keys() & today.keys():
        for argument, (place, was_required) in released[name].items():
            if argument not in today[name]:
                faults.append(f"{name} has lost {argument}")
            elif place is not None and today[name][argument][0] != place:
                faults.append(f"{name} has moved {argument}")
            elif today[name][argument][1] and not was_required:
                faults.append(f"{name} now needs {argument}")
        new = today[name].keys() - released[name].keys()
        faults += [f"{name} now needs {argument}" for argument in new if today[name][argument][1]]
    return sorted(faults)


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_released_names_arguments_and_flags_are_still_there(release):
    today = public_api.names() | public_api.commands()
    assert broken(json.loads(release.read_text()), today) == []


def test_each_kind_of_break_is_noticed():
    released = {
        "f": {"a": [0, True], "b": [1, False], "c": [None, False], "d": [2, False]},
        "g": {},
    }
    today = {"f": {"a": [1, True], "b": [1, True], "c": [3, False], "e": [None, True]}}
    assert broken(released, today) == [
        "f has lost d",
        "f has moved a",
        "f now needs b",
        "f now needs e",
        "g is gone",
    ]


@pytest.mark.parametrize(
    ("name", "count"),
    [("picks-1.csv", 1), ("picks-1.las", 1), ("picks-2.csv", 3), ("result-table-1.csv", 2)],
)
def test_stored_picks_open(name, count):
    assert len(dipwise.read_picks(STORED / name)) == count


def test_stored_provenance_opens_with_its_picks():
    stated = json.loads((STORED / "traced-1.csv.provenance.json").read_text())
    provenance = dipwise.read_picks(STORED / "traced-1.csv").provenance
    assert all(provenance[key] == stated[key] for key in ("input", "method", "model", "settings"))


def test_a_stored_manifest_opens():
    (well,) = read_manifest(STORED / "manifest-1.csv")
    assert (well.log, well.name) == (STORED / "B-2/wall.png", "B-2")
    assert well.options == {"diameter": "96mm", "top": "33m", "bottom": "61m", "mirror": True}


def test_a_stored_recipe_mask_and_fill_marks_open():
    assert read_recipe(STORED / "recipe-1.toml").steps == 12
    mask = read_mask(STORED / "mask-1.png")
    assert mask.top_m < mask.bottom_m
    for name in ("filled-1.png", "filled-1.npy"):
        assert dipwise.read_log(STORED / name, top=0, bottom=1).filled.any()


@pytest.mark.parametrize("version", [1, 2, 3])
def test_a_stored_model_opens_and_finds_nothing_in_noise(version):
    assert len(dipwise.pick(drawn_log(), model=STORED / f"model-{version}.onnx")) == 0


@pytest.mark.parametrize("version", [1, 2, 3])
def test_a_stored_checkpoint_opens(version, tmp_path):
    pytest.importorskip("torch")
    dipwise.export(STORED / f"checkpoint-{version}.safetensors", tmp_path / "model.onnx")
    steps = json.loads((tmp_path / "model.json").read_text())["trained_steps"]
    assert steps == {1: 8, 2: 12, 3: 6}[version]


def test_a_run_that_release_0_3_0_stopped_goes_on_and_finishes(tmp_path, capsys):
    pytest.importorskip("torch")
    from dipwise.training.loop.checkpoints import load_checkpoint

    checkpoint = shutil.copy(
        STORED / "checkpoint-3.safetensors", tmp_path / "checkpoint.safetensors"
    )
    (optimiser,) = load_checkpoint(checkpoint)["optimizer_states"]
    assert max(int(state["step"]) for state in optimiser["state"].values()) == 6
    model = dipwise.train(STORED / "recipe-3.toml", output=tmp_path)
    assert "from step 6" in capsys.readouterr().err
    assert json.loads(model.with_suffix(".json").read_text())["trained_steps"] == 12
    assert len(dipwise.pick(drawn_log(), model=model)) == 0


@pytest.mark.parametrize("kind", ["fracture", "bedding"])
@pytest.mark.parametrize(("well", "count"), [("busy", 121), ("faint", 20)])
def test_the_model_of_0_3_0_picks_what_it_picked(well, count, kind):
    """Both wells have doubtful picks. Those of the faint one depend on the second look."""
    log = dipwise.read_log(STORED / f"well-{well}.png", top=0, bottom=9, diameter="215.9mm")
    stored = dipwise.read_picks(STORED / f"well-{well}.model-3.csv")
    assert len(stored) == count
    picks = dipwise.pick(log, model=STORED / "model-3.onnx")
    assert dipwise.score(picks, stored, kind=kind).f1 >= 0.95


def test_predicted_masks_are_written_as_they_were(tmp_path):
    with np.load(STORED / "predicted-masks-1.npz") as file:
        stored = dict(file)
    masks = dipwise.Masks(stored["fracture"], stored["bedding"], stored["depth_m"])
    for name in ("masks.npz", "masks.png"):
        masks.save(tmp_path / name)
    with np.load(tmp_path / "masks.npz") as file:
        assert all(np.array_equal(file[name], array) for name, array in stored.items())
    with (
        Image.open(tmp_path / "masks.png") as now,
        Image.open(STORED / "predicted-masks-1.png") as was,
    ):
        assert np.array_equal(now, was)


def test_the_model_of_0_3_0_gives_the_masks_that_it_gave():
    line, boundary = sinusoid(0.15, 30, 60), sinusoid(0.35, 15, 200)
    log = drawn_log([line], [boundary], length=0.48, step=0.006, columns=48, width=0.01)
    masks = dipwise.masks(log, model=STORED / "model-3.onnx")
    with np.load(STORED / "predicted-masks-1.npz") as stored:
        for name in ("fracture", "bedding"):
            assert getattr(masks, name) == pytest.approx(stored[name], abs=0.1)


def test_a_stored_class_table_opens_and_so_do_picks_that_carry_it():
    classes = read_classes(STORED / "classes-1.csv")
    assert [(c.name, c.kind, c.colour, c.key, c.rqd) for c in classes] == [
        ("Open joint", "fracture", "#0000ff", "1", True),
        ("Quartz vein", "fracture", "#e000e0", "q", False),
        ("Bedding parting", "bedding", "#008080", "p", True),
        ("Drilling mark", "", "#000000", "d", False),
    ]
    saved = dipwise.read_picks(STORED / "page-storage-2.saved.csv")
    assert stated_in(saved.provenance) == classes
    assert saved.to_dataframe()["type"].tolist() == ["Quartz vein", "Bedding parting"]
