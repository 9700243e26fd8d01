"""Fractures whose look, width and small bends are those of a photographed crack."""

import numpy as np
from scipy import ndimage

from dipwise.data.simulation.canvas import Canvas, Feature
from dipwise.data.simulation.rough_fractures import Course, draw_splays, stain

_ZOOM_LIMITS = (0.45, 4.0)  # design pixels for one of a photograph's


def draw_photographed_fracture(
    canvas: Canvas, row: float, dip_deg: float, azimuth_deg: float, sign: float
) -> Feature:
    course = Course.drawn(canvas, row, dip_deg, azimuth_deg)
    return _lay_crack(canvas, course, sign, *course.showing())


def draw_short_cracks(canvas: Canvas) -> None:
    """Draw cracks that look like fractures, but end too soon to show a plane."""
    rng = canvas.rng
    for row in rng.uniform(0, canvas.rows, canvas.count(canvas.between(25, 120))):
        course = Course.drawn(canvas, row, rng.uniform(10, 75), rng.uniform(0, 360))
        reach = canvas.between(10, 35) / np.median(course.across) ** 0.5
        strength = (4 - 4 * canvas.px_from(rng.uniform(0, 2 * np.pi)) / reach).clip(0, 1)
        _lay_crack(canvas, course, canvas.sign(0.4), strength > 0, strength)


def _lay_crack(
    canvas: Canvas, course: Course, sign: float, visible: np.ndarray, strength: np.ndarray
) -> Feature:
    """Bend a crack along a trace, and fade it into the wall."""
    scenario, rng = canvas.scenario, canvas.rng
    assert canvas.photographs is not None
    wanted = canvas.between(*scenario.fracture_width_px)
    # Of a few, the one whose own width is nearest has to be scaled least.
    crack = min(
        (canvas.photographs.crack(rng) for _ in range(2)),
        key=lambda crack: abs(np.log(2 * crack.half_width.mean() / wanted)),
    )
    zoom = float(np.clip(wanted / (2 * crack.half_width.mean()), *_ZOOM_LIMITS))

    # The crack is walked to and fro, from a place at which its two ends do not quite match.
    stride = 1 / (min(zoom, 1.5) * canvas.between(0.7, 1.8))
    start, length = rng.integers(canvas.columns), len(crack.wander)
    along = np.roll(np.cumsum(np.roll(course.across, -start)), start) / canvas.columns_per_px
    along = along * stride + rng.uniform(0, 2 * length)
    wander, half = (
        ndimage.map_coordinates(each, [along], order=1, mode="mirror")
        for each in (crack.wander, crack.half_width)
    )
    side = canvas.sign()
    wander *= side * min(zoom, canvas.between(1, 4) / (wander.std() + 1e-3))
    course = course.moved(ndimage.uniform_filter1d(wander, 3, mode="wrap"))
    scale = zoom * course.wedge
    half = half * scale
    width = 2 * float(np.median(half))

    band = np.minimum(half + canvas.between(3, 16), len(crack.planes[0]) // 2 * scale)
    near = course.surroundings(band)
    rows, columns = np.nonzero((np.abs(near.distance) < band) & (strength > 0))
    distance = near.distance[rows, columns]
    places = [
        len(crack.planes[0]) // 2 + side * distance / scale[columns],
        # Straight across the trace, not down the column, which would shear the wall's grain.
        along[columns] + distance * course.slope[columns] * stride * rng.uniform(0.3, 1),
    ]
    look, tint = (ndimage.map_coordinates(p, places, order=1, mode="mirror") for p in crack.planes)
    fade = (2 * (band[columns] - np.abs(distance)) / (band - half).clip(1)[columns]).clip(0, 1)

    tone = canvas.between(*scenario.fracture_contrast) * canvas.deviation * strength
    tone /= width / np.hypot(width, 3.5 * scenario.resolution_px)  # what the blur will take
    if canvas.has("colour"):
        canvas.tint[near.rows][rows, columns] += tint * fade * tone[columns]
        if canvas.chance(0.5):
            tone *= stain(canvas, near, half, strength)
    wall = canvas.image[near.rows]
    inside = (half[columns] + 0.5 - np.abs(distance)).clip(0, 1) * strength[columns].clip(max=1)
    wall[rows, columns] *= 1 - rng.uniform(0, 0.8) * inside
    wall[rows, columns] += sign * tone[columns] * look * fade
    if canvas.chance(0.2):
        draw_splays(canvas, course.curve, min(width, 3.0), 0.7 * sign * tone)
    return course.feature(sign, visible, width, (-half, half))
