"""Photographs of core from the same rock as a simulated log.

The planes are the log's. Their colours are drawn anew, as a camera and a logging tool see
different properties, and some planes show in only one of the two.
"""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from PIL import Image
from scipy import ndimage

from dipwise.data.picks.columns import write_table
from dipwise.data.picks.picks import REQUIRED_COLUMNS, Picks
from dipwise.data.simulation.scenario import log_uniform
from dipwise.geometry.sinusoid import column_azimuths, trace_depth
from dipwise.support.files import atomic_path

FORMAT_VERSION = 1
COLUMNS = 360
_ROCKS = np.array(
    [(190, 165, 120), (150, 150, 145), (160, 110, 85), (105, 115, 105), (205, 200, 185)]
)
_UNSEEN_SHARE = 0.15
_AZIMUTH = column_azimuths(COLUMNS)


@dataclass(frozen=True)
class SimulatedPiece:
    scan: np.ndarray  # the outside of the core, as bytes of red, green and blue
    top_m: float  # as the driller has it
    bottom_m: float
    diameter_m: float
    truth: dict[str, float]  # named as in the table that `orient_core` writes


def simulate_pieces(
    planes: Picks, span_m: tuple[float, float], hole_m: float, count: int, rng: np.random.Generator
) -> list[SimulatedPiece]:
    """Return pieces from anywhere in a span, each turned, and up to 1 m off in depth."""
    diameter_m = round(float(np.clip(hole_m * rng.uniform(0.42, 0.62), 0.02, 0.12)), 4)
    pieces = []
    for _ in range(count):
        length = min(log_uniform(rng, 0.25, 1.0), span_m[1] - span_m[0])
        top = rng.uniform(span_m[0], span_m[1] - length)
        pieces.append(simulate_piece(planes, top, length, diameter_m, rng))
    return sorted(pieces, key=lambda piece: piece.top_m)


def simulate_piece(
    planes: Picks, top_m: float, length_m: float, diameter_m: float, rng: np.random.Generator
) -> SimulatedPiece:
    correction, shift = rng.uniform(0, 360), rng.uniform(-1, 1)
    wall = _Wall(top_m, length_m, diameter_m, correction, rng)
    table = planes.to_dataframe()
    reach = diameter_m / 2 * np.tan(np.radians(table["apparent_dip_deg"])) + 0.3
    table = table[(table["depth_m"] - top_m - length_m / 2).abs() < length_m / 2 + reach]
    colour = wall.beds(table[table["kind"] == "bedding"])
    for plane in table.loc[table["kind"] == "fracture", list(REQUIRED_COLUMNS)].to_numpy():
        if rng.random() > _UNSEEN_SHARE:
            wall.crack(
                colour, plane, roughness_m=log_uniform(rng, 2e-4, 1e-3), is_vein=rng.random() < 0.3
            )
    for _ in range(rng.poisson(1.5 * length_m)):  # broken by the drill or by the hammer
        plane = np.array(
            [top_m + rng.uniform(0, length_m), abs(rng.normal(0, 10)), rng.uniform(0, 360)]
        )
        wall.crack(colour, plane, roughness_m=log_uniform(rng, 5e-4, 2e-3), is_vein=False)
    wall.stain(colour)
    red = rng.uniform(0, 360)
    black = (red + rng.uniform(12, 40)) % 360
    wall.pen(colour, red, (200, 35, 40))
    wall.pen(colour, black, (25, 25, 30))
    truth = {
        "correction_deg": correction,
        "depth_shift_m": shift,
        "red_line_azimuth_deg": (red + correction) % 360,
        "black_line_azimuth_deg": (black + correction) % 360,
    }
    # Seen from outside, azimuth runs the other way.
    scan = wall.photograph(colour)[:, ::-1]
    return SimulatedPiece(scan, top_m - shift, top_m + length_m - shift, diameter_m, truth)


def save_pieces(pieces: list[SimulatedPiece], folder: Path) -> Path:
    """Write the scans, their list and their truth; return the list's path."""
    names = [f"piece-{number:03}.png" for number in range(1, len(pieces) + 1)]
    for name, piece in zip(names, pieces, strict=True):
        with atomic_path(folder / name) as scratch:
            Image.fromarray(piece.scan).save(scratch, compress_level=1)
    rows = [
        (n, p.top_m, p.bottom_m, 1000 * p.diameter_m) for n, p in zip(names, pieces, strict=True)
    ]
    listed = pd.DataFrame(rows, columns=["image", "top_m", "bottom_m", "diameter_mm"])
    truth = pd.DataFrame([{"image": n} | p.truth for n, p in zip(names, pieces, strict=True)])
    write_table(folder / "pieces.csv", listed.round(4), FORMAT_VERSION)
    write_table(folder / "truth.csv", truth.round(4), FORMAT_VERSION)
    return folder / "pieces.csv"


class _Wall:
    """The surface of one piece, drawn as the mirrored scan will show it."""

    def __init__(
        self,
        top_m: float,
        length_m: float,
        diameter_m: float,
        correction_deg: float,
        rng: np.random.Generator,
    ) -> None:
        rows = max(16, round(length_m / (math.pi * diameter_m / COLUMNS) / 1.5))
        self.step_m, self.diameter_m, self.rng = length_m / rows, diameter_m, rng
        self.depth = top_m + (np.arange(rows)[:, None] + 0.5) * self.step_m
        self.azimuth = _AZIMUTH + correction_deg

    def noise(self, rows: float, columns: float) -> np.ndarray:
        shape = len(self.depth), COLUMNS
        knots = self.rng.normal(size=(int(shape[0] / rows) + 3, max(2, round(COLUMNS / columns))))
        field = Image.fromarray(np.tile(knots, 3).astype(np.float32))
        box = knots.shape[1], 1, 2 * knots.shape[1], 1 + shape[0] / rows
        return np.asarray(field.resize(shape[::-1], Image.Resampling.BICUBIC, box))

    def trace(self, plane: np.ndarray, roughness_m: float) -> np.ndarray:
        waves = np.arange(2, 20)[:, None]
        phase = self.rng.uniform(0, 2 * np.pi, waves.shape)
        rough = (np.cos(waves * np.radians(_AZIMUTH) + phase) * 2 / waves**1.2).sum(axis=0)
        depth, dip, heading = plane
        curve = trace_depth(self.azimuth, depth, dip, heading, self.diameter_m)
        return curve + roughness_m * rough / np.cos(np.radians(min(dip, 75)))

    def beds(self, boundaries: pd.DataFrame) -> np.ndarray:
        rng = self.rng
        contrast, lamination = (
            log_uniform(rng, 0.06, 0.3),
            rng.uniform(0, 0.4) * (rng.random() < 0.6),
        )
        # Each pixel's place in the pile of beds, counted from 0 by one for each boundary.
        place = np.zeros((len(self.depth), COLUMNS))
        curves = [
            self.trace(plane, 3e-4) for plane in boundaries[list(REQUIRED_COLUMNS)].to_numpy()
        ]
        if len(curves) > 1:
            pile = np.maximum.accumulate(curves) + 1e-6 * np.arange(len(curves))[:, None]
            pile = np.vstack([pile[0] - 1, pile, pile[-1] + 1])
            place = np.transpose(
                [np.interp(self.depth[:, 0], column, range(len(pile))) for column in pile.T]
            )
        elif curves:
            place = 1 + (self.depth - curves[0]).clip(-1, 0.99)
        steps = rng.uniform(0.5, 1.5, len(curves) + 2) * (-1.0) ** np.arange(len(curves) + 2)
        levels = steps[np.cumsum(rng.random(len(steps)) > _UNSEEN_SHARE) - 1] / 2
        laminae = rng.normal(0, lamination, 12 * len(steps)) * bool(curves)
        tone = levels[place.astype(int)] + laminae[(12 * place).astype(int)]
        grain = self.noise(1.5, 2) * log_uniform(rng, 0.02, 0.08) + self.noise(8, 14) * log_uniform(
            rng, 0.01, 0.05
        )
        hue = 1 + rng.normal(0, 0.3, 3)
        return _ROCKS[rng.integers(len(_ROCKS))] * np.exp(
            contrast * tone[..., None] * hue + grain[..., None]
        )

    def crack(
        self, colour: np.ndarray, plane: np.ndarray, roughness_m: float, is_vein: bool
    ) -> None:
        curve = self.trace(plane, roughness_m)
        slope = np.gradient(curve) / (math.pi * self.diameter_m / COLUMNS)
        half_m = (
            log_uniform(self.rng, 3e-4, 1.5e-3)
            * np.hypot(1, slope)
            * np.exp(0.3 * self.noise(1e4, 20)[0])
        )
        share = ((half_m - np.abs(self.depth - curve)) / self.step_m + 0.5).clip(0, 1)
        _paint(
            colour, share * self.rng.uniform(0.4, 0.9), (245, 243, 235) if is_vein else (35, 30, 28)
        )

    def stain(self, colour: np.ndarray) -> None:
        for tint in ((150, 85, 30), (70, 62, 55)):  # rust, and oil or mud
            size = log_uniform(self.rng, 15, 70)
            field = self.noise(size, size) + 0.3 * self.noise(size / 4, size / 4)
            _paint(
                colour,
                (2 * (field - self.rng.uniform(0.8, 2))).clip(0, 1) * self.rng.uniform(0.2, 0.6),
                tint,
            )

    def pen(self, colour: np.ndarray, azimuth_deg: float, ink: tuple[int, int, int]) -> None:
        wobble = (
            0.8 * self.noise(150, COLUMNS)[:, :1]
            + self.rng.normal(0, 1) * np.linspace(-1, 1, len(self.depth))[:, None]
        )
        distance = np.abs((_AZIMUTH - azimuth_deg - wobble + wobble.mean() + 180) % 360 - 180)
        flow = (0.85 + 0.2 * self.noise(12, COLUMNS)[:, :1]).clip(0, 1)
        _paint(colour, (self.rng.uniform(1.5, 3.5) - distance).clip(0, 1) * flow, ink)

    def photograph(self, colour: np.ndarray) -> np.ndarray:
        along = np.linspace(-1, 1, len(self.depth))[:, None]
        light = self.rng.uniform(0, 0.35) * along**2 + self.rng.uniform(0.03, 0.15) * self.noise(
            400, 70
        )
        seen = ndimage.gaussian_filter(
            colour * np.exp(-light)[..., None], (0.6, 0.6, 0), mode=("nearest", "wrap", "nearest")
        )
        return (
            (seen + self.rng.normal(0, 2.5, seen.shape[:2])[..., None])
            .clip(0, 255)
            .astype(np.uint8)
        )


def _paint(colour: np.ndarray, share: np.ndarray, tint: tuple[int, int, int]) -> None:
    touched = share > 0
    colour[touched] += share[touched][:, None] * (np.array(tint) - colour[touched])
