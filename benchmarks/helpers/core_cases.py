"""Core pieces with known answers: simulated, or cut from real optical logs."""

import io
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from PIL import Image
from scipy import ndimage

from dipwise import ImageLog, Picks
from dipwise.data.simulation.cores import SimulatedPiece, simulate_pieces
from dipwise.data.simulation.render import render
from dipwise.data.simulation.scenario import draw_scenario
from dipwise.data.simulation.well import ordinary, with_truth

REPORTED_STREAM, TUNING_STREAM = 6, 7
PIECES_PER_WELL, WELL_M, MIN_DIP_DEG = 8, 9.0, 15.0
KINDS = ("dipping", "flat", "featureless")


def simulated(
    kind: str, count: int, stream: int = REPORTED_STREAM
) -> Iterator[tuple[ImageLog, list[SimulatedPiece]]]:
    """Yield wells of each sharp tool in turn, with pieces that are up to 1 m off in depth.

    A dipping piece holds a plane of 15 degrees or more; one well in five has only fractures. A flat
    well has level beds, and no fractures. A featureless piece is massive rock, in a dipping well.
    """
    for index in range(-(-count // PIECES_PER_WELL)):
        rng = np.random.default_rng([index, KINDS.index(kind), stream])
        scenario = ordinary(draw_scenario(rng, ("resistivity", "acoustic", "optical")[index % 3]))
        dip = rng.uniform(0, 2) if kind == "flat" else rng.uniform(MIN_DIP_DEG, 60)
        scenario = replace(
            scenario, bed_slope=np.tan(np.radians(dip)) * scenario.pixel_m / scenario.unit_m
        )
        if kind == "flat":
            scenario = replace(scenario, fractures_per_m=0.0, cross_bedded=0.0)
        elif index % 5 == 4:
            scenario = replace(
                scenario, bed_contrast=0.0, fractures_per_m=max(4.0, scenario.fractures_per_m)
            )
        rendering = render(scenario, WELL_M, rng)
        well = with_truth(
            replace(
                rendering, log=replace(rendering.log, reference="north", hole_deviation_deg=0.0)
            )
        )
        table = well.truth.to_dataframe()
        planes = Picks(table[:0]) if kind == "featureless" else well.truth
        steep = table.loc[table["apparent_dip_deg"] >= MIN_DIP_DEG, "depth_m"]
        pieces: list[SimulatedPiece] = []
        while len(pieces) < PIECES_PER_WELL:
            (piece,) = simulate_pieces(planes, (1.0, WELL_M - 1.0), scenario.diameter_m, 1, rng)
            shift = piece.truth["depth_shift_m"]
            if (
                kind != "dipping"
                or steep.between(piece.top_m + shift, piece.bottom_m + shift).any()
            ):
                pieces.append(piece)
        yield well.log, pieces


def cut_from(log: ImageLog, count: int, seed: int) -> list[SimulatedPiece]:
    """Return pieces of a colour log: turned, mirrored, tinted, blurred, shaded and compressed."""
    rng, pieces = np.random.default_rng(seed), []
    rows, columns = log.values.shape
    for _ in range(count):
        length = round(rng.uniform(0.3, 0.8) / log.step_m)
        first, turn, shift = rng.integers(rows - length), rng.integers(columns), rng.uniform(-1, 1)
        colour = np.roll(log.colour[first : first + length], -turn, axis=1).astype(float)
        colour = 255 * (colour / 255) ** rng.uniform(0.6, 1.4) * rng.uniform(0.75, 1.1, 3)
        colour *= 1 - 0.3 * np.linspace(-1, 1, length)[:, None, None] ** 2
        colour = ndimage.gaussian_filter(colour, (1, 1, 0)) + rng.normal(0, 8, colour.shape)
        red = rng.integers(columns - 40)
        colour[:, red : red + 4], colour[:, red + 25 : red + 29] = (200, 35, 40), (15, 15, 15)
        file = io.BytesIO()
        Image.fromarray(colour.clip(0, 255).astype(np.uint8)[:, ::-1]).save(
            file, "JPEG", quality=60
        )
        top = log.depth_m[first] - log.step_m / 2 - shift
        truth = {"correction_deg": turn * 360 / columns, "depth_shift_m": shift}
        pieces.append(
            SimulatedPiece(
                np.asarray(Image.open(file)), top, top + length * log.step_m, log.diameter_m, truth
            )
        )
    return pieces
