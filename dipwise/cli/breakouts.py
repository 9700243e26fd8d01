"""`dipwise breakouts`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import dipwise
from dipwise.cli.shared import options
from dipwise.support.errors import OptionError, counted
from dipwise.support.files import refuse_overwriting


@options.with_log_options
def breakouts(
    log: options.LogArgument,
    output: Annotated[Path, typer.Option("--output", "-o", help="The .csv file to write.")],
    log_options: dict[str, Any],
    plot: Annotated[Path | None, typer.Option(help="Also draw them on the image.")] = None,
) -> None:
    """Find breakouts on an acoustic image, and the direction of horizontal stress."""
    from dipwise.analysis.output import FORMAT_VERSION, draw_breakouts
    from dipwise.data.picks.columns import write_table
    from dipwise.plotting import check_plot_suffix
    from dipwise.support.provenance import beside, write_provenance

    if output.suffix.lower() != ".csv":
        raise OptionError(f"Breakouts are written as .csv, and {output} is not.")
    refuse_overwriting([output, plot], [log, *options.named_files(log_options)])
    if plot:
        check_plot_suffix(plot)
    image_log = dipwise.read_log(log, **log_options)
    table = dipwise.breakouts(image_log)
    write_table(output, table.round(3), FORMAT_VERSION)
    write_provenance(beside(output), image_log.origin("breakouts", {}))
    if plot:
        draw_breakouts(image_log, table, plot)
    print(
        f"{output}: {counted(len(table), 'pair')}, "
        f"{(table['bottom_m'] - table['top_m']).sum():.2f} m in all"
    )
