"""The settings of one simulated well, drawn over wide ranges.

Breadth is what carries a network from these images to real ones. Sizes are in design pixels:
1/192 of the circumference around the hole, and `unit_m` along it. Contrasts are in standard
deviations of the rock's texture and the tool's noise together.
"""

import math
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from dipwise.geometry.sinusoid import PIXELS_AROUND

Tool = Literal["resistivity", "acoustic", "optical", "lwd"]
TOOLS: tuple[Tool, ...] = get_args(Tool)
DESIGN_COLUMNS = PIXELS_AROUND
Range = tuple[float, float]


def log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    return math.exp(rng.uniform(math.log(low), math.log(high)))


@dataclass(frozen=True)
class Scenario:
    tool: Tool
    diameter_m: float
    columns: int
    step_m: float
    blur_px: float
    pad_coverage: float

    bed_contrast: float  # 0 for massive rock
    bed_thickness_px: float
    bed_slope: float  # the steepest slope of the beds' traces, in design pixels
    lamination: float  # contrast of laminae, as a share of the beds'
    cross_bedded: float  # share of beds

    fractures_per_m: float
    fracture_dip_deg: Range
    fracture_width_px: Range
    fracture_contrast: Range  # as imaged, against the texture and the bedding
    fracture_roughness_px: float
    bright_share: float
    partial_share: float
    swarm_share: float

    distractors: frozenset[str]

    @property
    def pixel_m(self) -> float:
        return math.pi * self.diameter_m / DESIGN_COLUMNS

    @property
    def unit_m(self) -> float:
        return max(self.pixel_m, 0.7 * self.step_m)

    @property
    def sector_px(self) -> float:
        return DESIGN_COLUMNS / self.columns

    @property
    def resolution_px(self) -> float:
        """The standard deviation of the tool's response along depth, with its sampling."""
        return math.hypot(self.blur_px, 0.4 * self.step_m / self.unit_m)


# How often each distractor occurs, for resistivity, acoustic, optical and LWD logs.
_DISTRACTOR_ODDS = {
    "vugs": (0.35, 0.35, 0.25, 0.2),
    "clasts": (0.25, 0.15, 0.3, 0.1),
    "veinlets": (0.3, 0.15, 0.3, 0.03),
    "folds": (0.04, 0.03, 0.08, 0.02),
    "mud": (0.1, 0.15, 0.45, 0.05),
    "breakouts": (0.2, 0.45, 0.08, 0.15),
    "induced cracks": (0.35, 0.3, 0.1, 0.15),
    "key seat": (0.08, 0.3, 0.25, 0.4),
    "stick-slip": (0.3, 0.3, 0.15, 0.2),
    "elliptical hole": (0.25, 0.45, 0.15, 0.2),
    "off-centre tool": (0.2, 0.5, 0.5, 0.6),
    "spiral": (0.1, 0.2, 0.05, 0.2),
    "striations": (0.05, 0.3, 0.6, 0.05),
    "grain": (0.25, 0.25, 0.05, 0.03),
    "splices": (0.1, 0.12, 0.45, 0.15),
    "banding": (0.08, 0.12, 0.4, 0.4),
    "dropped lines": (0.08, 0.2, 0.12, 0.12),
    "repeated lines": (0.12, 0.12, 0.08, 0.12),
    "bad electrodes": (0.5, 0.03, 0.12, 0.03),
}
DISTRACTORS = frozenset(_DISTRACTOR_ODDS)


def draw_scenario(rng: np.random.Generator, tool: Tool) -> Scenario:
    diameter_m, columns, step_m, blur_px = _draw_sampling(rng, tool)
    unit_m = max(math.pi * diameter_m / DESIGN_COLUMNS, 0.7 * step_m)
    sectored, coarse = tool == "lwd", columns <= 16
    bedded = rng.random() < (0.8 if sectored else 0.6)
    fractured = rng.random() < (0.1 if coarse else 0.5 if sectored else 0.8)
    spacing_px = log_uniform(rng, 70 if sectored else 35, 300)
    faintest = log_uniform(rng, 1.2, 5)
    thinnest = log_uniform(rng, 0.3, 2.5)
    wide = rng.random() < 0.15
    steep_beds = rng.random() < (0.65 if sectored else 0.35)
    odds = {name: row[TOOLS.index(tool)] for name, row in _DISTRACTOR_ODDS.items()}
    return Scenario(
        tool=tool,
        diameter_m=diameter_m,
        columns=columns,
        step_m=step_m,
        blur_px=blur_px,
        pad_coverage=rng.uniform(0.4, 0.95) if tool == "resistivity" else 1.0,
        bed_contrast=log_uniform(rng, 1.3, 14) * bedded,
        bed_thickness_px=log_uniform(rng, 10, 50 if sectored else 110),
        bed_slope=rng.uniform(0.6, 3.0) if steep_beds else log_uniform(rng, 0.02, 0.8),
        lamination=rng.uniform(0.08, 0.5) * (rng.random() < 0.7),
        cross_bedded=rng.uniform(0.2, 0.7) * (rng.random() < 0.2 and not coarse),
        fractures_per_m=fractured / (spacing_px * unit_m),
        fracture_dip_deg=(0.0, 88.0),
        fracture_width_px=(thinnest, min(30.0, thinnest * log_uniform(rng, 2, 25) + 15 * wide)),
        fracture_contrast=(faintest, faintest * log_uniform(rng, 1.5, 5)),
        fracture_roughness_px=log_uniform(rng, 0.2, 3.0 if tool == "optical" else 2.0),
        bright_share=float(rng.choice([0.0, 0.25, 0.9], p=[0.5, 0.3, 0.2])),
        partial_share=rng.uniform(0, 0.4),
        swarm_share=rng.uniform(0, 0.3),
        distractors=frozenset(name for name, chance in odds.items() if rng.random() < chance),
    )


def _draw_sampling(rng: np.random.Generator, tool: Tool) -> tuple[float, int, float, float]:
    """Return diameter, columns, row step and blur."""
    inches = float(rng.choice([6.0, 8.5, 8.5, 9.875, 12.25]))
    if tool == "resistivity":
        columns, step = int(rng.choice([192, 256, 360])), float(rng.choice([0.00254, 0.00508]))
        return inches * 0.0254, columns, step, log_uniform(rng, 0.3, 1.2)
    if tool == "lwd" and rng.random() < 0.6:
        columns, step = (
            int(rng.choice([32, 56, 56, 64, 120])),
            float(rng.choice([0.00508, 0.00762])),
        )
        return inches * 0.0254, columns, step, log_uniform(rng, 0.8, 3.0)
    if tool == "lwd":
        columns, step = (
            int(rng.choice([8, 16, 16])),
            float(rng.choice([0.00762, 0.01524, 0.03048, 0.1, 0.1524])),
        )
        return inches * 0.0254, columns, step, log_uniform(rng, 0.6, 2.5)
    slim = float(rng.choice([0.076, 0.096, 0.123, 0.152]))
    diameter = slim if tool == "optical" or rng.random() < 0.5 else inches * 0.0254
    pixel = math.pi * diameter / DESIGN_COLUMNS
    if tool == "acoustic":
        columns = int(rng.choice([72, 120, 144, 180, 288]))
        return (
            diameter,
            columns,
            round(pixel * log_uniform(rng, 0.9, 4), 4),
            log_uniform(rng, 0.4, 1.6),
        )
    columns = int(rng.choice([192, 240, 360]))
    return (
        diameter,
        columns,
        round(pixel * log_uniform(rng, 0.75, 1.5), 4),
        log_uniform(rng, 0.25, 1.1),
    )
