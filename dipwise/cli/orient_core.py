"""`dipwise orient-core`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import dipwise
from dipwise.cli.shared import options
from dipwise.cli.shared.console import progress
from dipwise.support.errors import DipwiseError
from dipwise.support.files import refuse_overwriting


@options.with_log_options
def orient_core(
    log: options.LogArgument,
    cores: Annotated[
        Path,
        typer.Argument(
            metavar="CORES.csv", help="image, top_m, bottom_m, diameter_mm; perhaps group."
        ),
    ],
    output: options.OutputFolder,
    log_options: dict[str, Any],
    method: Annotated[
        str, typer.Option(metavar="learned|classical", help="How planes are found.")
    ] = "learned",
    max_shift: Annotated[
        str, options.length_option("How far the core's depths may be off.")
    ] = "2m",
    scans_mirrored: Annotated[
        bool,
        typer.Option(
            "--scans-mirrored",
            "--mirrored",
            help="The scans are mirrored already, and run as the log does.",
        ),
    ] = False,
    model: options.ModelOption = None,
) -> None:
    """Find the turn and the depth shift that bring each piece of core onto the log."""
    from dipwise.cores.orient import UNREADABLE
    from dipwise.cores.output import FILES, TABLE

    refuse_overwriting(
        [output / name for name in FILES], [log, cores, model, *options.named_files(log_options)]
    )
    with progress(f"Orienting {cores.name}") as report:
        image_log = dipwise.read_log(log, **log_options)
        core = dipwise.orient_core(
            image_log,
            cores,
            method=method,
            max_shift=max_shift,
            mirrored=scans_mirrored,
            model=model,
            progress=report,
        )
    dipwise.save_core(image_log, core, output)
    counts = core.table["status"].value_counts()
    print(f"{output / TABLE}: {', '.join(f'{count} {status}' for status, count in counts.items())}")
    if set(counts.index) == {UNREADABLE}:
        raise DipwiseError(f"No piece could be read. Paths start from the folder of {cores}.")
