"""Looks that field logs have and ordinary simulated wells do not.

The network learns from wells that have them. `simulate` and the benchmark suite never draw them,
so that their wells stay the same from one release to the next.
"""

from dataclasses import replace

import numpy as np

from dipwise.data.simulation.scenario import TOOLS, Scenario, log_uniform

# How often each occurs, for resistivity, acoustic, optical and LWD logs.
_ODDS = {
    "drops": (0.05, 0.08, 0.3, 0.05),
    "breccia": (0.2, 0.12, 0.08, 0.06),
    "pebbles": (0.3, 0.12, 0.08, 0.08),
    "streaks": (0.25, 0.1, 0.06, 0.05),
    "long cracks": (0.3, 0.2, 0.35, 0.05),
    "photographed wall": (0.25, 0.3, 0.3, 0.1),
    "drill marks": (0.03, 0.15, 0.55, 0.03),
    "glare": (0.0, 0.15, 0.65, 0.0),
    "colour": (0.0, 0.0, 0.8, 0.0),
    "printed": (0.55, 0.0, 0.0, 0.0),
    "ragged beds": (0.2, 0.15, 0.15, 0.1),
    "uneven beds": (0.45, 0.25, 0.25, 0.15),
    "foliation": (0.15, 0.06, 0.05, 0.0),
    "rough fractures": (0.6, 0.55, 0.85, 0.4),
    "gaping fractures": (0.12, 0.1, 0.06, 0.0),
    "level fractures": (0.18, 0.1, 0.02, 0.7),
    "washed-out side": (0.12, 0.25, 0.2, 0.45),
    "misshapen hole": (0.1, 0.2, 0.5, 0.3),
    "uneven pads": (0.45, 0.0, 0.0, 0.0),
    "row noise": (0.03, 0.08, 0.12, 0.45),
}
HARDSHIPS = frozenset(_ODDS)


def with_hardships(scenario: Scenario, rng: np.random.Generator) -> Scenario:
    tool = TOOLS.index(scenario.tool)
    drawn = {name for name, odds in _ODDS.items() if rng.random() < odds[tool]}
    # A wall with every trouble at once shows nothing, so some of the ordinary ones make way.
    drawn |= {name for name in sorted(scenario.distractors) if rng.random() < 0.7}
    scenario = replace(scenario, distractors=frozenset(drawn))
    faintest = log_uniform(rng, 2.2, 6)
    scenario = replace(
        scenario, fracture_contrast=(faintest, faintest * log_uniform(rng, 1.5, 3.5))
    )
    if "glare" in drawn and rng.random() < 0.7:  # cameras mostly look at massive rock
        scenario = replace(scenario, bed_contrast=0.0)
    if "rough fractures" in drawn:
        scenario = with_rough_fractures(scenario, rng)
    if "gaping fractures" in drawn:
        scenario = replace(
            with_rough_fractures(scenario, rng),
            fractures_per_m=1 / (log_uniform(rng, 200, 400) * scenario.unit_m),
            fracture_width_px=(log_uniform(rng, 4, 25), 70.0),
            fracture_contrast=(2 * faintest, 4 * faintest),
        )
    if "uneven beds" in drawn and scenario.bed_contrast:
        scenario = replace(scenario, bed_contrast=log_uniform(rng, 4, 16))
    if "level fractures" in drawn:
        scenario = along_the_beds(scenario, rng)
    elif "row noise" in drawn and scenario.columns <= 16:
        # Gamma images: thick beds, each seen through a foot or two of rock.
        scenario = replace(
            scenario,
            blur_px=log_uniform(rng, 1.5, 5),
            bed_thickness_px=log_uniform(rng, 25, 120),
        )
    return scenario


def with_rough_fractures(scenario: Scenario, rng: np.random.Generator) -> Scenario:
    thinnest = log_uniform(rng, 0.7, 5)
    return replace(
        scenario,
        distractors=scenario.distractors | {"rough fractures"},
        fractures_per_m=bool(scenario.fractures_per_m)
        / (log_uniform(rng, 50, 200) * scenario.unit_m),
        fracture_roughness_px=log_uniform(rng, 1.0, 7.0 if scenario.tool == "optical" else 4.5),
        fracture_width_px=(thinnest, min(30.0, thinnest * log_uniform(rng, 2, 12))),
        swarm_share=scenario.swarm_share / 2,
    )


def along_the_beds(scenario: Scenario, rng: np.random.Generator) -> Scenario:
    """Return a horizontal well: its beds are tall sinusoids, and its fractures nearly level."""
    thinnest = max(1.0, scenario.resolution_px) * log_uniform(rng, 0.8, 2.5)
    return replace(
        scenario,
        bed_contrast=log_uniform(rng, 2, 10) * (rng.random() < 0.85),
        bed_slope=log_uniform(rng, 1.0, 7.0),
        bed_thickness_px=log_uniform(rng, 15, 120),
        fractures_per_m=1 / (log_uniform(rng, 35, 220) * scenario.unit_m),
        fracture_dip_deg=(0.0, log_uniform(rng, 5, 30)),
        fracture_width_px=(thinnest, thinnest * log_uniform(rng, 1.3, 4)),
        fracture_roughness_px=log_uniform(rng, 0.2, 1.5),
        bright_share=0.1,
    )
