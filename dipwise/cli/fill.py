"""`dipwise fill`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import dipwise
from dipwise.cli.shared import options
from dipwise.cli.shared.console import progress
from dipwise.support.files import readable_file, refuse_overwriting


@options.with_log_options
def fill(
    log: options.LogArgument,
    output: Annotated[
        Path, typer.Option("--output", "-o", help="A .png, .dlis, .las, .csv or .npy file.")
    ],
    log_options: dict[str, Any],
    method: Annotated[
        str, typer.Option(metavar="guided|slice-mean", help="How gaps are filled.")
    ] = "guided",
) -> None:
    """Fill pad gaps along the layers. The filled pixels stay marked, and are never picked."""
    from dipwise.data.logs.formats import format_of
    from dipwise.data.logs.write import check_log_suffix
    from dipwise.support.provenance import beside

    has_scale = {"top", "bottom", "fiducials"} & set(log_options)
    if (
        check_log_suffix(output) in (".png", ".npy")
        and not has_scale
        and format_of(readable_file(log)) in ("picture", "array")
    ):
        log_options = log_options | {
            "top": 0.0,
            "bottom": 1.0,
            "diameter": None,
        }  # neither file has depths
    refuse_overwriting([output, beside(output)], [log, *options.named_files(log_options)])
    with progress(f"Filling {log.name}") as report:
        filled = dipwise.fill(dipwise.read_log(log, **log_options), method=method, progress=report)
    dipwise.save_log(filled, output)
    count = 0 if filled.filled is None else filled.filled.sum()
    print(f"{output}: filled {count:,} pixels, {count / filled.values.size:.0%} of the image")
