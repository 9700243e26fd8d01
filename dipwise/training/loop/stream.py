"""The endless stream of augmented tiles that a run trains on."""

from collections.abc import Iterator, Sequence

import numpy as np
from threadpoolctl import threadpool_limits
from torch import distributed
from torch.utils.data import IterableDataset, get_worker_info

from dipwise.data.simulation.photographs import Photographs
from dipwise.training.recipe import Recipe
from dipwise.training.tiles.augmentation import MAX_STRETCH, augmentation
from dipwise.training.tiles.samples import Sample, as_sample
from dipwise.training.tiles.simulated import TRAINING_STREAM, Tile, pooled_tiles, simulate_tile
from dipwise.training.wells.strips import Strip, random_windows


class TileStream(IterableDataset[Sample]):
    """Simulated tiles and tiles of the wells, interleaved so that every batch has its share."""

    def __init__(
        self,
        recipe: Recipe,
        strips: Sequence[Strip],
        start_step: int,
        photographs: Photographs | None = None,
    ) -> None:
        self.recipe, self.strips, self.photographs = recipe, strips, photographs
        self.start_step = start_step  # so that a resumed run does not see the same tiles again
        self.rank = distributed.get_rank() if distributed.is_initialized() else 0

    def __iter__(self) -> Iterator[Sample]:
        recipe, worker = self.recipe, get_worker_info()
        if worker:
            threadpool_limits(1)  # the other cores are training
        rng = np.random.default_rng(
            [recipe.seed, worker.id if worker else 0, TRAINING_STREAM, self.start_step, self.rank]
        )
        augment_real, augment_simulated = (
            augmentation(recipe.tile_rows, int(rng.integers(2**31)), shear)
            for shear in (True, False)
        )
        rows = int(recipe.tile_rows * MAX_STRETCH) + 1

        def fresh_tile() -> Tile:
            is_photographed = self.photographs and rng.random() < recipe.photograph_share
            return simulate_tile(rng, rows, self.photographs if is_photographed else None)

        simulated = pooled_tiles(fresh_tile, rng, recipe.pool_size, recipe.uses_per_tile)
        real = random_windows(self.strips, rows, rng, self.photographs)
        share, owed = recipe.simulated_share if self.strips else 1.0, 0.0
        while True:
            due, owed = divmod(owed + share, 1)
            image, target = next(simulated if due else real).unpack()
            changed = (augment_simulated if due else augment_real)(image=image, mask=target)
            yield as_sample(changed["image"], changed["mask"])
