"""The wall on which a simulated well is drawn, and the strokes that draw on it."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy import ndimage

from dipwise.data.simulation.photographs import Photographs
from dipwise.data.simulation.scenario import DESIGN_COLUMNS, Scenario, log_uniform
from dipwise.geometry.sinusoid import column_azimuths

# The mean variance of white noise after quadratic spline interpolation along one axis.
_SPLINE_VARIANCE = 0.55


@dataclass
class Feature:
    """A plane in the rock, and its trace as the tool images it."""

    kind: str
    polarity: str
    row: float  # where the plane crosses the hole's axis
    gradient: np.ndarray  # metres of depth for a metre towards azimuths 0 and 90
    curve: np.ndarray  # the row of the trace's centre in each column of the canvas
    visible: np.ndarray
    width_px: float = 0.0
    aperture_m: float = math.nan  # the usual width across the trace, before any blur
    lips: np.ndarray | None = None  # the rows of a fracture's upper and lower edge


class Canvas:
    """Row r spans positions r to r + 1. There are enough columns to average into sectors."""

    def __init__(
        self,
        scenario: Scenario,
        rows: int,
        rng: np.random.Generator,
        photographs: Photographs | None = None,
    ) -> None:
        self.scenario, self.rng, self.rows, self.photographs = scenario, rng, rows, photographs
        self.columns = scenario.columns * math.ceil(160 / scenario.columns)
        self.rows_per_px = scenario.unit_m / scenario.step_m
        self.columns_per_px = self.columns / DESIGN_COLUMNS
        self.length_px = rows / self.rows_per_px
        self.azimuth = np.radians(column_azimuths(self.columns))
        self.row_centres = np.arange(rows, dtype=np.float32)[:, None] + 0.5
        self.image = np.zeros((rows, self.columns), np.float32)
        self.tint = np.zeros_like(self.image)  # yellowness, for an image in colour
        self.bed_sinusoid_px = 0.0, 0.0  # the beds' usual amplitude, and its azimuth in radians
        self.hidden = np.zeros((rows, self.columns), bool)
        self.long_axis, self.near_side = rng.uniform(0, 2 * np.pi, 2)
        self._wall = self._draw_wall()
        self._slip = np.zeros(rows)
        if self.has("stick-slip"):
            period = log_uniform(rng, 4, 30)
            self._slip = self.drift(period) * min(0.15 * period, 1.5) * self.rows_per_px

    def has(self, distractor: str) -> bool:
        return distractor in self.scenario.distractors

    def chance(self, probability: float) -> bool:
        return bool(self.rng.random() < probability)

    def between(self, low: float, high: float) -> float:
        return log_uniform(self.rng, low, high)

    def sign(self, positive: float = 0.5) -> float:
        return 1.0 if self.chance(positive) else -1.0

    def count(self, every_px: float) -> int:
        """Return a random number of things that occur this far apart."""
        return int(self.rng.poisson(self.length_px / every_px))

    @property
    def clutter(self) -> float:
        """The contrast against which a feature must stand out."""
        return math.hypot(1, 0.3 * self.scenario.bed_contrast)

    @cached_property
    def deviation(self) -> float:
        """As `clutter`, but measured on the wall as it is when this is first asked for."""
        wall = self.image[:, ::4]
        detail = wall - ndimage.uniform_filter1d(wall, int(30 * self.rows_per_px) + 2, axis=0)
        return math.hypot(0.7, float(np.abs(detail).mean()))

    def _draw_wall(self) -> np.ndarray:
        ellipticity = self.rng.uniform(0.01, 0.06) * self.has("elliptical hole")
        offset = self.rng.uniform(0.03, 0.18) * self.has("off-centre tool")
        if self.has("misshapen hole"):
            offset = self.rng.uniform(0, 0.3)
        tool = offset * np.array([np.cos(self.near_side), np.sin(self.near_side)])
        wall = wall_points(self.azimuth, 1 + ellipticity, 1 - ellipticity, self.long_axis, tool)
        if self.has("misshapen hole"):  # worn wider on one side, which sharpens a trace there
            groove = self.px_from(self.near_side) / self.between(8, 30)
            wall *= 1 + self.rng.uniform(0, 0.2) * np.exp(-(groove**2))
        return wall * self.scenario.diameter_m / 2

    def trace(self, row: np.ndarray | float, gradient: np.ndarray) -> np.ndarray:
        """Return the rows, [..., column], at which planes are recorded."""
        curve = np.asarray(row)[..., None] + gradient @ self._wall / self.scenario.step_m
        if self.has("stick-slip"):
            curve += np.interp(curve, self.row_centres[:, 0], self._slip)
        return curve

    def gradient(self, slope_px: float, azimuth: float) -> np.ndarray:
        """Return the gradient of a plane whose trace is this steep in design pixels."""
        size = slope_px * self.scenario.unit_m / self.scenario.pixel_m
        return size * np.array([np.cos(azimuth), np.sin(azimuth)])

    def lay_beds(self, slope_px: float) -> np.ndarray:
        """Choose the beds' direction, and return their gradient."""
        heading = self.rng.uniform(0, 2 * np.pi)
        self.bed_sinusoid_px = slope_px * DESIGN_COLUMNS / (2 * np.pi), heading
        return self.gradient(slope_px, heading)

    def reach(self, gradient: np.ndarray) -> float:
        """Return the amplitude of a plane's trace, in rows."""
        return float(np.hypot(*gradient)) * self.scenario.diameter_m / 2 / self.scenario.step_m

    def noise(self, along_px: float, around_px: float) -> np.ndarray:
        """Return a smooth random field of unit variance, with grains of this size."""
        knots = int(np.clip(round(DESIGN_COLUMNS / around_px), 1, self.columns))
        spacing = max(1.0, along_px * self.rows_per_px)
        coarse = self.rng.standard_normal((int(self.rows / spacing) + 4, knots), dtype=np.float32)
        field = _spline_down(coarse @ _periodic_spline(knots, self.columns), self.rows, spacing)
        return np.roll(field, self.rng.integers(self.columns), axis=1) / _SPLINE_VARIANCE

    def fractal(self, along_px: float, around_px: float) -> np.ndarray:
        """Return noise with ragged contours."""
        return 0.92 * self.noise(along_px, around_px) + 0.4 * self.noise(
            along_px / 3.3, around_px / 3.3
        )

    def drift(self, along_px: float) -> np.ndarray:
        """Return a smooth random function of the row, of unit variance."""
        spacing = max(1.0, along_px * self.rows_per_px)
        coarse = self.rng.standard_normal((int(self.rows / spacing) + 4, 1), dtype=np.float32)
        return _spline_down(coarse, self.rows, spacing)[:, 0] / math.sqrt(_SPLINE_VARIANCE)

    def ripple(self, lowest: int, decay: float) -> np.ndarray:
        """Return a random function of azimuth, of unit variance, from harmonic `lowest` up."""
        harmonics = np.arange(lowest, self.columns // 3)
        spectrum = np.zeros(self.columns // 2 + 1, complex)
        spectrum[harmonics] = (
            self.rng.normal(size=(len(harmonics), 2)) @ [1, 1j]
        ) / harmonics**decay
        wave = np.fft.irfft(spectrum, self.columns)
        return wave / wave.std()

    def px_from(self, azimuth: np.ndarray | float) -> np.ndarray:
        """Return each column's distance from an azimuth in radians, in design pixels."""
        turns = ((self.azimuth - azimuth) / (2 * np.pi)).astype(np.float32)
        return np.abs(turns - np.rint(turns)) * DESIGN_COLUMNS

    def band(self, top: np.ndarray, bottom: np.ndarray) -> tuple[slice, np.ndarray]:
        """Return the rows that a band between two curves touches, and its share of each pixel.

        A band thinner than a pixel changes it by its share of the area: Burns's equation 1.
        """
        first = int(np.clip(top.min(), 0, self.rows))
        rows = slice(first, int(np.clip(bottom.max() + 1, first, self.rows)))
        edge = self.row_centres[rows] - 0.5
        inside = np.minimum(edge + 1, bottom.astype(np.float32)) - np.maximum(
            edge, top.astype(np.float32)
        )
        return rows, inside.clip(0)

    def stroke(
        self,
        top: np.ndarray,
        bottom: np.ndarray,
        contrast: np.ndarray,
        texture: np.ndarray | None = None,
    ) -> None:
        """Add a band between two curves."""
        # A steep trace climbs many rows within one column: spread its area over them.
        height = bottom - top
        spread = np.hypot(height, column_change((top + bottom) / 2)) + 1e-6
        rows, share = self.band(top - (spread - height) / 2, bottom + (spread - height) / 2)
        share *= (contrast * height / spread).astype(np.float32)
        self.image[rows] += share if texture is None else share * texture[rows]

    def cover(self, share: np.ndarray, value: np.ndarray | float) -> None:
        """Replace this share of each pixel, and so hide the traces beneath."""
        self.image += share * (value - self.image)
        self.hidden |= share > 0.8


def column_change(curve: np.ndarray) -> np.ndarray:
    return (np.roll(curve, -1) - np.roll(curve, 1)) / 2


def wall_points(
    azimuth: np.ndarray, major: float, minor: float, long_axis: float, tool: np.ndarray
) -> np.ndarray:
    """Return where rays from the tool meet an elliptical wall: [x or y, ray], from its centre."""
    cos, sin = np.cos(long_axis), np.sin(long_axis)
    to_circle = np.array([[cos / major, sin / major], [-sin / minor, cos / minor]])
    direction = np.stack([np.cos(azimuth), np.sin(azimuth)])
    ray, start = to_circle @ direction, to_circle @ tool
    a, b, c = (ray**2).sum(axis=0), start @ ray, start @ start - 1
    return tool[:, None] + direction * (np.sqrt(b**2 - a * c) - b) / a


def _spline_down(coarse: np.ndarray, rows: int, spacing: float) -> np.ndarray:
    position = np.arange(rows) / spacing
    knot = position.astype(np.intp)
    t = (position - knot).astype(np.float32)[:, None]
    first, last = (1 - t) ** 2 / 2, t**2 / 2
    return first * coarse[knot] + (1 - first - last) * coarse[knot + 1] + last * coarse[knot + 2]


@lru_cache(maxsize=512)
def _periodic_spline(knots: int, columns: int) -> np.ndarray:
    ring = np.eye(knots, dtype=np.float32)[np.arange(knots + 3) % knots]
    return np.ascontiguousarray(_spline_down(ring, columns, columns / knots).T)
