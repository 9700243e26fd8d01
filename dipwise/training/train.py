"""The public way in to training, which loads torch only when it is called."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from dipwise.support.errors import DipwiseError, OptionError
from dipwise.support.files import PathLike

if TYPE_CHECKING:
    from dipwise.data.logs.log import ImageLog
    from dipwise.training.wells.picked_well import Pair


def train(
    config: PathLike | None = None,
    *,
    output: PathLike,
    wells: Sequence[Pair] = (),
    held_out: Sequence[Pair] = (),
    unpicked: Sequence[ImageLog | PathLike] = (),
    complete: bool = False,
    start_from: PathLike | None = None,
    steps: int | None = None,
    seed: int | None = None,
) -> Path:
    """Train a model, and return the path of `output`/model.onnx.

    With wells, the shipped model is fine-tuned on them; without, a new network learns from
    simulated logs. report.txt, beside the model, says whether it is better. A run that was stopped
    goes on from its last checkpoint when the same call is made again.

    Args:
        config: A TOML recipe, which may list wells too.
        output: The folder for the model, its checkpoint, its scores and its pictures.
        wells: Pairs of a log and its picks. The log is an `ImageLog` or a path; the picks are
            `Picks`, `Labels`, a DataFrame or a path.
        held_out: Such pairs that only judge the model. Without any, blocks of depth are held out
            of each well.
        unpicked: Logs without picks. Fractures are planted in their walls, and the model also
            learns from those of its own picks that survive turning, mirroring and shearing.
        complete: Every plane in these wells' picked depths is picked, so that any other trace is
            to be unlearned. By default, picks are taken to be incomplete.
        start_from: The folder or checkpoint of an earlier run, "shipped" or "scratch".
        steps: The length of the run. This, `start_from` and `seed` override the recipe.
        seed: Decides the tiles and their order.
    """
    if not all(isinstance(pair, tuple | list) and len(pair) == 2 for pair in (*wells, *held_out)):
        raise OptionError("Give each well as a pair, as in wells=[(log, picks)].")
    with _train_extra():
        from dipwise.training.plan import make_plan
        from dipwise.training.run import run
    given = {"start_from": start_from and str(start_from), "steps": steps, "seed": seed}
    overrides = {key: value for key, value in given.items() if value is not None}
    return run(
        make_plan(config, overrides, bool(wells or held_out or unpicked), bool(unpicked)),
        wells,
        held_out,
        unpicked,
        complete,
        Path(output),
    )


def export(checkpoint: PathLike, output: PathLike, *, int8: bool = False) -> Path:
    """Write a checkpoint's network as ONNX, with its description inside and beside it as JSON.

    Nothing is written unless ONNX Runtime reproduces torch's output on simulated tiles. This is for
    models: picks are exported with `Picks.save`.

    Args:
        checkpoint: A checkpoint from `train`.
        output: The .onnx file to write.
        int8: Write the model in eight-bit integers, which is smaller and on most processors faster.

    Returns:
        The path of the model.
    """
    with _train_extra():
        from dipwise.training.export.onnx_export import export_checkpoint
    return export_checkpoint(checkpoint, Path(output), int8)


@contextmanager
def _train_extra() -> Iterator[None]:
    try:
        yield
    except ModuleNotFoundError as error:
        raise DipwiseError(
            f"Training and export need {error.name}, which is not installed. "
            'In the dipwise checkout, run: pip install ".[train]"'
        ) from error
