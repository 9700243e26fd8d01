"""What commands say on standard error: faults, warnings and progress."""

import logging
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from dipwise.support.errors import DipwiseWarning, counted

_QUIET_SECONDS = 3.0


def say(message: str) -> None:
    print(message, file=sys.stderr)


def counts(fractures: int, bedding: int, rejected: int, unnamed: int = 0) -> str:
    text = f"{fractures} fracture and {bedding} bedding picks"
    if unnamed:
        text = (
            f"{text}, and {unnamed} of neither kind"
            if fractures + bedding
            else counted(unnamed, "pick")
        )
    return text + f"; chi-square rejected {rejected} more" * bool(rejected)


class _SayOnce(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self._said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if record.getMessage() not in self._said:
            self._said.add(record.getMessage())
            say(record.getMessage())


@contextmanager
def plain_warnings() -> Iterator[None]:
    """Print each of our warnings once, as a line of text."""
    said: set[str] = set()
    usual = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *where: Any) -> None:
        if not issubclass(category, DipwiseWarning):
            usual(message, category, *where)
        elif str(message) not in said:
            said.add(str(message))
            say(f"Note: {message}")

    logging.getLogger("dlisio").setLevel(logging.ERROR)
    logging.getLogger("dipwise").setLevel(logging.INFO)
    logging.getLogger("dipwise").handlers = [_SayOnce()]
    logging.getLogger("dipwise").propagate = False
    with warnings.catch_warnings(action="always", category=DipwiseWarning):
        warnings.showwarning = show  # type: ignore[assignment]
        yield


@contextmanager
def progress(label: str) -> Iterator[Callable[[float], None]]:
    """Yield a function to call with the share done: a bar on a terminal, else a line at times."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.markup import escape
        from rich.progress import Progress

        # Results that are printed meanwhile go above the bar, unless they go to a file.
        with Progress(
            console=Console(stderr=True), transient=True, redirect_stdout=sys.stdout.isatty()
        ) as bar:
            task = bar.add_task(escape(label), total=1.0)
            yield lambda share: bar.update(task, completed=share)
        return

    last = time.monotonic()

    def report(share: float) -> None:
        nonlocal last
        if time.monotonic() - last >= _QUIET_SECONDS and share < 1:
            say(f"{label}: {share:.0%}")
            last = time.monotonic()

    yield report
