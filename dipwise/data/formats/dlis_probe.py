"""Parsing a DLIS file's header in a process of its own, before it is parsed in ours.

On some corrupt headers, dlisio crashes the interpreter, or takes a very long time.
"""

import subprocess
import sys
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

SECONDS, _SLOWEST_BYTES_PER_S = 20.0, 2e6


def fatal_fault(path: Path) -> str:
    """Return what the header does to its parser, if that is to crash or hang it."""
    status = path.stat()
    return _probe(str(path.resolve()), status.st_size, status.st_mtime_ns)


@lru_cache(maxsize=16)
def _probe(path: str, size: int, modified: int) -> str:
    try:
        done = subprocess.run(
            [sys.executable, "-P", __file__, path],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=SECONDS + size / _SLOWEST_BYTES_PER_S,
        )
    except subprocess.TimeoutExpired:
        return "its header is corrupt, and parsing it does not end"
    except OSError:  # where no process can be started, the file gets the benefit of the doubt
        return ""
    # Python's own errors end in 1 or 2, and are reported when they come again.
    return "" if done.returncode in (0, 1, 2) else "its header is corrupt, and crashes the parser"


def _parse_header(path: str) -> None:
    from dlisio import common, dlis

    def ignore(report: str) -> None:
        pass

    common.set_encodings(["latin1"])
    handler = common.ErrorHandler(critical=ignore, major=ignore, minor=ignore)
    with dlis.load(path, error_handler=handler) as physical_file:
        for logical_file in physical_file:
            for kind in ("ORIGIN", "PARAMETER", "CHANNEL", "FRAME", "LONG-NAME"):
                with suppress(Exception):
                    logical_file.find(kind)


if __name__ == "__main__":
    _parse_header(sys.argv[1])
