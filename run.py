"""What `run` and `run.cmd` do: install what a command needs into .venv, and then run it there.

Any Python 3 may start this, such as the old one of macOS, so it uses nothing recent.
"""

from __future__ import annotations

import os
import platform
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).absolute().parent
IS_WINDOWS = sys.platform == "win32"
IS_INTEL_MAC = (sys.platform, platform.machine()) == ("darwin", "x86_64")
# The releases of Python 3 for which every dependency has a wheel.
MINORS = range(11, 14 if IS_INTEL_MAC else 15)
PYTHONS = f"Python 3.{MINORS[0]} to 3.{MINORS[-1]}"
EXTRAS = {
    "test": ["dev"] if IS_INTEL_MAC else ["train", "dev"],
    "train": ["train"],
    "export": ["train"],
    "dask": ["cluster"],
    "interpolate": ["seismic"],
}


def extras_for(arguments: list[str]) -> list[str]:
    if arguments and arguments[0] in EXTRAS:
        return EXTRAS[arguments[0]]
    return ["cluster"] if any(word.startswith("--scheduler") for word in arguments) else []


def program(venv: Path, name: str) -> Path:
    return venv / "Scripts" / f"{name}.exe" if IS_WINDOWS else venv / "bin" / name


def suitable_python() -> list[str]:
    """Return this Python, unless it is too old or too new and a better one is installed."""
    if sys.version_info.minor in MINORS:
        return [sys.executable]
    for minor in reversed(MINORS):
        command = ["py", f"-3.{minor}"] if IS_WINDOWS else [f"python3.{minor}"]
        try:
            subprocess.run([*command, "-c", "pass"], capture_output=True, check=True)
        except (OSError, subprocess.CalledProcessError):
            continue
        return command
    if sys.version_info.minor < MINORS[0]:
        sys.exit(f"Error: dipwise needs {PYTHONS}, and this is {platform.python_version()}.")
    return [sys.executable]  # its wheels may have come out by now


def install(venv: Path, extras: list[str]) -> None:
    """Install again only when the dependencies have changed."""
    wanted = (ROOT / "pyproject.toml").read_bytes()
    stamp = venv / "-".join(["installed", *extras[-1:]])
    if stamp.is_file() and stamp.read_bytes() == wanted:
        return
    if IS_INTEL_MAC and "train" in extras:
        sys.exit("Error: training needs PyTorch, which is no longer made for Intel Macs.")
    listed = f"[{','.join(extras)}]" if extras else ""
    print(f"Installing dipwise{listed} into {venv}", file=sys.stderr, flush=True)
    pip = [str(program(venv, "python")), "-m", "pip", "install", "--quiet"]
    pip += ["--disable-pip-version-check", "--prefer-binary"]  # few users have a compiler
    pip += ["--constraint", str(ROOT / ".ci" / "constraints.txt"), "--editable", f"{ROOT}{listed}"]
    try:
        if not program(venv, "pip").is_file():
            subprocess.run([*suitable_python(), "-m", "venv", str(venv)], check=True)
        subprocess.run(pip, stdout=sys.stderr, check=True)
    except (OSError, subprocess.CalledProcessError) as error:
        cause = error if isinstance(error, OSError) else "the cause is above"
        sys.exit(
            f"Error: installing failed ({cause}). It needs the internet and {PYTHONS}; after "
            f"changing Python, delete {venv}. docs/install.md has more."
        )
    stamp.write_bytes(wanted)


def hand_over(command: list[str]) -> None:
    if not IS_WINDOWS:
        os.execv(command[0], command)
    # Windows has no true exec. Ctrl-C reaches both processes, and is for the command to act on.
    signal.signal(signal.SIGINT, lambda number, frame: None)
    sys.exit(subprocess.call(command))


def main(arguments: list[str]) -> None:
    venv = Path(os.environ.get("DIPWISE_VENV") or ROOT / ".venv").absolute()
    install(venv, extras_for(arguments))
    name = "dipwise"
    if arguments[:1] == ["test"]:
        os.chdir(ROOT)
        name, arguments = "python", ["-m", "pytest", "--numprocesses", "auto", *arguments[1:]]
    elif arguments[:1] == ["dask"]:
        name, arguments = "dask", arguments[1:]
    try:
        hand_over([str(program(venv, name)), *arguments])
    except OSError as error:
        sys.exit(f"Error: cannot start {name} ({error}). Delete {venv} to install it afresh.")


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except KeyboardInterrupt:
        sys.exit(130)
