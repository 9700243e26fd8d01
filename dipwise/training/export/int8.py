"""An ONNX model in eight-bit integers, calibrated on simulated tiles."""

import logging
import tempfile
from pathlib import Path

import numpy as np
import onnx
from onnxruntime import InferenceSession, quantization

from dipwise.models.layout import HEAT
from dipwise.support.errors import DipwiseError
from dipwise.training.tiles.samples import simulated_samples

_TILES, _ROWS, _SEED = 48, 256, 8
_CHECKED_TILES, _CHECKING_SEED, _MOST_CHANGE = 16, 9, 0.25


class _Tiles(quantization.CalibrationDataReader):
    def __init__(self) -> None:
        self._samples = iter(_tiles(_SEED, _TILES))

    def get_next(self) -> dict | None:
        return next(self._samples, None)


def quantise(model: onnx.ModelProto, original: onnx.ModelProto) -> onnx.ModelProto:
    """Return the model in integers, if it then still sees the traces that the original sees."""
    result = _in_integers(model)
    tiles = _tiles(_CHECKING_SEED, _CHECKED_TILES)
    before, after = (_heat(each, tiles) for each in (original, result))
    if not (change := np.abs(after - before).sum() / before.sum()) <= _MOST_CHANGE:
        raise DipwiseError(
            f"In integers, this model's output changes by {change:.0%}, so it was not written. "
            "Export it without --int8."
        )
    return result


def _tiles(seed: int, count: int) -> list[dict[str, np.ndarray]]:
    samples = simulated_samples(seed, count, _ROWS)
    return [{"image": image[None].contiguous().numpy()} for image, _ in samples]


def _heat(model: onnx.ModelProto, tiles: list[dict[str, np.ndarray]]) -> np.ndarray:
    session = InferenceSession(model.SerializeToString(), providers=["CPUExecutionProvider"])
    return np.array([session.run(None, tile)[0][0, HEAT] for tile in tiles])


def _in_integers(model: onnx.ModelProto) -> onnx.ModelProto:
    # Faint heat needs finer steps than its logits do.
    nodes = list(model.graph.node)
    last = [node.name for node in nodes if node.op_type == "Sigmoid" or node is nodes[-1]]
    logging.disable(logging.WARNING)  # it advises steps that the exporter has taken
    try:
        with tempfile.TemporaryDirectory() as folder:
            source, result = Path(folder, "float.onnx"), Path(folder, "int8.onnx")
            onnx.save(model, source)
            quantization.quantize_static(
                source,
                result,
                _Tiles(),
                per_channel=True,
                # Seven bits of weight: with eight, sums overflow on processors without VNNI.
                reduce_range=True,
                activation_type=quantization.QuantType.QUInt8,
                nodes_to_exclude=last,
            )
            return onnx.load(result)
    finally:
        logging.disable(logging.NOTSET)
