"""The two longest compilations of a first run, made in other processes while it gets on.

numba compiles one kernel at a time in a process. So each helper runs a step on a tiny example,
which leaves its kernels in the cache, and the first run loads them when it comes to that step.
"""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

import numpy as np

from dipwise.geometry.sinusoid import column_azimuths
from dipwise.support.compiling import HAS_QUICK_CACHE
from dipwise.traces.merging import keep_the_best, merge_scales
from dipwise.traces.ridges import index_points
from dipwise.traces.selection import select, select_in_place
from dipwise.traces.traces import Traces

_COLUMNS = 8


def _select_a_line() -> None:
    ones = np.ones(_COLUMNS)
    ridges = index_points(np.arange(_COLUMNS), ones, ones, 0 * ones, np.ones((2, _COLUMNS), bool))
    select(ridges, np.full((_COLUMNS, 2), -1), np.zeros((0, 3)), 0.5)


def _merge_a_line() -> None:
    ones = np.ones(_COLUMNS)
    points = [(column_azimuths(_COLUMNS), ones, ones)]
    merge_scales(Traces.of(points, confidence=1, step_m=0.01, curve=[1, 0, 0]))


_EXAMPLES = {select_in_place: _select_a_line, keep_the_best: _merge_a_line}


@contextmanager
def precompiling(threads: int) -> Iterator[None]:
    """Have helpers compile what is not in the cache. Where one fails, we compile it ourselves."""
    if not HAS_QUICK_CACHE or threads == 1:
        yield
        return
    from dipwise.support.quick_cache import expecting, is_missing

    with ExitStack() as stack:
        for kernel, example in _EXAMPLES.items():
            if is_missing(kernel):
                with suppress(OSError):
                    helper = stack.enter_context(_start(example.__name__))
                    stack.callback(helper.kill)
                    stack.enter_context(expecting(kernel, helper))
        yield


def _start(name: str) -> subprocess.Popen[bytes]:
    script = f"import gc, os; gc.disable(); from {__name__} import {name}; {name}(); os._exit(0)"
    return subprocess.Popen(
        [sys.executable, "-P", "-c", script],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"},
    )
