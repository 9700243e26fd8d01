"""Simulated training tiles, served from a pool that is refreshed as training goes."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from dipwise.data.conditioning.condition import EvenImage, condition
from dipwise.data.conditioning.views import view_in_colour
from dipwise.data.simulation.canvas import Feature
from dipwise.data.simulation.hardships import with_hardships
from dipwise.data.simulation.render import render
from dipwise.data.simulation.scenario import TOOLS, draw_scenario, log_uniform
from dipwise.geometry.planes import angle_between
from dipwise.inference.learned.session import planes_of
from dipwise.models.layout import COLUMNS
from dipwise.training.tiles.targets import Label, make_target

# Seeds of several words never equal the single-word seeds of `simulate` and the benchmarks.
TRAINING_STREAM, VALIDATION_STREAM = 1, 2
_TOOL_SHARES = (0.28, 0.14, 0.38, 0.2)
_HARD_SHARE = 0.45
_CONFORMING_DEG = 5.0
_ZOOMS, _ZOOM_SHARES = ((0.9, 1.2), (2.2, 3.5), (6.0, 9.0)), (0.8, 0.175, 0.025)
_TILES_PER_REUSE = 100
_IMAGE_LEVELS, _TARGET_LEVELS = 25, 127


@dataclass(frozen=True)
class Tile:
    """An input and its target, [row, column, plane], in bytes so that thousands fit in memory."""

    image: np.ndarray
    target: np.ndarray

    @classmethod
    def pack(cls, image: np.ndarray, target: np.ndarray) -> "Tile":
        packed = np.rint(image * _IMAGE_LEVELS).clip(-127, 127).astype(np.int8, order="C")
        return cls(packed, np.rint(target * _TARGET_LEVELS).astype(np.int8))

    @classmethod
    def of(cls, seen: EvenImage, target: np.ndarray) -> "Tile":
        return cls.pack(planes_of(seen, 0, len(target)).transpose(1, 2, 0), target)

    def unpack(self) -> tuple[np.ndarray, np.ndarray]:
        return self.image / np.float32(_IMAGE_LEVELS), self.target / np.float32(_TARGET_LEVELS)


def simulate_tile(rng: np.random.Generator, rows: int) -> Tile:
    """Simulate a short log, and put it through the same conditioning as a real one."""
    scenario = draw_scenario(rng, TOOLS[rng.choice(len(TOOLS), p=_TOOL_SHARES)])
    if rng.random() < _HARD_SHARE:
        scenario = with_hardships(scenario, rng)
    scale = rng.choice(len(_ZOOMS), p=_ZOOM_SHARES)
    is_level = "level fractures" in scenario.distractors
    is_gaping = "gaping fractures" in scenario.distractors
    if is_gaping:  # such a fracture looks like a line only when the image is squeezed
        scale = int(rng.random() < 0.65)
    zoom = log_uniform(rng, *_ZOOMS[scale])
    if scale > 0 and not (is_level or is_gaping) and (scale == 2 or rng.random() < 0.5):
        # What the coarser scales of inference are for: traces many diameters tall.
        steep = (float(np.degrees(np.arctan(0.8 * zoom))), 88.0)
        scenario = replace(
            scenario, fracture_dip_deg=steep, fractures_per_m=scenario.fractures_per_m / zoom
        )
    step_m = scenario.unit_m * zoom
    rendering = render(scenario, (rows + 4) * step_m, rng)
    image = view_in_colour(condition(rendering.log), COLUMNS, step_m)
    least_sigma = max(1.0, 0.55 * scenario.resolution_px / zoom)
    labels = [
        Label(
            "bedding" if _conforms(feature, rendering.features) else feature.kind,
            feature.curve * scenario.step_m,
            feature.visible,
            max(least_sigma, feature.width_px / zoom / 6),
            scenario.sector_px / 5,
        )
        for feature in rendering.features
        # At that scale, beds are only texture, unless they are tall.
        if scale < 2 or feature.kind == "fracture" or is_level
    ]
    return Tile.of(image, make_target(image, labels)[:rows])


def _conforms(feature: Feature, features: list[Feature]) -> bool:
    """Whether a fracture lies along the nearest bed. No image tells that from a thin bed."""
    beds = [other for other in features if other.kind == "bedding"]
    if feature.kind == "bedding" or len(beds) < 2:
        return False
    nearest = min(beds, key=lambda bed: abs(bed.row - feature.row))
    poles = [np.append(each.gradient, 1) for each in (feature, nearest)]
    return bool(angle_between(*(pole / np.linalg.norm(pole) for pole in poles)) < _CONFORMING_DEG)


def pooled_tiles(
    rng: np.random.Generator, rows: int, pool_size: int, uses_per_tile: int
) -> Iterator[Tile]:
    """Yield tiles for ever. Simulating is slower than training, so each is used several times."""
    pool: list[Tile] = []
    while True:
        fresh = simulate_tile(rng, rows)
        if len(pool) < pool_size:
            pool.append(fresh)
        else:
            pool[rng.integers(len(pool))] = fresh
        # While the pool is small, reuse would teach its first tiles by heart.
        reuses = min(uses_per_tile - 1, len(pool) // _TILES_PER_REUSE)
        yield fresh
        yield from (pool[index] for index in rng.integers(len(pool), size=reuses))
