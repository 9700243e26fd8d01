"""Fractures as rough field images show them: crooked, ragged, filled, lit, braided and stained."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from dipwise.data.simulation.canvas import Canvas, Feature
from dipwise.data.simulation.wall import draw_line, wander
from dipwise.geometry.sinusoid import harmonics


@dataclass(frozen=True)
class Surroundings:
    """The rows that a fracture touches, and each pixel's distance from it in design pixels."""

    rows: slice
    distance: np.ndarray  # positive below

    def between(self, upper: np.ndarray, lower: np.ndarray, blur: float = 1.0) -> np.ndarray:
        """Return each pixel's share of a band. A hairline keeps its area."""
        upper, lower = upper.astype(np.float32), lower.astype(np.float32)
        inside = np.minimum(self.distance + blur / 2, lower)
        inside -= np.maximum(self.distance - blur / 2, upper)
        return inside.clip(0) / blur

    def glow(self, reach: np.ndarray) -> np.ndarray:
        return (1 - (self.distance / reach.astype(np.float32)) ** 2).clip(0) ** 2


@dataclass(frozen=True)
class Course:
    """A crooked trace. Its true plane is the one that fits it best."""

    canvas: Canvas
    curve: np.ndarray  # its row in each column
    slope: np.ndarray  # in design pixels
    wedge: np.ndarray  # how much wider it is where the rock thins to a wedge, and breaks off

    @classmethod
    def drawn(cls, canvas: Canvas, row: float, dip_deg: float, azimuth_deg: float) -> "Course":
        scenario = canvas.scenario
        amplitude = np.tan(np.radians(dip_deg)) * scenario.diameter_m / 2 / scenario.step_m
        steepness = float(np.hypot(1, amplitude / canvas.rows_per_px / 30))
        curve = row + _crooked_sinusoid(canvas, amplitude, np.radians(azimuth_deg), steepness)
        slope = ndimage.gaussian_filter1d(curve, 2.5 * canvas.columns_per_px, order=1, mode="wrap")
        slope *= canvas.columns_per_px / canvas.rows_per_px
        wedge = (steepness / np.hypot(1, slope)) ** canvas.rng.uniform(0, 0.7)
        return cls(canvas, curve, slope, wedge)

    @property
    def across(self) -> np.ndarray:
        """How much longer a distance across the trace is down its column."""
        return np.hypot(1, self.slope)

    def moved(self, px: np.ndarray) -> "Course":
        return replace(self, curve=self.curve + px * self.across * self.canvas.rows_per_px)

    def surroundings(self, reach_px: np.ndarray) -> Surroundings:
        ends = self.moved(-reach_px).curve.min(), self.moved(reach_px).curve.max() + 1
        rows = slice(*np.clip(ends, 0, self.canvas.rows).astype(int))
        below = (self.canvas.row_centres[rows] - self.curve) / self.canvas.rows_per_px
        return Surroundings(rows, (below / self.across).astype(np.float32))

    def showing(self) -> tuple[np.ndarray, np.ndarray]:
        """Return where the fracture cuts the wall, and how strongly it shows there."""
        canvas, rng = self.canvas, self.canvas.rng
        visible = np.ones(canvas.columns, bool)
        if canvas.chance(canvas.scenario.partial_share):
            visible = canvas.px_from(rng.uniform(0, 2 * np.pi)) < 96 * rng.uniform(0.5, 0.9)
        strength = ndimage.gaussian_filter1d(visible.astype(float), 3, mode="wrap")
        strength *= np.exp(rng.uniform(0.1, 0.55) * canvas.ripple(1, 1.0).clip(-2, 1.5))
        if canvas.chance(0.5):  # bridges of intact rock, or a mere string of pits
            breaks = canvas.ripple(3, rng.uniform(0.1, 0.9)) + rng.uniform(0.3, 1.4)
            strength *= (2 * breaks).clip(0, 1)
        return visible, strength

    def feature(
        self, sign: float, visible: np.ndarray, width: float, lips_px: tuple[np.ndarray, np.ndarray]
    ) -> Feature:
        scenario, design = self.canvas.scenario, harmonics(np.degrees(self.canvas.azimuth))
        centre, *terms = np.linalg.lstsq(design, self.curve)[0]
        return Feature(
            "fracture",
            "bright" if sign > 0 else "dark",
            centre,
            np.array(terms) * scenario.step_m / (scenario.diameter_m / 2),
            self.curve,
            visible,
            width + 2,
            width * scenario.unit_m,
            np.array([self.moved(lip).curve for lip in lips_px]),
        )


def draw_rough_fracture(
    canvas: Canvas, row: float, dip_deg: float, azimuth_deg: float, sign: float, infill: np.ndarray
) -> Feature:
    scenario, rng = canvas.scenario, canvas.rng
    course = Course.drawn(canvas, row, dip_deg, azimuth_deg)
    width = canvas.between(*scenario.fracture_width_px)
    swell = rng.uniform(0.25, 0.85) if width < 8 else rng.uniform(0.15, 0.5)
    swelling = np.exp(swell * canvas.ripple(1, rng.uniform(0.6, 1.3)).clip(-3, 1.8))
    half = width / 2 * course.wedge * swelling
    visible, strength = course.showing()
    kept = width / np.hypot(width, 2.5 * scenario.resolution_px)
    tone = sign * canvas.between(*scenario.fracture_contrast) * canvas.clutter * strength

    near = course.surroundings(2 * half + 22)
    ragged = min(canvas.between(0.15, 1.0) * (0.5 + width / 4), 3.0)
    near = replace(near, distance=near.distance + ragged * infill[near.rows, ::-1])
    if canvas.has("colour") and canvas.chance(0.65):
        tone *= stain(canvas, near, half, strength)
    lips = _paint(canvas, near, half, tone, kept, infill[near.rows])
    if canvas.chance(0.35):
        draw_splays(canvas, course.curve, min(width, 3.0), tone / kept)
    return course.feature(sign, visible, width, lips)


def _crooked_sinusoid(
    canvas: Canvas, amplitude: float, heading: float, steepness: float
) -> np.ndarray:
    """Return a trace's rows about its middle."""
    rng, azimuth = canvas.rng, canvas.azimuth
    if canvas.has("misshapen hole"):  # a tool that lies on the wall sees one side enlarged
        azimuth = azimuth + rng.uniform(0, 0.45) * np.sin(azimuth - canvas.near_side)
    waves = canvas.ripple(2, rng.uniform(1.3, 2.2))
    if canvas.chance(0.5):  # straight facets that meet at corners
        corners = np.sort(rng.integers(0, canvas.columns, rng.integers(7, 20)))
        waves = np.interp(canvas.azimuth, canvas.azimuth[corners], waves[corners], period=2 * np.pi)
        waves += rng.uniform(0.05, 0.25) * canvas.ripple(6, 0.9)
    if canvas.chance(0.12):  # a step, where the fracture is offset or the picture's edges meet
        turn = (canvas.azimuth / (2 * np.pi) + rng.random()) % 1
        waves += rng.normal(0, 3) * ndimage.uniform_filter1d(turn - 0.5, 5, mode="wrap")
    roughness = canvas.scenario.fracture_roughness_px * canvas.between(0.5, 1.4) * steepness**0.6
    return amplitude * np.cos(azimuth - heading) + roughness * waves * canvas.rows_per_px


def stain(canvas: Canvas, near: Surroundings, half: np.ndarray, strength: np.ndarray) -> float:
    """Stain a fracture's walls, mostly with rust. Return the share of its contrast that is left."""
    depth = canvas.sign(0.88) * canvas.between(1.5, 9)
    patchy = strength**0.5 * np.exp(0.35 * canvas.ripple(1, 1.0))
    canvas.tint[near.rows] += depth * patchy * near.glow(1.3 * half + canvas.between(2, 9))
    return canvas.between(0.1, 0.6) if abs(depth) > 4 and canvas.chance(0.5) else 1.0


def _paint(
    canvas: Canvas,
    near: Surroundings,
    half: np.ndarray,
    tone: np.ndarray,
    kept: float,
    infill: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Paint a fracture, and return the distances of its upper and its lower lip."""
    rng, wall, width = canvas.rng, canvas.image[near.rows], 2 * float(np.median(half))
    if canvas.chance(0.25):  # altered rock on both sides
        wall += tone * rng.uniform(-0.4, 0.5) * near.glow(half + canvas.between(4, 18))
    if canvas.chance(0.25):  # open here, and filled there
        filled = (3 * (canvas.ripple(1, 1.1) - rng.uniform(-0.3, 0.7))).clip(0, 1)
        tone = tone * (1 - filled * rng.uniform(1.5, 2.1))
    upper, lower = -half, half.copy()
    for _ in range(rng.integers(0, 3)):  # chips
        outline = 1 - (canvas.px_from(rng.uniform(0, 2 * np.pi)) / canvas.between(4, 25)) ** 2
        side = canvas.sign()
        lip = lower if side > 0 else upper
        lip += side * outline.clip(0) * canvas.between(2, 14)

    is_braided = width > 4 and canvas.chance(0.3)
    core = near.between(upper, lower, canvas.between(1, 1.5 + width / 5))
    mottle = rng.uniform(0, 1.1 if canvas.chance(0.35) else 0.4) * min(1, width / 4)
    filling = tone / kept * (rng.uniform(-0.3, 0.5) if is_braided else 1)
    wall += core * (filling + np.abs(tone) * mottle * infill - rng.uniform(0, 0.8) * wall)
    if width > 6 and canvas.chance(0.25):  # a vein between two open walls
        inner = half * rng.uniform(0.4, 0.8) * (1 + 0.5 * canvas.ripple(2, 0.8)).clip(0, 1.2)
        wall -= near.between(-inner, inner) * filling * rng.uniform(0.5, 1.5)
    for _ in range(rng.integers(2, 5) if is_braided else int(canvas.chance(0.2))):
        strand = (half + 2 * (not is_braided)) * 0.8 * canvas.ripple(1, rng.uniform(1.0, 1.6))
        thickness = canvas.between(0.5, 1.0 + width / 8) * np.exp(0.5 * canvas.ripple(2, 1.0))
        shown = (canvas.ripple(1, 1.2) + (1.2 if is_braided else 0.2)).clip(0, 1)
        wall += near.between(strand - thickness, strand + thickness) * tone * shown
    if canvas.chance(0.45):  # the lamp lights one lip, or both
        for side in ([-1], [1], [-1, 1])[rng.integers(3)]:
            lit = canvas.between(0.8, 3.5) * np.exp(0.6 * canvas.ripple(1, 1.0).clip(-3, 1.5))
            edges = (lower, lower + lit) if side > 0 else (upper - lit, upper)
            light = rng.uniform(0.25, 1.1) * (0.8 + 0.5 * canvas.ripple(1, 1.0)).clip(0)
            wall -= near.between(*edges) * tone * light
    return upper, lower


def draw_splays(canvas: Canvas, curve: np.ndarray, width: float, tone: np.ndarray) -> None:
    """Draw the cracks that branch off a fracture, and belong to no plane."""
    rng = canvas.rng
    for column in rng.integers(0, canvas.columns, rng.integers(1, 5)):
        start = curve[column], column / canvas.columns_per_px
        path = wander(canvas, *start, rng.uniform(0, 2 * np.pi), canvas.between(10, 70), 0.06)
        draw_line(canvas, *path, width * canvas.between(0.4, 1), tone[column] * rng.uniform(0.4, 1))
