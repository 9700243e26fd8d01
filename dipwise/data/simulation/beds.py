"""Beds, laminae and cross-beds.

The truth holds bed boundaries, the centres of thin marker beds, and prominent foresets. Fainter
laminae are texture, as they are to a geologist.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import ndimage

from dipwise.data.simulation.canvas import Canvas, Feature


@dataclass
class _Surface:
    """A surface, and the level of the rock below it."""

    curve: np.ndarray
    level: float


def draw_beds(canvas: Canvas) -> list[Feature]:
    scenario, rng = canvas.scenario, canvas.rng
    if scenario.bed_contrast == 0:
        return []
    boundaries = _draw_boundaries(canvas)
    features: list[Feature] = []
    surfaces: list[_Surface] = []
    marker_share = rng.uniform(0, 0.5) * canvas.chance(0.6)
    ragged = canvas.has("ragged beds")
    has_bands = ragged or canvas.has("uneven beds")
    if has_bands:
        marker_share = rng.uniform(0.2, 0.9)
    lamina_rows = canvas.between(1.5, 7) * max(1, 0.7 * scenario.resolution_px) * canvas.rows_per_px
    level = 0.0
    for upper, lower in pairwise(boundaries):
        # Steps lean back towards the mean, so that levels alternate as real beds do.
        step = canvas.between(0.6, 1.8) * canvas.sign(1 / (1 + np.exp(3 * level)))
        if canvas.chance(marker_share):
            half = canvas.between(0.6, 1.8) * max(1, 0.7 * scenario.resolution_px)
            if has_bands:
                room_px = (lower.row - upper.row) / canvas.rows_per_px
                half = max(half, min(canvas.between(1, 4.5), room_px / 3))
            upper.polarity, upper.width_px = "bright" if step > 0 else "dark", 2 * half
            swell = np.exp(0.3 * canvas.ripple(1, 1.4)) if has_bands else 1.0
            half_rows = half * canvas.rows_per_px * swell
            surfaces.append(_Surface(upper.curve - half_rows, level + 1.5 * step))
            top = upper.curve + half_rows
        else:
            level += step
            upper.polarity, top = "brighter-below" if step > 0 else "darker-below", upper.curve
        surfaces.append(_Surface(top, level))
        features.append(upper)
        bottom = np.maximum(lower.curve, top)
        if canvas.chance(scenario.cross_bedded) and lower.row - upper.row > 30 * canvas.rows_per_px:
            features += _add_foresets(canvas, surfaces, upper, top, bottom)
        elif scenario.lamination:
            _add_laminae(canvas, surfaces, top, bottom, lamina_rows)
        level = surfaces[-1].level
    # Real beds fade and sharpen around the hole.
    fading = np.exp(
        rng.uniform(0, 0.35) * canvas.noise(canvas.between(15, 100), canvas.between(20, 70))
    )
    layers = _render(canvas, surfaces)
    if ragged:
        layers = _as_lenses(canvas, layers)
    elif canvas.chance(0.3):  # beds grade into each other, or burrowing has frayed their contacts
        sigma = (
            canvas.between(0.5, min(4, scenario.bed_thickness_px / 10 + 0.5)) * canvas.rows_per_px
        )
        if canvas.chance(0.5):
            layers = ndimage.gaussian_filter1d(layers, sigma, axis=0)
        else:
            layers = _frayed(canvas, layers, sigma)
    canvas.image += scenario.bed_contrast * fading * (layers - layers.mean())
    return features


def _frayed(canvas: Canvas, layers: np.ndarray, sigma_rows: float) -> np.ndarray:
    shift = sigma_rows * canvas.noise(canvas.between(2, 8), canvas.between(2, 6))
    rows = (canvas.row_centres + shift).clip(0, canvas.rows - 1).astype(np.intp)
    return np.take_along_axis(layers, rows, 0)


def _as_lenses(canvas: Canvas, layers: np.ndarray) -> np.ndarray:
    """Return layers that pinch and swell, as the bands of a gneiss do."""
    layers = _frayed(canvas, layers, canvas.between(0.7, 3) * canvas.rows_per_px)
    usual = ndimage.uniform_filter1d(layers, int(60 * canvas.rows_per_px) + 1, axis=0)
    swell = canvas.fractal(canvas.between(8, 30), canvas.between(10, 35))
    return usual + (layers - usual) * (1 + canvas.rng.uniform(0.3, 0.8) * swell).clip(0)


def _draw_boundaries(canvas: Canvas) -> list[Feature]:
    scenario, rng = canvas.scenario, canvas.rng
    mean = canvas.lay_beds(scenario.bed_slope)
    scatter = np.hypot(*canvas.gradient(0.03 + 0.08 * scenario.bed_slope, 0)) * canvas.between(
        0.1, 1.2
    )
    wander = scatter * np.stack([canvas.drift(canvas.between(150, 600)) for _ in range(2)], axis=1)
    waviness = canvas.noise(canvas.between(40, 200), canvas.between(15, 45))
    # A wave with one crest a turn would tilt the bed, and the truth would no longer be exact.
    harmonics = np.stack(
        [np.ones(canvas.columns), *(2**0.5 * f(canvas.azimuth) for f in (np.cos, np.sin))]
    )
    wave_rows = (
        canvas.between(0.1, 1.6) * np.hypot(1, 0.7 * scenario.bed_slope) * canvas.rows_per_px
    )
    jitter = canvas.between(0.05, 0.6) * canvas.rows_per_px
    thinnest = max(6.0, 4.0 * scenario.resolution_px) * np.hypot(1, 0.45 * scenario.bed_slope)
    thinnest = max(thinnest, 0.7 * scenario.sector_px * scenario.bed_slope)
    margin = 1.3 * canvas.reach(mean) + 20 * canvas.rows_per_px
    spread, erosion = rng.uniform(0.4, 0.9), 0.0
    if canvas.has("uneven beds"):  # bundles of thin beds between thick ones, on scoured bases
        spread, erosion = rng.uniform(0.9, 1.6), canvas.between(0.3, 2) * canvas.rows_per_px
        wave_rows *= canvas.between(1, 2.5)

    boundaries: list[Feature] = []
    row = -margin - rng.uniform(0, scenario.bed_thickness_px) * canvas.rows_per_px
    while len(boundaries) < 2 or boundaries[-1].row < canvas.rows + margin:
        near = int(np.clip(row, 0, canvas.rows - 1))
        gradient = mean + wander[near] + rng.normal(0, 0.15 * scatter, 2)
        wave = waviness[near] - harmonics.T @ (harmonics @ waviness[near]) / canvas.columns
        curve = canvas.trace(row, gradient) + wave_rows * wave + jitter * canvas.ripple(2, 1.0)
        if erosion:
            curve += erosion * canvas.ripple(2, 1.6)
        visible = np.ones(canvas.columns, bool)
        if boundaries:
            visible = curve > boundaries[-1].curve + canvas.rows_per_px
            curve = np.maximum(curve, boundaries[-1].curve)
        boundaries.append(Feature("bedding", "", row, gradient, curve, visible))
        row += (
            thinnest + scenario.bed_thickness_px * rng.lognormal(-0.4, spread)
        ) * canvas.rows_per_px
    return boundaries


def _add_laminae(
    canvas: Canvas, surfaces: list[_Surface], top: np.ndarray, bottom: np.ndarray, spacing: float
) -> None:
    rng, level = canvas.rng, surfaces[-1].level
    shares = np.sort(rng.random(int(np.mean(bottom - top) / spacing)))
    grading = rng.normal(0, 0.4) * min(1, len(shares) / 6)
    tones = rng.normal(0, 0.6 * canvas.scenario.lamination * rng.uniform(0.3, 1.2), len(shares))
    curves = top + shares[:, None] * (bottom - top)
    surfaces += map(_Surface, curves, level + tones + grading * shares)


def _add_foresets(
    canvas: Canvas, surfaces: list[_Surface], upper: Feature, top: np.ndarray, bottom: np.ndarray
) -> list[Feature]:
    """Fill a bed with inclined layers that its boundaries cut off."""
    rng, level = canvas.rng, surfaces[-1].level
    gradient = upper.gradient + canvas.gradient(rng.uniform(0.2, 0.6), rng.uniform(0, 2 * np.pi))
    reach = canvas.reach(gradient - upper.gradient)
    spacing = max(7.0, 4.5 * canvas.scenario.resolution_px) * canvas.rows_per_px
    features, tone, row = [], canvas.sign(), upper.row - reach
    while row < bottom.mean() + reach:
        curve, tone = canvas.trace(row, gradient), -tone
        surfaces.append(_Surface(curve.clip(top, bottom), level + tone * rng.uniform(0.25, 0.4)))
        polarity = "brighter-below" if tone > 0 else "darker-below"
        features.append(
            Feature("bedding", polarity, row, gradient, curve, (curve > top) & (curve < bottom))
        )
        row += spacing * canvas.between(1, 3)
    return features


def _render(canvas: Canvas, surfaces: list[_Surface]) -> np.ndarray:
    """Add each surface's step where it crosses each column, then sum down the columns."""
    steps = np.diff([0.0] + [surface.level for surface in surfaces])[:, None]
    curves = np.array([surface.curve for surface in surfaces]).clip(0, canvas.rows)
    row = curves.astype(np.intp)
    cell = (row * canvas.columns + np.arange(canvas.columns)).ravel()
    size = (canvas.rows + 2) * canvas.columns
    changes = np.bincount(cell, (steps * (row + 1 - curves)).ravel(), size)
    changes += np.bincount(cell + canvas.columns, (steps * (curves - row)).ravel(), size)
    return changes.reshape(-1, canvas.columns)[: canvas.rows].cumsum(axis=0, dtype=np.float32)
