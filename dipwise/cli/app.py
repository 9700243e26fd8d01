"""The `dipwise` command. Commands import what they need when run, to keep `--help` quick."""

import atexit
import gc
import io
import os
import signal
import sys
import threading
from functools import partial
from typing import Annotated, Any

import typer

from dipwise.cli import (
    analyse,
    breakouts,
    compare,
    convert,
    demo,
    export,
    fill,
    fit,
    info,
    interpolate,
    label,
    orient_core,
    pick,
    review,
    segment,
    simulate,
    structural_dip,
    train,
)
from dipwise.cli.shared.console import plain_warnings, say
from dipwise.cli.shared.help_pages import CommandsByTask, PlainValues
from dipwise.cli.shared.options import Command
from dipwise.support.errors import DipwiseError, OptionError
from dipwise.support.version import VERSION


class _Commands(CommandsByTask):
    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except EOFError as error:  # typer would take it for Ctrl-D, and say only "Aborted."
            raise RuntimeError("A file ended too soon. The lines above show where.") from error


app = typer.Typer(
    cls=_Commands, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False
)
_TASKS: dict[str, list[Command]] = {
    "Start here": [demo.demo, info.info],
    "Pick planes and check them": [
        pick.pick,
        review.review,
        fit.fit,
        structural_dip.structural_dip,
        compare.compare,
    ],
    "Interpret and deliver picks": [analyse.analyse, convert.convert],
    "Other work on images and core": [
        breakouts.breakouts,
        segment.segment,
        orient_core.orient_core,
        fill.fill,
        interpolate.interpolate,
    ],
    "Train your own model": [simulate.simulate, label.label, train.train, export.export],
}
for task, commands in _TASKS.items():
    for command in commands:
        kind = train.PairedOptions if command is train.train else PlainValues
        app.command(cls=kind, short_help=command.__doc__, rich_help_panel=task)(command)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"dipwise {VERSION}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Fractures and bedding from borehole image logs, as true dips with uncertainties."""


def _stop_again(lost: "sys.UnraisableHookArgs") -> None:
    """Python drops an exit that is raised inside a finaliser, as happens while numba compiles."""
    if not isinstance(lost.exc_value, SystemExit | KeyboardInterrupt):
        return sys.__unraisablehook__(lost)
    number = signal.SIGTERM if isinstance(lost.exc_value, SystemExit) else signal.SIGINT
    # On Windows, os.kill sends no signal: it ends the process on the spot, in mid-write or not.
    send = signal.raise_signal if sys.platform == "win32" else partial(os.kill, os.getpid())
    threading.Timer(0.05, send, [number]).start()


def _set_up_the_process() -> None:
    # A short run would spend a fifth of its time collecting garbage among its imports, and at exit.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    # To unwind as on Ctrl-C, so that no scratch file stays behind.
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))
    sys.unraisablehook = _stop_again
    if sys.argv[1:2] == ["pick"]:  # it has its own threads, and numpy's would only spin beside them
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if sys.argv[1:] in ([], ["--help"]):  # loading rich would double the time to a list of commands
        app.rich_markup_mode = None


def main(arguments: list[str] | None = None) -> None:
    if arguments is None:
        _set_up_the_process()
    # A well's name may not fit the terminal's encoding.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with plain_warnings():
            app(arguments, prog_name="dipwise")
    except DipwiseError as error:
        say(f"Error: {error}")
        sys.exit(2 if isinstance(error, OptionError) else 1)
    except MemoryError:
        say("Error: out of memory. Take the log an interval at a time, with --top and --bottom.")
        sys.exit(1)
