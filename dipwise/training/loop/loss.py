"""The supervised loss."""

import torch
from torch.nn import functional

from dipwise.models.layout import AREA, HEAT, TANGENTS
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
