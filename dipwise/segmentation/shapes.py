"""The connected objects of a mask on the wall, and their sizes and shapes."""

import numpy as np
import pandas as pd
from scipy import ndimage, sparse
from scipy.sparse import csgraph

from dipwise.data.conditioning.condition import EvenImage
from dipwise.geometry.sinusoid import column_azimuths, wrap_azimuth


def label_wrapped(mask: np.ndarray) -> np.ndarray:
    """Number the 8-connected objects from 1. An object may cross the seam."""
    labels, count = ndimage.label(np.hstack([mask, mask[:, :1]]), np.ones((3, 3)))
    seam = sparse.coo_array(
        (np.ones(len(mask)), (labels[:, 0], labels[:, -1])), shape=(count + 1, count + 1)
    )
    return csgraph.connected_components(seam, directed=False)[1][labels[:, :-1]]


def measure_objects(labels: np.ndarray, image: EvenImage, diameter_m: np.ndarray) -> pd.DataFrame:
    """Return a row for each label that occurs, indexed by it. `diameter_m` is given by row.

    Length, width and tilt are those of the ellipse with the same second moments.
    """
    row, column = np.nonzero(labels)
    names, owner, pixels = np.unique(labels[row, column], return_inverse=True, return_counts=True)
    columns = labels.shape[1]
    width_m = np.pi * diameter_m[row] / columns
    azimuth = np.radians(column_azimuths(columns))[column]
    depth = image.top_m + (row + 0.5) * image.step_m

    def mean(values: np.ndarray) -> np.ndarray:
        return np.bincount(owner, values, len(names)) / pixels

    heading, centre = np.arctan2(mean(np.sin(azimuth)), mean(np.cos(azimuth))), mean(depth)
    x = ((azimuth - heading[owner] + np.pi) % (2 * np.pi) - np.pi) * diameter_m[row] / 2
    x, y = x - mean(x)[owner], depth - centre[owner]
    xx, yy, xy = mean(x**2 + width_m**2 / 12), mean(y**2) + image.step_m**2 / 12, mean(x * y)
    excess = np.hypot((xx - yy) / 2, xy)
    length, width = (4 * np.sqrt((xx + yy) / 2 + sign * excess) for sign in (1, -1))
    area = mean(width_m) * pixels * image.step_m
    depths = pd.Series(depth).groupby(owner)
    return pd.DataFrame(
        {
            "depth_m": centre,
            "top_m": depths.min().to_numpy() - image.step_m / 2,
            "bottom_m": depths.max().to_numpy() + image.step_m / 2,
            "azimuth_deg": wrap_azimuth(np.degrees(heading)),
            "span_deg": np.bincount(
                np.unique(owner * columns + column) // columns, minlength=len(names)
            )
            * 360
            / columns,
            "area_m2": area,
            "equivalent_diameter_m": 2 * np.sqrt(area / np.pi),
            "length_m": length,
            "width_m": width,
            "aspect_ratio": length / width,
            "roundness": np.minimum(4 * area / (np.pi * length**2), 1),
            "tilt_deg": np.degrees(np.arctan2(2 * xy, xx - yy) / 2),
            "pixels": pixels,
        },
        index=names,
    )


def across_gaps(mask: np.ndarray, valid: np.ndarray) -> np.ndarray:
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
