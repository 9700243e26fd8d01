"""`dipwise export`."""

from pathlib import Path
from typing import Annotated

import typer

import dipwise


def export(
    checkpoint: Annotated[Path, typer.Argument(metavar="CHECKPOINT", help="From `dipwise train`.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="The .onnx file to write.")],
    int8: Annotated[
        bool, typer.Option("--int8", help="In 8-bit integers: faster on a CPU.")
    ] = False,
) -> None:
    """Export a model: turn a checkpoint into ONNX. To export picks, use `convert`."""
    print(dipwise.export(checkpoint, output, int8=int8))
