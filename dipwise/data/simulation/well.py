"""Simulated wells with their truth, for users and for benchmarks."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from dipwise.data.hole.at_depth import MAX_DIAMETER_M, MIN_DIAMETER_M, hole_at, usual_diameter
from dipwise.data.logs.log import MIN_COLUMNS, ImageLog
from dipwise.data.logs.write import check_log_suffix, write_log
from dipwise.data.picks.picks import Picks
from dipwise.data.picks.placing import depth_range
from dipwise.data.simulation.cores import save_pieces, simulate_pieces
from dipwise.data.simulation.render import Rendering, render
from dipwise.data.simulation.scenario import TOOLS, Scenario, Tool, draw_scenario
from dipwise.geometry.sinusoid import apparent_from_gradient, visibility
from dipwise.support.errors import OptionError
from dipwise.support.files import PathLike
from dipwise.support.limits import MAX_COLUMNS
from dipwise.support.units import Length, to_metres

MIN_VISIBLE_SHARE = 0.4
_MAX_PIXELS, _MAX_PIECES = 200_000_000, 1000
# Diameter, columns, row step and channel name.
_USUAL = {
    "resistivity": (0.2159, 360, 0.00254, "RES_IMAGE"),
    "acoustic": (0.2159, 180, 0.00508, "AMP_IMAGE"),
    "optical": (0.096, 360, 0.0015, "OPTICAL_IMAGE"),
    "lwd": (0.2159, 16, 0.01524, "LWD_IMAGE"),
}


@dataclass(frozen=True)
class SimulatedWell:
    """A log, and every plane in it that shows on at least 40% of the wall."""

    log: ImageLog
    truth: Picks

    def save(self, path: PathLike) -> Path:
        """Write the log (.dlis, .las, .csv, .npy or .png); return the truth's path beside it."""
        check_log_suffix(path)
        truth_path = Path(path).with_suffix(".truth.csv")
        write_log(self.log, path)
        self.truth.save(truth_path)
        return truth_path

    def save_cores(self, folder: PathLike, count: int, seed: int = 0) -> Path:
        """Write scans of core pieces from this rock, with truth.csv; return the path of their list.

        Each piece has a turn of its own, and is up to 1 m off in depth.
        """
        if not (1 <= count <= _MAX_PIECES and seed >= 0):
            raise OptionError(
                f"--cores lies between 1 and {_MAX_PIECES}, and --seed is not negative."
            )
        hole_m, rng = usual_diameter(self.log), np.random.default_rng([seed, count])
        return save_pieces(
            simulate_pieces(self.truth, depth_range(self.log), hole_m, count, rng), Path(folder)
        )


def simulate(
    tool: Tool = "resistivity",
    *,
    seed: int = 0,
    length: Length = 10.0,
    top: Length = 1000.0,
    diameter: Length | None = None,
    columns: int | None = None,
    step: Length | None = None,
    fractures_per_m: float | None = None,
    bedding: bool = True,
    distractors: bool = True,
    hole_deviation: float = 0.0,
    hole_azimuth: float = 0.0,
) -> SimulatedWell:
    """Simulate an image log. The same arguments always give the same well.

    Args:
        tool: "resistivity" (with pads), "acoustic", "optical" or "lwd" (coarse sectors).
        seed: Decides the rock, the planes, the distractors and the noise.
        length: Of the log. Lengths are metres as numbers, or text with a unit.
        top: Depth of the log's upper edge.
        diameter: Of the hole. This, `columns` and `step` default to what is usual for the tool.
        columns: Samples around the hole.
        step: Distance between rows.
        fractures_per_m: Mean number along the hole.
        bedding: False gives massive rock.
        distractors: False leaves out vugs, breakouts, mud and the tool's artefacts.
        hole_deviation: Degrees from vertical. A deviated hole is imaged from its high side.
        hole_azimuth: Degrees from north.
    """
    settings = dict(locals())
    if tool not in TOOLS:
        raise OptionError(f"There is no tool {tool!r}. Choose from: {', '.join(TOOLS)}.")
    if seed < 0:
        raise OptionError("--seed cannot be negative.")
    if not 0 <= (fractures_per_m or 0) <= 100:
        raise OptionError("--fractures-per-m lies between 0 and 100.")
    usual_diameter, usual_columns, usual_step, channel = _USUAL[tool]
    length_m, top_m = to_metres(length, "--length"), to_metres(top, "--top")
    rng = np.random.default_rng(seed)
    scenario = replace(
        draw_scenario(rng, tool),
        diameter_m=to_metres(usual_diameter if diameter is None else diameter, "--diameter"),
        columns=usual_columns if columns is None else columns,
        step_m=to_metres(usual_step if step is None else step, "--step"),
    )
    _check_size(scenario, length_m)
    scenario = ordinary(scenario)
    scenario = replace(
        scenario,
        fractures_per_m=scenario.fractures_per_m if fractures_per_m is None else fractures_per_m,
        bed_contrast=scenario.bed_contrast * bedding,
        distractors=scenario.distractors if distractors else frozenset(),
    )
    rendering = render(scenario, length_m, rng)
    log = replace(
        rendering.log,
        depth_m=rendering.log.depth_m + top_m,
        reference="high-side" if hole_deviation else "north",
        hole_deviation_deg=hole_deviation,
        hole_azimuth_deg=hole_azimuth,
        channel=channel,
        well=f"simulated {tool} {seed}",
    )
    well = with_truth(replace(rendering, log=log))
    well.truth.provenance = {"made_by": "simulate", "settings": settings}
    return well


def _check_size(scenario: Scenario, length_m: float) -> None:
    if not MIN_DIAMETER_M <= scenario.diameter_m <= MAX_DIAMETER_M:
        raise OptionError("--diameter lies between 10mm and 2m.")
    if not 1e-4 <= scenario.step_m <= 1:
        raise OptionError("--step lies between 0.1mm and 1m.")
    if not MIN_COLUMNS <= scenario.columns <= MAX_COLUMNS:
        raise OptionError(f"--columns lies between {MIN_COLUMNS} and {MAX_COLUMNS}.")
    shortest, longest = (
        rows * scenario.step_m for rows in (16, _MAX_PIXELS / max(scenario.columns, 192))
    )
    if not shortest <= length_m <= longest:
        raise OptionError(
            f"At this sampling, --length lies between {shortest:.3g}m and {longest:.0f}m."
        )


def ordinary(scenario: Scenario) -> Scenario:
    """Return a scenario with beds and fractures that a geologist would see without effort."""
    faintest = max(scenario.fracture_contrast[0], 3.0)
    thinnest, widest = scenario.fracture_width_px
    return replace(
        scenario,
        bed_contrast=max(scenario.bed_contrast, 4.0),
        bed_thickness_px=max(scenario.bed_thickness_px, 30.0),
        fractures_per_m=1 / ((400 if scenario.columns < 32 else 150) * scenario.unit_m),
        fracture_contrast=(faintest, max(scenario.fracture_contrast[1], 2 * faintest)),
        fracture_width_px=(thinnest, min(widest, 10.0)),
    )


def with_truth(rendering: Rendering) -> SimulatedWell:
    log = rendering.log
    features = [f for f in rendering.features if f.visible.mean() >= MIN_VISIBLE_SHARE]
    depth = log.depth_m[0] + (np.array([feature.row for feature in features]) - 0.5) * log.step_m
    gradient = np.array([feature.gradient for feature in features]).reshape(-1, 2)
    seen = [visibility(feature.visible) for feature in features]
    table = {
        "depth_m": depth,
        "kind": [feature.kind for feature in features],
        **hole_at(log, depth).pick_columns(*apparent_from_gradient(*gradient.T)),
        "confidence": 1.0,
        "polarity": [feature.polarity for feature in features],
        "aperture_mm": [1000 * feature.aperture_m for feature in features],
        "coverage": [coverage for coverage, _ in seen],
        "visible_azimuths_deg": [ranges for _, ranges in seen],
    }
    return SimulatedWell(log, Picks(pd.DataFrame(table), well=log.well))
