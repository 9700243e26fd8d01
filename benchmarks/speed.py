"""Time every method, warm and with the log in memory, and print Markdown tables.

python benchmarks/speed.py

The exit status is 1 if a method misses its target, which is set for two idle cores.
"""

import argparse
import os
import sys
import time
import warnings
from dataclasses import replace

import numpy as np

import dipwise
from dipwise.inference.options import METHODS
from helpers.cornet import cornet_log, worst_errors
from helpers.tables import markdown, publish

LENGTH_M, TIMES_LONGER = 20, 10
CORNET_SECONDS, MOST_RATIO = 0.5, 12.5
LEAST_M_PER_S = {"kmeans": 10, "hough": 10}


def seconds(log: dipwise.ImageLog, method: str, runs: int) -> np.ndarray:
    """Return the time on the clock, and the processor's time outside the operating system."""

    def once() -> np.ndarray:
        start = time.perf_counter(), os.times().user
        dipwise.pick(log, method=method)
        return np.subtract((time.perf_counter(), os.times().user), start)

    # Whatever else the machine does can only add time.
    return np.min([once() for _ in range(runs)], axis=0)


def cornet(misses: list[str]) -> str:
    rows = []
    for method in METHODS:
        for spoilt in (False, True) if method == "hough" else (False,):
            log = cornet_log(spoilt)
            picks = dipwise.pick(log, method=method)
            warm = seconds(log, method, 5)[0]
            if warm > CORNET_SECONDS and method != "fcm":
                misses.append(f"{method} took {warm:.2f} s on Cornet's image")
            errors = (f"{error:.2%}" for error in worst_errors(picks, log))
            rows.append(
                [
                    method + ", with noise and gaps" * spoilt,
                    len(picks),
                    *errors,
                    f"{warm:.2f}",
                ]
            )
    return markdown(["Method", "Picks", "Depth", "Amplitude", "Phase", "Seconds"], rows)


def throughput(misses: list[str]) -> str:
    log = dipwise.simulate("resistivity", seed=0, length=LENGTH_M).log
    # The same rock over and over, so that only the length differs.
    values = np.tile(log.values, (TIMES_LONGER, 1))
    long_log = replace(
        log, values=values, depth_m=log.depth_m[0] + log.step_m * np.arange(len(values))
    )
    rows = []
    for method in METHODS:
        seconds(log, method, 1)
        (short, little_work), (long, work) = seconds(log, method, 3), seconds(long_log, method, 2)
        if LENGTH_M / short < LEAST_M_PER_S.get(method, 0):
            misses.append(f"{method} ran at {LENGTH_M / short:.1f} m/s")
        # Only the long log needs fresh memory, whose cost on the clock is the system's affair.
        if work / little_work > MOST_RATIO:
            misses.append(f"{method} is not linear in length")
        rows.append(
            [
                method,
                f"{LENGTH_M / short:.0f}",
                f"{LENGTH_M * TIMES_LONGER / long:.0f}",
                f"{long / short:.1f}",
                f"{work / little_work:.1f}",
            ]
        )
    header = [
        "Method",
        f"m/s on {LENGTH_M} m",
        f"m/s on {LENGTH_M * TIMES_LONGER} m",
        "Ratio of times",
        "Ratio of work",
    ]
    return markdown(header, rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    warnings.simplefilter("ignore", dipwise.DipwiseWarning)
    parser.parse_args()
    misses: list[str] = []
    publish({"cornet": cornet(misses), "throughput": throughput(misses)})
    if misses:
        sys.exit("Too slow: " + "; ".join(misses))


if __name__ == "__main__":
    main()
