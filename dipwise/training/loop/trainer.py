"""Lightning's loop: devices, precision, checkpoints, logs and early stopping."""

import logging
import os
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any, Literal

import pytorch_lightning as lightning
import torch
from lightning_fabric.utilities.exceptions import MisconfigurationException
from pytorch_lightning.callbacks import EarlyStopping
from pytorch_lightning.loggers import CSVLogger
from torch.utils.data import DataLoader

from dipwise.data.simulation.photographs import Photographs
from dipwise.support.errors import DipwiseError, OptionError
from dipwise.training.loop.checkpoints import SafeCheckpointIO
from dipwise.training.loop.module import TraceModule
from dipwise.training.loop.stream import TileStream
from dipwise.training.loop.validation import THRESHOLDS, Trial
from dipwise.training.loop.weights import WithProbabilities, blend
from dipwise.training.recipe import SCRATCH, Recipe
from dipwise.training.tiles.samples import Sample
from dipwise.training.wells.held_out import Stretch
from dipwise.training.wells.strips import Strip

LOGS = "logs"
_SETTLING_BATCHES = 300

Say = Callable[[str], None]


@dataclass(frozen=True)
class TrainingData:
    """What a run learns from and is checked on."""

    strips: Sequence[Strip]
    simulated_samples: Sequence[Sample]
    held_out_samples: Sequence[Sample]
    held_out: Sequence[Stretch]
    photographs: Photographs | None


class _Data(lightning.LightningDataModule):
    """Loaders are made once the processes know their ranks, so that each draws its own tiles."""

    def __init__(self, recipe: Recipe, data: TrainingData, steps_done: int) -> None:
        super().__init__()
        self.recipe, self.data, self.steps_done = recipe, data, steps_done

    def train_dataloader(self) -> DataLoader:
        stream = TileStream(self.recipe, self.data.strips, self.steps_done, self.data.photographs)
        return DataLoader(stream, self.recipe.batch_size, num_workers=self.recipe.workers)

    def val_dataloader(self) -> list[DataLoader]:
        sets: Any = self.data.simulated_samples, self.data.held_out_samples
        return [DataLoader(samples, self.recipe.batch_size) for samples in sets if samples]


def fit(
    module: TraceModule,
    start: WithProbabilities | None,
    data: TrainingData,
    checkpoint: Path,
    steps_done: int,
    say: Say,
) -> bool:
    """Train to the end, and leave the final weights in `checkpoint`.

    With several processes, each of them runs this; it returns True in the first only.
    """
    recipe = module.recipe
    watched = "held_out_loss" if data.held_out_samples else "val_loss"
    best = _BestWeights(watched)
    callbacks: list[lightning.Callback] = [_Report(data.held_out, say)]
    if recipe.patience:
        stopping = EarlyStopping(watched, patience=recipe.patience, check_on_train_epoch_end=False)
        callbacks += [best, stopping]
    loaders = _Data(recipe, data, steps_done)
    with _quiet_lightning(), _shared_cores(recipe):
        trainer = _trainer(recipe, checkpoint.parent, [*callbacks, _Save(checkpoint)])
        say(
            f"Training on {trainer.world_size} x {trainer.strategy.root_device.type}, in "
            f"{trainer.precision}."
        )
        trainer.fit(module, loaders, ckpt_path=checkpoint if steps_done else None)
        if trainer.global_step < recipe.steps and best.weights:
            say(
                f"Stopped early: the loss has not fallen since step {best.step}, whose weights "
                "are kept."
            )
            module.load_state_dict(best.weights)
        if recipe.start_from == SCRATCH:
            # Batch norm remembers only the last few batches, and tiles differ too much for that.
            batches = min(_SETTLING_BATCHES, recipe.steps // 10 + 1)
            torch.optim.swa_utils.update_bn(
                islice(loaders.train_dataloader(), batches), module.network
            )
        if start and recipe.start_share:
            blend(module.network, start.network, recipe)
        module.finished, best.weights = True, {}
        trainer.save_checkpoint(checkpoint, weights_only=False)
    first = trainer.is_global_zero
    if torch.distributed.is_initialized():
        torch.distributed.destroy_process_group()
    return first


def _trainer(
    recipe: Recipe, folder: Path, callbacks: list[lightning.Callback]
) -> lightning.Trainer:
    several = recipe.devices * recipe.nodes > 1
    try:
        return lightning.Trainer(
            accelerator=recipe.accelerator,
            devices=recipe.devices,
            num_nodes=recipe.nodes,
            strategy="ddp" if several else "auto",
            use_distributed_sampler=False,  # every process checks on all tiles, and so all agree
            precision=_precision(recipe),
            max_steps=recipe.steps,
            val_check_interval=min(recipe.steps_per_checkpoint, recipe.steps),
            check_val_every_n_epoch=None,
            num_sanity_val_steps=0,
            gradient_clip_val=2.0,
            logger=CSVLogger(folder, name=LOGS),
            log_every_n_steps=max(1, min(50, recipe.steps // 80)),
            callbacks=callbacks,
            plugins=[SafeCheckpointIO()],
            enable_checkpointing=False,
            enable_progress_bar=False,
            enable_model_summary=False,
        )
    except MisconfigurationException as error:
        raise OptionError(
            f'This machine cannot train on {recipe.devices} x "{recipe.accelerator}": '
            f"{str(error).splitlines()[0]} Change accelerator or devices in the recipe."
        ) from error


def _precision(recipe: Recipe) -> Literal["bf16-mixed", "32-true"]:
    """Use bfloat16 where the hardware has it: several times faster there, slower elsewhere."""
    if recipe.precision != "auto":
        return recipe.precision
    if recipe.accelerator in ("auto", "cuda") and torch.cuda.is_available():
        native = torch.cuda.is_bf16_supported(including_emulation=False)
    else:
        native = getattr(torch.cpu, "_is_avx512_bf16_supported", lambda: False)()
    return "bf16-mixed" if native else "32-true"


@contextmanager
def _quiet_lightning() -> Iterator[None]:
    for name in ("pytorch_lightning", "lightning_fabric"):
        logging.getLogger(name).setLevel(logging.WARNING)
    with warnings.catch_warnings():
        # Lightning's advice on workers and on resuming streams does not apply to a simulator.
        warnings.filterwarnings("ignore", module="pytorch_lightning")
        yield


@contextmanager
def _shared_cores(recipe: Recipe) -> Iterator[None]:
    """Leave a core to each worker: threads that wait for a busy core halve the speed."""
    usual = torch.get_num_threads()
    if "OMP_NUM_THREADS" not in os.environ:
        torch.set_num_threads(max(1, usual // recipe.devices - recipe.workers))
    try:
        yield
    finally:
        torch.set_num_threads(usual)


class _Report(lightning.Callback):
    """Scores picks on the held-out depths, and says how the run goes."""

    def __init__(self, held_out: Sequence[Stretch], say: Say) -> None:
        self.held_out, self.say, self.start = held_out, say, time.monotonic()

    def on_validation_end(self, trainer: lightning.Trainer, module: Any) -> None:
        metrics = trainer.callback_metrics
        if not torch.isfinite(metrics["val_loss"]):
            raise DipwiseError("Training diverged. Lower learning_rate, and use a new folder.")
        if not trainer.is_global_zero:
            return
        text = f"validation loss {metrics['val_loss']:.3f}"
        if "held_out_loss" in metrics:
            trial = Trial.of(WithProbabilities(module.network, module.rules), self.held_out)
            f1 = max(trial.f1(threshold) for threshold in THRESHOLDS[::2])
            trainer.loggers[0].log_metrics({"held_out_f1": f1}, trainer.global_step - 1)
            text += f", held-out loss {metrics['held_out_loss']:.3f} and F1 {f1:.2f}"
        minutes = (time.monotonic() - self.start) / 60
        self.say(f"step {trainer.global_step} of {trainer.max_steps}: {text}, {minutes:.1f} min")


class _BestWeights(lightning.Callback):
    """Keeps the weights of the lowest loss in the checkpoint, for an early stop to return to."""

    def __init__(self, watched: str) -> None:
        self.watched, self.loss, self.step = watched, float("inf"), 0
        self.weights: dict[str, torch.Tensor] = {}

    def on_validation_end(self, trainer: lightning.Trainer, module: Any) -> None:
        if (loss := float(trainer.callback_metrics[self.watched])) < self.loss:
            self.loss, self.step = loss, trainer.global_step
            self.weights = {
                name: value.cpu().clone() for name, value in module.state_dict().items()
            }

    def state_dict(self) -> dict[str, Any]:
        return {"loss": self.loss, "step": self.step, "weights": self.weights}

    def load_state_dict(self, state: dict[str, Any]) -> None:
        self.loss, self.step, self.weights = state["loss"], state["step"], state["weights"]


class _Save(lightning.Callback):
    def __init__(self, checkpoint: Path) -> None:
        self.checkpoint = checkpoint

    def on_validation_end(self, trainer: lightning.Trainer, module: Any) -> None:
        trainer.loggers[0].save()
        trainer.save_checkpoint(self.checkpoint, weights_only=False)
