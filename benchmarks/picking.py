"""Time `dipwise pick` as a whole process, and give each stage's share.

    python benchmarks/picking.py

The last release runs in turn with this checkout, so that the limits hold on any machine. The exit
status is 1 if this checkout is clearly slower or larger. It needs two idle cores, 1 GB of disk and
the repository's history.
"""

import argparse
import io
import os
import subprocess
import sys
import tarfile
import tempfile
import time
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import numpy as np

import dipwise
from dipwise.inference import pipeline
from dipwise.inference.learned import detector
from dipwise.inference.learned.session import Model
from dipwise.traces import to_picks
from helpers.long_logs import PIECE_M, piece, repeated
from helpers.tables import markdown, publish

ROOT, BASELINE = Path(__file__).parents[1], "9740af7"
PIECES, MOST_GROWTH, MOST_TIME, MOST_MEMORY = 20, 11, 1.3, 1.1
STAGES = {
    "Conditioning: masks and statistics": (pipeline, "Conditioned"),
    "Resampling and normalising": (detector, "seen_in"),
    "The network": (Model, "_run"),
    "Trace extraction": (detector, "traces_in"),
    "Judging candidates": (detector, "judge"),
    "Merging scales": (detector.Merger, "settle"),
    "Fitting and chi-square": (to_picks.least_squares, "fit_traces"),
    "Polarity and aperture": (to_picks, "_looks"),
    "The table": (pipeline, "measure"),
}
# The command notes its own peak: a child's, as its parent sees it, starts from the parent's size.
COMMAND = """import atexit, re, sys
status = lambda: open("/proc/self/status").read()
atexit.register(lambda: print(re.search(r"VmHWM:\\s*(\\d+)", status())[1], file=sys.stderr))
from dipwise.cli.app import main
main()"""


class Figure(NamedTuple):
    name: str
    baseline: float
    now: float
    most_ratio: float


def command(package: Path, *arguments: object, **variables: str) -> tuple[float, float]:
    """Return the seconds and the megabytes of the dipwise that lies in a folder."""
    # An installed package has its bytecode, even where the environment would write none.
    variables |= {"PYTHONPATH": str(package), "PYTHONDONTWRITEBYTECODE": ""}
    start = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-P", "-c", COMMAND, *map(str, arguments)],
        capture_output=True,
        text=True,
        check=True,
        env=os.environ | variables,
    )
    return time.perf_counter() - start, int(done.stderr.split()[-1]) * 1024e-6


def timed(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def beside_the_baseline(folder: Path) -> Iterator[Figure]:
    """Run this checkout and the last release in turn, so that both meet the same load."""
    archive = subprocess.check_output(["git", "archive", BASELINE, "dipwise"], cwd=ROOT)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder / "baseline", filter="data")

    def both(name: str, runs: int, is_first: bool = False) -> np.ndarray:
        measured = []
        for _ in range(runs):
            for package in (folder / "baseline", ROOT):
                cache = {"NUMBA_CACHE_DIR": tempfile.mkdtemp(dir=folder)} if is_first else {}
                arguments = "pick", folder / f"{name}.dlis", "-o", folder / "picks.csv"
                measured.append(command(package, *arguments, **cache))
        return np.median(np.reshape(measured, (runs, 2, 2)), axis=0).T

    both("km", 1)  # to compile
    yield Figure(
        "The first run, on 10 m, in seconds", *both("short", 3, is_first=True)[0], MOST_TIME
    )
    yield Figure("10 m, in seconds", *both("short", 7)[0], MOST_TIME)
    seconds, megabytes = both("km", 3)
    yield Figure("1 km, in seconds", *seconds, MOST_TIME)
    yield Figure("1 km, peak memory in MB", *megabytes, MOST_MEMORY)


def growth(rock: str) -> float:
    """Ten runs on 100 m stand on each side of one on 1 km, since the machine's speed drifts."""
    short, long = (repeated(piece(rock), times) for times in (PIECES // 10, PIECES))

    def tenth() -> float:
        return np.mean([timed(lambda: dipwise.pick(short)) for _ in range(5)])

    before, ratios = tenth(), []
    for _ in range(3):
        whole, after = timed(lambda: dipwise.pick(long)), tenth()
        ratios.append(whole / np.mean([before, after]))
        before = after
    return np.median(ratios)


@contextmanager
def stage_clocks() -> Iterator[Counter]:
    """Count each stage's seconds, less those of the stages that it calls. For one thread."""
    seconds, within = Counter(), [""]

    def clocked(stage: str, function: Callable) -> Callable:
        def wrapper(*arguments: object, **options: object) -> object:
            start = time.perf_counter()
            within.append(stage)
            result = function(*arguments, **options)
            seconds[within.pop()] += (spent := time.perf_counter() - start)
            seconds[within[-1]] -= spent
            return result

        return wrapper

    with ExitStack() as stack:
        for stage, (owner, name) in STAGES.items():
            stack.enter_context(
                mock.patch.object(owner, name, clocked(stage, getattr(owner, name)))
            )
        yield seconds


def stages(folder: Path) -> str:
    tiny = folder / "tiny.npy"
    np.save(tiny, piece("ordinary").values[:64])
    scale = "--top=0m", "--bottom=0.2m", "--diameter=8.5in"
    seconds = {
        "Start-up: imports, compiled code, the model": command(
            ROOT, "pick", tiny, "-o", folder / "tiny.csv", *scale
        )[0]
    }
    dipwise.read_log(folder / "km.dlis")
    logs = []
    seconds["Reading"] = timed(lambda: logs.append(dipwise.read_log(folder / "km.dlis")))
    with stage_clocks() as clocks:
        picks = dipwise.pick(logs[0], threads=1)
    seconds |= {stage: clocks[stage] for stage in STAGES}
    seconds["Writing"] = timed(lambda: picks.save(folder / "picks.csv"))
    total = sum(seconds.values())
    rows = [[stage, f"{own:.1f}", f"{own / total:.0%}"] for stage, own in seconds.items()]
    return markdown([f"Stage, for {len(picks):,} picks", "Seconds", "Share"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.parse_args()
    warnings.simplefilter("ignore", dipwise.DipwiseWarning)
    log = repeated(piece("ordinary"), PIECES)
    dipwise.pick(log.between(1000, 1000 + PIECE_M))
    with tempfile.TemporaryDirectory() as folder:
        dipwise.save_log(log, Path(folder, "km.dlis"))
        dipwise.save_log(log.between(1000, 1010), Path(folder, "short.dlis"))
        figures, shares = list(beside_the_baseline(Path(folder))), stages(Path(folder))
    growths = {rock: growth(rock) for rock in ("ordinary", "laminated")}
    rows = [[each.name, f"{each.now:.{0 if each.now > 100 else 1}f}"] for each in figures]
    rows += [
        [f"Time for 1 km over that for 100 m, in {r} rock", f"{x:.1f}"] for r, x in growths.items()
    ]
    publish({"picking": markdown(["", "Measured"], rows)})
    ratios = [[name, f"{new / old:.2f}", most] for name, old, new, most in figures]
    print(markdown(["", "Ratio to the last release", "Limit"], ratios), shares, sep="\n\n")
    missed = [name for name, old, new, most in figures if new / old > most]
    missed += [f"growth in {rock} rock" for rock, ratio in growths.items() if ratio > MOST_GROWTH]
    sys.exit(f"Missed: {'; '.join(missed)}" if missed else None)


if __name__ == "__main__":
    main()
