import json
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import typer
from PIL import Image

import dipwise
from dipwise.cli.app import app
from drawing import assert_planes, drawn_log, sinusoid

SCALE = ["--top", "100m", "--bottom", "102m", "--diameter", "200mm"]


@pytest.fixture
def wall(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.save("wall.npy", drawn_log([sinusoid(1, 50, 120)], step=0.004).values)
    (tmp_path / "junk.dlis").write_bytes(bytes(range(256)) * 9)
    (tmp_path / "junk.png").write_bytes(b"\x89PNG not really")
    (tmp_path / "empty.csv").touch()
    (tmp_path / "curves.las").write_text("~V\nVERS. 2.0:\n~C\nDEPT.m :\nGR.api :\n~A\n1 2\n2 3\n")
    return tmp_path


def test_pick_writes_picks_plot_and_rejects(wall, run):
    result = run(
        "pick",
        "wall.npy",
        "-o",
        "out/p.csv",
        *SCALE,
        "--plot",
        "p.png",
        "--rejected",
        "r.las",
        "--declination",
        "-20",
    )
    assert (result.status, result.out.strip()) == (0, "out/p.csv: 1 fracture and 0 bedding picks")
    assert (result.err.count("vertical hole"), result.err.count("starts at north")) == (1, 1)
    assert_planes(dipwise.read_picks("out/p.csv"), [(101, 50, 120)])
    assert pd.read_csv("out/p.csv")["dip_azimuth_deg"].item() == pytest.approx(100, abs=1)
    assert len(dipwise.read_picks("r.las")) == 0
    with Image.open("p.png") as picture:
        red, _, blue = np.asarray(picture.convert("RGB"), int).T
    assert (blue - red > 150)[:, :-60].any(axis=1).sum() > 250  # a blue curve across the image


def test_a_blank_image_is_no_failure(wall, run):
    Image.new("L", (180, 500), 128).save("blank.png")
    result = run("pick", "blank.png", "-o", "p.csv", *SCALE, "--plot", "p.pdf")
    assert (result.status, "is blank" in result.err) == (0, True)
    assert pd.read_csv("p.csv").empty


@pytest.mark.parametrize(
    ("arguments", "status", "mend"),
    [
        (["wall.npy", *SCALE[:4]], 2, "--diameter"),
        (["wall.npy", *SCALE[4:]], 2, "--top 33m --bottom 36m"),
        (["wall.npy", *SCALE, "--diameter", "8.5"], 2, "with a unit"),
        (["wall.npy", *SCALE, "--diameter", "0in"], 2, "greater than zero"),
        (["wall.npy", *SCALE, "--top", "200m"], 2, "shallower"),
        (["wall.npy", *SCALE, "--hole-deviation", "30"], 2, "--hole-azimuth"),
        (
            ["wall.npy", *SCALE, "--hole-deviation", "-60", "--hole-azimuth", "5"],
            2,
            "from vertical",
        ),
        (["wall.npy", *SCALE, "--reference", "up"], 2, "north or high-side"),
        (["wall.npy", *SCALE, "--min-confidence", "50"], 2, "between 0 and 1"),
        (["wall.npy", *SCALE, "--method", "magic"], 2, "learned"),
        (["wall.npy", *SCALE, "--channel", "FMI"], 2, "one of: image"),
        (["wall.npy", *SCALE, "--plot", "p.doc"], 2, ".png"),
        (["wall.npy", *SCALE, "--model", "junk.png"], 1, "dipwise train"),
        (["wall.npy", *SCALE, "--survey", "none.csv"], 1, "Check the path"),
        (["wall.npy", *SCALE, "--diameter", "200in"], 2, "not plausible"),
        (["wall.npy", *SCALE, "--diameter", "8.5", "in"], 2, "without a space"),
        (["missing.las"], 1, "Check the path"),
        (["empty.csv"], 1, "is empty"),
        (["junk.dlis"], 1, "export it again"),
        (["junk.png", *SCALE], 1, "Save it again"),
        (["curves.las"], 1, "holds no image"),
        (["curves.las", "-o", "curves.las"], 2, "overwrite an input"),
        (["wall.npy", *SCALE, "-o", "wall.npy/p.csv"], 2, "a folder is needed"),
        (["wall.npy", "junk.png"], 2, "need a folder"),
        (["wall.npy", "junk.png", "-o", "folder", "--method", "magic"], 2, "learned"),
        (["wall.npy", *SCALE, "--device", "tpu"], 2, "cpu or gpu"),
    ],
)
def test_mistakes_get_a_message_that_says_what_to_do(wall, run, arguments, status, mend):
    before = sorted(wall.iterdir())
    result = run("pick", "-o", "p.csv", *arguments)
    assert (result.status, result.out, sorted(wall.iterdir())) == (status, "", before)
    assert mend in result.err


def test_simulate_then_info(wall, run):
    assert (
        run("simulate", "-o", "w.las", "--tool", "lwd", "--length", "20ft", "--top", "100ft").status
        == 0
    )
    facts = json.loads(run("info", "w.las", "--json", "--diameter", "6in").out)
    (image,) = facts["images"]
    assert (
        image["rows"],
        image["columns"],
        image["diameter_m"],
        facts["as_read"]["diameter_m"],
    ) == (400, 16, 0.2159, 0.1524)
    assert "30.49 to 36.57 m, every 15.24 mm" in run("info", "w.las").out


def test_demo_prints_the_score_of_the_files_that_it_wrote(wall, run):
    result = run("demo", "-o", "d")
    score = dipwise.score(
        dipwise.read_picks("d/demo.picks.csv"), dipwise.read_picks("d/demo.truth.csv")
    )
    assert f"F1 {score.f1:.2f}" in result.out
    assert score.f1 > 0.8


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (["--help"], {"numpy", "pandas"}),
        (
            ["pick", "wall.npy", "-o", "p.csv", *SCALE],
            {"torch", "matplotlib", "scipy.ndimage", "distributed"},
        ),
    ],
)
def test_commands_import_only_what_they_need(wall, arguments, unwanted):
    command = [sys.executable, "-X", "importtime", "-m", "dipwise", *arguments]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stderr.splitlines()
    imported = {line.split("|")[-1].strip() for line in lines}
    assert "typer" in imported
    assert not unwanted & imported


def test_a_file_that_ends_too_soon_is_not_taken_for_the_user_giving_up(run, monkeypatch):
    def demo(output):
        raise EOFError

    monkeypatch.setattr(dipwise, "demo", demo)
    with pytest.raises(RuntimeError, match="ended too soon"):
        run("demo")


def test_every_public_name_loads():
    assert all(getattr(dipwise, name) is not None for name in dipwise.__all__)


def test_a_kill_that_arrives_in_a_finaliser_still_stops_the_command():
    script = """import signal, time
from dipwise.cli.app import _set_up_the_process
_set_up_the_process()
class Litter:
    def __del__(self):
        signal.raise_signal(signal.SIGTERM)
        time.sleep(1)
Litter()
for _ in range(200):
    time.sleep(0.1)"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (143, "")


def test_help_lists_commands_by_task_without_loading_rich():
    command = [sys.executable, "-X", "importtime", "-m", "dipwise", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "rich.console" not in done.stderr
    words = " ".join(done.stdout.split())
    assert re.search(
        "deliver picks: .* convert Export picks .* own model: .* export Export a", words
    )


@pytest.mark.parametrize("name", ["", *typer.main.get_command(app).commands])
def test_no_help_page_shows_a_python_type(run, name):
    done = run(*name.split(), "--help")
    assert done.status == 0
    assert "Usage" in done.out
    assert not re.findall(r"<[\w\[\],|]+>", done.out)
