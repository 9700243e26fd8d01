"""Simulated fractures in real walls.

The wall teaches what is not a plane, which no simulator knows in full. The planted fractures, whose
planes are exact, keep the network from concluding that such a wall holds nothing.
"""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from dipwise.data.conditioning.condition import EvenImage
from dipwise.data.conditioning.views import normalise_dynamically
from dipwise.data.simulation.canvas import Canvas
from dipwise.data.simulation.field_effects import with_faint_cracks, with_rough_fractures
from dipwise.data.simulation.fractures import draw_fractures
from dipwise.data.simulation.photographs import Photographs
from dipwise.data.simulation.scenario import Scenario, draw_scenario, log_uniform
from dipwise.models.layout import COLUMNS, COS, HEAT, SIN, network_input
from dipwise.training.tiles.simulated import Tile, label_of
from dipwise.training.tiles.targets import EITHER, UNPICKED, WEIGHT, make_target

_ROUGH_SHARE = 0.8
_DEVIATIONS = 1.2  # of a wall's texture, in one unit of a normalised view


def planted(
    tile: Tile,
    sample_px: tuple[float, float],
    rng: np.random.Generator,
    photographs: Photographs | None = None,
) -> Tile:
    """Return a tile with fractures added. `sample_px` is the height and width of a log's sample."""
    (image, target), rows = tile.unpack(), len(tile.image)
    is_wall, has_tint = image[..., 1] > 0.5, bool(image[..., 2].any())
    wall, tint = (np.sinh(image[..., plane]) * _DEVIATIONS for plane in (0, 2))
    scenario = _scenario(rng, sample_px[0], has_tint)
    if photographs and photographs.cracks:
        cracked = scenario.distractors | {"photographed cracks"}
        scenario = with_faint_cracks(replace(scenario, distractors=cracked), rng)
    canvas = Canvas(scenario, rows, rng, photographs)
    canvas.image[:] = wall
    fractures = draw_fractures(canvas)

    def seen(old: np.ndarray, added: np.ndarray) -> np.ndarray:
        blur = scenario.blur_px, max(scenario.blur_px, 0.4 * sample_px[1])
        new = old + ndimage.gaussian_filter(added, blur, mode=("nearest", "wrap"))
        return normalise_dynamically(np.where(is_wall, new, np.nan))

    view = EvenImage(seen(wall, canvas.image - wall), 0.0, 1.0)
    planes = network_input(view.values, seen(tint, canvas.tint) if has_tint else None)
    labels = [label_of(each, view, 1.0, 1.0, (1.0, sample_px[1] / 5)) for each in fractures]
    joined = _joined(target, make_target(view, labels))
    joined[~is_wall.any(axis=1)] = 0  # beyond the ends of the log
    return Tile.pack(planes.transpose(1, 2, 0), joined)


def _scenario(rng: np.random.Generator, sample_rows: float, has_tint: bool) -> Scenario:
    """Return a well whose design pixels are the tile's."""
    scenario, faintest = draw_scenario(rng, "optical"), log_uniform(rng, 2.0, 5.0)
    scenario = replace(
        scenario,
        columns=COLUMNS,
        step_m=scenario.pixel_m,
        blur_px=max(scenario.blur_px, 0.4 * sample_rows),
        bed_contrast=0.0,
        fractures_per_m=1 / (log_uniform(rng, 80, 250) * scenario.pixel_m),
        fracture_contrast=(faintest, faintest * log_uniform(rng, 1.5, 3.0)),
        distractors=frozenset(["colour"] * has_tint),
    )
    return with_rough_fractures(scenario, rng) if rng.random() < _ROUGH_SHARE else scenario


def _joined(wall: np.ndarray, added: np.ndarray) -> np.ndarray:
    """Return a wall's target with the planted fractures in it, which teach wherever they lie."""
    joined, heat = wall.copy(), added[..., HEAT.start]
    on_trace = heat > wall[..., HEAT.start]
    for plane in (HEAT.start, COS.start, SIN.start, WEIGHT.start):
        joined[..., plane][on_trace] = added[..., plane][on_trace]
    joined[..., EITHER][on_trace] = joined[..., UNPICKED][on_trace] = 0
    joined[..., WEIGHT] *= added[..., WEIGHT] > 0  # too steep for this scale, or too faint
    return joined
