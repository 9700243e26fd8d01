"""Long logs of padded resistivity, 360 columns at 2.54 mm, made by repeating simulated rock."""

from dataclasses import replace

import numpy as np

import dipwise
from dipwise.data.simulation.render import render
from dipwise.data.simulation.scenario import draw_scenario
from dipwise.data.simulation.well import ordinary

PIECE_M = 50.0
# In pixels of 3.5 mm. With two fractures a metre, the first gives about five planes a metre.
BED_THICKNESS = {"ordinary": 90.0, "laminated": 12.0}


def piece(rock: str) -> dipwise.ImageLog:
    rng = np.random.default_rng(4)
    scenario = replace(
        draw_scenario(rng, "resistivity"), diameter_m=0.2159, columns=360, step_m=0.00254
    )
    scenario = replace(
        ordinary(scenario),
        fractures_per_m=2.0,
        bed_thickness_px=BED_THICKNESS[rock],
        cross_bedded=0.0,
    )
    log = render(scenario, PIECE_M, rng).log
    return replace(log, reference="north", hole_deviation_deg=0.0, hole_azimuth_deg=0.0)


def repeated(log: dipwise.ImageLog, times: int) -> dipwise.ImageLog:
    """Return the same rock over and over, so that only the length differs."""
    values = np.tile(log.values, (times, 1))
    return replace(log, values=values, depth_m=1000 + log.step_m * np.arange(len(values)))
