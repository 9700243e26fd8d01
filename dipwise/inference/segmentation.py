"""Layers, fractures, vugs and pores as areas of the wall."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import ndimage

from dipwise.classic import detection, fuzzy
from dipwise.classic.settings import ClassicalSettings
from dipwise.classic.shapes import label_wrapped, measure_objects
from dipwise.classic.traces import Trace
from dipwise.data.conditioning import EvenImage, condition
from dipwise.data.views import resample
from dipwise.errors import OptionError
from dipwise.geometry.hole import diameter_of, hole_at
from dipwise.geometry.sinusoid import column_azimuths
from dipwise.log import ImageLog
from dipwise.units import Length, to_metres

CLASSES = ("rock", "layer", "fracture", "vug", "pore", "other", "unmeasured")
ROCK, LAYER, FRACTURE, VUG, PORE, OTHER, UNMEASURED = range(len(CLASSES))

_MAX_COLUMNS = 720
_MIN_PIXELS = 3
_PORE_DIAMETER_M = 0.004
_MIN_LAYER_SPAN_DEG = 270
_CRACK_ROUNDNESS = 0.2
_MIN_CONTRAST_NOISES = 3.0
_TRACE_REACH_PX = 2.5


@dataclass(frozen=True)
class Segmentation:
    """The dark parts of a log, by kind.

    Attributes:
        mask: [row, column]: 0 rock, 1 layer, 2 fracture, 3 vug, 4 pore, 5 other, 6 unmeasured.
        depth_m: The depth of each row's centre.
        objects: A row for each object, with its kind, depth, area and shape.
        fractions: A row for each window of depth, with the share of the wall in each kind.
    """

    mask: np.ndarray
    depth_m: np.ndarray
    objects: pd.DataFrame
    fractions: pd.DataFrame

    @property
    def vug_fraction(self) -> float:
        """The share of all the measured wall that is vugs."""
        return float((self.mask == VUG).sum() / max(1, (self.mask != UNMEASURED).sum()))


def segment(
    log: ImageLog,
    *,
    max_vug: Length | None = None,
    window: Length = 0.1,
    bright: bool = False,
    normalisation: fuzzy.Normalisation = "dynamic",
) -> Segmentation:
    """Divide the wall into rock and its dark layers, fractures, vugs and pores.

    Args:
        log: From `read_log`. It must have a diameter.
        max_vug: The widest dark patch that counts as a vug. The default is 40% of the diameter.
        window: Length of hole for each row of `fractions`.
        bright: Segment the bright parts instead: clasts, veins, or holes in oil-based mud.
        normalisation: Equalise tones over the whole log ("static") or in windows ("dynamic").
    """
    diameter_m = float(np.median(diameter_of(log)))
    max_vug_m = 0.4 * diameter_m if max_vug is None else to_metres(max_vug, "--max-vug")
    window_m = to_metres(window, "--window")
    if max_vug_m <= 0 or window_m <= 0:
        raise OptionError("--max-vug and --window must be greater than zero.")
    if normalisation not in fuzzy.NORMALISATIONS:
        raise OptionError(f"--normalisation is static or dynamic, not {normalisation!r}.")
    image, colour = _tones(log, bright)
    rows, columns = image.values.shape
    depth_m = image.top_m + (np.arange(rows) + 0.5) * image.step_m
    diameters = hole_at(log, depth_m).diameter_m
    valid = np.isfinite(image.values)

    # Two classes cannot tell a vug from the dark bed around it, so beds and details go in turn.
    box = (
        max(3, round(1.6 * max_vug_m / size))
        for size in (image.step_m, math.pi * diameter_m / columns)
    )
    details = fuzzy.without_layers(image.values, *box)
    small = _standing_out(fuzzy.dark_mask(np.minimum(details, 0), None, normalisation), details)
    large = fuzzy.dark_mask(image.values, colour, normalisation)

    mask = np.where(valid, ROCK, UNMEASURED).astype(np.uint8)
    labels = np.zeros(mask.shape, np.int64)
    layers = label_wrapped(
        _across_gaps(large & ~small | small & _across_gaps(large & ~small, valid & ~small), valid)
    )
    spans = measure_objects(layers, image, diameters)["span_deg"]
    _paint(
        mask,
        labels,
        np.where(np.isin(layers, spans.index[spans >= _MIN_LAYER_SPAN_DEG]) & valid, layers, 0),
        LAYER,
    )

    on_trace = _trace_pixels(small, image, diameter_m)
    for kind, pixels in on_trace.items():
        _paint(mask, labels, pixels, kind)
        small &= pixels == 0
    patches = label_wrapped(small)
    shapes = measure_objects(patches, image, diameters)
    kinds = np.zeros(patches.max() + 1, np.uint8)
    kinds[shapes.index] = _kinds(shapes, max_vug_m, mask, patches)
    for kind in (FRACTURE, VUG, PORE, OTHER):
        _paint(mask, labels, np.where(kinds[patches] == kind, patches, 0), kind)

    objects = measure_objects(labels, image, diameters)
    kind_of = np.zeros(labels.max() + 1, np.uint8)
    kind_of[labels] = mask
    objects.insert(1, "kind", np.array(CLASSES)[kind_of[objects.index]])
    objects = (
        objects[objects["pixels"] >= _MIN_PIXELS]
        .drop(columns="pixels")
        .sort_values("depth_m", ignore_index=True)
    )
    return Segmentation(mask, depth_m, objects, _fractions(mask, image, window_m))


def _tones(log: ImageLog, bright: bool) -> tuple[EvenImage, np.ndarray | None]:
    """Return the conditioned image with its electrodes equalised, and its colours if it has any."""
    image = condition(log)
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


def _standing_out(mask: np.ndarray, details: np.ndarray) -> np.ndarray:
    """Keep the objects that are darker than the rock's own texture gets."""
    if not mask.any():
        return mask
    noise = 1.4826 * np.nanmedian(np.abs(details))
    labels = label_wrapped(mask)
    depth = -np.bincount(labels.ravel(), np.nan_to_num(details).ravel()) / np.bincount(
        labels.ravel()
    ).clip(1)
    return mask & (depth >= _MIN_CONTRAST_NOISES * noise)[labels]


def _across_gaps(mask: np.ndarray, valid: np.ndarray) -> np.ndarray:
    """Give each unmeasured pixel the value of the nearest measured one in its row."""
    columns = mask.shape[1]
    place = np.arange(3 * columns, dtype=np.int32)
    tiled = np.tile(valid, 3)
    left = np.maximum.accumulate(np.where(tiled, place, 0), axis=1)[:, columns:-columns]
    right = np.minimum.accumulate(np.where(tiled, place, place[-1])[:, ::-1], axis=1)[:, ::-1][
        :, columns:-columns
    ]
    nearest = np.where(2 * place[columns:-columns] <= left + right, left, right) % columns
    return np.take_along_axis(mask & valid, nearest, axis=1)


def _paint(mask: np.ndarray, labels: np.ndarray, objects: np.ndarray, kind: int) -> None:
    where = objects > 0
    labels[where], mask[where] = objects[where] + labels.max(), kind


def _trace_pixels(small: np.ndarray, image: EvenImage, diameter_m: float) -> dict[int, np.ndarray]:
    """Return numbered dark pixels along traces: of fractures, and of thin beds."""
    traces = detection.detect(image, diameter_m, "fcm", ClassicalSettings(), lambda share: None)
    numbered = {kind: np.zeros(small.shape, np.int32) for kind in (LAYER, FRACTURE)}
    # Number each column's runs of dark pixels: a run that a trace passes through belongs to it.
    runs, _ = ndimage.label(small, [[0, 1, 0]] * 3)
    lengths = np.bincount(runs.ravel())
    for kind, name in ((LAYER, "bedding"), (FRACTURE, "fracture")):
        owner = np.zeros(len(lengths), np.int32)
        for number, trace in enumerate(
            (t for t in traces if t.kind == name and t.confidence >= 0.5), 1
        ):
            met, steepness = _runs_met(trace, runs, image, diameter_m)
            if len(met) > small.shape[1] / 4:
                thickness = lengths[met] / steepness
                owner[met[thickness <= 3 * np.median(thickness) + 2]] = (
                    number  # but not a vug on its way
                )
        numbered[kind] = owner[runs]
    return numbered


def _runs_met(
    trace: Trace, runs: np.ndarray, image: EvenImage, diameter_m: float
) -> tuple[np.ndarray, np.ndarray]:
    def terms(azimuth_deg: np.ndarray) -> np.ndarray:
        return np.stack(
            [
                np.ones(len(azimuth_deg)),
                np.cos(np.radians(azimuth_deg)),
                np.sin(np.radians(azimuth_deg)),
            ],
            axis=1,
        )

    azimuth = column_azimuths(runs.shape[1])
    curve = np.linalg.lstsq(terms(trace.azimuth_deg), trace.depth_m)[0]
    roughness = np.interp(
        azimuth, trace.azimuth_deg, trace.depth_m - terms(trace.azimuth_deg) @ curve, period=360
    )
    steepness = np.hypot(1, terms(azimuth + 90)[:, 1:] @ curve[1:] / (diameter_m / 2))
    offsets = (
        np.linspace(-1, 1, 11)[:, None] * _TRACE_REACH_PX * math.pi * diameter_m / 192 * steepness
    )
    row = (terms(azimuth) @ curve + roughness + offsets - image.top_m) / image.step_m
    met, first = np.unique(
        runs[row.clip(0, len(runs) - 1).astype(np.intp), np.arange(len(azimuth))], return_index=True
    )
    return met[met > 0], steepness[first[met > 0] % len(azimuth)]


def _kinds(
    shapes: pd.DataFrame, max_vug_m: float, mask: np.ndarray, patches: np.ndarray
) -> np.ndarray:
    """Tell patches apart by size and shape. Slivers along a layer's edge are part of that edge."""
    beside_layer = ndimage.maximum_filter(mask == LAYER, 3) & ndimage.maximum_filter(
        mask == ROCK, 5
    )
    on_edge = (
        np.bincount(patches[beside_layer], minlength=patches.max() + 1)[shapes.index]
        > 0.5 * shapes["pixels"]
    )
    thin = shapes["roundness"] < _CRACK_ROUNDNESS
    along_hole = shapes["tilt_deg"].abs() > 75
    rules = [
        (ROCK, (shapes["pixels"] < _MIN_PIXELS) | on_edge),
        (OTHER, thin & along_hole),
        (FRACTURE, thin),
        (OTHER, shapes["equivalent_diameter_m"] > max_vug_m),
        (PORE, shapes["equivalent_diameter_m"] < _PORE_DIAMETER_M),
    ]
    return np.select([rule for _, rule in rules], [kind for kind, _ in rules], VUG)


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
