"""One scenario, drawn from the beds up and then recorded."""

from dataclasses import dataclass

import numpy as np

from dipwise.data.logs.log import ImageLog
from dipwise.data.simulation import tools, wall
from dipwise.data.simulation.beds import draw_beds
from dipwise.data.simulation.canvas import Canvas, Feature
from dipwise.data.simulation.fractures import draw_fractures
from dipwise.data.simulation.scenario import Scenario


@dataclass(frozen=True)
class Rendering:
    """A log whose upper edge is at depth 0, and the planes drawn on it."""

    log: ImageLog
    features: list[Feature]


def render(scenario: Scenario, length_m: float, rng: np.random.Generator) -> Rendering:
    rows = max(8, round(length_m / scenario.step_m))
    canvas = Canvas(scenario, rows, rng)
    # Some logs are nearly free of noise, and some rocks of texture.
    loudness = canvas.between(0.02, 1) if canvas.chance(0.12) else 1.0
    balance = rng.uniform(0.1, 1.4)
    features = draw_beds(canvas)
    wall.draw_fabric(canvas, loudness * float(np.cos(balance)))
    features += draw_fractures(canvas)
    wall.draw_damage(canvas)
    values = tools.record(canvas, loudness * float(np.sin(balance)))

    columns = np.arange(canvas.columns)
    for feature in features:
        inside = (feature.curve >= 0) & (feature.curve < rows)
        row = feature.curve.clip(0, rows - 1).astype(np.intp)
        feature.visible &= inside & ~canvas.hidden[row, columns]
    depth = (np.arange(rows) + 0.5) * scenario.step_m
    log = ImageLog(values, depth, scenario.diameter_m, unit=tools.UNITS[scenario.tool])
    return Rendering(log, [feature for feature in features if feature.visible.any()])
