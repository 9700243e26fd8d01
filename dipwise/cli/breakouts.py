"""`dipwise breakouts`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import dipwise
from dipwise.cli.shared import options
from dipwise.cli.shared.console import say
from dipwise.support.errors import counted
from dipwise.support.files import refuse_overwriting


@options.with_log_options
def breakouts(
    log: options.LogArgument,
    output: Annotated[Path, typer.Option("--output", "-o", help="The .csv file to write.")],
    log_options: dict[str, Any],
    plot: Annotated[Path | None, typer.Option(help="Also draw them on the image.")] = None,
    tensile: Annotated[
        bool, typer.Option("--tensile", help="Also find drilling-induced tensile fractures.")
    ] = False,
    display_unit: options.DisplayUnit = None,
) -> None:
    """Find breakouts and tensile fractures, and the direction of horizontal stress."""
    from dipwise.plotting import check_plot_suffix
    from dipwise.stress.indicators import in_words
    from dipwise.stress.output import check_name, plot_breakouts
    from dipwise.support.provenance import beside, write_provenance
    from dipwise.support.units import unit_to_show

    check_name(output)
    refuse_overwriting([output, plot], [log, *options.named_files(log_options)])
    if plot:
        check_plot_suffix(plot)
    image_log = dipwise.read_log(log, **log_options)
    unit = unit_to_show(display_unit, image_log.provenance)
    table = dipwise.breakouts(image_log, tensile=tensile)
    dipwise.save_breakouts(table, output)
    write_provenance(beside(output), image_log.origin("breakouts", {"tensile": tensile}))
    if plot:
        plot_breakouts(image_log, table, plot, unit)
    print(
        f"{output}: {counted(len(table), 'pair')}, "
        f"{(table['bottom_m'] - table['top_m']).sum():.2f} m in all"
    )
    if len(table):
        print(in_words(table, unit))
    if not tensile:
        say("To find drilling-induced tensile fractures too, give --tensile.")
