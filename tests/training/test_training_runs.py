"""Whole runs, with tiny networks."""

import json
import os
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from drawing import drawn_log, save_crack, sinusoid

torch = pytest.importorskip("torch", reason="the train extra is not installed")

import onnx  # noqa: E402

import dipwise  # noqa: E402
from dipwise import DipwiseError  # noqa: E402
from dipwise.data.conditioning.condition import EvenImage  # noqa: E402
from dipwise.data.logs.write import write_log  # noqa: E402
from dipwise.data.picks.picks import REQUIRED_COLUMNS  # noqa: E402
from dipwise.inference.learned.session import load_model  # noqa: E402
from dipwise.models.description import SHIPPED_MODEL, SHIPPED_WEIGHTS  # noqa: E402
from dipwise.models.rules import EARLIER_RULES, Rules  # noqa: E402
from dipwise.training import run as run_module  # noqa: E402
from dipwise.training.export.onnx_export import check_parity  # noqa: E402
from dipwise.training.loop.checkpoints import load_checkpoint  # noqa: E402
from dipwise.training.loop.module import TraceModule  # noqa: E402
from dipwise.training.loop.stream import TileStream  # noqa: E402
from dipwise.training.loop.weights import Weights  # noqa: E402
from dipwise.training.recipe import Recipe  # noqa: E402

STORED = Path(__file__).parents[1] / "stored"
SMALL = "batch_size = 2\ntile_rows = 64\nvalidation_tiles = 2\nvalidation_wells = 0\nworkers = 0\n"
TINY = SMALL + "widths = [4, 4, 8, 8, 8]\nstart_from = 'scratch'\nlearning_rate = 0.02\n"
COMMAND = [sys.executable, "-m", "dipwise", "train"]
ONE_THREAD = os.environ | {"OMP_NUM_THREADS": "1"}


def well(seed):
    rng = np.random.default_rng(seed)
    planes = np.column_stack(
        [np.arange(0.3, 6, 0.2), rng.uniform(10, 35, 29), rng.uniform(0, 360, 29)]
    )
    log = drawn_log([sinusoid(*plane) for plane in planes], length=6.3, seed=seed)
    return log, dipwise.Picks(pd.DataFrame(planes, columns=REQUIRED_COLUMNS))


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    log, picks = well(0)
    write_log(log, "well.dlis")
    # In a vertical hole, true dips are the apparent ones. These have no kind.
    true = picks.to_dataframe()[list(REQUIRED_COLUMNS)]
    true.set_axis(["depth_m", "dip_deg", "dip_azimuth_deg"], axis=1).to_csv(
        "picks.csv", index=False
    )
    return tmp_path


@pytest.fixture
def no_export(monkeypatch):
    """Export takes longer than a tiny run, and other tests cover it."""
    monkeypatch.setattr(run_module, "export_checkpoint", lambda *_: None)


def weights_in(folder):
    state = load_checkpoint(Path(folder, "checkpoint.safetensors"))["state_dict"]
    return torch.cat([value.flatten().float() for value in state.values()])


def test_a_tiny_model_goes_from_picks_to_onnx_and_picks_another_well(folder, run):
    Path("tiny.toml").write_text(
        TINY + "steps = 200\nsteps_per_checkpoint = 100\nsimulated_share = 0"
    )
    result = run("train", "tiny.toml", "--well", "well.dlis", "picks.csv", "-o", "out")
    assert (result.status, result.out.split()[-1]) == (0, str(Path("out/model.onnx")))
    log, truth = well(1)
    assert dipwise.score(dipwise.pick(log, model="out/model.onnx"), truth).f1 > 0.8

    assert "The new model is no better" in result.out  # the shipped one finds these lines too
    table, description = pd.read_csv("out/validation.csv"), load_model("out/model.onnx").description
    assert table[["model", "reference"]].to_numpy().tolist() == [["before", 6], ["after", 6]]
    assert description.min_confidence == table["threshold"].iloc[1]
    assert (description.wells[0]["held_out_picks"], description.recipe["steps"]) == (6, 200)
    assert "picks on well.dlis" in description.data
    metrics = pd.read_csv("out/metrics.csv")
    assert metrics.dropna(subset="held_out_f1")["step"].tolist() == [100, 200]
    assert metrics["train_loss"].iloc[-10:].mean() < metrics["train_loss"].iloc[:3].mean() / 2
    assert all(Path("out", name).stat().st_size > 10_000 for name in ("curves.png", "samples.png"))
    for place in (folder, Path(dipwise.__file__).parent):
        assert str(place).encode() not in Path("out/model.onnx").read_bytes()


def test_fine_tuning_on_labels_starts_from_the_shipped_weights(folder, run, no_export):
    assert run("label", "well.dlis", "-o", "labels").status == 0
    recipe = Path("labels/train.toml")
    recipe.write_text(SMALL + recipe.read_text())
    dipwise.train(recipe, output="out", steps=3)
    before, after = Weights.load(SHIPPED_WEIGHTS), Weights.load("out/checkpoint.safetensors")
    for name, old in before.network.state_dict().items():
        change = (after.network.state_dict()[name] - old).abs().max()
        assert change == 0 if "running" in name or "batches" in name else 0 < change < 0.02
    assert after.notes["wells"][0]["labels"] == "classical"
    assert after.notes["earlier_runs"][-1]["trained_steps"] == before.steps
    assert "not truth" in Path("out/report.txt").read_text()


def test_logs_without_picks_teach_their_steady_planes(folder, run):
    write_log(drawn_log(seed=1), "blank.dlis")
    Path("small.toml").write_text(SMALL + "steps = 3")
    result = run("train", "--unpicked", "well.dlis", "blank.dlis", "small.toml", "-o", "out")
    assert result.status == 0, result.err
    wells = Weights.load("out/checkpoint.safetensors").notes["wells"]
    assert [(w["labels"], w["taught_picks"]) for w in wells] == [("own", 29), ("own", 0)]


def test_a_recipe_names_photographs_and_a_new_network_gives_widths(folder):
    Path("walls").mkdir()
    save_crack(Path("walls"))
    Path("tiny.toml").write_text(TINY + "steps = 3\nphotographs = ['walls']\nphotograph_share = 1")
    model = dipwise.train("tiny.toml", output="out")
    description = load_model(model).description
    assert description.data == "Trained on simulated logs; the photographs in walls."
    assert description.rules == Rules()
    assert dipwise.masks(drawn_log(), model=model).fracture_area.shape == (667, 180)
    Path("tiny.toml").write_text(TINY + "photographs = ['cracks']")
    with pytest.raises(DipwiseError, match="no photographs in cracks"):
        dipwise.train("tiny.toml", output="other")


def test_what_is_trained_from_an_earlier_release_keeps_its_rules(folder, no_export):
    Path("small.toml").write_text(SMALL + "steps = 2")
    dipwise.train("small.toml", output="out", start_from=STORED / "checkpoint-2.safetensors")
    assert Weights.load("out/checkpoint.safetensors").network.rules == EARLIER_RULES


def test_an_upgrade_adds_the_area_and_todays_rules_and_changes_no_other_output():
    old, new = (Weights.load(STORED / "checkpoint-3.safetensors", flag) for flag in (False, True))
    image = torch.randn(1, 3, 64, 192, generator=torch.Generator().manual_seed(0))
    before, after = old.network(image), new.network(image)
    assert (before.shape[1], after.shape[1], new.network.rules) == (6, 7, Rules())
    assert torch.allclose(after[:, :6], before, atol=1e-6)


def test_the_shipped_weights_are_those_of_the_shipped_model():
    assert check_parity(Weights.load(SHIPPED_WEIGHTS).network, onnx.load(SHIPPED_MODEL)) < 1e-3


def test_a_killed_run_goes_on_from_its_checkpoint(folder, run, monkeypatch):
    Path("tiny.toml").write_text(TINY + "steps = 100\nsteps_per_checkpoint = 20")
    arguments = ["tiny.toml", "--well", "well.dlis", "picks.csv", "-o", "out"]
    with subprocess.Popen(
        [*COMMAND, *arguments], stderr=subprocess.PIPE, text=True, env=ONE_THREAD
    ) as job:
        assert any(line.startswith("step 40 ") for line in job.stderr)
        job.kill()
    done = load_checkpoint("out/checkpoint.safetensors")["global_step"]
    assert (20 <= done < 100, Path("out/model.onnx").exists()) == (True, False)

    step, steps_seen = TraceModule.training_step, []
    monkeypatch.setattr(
        TraceModule, "training_step", lambda m, *a: steps_seen.append(m.global_step) or step(m, *a)
    )
    result = run("train", *arguments)
    assert (result.status, steps_seen) == (0, list(range(done, 100)))
    assert pd.read_csv("out/metrics.csv").dropna(subset="val_loss")["step"].tolist() == [
        20,
        40,
        60,
        80,
        100,
    ]
    assert "another recipe (seed)" in run("train", *arguments, "--seed", "1").err
    assert "other wells or picks" in run("train", *arguments, "--bottom", "5m").err


def test_the_final_weights_can_be_a_mean_with_those_at_the_start(folder, no_export):
    for name, share in (("whole", 0), ("quarter", 0.75)):
        Path("small.toml").write_text(SMALL + f"steps = 2\nstart_share = {share}")
        dipwise.train("small.toml", output=name, start_from="shipped")
    shutil.copy(SHIPPED_WEIGHTS, "checkpoint.safetensors")
    whole, quarter = (weights_in(name) - weights_in(".") for name in ("whole", "quarter"))
    assert whole.abs().max() > 1e-4
    assert torch.allclose(quarter, whole / 4, atol=2e-6)


def test_a_seed_decides_the_weights(folder, no_export):
    Path("tiny.toml").write_text(TINY + "steps = 4")
    for name, seed in (("a", 1), ("b", 1), ("c", 2)):
        dipwise.train("tiny.toml", output=name, seed=seed, wells=[("well.dlis", "picks.csv")])
    assert torch.equal(weights_in("a"), weights_in("b"))
    assert not torch.equal(weights_in("a"), weights_in("c"))


def test_an_early_stop_returns_to_the_best_weights(folder, monkeypatch, no_export, capsys):
    Path("small.toml").write_text(SMALL + "steps = 40\nsteps_per_checkpoint = 2\npatience = 2")
    seen = {}

    def validation_step(module, *_):
        seen[module.global_step] = module.network.get_parameter("head.1.bias").detach().clone()
        module.log("val_loss", abs(module.global_step - 4.0), batch_size=1)

    monkeypatch.setattr(TraceModule, "validation_step", validation_step)
    dipwise.train("small.toml", output="out", start_from="shipped")
    kept = Weights.load("out/checkpoint.safetensors").network.get_parameter("network.head.1.bias")
    assert (list(seen), torch.equal(kept, seen[4]), torch.equal(kept, seen[8])) == (
        [2, 4, 6, 8],
        1,
        0,
    )
    dipwise.train("small.toml", output="out", start_from="shipped")
    assert (len(seen), capsys.readouterr().err.count("Stopped early")) == (4, 1)


@pytest.mark.parametrize("key", ["devices", "nodes"])
def test_two_processes_train_one_model(key, folder):
    Path("tiny.toml").write_text(
        TINY + f"steps = 6\nsteps_per_checkpoint = 3\naccelerator = 'cpu'\n{key} = 2"
    )
    with socket.create_server(("127.0.0.1", 0)) as probe:
        meeting = {"MASTER_ADDR": "127.0.0.1", "MASTER_PORT": str(probe.getsockname()[1])}
    jobs = [
        subprocess.Popen(
            [*COMMAND, "tiny.toml", "--well", "well.dlis", "picks.csv", "-o", "out"],
            env=ONE_THREAD | meeting | {"NODE_RANK": str(node)},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        for node in range(2 if key == "nodes" else 1)
    ]
    try:
        said = "".join(job.communicate(timeout=240)[0] for job in jobs)
    finally:
        for job in jobs:
            job.kill()
    assert [job.returncode for job in jobs] == [0] * len(jobs), said
    assert [said.count(text) for text in ("on 2 x cpu", "step 6 of 6", "model.onnx")] == [1, 1, 1]
    assert load_model("out/model.onnx").description.trained_steps == 6


def test_each_process_draws_its_own_tiles():
    streams = [TileStream(Recipe(tile_rows=64), [], 0) for _ in range(3)]
    streams[2].rank = 1
    first, same, other = (next(iter(stream))[0] for stream in streams)
    assert (torch.equal(first, same), torch.equal(first, other)) == (True, False)


def assert_same_maps(checkpoint, model):
    """The weights get an input for colour as they load, and must take no notice of it."""
    values, tint = np.random.default_rng(0).normal(size=(2, 128, 192)).astype(np.float32)
    seen = EvenImage(values, 0.0, 1.0, tint=EvenImage(tint, 0.0, 1.0))
    (ours,), (stored,) = Weights.load(checkpoint).network.maps(seen), load_model(model).maps(seen)
    assert np.abs(ours - stored).max() < 1e-3


def test_a_stopped_run_of_format_1_goes_on_and_its_model_opens(folder, run):
    Path("old").mkdir()
    shutil.copy(STORED / "checkpoint-1.safetensors", "old/checkpoint.safetensors")
    result = run("train", STORED / "recipe-1.toml", "-o", "old")
    assert (result.status, result.out.strip()) == (0, str(Path("old/model.onnx")))
    assert "from step 8" in result.err
    assert json.loads(Path("old/model.json").read_text())["trained_steps"] == 12
    assert_same_maps(STORED / "checkpoint-1.safetensors", STORED / "model-1.onnx")
    assert len(dipwise.pick(drawn_log(), model=STORED / "model-1.onnx")) == 0


def test_a_checkpoint_and_a_model_of_format_2_open():
    weights = Weights.load(STORED / "checkpoint-2.safetensors")
    assert (weights.steps, weights.min_confidence) == (12, 0.5)
    assert_same_maps(STORED / "checkpoint-2.safetensors", STORED / "model-2.onnx")
    assert len(dipwise.pick(drawn_log(), model=STORED / "model-2.onnx")) == 0


@pytest.mark.parametrize(
    ("stated", "message"), [('{"format_version": 5}', "Upgrade"), ("", "not a dipwise model")]
)
def test_a_newer_or_foreign_model_is_refused(stated, message, tmp_path):
    model = onnx.load(STORED / "model-1.onnx")
    onnx.helper.set_model_props(model, {"dipwise": stated} if stated else {})
    onnx.save(model, tmp_path / "other.onnx")
    with pytest.raises(DipwiseError, match=message):
        dipwise.pick(drawn_log(), model=tmp_path / "other.onnx")


@pytest.mark.parametrize(
    ("recipe", "arguments", "mend"),
    [
        ("", ["--well", "well.dlis"], "takes two files"),
        (
            "",
            ["--well", "well.dlis", "far.csv"],
            "from 500.00 to 501.00 m, and well.dlis from 0.00 to 6.30 m",
        ),
        ("", ["--hold-out", "well.dlis", "picks.csv"], "No picks are left"),
        ("", ["--unpicked", "well.dlis", "--start-from", "scratch"], "cannot start from"),
        ("", ["--diameter", "8.5in"], "under each [[wells]]"),
        ("", ["--start-from", STORED / "model-1.onnx"], "checkpoint.safetensors"),
        ("widths = [4, 4, 4, 4, 4]", ["--well", "well.dlis", "picks.csv"], "scratch"),
        (
            "[[wells]]\nlog = 'well.dlis'\npicks = 'picks.csv'\ndiamter = '8in'",
            [],
            "Did you mean diameter",
        ),
        ("[[wells]]\nlog = 'well.dlis'\npicks = 'picks.csv'\ndiameter = 8.5", [], "with its unit"),
        ("[[wells]]\nlog = 'well.dlis'\npicks = 'picks.csv'\nsteps = 5", [], "above the first"),
        (
            "[[wells]]\nlog = 'well.dlis'\npicks = 'picks.csv'\nintervals = [['9m', '12m']]",
            [],
            "9.00 to 12.00",
        ),
    ],
)
def test_mistakes_stop_the_run_before_it_writes(recipe, arguments, mend, folder, run):
    Path("recipe.toml").write_text(f"seed = 0\n{recipe}")
    Path("far.csv").write_text("depth_m,apparent_dip_deg,apparent_azimuth_deg\n500,1,2\n501,3,4\n")
    result = run("train", "recipe.toml", *arguments, "-o", "out")
    assert (result.status in (1, 2), mend in result.err, Path("out").exists()) == (
        True,
        True,
        False,
    ), result.err
