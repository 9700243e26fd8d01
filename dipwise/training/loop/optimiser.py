"""Muon for convolution kernels, AdamW for the rest.

torch.optim.Muon takes only matrices, and Lightning's automatic loop only one optimiser.
"""

from collections.abc import Callable
from typing import Any

import torch
from torch import nn

_MOMENTUM = 0.95


class MuonAdamW(torch.optim.AdamW):
    def __init__(self, network: nn.Module, learning_rate: float, weight_decay: float) -> None:
        kernels = [p for p in network.parameters() if p.ndim == 4]
        rest = [p for p in network.parameters() if p.ndim != 4]
        # The first and last kernels meet the data, where plain Adam does better.
        groups: list[dict[str, Any]] = [
            {"params": kernels[1:-1], "weight_decay": weight_decay},
            {"params": [kernels[0], kernels[-1], *rest], "weight_decay": 0.0},
        ]
        super().__init__(groups, lr=learning_rate, betas=(0.9, 0.99))

    def step(self, closure: Callable[[], Any] | None = None) -> Any:
        loss = closure() if closure else None
        group = self.param_groups[0]
        with torch.no_grad():
            for kernel in group["params"]:
                # AdamW expects a step count in every state that it loads.
                state = self.state[kernel]
                state.setdefault("step", torch.tensor(0.0))
                momentum = state.setdefault("momentum", torch.zeros_like(kernel))
                momentum.lerp_(kernel.grad, 1 - _MOMENTUM)
                update = _orthogonalise(kernel.grad.lerp(momentum, _MOMENTUM).flatten(1))
                size = 0.2 * max(update.shape) ** 0.5  # about as large as a step of Adam
                kernel.mul_(1 - group["lr"] * group["weight_decay"])
                kernel.sub_(update.view(kernel.shape), alpha=group["lr"] * size)
                kernel.grad = None  # so that AdamW passes over it
        super().step()
        return loss


def _orthogonalise(matrix: torch.Tensor) -> torch.Tensor:
    """Push all singular values towards 1, by Newton-Schulz iteration."""
    x = matrix / (matrix.norm() + 1e-12)
    for _ in range(5):
        gram = x @ x.T
        x = 3.4445 * x + (2.0315 * gram @ gram - 4.775 * gram) @ x
    return x
