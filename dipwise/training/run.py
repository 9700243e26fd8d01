"""A training run, from a recipe to a model."""

import logging
import sys
import time
import warnings
from itertools import islice
from pathlib import Path
from typing import Any, Literal

import pytorch_lightning as lightning
import torch
from pytorch_lightning.loggers import CSVLogger
from torch.utils.data import DataLoader

from dipwise.errors import DipwiseError
from dipwise.files import PathLike, write_text
from dipwise.training.checkpoints import SafeCheckpointIO, load_checkpoint
from dipwise.training.module import TraceModule
from dipwise.training.onnx_export import export_checkpoint
from dipwise.training.recipe import Recipe, read_recipe
from dipwise.training.tiles import SimulatedTiles, validation_samples

CHECKPOINT_NAME = "checkpoint.safetensors"
_SETTLING_BATCHES = 300


def run(config: PathLike | None, folder: Path) -> Path:
    recipe = read_recipe(config) if config is not None else Recipe()
    checkpoint = folder / CHECKPOINT_NAME
    steps_done = _steps_done(checkpoint, recipe)
    write_text(folder / "recipe.json", recipe.model_dump_json(indent=2) + "\n")
    if steps_done < recipe.steps:
        _fit(recipe, checkpoint, steps_done)
    return export_checkpoint(checkpoint, folder / "model.onnx")


def _steps_done(checkpoint: Path, recipe: Recipe) -> int:
    if not checkpoint.exists():
        return 0
    stored = load_checkpoint(checkpoint)
    if Recipe(**stored["recipe"]) != recipe:
        raise DipwiseError(
            f"{checkpoint.parent} holds a run with another recipe. Choose another folder, "
            "or give that run's recipe to go on with it."
        )
    return stored["global_step"]


def _fit(recipe: Recipe, checkpoint: Path, steps_done: int) -> None:
    logging.getLogger("pytorch_lightning").setLevel(logging.WARNING)
    torch.manual_seed(recipe.seed)
    tiles = SimulatedTiles(
        recipe.seed, recipe.tile_rows, recipe.pool_size, recipe.uses_per_tile, steps_done
    )
    held_out: Any = validation_samples(recipe.seed, recipe.validation_tiles, recipe.tile_rows)
    trainer = lightning.Trainer(
        devices=1,
        precision=_precision(),
        max_steps=recipe.steps,
        val_check_interval=min(recipe.steps_per_checkpoint, recipe.steps),
        check_val_every_n_epoch=None,
        num_sanity_val_steps=0,
        gradient_clip_val=2.0,
        logger=CSVLogger(checkpoint.parent, name="logs"),
        log_every_n_steps=min(50, recipe.steps),
        callbacks=[_SaveAndReport(checkpoint)],
        plugins=[SafeCheckpointIO()],
        enable_checkpointing=False,
        enable_progress_bar=False,
        enable_model_summary=False,
    )
    module = TraceModule(recipe)
    with warnings.catch_warnings():
        # Lightning's advice on workers and on resuming streams does not apply to a simulator.
        warnings.filterwarnings("ignore", module="pytorch_lightning")
        trainer.fit(
            module,
            DataLoader(tiles, recipe.batch_size, num_workers=recipe.workers),
            DataLoader(held_out, recipe.batch_size),
            ckpt_path=checkpoint if steps_done else None,
        )
    # Batch norm remembers only the last few batches, and tiles differ too much for that to do.
    batches = islice(
        DataLoader(tiles, recipe.batch_size), min(_SETTLING_BATCHES, recipe.steps // 10 + 1)
    )
    torch.optim.swa_utils.update_bn(batches, module.network)
    trainer.save_checkpoint(checkpoint, weights_only=False)


def _precision() -> Literal["bf16-mixed", "32-true"]:
    """Use bfloat16 where the hardware has it: several times faster there, slower elsewhere."""
    if torch.cuda.is_available():
        native = torch.cuda.is_bf16_supported(including_emulation=False)
    else:
        native = getattr(torch.cpu, "_is_avx512_bf16_supported", lambda: False)()
    return "bf16-mixed" if native else "32-true"


class _SaveAndReport(lightning.Callback):
    def __init__(self, checkpoint: Path) -> None:
        self.checkpoint, self.start = checkpoint, time.monotonic()

    def on_validation_end(
        self, trainer: lightning.Trainer, module: lightning.LightningModule
    ) -> None:
        trainer.save_checkpoint(self.checkpoint, weights_only=False)
        print(
            f"step {trainer.global_step} of {trainer.max_steps}: validation loss "
            f"{trainer.callback_metrics['val_loss']:.3f}, "
            f"{(time.monotonic() - self.start) / 60:.1f} min",
            file=sys.stderr,
        )
