"""The network's heat on a log's own rows and columns, gathered from every scale."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PIL import Image
from scipy import ndimage

from dipwise.data.conditioning.condition import BLOCK_SAMPLES, Conditioned
from dipwise.data.hole.at_depth import usual_diameter
from dipwise.data.logs.log import ImageLog
from dipwise.data.logs.read import LogLike, as_log
from dipwise.geometry.sinusoid import column_azimuths
from dipwise.inference.learned.detector import (
    MARGIN_ROWS,
    Heat,
    Strip,
    heat_of,
    seen_in,
    strips_of,
)
from dipwise.inference.learned.session import Model, load_model
from dipwise.inference.options import check_options
from dipwise.models.layout import AREA, HEAT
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
    painter = MaskPainter(log, network)

    def look(strip: Strip) -> Heat:
        seen = seen_in(image, strip)
        return heat_of(network.maps(seen), seen, strip)

    for heat in in_order(look, strips_of(image, diameter_m), threads):
        painter.add(heat)
    return painter.masks


class MaskPainter:
    """Takes the strips' heat in the order of `strips_of`, and keeps only the masks."""

    def __init__(self, log: ImageLog, model: Model) -> None:
        has_area = model.planes > AREA.start
        planes = self._planes = np.zeros((HEAT.stop + has_area, *log.values.shape), np.float32)
        self.masks = Masks(planes[0], planes[1], log.depth_m, planes[2] if has_area else None)
        self._latest: dict[
            int, Heat
        ] = {}  # of each coarser scale, which covers the next fine strip

    def add(self, heat: Heat) -> None:
        strip, depth_m = heat.strip, self.masks.depth_m
        if strip.scale:
            self._latest[strip.scale] = heat
            return
        planes = heat.planes
        for scale in sorted(self._latest):
            planes = _with_coarser(planes, heat, self._latest[scale])
        above = strip.first - strip.widened(MARGIN_ROWS).start
        edges = heat.top_m + (above + np.array([0, strip.stop - strip.first])) * strip.step_m
        first, stop = np.searchsorted(depth_m, edges)
        stop = len(depth_m) if strip.stop == strip.rows else stop
        columns = self._planes.shape[2]
        around = (np.arange(columns) + 0.5) * planes.shape[2] / columns
        for start in range(first, stop, block := 1 + BLOCK_SAMPLES // columns):
            rows = slice(start, min(stop, start + block))
            down = (depth_m[rows] - heat.top_m) / strip.step_m
            self._planes[:, rows] = _sampled(_sampled(planes, down, axis=1), around, axis=2)


def _with_coarser(planes: np.ndarray, fine: Heat, coarse: Heat) -> np.ndarray:
    """A finer scale draws a line more sharply, so a coarser one adds only what is new."""
    zoom = coarse.strip.step_m / fine.strip.step_m
    top = (fine.top_m - coarse.top_m) / coarse.strip.step_m
    added = _sampled(coarse.planes, top + (np.arange(planes.shape[1]) + 0.5) / zoom, axis=1)
    size = 2 * round(_SAME_LINE_ROWS * zoom) + 1, 2 * _SAME_LINE_COLUMNS + 1
    added -= ndimage.maximum_filter(planes[HEAT].max(axis=0), size, mode=("nearest", "wrap"))
    return np.maximum(planes, added)


def _sampled(planes: np.ndarray, places: np.ndarray, axis: int) -> np.ndarray:
    """Interpolate at rows or columns that are counted from the edge. Columns wrap."""
    before = np.floor(places - 0.5).astype(np.intp)
    share = (places - 0.5 - before).astype(np.float32).reshape(-1, *[1] * (2 - axis))
    first, second = (
        planes.take(before + n, axis, mode="clip" if axis == 1 else "wrap") for n in (0, 1)
    )
    return first + share * (second - first)
