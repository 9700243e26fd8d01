"""One scenario, drawn from the beds up and then recorded."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from dipwise.data.logs.contents import luminance
from dipwise.data.logs.log import ImageLog
from dipwise.data.simulation import cameras, tools, wall
from dipwise.data.simulation.beds import draw_beds
from dipwise.data.simulation.canvas import Canvas, Feature
from dipwise.data.simulation.foliation import draw_foliation
from dipwise.data.simulation.fractures import draw_fractures
from dipwise.data.simulation.photographs import Photographs
from dipwise.data.simulation.scenario import Scenario
from dipwise.data.simulation.textures import draw_textures


@dataclass(frozen=True)
class Rendering:
    """A log whose upper edge is at depth 0, and the planes drawn on it."""

    log: ImageLog
    features: list[Feature]


def render(
    scenario: Scenario,
    length_m: float,
    rng: np.random.Generator,
    photographs: Photographs | None = None,
) -> Rendering:
    rows = max(8, round(length_m / scenario.step_m))
    canvas = Canvas(scenario, rows, rng, photographs)
    # Some logs are nearly free of noise, and some rocks of texture.
    loudness = canvas.between(0.02, 1) if canvas.chance(0.12) else 1.0
    balance = rng.uniform(0.1, 1.4)
    with _in_a_colour_of_its_own(canvas):
        features = draw_foliation(canvas) if canvas.has("foliation") else draw_beds(canvas)
    with _in_a_colour_of_its_own(canvas):
        wall.draw_fabric(canvas, loudness * float(np.cos(balance)))
    draw_textures(canvas)
    with _in_a_colour_of_its_own(canvas):
        features += draw_fractures(canvas)
    with _in_a_colour_of_its_own(canvas):
        wall.draw_damage(canvas)
    if canvas.has("glare"):
        cameras.light_unevenly(canvas)
    values, colour = tools.record(canvas, loudness * float(np.sin(balance))), None
    if canvas.has("colour"):
        colour = cameras.in_colour(canvas, values)
        values = np.where(np.isnan(values), np.nan, luminance(colour))
    elif canvas.has("printed"):
        values = cameras.as_printed(canvas, values)

    columns = np.arange(canvas.columns)
    for feature in features:
        inside = (feature.curve >= 0) & (feature.curve < rows)
        row = feature.curve.clip(0, rows - 1).astype(np.intp)
        feature.visible &= inside & ~canvas.hidden[row, columns]
    depth = (np.arange(rows) + 0.5) * scenario.step_m
    unit = "" if canvas.has("printed") else tools.UNITS[scenario.tool]
    log = ImageLog(values, depth, scenario.diameter_m, unit=unit, colour=colour)
    return Rendering(log, [feature for feature in features if feature.visible.any()])


@contextmanager
def _in_a_colour_of_its_own(canvas: Canvas) -> Iterator[None]:
    """Tint whatever is drawn meanwhile, on half the walls that are imaged in colour."""
    if not (canvas.has("colour") and canvas.chance(0.5)):
        yield
        return
    before = canvas.image.copy()
    yield
    canvas.tint += canvas.rng.normal(0, 0.5) * (canvas.image - before) / canvas.clutter
