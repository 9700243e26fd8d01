"""The one way from a log to picks."""

from collections.abc import Callable

import numpy as np

from dipwise.data.conditioning import condition
from dipwise.errors import OptionError, warn
from dipwise.files import PathLike
from dipwise.geometry.hole import diameter_of, state_assumptions
from dipwise.inference import learned
from dipwise.inference.measuring import measure
from dipwise.inference.model import load_model
from dipwise.log import ImageLog
from dipwise.picks import Picks
from dipwise.units import Length, to_metres

METHODS = ("learned",)


def pick(
    log: ImageLog,
    *,
    method: str = "learned",
    model: PathLike | None = None,
    min_confidence: float | None = None,
    roughness: Length | None = None,
    progress: Callable[[float], None] | None = None,
) -> Picks:
    """Find the fractures and the bedding in a log.

    Args:
        log: From `read_log`. It must have a diameter.
        method: The detector that proposes traces.
        model: An ONNX file from `train` or `export`, in place of the shipped one.
        min_confidence: Leave out picks below this, 0 to 1. The default is the model's own.
        roughness: How far a trace may stray from its plane before chi-square rejects it, as a
            standard deviation normal to the plane. The default combines 1.5 mm with 3% of the
            diameter.
        progress: Called now and then with the share of the work that is done.

    Returns:
        The accepted picks. Their `rejected` attribute holds the traces that failed the test.
    """
    if method not in METHODS:
        raise OptionError(f"There is no method {method!r}. Choose from: {', '.join(METHODS)}.")
    if min_confidence is not None and not 0 <= min_confidence <= 1:
        raise OptionError(f"--min-confidence lies between 0 and 1, but got {min_confidence}.")
    roughness_m = None if roughness is None else to_metres(roughness, "--roughness")
    if roughness_m is not None and roughness_m < 0:
        raise OptionError("--roughness cannot be negative.")
    diameter_m = float(np.median(diameter_of(log)))
    network = load_model(model)
    state_assumptions(log)

    image = condition(log)
    if not learned.row_steps(image, diameter_m):
        warn(
            "The log is too short for its diameter to show a trace. Check --top, --bottom and "
            "--diameter."
        )
    traces = learned.detect(image, diameter_m, network, progress or (lambda share: None))
    least = network.description.min_confidence if min_confidence is None else min_confidence
    picks = measure(
        [trace for trace in traces if trace.confidence >= least], log, image, roughness_m
    )
    if progress:
        progress(1.0)
    return picks
