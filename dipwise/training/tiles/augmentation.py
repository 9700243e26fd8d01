"""Augmentations that keep the tangent targets true.

The image is [row, column, value, validity or tint], and albumentations' "mask" is the target.
"""

from typing import Any

import albumentations
import numpy as np

from dipwise.geometry.sinusoid import column_azimuths
from dipwise.models.layout import COLUMN_STRIDE, COS, SIN
from dipwise.traces.ridges import PIXELS_PER_RADIAN

MAX_STRETCH = 1.2
_MAX_SHEAR = 0.7  # the slope that it gives to a level trace


def augmentation(rows: int, seed: int, shear: bool = False) -> albumentations.Compose:
    """Return the training augmentation. It needs tiles of `rows * MAX_STRETCH` rows or more.

    Shear is for real tiles, whose dips are few. The simulator draws every dip already.
    """
    steps = [Shear(p=0.5 * shear), StretchDepth(rows), RollAzimuth(p=1)]
    steps += [Flip(axis=0), Flip(axis=1), Contrast(p=1)]
    return albumentations.Compose(steps, is_check_shapes=False, seed=seed)


class Flip(albumentations.DualTransform):
    """Mirror in depth (axis 0) or azimuth (axis 1). Either turns the angle a into -a."""

    def __init__(self, axis: int, p: float = 0.5) -> None:
        super().__init__(p=p)
        self.axis = axis

    def apply(self, img: np.ndarray, **params: Any) -> np.ndarray:
        return np.flip(img, self.axis).copy()

    def apply_to_mask(self, mask: np.ndarray, **params: Any) -> np.ndarray:
        flipped = self.apply(mask)
        flipped[..., SIN] *= -1
        return flipped


class RollAzimuth(albumentations.DualTransform):
    """Turn the hole about its axis."""

    def get_params_dependent_on_data(self, params: dict, data: dict) -> dict[str, int]:
        return {"turn": int(self.random_generator.integers(data["mask"].shape[1]))}

    def apply(self, img: np.ndarray, turn: int, **params: Any) -> np.ndarray:
        return np.roll(img, turn * COLUMN_STRIDE, axis=1)

    def apply_to_mask(self, mask: np.ndarray, turn: int, **params: Any) -> np.ndarray:
        return np.roll(mask, turn, axis=1)


class Shear(albumentations.DualTransform):
    """Slide each column along the hole by a sinusoid, which turns every plane into another."""

    def get_params_dependent_on_data(self, params: dict, data: dict) -> dict[str, float]:
        rng = self.random_generator
        return {"slope": rng.uniform(0, _MAX_SHEAR), "heading": rng.uniform(0, 2 * np.pi)}

    def apply(self, img: np.ndarray, slope: float, heading: float, **params: Any) -> np.ndarray:
        rows, columns = img.shape[:2]
        slide = slope * PIXELS_PER_RADIAN * np.cos(np.radians(column_azimuths(columns)) - heading)
        # Beyond its ends a tile is unmeasured, and teaches nothing.
        padded = np.pad(img, ((1, 2), (0, 0), (0, 0)))
        source = (np.arange(rows)[:, None] + 1 - slide).clip(0, rows + 1)
        above, column = source.astype(np.intp), np.arange(columns)
        share = (source - above).astype(np.float32)[..., None]
        return padded[above, column] * (1 - share) + padded[above + 1, column] * share

    def apply_to_mask(
        self, mask: np.ndarray, slope: float, heading: float, **params: Any
    ) -> np.ndarray:
        target = self.apply(mask, slope, heading)
        added = -slope * np.sin(np.radians(column_azimuths(mask.shape[1])) - heading)[:, None]
        cos, sin = target[..., COS], target[..., SIN]
        length, angle = np.hypot(cos, sin), np.arctan(np.tan(np.arctan2(sin, cos) / 2) + added)
        target[..., COS], target[..., SIN] = length * np.cos(2 * angle), length * np.sin(2 * angle)
        return target


class StretchDepth(albumentations.DualTransform):
    """Cut out `rows` rows, stretched along depth. Slopes grow by the same factor."""

    def __init__(
        self, rows: int, limits: tuple[float, float] = (1 / MAX_STRETCH, MAX_STRETCH)
    ) -> None:
        super().__init__(p=1)
        self.rows, self.limits = rows, limits

    def get_params_dependent_on_data(self, params: dict, data: dict) -> dict[str, Any]:
        factor = float(np.exp(self.random_generator.uniform(*np.log(self.limits))))
        spare = len(data["image"]) - 1 - (self.rows - 1) / factor
        source = self.random_generator.uniform(0, spare) + np.arange(self.rows) / factor
        return {"factor": factor, "source": source}

    def apply(self, img: np.ndarray, source: np.ndarray, **params: Any) -> np.ndarray:
        above = source.astype(np.intp).clip(0, len(img) - 2)
        share = (source - above).astype(np.float32)[:, None, None]
        return img[above] * (1 - share) + img[above + 1] * share

    def apply_to_mask(
        self, mask: np.ndarray, source: np.ndarray, factor: float, **params: Any
    ) -> np.ndarray:
        target = self.apply(mask, source)
        cos, sin = target[..., COS].copy(), target[..., SIN].copy()
        # With t = tan a, (cos 2a, sin 2a) points along (1 - t^2, 2t); put factor * t for t.
        length = np.sqrt(cos**2 + sin**2)
        flat, steep = length + cos, factor**2 * (length - cos)
        total = np.maximum(flat + steep, np.float32(1e-6))
        target[..., COS], target[..., SIN] = (flat - steep) / total, 2 * factor * sin / total
        return target


class Contrast(albumentations.ImageOnlyTransform):
    """Scale, now and then invert, and add noise to the values; validity and tint are left alone."""

    def apply(self, img: np.ndarray, **params: Any) -> np.ndarray:
        rng = self.random_generator
        values = img[..., 0] * float(np.exp(rng.uniform(-0.25, 0.25)))
        if rng.random() < 0.25:
            values = -values
        if rng.random() < 0.2:
            values += (
                rng.uniform(0, 0.15)
                * rng.standard_normal(values.shape, dtype=np.float32)
                * img[..., 1]
            )
        return np.dstack([values, img[..., 1:]])
