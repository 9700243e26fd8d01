"""`dipwise review`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import dipwise
from dipwise.cli.shared import options
from dipwise.cli.shared.console import progress
from dipwise.support.files import refuse_overwriting


@options.with_picks_options
@options.with_log_options
def review(
    log: options.LogArgument,
    output: Annotated[Path, typer.Option("--output", "-o", help="The .html page to write.")],
    log_options: dict[str, Any],
    picks_options: dict[str, Any],
    picks: Annotated[
        Path | None,
        typer.Argument(metavar="PICKS", help=f"{options.PICKS_HELP} Default: pick the log."),
    ] = None,
    model: options.ModelOption = None,
) -> None:
    """Write one web page on which to check and edit picks. It needs no server."""
    from dipwise.data.picks.read import read_picks_for
    from dipwise.viewer.build import check_page_name

    refuse_overwriting(
        [check_page_name(output)], [log, picks, model, *options.named_files(log_options)]
    )
    with progress(f"Preparing {log.name}") as report:
        image_log = dipwise.read_log(log, **log_options)
        given = None if picks is None else read_picks_for(image_log, picks, **picks_options)
        dipwise.review(image_log, given, output=output, model=model, progress=report)
    print(f"{output}: {output.stat().st_size / 1e6:.1f} MB. Open it in a browser.")
