"""Running jobs on a Dask cluster."""

import json
import logging
import queue
import threading
from typing import Any

from dipwise.inference.batch.jobs import Job, Outcome, as_json
from dipwise.inference.batch.processes import Events, Worker
from dipwise.support.errors import DipwiseError, warn

CONNECT_SECONDS, _POLL_SECONDS = 15, 2
_own = threading.local()


def run_on_a_worker(job: str) -> str:
    """Each of Dask's threads keeps a process of one thread, so that no crash takes a worker."""
    if not hasattr(_own, "worker"):
        _own.worker = Worker(threads=1)
    return as_json(_own.worker.run(Job(**json.loads(job))))


def run_on_cluster(jobs: list[Job], scheduler: str) -> Events:
    try:
        import distributed
    except ModuleNotFoundError as error:
        raise DipwiseError(
            '--scheduler needs Dask. In the dipwise checkout, run: pip install ".[cluster]"'
        ) from error
    for name in ("distributed", "distributed.client"):  # faults arrive as exceptions
        logging.getLogger(name).setLevel(logging.CRITICAL + 1)
    try:
        client = distributed.Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise DipwiseError(
            f"No Dask scheduler answers at {scheduler} ({error}). Start one with `dask scheduler`, "
            "and give its address, as in tcp://HOST:8786."
        ) from error
    with client:
        futures = client.map(run_on_a_worker, list(map(as_json, jobs)), pure=False)
        waiting, was_idle = {future: place for place, future in enumerate(futures)}, False
        del futures  # a result stays on the cluster for as long as its future lives
        done: queue.SimpleQueue[Any] = queue.SimpleQueue()
        for future in waiting:
            future.add_done_callback(done.put)
        while waiting:
            try:
                future = done.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                if (is_idle := _has_no_workers(client, scheduler)) and not was_idle:
                    warn(f"{scheduler} has no workers. Waiting for `dask worker {scheduler}`.")
                was_idle = is_idle
                continue
            if future.cancelled():
                raise _lost(scheduler)
            yield waiting.pop(future), _outcome(future)


def _has_no_workers(client: Any, scheduler: str) -> bool:
    try:
        return not client.nthreads()
    except Exception as error:  # a lost connection shows in many ways
        raise _lost(scheduler) from error


def _lost(scheduler: str) -> DipwiseError:
    return DipwiseError(
        f"Lost the scheduler at {scheduler}. Start it again and rerun: finished wells are kept."
    )


def _outcome(future: Any) -> Outcome:
    try:
        return Outcome(**json.loads(future.result()))
    except Exception as error:  # whatever a worker raised, or that workers kept dying
        return Outcome(
            error=f"The cluster could not pick it ({type(error).__name__}: {error}). Check that "
            "the scheduler is up, and that it and every worker were started with this dipwise "
            "installed."
        )
