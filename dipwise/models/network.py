"""A small U-Net that wraps in azimuth. Importing this module needs torch."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import torch
from torch import nn
from torchvision.ops import Conv2dNormActivation

from dipwise.models.layout import AREA, HEAT, INPUT_PLANES, MAP_PLANES


def _wrap(x: torch.Tensor, columns: int) -> torch.Tensor:
    return torch.cat([x[..., -columns:], x, x[..., :columns]], dim=3)


class _WrapWithFastGradient(torch.autograd.Function):
    """Autograd's own gradient of `_wrap` fills whole tensors, and takes a quarter of a step."""

    @staticmethod
    def forward(ctx: Any, x: torch.Tensor, columns: int) -> torch.Tensor:
        ctx.columns = columns
        return _wrap(x, columns)

    @staticmethod
    def backward(ctx: Any, *gradients: torch.Tensor) -> tuple[torch.Tensor, None]:
        padded, n = gradients[0], ctx.columns
        inner = padded[..., n:-n].clone(memory_format=torch.channels_last)
        inner[..., :n] += padded[..., -n:]
        inner[..., -n:] += padded[..., :n]
        return inner, None


class Wrap(nn.Module):
    """Pad in azimuth with the columns from the other side of the seam."""

    def __init__(self, columns: int) -> None:
        super().__init__()
        self.columns = columns

    def forward(self, x: torch.Tensor) -> torch.Tensor:
        return (_WrapWithFastGradient.apply if self.training else _wrap)(x, self.columns)


def _convolutions(width: int, count: int) -> nn.Sequential:
    # One wrap serves the whole stack, because each copy costs about as much as a convolution.
    layers = (Conv2dNormActivation(width, width, 3, padding=(1, 0)) for _ in range(count))
    return nn.Sequential(Wrap(count), *layers)


class TraceNet(nn.Module):
    """Maps [batch, 3, rows, 192] to [batch, planes, rows, 96]; see `dipwise.models.layout`.

    Heat and area come out as logits. The five levels halve the resolution in turn, so that the
    deepest sees all the way round the hole.
    """

    def __init__(self, widths: Sequence[int], planes: int = MAP_PLANES) -> None:
        super().__init__()
        self.planes = planes
        self.stem = nn.Sequential(
            Wrap(2),
            Conv2dNormActivation(INPUT_PLANES, widths[0], 6, stride=2, padding=(2, 0)),
            _convolutions(widths[0], 1),
        )
        levels = list(pairwise(widths))
        self.halve = nn.ModuleList(
            Conv2dNormActivation(a, b, 2, stride=2, padding=0) for a, b in levels
        )
        self.encode = nn.ModuleList(_convolutions(b, 2) for _, b in levels)
        self.narrow = nn.ModuleList(nn.Conv2d(b, a, 1, bias=False) for a, b in levels)
        self.double_size = nn.Upsample(scale_factor=2.0)
        self.decode = nn.ModuleList(_convolutions(a, 1) for a, _ in levels)
        self.head = nn.Sequential(Wrap(1), nn.Conv2d(widths[0], 2 * planes, 3, padding=(1, 0)))
        # Traces are rare: start from that belief.
        bias = self.head.get_parameter("1.bias").view(planes, 2)
        for rare in (HEAT, AREA):
            nn.init.constant_(bias[rare], -3.0)

    def forward(self, image: torch.Tensor) -> torch.Tensor:
        x = self.stem(image)
        skips = []
        for halve, encode in zip(self.halve, self.encode, strict=True):
            skips.append(x)
            x = halve(x)
            x = x + encode(x)
        for level in reversed(range(len(skips))):
            coarse = self.double_size(self.narrow[level](x))
            x = self.decode[level](skips[level] + coarse)
        # Two output rows from each cell: dips need resolution in depth more than in azimuth.
        return self.head(x).unflatten(1, (self.planes, 2)).transpose(2, 3).flatten(2, 3)
