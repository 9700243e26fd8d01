"""Textures of real walls that a detector could take for planes."""

import numpy as np
from scipy import ndimage

from dipwise.data.simulation.canvas import Canvas
from dipwise.data.simulation.photographs import bundled_wall


def draw_textures(canvas: Canvas) -> None:
    for effect, draw in (
        ("photographed wall", _draw_photograph),
        ("pebbles", _draw_pebbles),
        ("streaks", _draw_streaks),
        ("drill marks", _draw_drill_marks),
        ("spiral groove", _draw_spiral_groove),
        ("patchy", _draw_patches),
    ):
        if canvas.has(effect):
            draw(canvas)


def _draw_photograph(canvas: Canvas) -> None:
    """Lay a photograph on the wall, askew, so that none of its lines closes round the hole."""
    rng, given = canvas.rng, canvas.photographs
    picture = given.wall(rng) if given and given.walls else bundled_wall(rng)
    turn = picture.grain + rng.uniform(0.35, np.pi - 0.35)
    overlap, zoom = canvas.columns // 6, canvas.between(0.5, 2.2)
    down = canvas.row_centres / canvas.rows_per_px * zoom * canvas.between(0.3, 1.5)
    if canvas.has("splices"):  # the wall does not go on across a join
        for cut in rng.integers(0, canvas.rows, canvas.count(300)):
            down[cut:] += rng.uniform(20, 200)
    around = np.arange(canvas.columns + overlap) / canvas.columns_per_px * zoom
    places = [
        rng.uniform(0, 500) + down * np.cos(turn) + around * np.sin(turn),
        rng.uniform(0, 500) + around * np.cos(turn) - down * np.sin(turn),
    ]
    strength = canvas.between(0.6, 2.5) if given else canvas.between(0.4, 1.5)
    layers = [(canvas.image, canvas.sign(0.7))] + [(canvas.tint, 1.0)] * canvas.has("colour")
    for (layer, sign), plane in zip(layers, picture.planes, strict=False):
        wall = ndimage.map_coordinates(plane, places, order=1, mode="mirror")
        wall[:, :overlap] += np.linspace(1, 0, overlap) * (wall[:, -overlap:] - wall[:, :overlap])
        layer += sign * strength * wall[:, : canvas.columns]


def _draw_spiral_groove(canvas: Canvas) -> None:
    """Draw the bit's spiral. Each turn looks like a trace, but ends a pitch below its start."""
    rng, starts = canvas.rng, int(canvas.rng.choice([1, 1, 1, 2, 3, 5]))
    pitch = canvas.between(14, 110)
    bow = rng.uniform(0, 25) * canvas.chance(0.6) * np.cos(canvas.azimuth - canvas.near_side)
    px = (
        canvas.row_centres / canvas.rows_per_px
        + bow
        + canvas.between(1, 8) * canvas.drift(120)[:, None]
    )
    px = px + canvas.between(0.3, 2) * canvas.noise(canvas.between(20, 60), canvas.between(10, 40))
    turns = px / pitch + canvas.sign() * starts * canvas.azimuth / (2 * np.pi)
    across = (turns % 1 - 0.5) * pitch / min(canvas.between(1, 10), pitch / 5)
    # A groove is shaded, or else lit on one side.
    groove = np.exp(-(across**2)) * (1 + 2 * canvas.chance(0.4) * canvas.sign() * across)
    worn = (rng.uniform(0.3, 1.2) + 0.6 * canvas.noise(canvas.between(20, 150), 50)).clip(0, 1.5)
    canvas.image += canvas.sign(0.3) * canvas.between(1.5, 6) * canvas.clutter * worn * groove


def _draw_patches(canvas: Canvas) -> None:
    """Draw the blots that a changing standoff leaves. Beside one, a flat bed seems to dip."""
    blots = canvas.noise(canvas.between(4, 16), canvas.between(35, 90))
    roughness = np.exp(0.5 * canvas.drift(canvas.between(20, 100)))[:, None]
    canvas.image += canvas.between(0.5, 1.8) * canvas.clutter * roughness * blots


def _draw_pebbles(canvas: Canvas) -> None:
    """Draw clasts from grit to cobbles, in all beds or in some."""
    rng, sign = canvas.rng, canvas.sign(0.85)
    largest, flatness = canvas.between(6, 45), canvas.between(0.4, 1.4)
    ragged = canvas.fractal(canvas.between(4, 14), canvas.between(4, 14)) * rng.uniform(0.3, 1.5)
    level = canvas.image.mean(axis=1) if canvas.chance(0.5) else canvas.drift(80)
    is_pebbly = level * canvas.sign() >= np.quantile(level, rng.uniform(0, 0.5)) * rng.integers(2)
    contrast, rim = (
        canvas.between(2.5, 9) * canvas.clutter,
        rng.uniform(0, 0.8) * canvas.chance(0.5),
    )
    edge, odd = canvas.between(0.8, 3), rng.uniform(0, 0.35)
    # Small ones outnumber large ones by a power law.
    sizes = 2 / rng.random(canvas.count(canvas.between(0.8, 8))) ** rng.uniform(0.4, 0.75)
    for radius in np.sort(sizes.clip(max=largest)):
        row, column = rng.integers(canvas.rows), rng.integers(canvas.columns)
        if not is_pebbly[row]:
            continue
        reach = (radius + 4) * max(1, flatness)
        rows = slice(
            *(max(0, int(row + s * reach * canvas.rows_per_px) + (s > 0)) for s in (-1, 1))
        )
        half = min(int((radius + 4) * canvas.columns_per_px), canvas.columns // 2 - 1)
        columns = np.arange(column - half, column + half + 1)
        x, columns = (columns - column) / canvas.columns_per_px, columns % canvas.columns
        y = (canvas.row_centres[rows] - row) / canvas.rows_per_px / flatness
        turn, slim = rng.uniform(0, np.pi), rng.uniform(1, 2)
        along, across = x * np.cos(turn) + y * np.sin(turn), y * np.cos(turn) - x * np.sin(turn)
        inside = radius + ragged[rows, columns] - np.hypot(along, slim * across)
        tone = sign * canvas.sign(1 - odd) * contrast * rng.uniform(0.4, 1.3)
        wall = canvas.image[rows, columns]
        wall += (inside / edge).clip(0, 1) * 0.85 * (tone - wall)
        canvas.image[rows, columns] = wall - rim * tone * (1 - np.abs(inside + 1) / 2).clip(0)
        canvas.hidden[rows, columns] |= (inside > 2) & (radius > 12)


def _bent(canvas: Canvas, field: np.ndarray, shift_px: np.ndarray) -> np.ndarray:
    """Return a field whose level lines are moved down by these amounts."""
    source = (canvas.row_centres - 0.5 - shift_px * canvas.rows_per_px).astype(np.float32)
    above = np.floor(source)
    rows, share = above.astype(np.intp), source - above
    upper, lower = (np.take_along_axis(field, (rows + n) % len(field), 0) for n in (0, 1))
    return upper + share * (lower - upper)


def _draw_streaks(canvas: Canvas) -> None:
    """Draw short lenses or cracks that lean alike, yet do not join up round the hole."""
    rng = canvas.rng
    field = canvas.noise(canvas.between(1.5, 4), canvas.between(9, 30))
    streaks = (field - rng.uniform(0.5, 1.7)).clip(0, 1)
    if canvas.scenario.bed_contrast:
        amplitude, heading = canvas.bed_sinusoid_px
    else:
        amplitude, heading = canvas.between(3, 40), rng.uniform(0, 2 * np.pi)
    shift = amplitude * np.cos(canvas.azimuth - heading)
    shift = shift + canvas.between(0.5, 5) * canvas.noise(canvas.between(20, 80), 35)
    canvas.image += canvas.sign(0.6) * canvas.between(2, 9) * _bent(canvas, streaks, shift)


def _draw_drill_marks(canvas: Canvas) -> None:
    """Draw the bit's fine rings and its coarse spiral. A tool off the axis sees them bowed."""
    rng = canvas.rng
    facing = canvas.azimuth - canvas.near_side - 0.4 * canvas.drift(300)[:, None]
    bow = np.cos(facing + rng.uniform(0, 0.6) * np.sin(facing))
    shift = canvas.sign() * rng.uniform(2, 40) * np.exp(0.3 * canvas.drift(150))[:, None] * bow
    shift += canvas.between(0.3, 2.5) * canvas.noise(canvas.between(15, 60), canvas.between(10, 40))
    marks = canvas.noise(canvas.between(1, 3), canvas.between(8, 70))
    marks += rng.uniform(0, 1) * canvas.noise(canvas.between(4, 14), canvas.between(15, 70))
    if canvas.chance(0.3):
        pitch = canvas.between(8, 50) * canvas.rows_per_px
        phase = 2 * np.pi * canvas.row_centres / pitch + rng.integers(-5, 6) * canvas.azimuth
        phase += rng.uniform(0.5, 2) * canvas.noise(canvas.between(20, 60), 45)
        marks += canvas.between(0.5, 2) * np.sin(phase) * (0.6 + canvas.noise(90, 60)).clip(0, 1.5)
    lit = np.exp(rng.uniform(0.05, 0.8) * (np.cos(facing) - 1) + 0.35 * canvas.noise(70, 60))
    canvas.image += canvas.between(0.6, 2.2) * lit * _bent(canvas, marks, shift)
