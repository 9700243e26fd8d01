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
from typer.core import TyperGroup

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
from dipwise.support.errors import DipwiseError, OptionError
from dipwise.support.version import VERSION


class _Commands(TyperGroup):
    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except EOFError as error:  # typer would take it for Ctrl-D, and say only "Aborted."
            raise RuntimeError("A file ended too soon. The lines above show where.") from error


app = typer.Typer(
    cls=_Commands, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False
)
for command in (
    demo.demo,
    info.info,
    pick.pick,
    review.review,
    analyse.analyse,
    compare.compare,
    convert.convert,
    fit.fit,
    segment.segment,
    structural_dip.structural_dip,
    breakouts.breakouts,
    orient_core.orient_core,
    fill.fill,
    interpolate.interpolate,
    simulate.simulate,
    label.label,
    train.train,
    export.export,
):
    kind = train.PairedOptions if command is train.train else None
    app.command(cls=kind, short_help=command.__doc__)(command)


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
