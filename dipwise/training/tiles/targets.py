"""What the network should output for known traces.

A target is [row, column, plane], with half as many columns as the network's input.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from dipwise.data.conditioning.condition import EvenImage
from dipwise.geometry.sinusoid import column_azimuths
from dipwise.models.layout import AREA, COLUMN_STRIDE, COS, HEAT, KINDS, MAP_PLANES, SIN

WEIGHT = slice(MAP_PLANES, MAP_PLANES + len(KINDS))
EITHER = slice(WEIGHT.stop, WEIGHT.stop + 1)  # 1 on a trace that may be of either kind
UNPICKED = slice(EITHER.stop, EITHER.stop + 1)  # 1 where a plane may have been overlooked
OUTLINED = slice(UNPICKED.stop, UNPICKED.stop + 1)  # 1 where the fractures' widths are known
TARGET_PLANES = OUTLINED.stop

# Steeper than this, a trace looks like an induced crack; a coarser scale is left to find it.
_MAX_SLOPE = 6.0
_GAP_WEIGHT = 0.2
_HAIRLINE_PX = 2.0  # no trace looks narrower
_TANGENT_WAVES = 4.0  # in one turn of the hole


@dataclass(frozen=True)
class Label:
    """A trace: its depth, and whether it can be seen, at evenly spread azimuths."""

    kind: str  # empty if it is not known
    depth_m: np.ndarray
    visible: np.ndarray
    sigma_rows: float = 1.0  # how far its centre line is spread, normal to the trace
    sigma_columns: float = 0.0  # and at least how far in azimuth, where sectors are wide
    lips_m: np.ndarray | None = None  # the depths of a fracture's upper and lower edge
    is_plain: bool = True  # or else it is too faint to ask for, and is no fault to find


def make_target(image: EvenImage, labels: list[Label]) -> np.ndarray:
    """Return heat, tangent and loss weight for each kind, on the grid of a network's view."""
    rows, columns = image.values.shape[0], image.values.shape[1] // COLUMN_STRIDE
    planes = np.zeros((TARGET_PLANES, rows, columns), np.float32)
    planes[WEIGHT] = np.where(np.isfinite(image.values[:, ::COLUMN_STRIDE]), 1, _GAP_WEIGHT)
    for label in sorted(labels, key=lambda label: label.is_plain):
        _draw(planes, image, label)
        if label.kind == "fracture" and label.is_plain and label.lips_m is not None:
            _fill(planes[AREA][0], image, label.lips_m, label.visible)
    return np.ascontiguousarray(planes.transpose(1, 2, 0))


def _draw(planes: np.ndarray, image: EvenImage, label: Label) -> None:
    rows, columns = planes.shape[1:]
    azimuth, given = column_azimuths(columns), column_azimuths(len(label.depth_m))
    depth = np.interp(azimuth, given, label.depth_m, period=360)
    visible = label.visible[(azimuth / 360 * len(given)).astype(np.intp)]
    curve = (depth - image.top_m) / image.step_m
    slope = ndimage.gaussian_filter1d(curve, 2.0, order=1, mode="wrap") / COLUMN_STRIDE
    sigma = np.hypot(label.sigma_rows, max(label.sigma_rows, label.sigma_columns) * slope)
    # The tangent of the smoothed trace says more about the plane than that of each kink.
    waves = np.fft.rfft(slope)
    slope = np.fft.irfft(waves / (1 + (np.arange(len(waves)) / _TANGENT_WAVES) ** 4), columns)
    reach = int(3 * sigma.max()) + 1
    row = curve.astype(np.intp) + np.arange(-reach, reach + 1)[:, None]
    heat = np.exp(-0.5 * ((row + 0.5 - curve) / sigma) ** 2)
    near, column = np.nonzero((row >= 0) & (row < rows) & visible & (heat > 0.01))
    row, heat = row[near, column], heat[near, column]

    for kind in [KINDS.index(label.kind)] if label.kind else range(len(KINDS)):
        if np.abs(slope).max() > _MAX_SLOPE or not label.is_plain:
            planes[WEIGHT][kind, row, column] = 0
            continue
        nearest = heat > planes[HEAT][kind, row, column]
        own = row[nearest], column[nearest]
        planes[HEAT][kind][own] = heat[nearest]
        planes[COS][kind][own] = np.cos(2 * np.arctan(slope))[own[1]]
        planes[SIN][kind][own] = np.sin(2 * np.arctan(slope))[own[1]]
        planes[EITHER][0][own] = not label.kind


def _fill(area: np.ndarray, image: EvenImage, lips_m: np.ndarray, visible: np.ndarray) -> None:
    """Add each pixel's share of the band between two lips."""
    rows, columns = area.shape
    azimuth, given = column_azimuths(columns * COLUMN_STRIDE), column_azimuths(len(visible))
    upper, lower = (
        (np.interp(azimuth, given, lip, period=360) - image.top_m) / image.step_m for lip in lips_m
    )
    middle = (upper + lower) / 2
    slope = ndimage.gaussian_filter1d(middle, 3.0, order=1, mode="wrap")
    half = np.hypot((lower - upper) / 2, _HAIRLINE_PX / 2 * np.hypot(1, slope))
    half *= visible[(azimuth / 360 * len(given)).astype(np.intp)]
    own = slice(*np.clip([(middle - half).min(), (middle + half).max() + 1], 0, rows).astype(int))
    row = np.arange(own.start, own.stop)[:, None]
    share = (np.minimum(row + 1, middle + half) - np.maximum(row, middle - half)).clip(0)
    area[own] = np.maximum(area[own], share.reshape(-1, columns, COLUMN_STRIDE).mean(axis=2))


def band(
    curve: np.ndarray, half_width: float, rows: int, column_width: float = 1.0
) -> tuple[np.ndarray, np.ndarray]:
    """Return the rows and columns of the pixels near a curve, measured normal to it."""
    slope = (np.roll(curve, -1) - np.roll(curve, 1)) / (2 * column_width)
    reach = half_width * np.hypot(1, slope)
    first, last = (np.rint(curve + side * reach).clip(0, rows).astype(np.intp) for side in (-1, 1))
    column = np.repeat(np.arange(len(curve)), last - first)
    return np.arange(len(column)) - np.repeat(np.cumsum(last - first) - last, last - first), column
