"""The mask that goes with classical labels, and its file."""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PIL import Image, PngImagePlugin

from dipwise.data.logs.pictures.decode import check_claim, long_pictures_allowed
from dipwise.support.errors import DipwiseError
from dipwise.support.files import PathLike, atomic_path

FORMAT_VERSION = 1
CLASSES = ("background", "fracture", "bedding", "either", "ignored")
BACKGROUND, FRACTURE, BEDDING, EITHER, IGNORED = range(len(CLASSES))
COLOURS = ((255, 255, 255), (30, 144, 255), (0, 176, 80), (192, 32, 192), (110, 110, 110))
_KEY = "dipwise_labels"


@dataclass(frozen=True)
class LabelMask:
    """One of `CLASSES` for each pixel, on even rows from `top_m` to `bottom_m`."""

    classes: np.ndarray
    top_m: float
    bottom_m: float

    @property
    def step_m(self) -> float:
        return (self.bottom_m - self.top_m) / len(self.classes)

    def ignores(self, azimuth_deg: np.ndarray, depth_m: np.ndarray) -> np.ndarray:
        """Return whether these points are to teach nothing. Arguments broadcast."""
        rows, columns = self.classes.shape
        row = np.floor((depth_m - self.top_m) / self.step_m).astype(np.intp)
        column = (azimuth_deg / 360 * columns).astype(np.intp) % columns
        return (self.classes[row.clip(0, rows - 1), column] == IGNORED) | (row < 0) | (row >= rows)


def mask_path(picks: PathLike) -> Path:
    return Path(picks).with_suffix(".mask.png")


def write_mask(mask: LabelMask, path: Path) -> None:
    picture = Image.fromarray(mask.classes)
    picture.putpalette([part for colour in COLOURS for part in colour])
    notes = PngImagePlugin.PngInfo()
    stated = {"format_version": FORMAT_VERSION, "top_m": mask.top_m, "bottom_m": mask.bottom_m}
    notes.add_text(_KEY, json.dumps(stated))
    with atomic_path(path) as scratch:
        picture.save(scratch, bits=8, pnginfo=notes)


def read_mask(path: Path) -> LabelMask:
    try:
        with long_pictures_allowed(), Image.open(path, formats=["PNG"]) as picture:
            check_claim(path, picture.height, picture.width)
            stated, classes = json.loads(picture.info[_KEY]), np.asarray(picture)
        if stated["format_version"] > FORMAT_VERSION:
            raise DipwiseError(
                f"{path} has mask format {stated['format_version']}, and this dipwise reads up to "
                f"{FORMAT_VERSION}. Upgrade dipwise."
            )
        mask = LabelMask(classes, float(stated["top_m"]), float(stated["bottom_m"]))
        if classes.ndim != 2 or classes.max() >= len(CLASSES) or not mask.step_m > 0:
            raise ValueError(path)
    except (OSError, SyntaxError, KeyError, TypeError, ValueError) as error:
        raise DipwiseError(
            f"{path} is not a mask as `dipwise label` writes it; a paint program may have dropped "
            "its depths or its palette. Label the log again, or remove the mask."
        ) from error
    return mask
