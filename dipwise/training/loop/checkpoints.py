"""Checkpoints as safetensors with a JSON outline, because loading a pickle can run code."""

import json
from pathlib import Path
from typing import Any

import safetensors
import safetensors.torch
import torch
from pytorch_lightning.plugins.io import CheckpointIO

from dipwise.support.errors import DipwiseError
from dipwise.support.files import PathLike, atomic_path, readable_file

FORMAT_VERSION = 4
CHECKPOINT_NAME = "checkpoint.safetensors"


def save_checkpoint(checkpoint: dict[str, Any], path: PathLike) -> None:
    tensors: dict[str, torch.Tensor] = {}

    def outline(item: Any) -> Any:
        if isinstance(item, torch.Tensor):
            name = str(len(tensors))
            tensors[name] = item.detach().cpu().clone(memory_format=torch.contiguous_format)
            return {"tensor": name}
        if isinstance(item, dict):  # as pairs, since JSON would turn integer keys into text
            return {"dict": [[key, outline(value)] for key, value in item.items()]}
        if isinstance(item, list | tuple):
            return {"tuple" if isinstance(item, tuple) else "list": [outline(x) for x in item]}
        return item

    metadata = {
        "dipwise_checkpoint": str(FORMAT_VERSION),
        "outline": json.dumps(outline(checkpoint)),
    }
    with atomic_path(path) as scratch:
        scratch.write_bytes(safetensors.torch.save(tensors, metadata))


def load_checkpoint(path: PathLike) -> dict[str, Any]:
    try:
        with safetensors.safe_open(readable_file(path), "pt") as file:
            version = int(file.metadata()["dipwise_checkpoint"])
            if version > FORMAT_VERSION:
                raise DipwiseError(
                    f"{path} has checkpoint format {version}, and this dipwise reads up to "
                    f"{FORMAT_VERSION}. Upgrade dipwise."
                )
            tensors = {name: file.get_tensor(name).clone() for name in file.keys()}  # noqa: SIM118
            if version < 3:
                tensors = {name: _blind_to_tint(tensor) for name, tensor in tensors.items()}
            return _fill(json.loads(file.metadata()["outline"]), tensors)
    except (safetensors.SafetensorError, KeyError, TypeError, ValueError) as error:
        raise DipwiseError(
            f"{path} is not a dipwise checkpoint. Use the checkpoint.safetensors that "
            "`dipwise train` wrote; pickled checkpoints are never loaded."
        ) from error


def _blind_to_tint(tensor: torch.Tensor) -> torch.Tensor:
    """Give the first kernel, and the optimiser's state for it, a third input plane of zeros."""
    is_first_kernel = tensor.shape[1:] == (2, 6, 6)
    return torch.nn.functional.pad(tensor, (0, 0, 0, 0, 0, 1)) if is_first_kernel else tensor


def _fill(item: Any, tensors: dict[str, torch.Tensor]) -> Any:
    if not isinstance(item, dict):
        return item
    ((form, content),) = item.items()
    if form == "tensor":
        return tensors[content]
    if form == "dict":
        return {key: _fill(value, tensors) for key, value in content}
    return {"list": list, "tuple": tuple}[form](_fill(value, tensors) for value in content)


class SafeCheckpointIO(CheckpointIO):
    def save_checkpoint(
        self, checkpoint: dict[str, Any], path: PathLike, storage_options: Any = None
    ) -> None:
        save_checkpoint(checkpoint, path)

    def load_checkpoint(self, path: PathLike, *args: Any, **kwargs: Any) -> dict[str, Any]:
        return load_checkpoint(path)

    def remove_checkpoint(self, path: PathLike) -> None:
        Path(path).unlink(missing_ok=True)
