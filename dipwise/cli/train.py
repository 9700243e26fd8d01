"""`dipwise train` and `dipwise export`."""

from pathlib import Path
from typing import Annotated

import typer

import dipwise


def train(
    output: Annotated[
        Path, typer.Option("--output", "-o", help="Folder for the model and its checkpoint.")
    ],
    config: Annotated[
        Path | None, typer.Argument(metavar="CONFIG", help="A TOML recipe, as in configs/.")
    ] = None,
) -> None:
    """Train a network on simulated logs. Run it again to go on after a stop."""
    print(dipwise.train(config, output=output))


def export(
    checkpoint: Annotated[Path, typer.Argument(metavar="CHECKPOINT", help="From `dipwise train`.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="The .onnx file to write.")],
) -> None:
    """Turn a checkpoint into an ONNX model, and check that the two agree."""
    print(dipwise.export(checkpoint, output))
