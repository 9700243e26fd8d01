"""The one way from a log to picks."""

from collections.abc import Callable, Iterable
from dataclasses import asdict

from dipwise.classic.settings import MIN_CONFIDENCE, ClassicalSettings
from dipwise.data.conditioning.condition import Conditioned, Rows
from dipwise.data.logs.hole import state_assumptions, usual_diameter
from dipwise.data.logs.log import ImageLog
from dipwise.data.logs.read import LogLike, as_log
from dipwise.data.picks.picks import Picks
from dipwise.inference.learned import detector as learned
from dipwise.inference.learned.session import Network, load_model
from dipwise.inference.options import check_options, roughness_in_metres
from dipwise.support.errors import OptionError, warn
from dipwise.support.files import PathLike
from dipwise.support.threads import usual_threads
from dipwise.support.units import Length
from dipwise.traces.rehearsal import rehearsing
from dipwise.traces.to_picks import measure_parts
from dipwise.traces.trace import Trace

_MIN_LENGTH_DIAMETERS = 0.3


def pick(
    log: LogLike,
    *,
    method: str = "learned",
    model: PathLike | None = None,
    min_confidence: float | None = None,
    roughness: Length | None = None,
    settings: ClassicalSettings | None = None,
    progress: Callable[[float], None] | None = None,
    threads: int | None = None,
    device: str = "cpu",
) -> Picks:
    """Find the fractures and the bedding in a log.

    Args:
        log: An `ImageLog`, or the path of a log. It must have a diameter.
        method: The detector that proposes traces: "learned", "kmeans", "hough", "correlation",
            "radon" or "fcm".
        model: An ONNX file from `train` or `export`, in place of the shipped one.
        min_confidence: Leave out picks below this, 0 to 1. The default is the model's own, or 0.4
            for the classical methods.
        roughness: How far a trace may stray from its plane before chi-square rejects it, as a
            standard deviation normal to the plane. The default combines 1.5 mm with 3% of the
            diameter.
        settings: For the classical methods.
        progress: Called now and then with the share of the work that is done.
        threads: How many to work with. The default is one for each core, up to eight. The picks do
            not depend on it.
        device: Where the network runs: "cpu"; or "gpu", if ONNX Runtime has one.

    Returns:
        The accepted picks. Their `rejected` attribute holds the traces that failed the test.
    """
    log = as_log(log)
    check_options(method, model, min_confidence, roughness, settings, device)
    if threads is not None and threads < 1:
        raise OptionError("The number of threads must be at least 1.")
    roughness_m, threads = roughness_in_metres(roughness), threads or usual_threads()
    diameter_m = usual_diameter(log)
    with rehearsing(threads):
        network = load_model(model, device) if method == "learned" else None
        image, report = prepared(log, threads), progress or learned.unwatched
        if min_confidence is None:
            min_confidence = network.description.min_confidence if network else MIN_CONFIDENCE
        detector = network or (method, settings or ClassicalSettings())
        parts, rows = detect(image, diameter_m, detector, min_confidence, threads, report)
        picks = measure_parts(parts, log, rows, roughness_m)
    classical = {} if network else asdict(settings or ClassicalSettings())
    picks.provenance = log.origin(
        "pick",
        {"min_confidence": min_confidence, "roughness_m": roughness_m} | classical,
        method=method,
        model=network and network.provenance,
    )
    report(1.0)
    return picks


def prepared(log: ImageLog, threads: int) -> Conditioned:
    """Return the image to pick, and say what would keep it from giving good picks."""
    state_assumptions(log)
    if log.depth_m[-1] - log.depth_m[0] < _MIN_LENGTH_DIAMETERS * usual_diameter(log):
        warn(
            "The log is too short for its diameter to show a trace. Check --top, --bottom and "
            "--diameter."
        )
    image = Conditioned(log, threads)
    image.note_unusable()
    return image


def detect(
    image: Conditioned,
    diameter_m: float,
    detector: Network | tuple[str, ClassicalSettings],
    min_confidence: float,
    threads: int,
    progress: learned.Progress = learned.unwatched,
) -> tuple[Iterable[list[Trace]], Rows]:
    """Return traces in parts from the top down, and the image in the form that is at hand."""
    if not isinstance(detector, tuple):
        parts = learned.detect_in_parts(
            image, diameter_m, detector, progress, min_confidence, threads
        )
        return parts, image
    from dipwise.classic import (
        detector as classical,  # scikit-image and scikit-learn are slow to import
    )

    whole = image.whole()
    traces = classical.detect(whole, diameter_m, *detector, progress, threads)
    return [[trace for trace in traces if trace.confidence >= min_confidence]], whole
