"""Trained weights: where a run starts from, and torch networks that pick."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import torch
from torch import nn

from dipwise.data.conditioning.condition import EvenImage
from dipwise.inference.learned.session import tiled_maps
from dipwise.models.description import SHIPPED_WEIGHTS
from dipwise.models.layout import AREA, HEAT, MAP_PLANES, TANGENTS, InputLayout
from dipwise.models.network import TraceNet
from dipwise.models.rules import EARLIER_RULES, Rules
from dipwise.support.errors import DipwiseError, OptionError
from dipwise.support.files import PathLike
from dipwise.training.loop.checkpoints import CHECKPOINT_NAME, load_checkpoint
from dipwise.training.recipe import SHIPPED, USUAL_MIN_CONFIDENCE, Recipe
from dipwise.training.wells.picked_well import resolve


class WithProbabilities(nn.Module):
    """The network as it is exported: its heat and its area are probabilities."""

    def __init__(self, network: TraceNet, rules: Rules) -> None:
        super().__init__()
        self.network, self.rules = network, rules

    def forward(self, image: torch.Tensor) -> torch.Tensor:
        maps = self.network(image)
        area = [maps[:, AREA].sigmoid()] if self.network.planes > AREA.start else []
        return torch.cat([maps[:, HEAT].sigmoid(), maps[:, TANGENTS], *area], dim=1)

    def maps(self, seen: EvenImage) -> Iterator[np.ndarray]:
        return tiled_maps(self._run, seen, self.rules, InputLayout())

    def _run(self, tile: np.ndarray) -> np.ndarray:
        with torch.no_grad():
            maps = self(torch.from_numpy(tile).to(next(self.parameters()).device))
        return maps.float().nan_to_num().cpu().numpy()


def network_of(recipe: Recipe, planes: int = MAP_PLANES) -> TraceNet:
    return TraceNet(recipe.widths, planes)


def blend(network: TraceNet, start: TraceNet, recipe: Recipe) -> None:
    """Move fine-tuned weights part of the way back, which restores much that they forgot."""
    for name, old in start.state_dict().items():
        new = network.state_dict()[name]
        if new.is_floating_point():
            is_partly_new = recipe.upgrade and name.startswith("head")
            known = slice(2 * AREA.start) if is_partly_new else slice(None)
            new[known] = new[known].lerp(old[known].to(new.device), recipe.start_share)


@dataclass(frozen=True)
class Weights:
    """What a checkpoint holds, apart from the state of its optimiser."""

    network: WithProbabilities
    recipe: Recipe
    steps: int
    min_confidence: float
    notes: dict[str, Any]  # the fields of the model's description that the run supplies

    @classmethod
    def load(cls, path: PathLike, upgrade: bool = False) -> "Weights":
        """With `upgrade`, a network of an earlier release gets today's outputs and rules."""
        stored = load_checkpoint(path)
        try:
            recipe = Recipe(**stored["recipe"])
            if upgrade:
                stored["rules"] = {}
                for name in ("network.head.1.weight", "network.head.1.bias"):
                    # The area starts out as the fractures' centre line. A plane takes two channels.
                    head = stored["state_dict"][name]
                    stored["state_dict"][name] = torch.cat([head, head[:2]])[: 2 * MAP_PLANES]
            rules = Rules(**stored["rules"]) if "rules" in stored else EARLIER_RULES
            planes = len(stored["state_dict"]["network.head.1.bias"]) // 2
            network = WithProbabilities(network_of(recipe, planes), rules).eval()
            network.load_state_dict(stored["state_dict"])
            steps = stored["global_step"]
        except (KeyError, RuntimeError, TypeError, ValueError) as error:
            raise DipwiseError(
                f"{path} is damaged: its weights do not fit its recipe. Copy it again."
            ) from error
        choices = stored.get("min_confidence"), recipe.min_confidence, USUAL_MIN_CONFIDENCE
        threshold = next(choice for choice in choices if choice is not None)
        return cls(network, recipe, steps, threshold, stored.get("notes", {}))


def weights_path(start_from: str, folder: Path) -> Path:
    """Return the checkpoint that `start_from` means: the shipped one, a run's folder, or a file."""
    if start_from == SHIPPED:
        return SHIPPED_WEIGHTS
    path = resolve(start_from, folder)
    if path.suffix.lower() == ".onnx":
        raise OptionError(
            f"A run cannot start from {path}, which is made for picking. Give the folder that "
            f"`dipwise train` wrote, or its {CHECKPOINT_NAME}."
        )
    return path / CHECKPOINT_NAME if path.is_dir() else path
