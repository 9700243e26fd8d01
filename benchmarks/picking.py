"""Time `dipwise pick` as a whole process, weigh its memory, and give each stage's share.

    python benchmarks/picking.py [--update-docs]

The exit status is 1 if a target is missed. They are set for two idle cores. Needs 1 GB of disk.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from unittest import mock

import numpy as np

import dipwise
from dipwise.data.conditioning.condition import Conditioned
from dipwise.inference import pipeline
from dipwise.inference.learned import detector
from dipwise.inference.learned.session import Model, load_model
from dipwise.models.description import SHIPPED_MODEL
from dipwise.support.threads import in_order, usual_threads
from dipwise.traces import to_picks
from helpers.field_logs import field_logs
from helpers.long_logs import PIECE_M, piece, repeated
from helpers.tables import markdown, publish

RUNS, PIECES = 5, 20
STAGES = {
    "Conditioning: masks and statistics": (pipeline, "Conditioned"),
    "Resampling and normalising": (detector, "seen_in"),
    "The network": (Model, "_run"),
    "Trace extraction": (detector, "search"),
    "Judging candidates": (detector, "judge"),
    "Merging scales": (detector.Merger, "settle"),
    "Fitting and chi-square": (to_picks.least_squares, "fit_traces"),
    "Polarity and aperture": (to_picks, "_looks"),
    "The table": (pipeline, "measure_parts"),
}
# The command notes its own peak: a child's, as its parent sees it, starts from the parent's size.
COMMAND = """import atexit, re, sys
status = lambda: open("/proc/self/status").read()
atexit.register(lambda: print(re.search(r"VmHWM:\\s*(\\d+)", status())[1], file=sys.stderr))
from dipwise.cli.app import main
main()"""


def command(*arguments: object, runs: int = RUNS, **variables: str) -> tuple[float, float, str]:
    """Return the median seconds and megabytes, and what the last run said."""
    measured = []
    for _ in range(runs):
        start = time.perf_counter()
        done = subprocess.run(
            [sys.executable, "-c", COMMAND, *map(str, arguments)],
            capture_output=True,
            text=True,
            check=True,
            # An installed package has its bytecode, even where the environment would write none.
            env=os.environ | variables | {"PYTHONDONTWRITEBYTECODE": ""},
        )
        measured.append([time.perf_counter() - start, int(done.stderr.split()[-1]) * 1024e-6])
    return *np.median(measured, axis=0), done.stderr


def timed(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def whole_process(folder: Path, log: dipwise.ImageLog) -> Iterator[tuple[str, float, float]]:
    path, output = folder / "km.dlis", folder / "picks.csv"
    dipwise.save_log(log, path)
    dipwise.save_log(piece("ordinary"), folder / "short.dlis")
    cold = {"runs": 1, "NUMBA_CACHE_DIR": str(folder / "cache")}
    first, _, said = command("pick", folder / "short.dlis", "-o", output, **cold)
    yield (
        "First run, on 50 m of DLIS, compiling included, s",
        first if "Compiling" in said else np.inf,
        30,
    )
    command("pick", folder / "short.dlis", "-o", output, runs=1)
    seconds, megabytes, _ = command("pick", path, "-o", output)
    yield "1 km from DLIS to CSV, s", seconds, 20
    yield "Its peak memory, MB", megabytes, 1.5 * log.values.nbytes / 1e6 + 500
    if "DIPWISE_FIELD_DATA" in os.environ:
        case = next(case for case in field_logs() if case.name == "north-sea-c2")
        flags = [f"--{name.replace('_', '-')}={value}" for name, value in case.options.items()]
        yield "north-sea-c2, s", command("pick", case.path, "-o", output, *flags)[0], 1.5
    yield "`dipwise --help`, s", command("--help")[0], 0.3


def against_the_network(log: dipwise.ImageLog, model: Path | None) -> tuple[float, float]:
    """Return the seconds of picking, and of the network alone on the same tiles and cores."""
    image, network = Conditioned(log), load_model(model)
    strips = detector.strips_of(image, log.diameter_m)
    seen = detector.seen_in(image, next(s for s in strips if s.scale == 0 and s.first))
    heights_m = [len(strip.widened(detector.MARGIN_ROWS)) * seen.step_m for strip in strips]
    inputs = [seen.between(seen.top_m, seen.top_m + height) for height in heights_m]

    def alone() -> None:
        list(in_order(lambda view: len(list(network.maps(view))), inputs, usual_threads()))

    # In turn, so that both meet the same load on the machine.
    pairs = [(timed(lambda: dipwise.pick(log, model=model)), timed(alone)) for _ in range(3)]
    return tuple(np.median(pairs, axis=0))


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
            "pick", tiny, "-o", folder / "tiny.csv", *scale
        )[0]
    }
    dipwise.read_log(folder / "short.dlis")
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
    parser.add_argument("--update-docs", action="store_true")
    update_docs = parser.parse_args().update_docs
    warnings.simplefilter("ignore", dipwise.DipwiseWarning)
    log = repeated(piece("ordinary"), PIECES)
    dipwise.pick(log.between(1000, 1000 + PIECE_M))
    with tempfile.TemporaryDirectory() as folder:
        figures = list(whole_process(Path(folder), log))
        shares = stages(Path(folder))
    for name, model in (("shipped, int8", None), ("float32", SHIPPED_MODEL)):
        picking, alone = against_the_network(log, model)
        figures.append(
            (
                f"Picking over the network alone, {name}: {picking:.1f} s over {alone:.1f} s",
                picking / alone,
                2,
            )
        )
    figures += [
        (f"1 km over 100 m, {rock}", growth(rock), 11) for rock in ("ordinary", "laminated")
    ]
    rows = [
        [name, f"{value:.{0 if value > 100 else 2 if value < 3 else 1}f}", f"{limit:.4g}"]
        for name, value, limit in figures
    ]
    publish({"picking": markdown(["", "Measured", "Target"], rows), "stages": shares}, update_docs)
    missed = [name for name, value, limit in figures if value > limit]
    sys.exit(f"Missed: {'; '.join(missed)}" if missed else None)


if __name__ == "__main__":
    main()
