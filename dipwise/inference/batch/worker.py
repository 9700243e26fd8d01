"""The process in which wells are picked, so that a crash takes only one well with it.

It reads a job from each line of its input, and writes lines of a word and some JSON: "progress"
and "say" while it works, and then "outcome".
"""

import base64
import json
import logging
import os
import queue
import threading
import time
import warnings
from collections.abc import Callable
from typing import TextIO

from dipwise.data.picks import write
from dipwise.inference.batch.jobs import PICK_OPTIONS, Job, Outcome, as_json
from dipwise.support.errors import DipwiseError, DipwiseWarning, OptionError
from dipwise.support.files import readable_file
from dipwise.support.provenance import file_digest
from dipwise.support.version import VERSION


def serve(threads: int) -> None:
    (jobs, replies), turn = _private_pipes(), threading.Lock()

    def reply(word: str, content: str) -> None:
        with turn:
            replies.write(f"{word} {content}\n")

    class Forward(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            reply("say", json.dumps(record.getMessage()))

    logging.getLogger("dlisio").setLevel(logging.ERROR)
    logging.getLogger("dipwise").setLevel(logging.INFO)
    logging.getLogger("dipwise").addHandler(Forward())
    lines: queue.SimpleQueue[str] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=[jobs, lines], daemon=True).start()
    while True:
        job = Job(**json.loads(lines.get()))
        reply("outcome", as_json(run(job, threads, lambda share: reply("progress", str(share)))))


def _private_pipes() -> tuple[TextIO, TextIO]:
    """Move the caller's pipes from the standard input and output, which libraries touch.

    What they print must not be taken for a reply. And on Windows, OpenBLAS cannot load while a
    thread waits on standard input: each would wait for ever.
    """
    jobs, replies = os.fdopen(os.dup(0)), os.fdopen(os.dup(1), "w", buffering=1)
    nothing = os.open(os.devnull, os.O_RDONLY)
    os.dup2(nothing, 0)
    os.close(nothing)
    os.dup2(2, 1)
    return jobs, replies


def _listen(jobs: TextIO, lines: queue.SimpleQueue[str]) -> None:
    for line in jobs:
        lines.put(line)
    os._exit(0)  # the caller has gone, perhaps killed, and nobody waits for the well in hand


def run(job: Job, threads: int, progress: Callable[[float], None]) -> Outcome:
    start = time.perf_counter()
    with warnings.catch_warnings(record=True, action="always", category=DipwiseWarning) as said:
        try:
            fields = _picked(job, threads, progress)
        except DipwiseError as error:
            fields = {"error": str(error), "is_wrong_call": isinstance(error, OptionError)}
        except MemoryError:
            fields = {"error": "Out of memory. Use fewer --jobs, or --top and --bottom."}
        except Exception as error:  # whatever the fault, the other wells go on
            fields = {"error": f"A fault in dipwise, worth reporting: {error!r}"}
    notes = [str(note.message) for note in said or () if note.category is DipwiseWarning]
    return Outcome(**fields, notes=list(dict.fromkeys(notes)), seconds=time.perf_counter() - start)


def _picked(job: Job, threads: int, progress: Callable[[float], None]) -> dict:
    # Imported here, so that a fault in loading them becomes the well's outcome.
    from dipwise.classic.settings import ClassicalSettings
    from dipwise.data.logs.read import read_log
    from dipwise.inference.pipeline import pick

    if job.version != VERSION:
        raise DipwiseError(
            f"The worker has dipwise {VERSION}, and the caller {job.version}. Install one on both."
        )
    picking = {name: value for name, value in job.options.items() if name in PICK_OPTIONS}
    reading = {name: value for name, value in job.options.items() if name not in PICK_OPTIONS}
    if "settings" in picking:
        picking["settings"] = ClassicalSettings(**picking["settings"])
    digest = file_digest(readable_file(job.log))
    log = read_log(job.log, **reading)
    picks = pick(log, **picking, progress=progress, threads=threads)
    table = picks.to_dataframe()
    content, written = write.render(table, picks.well, job.suffix, **job.saving)
    return {
        "content": base64.b64encode(content).decode(),
        "provenance": picks.provenance | {"written": written},
        "log_sha256": digest,
        "facts": {
            "well": log.well,
            "channel": log.channel,
            "top_m": round(float(log.depth_m[0]), 3),
            "bottom_m": round(float(log.depth_m[-1]), 3),
            "fractures": int((table["kind"] == "fracture").sum()),
            "bedding": int((table["kind"] == "bedding").sum()),
            "rejected": len(picks.rejected),
        },
    }
