"""Tiles as torch takes them."""

import numpy as np
import torch

from dipwise.training.tiles.simulated import VALIDATION_STREAM, simulate_tile

Sample = tuple[torch.Tensor, torch.Tensor]


def as_sample(image: np.ndarray, target: np.ndarray) -> Sample:
    return torch.from_numpy(image).permute(2, 0, 1), torch.from_numpy(target).permute(2, 0, 1)


def simulated_samples(seed: int, count: int, rows: int) -> list[Sample]:
    """Return tiles that training never sees."""
    rng = np.random.default_rng([seed, 0, VALIDATION_STREAM])
    return [as_sample(*simulate_tile(rng, rows).unpack()) for _ in range(count)]
