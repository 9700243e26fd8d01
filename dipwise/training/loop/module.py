"""The Lightning module: a network, its training step and its optimiser."""

from dataclasses import asdict
from typing import Any

import pytorch_lightning as lightning
import torch

from dipwise.models.layout import MAP_PLANES
from dipwise.models.rules import Rules
from dipwise.training.loop.consistency import consistency_loss
from dipwise.training.loop.loss import losses
from dipwise.training.loop.optimiser import MuonAdamW
from dipwise.training.loop.weights import WithProbabilities, network_of
from dipwise.training.recipe import SCRATCH, Recipe
from dipwise.training.tiles.samples import Sample


class TraceModule(lightning.LightningModule):
    def __init__(
        self,
        recipe: Recipe,
        fingerprint: str,
        notes: dict[str, Any],
        like: WithProbabilities | None,
    ) -> None:
        """`like` is the network that the run goes on from, whose outputs and rules it keeps."""
        super().__init__()
        self.recipe, self.fingerprint, self.notes = recipe, fingerprint, notes
        self.finished = False
        self.rules = like.rules if like else Rules()
        self.network = network_of(recipe, like.network.planes if like else MAP_PLANES)
        self.network.to(memory_format=torch.channels_last)

    def on_train_batch_start(self, batch: Sample, index: int) -> None:
        if self.recipe.start_from != SCRATCH:
            # One field's statistics must not replace those of all the logs seen before.
            for layer in self.modules():
                if isinstance(layer, torch.nn.BatchNorm2d):
                    layer.eval()

    def forward(self, image: torch.Tensor) -> torch.Tensor:
        return self.network(image.contiguous(memory_format=torch.channels_last))

    def training_step(self, batch: Sample, index: int) -> torch.Tensor:
        image, target = batch
        output = self(image)
        loss = losses(output, target)["loss"]
        self.log("train_loss", loss, prog_bar=True)
        is_due = self.global_step >= self.recipe.consistency_from * self.recipe.steps
        if self.recipe.consistency_weight and is_due:
            loss = loss + self.recipe.consistency_weight * consistency_loss(self, image, output)
        return loss

    def validation_step(self, batch: Sample, index: int, dataloader_idx: int = 0) -> None:
        prefix, (image, target) = ("val", "held_out")[dataloader_idx], batch
        named = {f"{prefix}_{name}": value for name, value in losses(self(image), target).items()}
        self.log_dict(named, batch_size=len(image), add_dataloader_idx=False)

    def configure_optimizers(self) -> Any:
        recipe = self.recipe
        optimiser = MuonAdamW(self.network, recipe.learning_rate, recipe.weight_decay)
        warm_up = min(150, recipe.steps / 10)

        def share(step: int) -> float:
            return min(1.0, (step + 1) / warm_up, (1 - step / recipe.steps) / 0.7)

        schedule = torch.optim.lr_scheduler.LambdaLR(optimiser, share)
        return [optimiser], [{"scheduler": schedule, "interval": "step"}]

    def on_save_checkpoint(self, checkpoint: dict[str, Any]) -> None:
        checkpoint["recipe"] = self.recipe.model_dump()
        checkpoint["rules"] = asdict(self.rules)
        checkpoint.update(fingerprint=self.fingerprint, notes=self.notes, finished=self.finished)
