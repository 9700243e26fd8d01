"""Dense laminae or folia: thin, wavy lines that fill the wall, and pinch out here and there."""

import numpy as np

from dipwise.data.simulation.canvas import Canvas, Feature


def draw_foliation(canvas: Canvas) -> list[Feature]:
    scenario, rng = canvas.scenario, canvas.rng
    slope = canvas.between(0.2, 2.5)
    gradient = canvas.lay_beds(slope)
    steepness = float(np.hypot(1, 0.6 * slope))
    spacing = max(canvas.between(5, 11), 4 * scenario.resolution_px) * steepness
    folds = canvas.between(0.5, 3) * canvas.noise(canvas.between(40, 150), canvas.between(25, 60))
    contrast, sign = canvas.between(3, 10) * canvas.clutter, canvas.sign(0.3)
    unbroken, waviness = rng.uniform(0.6, 2.2), rng.uniform(0.04, 0.16) * spacing
    margin = canvas.reach(gradient) + 10
    features, row = [], -margin
    while row < canvas.rows + margin:
        wave = folds[int(np.clip(row, 0, canvas.rows - 1))] + waviness * canvas.ripple(2, 1.3)
        curve = canvas.trace(row, gradient) + wave * canvas.rows_per_px
        width = spacing * canvas.between(0.15, 0.45)
        half = width / 2 * np.exp(0.35 * canvas.ripple(1, 1.0)) * canvas.rows_per_px
        strength = (canvas.ripple(1, 1.0) + unbroken).clip(0, 1) * canvas.between(0.5, 1.3)
        canvas.stroke(curve - half, curve + half, sign * contrast * strength)
        polarity = "bright" if sign > 0 else "dark"
        features.append(Feature("bedding", polarity, row, gradient, curve, strength > 0.1))
        row += spacing * canvas.between(0.75, 1.6) * canvas.rows_per_px
    return features
