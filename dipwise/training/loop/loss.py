"""The loss, and the Lightning module that minimises it."""

from dataclasses import asdict
from typing import Any

import pytorch_lightning as lightning
import torch
from torch.nn import functional

from dipwise.models.layout import AREA, HEAT, MAP_PLANES, TANGENTS
from dipwise.models.network import TraceNet
from dipwise.models.rules import Rules
from dipwise.training.loop.optimiser import MuonAdamW
from dipwise.training.loop.steadiness import unsteadiness
from dipwise.training.loop.weights import WithProbabilities
from dipwise.training.recipe import SCRATCH, Recipe
from dipwise.training.tiles.samples import Sample
from dipwise.training.tiles.targets import EITHER, OUTLINED, UNPICKED, WEIGHT

_ENTROPY_WEIGHT = 4.0
_TANGENT_WEIGHT, _AREA_WEIGHT = 1.0, 0.25
_LENIENCE = 0.8  # short of 1, or a false trace could never be unlearned


def losses(output: torch.Tensor, target: torch.Tensor) -> dict[str, torch.Tensor]:
    """Return cross-entropy and Dice loss on the heat and the area, and L1 loss on tangents."""
    output, target = output.float().contiguous(), target.contiguous()
    logits, heat, weight = output[:, HEAT], target[:, HEAT], target[:, WEIGHT]
    # On a trace of unknown kind, only the kind that the network favours has to answer.
    weight = weight * (1 - target[:, EITHER] * (logits < logits.amax(1, keepdim=True)))
    # The surer the network is of a trace that nobody picked, the likelier it was overlooked.
    sureness = (2 * logits.detach().sigmoid()).clip(max=1)
    weight = weight * (1 - _LENIENCE * target[:, UNPICKED] * sureness)
    entropy, dice = _entropy_and_dice(logits, heat, weight)
    error = (output[:, TANGENTS] - target[:, TANGENTS]).abs().unflatten(1, (2, -1))
    tangent = (error.sum(1) * heat * weight).sum() / ((heat * weight).sum() + 100)
    total = _ENTROPY_WEIGHT * entropy + dice + _TANGENT_WEIGHT * tangent
    terms = {"entropy": entropy, "dice": dice, "tangent": tangent}
    if output.shape[1] > AREA.start:
        known = target[:, WEIGHT][:, :1] * target[:, OUTLINED]
        entropy, dice = _entropy_and_dice(output[:, AREA], target[:, AREA], known)
        terms["area"] = _ENTROPY_WEIGHT * entropy + dice
        total = total + _AREA_WEIGHT * terms["area"]
    return {"loss": total} | terms


def _entropy_and_dice(
    logits: torch.Tensor, truth: torch.Tensor, weight: torch.Tensor
) -> tuple[torch.Tensor, torch.Tensor]:
    probability, pixels = logits.sigmoid(), (0, 2, 3)
    overlap = (probability * truth * weight).sum(pixels)
    size = ((probability.square() + truth.square()) * weight).sum(pixels)
    dice = 1 - ((2 * overlap + 100) / (size + 100)).mean()
    return functional.binary_cross_entropy_with_logits(logits, truth, weight), dice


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
        self.network = TraceNet(recipe.widths, like.network.planes if like else MAP_PLANES)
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
        is_due = self.global_step >= self.recipe.steadiness_from * self.recipe.steps
        if self.recipe.steadiness_weight and is_due:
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
        checkpoint["rules"] = asdict(self.rules)
        checkpoint.update(fingerprint=self.fingerprint, notes=self.notes, finished=self.finished)
