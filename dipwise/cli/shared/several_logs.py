"""What commands that take several logs have in common."""

from collections.abc import Callable
from pathlib import Path

from dipwise.cli.shared.console import say
from dipwise.support.errors import DipwiseError, OptionError
from dipwise.support.units import metres_per


def refuse_stray_units(logs: list[Path]) -> None:
    for log in logs:
        if metres_per(str(log)) and not log.exists():
            raise OptionError(
                f"There is no log named {log}. Write a length without a space, as in 8.5in."
            )


def named_after(logs: list[Path], folder: Path) -> dict[Path, Path]:
    """Return a .csv file in a folder for each log."""
    refuse_stray_units(logs)
    stems = [log.stem.lower() for log in logs]
    if twins := [str(log) for log in logs if stems.count(log.stem.lower()) > 1]:
        raise OptionError(
            f"{' and '.join(twins)} would write the same file. Give each a folder of its own."
        )
    return {log: folder / f"{log.stem}.csv" for log in logs}


def each_log(logs: list[Path], work: Callable[[Path], None]) -> None:
    """Do the work for each log. One that fails does not stop the rest."""
    failures = 0
    for log in logs:
        try:
            work(log)
        except DipwiseError as error:
            if len(logs) == 1:
                raise
            say(f"Error: {log}: {error}")
            failures += 1
    if failures:
        raise DipwiseError(f"{failures} of {len(logs)} logs failed.")
