"""run.py, with stand-ins for the programs that it starts."""

import runpy
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

ROOT = Path(__file__).parents[1]


@pytest.fixture
def launcher(tmp_path, monkeypatch):
    """Return run.py as a given system would load it, and the commands that it has started."""
    monkeypatch.setenv("DIPWISE_VENV", str(tmp_path))
    monkeypatch.chdir(tmp_path)

    def load(system="linux", machine="x86_64", minor=12, fails=lambda command: False):
        started = []

        def start(command, **options):
            if fails(command):
                raise subprocess.CalledProcessError(1, command)
            started.append(command)

        def run(*arguments):
            with monkeypatch.context() as patch:
                patch.setattr(sys, "platform", system)
                patch.setattr("platform.machine", lambda: machine)
                main = runpy.run_path(ROOT / "run.py")["main"]
                patch.setattr(sys, "version_info", SimpleNamespace(minor=minor))
                patch.setattr(subprocess, "run", start)
                main.__globals__["hand_over"] = start
                main(list(arguments))

        return run, started

    return load


@pytest.mark.parametrize(
    ("system", "program"), [("linux", "bin/dipwise"), ("win32", "Scripts/dipwise.exe")]
)
def test_it_installs_until_the_dependencies_are_current(launcher, tmp_path, system, program):
    run, started = launcher(system)
    run("pick", "a b.dlis"), run("demo")
    (tmp_path / "installed").write_text("older dependencies")
    run("demo")
    assert [command[:3].count("pip") for command in started] == [0, 1, 0, 0, 0, 1, 0]
    assert started[2] == [str(tmp_path / program), "pick", "a b.dlis"]


@pytest.mark.parametrize(
    ("system", "arguments", "extras", "program"),
    [
        ("linux", ["test", "-q"], "[train,dev]", "python"),
        ("darwin", ["test"], "[dev]", "python"),
        ("linux", ["export"], "[train]", "dipwise"),
        ("linux", ["dask", "worker"], "[cluster]", "dask"),
        ("linux", ["pick", "--scheduler=tcp://127.0.0.1:1"], "[cluster]", "dipwise"),
        ("linux", ["interpolate"], "[seismic]", "dipwise"),
        ("linux", [], "", "dipwise"),
    ],
)
def test_a_command_gets_the_extras_that_it_needs(launcher, system, arguments, extras, program):
    run, started = launcher(system)
    run(*arguments)
    assert (started[1][-1], Path(started[2][0]).name) == (f"{ROOT}{extras}", program)


@pytest.mark.parametrize("minor", [9, 30])
def test_a_python_that_suits_is_preferred(launcher, tmp_path, minor):
    run, started = launcher("win32", minor=minor, fails=lambda c: c[0] == "py" and c[1] != "-3.12")
    run("demo")
    assert started[1] == ["py", "-3.12", "-m", "venv", str(tmp_path)]


@pytest.mark.parametrize(
    ("machine", "said"),
    [
        ({"minor": 9, "fails": lambda command: True}, "needs Python 3.11"),
        ({"fails": lambda command: "pip" in command}, "installing failed"),
        ({"system": "darwin"}, "Intel Macs"),
    ],
)
def test_what_cannot_be_installed_is_explained_and_tried_again(launcher, tmp_path, machine, said):
    with pytest.raises(SystemExit, match=said):
        launcher(**machine)[0]("train")
    assert not list(tmp_path.iterdir())
