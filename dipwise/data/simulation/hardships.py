"""Looks that field logs have and ordinary simulated wells do not.

The verifier is fitted on wells that have them. `simulate` and the benchmark suite never draw them,
so that their wells stay the same from one release to the next.
"""

from dataclasses import replace

import numpy as np

from dipwise.data.simulation.scenario import TOOLS, Scenario, log_uniform

# How often each occurs, for resistivity, acoustic, optical and LWD logs.
_ODDS = {
    "drops": (0.1, 0.12, 0.4, 0.08),
    "breccia": (0.45, 0.15, 0.15, 0.08),
    "long cracks": (0.4, 0.2, 0.35, 0.05),
    "ragged beds": (0.35, 0.15, 0.15, 0.1),
    "ragged fractures": (0.25, 0.25, 0.5, 0.3),
    "washed-out side": (0.12, 0.25, 0.25, 0.55),
    "misshapen hole": (0.1, 0.2, 0.4, 0.4),
    "uneven pads": (0.6, 0.0, 0.0, 0.0),
    "row noise": (0.03, 0.08, 0.12, 0.3),
}
HARDSHIPS = frozenset(_ODDS)


def with_hardships(scenario: Scenario, rng: np.random.Generator) -> Scenario:
    tool = TOOLS.index(scenario.tool)
    drawn = {name for name, odds in _ODDS.items() if rng.random() < odds[tool]}
    scenario = replace(scenario, distractors=scenario.distractors | drawn)
    if "ragged fractures" in drawn:
        scenario = replace(scenario, fracture_roughness_px=log_uniform(rng, 1.0, 4.5))
    if "row noise" in drawn and scenario.columns <= 16:
        # Gamma images: thick beds, each seen through a foot or two of rock.
        scenario = replace(
            scenario,
            blur_px=log_uniform(rng, 1.5, 5),
            bed_thickness_px=log_uniform(rng, 25, 120),
        )
    return scenario
