"""Accuracy and speed of image-guided interpolation, and of filling pad gaps.

python benchmarks/guided.py [--update-docs]
"""

import argparse
import os
import resource
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

import dipwise
from helpers import pads
from helpers.field_logs import field_logs
from helpers.layered import layered, reference_tensors
from helpers.tables import markdown, publish


def rms(errors: np.ndarray) -> float:
    return float(np.sqrt(np.mean(np.square(errors))))


def seconds(work: Callable[[], object], runs: int) -> float:
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return float(np.median(times))


def speed(data: Path | None) -> tuple[str, bool]:
    warm, cube = layered((40, 40, 40), 2), layered((101, 101, 101), 8)
    dipwise.interpolate(warm.guide, warm.samples)
    jobs = {
        "101³ with 8 wells": (cube.guide, cube.samples, 8.0),
        "101³ with 20 points": (cube.guide, cube.samples[:: len(cube.samples) // 20][:20], 8.0),
    }
    if data:
        jobs["teapot-painted"] = (data / "teapot-painted.npy", data / "teapot-painted.csv", 0.4)
    rows, is_met = [], True
    for name, (guide, samples, limit) in jobs.items():
        taken = seconds(lambda guide=guide, samples=samples: dipwise.interpolate(guide, samples), 3)
        rows.append([name, f"{taken:.2f} s", f"{limit:g} s"])
        is_met &= taken <= limit
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (
        1 if sys.platform == "darwin" else 1024
    )
    rows.append(["Peak memory of the process", f"{peak / 1e6:.0f} MB", "1000 MB"])
    return markdown(["", "Measured", "Limit"], rows), is_met and peak <= 1e9


def ellipses() -> str:
    rows = []
    for size, axes in ((201, 2), (81, 3)):
        normal = np.array([0.92, 0.39, 0.3][:axes])
        offsets = np.moveaxis(np.indices((size,) * axes) - size // 2, 0, -1)
        far, cells = np.linalg.norm(offsets, axis=-1) > 20, []
        for ratio in (1, 3, 10):
            tensor = np.eye(axes) - (1 - ratio**-2) * np.outer(normal, normal) / (normal @ normal)
            times = dipwise.interpolate(
                None, [[size // 2] * axes + [1]], shape=far.shape, tensors=tensor
            ).times
            exact = np.sqrt(np.einsum("...i,ij,...j", offsets, np.linalg.inv(tensor), offsets))
            error = np.abs(times[far] / exact[far] - 1)
            cells.append(f"{np.median(error):.1%}, {error.max():.0%}")
        rows.append([f"{axes}-D", *cells])
    return markdown(["Median and worst error", "Circle", "Speeds 3 to 1", "Speeds 10 to 1"], rows)


def accuracy(data: Path | None) -> str:
    rows = []
    for name, shape, wells in (
        ("section, 4 wells", (300, 200), 4),
        ("volume, 8 wells", (81, 81, 81), 8),
    ):
        cases = [layered(shape, wells, seed, noise=0.3) for seed in range(10, 13)]
        errors = [
            rms(
                [
                    dipwise.interpolate(c.guide, c.samples, guided=guided).values - c.truth
                    for c in cases
                ]
            )
            for guided in (True, False)
        ]
        rows.append([f"Folded, faulted {name}", *(f"{error:.3f}" for error in errors)])
    if data:
        left = dipwise.interpolate(
            data / "teapot-density.npy", data / "teapot-density.csv", leave_one_out=True
        ).left_out
        rows.append(
            [
                f"teapot-density, each of {len(left) - 1} wells left out (g/cm³)",
                *(f"{e:.4f}" for e in left.iloc[-1, 2:]),
            ]
        )
    return markdown(["RMS error", "Guided", "Unguided"], rows)


def against_reference(data: Path) -> str:
    rows = []
    for name in ("teapot-painted", "teapot-density"):
        stored = np.load(data / f"{name}.jtk.npz")
        result = dipwise.interpolate(None, data / f"{name}.csv", tensors=reference_tensors(stored))
        rows.append(
            [
                name,
                f"{rms(result.values - stored['blended_tight']) / np.ptp(stored['nearest']):.1%}",
            ]
        )
    return markdown(["With the reference's tensors", "RMS difference, of the data's range"], rows)


def filling() -> str:
    rows = []
    for case in (case for case in field_logs() if case.name.startswith("optical")):
        log = replace(dipwise.read_log(case.path, **case.options), colour=None)
        for count in (4, 8):
            hidden = pads.pad_gaps(log.values.shape[1], count)
            padded = replace(log, values=np.where(hidden, np.nan, log.values))
            results = [
                dipwise.fill(padded, method=method).values for method in ("guided", "slice-mean")
            ]
            results += [pads.row_wise(padded.values), pads.biharmonic(padded.values)]
            rows.append(
                [
                    f"{case.name}, {count} gaps",
                    *(f"{rms((r - log.values)[:, hidden]):.1f}" for r in results),
                ]
            )
    return markdown(
        ["RMS error, grey levels", "guided", "slice-mean", "Row-wise linear", "Biharmonic"], rows
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--update-docs", action="store_true")
    arguments = parser.parse_args()
    field = os.environ.get("DIPWISE_FIELD_DATA")
    data = Path(field, "seismic") if field else None
    timed, is_met = speed(data)  # first, so that the peak of memory is its own
    tables = {"guided-speed": timed, "ellipses": ellipses(), "guided": accuracy(data)}
    if data:
        tables |= {"guided-reference": against_reference(data), "filling": filling()}
    publish(tables, arguments.update_docs)
    sys.exit(None if is_met else "Interpolation was too slow, or took too much memory.")


if __name__ == "__main__":
    main()
