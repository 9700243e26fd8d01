"""Whether a candidate is a plane, of which kind, and how far its dip may be off.

A small perceptron gives the kind, and a fracture's confidence. That of bedding is a logistic
function of the same measures: the perceptron learns which laminae the simulator counts as beds,
and then agrees less with a geologist. The logarithms of the doubt about a dip are linear too.

benchmarks/calibrate.py fits the weights, in verifier.json, on simulated logs that neither training
nor the benchmarks use. They serve every model, since most of what they weigh is its own heat.
"""

import json
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dipwise.traces.confidence import Evidence

WEIGHTS_FILE = Path(__file__).with_name("verifier.json")
FALSE, FRACTURE, BEDDING = range(3)
MOST_DOUBT = np.log([30.0, np.radians(15) ** 2])


class Verdicts(NamedTuple):
    confidence: np.ndarray
    is_fracture: np.ndarray
    doubt: np.ndarray  # [candidate, 2], as in `Trace`


def verify(measures: Evidence) -> Verdicts:
    values = np.column_stack([measures[name] for name in _weights()[0]]).astype(np.float32)
    scores = _layer("output", _layer("hidden", values).clip(0))
    odds = np.exp(scores - scores.max(axis=1, keepdims=True))
    is_fracture = odds[:, FRACTURE] > odds[:, BEDDING]
    as_bedding = (1 + np.tanh(_layer("bedding", values)[:, 0] / 2)) / 2
    confidence = np.where(is_fracture, 1 - odds[:, FALSE] / odds.sum(axis=1), as_bedding)
    return Verdicts(confidence, is_fracture, np.exp(_layer("doubt", values).clip(-30, MOST_DOUBT)))


def _layer(name: str, values: np.ndarray) -> np.ndarray:
    matrix, bias = _weights()[1][name]
    # einsum keeps to this thread; a matrix product would wake a pool on every core.
    return np.einsum("ni,io->no", values, matrix) + bias


@cache
def _weights() -> tuple[list[str], dict[str, list[np.ndarray]]]:
    stored = json.loads(WEIGHTS_FILE.read_text())
    layers = {
        name: [np.array(part, np.float32) for part in layer]
        for name, layer in stored["layers"].items()
    }
    return stored["measures"], layers
