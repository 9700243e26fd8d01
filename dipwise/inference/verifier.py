"""A small perceptron that says whether a candidate is a plane, and of which kind.

benchmarks/calibrate.py fits its weights, in verifier.json, on simulated logs that neither training
nor the benchmarks use. It serves every model, since most of what it weighs is the model's own heat.
"""

import json
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from dipwise.classic.evidence import Evidence

WEIGHTS_FILE = Path(__file__).with_name("verifier.json")
FALSE, FRACTURE, BEDDING = range(3)


def verify(measures: Evidence) -> tuple[np.ndarray, np.ndarray]:
    """Return each candidate's confidence, and whether it is a fracture rather than bedding."""
    names, layers = _weights()
    values = np.column_stack([measures[name] for name in names]).astype(np.float32)
    for index, (matrix, bias) in enumerate(layers):
        # einsum keeps to this thread; a matrix product would wake a pool on every core.
        values = np.einsum("ni,io->no", values.clip(0) if index else values, matrix) + bias
    odds = np.exp(values - values.max(axis=1, keepdims=True))
    return 1 - odds[:, FALSE] / odds.sum(axis=1), odds[:, FRACTURE] > odds[:, BEDDING]


@cache
def _weights() -> tuple[list[str], list[Any]]:
    stored = json.loads(WEIGHTS_FILE.read_text())
    layers = [[np.array(part, np.float32) for part in layer] for layer in stored["layers"]]
    return stored["measures"], layers
