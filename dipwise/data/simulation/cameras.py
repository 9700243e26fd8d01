"""What a simple camera, and a printed picture, do to an image."""

import io

import numpy as np
from PIL import Image
from scipy import ndimage

from dipwise.data.simulation.canvas import Canvas

# Red, green and blue that add one level of yellowness, and no brightness.
_YELLOW = np.array([0.30, 0.0, -0.79], np.float32)


def light_unevenly(canvas: Canvas) -> None:
    """Add the lamp's glare on the near wall, the grain of stitched frames, and stalls."""
    rng = canvas.rng
    grain = canvas.noise(canvas.between(2, 14), canvas.between(1, 2.5))
    canvas.image += canvas.between(0.2, 1.2) * grain
    side = canvas.near_side + canvas.between(0.05, 0.7) * canvas.drift(canvas.between(80, 400))
    for cut in rng.integers(0, canvas.rows, canvas.count(500)):  # the camera was pulled and turned
        side[cut:] += rng.normal(0, 1)
    width = canvas.between(15, 55) * np.exp(0.3 * canvas.drift(canvas.between(30, 150)))
    glare = np.exp(-((canvas.px_from(side[:, None]) / width[:, None]) ** 2))
    glare *= (1 + rng.uniform(0.1, 0.6) * canvas.fractal(canvas.between(10, 80), 40)).clip(0)
    canvas.image *= 1 + rng.uniform(0, 1.5) * (glare - 0.35)
    canvas.image += canvas.between(1, 10) * canvas.clutter * glare
    for start in rng.integers(0, canvas.rows, canvas.count(900)):
        stall = slice(start, start + int(canvas.between(6, 90) * canvas.rows_per_px) + 1)
        canvas.image[stall] = ndimage.uniform_filter1d(canvas.image[stall], 41, axis=0)
        canvas.hidden[stall] = True
    if canvas.chance(0.65):
        _stitch_frames(canvas)


def _stitch_frames(canvas: Canvas) -> None:
    """Add seams between video frames, each with its own exposure, and stretches that stutter."""
    rng, height = canvas.rng, canvas.between(5, 40) * canvas.rows_per_px
    heights = height * np.exp(rng.normal(0, rng.uniform(0, 0.6), 4 * int(canvas.rows / height + 2)))
    place = np.interp(canvas.row_centres[:, 0], np.cumsum([0, *heights[1:]]), range(len(heights)))
    frame, within = place.astype(np.intp), (place % 1 - 0.5)[:, None]
    seams = canvas.sign() * canvas.between(0.7, 4) * np.exp(0.4 * rng.normal(size=len(heights)))
    side = 1 + rng.uniform(0, 0.8) * np.cos(canvas.azimuth - canvas.near_side)
    canvas.image += seams[frame, None] * within * side
    exposure = canvas.drift(canvas.between(15, 70))[np.searchsorted(frame, frame)]
    canvas.image += canvas.between(0.3, 6) * (exposure * canvas.drift(200).clip(0.15))[:, None]
    for start in rng.integers(0, canvas.rows, canvas.count(450)):
        rows = np.arange(start, min(canvas.rows, start + int(canvas.between(4, 30))))
        repeated = canvas.image[start + (rows - start) % rng.integers(2, 7)]
        canvas.image[rows] = repeated + rng.uniform(0, 1.5) * rng.normal(size=(len(rows), 1))
        canvas.image[rows] += canvas.between(0.3, 2.5) * canvas.ripple(1, 1.0)


def in_colour(canvas: Canvas, grey: np.ndarray) -> np.ndarray:
    """Return red, green and blue for grey levels and the canvas's tint, often through JPEG."""
    rng, wall = canvas.rng, np.nan_to_num(grey, nan=128)
    tint = canvas.tint + canvas.between(0.2, 1.5) * canvas.fractal(
        canvas.between(4, 80), canvas.between(4, 50)
    )
    if canvas.chance(0.5):  # spots and streaks of rust
        size = canvas.between(3, 25)
        spots = canvas.fractal(size * canvas.between(0.6, 8), size) - rng.uniform(0.8, 2.2)
        tint += canvas.sign(0.85) * canvas.between(2, 8) * spots.clip(0, 1)
    tint += canvas.between(0.1, 1) * rng.standard_normal(tint.shape, np.float32)
    sigma = canvas.between(0.4, 2) * np.array([canvas.rows_per_px, canvas.columns_per_px])
    tint = ndimage.gaussian_filter(tint, sigma, mode=("nearest", "wrap"), truncate=2.5)
    tint = canvas.between(1, 6) * tint + rng.normal(0, 0.1) * (wall - wall.mean())
    colour = np.rint(wall[..., None] + tint[..., None] * _YELLOW).clip(0, 255).astype(np.uint8)
    if canvas.chance(0.3) or len(colour) > 60_000:  # JPEG holds no more rows
        return colour
    file = io.BytesIO()
    Image.fromarray(colour).save(file, "JPEG", quality=int(rng.integers(40, 92)))
    return np.asarray(Image.open(file))


def as_printed(canvas: Canvas, values: np.ndarray) -> np.ndarray:
    """Return a log as the colours of a report keep it: equalised, clipped and in few tones."""
    rng = canvas.rng
    shares = np.linspace(0, 1, 33)
    tones = np.nanquantile(values[::3], shares)
    if canvas.chance(0.6):
        values = np.interp(values, tones, shares)
    else:
        values = (np.log(values) - np.log(tones[1])) / np.log(tones[-2] / tones[1] + 1e-6)
    low, high = rng.uniform(0, 0.15), 1 - rng.uniform(0, 0.2)
    levels = int(canvas.between(7, 128))
    return np.rint(((values - low) / (high - low)).clip(0, 1) * levels).astype(np.float32)
