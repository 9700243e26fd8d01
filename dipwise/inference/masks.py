"""The network's heat on a log's own rows and columns, gathered from every scale."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from PIL import Image
from scipy import ndimage

from dipwise.data.conditioning.condition import Conditioned, Rows
from dipwise.data.logs.hole import usual_diameter
from dipwise.data.logs.read import LogLike, as_log
from dipwise.geometry.sinusoid import column_azimuths
from dipwise.inference.learned.detector import (
    FIRST_TALL_SCALE,
    MIN_COARSE_SLOPE,
    Strip,
    seen_in,
    strips_of,
)
from dipwise.inference.learned.session import Network, load_model
from dipwise.inference.options import check_options
from dipwise.models.layout import AREA, COS, HEAT
from dipwise.support.errors import OptionError
from dipwise.support.files import PathLike, atomic_path
from dipwise.support.threads import in_order, usual_threads

FORMAT_VERSION = 2
_PICTURES = {".png": "PNG", ".tif": "TIFF", ".tiff": "TIFF"}
_SAME_LINE_ROWS, _SAME_LINE_COLUMNS = 4, 2  # on the network's grid, to each side


@dataclass(frozen=True, eq=False, repr=False)
class Masks:
    """For each sample of a log, the probability that a trace crosses it.

    Attributes:
        fracture: That of a fracture's centre line. From 0 to 1, [row, column] as in the log's
            `values`.
        bedding: The same for bed boundaries and thin beds.
        depth_m: The depth of each row.
        fracture_area: That of lying inside a fracture, from lip to lip. Above 0.5 it is the
            fracture's full width. It is None with a model of release 0.3.0 or earlier.
    """

    fracture: np.ndarray
    bedding: np.ndarray
    depth_m: np.ndarray
    fracture_area: np.ndarray | None = None

    def save(self, path: PathLike) -> None:
        """Write the masks to a file.

        Args:
            path: A .npz file for the arrays; or a .png or .tif, in which red is `fracture`,
                green is `bedding` and blue is `fracture_area`.
        """
        suffix = check_masks_suffix(path)
        with atomic_path(path) as scratch, scratch.open("wb") as file:
            if suffix in _PICTURES:
                colour = np.zeros((*self.fracture.shape, 3), np.uint8)
                for channel, mask in enumerate((self.fracture, self.bedding, self.fracture_area)):
                    colour[..., channel] = 0 if mask is None else 255.5 * mask
                Image.fromarray(colour).save(file, _PICTURES[suffix])
            else:
                azimuth_deg = column_azimuths(self.fracture.shape[1])
                arrays = {name: each for name, each in vars(self).items() if each is not None}
                version = 1 if self.fracture_area is None else FORMAT_VERSION
                np.savez_compressed(file, **arrays, azimuth_deg=azimuth_deg, format_version=version)

    def __repr__(self) -> str:
        return "Masks({} rows x {} columns)".format(*self.fracture.shape)


def check_masks_suffix(path: PathLike) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in (".npz", *_PICTURES):
        raise OptionError(f"Masks are written as .npz, .png or .tif. Rename {path}.")
    return suffix


def masks(log: LogLike, *, model: PathLike | None = None, device: str = "cpu") -> Masks:
    """Return where the network sees fractures and bedding, before any plane is fitted.

    A coarser scale adds the wide and the tall traces that the finer ones miss.
    Lines run on across narrow pad gaps.

    Args:
        log: An `ImageLog`, or the path of a log. It must have a diameter.
        model: An ONNX file from `train` or `export`, in place of the shipped one.
        device: Where the network runs: "cpu"; or "gpu", if ONNX Runtime has one.

    Returns:
        The centre lines of fractures and of bedding, and the fractures' full width, as
        probabilities on the log's own rows and columns.
    """
    log = as_log(log)
    check_options("learned", model, None, None, None, device)
    diameter_m, threads = usual_diameter(log), usual_threads()
    image, network = Conditioned(log, threads), load_model(model, device)
    has_area = network.planes > AREA.start
    heat = np.zeros((2 + has_area, *log.values.shape), np.float32)
    strips = sorted(strips_of(image, diameter_m))
    work = partial(_maps, image, network)
    for strip, (top_m, maps) in zip(strips, in_order(work, strips, threads), strict=True):
        edges = np.searchsorted(
            log.depth_m, [image.top_m + row * strip.step_m for row in (strip.first, strip.stop)]
        )
        rows = slice(edges[0], None if strip.stop == strip.rows else edges[1])
        found = _sampled(maps, (log.depth_m[rows] - top_m) / strip.step_m, heat.shape[2])
        if strip.scale and found.size:
            # A finer scale draws a line more sharply, so a coarser one adds only what is new.
            reach = (
                _SAME_LINE_ROWS * strip.step_m / log.step_m,
                _SAME_LINE_COLUMNS * heat.shape[2] / maps.shape[2],
            )
            found -= ndimage.maximum_filter(
                heat[:2, rows].max(axis=0),
                [2 * round(r) + 1 for r in reach],
                mode=("nearest", "wrap"),
            )
        np.maximum(heat[:, rows], found, out=heat[:, rows])
    return Masks(heat[0], heat[1], log.depth_m, heat[2] if has_area else None)


def _maps(image: Rows, network: Network, strip: Strip) -> tuple[float, np.ndarray]:
    """Return the depth of a strip's upper edge, and its heat and area."""
    seen = seen_in(image, strip)
    maps = np.concatenate(list(network.maps(seen)), axis=1)
    if strip.scale >= FIRST_TALL_SCALE:
        is_tall = maps[COS] < np.cos(2 * np.arctan(MIN_COARSE_SLOPE))
        maps[HEAT] *= is_tall
        maps[AREA] *= is_tall[0]
    return seen.top_m, np.concatenate([maps[HEAT], maps[AREA]]).clip(0, 1)


def _sampled(heat: np.ndarray, rows: np.ndarray, columns: int) -> np.ndarray:
    """Return heat at rows that are counted from its upper edge, and at the columns' centres."""
    around = (np.arange(columns) + 0.5) * heat.shape[2] / columns
    for axis, place in ((1, rows.clip(0.5, heat.shape[1] - 0.5) - 0.5), (2, around - 0.5)):
        before = np.floor(place).astype(np.intp)
        share = (place - before).astype(np.float32).reshape(-1, *[1] * (2 - axis))
        first, second = (heat.take(before + step, axis, mode="wrap") for step in (0, 1))
        heat = first + share * (second - first)
    return heat
