"""`dipwise segment`."""

from typing import Annotated, Any

import typer

import dipwise
from dipwise.cli.shared import options
from dipwise.support.files import refuse_overwriting


@options.with_log_options
def segment(
    log: options.LogArgument,
    output: options.OutputFolder,
    log_options: dict[str, Any],
    max_vug: Annotated[
        str | None, options.length_option("Widest vug. Default: 40% of the diameter.")
    ] = None,
    window: Annotated[str, options.length_option("Length of hole for each vug fraction.")] = "0.1m",
    bright: Annotated[
        bool, typer.Option("--bright", help="Segment the bright parts instead.")
    ] = False,
    normalisation: Annotated[
        str, typer.Option(metavar="static|dynamic", help="How tones are equalised.")
    ] = "static",
) -> None:
    """Find the areas of dark layers, fractures, vugs and pores."""
    from dipwise.segmentation.output import FILES

    refuse_overwriting([output / name for name in FILES], [log, *options.named_files(log_options)])
    image_log = dipwise.read_log(log, **log_options)
    found = dipwise.segment(
        image_log,
        max_vug=max_vug,
        window=window,
        bright=bright,
        normalisation=normalisation,  # type: ignore[arg-type]
    )
    dipwise.save_segmentation(image_log, found, output)
    counts = ", ".join(
        f"{count} {kind}" for kind, count in found.objects["kind"].value_counts().items()
    )
    print(
        f"{output}: {counts or 'no objects'}; vugs cover {found.vug_fraction:.2%} of the measured "
        "wall"
    )
