"""Natural fractures: in sets and swarms, dark or bright, hairline to wide, rough and partial."""

import numpy as np
from scipy import ndimage

from dipwise.data.simulation.canvas import Canvas, Feature, column_change
from dipwise.data.simulation.photographed_fractures import (
    draw_photographed_fracture,
    draw_short_cracks,
)
from dipwise.data.simulation.rough_fractures import draw_rough_fracture


def draw_fractures(canvas: Canvas) -> list[Feature]:
    scenario, rng = canvas.scenario, canvas.rng
    if canvas.has("photographed cracks") and canvas.chance(0.35):
        draw_short_cracks(canvas)
    if scenario.fractures_per_m == 0:
        return []
    sets = [_draw_orientation(canvas) for _ in range(rng.integers(1, 4))]
    scatter = canvas.between(1.5, 10)
    loners = rng.uniform(0.1, 0.7)
    infill = canvas.fractal(canvas.between(2, 8), canvas.between(2, 8))
    # Fractures centred beyond the ends still reach into the log.
    margin = 40 * canvas.rows_per_px
    expected = scenario.fractures_per_m * (canvas.rows + 2 * margin) * scenario.step_m
    features = []
    for _ in range(rng.poisson(expected / (1 + 2 * scenario.swarm_share))):
        dip, azimuth = (
            _draw_orientation(canvas) if canvas.chance(loners) else sets[rng.integers(len(sets))]
        )
        # Scatter shrinks towards 90 degrees, where one degree is metres of trace.
        dip += rng.normal(0, scatter) * np.cos(np.radians(dip))
        azimuth += rng.normal(0, 1.5 * scatter)
        row = rng.uniform(-margin, canvas.rows + margin)
        sign = canvas.sign(scenario.bright_share)
        for _ in range(rng.integers(2, 5) if canvas.chance(scenario.swarm_share) else 1):
            dip = float(np.clip(dip, *scenario.fracture_dip_deg))
            features.append(_draw_any(canvas, row, dip, azimuth, sign, infill))
            gap_px = features[-1].width_px + 3 * scenario.resolution_px + canvas.between(3, 25)
            row += gap_px * _steepness(canvas, features[-1].gradient) * canvas.rows_per_px
            dip += rng.normal(0, 4) * np.cos(np.radians(dip))
            azimuth += rng.normal(0, 6)
    if canvas.has("swarm"):
        features += _draw_swarm(canvas, infill)
    if canvas.has("broken zone"):
        features += _draw_broken_zone(canvas, infill)
    return features


def _draw_any(
    canvas: Canvas, row: float, dip_deg: float, azimuth_deg: float, sign: float, infill: np.ndarray
) -> Feature:
    if canvas.has("photographed cracks") and canvas.chance(0.85):
        return draw_photographed_fracture(canvas, row, dip_deg, azimuth_deg, sign)
    draw = draw_rough_fracture if canvas.has("rough fractures") else _draw_fracture
    return draw(canvas, row, dip_deg, azimuth_deg, sign, infill)


def _draw_swarm(canvas: Canvas, infill: np.ndarray) -> list[Feature]:
    """Draw many close fractures of one set. Unlike beds, they leave the same rock between them."""
    scenario, rng = canvas.scenario, canvas.rng
    dip, azimuth = _draw_orientation(canvas)
    dip, sign = min(dip, 70), canvas.sign(scenario.bright_share / 2)
    gap_px = scenario.fracture_width_px[1] + 3 * scenario.resolution_px + canvas.between(2, 22)
    unevenness, count = canvas.between(0.02, 0.5), int(canvas.between(5, 24))
    row = rng.uniform(0, canvas.rows) - count * gap_px * canvas.rows_per_px / 2
    features = []
    for _ in range(count):
        turn = rng.normal(0, 5 * unevenness, 2)
        features.append(_draw_any(canvas, row, abs(dip + turn[0]), azimuth + turn[1], sign, infill))
        step = gap_px * _steepness(canvas, features[-1].gradient) * canvas.rows_per_px
        row += step * np.exp(unevenness * abs(rng.normal()))
    return features


def _draw_broken_zone(canvas: Canvas, infill: np.ndarray) -> list[Feature]:
    """Draw a few fractures that cross in one place, with rubble between them."""
    rng, sign = canvas.rng, canvas.sign(canvas.scenario.bright_share / 2)
    middle, reach = rng.uniform(0, canvas.rows), canvas.between(15, 60) * canvas.rows_per_px
    rows = rng.normal(middle, 0.6 * reach, rng.integers(3, 7))
    features = [_draw_any(canvas, row, *_draw_orientation(canvas), sign, infill) for row in rows]
    size, zone = canvas.between(4, 14), np.exp(-(((canvas.row_centres - middle) / reach) ** 2))
    holes = (3 * (canvas.fractal(size, size) - 3.5 + rng.uniform(1.5, 2.8) * zone)).clip(0, 1)
    canvas.image += sign * canvas.between(*canvas.scenario.fracture_contrast) * holes
    return features


def _draw_orientation(canvas: Canvas) -> tuple[float, float]:
    low, high = canvas.scenario.fracture_dip_deg
    # A hole seldom meets a plane that nearly contains it.
    return low + (high - low) * canvas.rng.beta(1.4, 1.25), canvas.rng.uniform(0, 360)


def _steepness(canvas: Canvas, gradient: np.ndarray) -> float:
    """Return how much longer a distance normal to a plane is along the hole, in design pixels."""
    return float(
        np.hypot(1, np.hypot(*gradient) * canvas.scenario.pixel_m / canvas.scenario.unit_m)
    )


def _draw_fracture(
    canvas: Canvas, row: float, dip_deg: float, azimuth_deg: float, sign: float, infill: np.ndarray
) -> Feature:
    scenario, rng = canvas.scenario, canvas.rng
    heading = np.radians(azimuth_deg)
    gradient = np.tan(np.radians(dip_deg)) * np.array([np.cos(heading), np.sin(heading)])
    plane = canvas.trace(row, gradient)
    slope_px = column_change(plane) * canvas.columns_per_px / canvas.rows_per_px
    across = np.hypot(1, slope_px) * canvas.rows_per_px
    # A slab is equally tall all round the hole; a crack worn by the bit is equally wide.
    slab = rng.uniform(0, 0.8)
    to_rows = across ** (1 - slab) * (_steepness(canvas, gradient) * canvas.rows_per_px) ** slab
    roughness = scenario.fracture_roughness_px * canvas.between(0.5, 1.4)
    curve = plane + roughness * canvas.ripple(2, rng.uniform(1.1, 2.0)) * to_rows

    width = canvas.between(*scenario.fracture_width_px)
    variation = rng.uniform(0.1, 0.6) if width < 8 else rng.uniform(0.1, 0.35)
    half = width / 2 * np.exp(variation * canvas.ripple(1, rng.uniform(0.5, 1.3))) * to_rows
    visible = np.ones(canvas.columns, bool)
    if canvas.chance(scenario.partial_share):
        visible = canvas.px_from(rng.uniform(0, 2 * np.pi)) < 96 * rng.uniform(0.45, 0.85)
    strength = ndimage.gaussian_filter1d(visible.astype(float), 2, mode="wrap")
    strength *= np.exp(rng.uniform(0, 0.45) * canvas.ripple(1, 1.0))
    if canvas.chance(0.35):  # bridges of intact rock
        strength *= (3 * (canvas.ripple(3, rng.uniform(0.2, 0.9)) + rng.uniform(0.6, 1.5))).clip(
            0, 1
        )

    # The contrast is stated as imaged, so undo what the blur will take from a thin fracture.
    kept = width / np.hypot(width, 2.5 * scenario.resolution_px)
    contrast = sign * canvas.between(*scenario.fracture_contrast) * canvas.clutter / kept
    if canvas.chance(0.25):
        _draw_halo(canvas, curve, half, across, -contrast * kept * strength)
    texture = rng.uniform(0, 0.45) * min(1, width / 4)
    canvas.stroke(
        curve - half,
        curve + half,
        contrast * strength,
        1 + texture * infill if width > 3 else None,
    )
    if canvas.chance(0.3):
        _draw_chips(canvas, curve, half, across, contrast * kept * strength)
    steepness = np.hypot(1, slope_px * scenario.unit_m / scenario.pixel_m)
    aperture_m = float(np.median(2 * half / steepness)) * scenario.step_m
    return Feature(
        "fracture",
        "bright" if sign > 0 else "dark",
        row,
        gradient,
        curve,
        visible,
        width,
        aperture_m,
        np.array([curve - half, curve + half]),
    )


def _draw_halo(
    canvas: Canvas, curve: np.ndarray, half: np.ndarray, across: np.ndarray, contrast: np.ndarray
) -> None:
    """Draw the lit lip of an open crack, or the halo of current that crowds round a vein."""
    thickness = canvas.between(1, 4) * across
    contrast = contrast * canvas.rng.uniform(0.15, 0.6)
    sides = canvas.rng.integers(3)
    if sides != 0:
        canvas.stroke(curve - half - thickness, curve - half, contrast)
    if sides != 1:
        canvas.stroke(curve + half, curve + half + thickness, contrast)


def _draw_chips(
    canvas: Canvas, curve: np.ndarray, half: np.ndarray, across: np.ndarray, contrast: np.ndarray
) -> None:
    """Draw flakes that broke from the fracture's lips, most where the rock thins to a wedge."""
    rng = canvas.rng
    for _ in range(rng.integers(1, 4)):
        side = canvas.sign()
        wedge = canvas.azimuth[np.argmax(-side * curve)]
        where = wedge + rng.normal(0, 0.3) if canvas.chance(0.6) else rng.uniform(0, 2 * np.pi)
        length = canvas.between(4, 45)
        outline = (1 - (canvas.px_from(where) / length) ** 2).clip(0) * np.exp(
            0.3 * canvas.ripple(4, 0.8)
        )
        lip = curve + side * half
        far = lip + side * outline * min(length, canvas.between(3, 20)) * np.minimum(
            across, 3 * across.min()
        )
        canvas.stroke(np.minimum(lip, far), np.maximum(lip, far), contrast * rng.uniform(0.4, 1.1))
