"""Augmentations that keep the tangent targets true.

The image is [row, column, value or validity], and albumentations' "mask" is the target.
"""

from typing import Any

import albumentations
import numpy as np

from dipwise.models.layout import COLUMN_STRIDE, COS, SIN

MAX_STRETCH = 1.2


def augmentation(rows: int, seed: int) -> albumentations.Compose:
    """Return the training augmentation. It needs tiles of `rows * MAX_STRETCH` rows or more."""
    steps = [StretchDepth(rows), RollAzimuth(p=1), Flip(axis=0), Flip(axis=1), Contrast(p=1)]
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
    """Scale, now and then invert, and add noise to the values; validity is left alone."""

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
        return np.stack([values, img[..., 1]], axis=-1)
