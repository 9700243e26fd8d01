"""What is on the wall but is no plane: texture, cavities, drilling damage and mud."""

import numpy as np

from dipwise.data.simulation.canvas import Canvas
from dipwise.data.simulation.scenario import DESIGN_COLUMNS


def draw_fabric(canvas: Canvas, texture_strength: float) -> None:
    """Add what the rock held before it was fractured."""
    squash = canvas.between(0.4, 1.6)
    texture = np.zeros_like(canvas.image)
    shares = canvas.rng.dirichlet([1.5, 1.0, 0.7])
    for share, (low, high) in zip(shares, [(1, 3), (3, 12), (12, 70)], strict=True):
        size = canvas.between(low, high)
        texture += float(share) ** 0.5 * canvas.noise(size * squash, size)
    if canvas.chance(0.4):  # some beds are mottled and others smooth
        texture *= 1 + 0.6 * canvas.sign() * np.tanh(canvas.image / (canvas.clutter + 1))
    canvas.image += texture_strength * texture
    if canvas.has("folds"):
        _draw_folds(canvas)
    if canvas.has("clasts"):
        _draw_blobs(canvas, canvas.sign(0.8))
    if canvas.has("vugs"):
        _draw_blobs(canvas, -1.0)
    if canvas.has("veinlets"):
        _draw_veinlets(canvas)
    if canvas.has("breccia"):
        _draw_breccia(canvas)
    if canvas.has("long cracks"):
        _draw_long_cracks(canvas)


def draw_damage(canvas: Canvas) -> None:
    """Add what drilling did to the wall."""
    stress = canvas.rng.uniform(0, np.pi)
    if canvas.has("induced cracks"):
        _draw_induced_cracks(canvas, stress)
    if canvas.has("breakouts"):
        _draw_breakouts(canvas, stress + np.pi / 2)
    if canvas.has("key seat"):
        _draw_key_seat(canvas)
    if canvas.has("mud"):
        _draw_mud(canvas)
    if canvas.has("drops"):
        _draw_drops(canvas)


def _patches(canvas: Canvas, size_px: float) -> np.ndarray:
    """Return a soft mask of the parts of the wall where something occurs."""
    return (canvas.noise(size_px, size_px) + canvas.rng.uniform(0, 1.2)).clip(0, 1)


def _draw_blobs(canvas: Canvas, sign: float) -> None:
    for _ in range(canvas.rng.integers(1, 3)):
        size = canvas.between(1.5, 30)
        field = canvas.fractal(size * canvas.between(0.3, 1.6), size)
        field += canvas.rng.uniform(0, 0.6) * canvas.noise(canvas.between(15, 90), 90)
        share = ((field - canvas.rng.uniform(1.0, 2.9)) * canvas.between(2, 12)).clip(0, 1)
        canvas.image += sign * canvas.between(2, 14) * canvas.clutter * share


def _draw_breccia(canvas: Canvas) -> None:
    """Draw patches so crowded that some sinusoid passes through a patch on every pad."""
    rng, sign = canvas.rng, canvas.sign(0.65)
    for _ in range(2):
        size = canvas.between(4, 28)
        field = canvas.fractal(size * canvas.between(0.25, 1.3), size)
        field += rng.uniform(0.2, 0.7) * canvas.noise(canvas.between(1.5, 5), canvas.between(2, 6))
        share = ((field - rng.uniform(0.5, 1.7)) * canvas.between(0.8, 5)).clip(0, 1)
        canvas.image += sign * canvas.between(2, 9) * canvas.clutter * share


def _draw_folds(canvas: Canvas) -> None:
    """Draw the whorls and bull's-eyes of contorted or nodular rock."""
    field = canvas.noise(canvas.between(30, 70), canvas.between(25, 50))
    whorls = np.sin(field * canvas.between(4, 14)) * _patches(canvas, 90)
    canvas.image += canvas.between(0.6, 2.5) * canvas.clutter * whorls


def draw_line(
    canvas: Canvas, row: np.ndarray, px: np.ndarray, width: float, contrast: float
) -> None:
    """Draw a line through points half a design pixel apart, fading at its ends."""
    taper = np.sin(np.linspace(0.15, np.pi - 0.15, len(row))) ** 0.5
    strands = int(2 * width) + 1
    offset = np.linspace(-0.5, 0.5, strands + 2)[1:-1, None] * width * taper
    heading = np.arctan2(np.gradient(row) / canvas.rows_per_px, np.gradient(px))
    rows = row + offset * np.cos(heading) * canvas.rows_per_px
    columns = (px - offset * np.sin(heading)) * canvas.columns_per_px
    ink = contrast * taper * width / strands * 0.5 * canvas.rows_per_px * canvas.columns_per_px
    upper, left = np.floor(rows).astype(np.intp), np.floor(columns).astype(np.intp)
    for down, right in ((0, 0), (0, 1), (1, 0), (1, 1)):
        share = (1 - np.abs(rows - upper - down)) * (1 - np.abs(columns - left - right))
        inside = (upper + down >= 0) & (upper + down < canvas.rows)
        cells = (upper[inside] + down, (left[inside] + right) % canvas.columns)
        np.add.at(canvas.image, cells, (ink * share)[inside].astype(np.float32))


def wander(
    canvas: Canvas, row: float, px: float, heading: float, length_px: float, bend: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return the rows and design columns of a crooked path."""
    steps = int(2 * length_px) + 4
    kinks = np.repeat(canvas.rng.normal(0, 0.3, steps // 6 + 1), 6)[:steps]
    angle = heading + kinks + np.cumsum(canvas.rng.normal(0, bend, steps))
    return row + np.cumsum(np.sin(angle)) / 2 * canvas.rows_per_px, px + np.cumsum(
        np.cos(angle)
    ) / 2


def _draw_veinlets(canvas: Canvas) -> None:
    """Draw short, crooked cracks that belong to no plane."""
    rng = canvas.rng
    contrast = canvas.sign(0.45) * canvas.between(3, 12) * canvas.clutter
    longest, width = canvas.between(12, 70), canvas.between(0.5, 3)
    for _ in range(canvas.count(canvas.between(10, 90))):
        start = rng.uniform(0, canvas.rows), rng.uniform(0, DESIGN_COLUMNS)
        path = wander(canvas, *start, rng.uniform(0, 2 * np.pi), canvas.between(6, longest), 0.12)
        draw_line(
            canvas, *path, width * canvas.between(0.6, 1.5), contrast * canvas.between(0.5, 1.3)
        )


def _draw_long_cracks(canvas: Canvas) -> None:
    """Draw cracks that wander along the hole, or curl as no plane's trace does."""
    rng = canvas.rng
    contrast = canvas.sign(0.5) * canvas.between(3, 12) * canvas.clutter
    width, lean = canvas.between(0.7, 5), rng.uniform(0.1, 0.7)
    for _ in range(canvas.count(canvas.between(25, 160))):
        start = rng.uniform(-0.2, 1) * canvas.rows, rng.uniform(0, DESIGN_COLUMNS)
        if canvas.chance(0.08):  # the rim of a flake
            turn, size = np.linspace(0, 2 * np.pi, 900), canvas.between(8, 40)
            lobes = 0.15 * np.sin(3 * turn + rng.uniform(0, 6)) + 0.04 * np.sin(11 * turn)
            radius = size * (1 + lobes)
            height = canvas.between(1, 4) * canvas.rows_per_px
            path = start[0] + height * radius * np.sin(turn), start[1] + radius * np.cos(turn)
        elif canvas.chance(0.65):
            path = wander(
                canvas, *start, rng.normal(np.pi / 2, lean), canvas.between(30, 220), 0.03
            )
        else:
            path = wander(canvas, *start, rng.uniform(0, 2 * np.pi), canvas.between(30, 130), 0.1)
        draw_line(
            canvas, *path, width * canvas.between(0.5, 1.5), contrast * canvas.between(0.5, 1.3)
        )


def _draw_induced_cracks(canvas: Canvas, azimuth: float) -> None:
    """Draw tensile cracks on opposite sides: along the hole, or in short slanted ranks."""
    rng = canvas.rng
    contrast = canvas.sign(0.2) * canvas.between(3, 14) * canvas.clutter
    width, en_echelon = canvas.between(0.7, 3.5), canvas.chance(0.35)
    slant = canvas.sign() * rng.uniform(0.3, 1.0) * en_echelon
    for side in (0, 1):
        px = (azimuth / np.pi + side) * DESIGN_COLUMNS / 2 + rng.normal(0, 3)
        row = -rng.uniform(0, 100) * canvas.rows_per_px
        while row < canvas.rows:
            length = canvas.between(12, 35) if en_echelon else canvas.between(50, 400)
            heading = np.pi / 2 + slant * (1 - 2 * side)
            path = wander(canvas, row, px + rng.normal(0, 2), heading, length, 0.006)
            draw_line(canvas, *path, width, contrast * canvas.between(0.6, 1.3))
            row += (
                length
                * canvas.rows_per_px
                * (rng.uniform(0.4, 1.3) if en_echelon else rng.uniform(0.9, 1.8))
            )


def _draw_breakouts(canvas: Canvas, azimuth: float) -> None:
    rng = canvas.rng
    patch = canvas.between(8, 150)
    half_width = canvas.between(5, 22) * (canvas.drift(patch) + rng.uniform(-0.2, 1.0)).clip(
        -1, 1.3
    )
    centre = azimuth + 0.08 * canvas.drift(100)[:, None]
    distance = np.minimum(canvas.px_from(centre), canvas.px_from(centre + np.pi))
    ragged = canvas.fractal(canvas.between(2, 12), canvas.between(4, 14))
    inside = half_width[:, None] - distance + rng.uniform(1, 4) * ragged
    share = (inside / canvas.between(0.7, 5)).clip(0, 1) * rng.uniform(0.7, 1)
    canvas.cover(share, -canvas.between(3, 25) * canvas.clutter + ragged)


def _draw_key_seat(canvas: Canvas) -> None:
    """Draw the groove that the drill string wears along one side."""
    centre = (
        canvas.rng.uniform(0, 2 * np.pi) + canvas.between(0.01, 0.2) * canvas.drift(200)[:, None]
    )
    width = canvas.between(2, 18) * np.exp(0.3 * canvas.drift(canvas.between(10, 100)))[:, None]
    share = np.exp(-((canvas.px_from(centre) / width) ** 2)) * canvas.rng.uniform(0.3, 1)
    canvas.cover(share, canvas.sign(0.15) * canvas.between(2, 10) * canvas.clutter)


def _draw_mud(canvas: Canvas) -> None:
    for _ in range(canvas.rng.integers(1, 3)):
        size = canvas.between(6, 45)
        field = canvas.fractal(size * canvas.between(0.6, 6), size)
        share = ((field - canvas.rng.uniform(0.8, 2.0)) * canvas.between(1, 12)).clip(0, 1)
        canvas.cover(
            share * canvas.rng.uniform(0.5, 1),
            canvas.sign() * canvas.between(1.5, 10) * canvas.clutter,
        )


def _draw_drops(canvas: Canvas) -> None:
    """Draw round stains. The edge of each looks like the crest or the trough of a trace."""
    rng, sign = canvas.rng, canvas.sign(0.3)
    ragged = canvas.fractal(canvas.between(6, 30), canvas.between(6, 30)) * canvas.between(0.5, 4)
    largest = canvas.between(15, 70)
    for _ in range(canvas.count(canvas.between(0.8, 5) * largest)):
        radius, height = largest * canvas.between(0.3, 1), canvas.between(0.3, 2.2)
        centre, reach = (
            rng.uniform(0, canvas.rows),
            (1.6 * radius + 15) * height * canvas.rows_per_px,
        )
        rows = slice(int(max(0, centre - reach)), int(centre + reach))
        down = (canvas.row_centres[rows] - centre) / canvas.rows_per_px / height
        around = canvas.px_from(rng.uniform(0, 2 * np.pi))
        down = down - rng.normal(0, 0.35) * np.minimum(around**2 / radius, radius)
        inside = (radius + ragged[rows] - np.sqrt(down**2 + around**2)) / canvas.between(0.7, 5)
        tone, wall = sign * canvas.between(2, 10) * canvas.clutter, canvas.image[rows]
        if canvas.chance(0.25):  # only a tide mark is left, on one side
            wall += tone * (0.5 + canvas.sign() * down / radius).clip(0, 1) / (1 + inside**2) ** 2
        else:
            wall += inside.clip(0, 1) * rng.uniform(0.3, 0.8) * (tone - wall)
