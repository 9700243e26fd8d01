"""A trained network in ONNX Runtime, run tile by tile along depth."""

import os
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Protocol

import numpy as np

from dipwise.errors import DipwiseError
from dipwise.files import PathLike, readable_file
from dipwise.models.description import METADATA_KEY, SHIPPED_MODEL, ModelDescription
from dipwise.models.layout import (
    COLUMN_STRIDE,
    COLUMNS,
    CONTEXT_ROWS,
    MAP_PLANES,
    ROW_MULTIPLE,
    network_input,
)
from dipwise.provenance import digest

TILE_ROWS = 2048


class Network(Protocol):
    def maps(self, values: np.ndarray) -> Iterator[np.ndarray]:
        """Yield the maps of a normalised view, [plane, row, column], in consecutive pieces."""


class Model:
    def __init__(self, path: PathLike) -> None:
        # The product never touches the network unasked.
        os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")
        import onnxruntime

        onnxruntime.disable_telemetry_events()
        file = self._file = readable_file(Path(path, "model.onnx") if Path(path).is_dir() else path)
        content = file.read_bytes()
        name = "shipped" if file == SHIPPED_MODEL else str(file)
        self.provenance = {"file": name, "sha256": digest(content)}
        options = onnxruntime.SessionOptions()
        options.log_severity_level = 4  # faults arrive as exceptions
        # Threads that spin between tiles would take the cores from the work in between.
        options.add_session_config_entry("session.intra_op.allow_spinning", "0")
        try:
            self._session = onnxruntime.InferenceSession(content, options, ["CPUExecutionProvider"])
        except Exception as error:  # ONNX Runtime's errors share no narrower base
            raise DipwiseError(
                f"{file} is not a model that ONNX Runtime can load. "
                "Use a .onnx file written by `dipwise train` or `dipwise export`."
            ) from error
        stored = self._session.get_modelmeta().custom_metadata_map.get(METADATA_KEY, "")
        self.description = ModelDescription.from_json(stored, file)

    def maps(self, values: np.ndarray, tile_rows: int = TILE_ROWS) -> Iterator[np.ndarray]:
        return tiled_maps(self._run, values, tile_rows)

    def _run(self, tile: np.ndarray) -> np.ndarray:
        damaged = DipwiseError(
            f"{self._file} is damaged: its output makes no sense. Export it again."
        )
        try:
            maps = self._session.run(None, {"image": tile})[0]
        except Exception as error:
            raise damaged from error
        expected = (1, MAP_PLANES, tile.shape[2], COLUMNS // COLUMN_STRIDE)
        if maps.shape != expected or not np.isfinite(maps.sum()):
            raise damaged
        return maps


def tiled_maps(
    run: Callable[[np.ndarray], np.ndarray], values: np.ndarray, tile_rows: int = TILE_ROWS
) -> Iterator[np.ndarray]:
    """Run a network along a view. Tiles overlap by all that it sees, so they equal one pass."""
    for start in range(0, len(values), tile_rows):
        stop = min(start + tile_rows, len(values))
        first = max(0, start - CONTEXT_ROWS)
        tile = network_input(values[first : stop + CONTEXT_ROWS])
        rows = tile.shape[1]
        padding = max(-rows % ROW_MULTIPLE, 2 * ROW_MULTIPLE - rows)
        tile = np.pad(tile, ((0, 0), (0, padding), (0, 0)))
        yield run(tile[None])[0, :, start - first : stop - first]


def load_model(path: PathLike | None = None) -> Model:
    return _shipped_model() if path is None else Model(path)


@cache
def _shipped_model() -> Model:
    return Model(SHIPPED_MODEL)
