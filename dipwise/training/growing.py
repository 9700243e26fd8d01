"""Starting a network from a trained one, which may be smaller."""

import torch
from torch import nn

from dipwise.models.network import TraceNet

_FAINT = 0.05  # a new layer starts this weak; at nothing, its ReLU would pass no gradient


def take_over(new: TraceNet, old: TraceNet) -> None:
    """Copy weights so that `new` computes what `old` does, but for a little from new layers."""
    trained = old.state_dict()
    with torch.no_grad():
        for name, tensor in new.state_dict().items():
            if name.startswith("narrow") and new.refine:
                quarters = trained[name].chunk(4) if old.refine else [trained[name]] * 4
                for quarter, source in zip(tensor.chunk(4), quarters, strict=True):
                    _widen(quarter, source)
            elif name in trained:
                _widen(tensor, trained[name])
        for layer in new.refine.modules():
            if isinstance(layer, nn.BatchNorm2d) and not old.refine:
                layer.weight.fill_(_FAINT)


def _widen(tensor: torch.Tensor, source: torch.Tensor) -> None:
    if tensor.ndim == 4:
        # New channels start as strong as the old, and the old do not listen to them yet.
        tensor *= source.norm() / tensor[: len(source)].norm()
        tensor[: len(source)] = 0
    tensor[tuple(map(slice, source.shape))] = source
