"""The image of a review page, cut into compressed tiles that the browser decodes as it scrolls."""

import base64
import io
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib import colormaps, colors
from PIL import Image

from dipwise import plotting
from dipwise.data.conditioning.condition import EvenImage
from dipwise.data.conditioning.resampling import resample
from dipwise.data.conditioning.views import dynamic_contrast
from dipwise.data.logs.log import ImageLog
from dipwise.models.layout import KINDS
from dipwise.viewer.findings import HEAT_LEVELS

TILE_ROWS, BLOCK_ROWS, TONES_PER_UNIT = 1024, 4, 36
SHARED_FACTS = {"tileRows": TILE_ROWS, "blockRows": BLOCK_ROWS, "tonesPerUnit": TONES_PER_UNIT}
_MAX_COLUMNS = 720
_BUDGET_BYTES = 30e6  # for the image; the rest, and base64, about double it
_QUALITIES = (90, 80, 65, 50, 35)
_LEAST_BYTES_PER_PIXEL = 0.2


def floats(values: np.ndarray) -> str:
    return base64.b64encode(np.asarray(values, "<f4").tobytes()).decode()


def _url(picture: Image.Image, form: str, **options: Any) -> str:
    file = io.BytesIO()
    picture.save(file, form, **options)
    return f"data:image/{form.lower()};base64,{base64.b64encode(file.getvalue()).decode()}"


def _overlay(classes: np.ndarray, palette: list[tuple[str, float]]) -> str:
    """Return a PNG in which class 0 is clear, and each other has a colour and an opacity."""
    picture = Image.fromarray(classes.astype(np.uint8))
    picture.putpalette(
        [0, 0, 0, *(round(255 * part) for colour, _ in palette for part in colors.to_rgb(colour))]
    )
    return _url(
        picture, "PNG", transparency=bytes([0, *(round(255 * alpha) for _, alpha in palette)])
    )


class Tiles:
    def __init__(self, image: EvenImage, log: ImageLog, share: float) -> None:
        """`share` is this image's part of the room that a page has for images."""
        (rows, columns), colour = image.values.shape, log.colour
        self.colour = colour if colour is not None and colour.shape[:2] == (rows, columns) else None
        self._budget = share * _BUDGET_BYTES / (1 if self.colour is None else 2.3)
        narrowing = max(1.0, columns / _MAX_COLUMNS)
        shrinking = max(
            narrowing, math.sqrt(rows * columns * _LEAST_BYTES_PER_PIXEL / self._budget)
        )
        self._full_rows = rows
        if shrinking > 1:
            step_m = image.step_m * rows / max(1, round(rows / shrinking))
            image = resample(image, max(min(columns, 96), round(columns / shrinking)), step_m)
        self.image = image
        self.count = -(-len(image.values) // TILE_ROWS)
        self._dynamic, levels, scales = dynamic_contrast(image.values)
        self.facts = {
            "name": "Image" if log.channel in ("", "image") else log.channel,
            "top": image.top_m,
            "step": image.step_m,
            "tiles": self.count,
            "levels": floats(levels[::BLOCK_ROWS]),
            "scales": floats(scales[::BLOCK_ROWS]),
            "hasColour": self.colour is not None,
            "thumbnail": self._thumbnail(),
        }

    def _thumbnail(self) -> str:
        image = self.image
        small = resample(image, 28, max(image.step_m, (image.bottom_m - image.top_m) / 1000)).values
        shades = colormaps["afmhot"].with_extremes(bad=plotting.UNMEASURED_COLOUR)
        return _url(
            Image.fromarray(shades(np.ma.masked_invalid(0.5 + small / 5), bytes=True)[..., :3]),
            "PNG",
        )

    def _tones(self, index: int) -> Image.Image:
        part = np.nan_to_num(self._dynamic[index * TILE_ROWS : (index + 1) * TILE_ROWS])
        return Image.fromarray(np.rint(128 + TONES_PER_UNIT * part).clip(0, 255).astype(np.uint8))

    def _quality(self) -> int:
        """Return the best quality at which a sample of the tiles keeps within the budget."""
        sample = [self._tones(index) for index in range(0, self.count, 1 + self.count // 12)]
        for quality in _QUALITIES:
            size = 0.75 * np.mean(
                [len(_url(tile, "JPEG", quality=quality, optimize=True)) for tile in sample]
            )
            if size * self.count <= self._budget:
                break
        return quality

    def encoded(self, mask: np.ndarray | None) -> Iterator[dict[str, str]]:
        """Yield each tile's layers. `mask` covers the same depths, on rows of its own."""
        quality, rows = self._quality(), len(self.image.values)
        heat = [(plotting.COLOURS[kind], level + 0.2) for kind in KINDS for level in HEAT_LEVELS]
        for index in range(self.count):
            own, tones = (
                np.arange(index * TILE_ROWS, min(rows, (index + 1) * TILE_ROWS)),
                self._tones(index),
            )
            layers = {
                "image": _url(tones, "JPEG", quality=quality, optimize=True),
                "gaps": _overlay(
                    np.isnan(self.image.values[own]), [(plotting.UNMEASURED_COLOUR, 1.0)]
                ),
            }
            if mask is not None:
                own_mask = mask[((own + 0.5) * len(mask) / rows).astype(np.intp)]
                layers["mask"] = _overlay(own_mask, heat)
            if self.colour is not None:
                first, last = (round(row * self._full_rows / rows) for row in (own[0], own[-1] + 1))
                recorded = Image.fromarray(np.ascontiguousarray(self.colour[first:last])).resize(
                    tones.size
                )
                layers["colour"] = _url(recorded, "JPEG", quality=quality)
            yield layers
