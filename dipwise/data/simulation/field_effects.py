"""Looks that field logs have and ordinary simulated wells do not.

The network learns from wells that have them. `simulate` and the benchmark suite never draw them,
so that their wells stay the same from one release to the next.
"""

from dataclasses import replace

import numpy as np

from dipwise.data.simulation.photographs import Photographs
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
    "level bands": (0.04, 0.12, 0.4, 0.0),
    "spiral groove": (0.05, 0.15, 0.25, 0.05),
    "patchy": (0.04, 0.06, 0.06, 0.4),
    "swarm": (0.1, 0.14, 0.08, 0.08),
    "broken zone": (0.08, 0.1, 0.08, 0.0),
}
FIELD_EFFECTS = frozenset(_ODDS)
# How often each is kept beside photographs, which bring clutter of their own.
_KEPT_WITH_PHOTOGRAPHS = dict.fromkeys(
    ["vugs", "clasts", "folds", "mud", "breccia", "pebbles", "streaks", "broken zone"],
    0.3,
) | dict.fromkeys(["colour", "printed", "misshapen hole", "gaping fractures"], 1.0)


def with_field_effects(scenario: Scenario, rng: np.random.Generator) -> Scenario:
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
    if "patchy" in drawn and "level fractures" not in drawn and rng.random() < 0.7:
        scenario = replace(scenario, bed_slope=log_uniform(rng, 0.005, 0.1))
    if "swarm" in drawn and "gaping fractures" not in drawn:
        scenario = with_a_swarm(scenario, rng)
    return scenario


def with_a_swarm(scenario: Scenario, rng: np.random.Generator) -> Scenario:
    width, faintest = log_uniform(rng, 0.8, 4), log_uniform(rng, 3.5, 16)
    return replace(
        scenario,
        distractors=scenario.distractors - {"foliation"} | {"swarm"},
        bed_contrast=scenario.bed_contrast * (rng.random() < 0.4),
        fractures_per_m=1 / (500 * scenario.unit_m),
        fracture_width_px=(width / log_uniform(rng, 1, 2.5), width),
        fracture_contrast=(faintest, faintest * log_uniform(rng, 1, 2)),
        fracture_roughness_px=log_uniform(rng, 0.1, 1.5),
        partial_share=scenario.partial_share / 2,
    )


def with_photographs(
    scenario: Scenario, photographs: Photographs, rng: np.random.Generator
) -> Scenario:
    """Return a well with field effects, in which photographs replace much that is drawn."""
    scenario = with_field_effects(scenario, rng)
    is_special = scenario.distractors & {"swarm", "level fractures", "gaping fractures"}
    drawn = {
        name
        for name in sorted(scenario.distractors)
        if name in is_special or rng.random() < _KEPT_WITH_PHOTOGRAPHS.get(name, 0.6)
    }
    drawn |= {"photographed wall"} if rng.random() < 0.85 else set()
    drawn |= {"photographed cracks"} if photographs.cracks else set()
    scenario = replace(scenario, distractors=frozenset(drawn))
    if is_special:
        return scenario
    beds = max(scenario.bed_contrast, 4.0) * (scenario.bed_contrast > 0 and rng.random() < 0.6)
    return with_faint_cracks(replace(scenario, bed_contrast=beds), rng)


def with_faint_cracks(scenario: Scenario, rng: np.random.Generator) -> Scenario:
    faintest, thinnest = log_uniform(rng, 2.2, 6.5), log_uniform(rng, 1.5, 6)
    return replace(
        with_rough_fractures(scenario, rng),
        fractures_per_m=(rng.random() < 0.9) / (log_uniform(rng, 55, 200) * scenario.unit_m),
        fracture_contrast=(faintest, faintest * log_uniform(rng, 1.3, 2.8)),
        fracture_width_px=(thinnest, thinnest * log_uniform(rng, 1.5, 5)),
        fracture_roughness_px=log_uniform(rng, 0.6, 6.0 if scenario.tool == "optical" else 3.5),
        bright_share=float(rng.choice([0.0, 0.3, 0.8])),
    )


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
