"""Layers, fractures, vugs and pores as areas of the wall."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import ndimage

from dipwise.classic import fuzzy
from dipwise.data.conditioning.condition import EvenImage, condition_aloud
from dipwise.data.conditioning.resampling import resample
from dipwise.data.hole.at_depth import hole_at, usual_diameter
from dipwise.data.logs.log import ImageLog
from dipwise.data.logs.read import LogLike, as_log
from dipwise.segmentation.shapes import across_gaps, label_wrapped, measure_objects
from dipwise.segmentation.trace_areas import trace_pixels
from dipwise.support.errors import OptionError
from dipwise.support.units import Length, to_metres

CLASSES = ("rock", "layer", "fracture", "vug", "pore", "other", "unmeasured")
ROCK, LAYER, FRACTURE, VUG, PORE, OTHER, UNMEASURED = range(len(CLASSES))

_MAX_COLUMNS = 720
_MIN_PIXELS = 3
_PORE_DIAMETER_M = 0.004
_MIN_LAYER_SPAN_DEG = 270
_CRACK_ROUNDNESS = 0.2
_ALONG_HOLE_DEG = 75
_VUG_ROUNDNESS, _SMALL_CHIP_SHARE = 0.65, 0.3  # the share is of the widest vug
_LAYER_CONTRAST_NOISES, _OBJECT_CONTRAST_NOISES = 2.0, 3.0


@dataclass(frozen=True)
class Segmentation:
    """The dark parts of a log, by kind.

    Attributes:
        mask: [row, column]: 0 rock, 1 layer, 2 fracture, 3 vug, 4 pore, 5 other, 6 unmeasured.
        depth_m: The depth of each row's centre.
        objects: A row for each object, with its kind, depth, area and shape.
        fractions: A row for each window of depth, with the share of the wall in each kind.
        settings: The arguments that it was made with.
    """

    mask: np.ndarray
    depth_m: np.ndarray
    objects: pd.DataFrame
    fractions: pd.DataFrame
    settings: dict[str, Any] = field(default_factory=dict)

    @property
    def vug_fraction(self) -> float:
        """The share of all the measured wall that is vugs."""
        return float((self.mask == VUG).sum() / max(1, (self.mask != UNMEASURED).sum()))


def segment(
    log: LogLike,
    *,
    max_vug: Length | None = None,
    window: Length = 0.1,
    bright: bool = False,
    normalisation: fuzzy.Normalisation = "static",
) -> Segmentation:
    """Divide the wall into rock and its dark layers, fractures, vugs and pores.

    Args:
        log: An `ImageLog`, or the path of a log. It must have a diameter.
        max_vug: The widest dark patch that counts as a vug. The default is 40% of the diameter.
        window: Length of hole for each row of `fractions`.
        bright: Segment the bright parts instead: clasts, veins, or holes in oil-based mud.
        normalisation: Equalise tones over the whole log ("static") or in windows ("dynamic").

    Returns:
        The mask, with tables of its objects and of their shares along depth.
    """
    log = as_log(log)
    diameter_m = usual_diameter(log)
    max_vug_m = 0.4 * diameter_m if max_vug is None else to_metres(max_vug, "--max-vug")
    window_m = to_metres(window, "--window")
    if max_vug_m <= 0 or window_m <= 0:
        raise OptionError("--max-vug and --window must be greater than zero.")
    if normalisation not in fuzzy.NORMALISATIONS:
        raise OptionError(f"--normalisation is static or dynamic, not {normalisation!r}.")
    image, colour = _tones(log, bright)
    depth_m = image.top_m + (np.arange(len(image.values)) + 0.5) * image.step_m
    wall = _Wall(image, hole_at(log, depth_m).diameter_m)
    pixel_m = image.step_m, math.pi * diameter_m / image.values.shape[1]
    box = (max(3, round(1.6 * max_vug_m / pixel_m[0])), max(3, round(1.6 * max_vug_m / pixel_m[1])))
    large, small = _dark_parts(image.values, colour, box, normalisation)

    wall.add_layers(large)
    for kind, pixels in trace_pixels(small, image, diameter_m).items():
        wall.paint(pixels, FRACTURE if kind == "fracture" else LAYER)
        small &= pixels == 0
    wall.add_patches(small, max_vug_m)
    settings = {
        "max_vug_m": max_vug_m,
        "window_m": window_m,
        "bright": bright,
        "normalisation": normalisation,
    }
    return Segmentation(
        wall.mask, depth_m, wall.objects(), _fractions(wall.mask, image, window_m), settings
    )


class _Wall:
    """The kind and the object number of each pixel. What is painted later lies on top."""

    def __init__(self, image: EvenImage, diameter_m: np.ndarray) -> None:
        self.image, self.diameter_m = image, diameter_m
        self.valid = np.isfinite(image.values)
        self.mask = np.where(self.valid, ROCK, UNMEASURED).astype(np.uint8)
        self.labels = np.zeros(self.mask.shape, np.int32)

    def paint(self, objects: np.ndarray, kind: int) -> None:
        where = (objects > 0) & self.valid
        self.labels[where], self.mask[where] = objects[where] + self.labels.max(), kind

    def add_layers(self, dark: np.ndarray) -> None:
        """Paint the dark areas that go round the hole, if light ones do too.

        Otherwise the dark is the rock itself, around light patches.
        """
        dark = across_gaps(dark, self.valid)
        if self._rings(~dark).any():
            self.paint(self._rings(dark), LAYER)

    def _rings(self, mask: np.ndarray) -> np.ndarray:
        areas = label_wrapped(mask)
        spans = measure_objects(areas, self.image, self.diameter_m)["span_deg"]
        return areas * np.isin(areas, spans.index[spans >= _MIN_LAYER_SPAN_DEG])

    def add_patches(self, dark: np.ndarray, max_vug_m: float) -> None:
        """Paint patches by size and shape. A sliver along a layer's edge is part of that edge."""
        patches = label_wrapped(dark)
        shapes = measure_objects(patches, self.image, self.diameter_m)
        edge = ndimage.maximum_filter(self.mask == LAYER, 7) & ndimage.maximum_filter(
            self.mask == ROCK, 7
        )
        on_edge = np.bincount(patches[edge], minlength=patches.max() + 1)[shapes.index]
        slender = shapes["roundness"] < _CRACK_ROUNDNESS
        crack = slender & (shapes["length_m"] > max_vug_m)
        rules = [
            (ROCK, shapes["pixels"] < _MIN_PIXELS),
            (ROCK, slender & (on_edge > 0.7 * shapes["pixels"])),
            (OTHER, crack & (shapes["tilt_deg"].abs() > _ALONG_HOLE_DEG)),
            (FRACTURE, crack),
            (OTHER, shapes["equivalent_diameter_m"] > max_vug_m),
            (PORE, shapes["equivalent_diameter_m"] < _PORE_DIAMETER_M),
        ]
        kinds = np.zeros(patches.max() + 1, np.uint8)
        kinds[shapes.index] = np.select(
            [rule for _, rule in rules], [kind for kind, _ in rules], VUG
        )
        # A chip follows its fracture. A vug that a fracture runs into is still round.
        is_cavity = (shapes["roundness"] > _VUG_ROUNDNESS) & (
            shapes["equivalent_diameter_m"] > _SMALL_CHIP_SHARE * max_vug_m
        )
        for kind in (FRACTURE, VUG, PORE, OTHER):
            self.paint(patches * (kinds[patches] == kind), kind)
        may_be_chip = np.isin(kinds, (VUG, PORE, OTHER))
        is_long = crack & (shapes["length_m"] > 4 * max_vug_m)
        may_be_chip[shapes.index[is_cavity | is_long]] = False
        for _ in range(2):  # a chip may be broken in two
            self._join_fractures(patches * may_be_chip[patches])

    def _join_fractures(self, patches: np.ndarray) -> None:
        """Make each patch that touches a fracture a part of it."""
        fractures = self.labels * (self.mask == FRACTURE)
        beside = ndimage.maximum_filter(fractures, 5, mode=("nearest", "wrap"))
        loose = (patches > 0) & self.valid & (self.mask != FRACTURE)
        owner = np.zeros(patches.max() + 1, np.int32)
        np.maximum.at(owner, patches[loose], beside[loose])
        joined = loose & (owner[patches] > 0)
        self.labels[joined], self.mask[joined] = owner[patches[joined]], FRACTURE

    def objects(self) -> pd.DataFrame:
        table = measure_objects(self.labels, self.image, self.diameter_m)
        kinds = np.zeros(self.labels.max() + 1, np.uint8)
        kinds[self.labels] = self.mask
        table.insert(1, "kind", np.array(CLASSES)[kinds[table.index]])
        table = table[table["pixels"] >= _MIN_PIXELS].drop(columns="pixels")
        return table.sort_values("depth_m", ignore_index=True)


def _tones(log: ImageLog, bright: bool) -> tuple[EvenImage, np.ndarray | None]:
    """Return the conditioned image with its electrodes equalised, and its colours if it has any."""
    image = condition_aloud(log)
    colour = (
        log.colour
        if log.colour is not None and log.colour.shape[:2] == image.values.shape
        else None
    )
    if image.values.shape[1] > _MAX_COLUMNS:
        ratio = image.values.shape[1] / _MAX_COLUMNS
        image, colour = resample(image, _MAX_COLUMNS, ratio * image.step_m), None
    values = -image.values if bright else image.values
    if np.isfinite(values).any():
        values = values - pd.DataFrame(values).median().to_numpy(np.float32)
    return replace(image, values=values), colour


def _dark_parts(
    grey: np.ndarray,
    colour: np.ndarray | None,
    box: tuple[int, int],
    normalisation: fuzzy.Normalisation,
) -> tuple[np.ndarray, np.ndarray]:
    """Return what is dark and larger than a box, and what is dark and smaller.

    Two classes cannot tell a vug from the dark bed around it, so beds and details go in turn.
    """
    beds = fuzzy.running_median(grey, *box)
    details = grey - beds
    noise = 1.4826 * np.nanmedian(np.abs(details)) if np.isfinite(details).any() else 0.0
    if colour is not None:
        colour = np.dstack(
            [fuzzy.running_median(colour[..., i].astype(np.float32), *box) for i in range(3)]
        )
    large = fuzzy.dark_mask(beds, colour, normalisation, _LAYER_CONTRAST_NOISES * noise)
    small = fuzzy.dark_mask(np.minimum(details, 0), None, normalisation)
    # Keep the objects that are darker than the rock's own texture gets.
    labels = label_wrapped(small)
    darkness = -np.bincount(labels.ravel(), np.nan_to_num(details).ravel()) / np.bincount(
        labels.ravel()
    ).clip(1)
    return large, small & (darkness >= _OBJECT_CONTRAST_NOISES * noise)[labels]


def _fractions(mask: np.ndarray, image: EvenImage, window_m: float) -> pd.DataFrame:
    starts = np.unique(
        np.rint(np.arange(0, len(mask) - 0.5, max(1.0, window_m / image.step_m))).astype(np.intp)
    )
    edges = image.top_m + np.append(starts, len(mask)) * image.step_m
    counts = np.stack(
        [np.add.reduceat((mask == kind).sum(axis=1), starts) for kind in range(len(CLASSES))]
    )
    measured = counts[:UNMEASURED].sum(axis=0)
    shares = counts / np.where(measured > 0, measured, np.nan)
    table = {"depth_m": (edges[:-1] + edges[1:]) / 2, "top_m": edges[:-1], "bottom_m": edges[1:]}
    table |= {f"{CLASSES[kind]}_fraction": shares[kind] for kind in (VUG, PORE, FRACTURE, LAYER)}
    return pd.DataFrame(table | {"coverage": measured / counts.sum(axis=0)})
