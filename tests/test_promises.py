"""What was released keeps working: its names, arguments and flags, and the files that it stored.

The files in `stored` were written by the releases themselves, and never change. The tests of the
review page open its stored edits, and those of training go on from the stored checkpoints.
"""

import json
from pathlib import Path

import pytest

import dipwise
import public_api
from dipwise.inference.batch.manifests import read_manifest
from dipwise.training.labels.masks import read_mask
from dipwise.training.recipe import read_recipe
from drawing import drawn_log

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


@pytest.mark.parametrize("version", [1, 2])
def test_a_stored_model_opens_and_finds_nothing_in_noise(version):
    assert len(dipwise.pick(drawn_log(), model=STORED / f"model-{version}.onnx")) == 0


@pytest.mark.parametrize("version", [1, 2])
def test_a_stored_checkpoint_opens(version, tmp_path):
    pytest.importorskip("torch")
    dipwise.export(STORED / f"checkpoint-{version}.safetensors", tmp_path / "model.onnx")
    assert (
        json.loads((tmp_path / "model.json").read_text())["trained_steps"] == {1: 8, 2: 12}[version]
    )
