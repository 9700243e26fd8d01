"""Sharing work among the cores that this process may use."""

import math
import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

Task = TypeVar("Task")
Result = TypeVar("Result")

# Beyond this, the work that holds the interpreter is the limit, and each thread still takes memory.
_MOST_USEFUL_THREADS = 8


def usable_cores() -> int:
    """Return the cores that this process is allowed, which in a container is not all it sees."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    with suppress(OSError, ValueError):
        quota, period = map(int, Path("/sys/fs/cgroup/cpu.max").read_text().split())
        return max(1, min(cores or 1, math.ceil(quota / period)))
    return cores or 1


def usual_threads(processes: int = 1) -> int:
    return max(1, min(_MOST_USEFUL_THREADS, usable_cores() // processes))


def in_order(
    work: Callable[[Task], Result], tasks: Iterable[Task], threads: int
) -> Iterator[Result]:
    """Yield the result of each task. Only a few are worked ahead, so memory stays bounded."""
    if threads == 1:
        yield from map(work, tasks)
        return
    pool, ahead = ThreadPoolExecutor(threads), deque[Future[Result]]()
    try:
        for task in tasks:
            ahead.append(pool.submit(work, task))
            if len(ahead) > 2 * threads:
                yield ahead.popleft().result()
        while ahead:
            yield ahead.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)
