"""The loss, and the Lightning module that minimises it."""

from typing import Any

import pytorch_lightning as lightning
import torch
from torch.nn import functional

from dipwise.models.layout import COS, HEAT, SIN
from dipwise.models.network import TraceNet
from dipwise.training.loop.optimiser import MuonAdamW
from dipwise.training.loop.steadiness import unsteadiness
from dipwise.training.recipe import SCRATCH, Recipe
from dipwise.training.tiles.samples import Sample
from dipwise.training.tiles.targets import EITHER, UNPICKED, WEIGHT

_ENTROPY_WEIGHT = 4.0
_TANGENT_WEIGHT = 1.0
_LENIENCE = 0.8  # short of 1, or a false trace could never be unlearned


def losses(output: torch.Tensor, target: torch.Tensor) -> dict[str, torch.Tensor]:
    """Return cross-entropy and Dice loss on the heat, and L1 loss on the tangent along traces."""
    output, target = output.float().contiguous(), target.contiguous()
    logits, heat, weight = output[:, HEAT], target[:, HEAT], target[:, WEIGHT]
    # On a trace of unknown kind, only the kind that the network favours has to answer.
    weight = weight * (1 - target[:, EITHER] * (logits < logits.amax(1, keepdim=True)))
    # The surer the network is of a trace that nobody picked, the likelier it was overlooked.
    sureness = (2 * logits.detach().sigmoid()).clip(max=1)
    weight = weight * (1 - _LENIENCE * target[:, UNPICKED] * sureness)
    entropy = functional.binary_cross_entropy_with_logits(logits, heat, weight)
    probability, on_trace, pixels = logits.sigmoid(), heat * weight, (0, 2, 3)
    overlap = (probability * on_trace).sum(pixels)
    size = (probability.square() * weight + heat * on_trace).sum(pixels)
    dice = 1 - ((2 * overlap + 100) / (size + 100)).mean()
    error = (output[:, HEAT.stop :] - target[:, COS.start : SIN.stop]).abs().unflatten(1, (2, -1))
    tangent = (error.sum(1) * on_trace).sum() / (on_trace.sum() + 100)
    total = _ENTROPY_WEIGHT * entropy + dice + _TANGENT_WEIGHT * tangent
    return {"loss": total, "entropy": entropy, "dice": dice, "tangent": tangent}


class TraceModule(lightning.LightningModule):
    def __init__(self, recipe: Recipe, fingerprint: str, notes: dict[str, Any]) -> None:
        super().__init__()
        self.recipe, self.fingerprint, self.notes = recipe, fingerprint, notes
        self.finished = False
        self.network = TraceNet(recipe.widths)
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
        if self.recipe.steadiness_weight:
            loss = loss + self.recipe.steadiness_weight * unsteadiness(self, image, output)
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
        checkpoint.update(fingerprint=self.fingerprint, notes=self.notes, finished=self.finished)
