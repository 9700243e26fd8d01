"""A loss for answers that change when the image is only turned, mirrored or moved.

Such changes are the network's own noise. They are greatest on rough walls, where they make traces
come and go, and no label is needed to see them.
"""

from collections.abc import Callable

import torch
from torch.nn import functional

from dipwise.models.layout import COLUMN_STRIDE, HEAT, ROW_MULTIPLE

_MIRRORS: tuple[list[int], ...] = ([], [2], [3], [2, 3])  # none, depth, azimuth and both


def consistency_loss(
    network: Callable[[torch.Tensor], torch.Tensor], image: torch.Tensor, output: torch.Tensor
) -> torch.Tensor:
    """Return the Dice distance between the heat on images and the heat on copies, moved back."""
    axes, turn, shift = (
        int(torch.randint(count, ()))
        for count in (len(_MIRRORS), output.shape[3], ROW_MULTIPLE // 2)
    )
    mirror, rows = _MIRRORS[axes], image.shape[2] - shift
    copy = functional.pad(image[:, :, :rows], (0, 0, shift, 0))
    copy = copy.roll(turn * COLUMN_STRIDE, 3).flip(mirror)
    # Image and copy are alike in law, so a gradient through one of them serves for both.
    with torch.no_grad():
        again = network(copy)[:, HEAT].float()
        again = again.flip(mirror).roll(-turn, 3)[:, :, shift:].sigmoid()
    heat, pixels = output[:, HEAT, :rows].float().sigmoid(), (0, 2, 3)
    size = (heat.square() + again.square()).sum(pixels)
    return ((heat - again).square().sum(pixels) / (size + 100)).mean()
