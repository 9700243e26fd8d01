"""The manual is true: its tutorial and its notebook run, and its pages match the program."""

import ast
import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest

import api_page
import dipwise
import public_api
import tutorial
from helpers.browser import chromium_path

ROOT = Path(__file__).parents[2]
CELLS = json.loads((ROOT / "examples" / "tutorial.ipynb").read_text(encoding="utf-8"))["cells"]
CODE_CELLS = [cell for cell in CELLS if cell["cell_type"] == "code"]


def test_the_tutorial_does_what_it_says(run, tmp_path, monkeypatch):
    pytest.importorskip("playwright", reason="playwright is not installed")
    if not chromium_path():
        pytest.skip("there is no chromium on the path, nor in DIPWISE_CHROMIUM")
    monkeypatch.chdir(tmp_path)
    printed = {}

    def succeed(*arguments):
        result = run(*arguments)
        assert result.status == 0, result.err
        printed[arguments[0]] = result.out

    tutorial.follow(succeed)

    description, headings = tutorial.blocks("text")
    assert printed["info"] == description
    assert Path("wellcad-true.csv").read_text().startswith(headings)
    text = (tutorial.DOCS / "tutorial.md").read_text(encoding="utf-8")
    named = set(re.findall(r"`([\w.-]+\.(?:csv|html|json|las|pdf|png))`", text))
    assert named <= {path.name for path in tmp_path.rglob("*")}

    picks = dipwise.read_picks("picks.csv").to_dataframe()
    beds = picks.query("kind == 'bedding'")
    assert beds.dip_deg.median() < 6
    assert beds.apparent_dip_deg.median() == pytest.approx(20, abs=4)
    assert "F2" in printed["analyse"]

    # An export from WellCAD has no provenance beside it.
    shutil.copy("wellcad-apparent.csv", "export.csv")
    back = dipwise.read_picks("export.csv", dips="apparent").to_dataframe()
    assert len(back) == len(picks) - 1
    assert list(back["type"]).count("major open") == 1
    assert np.isin(back.depth_m, picks.depth_m).all()


def shown(source, names):
    """Run a cell, and return what Jupyter would show for the expression that ends it."""
    module = ast.parse(source)
    last = module.body.pop().value if isinstance(module.body[-1], ast.Expr) else ast.Constant(None)
    exec(compile(module, "cell", "exec"), names)
    value = eval(compile(ast.fix_missing_locations(ast.Expression(last)), "cell", "eval"), names)
    for method in ("_repr_png_", "_repr_html_"):
        if hasattr(value, method) and (rich := getattr(value, method)()):
            return rich
    assert value is None, f"This cell shows only bare text:\n{source}"
    return None


def test_the_notebook_runs_and_shows_its_results(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plt.switch_backend("agg")
    # A shorter well takes the same steps in a third of the time.
    sources = ["".join(cell["source"]).replace('"10m"', '"3m"') for cell in CODE_CELLS]
    names = {}
    try:
        outputs = [shown(source, names) for source in sources]
    finally:
        plt.close("all")
    assert any(isinstance(each, bytes) for each in outputs)
    assert any(isinstance(each, str) and "<iframe" in each for each in outputs)
    assert (tmp_path / "dipwise-tutorial" / "report" / "composite.pdf").is_file()
    assert len(names["imported"]) == len(names["picks"])
    assert (
        dipwise.score(
            names["picks"],
            names["well"].truth,
        ).recall
        > 0.5
    )


def test_the_notebook_is_stored_without_outputs():
    assert not any(cell["outputs"] or cell["execution_count"] for cell in CODE_CELLS)


def test_the_api_page_is_current():
    stored = api_page.PAGE.read_text(encoding="utf-8")
    assert stored == api_page.page(), "Run: python scripts/api_page.py"


def test_the_commands_in_the_manual_and_their_options_exist():
    commands, unknown = public_api.commands(), []
    for page in tutorial.DOCS.glob("*.md"):
        for block in re.findall(r"```sh\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL):
            for command, rest in re.findall(
                r"^(dipwise [a-z][\w-]*)([^#\n]*)", block, re.MULTILINE
            ):
                flags = set(re.findall(r"(?<= )--?[a-z][\w-]*", rest))
                if command not in commands or flags - commands[command].keys():
                    unknown.append(f"{page.name}: {command}{rest}")
    assert unknown == []


def test_the_site_builds_with_no_broken_link_or_unlisted_page(tmp_path):
    pytest.importorskip("mkdocs", reason="mkdocs is not installed")
    command = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", tmp_path]
    built = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    assert built.returncode == 0, built.stderr
    assert (tmp_path / "tutorial.html").is_file()
