"""A fixed suite of simulated logs. Training draws from other random streams, and never sees it."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from dipwise import ImageLog, Picks, SimulatedWell, pick
from dipwise.data.picks.columns import KINDS
from dipwise.data.picks.picks import REQUIRED_COLUMNS
from dipwise.data.simulation.field_effects import along_the_beds
from dipwise.data.simulation.render import render
from dipwise.data.simulation.scenario import TOOLS, Scenario, Tool, draw_scenario
from dipwise.data.simulation.well import ordinary, with_truth
from dipwise.evaluation.scoring import match
from dipwise.geometry.sinusoid import column_azimuths

WELLS = 12  # for each case
LENGTH_PX = 1500  # 5.3 m of an 8.5 in hole
SUITE_STREAM, TUNING_STREAM = 3, 4
_RADIUS_M = 0.108
_SHARP_TOOLS: tuple[Tool, ...] = ("resistivity", "acoustic", "optical")


def _per_px(scenario: Scenario, spacing_px: float) -> float:
    return 1 / (spacing_px * scenario.unit_m)


# Each hard case changes one thing in an otherwise ordinary well.
HARD_CASES: dict[str, Callable[[Scenario], Scenario]] = {
    "faint": lambda s: replace(s, fracture_contrast=(1.3, 2.2), bed_contrast=2.0),
    "wide": lambda s: replace(s, fracture_width_px=(8.0, 24.0), fractures_per_m=_per_px(s, 300)),
    "steep": lambda s: replace(s, fracture_dip_deg=(75.0, 88.0), fractures_per_m=_per_px(s, 300)),
    "crossing": lambda s: replace(s, fracture_dip_deg=(40.0, 75.0), fractures_per_m=_per_px(s, 45)),
    "partial": lambda s: replace(s, partial_share=1.0),
    "gapped": lambda s: replace(s, pad_coverage=0.45),
    "breakouts": lambda s: replace(s, distractors=s.distractors | {"breakouts", "induced cracks"}),
    "unfractured": lambda s: replace(s, fractures_per_m=0.0),
}
CASES = (*TOOLS, *HARD_CASES)


def wells(case: str, count: int, stream: int = SUITE_STREAM) -> Iterator[SimulatedWell]:
    """Yield a case's wells. Settings are tuned on TUNING_STREAM, and reported on SUITE_STREAM."""
    for index in range(count):
        rng = np.random.default_rng([index, CASES.index(case), stream])
        tool = next((tool for tool in TOOLS if tool == case), _SHARP_TOOLS[index % 3])
        scenario = draw_scenario(rng, "resistivity" if case == "gapped" else tool)
        massive = scenario.bed_contrast == 0
        scenario = HARD_CASES.get(case, lambda s: s)(ordinary(scenario))
        if massive:
            scenario = replace(scenario, bed_contrast=0.0)
        yield _well(scenario, rng)


def horizontal_wells(
    count: int, stream: int = SUITE_STREAM, plain: bool = False
) -> Iterator[SimulatedWell]:
    """Yield LWD and pad images with row noise, in which nearly level fractures cut tall beds.

    Plain fractures go all round, come singly and stand out at least as much as the beds do, and
    row noise is then the only artefact.
    """
    for index in range(count):
        rng = np.random.default_rng([index, len(CASES), stream])
        scenario = ordinary(draw_scenario(rng, "resistivity" if index % 3 == 2 else "lwd"))
        scenario = along_the_beds(scenario, rng)
        if plain:
            faintest = max(scenario.fracture_contrast[0], scenario.bed_contrast)
            scenario = replace(
                scenario,
                partial_share=0.0,
                swarm_share=0.0,
                fracture_contrast=(faintest, 2 * faintest),
                distractors=frozenset(),
            )
        distractors = scenario.distractors | {"level fractures", "row noise"}
        yield _well(replace(scenario, distractors=distractors), rng)


def spliced_wells(count: int, stream: int = SUITE_STREAM) -> Iterator[SimulatedWell]:
    """Yield massive rock with splices and row noise, in which every pick is false."""
    for index in range(count):
        rng = np.random.default_rng([index, len(CASES) + 1, stream])
        scenario = replace(
            draw_scenario(rng, TOOLS[index % len(TOOLS)]),
            bed_contrast=0.0,
            fractures_per_m=0.0,
            distractors=frozenset({"splices", "row noise"}),
        )
        yield _well(scenario, rng)


def swarms(count: int, stream: int = SUITE_STREAM) -> Iterator[SimulatedWell]:
    """Yield massive rock with one swarm of plain, parallel fractures, 10 to 30 rows apart.

    They are drawn here, and not by the simulator's own swarms, which the network learns from.
    """
    for index in range(count):
        rng = np.random.default_rng([index, len(CASES) + 2, stream])
        step_m, columns = rng.choice([0.00254, 0.005]), rng.choice([72, 144, 360])
        depth = 0.7 + step_m * rng.uniform(10, 30) * np.arange(rng.integers(6, 18))
        dip, azimuth = rng.uniform(10, 55), rng.uniform(0, 360)
        rows, turn = np.arange(0, 4, step_m), np.radians(column_azimuths(columns) - azimuth)
        slope = np.tan(np.radians(dip))
        below = rows[:, None, None] - depth - (slope * _RADIUS_M * np.cos(turn))[:, None]
        across = below / np.hypot(1, slope * np.sin(turn))[:, None]
        lines = np.exp(-((across / (step_m * rng.uniform(0.6, 1.4))) ** 2)).sum(axis=2)
        values = rng.normal(0, rng.uniform(0.03, 0.25), lines.shape) - lines
        truth = dict(zip(REQUIRED_COLUMNS, (depth, dip, azimuth), strict=True), kind="fracture")
        log = ImageLog(values, rows, 2 * _RADIUS_M, "north", 0.0, 0.0)
        yield SimulatedWell(log, Picks(pd.DataFrame(truth)))


def _well(scenario: Scenario, rng: np.random.Generator) -> SimulatedWell:
    rendering = render(scenario, LENGTH_PX * scenario.unit_m, rng)
    log = replace(rendering.log, reference="north", hole_deviation_deg=0.0)
    return with_truth(replace(rendering, log=log))


def matches(found: pd.DataFrame, known: pd.DataFrame, step_m: float) -> tuple[np.ndarray, ...]:
    # No method can place a plane much closer than the log's own step.
    return match(found, known, max(0.05, 1.5 * step_m), 10.0)


def pooled_f1(model: Path | None = None, count: int = WELLS) -> dict[str, float]:
    """Return the learned detector's F1 over all cases. The kind must be right, but in the last."""
    tally = {kind: np.zeros(2) for kind in ("fracture", "bedding", "both kinds", "kind ignored")}
    for well in (well for case in CASES for well in wells(case, count)):
        tables = pick(well.log, model=model).to_dataframe(), well.truth.to_dataframe()
        for kind in ("fracture", "bedding", "kind ignored"):
            found, known = (t[t["kind"] == kind] if kind in KINDS else t for t in tables)
            tally[kind] += (
                2 * len(matches(found, known, well.log.step_m)[0]),
                len(found) + len(known),
            )
    tally["both kinds"] = tally["fracture"] + tally["bedding"]
    return {kind: hits / total for kind, (hits, total) in tally.items()}
