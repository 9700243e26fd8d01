"""The one way from a log to picks."""

from collections.abc import Callable
from dataclasses import asdict

import numpy as np

from dipwise.classic.settings import CLASSICAL_METHODS, MIN_CONFIDENCE, ClassicalSettings
from dipwise.data.conditioning import condition, note_unusable
from dipwise.errors import OptionError, warn
from dipwise.files import PathLike
from dipwise.geometry.hole import diameter_of, state_assumptions
from dipwise.inference import learned
from dipwise.inference.measuring import measure, roughness_in_metres
from dipwise.inference.model import load_model
from dipwise.log import ImageLog
from dipwise.picks import Picks
from dipwise.units import Length

METHODS = ("learned", *CLASSICAL_METHODS)
_MIN_LENGTH_DIAMETERS = 0.3


def pick(
    log: ImageLog,
    *,
    method: str = "learned",
    model: PathLike | None = None,
    min_confidence: float | None = None,
    roughness: Length | None = None,
    settings: ClassicalSettings | None = None,
    progress: Callable[[float], None] | None = None,
) -> Picks:
    """Find the fractures and the bedding in a log.

    Args:
        log: From `read_log`. It must have a diameter.
        method: The detector that proposes traces: "learned", "kmeans", "hough", "correlation",
            "radon" or "fcm".
        model: An ONNX file from `train` or `export`, in place of the shipped one.
        min_confidence: Leave out picks below this, 0 to 1. The default is the model's own, or
            0.4 for the classical methods.
        roughness: How far a trace may stray from its plane before chi-square rejects it, as a
            standard deviation normal to the plane. The default combines 1.5 mm with 3% of the
            diameter.
        settings: For the classical methods.
        progress: Called now and then with the share of the work that is done.

    Returns:
        The accepted picks. Their `rejected` attribute holds the traces that failed the test.
    """
    check_method(method)
    check_min_confidence(min_confidence)
    roughness_m = roughness_in_metres(roughness)
    if method == "learned" and settings is not None:
        raise OptionError("Those settings are for the classical methods. Choose one with --method.")
    if method != "learned" and model is not None:
        raise OptionError(f"--model is for the learned method, not for {method}.")
    diameter_m = float(np.median(diameter_of(log)))
    network = load_model(model) if method == "learned" else None
    state_assumptions(log)
    if log.depth_m[-1] - log.depth_m[0] < _MIN_LENGTH_DIAMETERS * diameter_m:
        warn(
            "The log is too short for its diameter to show a trace. Check --top, --bottom and "
            "--diameter."
        )

    image, report = condition(log), progress or (lambda share: None)
    note_unusable(log, image)
    if network:
        traces = learned.detect(image, diameter_m, network, report)
    else:
        from dipwise.classic import detection  # scikit-image and scikit-learn are slow to import

        traces = detection.detect(
            image, diameter_m, method, settings or ClassicalSettings(), report
        )
    if min_confidence is None:
        min_confidence = network.description.min_confidence if network else MIN_CONFIDENCE
    picks = measure(
        [trace for trace in traces if trace.confidence >= min_confidence], log, image, roughness_m
    )
    classical = {} if network else asdict(settings or ClassicalSettings())
    picks.provenance = log.origin(
        "pick",
        {"min_confidence": min_confidence, "roughness_m": roughness_m} | classical,
        method=method,
        model=network and network.provenance,
    )
    report(1.0)
    return picks


def check_method(method: str) -> None:
    if method not in METHODS:
        raise OptionError(f"There is no method {method!r}. Choose from: {', '.join(METHODS)}.")


def check_min_confidence(min_confidence: float | None) -> None:
    if min_confidence is not None and not 0 <= min_confidence <= 1:
        raise OptionError(f"--min-confidence lies between 0 and 1, but got {min_confidence}.")
