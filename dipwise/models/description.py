"""What a model says about itself. It travels inside the ONNX file, and beside it as JSON."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from dipwise.models import layout
from dipwise.models.rules import EARLIER_RULES, Rules
from dipwise.support.errors import DipwiseError

FORMAT_VERSION = 4
SIMULATED_ONLY = "Simulated logs only."
METADATA_KEY = "dipwise"
SHIPPED_MODEL = Path(__file__).with_name("default.onnx")
SHIPPED_INT8_MODEL = SHIPPED_MODEL.with_name("default-int8.onnx")
SHIPPED_WEIGHTS = SHIPPED_MODEL.with_suffix(".safetensors")


@dataclass(frozen=True)
class ModelDescription:
    min_confidence: float
    recipe: dict[str, Any]
    trained_steps: int
    parameters: int
    parity_error: (
        float  # the largest difference between torch's output and ONNX Runtime's, in floats
    )
    dipwise_version: str
    data: str = SIMULATED_ONLY
    # Format 1 has none of the next four.
    precision: str = "float32"
    wells: list[dict[str, Any]] = field(default_factory=list)
    earlier_runs: list[dict[str, Any]] = field(default_factory=list)
    validation: list[dict[str, Any]] = field(default_factory=list)
    input_layout: layout.InputLayout = field(default_factory=layout.InputLayout)
    input: str = (
        f"[1, planes, rows, {layout.COLUMNS}]: the dynamically normalised image; its validity; and "
        "its tint, which is yellowness, normalised alike or else zero."
    )
    output: str = (
        f"[1, planes, rows, {layout.COLUMNS // layout.COLUMN_STRIDE}]: centre-line probability, "
        "then cos 2a, then sin 2a of the tangent; one plane of each for each kind. A seventh "
        "plane, if there is one, is the probability of lying inside a fracture."
    )
    kinds: list[str] = field(default_factory=lambda: list(layout.KINDS))
    rules: Rules = EARLIER_RULES  # formats 1 to 3 state none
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
            if stored["format_version"] >= 4:
                stored["rules"] = Rules(**stored["rules"])
                wanted = stored["input_layout"]
                stored["input_layout"] = layout.InputLayout(
                    **wanted | {"planes": tuple(wanted["planes"])}
                )
            elif stored["format_version"] < 3:
                stored["input_layout"] = layout.InputLayout(layout.PLANE_NAMES[:2])
            stored.pop("preprocessing", None)  # formats 2 and 3 all have the same words there
            description = cls(**stored)
            if not 0 <= description.min_confidence <= 1:
                raise ValueError(description.min_confidence)
            return description
        except (ValueError, KeyError, TypeError) as error:
            raise DipwiseError(
                f"{source} is not a dipwise model: it has no valid description. "
                "Use a file written by `dipwise train` or `dipwise export`."
            ) from error
