"""Simulated fields with looks that the training simulator does not have."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import ndimage

from dipwise import Picks, SimulatedWell
from dipwise.data.simulation.render import render
from dipwise.data.simulation.scenario import draw_scenario
from dipwise.data.simulation.well import ordinary, with_truth

FIELD_STREAM = 5
LOOKS = ("herringbone", "beaded", "grooved")


def field_well(look: str, number: int, length_m: float) -> SimulatedWell:
    """Return a well of a field. Its wells share their tool and their look, but not their planes.

    "herringbone" has a strong zigzag of tool marks over everything. In "beaded", fractures are
    strings of bright and dark beads, as if they were filled in part. "grooved" has tilted
    grooves from the bit, which are sinusoids but no planes.
    """
    scenario = replace(
        ordinary(draw_scenario(np.random.default_rng([1, FIELD_STREAM]), "acoustic")),
        diameter_m=0.2159,
        columns=180,
        step_m=0.004,
        blur_px=0.7,
        bed_contrast=3.0 * (look != "beaded"),
        bed_thickness_px=120.0,
        bed_slope=0.4,
        fractures_per_m=2.5,
        fracture_dip_deg=(10.0, 75.0),
        fracture_width_px=(1.5, 4.0),
        fracture_contrast=(3.0, 6.0) if look != "beaded" else (1e-3, 2e-3),
        partial_share=0.1,
        distractors=frozenset({"vugs"}),
    )
    rng = np.random.default_rng([number, LOOKS.index(look), FIELD_STREAM])
    rendering = render(scenario, length_m, rng)
    values = rendering.log.values
    values = (values - np.nanmean(values)) / np.nanstd(values)
    row, column = np.ogrid[: len(values), : scenario.columns]
    if look == "herringbone":
        wander = ndimage.gaussian_filter(rng.normal(size=values.shape), (30, 12), mode="wrap")
        zigzag = np.abs((column + 0.02 * row) % 30 - 15)
        values += 1.0 * np.sin(2 * np.pi * (row + 0.9 * zigzag) / 9 + wander / wander.std())
    elif look == "grooved":
        tilt = 14 * np.cos(2 * np.pi * (column / scenario.columns + row / 3000))
        for centre in np.cumsum(rng.uniform(15, 45, len(values) // 15)):
            near = slice(max(0, int(centre) - 30), int(centre) + 30)
            across = (row[near] - centre - tilt[near]) / 2
            values[near] += rng.uniform(1.5, 3.0) * across * np.exp(-0.5 * across**2)
    else:
        for feature in rendering.features:
            near = slice(max(0, int(feature.curve.min()) - 10), int(feature.curve.max()) + 10)
            beads = np.sin(2 * np.pi * column * rng.integers(22, 32) / scenario.columns)
            line = np.exp(-0.5 * ((row[near] + 0.5 - feature.curve) / 1.5) ** 2)
            values[near] += rng.uniform(2.0, 4.0) * line * beads * feature.visible
    log = replace(rendering.log, values=values, reference="north", hole_deviation_deg=0.0)
    return with_truth(replace(rendering, log=replace(log, well=f"{look} {number}")))


def careless(truth: Picks, seed: int = 0) -> Picks:
    """Return picks as made in haste: two in five missing, no kinds, 1 cm and 2 degrees off."""
    rng = np.random.default_rng(seed)
    table = truth.to_dataframe()
    table = table[rng.random(len(table)) < 0.6]
    shaken = {
        "depth_m": table["depth_m"] + rng.normal(0, 0.01, len(table)),
        "apparent_dip_deg": (table["apparent_dip_deg"] + rng.normal(0, 2, len(table))).clip(0, 88),
        "apparent_azimuth_deg": (table["apparent_azimuth_deg"] + rng.normal(0, 3, len(table)))
        % 360,
    }
    return Picks(pd.DataFrame(shaken))
