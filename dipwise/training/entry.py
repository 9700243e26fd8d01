"""The public way in to training, which loads torch only when it is called."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from dipwise.errors import DipwiseError
from dipwise.files import PathLike


def train(config: PathLike | None = None, *, output: PathLike) -> Path:
    """Train a network on simulated logs, and return the path of `output`/model.onnx.

    `config` is a TOML recipe; without one a short run is made. A run that was stopped goes on
    from its last checkpoint when it is started again with the same recipe and folder.
    """
    with _train_extra():
        from dipwise.training.run import run
    return run(config, Path(output))


def export(checkpoint: PathLike, output: PathLike) -> Path:
    """Write a checkpoint's network as ONNX, with its description inside and beside it as JSON.

    Nothing is written unless ONNX Runtime reproduces torch's output on simulated tiles.
    """
    with _train_extra():
        from dipwise.training.onnx_export import export_checkpoint
    return export_checkpoint(checkpoint, Path(output))


@contextmanager
def _train_extra() -> Iterator[None]:
    try:
        yield
    except ModuleNotFoundError as error:
        raise DipwiseError(
            f"Training and export need {error.name}, which is not installed. "
            'In the dipwise checkout, run: pip install ".[train]"'
        ) from error
