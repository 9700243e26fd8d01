"""A trained network in ONNX Runtime, run tile by tile along depth."""

import os
import threading
from collections.abc import Iterator
from contextlib import nullcontext
from functools import cache
from pathlib import Path
from typing import Protocol

import numpy as np

from dipwise.data.conditioning.condition import EvenImage
from dipwise.inference.learned.earlier_rules import Run, flipped_run, is_unsure
from dipwise.models.description import (
    METADATA_KEY,
    SHIPPED_INT8_MODEL,
    SHIPPED_MODEL,
    ModelDescription,
)
from dipwise.models.layout import (
    AREA,
    COLUMN_STRIDE,
    COLUMNS,
    PLANE_NAMES,
    InputLayout,
    network_input,
)
from dipwise.models.rules import Rules
from dipwise.support.errors import DipwiseError, warn
from dipwise.support.files import PathLike, readable_file
from dipwise.support.provenance import digest

TILE_ROWS = 4416  # half a strip
_LONG_GAP_ROWS = 8
_CPU = "CPUExecutionProvider"
_GPUS = [f"{name}ExecutionProvider" for name in ("CUDA", "MIGraphX", "ROCM", "Dml", "CoreML")]


class Network(Protocol):
    rules: Rules

    def maps(self, seen: EvenImage) -> Iterator[np.ndarray]:
        """Yield the maps of a normalised view, [plane, row, column], in consecutive pieces."""


class Model:
    def __init__(self, path: PathLike, device: str = "cpu") -> None:
        # The product never touches the network unasked.
        os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")
        import onnxruntime

        onnxruntime.disable_telemetry_events()
        file = self._file = readable_file(Path(path, "model.onnx") if Path(path).is_dir() else path)
        content = file.read_bytes()
        name = "shipped" if file in (SHIPPED_MODEL, SHIPPED_INT8_MODEL) else str(file)
        self.provenance = {"file": name, "sha256": digest(content)}
        options = onnxruntime.SessionOptions()
        options.log_severity_level = 4  # faults arrive as exceptions
        # Callers run a tile on each core, which is faster than sharing the cores within a tile.
        options.intra_op_num_threads = 1
        offered = onnxruntime.get_available_providers() if device == "gpu" else []
        providers = [*[name for name in _GPUS if name in offered][:1], _CPU]
        try:
            self._session = onnxruntime.InferenceSession(content, options, providers)
        except Exception as error:  # ONNX Runtime's errors share no narrower base
            raise DipwiseError(
                f"{file} is not a model that ONNX Runtime can load. "
                "Use a .onnx file written by `dipwise train` or `dipwise export`."
            ) from error
        is_on_cpu = self._session.get_providers()[0] == _CPU
        if device == "gpu" and is_on_cpu:
            warn(
                "ONNX Runtime has no GPU to use here, so the CPU does the work. Install "
                "onnxruntime-gpu, or onnxruntime-directml, in place of onnxruntime."
            )
        # Some providers allow only one run at a time.
        self._turn = nullcontext() if is_on_cpu else threading.Lock()
        stored = self._session.get_modelmeta().custom_metadata_map.get(METADATA_KEY, "")
        self.description = ModelDescription.from_json(stored, file)
        self.rules = self.description.rules
        self.planes = self._session.get_outputs()[0].shape[1]

    def maps(self, seen: EvenImage, tile_rows: int = TILE_ROWS) -> Iterator[np.ndarray]:
        return tiled_maps(self._run, seen, self.rules, self.description.input_layout, tile_rows)

    def _run(self, tile: np.ndarray) -> np.ndarray:
        damaged = DipwiseError(
            f"{self._file} is damaged: its output makes no sense. Export it again."
        )
        try:
            with self._turn:
                maps = self._session.run(None, {"image": tile})[0]
        except Exception as error:
            if "alloc" in str(error).lower():
                raise MemoryError from error
            raise damaged from error
        expected = (1, self.planes, tile.shape[2], COLUMNS // COLUMN_STRIDE)
        if (
            maps.shape != expected
            or self.planes not in (AREA.start, AREA.stop)
            or not np.isfinite(maps.sum())
        ):
            raise damaged
        return maps


def planes_of(seen: EvenImage, first: int, stop: int, padding: int = 0) -> np.ndarray:
    """Return the network's input for some rows of a view."""
    tint = seen.tint.rows(first, stop) if seen.tint else None
    return network_input(seen.rows(first, stop), tint, padding)


def tiled_maps(
    run: Run, seen: EvenImage, rules: Rules, layout: InputLayout, tile_rows: int = TILE_ROWS
) -> Iterator[np.ndarray]:
    """Run a network along a view, in tiles that overlap by all that it sees."""
    block, wanted = layout.row_multiple, [PLANE_NAMES.index(name) for name in layout.planes]
    context, tile_rows = (-(-rows // block) * block for rows in (layout.context_rows, tile_rows))
    for start in range(0, len(seen.values), tile_rows):
        stop = min(start + tile_rows, len(seen.values))
        first, last = max(0, start - context), min(stop + context, len(seen.values))
        tile = planes_of(seen, first, last, max((first - last) % block, 2 * block - (last - first)))
        # The padding below a log's end is a gap too.
        in_gap = _mirror_into_gaps(tile[:, : last - first] if rules.earlier_rules else tile)
        own = slice(start - first, stop - first)
        tile = tile if layout.planes == PLANE_NAMES else tile[wanted]
        maps = run(tile[None])[0, :, own]
        if rules.earlier_rules and is_unsure(maps):
            maps += flipped_run(run, tile)[:, own]
            maps /= 2
        maps[:, in_gap[own]] = 0
        yield maps


def _mirror_into_gaps(tile: np.ndarray) -> np.ndarray:
    """Fill long gaps in depth from the wall beside them, and return which rows lie in one.

    The network would take the texture along such a gap's edge for the filling of a fracture.
    """
    is_empty = ~tile[1].any(axis=1)
    run = np.cumsum(~is_empty)  # the number of measured rows above
    in_gap = is_empty & (np.bincount(run)[run] > _LONG_GAP_ROWS)
    rows, measured = np.flatnonzero(in_gap), np.flatnonzero(~is_empty)
    if len(rows) and len(measured):
        above, below = (measured.take(run[rows] + step, mode="clip") for step in (-1, 0))
        edge = np.where(np.abs(rows - above) < np.abs(rows - below), above, below)
        tile[:, rows] = tile[:, (2 * edge - rows).clip(0, len(run) - 1)]
    return in_gap


def load_model(path: PathLike | None = None, device: str = "cpu") -> Model:
    if path is not None:
        return Model(path, device)
    # Integers are faster on a CPU, and floats on a GPU.
    return _shipped_model() if device == "cpu" else Model(SHIPPED_MODEL, device)


@cache
def _shipped_model() -> Model:
    return Model(SHIPPED_INT8_MODEL)
