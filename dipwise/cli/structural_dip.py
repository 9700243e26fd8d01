"""`dipwise structural-dip`."""

from typing import Annotated, Any

import typer

import dipwise
from dipwise.cli.shared import options
from dipwise.cli.shared.console import progress
from dipwise.cli.shared.outputs import check_outputs, write_picks


@options.with_output_options
@options.with_log_options
def structural_dip(
    log: options.LogArgument,
    output: options.PicksOutput,
    log_options: dict[str, Any],
    output_options: dict[str, Any],
    window: Annotated[
        str | None,
        options.length_option("Length of hole for each dip. Default: about two diameters."),
    ] = None,
    step: Annotated[
        str | None, options.length_option("Between windows. Default: half a window.")
    ] = None,
    max_dip: Annotated[
        float | None, typer.Option(metavar="DEG", help="Steepest apparent dip. Default: 82.")
    ] = None,
    min_confidence: Annotated[
        float, typer.Option(help="Leave out windows below this, 0 to 1.")
    ] = 0.5,
    plot: options.PlotOption = None,
    rejected: options.RejectedOption = None,
    display_unit: options.DisplayUnit = None,
) -> None:
    """Measure the dip of fine lamination or foliation in sliding windows."""
    check_outputs(
        [output, rejected], plot, [log, *options.named_files(log_options)], output_options
    )
    with progress(f"Measuring {log.name}") as report:
        image_log = dipwise.read_log(log, **log_options)
        picks = dipwise.structural_dip(
            image_log,
            window=window,
            step=step,
            max_dip=max_dip,
            min_confidence=min_confidence,
            progress=report,
        )
    write_picks(image_log, picks, output, rejected, plot, output_options, display_unit)
