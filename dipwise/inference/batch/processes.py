"""Running jobs in worker processes on this machine."""

import json
import logging
import os
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Generator
from contextlib import suppress

from dipwise.inference.batch.jobs import Job, Outcome, as_json
from dipwise.support.threads import usual_threads

# A job's place in the list, and either its share done or its outcome.
Events = Generator[tuple[int, float | Outcome], None, None]

# Not multiprocessing, which would run the user's script again in each worker.
_START = """import json, sys
sys.path[:] = json.loads(sys.argv[1])
from dipwise.inference.batch.worker import serve
serve(int(sys.argv[2]))"""
_LIBRARY_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


class Worker:
    """A process that starts with its first job, and again after a crash."""

    def __init__(self, threads: int) -> None:
        self._threads, self._is_closed, self._turn = threads, False, threading.Lock()
        self._process: subprocess.Popen[str] | None = None

    def run(self, job: Job, progress: Callable[[float], None] = lambda share: None) -> Outcome:
        try:
            process = self._started()
        except OSError as error:
            return Outcome(error=f"Cannot start a process: {error}. Use fewer --jobs.")
        assert process.stdin is not None and process.stdout is not None
        with suppress(OSError, ValueError):  # its pipes close when it dies
            print(as_json(job), file=process.stdin, flush=True)
            for line in process.stdout:
                word, _, content = line.partition(" ")
                if word == "outcome":
                    return Outcome(**json.loads(content))
                if word == "progress":
                    progress(float(content))
                elif word == "say":
                    logging.getLogger("dipwise").info(json.loads(content))
        _end(process)
        return Outcome(error=_cause(process.returncode))

    def _started(self) -> subprocess.Popen[str]:
        with self._turn:
            if self._is_closed:
                raise OSError("the run was stopped")
            if self._process is None or self._process.poll() is not None:
                self._process = subprocess.Popen(
                    [
                        sys.executable,
                        "-P",
                        "-c",
                        _START,
                        json.dumps(sys.path, default=str),
                        str(self._threads),
                    ],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    text=True,
                    env=dict.fromkeys(_LIBRARY_THREADS, "1") | dict(os.environ),
                    # Ctrl-C is for the caller, which then ends it. Windows heeds only the flag.
                    start_new_session=True,
                    creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
                )
            return self._process

    def close(self) -> None:
        with self._turn:
            self._is_closed = True
            if self._process:
                _end(self._process)


def _end(process: subprocess.Popen[str]) -> None:
    process.kill()
    process.wait()
    for pipe in filter(None, (process.stdin, process.stdout)):
        with suppress(OSError):
            pipe.close()


def _cause(status: int) -> str:
    how = signal.strsignal(-status) if status < 0 else f"status {status}"
    return (
        f"The process that was picking it died ({how}). If memory ran out, use fewer --jobs; "
        "otherwise the file may be corrupt, and should be exported again."
    )


def run_here(jobs: list[Job], processes: int) -> Events:
    processes = min(processes, len(jobs))
    workers = [Worker(usual_threads(processes)) for _ in range(processes)]
    waiting: queue.SimpleQueue[int] = queue.SimpleQueue()
    events: queue.SimpleQueue[tuple[int, float | Outcome] | Exception] = queue.SimpleQueue()
    for place in range(len(jobs)):
        waiting.put(place)

    def work_through(worker: Worker) -> None:
        try:
            while True:
                place = waiting.get_nowait()
                report = lambda share, place=place: events.put((place, share))  # noqa: E731
                events.put((place, worker.run(jobs[place], report)))
        except queue.Empty:
            return
        except Exception as error:  # else the caller would wait for this well for ever
            events.put(error)

    try:
        for worker in workers:
            threading.Thread(target=work_through, args=[worker], daemon=True).start()
        left = len(jobs)
        while left:
            with suppress(queue.Empty):  # on Windows, Ctrl-C cannot break a wait that has no end
                event = events.get(timeout=0.5)
                if isinstance(event, Exception):
                    raise event
                left -= isinstance(event[1], Outcome)
                yield event
    finally:
        for worker in workers:
            worker.close()
