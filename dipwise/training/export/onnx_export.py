"""From a checkpoint to an ONNX model that is known to compute the same thing."""

import logging
import warnings
from pathlib import Path

import numpy as np
import onnx
import onnxruntime
import torch
from torch import nn

from dipwise.models.description import METADATA_KEY, ModelDescription
from dipwise.models.layout import COLUMNS, INPUT_PLANES, ROW_MULTIPLE
from dipwise.support.errors import DipwiseError, OptionError
from dipwise.support.files import PathLike, atomic_path, refuse_overwriting, write_text
from dipwise.support.version import VERSION
from dipwise.training.export.int8 import quantise
from dipwise.training.export.quick_layers import with_quick_layers
from dipwise.training.loop.weights import Weights
from dipwise.training.plan import shareable
from dipwise.training.tiles.samples import simulated_samples

PARITY_TOLERANCE = 1e-3


def export_checkpoint(checkpoint: PathLike, output: Path, int8: bool = False) -> Path:
    if output.suffix.lower() != ".onnx":
        raise OptionError(f"A model's name ends in .onnx, and {output} does not.")
    refuse_overwriting([output, output.with_suffix(".json")], [checkpoint])
    weights = Weights.load(checkpoint)
    model = _to_onnx(weights.network)
    description = ModelDescription(
        min_confidence=weights.min_confidence,
        recipe=shareable(weights.recipe),
        trained_steps=weights.steps,
        parameters=sum(p.numel() for p in weights.network.parameters()),
        parity_error=check_parity(weights.network, model),
        dipwise_version=VERSION,
        precision="int8" if int8 else "float32",
        rules=weights.network.rules,
        **weights.notes,
    )
    if int8:
        model = quantise(_to_onnx(with_quick_layers(weights.network)), model)
    onnx.helper.set_model_props(model, {METADATA_KEY: description.to_json()})
    with atomic_path(output) as scratch:
        scratch.write_bytes(model.SerializeToString())
    write_text(output.with_suffix(".json"), description.to_json())
    return output


def _to_onnx(network: nn.Module) -> onnx.ModelProto:
    rows = ROW_MULTIPLE * torch.export.Dim("blocks", min=2)
    example = torch.zeros(1, INPUT_PLANES, 4 * ROW_MULTIPLE, COLUMNS)
    logging.getLogger("torch.onnx").setLevel(logging.ERROR)
    with warnings.catch_warnings(action="ignore", category=FutureWarning):
        program = torch.onnx.export(
            network,
            (example,),
            input_names=["image"],
            output_names=["maps"],
            dynamic_shapes=({2: rows},),
            opset_version=18,
            verbose=False,
        )
    assert program is not None
    model = program.model_proto
    # The exporter notes the source file of each node, and such paths are nobody else's business.
    graph = model.graph
    for part in (
        graph,
        *graph.node,
        *graph.input,
        *graph.output,
        *graph.value_info,
        *graph.initializer,
    ):
        del part.metadata_props[:]
    return model


def check_parity(network: nn.Module, model: onnx.ModelProto) -> float:
    """Return the largest difference between the two on tiles of several lengths."""
    session = onnxruntime.InferenceSession(
        model.SerializeToString(), providers=["CPUExecutionProvider"]
    )
    differences = []
    for rows in (64, 224, 512):
        image = simulated_samples(rows, 1, rows)[0][0][None].contiguous()
        with torch.no_grad():
            expected = network(image).numpy()
        differences.append(np.abs(session.run(None, {"image": image.numpy()})[0] - expected).max())
    worst = float(np.max(differences))
    if not worst <= PARITY_TOLERANCE:
        raise DipwiseError(
            f"The ONNX model differs from the checkpoint by {worst:.2g}, so it was not written. "
            "If that is nan, training diverged: lower learning_rate. Otherwise update torch, "
            "onnxscript and onnxruntime."
        )
    return worst
