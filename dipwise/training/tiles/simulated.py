"""Simulated training tiles, served from a pool that is refreshed as training goes."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from dipwise.data.conditioning.condition import EvenImage, condition
from dipwise.data.conditioning.views import view_in_colour
from dipwise.data.simulation.canvas import Feature
from dipwise.data.simulation.field_effects import with_field_effects, with_photographs
from dipwise.data.simulation.photographs import Photographs
from dipwise.data.simulation.render import render
from dipwise.data.simulation.scenario import TOOLS, draw_scenario, log_uniform
from dipwise.geometry.planes import angle_between
from dipwise.geometry.sinusoid import column_azimuths
from dipwise.inference.learned.session import planes_of
from dipwise.models.layout import COLUMNS
from dipwise.training.tiles.targets import OUTLINED, Label, make_target

# Seeds of several words never equal the single-word seeds of `simulate` and the benchmarks.
TRAINING_STREAM, VALIDATION_STREAM = 1, 2
_TOOL_SHARES, _PHOTOGRAPHED_TOOL_SHARES = (0.3, 0.17, 0.28, 0.25), (0.28, 0.12, 0.57, 0.03)
_FIELD_EFFECT_SHARE = 0.4
_CONFORMING_DEG = 5.0
_ZOOMS, _ZOOM_SHARES = ((0.9, 1.2), (2.2, 3.5), (6.0, 9.0)), (0.8, 0.175, 0.025)
_OTHER_ROWS, _LEAST_POWER = np.array([0, *range(-47, 0, 6), *range(5, 48, 6)]), 7.0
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


def simulate_tile(
    rng: np.random.Generator, rows: int, photographs: Photographs | None = None
) -> Tile:
    """Simulate a short log, and put it through the same conditioning as a real one."""
    shares = _PHOTOGRAPHED_TOOL_SHARES if photographs else _TOOL_SHARES
    scenario = draw_scenario(rng, TOOLS[rng.choice(len(TOOLS), p=shares)])
    if photographs:
        scenario = with_photographs(scenario, photographs, rng)
    elif rng.random() < _FIELD_EFFECT_SHARE:
        scenario = with_field_effects(scenario, rng)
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
    rendering = render(scenario, (rows + 4) * step_m, rng, photographs)
    image = view_in_colour(condition(rendering.log), COLUMNS, step_m)
    features = [
        replace(feature, kind="bedding") if _conforms(feature, rendering.features) else feature
        for feature in rendering.features
        # At that scale, beds are only texture, unless they are tall.
        if scale < 2 or feature.kind == "fracture" or is_level
    ]
    least_sigma = max(1.0, 0.55 * scenario.resolution_px / zoom)
    labels = [
        label_of(feature, image, scenario.step_m, zoom, (least_sigma, scenario.sector_px / 5))
        for feature in features
    ]
    target = make_target(image, labels)[:rows]
    target[..., OUTLINED] = 1
    return Tile.of(image, target)


def label_of(
    feature: Feature, seen: EvenImage, step_m: float, zoom: float, sigmas: tuple[float, float]
) -> Label:
    """Return a feature that was drawn on rows of `step_m`, as it is to be taught on a view."""
    depth_m, width_px = feature.curve * step_m, feature.width_px / zoom
    sigma_rows = max(sigmas[0], width_px / 6)
    label = Label(feature.kind, depth_m, feature.visible, sigma_rows, sigmas[1])
    if feature.lips is None:
        return label
    is_plain = _stands_out(seen, depth_m, feature.visible, width_px / 2 + 2 * sigmas[0])
    return replace(label, lips_m=feature.lips * step_m, is_plain=is_plain)


def _stands_out(seen: EvenImage, depth_m: np.ndarray, visible: np.ndarray, side_px: float) -> bool:
    """Whether a line's contrast is well beyond that of the same curve at other depths.

    Clutter buries some of what is drawn, and to ask for that would teach the network to guess.
    """
    slope = ndimage.gaussian_filter1d(depth_m, 3, order=1, mode="wrap") * len(depth_m) / COLUMNS
    sides = np.array([0, -1, 1])[:, None, None] * side_px * np.hypot(seen.step_m, slope)
    places = (depth_m + _OTHER_ROWS[:, None] * seen.step_m + sides)[..., visible]
    for plane in filter(None, (seen, seen.tint)):
        on, above, below = plane.sample(column_azimuths(len(depth_m))[visible], places)
        ridge = np.nan_to_num(on - (above + below) / 2)
        # By quarters, since a fracture may be dark here and bright there.
        power = np.sum([part.sum(axis=1) ** 2 for part in np.array_split(ridge, 4, axis=1)], axis=0)
        if power[0] > _LEAST_POWER * np.sort(power[1:])[len(power) // 4]:  # or a swarm hides itself
            return True
    return False


def _conforms(feature: Feature, features: list[Feature]) -> bool:
    """Whether a fracture lies along the nearest bed. No image tells that from a thin bed."""
    beds = [other for other in features if other.kind == "bedding"]
    if feature.kind == "bedding" or len(beds) < 2:
        return False
    nearest = min(beds, key=lambda bed: abs(bed.row - feature.row))
    poles = [np.append(each.gradient, 1) for each in (feature, nearest)]
    return bool(angle_between(*(pole / np.linalg.norm(pole) for pole in poles)) < _CONFORMING_DEG)


def pooled_tiles(
    make: Callable[[], Tile], rng: np.random.Generator, pool_size: int, uses_per_tile: int
) -> Iterator[Tile]:
    """Yield tiles for ever. Simulating is slower than training, so each is used several times."""
    pool: list[Tile] = []
    while True:
        fresh = make()
        if len(pool) < pool_size:
            pool.append(fresh)
        else:
            pool[rng.integers(len(pool))] = fresh
        # While the pool is small, reuse would teach its first tiles by heart.
        reuses = min(uses_per_tile - 1, len(pool) // _TILES_PER_REUSE)
        yield fresh
        yield from (pool[index] for index in rng.integers(len(pool), size=reuses))
