"""The same network, with three layers in forms that ONNX Runtime runs much faster in integers.

Its quick convolution needs inputs in fours and outputs in eights, and keeps each pixel's channels
side by side. The permutations here cancel against its own.
"""

import copy

import torch
from torch import nn
from torch.nn import functional

from dipwise.training.loop.weights import WithProbabilities

_OUTPUTS = 8
# Logits beyond these are as good as 0 and 1, and cutting them off leaves finer steps between.
_LOGITS = (-6.0, 5.0)


def with_quick_layers(network: WithProbabilities) -> WithProbabilities:
    quick = copy.deepcopy(network)
    for name, form in (("stem.1.0", _StemOnBlocks), ("head.1", _PaddedHead)):
        layer = quick.network.get_submodule(name)
        assert isinstance(layer, nn.Conv2d)
        quick.network.set_submodule(name, form(layer))
    quick.network.set_submodule("double_size", _Repeat())
    return quick


class _StemOnBlocks(nn.Module):
    """A 6 x 6 convolution of stride 2, as a 3 x 3 one on blocks of four pixels."""

    def __init__(self, stem: nn.Conv2d) -> None:
        super().__init__()
        kernel = stem.weight.detach().unflatten(3, (3, 2)).unflatten(2, (3, 2))
        self.kernel = nn.Parameter(kernel.permute(0, 5, 1, 3, 2, 4).flatten(1, 3).contiguous())

    def forward(self, image: torch.Tensor) -> torch.Tensor:
        _, planes, rows, columns = image.shape
        pairs = image.reshape(planes, rows // 2, 2, columns).transpose(1, 2)
        pairs = pairs.reshape(1, 2 * planes, rows // 2, columns).permute(0, 2, 3, 1)
        blocks = pairs.reshape(1, rows // 2, columns // 2, 4 * planes).permute(0, 3, 1, 2)
        return functional.conv2d(blocks, self.kernel, padding=(1, 0))


class _Repeat(nn.Module):
    """Upsampling by copying whole pixels and rows, where Resize would copy byte by byte."""

    def forward(self, x: torch.Tensor) -> torch.Tensor:
        _, channels, rows, columns = x.shape
        pixels = x.permute(0, 2, 3, 1)
        lines = torch.cat([pixels, pixels], 3).flatten(2)
        doubled = torch.cat([lines, lines], 2).reshape(1, 2 * rows, 2 * columns, channels)
        return doubled.permute(0, 3, 1, 2)


class _PaddedHead(nn.Module):
    def __init__(self, head: nn.Conv2d) -> None:
        super().__init__()
        assert head.bias is not None
        self.outputs, spare = head.out_channels, -head.out_channels % _OUTPUTS
        self.kernel = nn.Parameter(torch.cat([head.weight, head.weight[:spare]]))
        self.bias = nn.Parameter(torch.cat([head.bias, head.bias[:spare]]))

    def forward(self, x: torch.Tensor) -> torch.Tensor:
        maps = functional.conv2d(x, self.kernel, self.bias, padding=(1, 0)).clip(*_LOGITS)
        return maps[:, : self.outputs]
