"""What a model says about itself. It travels inside the ONNX file, and beside it as JSON."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from dipwise.errors import DipwiseError
from dipwise.models import layout

FORMAT_VERSION = 1
METADATA_KEY = "dipwise"
SHIPPED_MODEL = Path(__file__).with_name("default.onnx")


@dataclass(frozen=True)
class ModelDescription:
    min_confidence: float
    recipe: dict[str, Any]
    trained_steps: int
    parameters: int
    parity_error: float  # the largest difference between torch's output and ONNX Runtime's
    dipwise_version: str
    data: str = "Simulated logs only."
    input: str = (
        f"[1, 2, rows, {layout.COLUMNS}]: the dynamically normalised image and its validity; "
        f"rows are a multiple of {layout.ROW_MULTIPLE}."
    )
    output: str = (
        f"[1, {layout.MAP_PLANES}, rows, {layout.COLUMNS // layout.COLUMN_STRIDE}]: centre-line "
        "probability, then cos 2a, then sin 2a of the tangent; one plane of each for each kind."
    )
    kinds: list[str] = field(default_factory=lambda: list(layout.KINDS))
    format_version: int = FORMAT_VERSION

    def to_json(self) -> str:
        return json.dumps(asdict(self), indent=2) + "\n"

    @classmethod
    def from_json(cls, text: str, source: Path) -> "ModelDescription":
        try:
            stored = json.loads(text)
            if stored["format_version"] > FORMAT_VERSION:
                raise DipwiseError(
                    f"{source} has model format {stored['format_version']}, and this dipwise "
                    f"reads up to {FORMAT_VERSION}. Upgrade dipwise."
                )
            return cls(**stored)
        except (ValueError, KeyError, TypeError) as error:
            raise DipwiseError(
                f"{source} is not a dipwise model: it has no valid description. "
                "Use a file written by `dipwise train` or `dipwise export`."
            ) from error
