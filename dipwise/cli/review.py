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
    classes: options.ClassesOption = None,
    second_channel: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Another image, such as travel time, to show beside it."),
    ] = None,
    second_log: Annotated[
        Path | None, typer.Option(help="The file of that image, if it is not in LOG.")
    ] = None,
    display_unit: options.DisplayUnit = None,
) -> None:
    """Write one web page on which to check and edit picks. It needs no server."""
    from dipwise.data.picks.own_log import read_together
    from dipwise.viewer.build import check_page_name
    from dipwise.viewer.second_image import read_second

    refuse_overwriting(
        [check_page_name(output)],
        [log, picks, model, classes, second_log, *options.named_files(log_options)],
    )
    with progress(f"Preparing {log.name}") as report:
        if picks is None:
            image_log, given = dipwise.read_log(log, **log_options), None
        else:
            image_log, given = read_together(log, picks, log_options, **picks_options)
        has_second = second_log or second_channel
        dipwise.review(
            image_log,
            given,
            output=output,
            model=model,
            progress=report,
            classes=classes,
            second=read_second(image_log, second_log, second_channel) if has_second else None,
            display_unit=display_unit,
        )
    print(f"{output}: {output.stat().st_size / 1e6:.1f} MB. Open it in a browser.")
