"""The one way from a log to picks."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from dipwise.classic.settings import ClassicalSettings
from dipwise.data.conditioning.condition import Conditioned
from dipwise.data.hole.at_depth import state_assumptions, usual_diameter
from dipwise.data.logs.log import ImageLog
from dipwise.data.logs.read import LogLike, as_log
from dipwise.data.picks.picks import Picks
from dipwise.inference.learned.detector import LearnedDetector
from dipwise.inference.learned.session import load_model
from dipwise.inference.options import check_options, roughness_in_metres
from dipwise.support.errors import OptionError, warn
from dipwise.support.files import PathLike
from dipwise.support.threads import usual_threads
from dipwise.support.units import Length
from dipwise.traces.detector import Detector, Progress, unwatched
from dipwise.traces.precompiling import precompiling
from dipwise.traces.to_picks import measure

if TYPE_CHECKING:
    from dipwise.inference.masks import Masks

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
    threads = _checked_threads(threads)
    with precompiling(threads):
        detector = detector_for(method, model, settings, device)
        return _pick(detector, log, min_confidence, roughness, threads, progress)


def pick_with_masks(
    log: ImageLog,
    *,
    method: str,
    model: PathLike | None,
    min_confidence: float | None,
    roughness: Length | None,
    settings: ClassicalSettings | None,
    progress: Progress | None,
    threads: int | None,
    device: str,
) -> tuple[Picks, "Masks"]:
    """Return what `pick` and `masks` would, from one pass of the network."""
    from dipwise.inference.masks import MaskPainter  # scipy is slow to import

    check_options(method, model, min_confidence, roughness, settings, device)
    threads = _checked_threads(threads)
    with precompiling(threads):
        painter = MaskPainter(log, network := load_model(model, device))
        detector = replace(LearnedDetector.of(network), on_heat=painter.add)
        return _pick(detector, log, min_confidence, roughness, threads, progress), painter.masks


def _checked_threads(threads: int | None) -> int:
    if threads is not None and threads < 1:
        raise OptionError("The number of threads must be at least 1.")
    return threads or usual_threads()


def detector_for(
    method: str,
    model: PathLike | None = None,
    settings: ClassicalSettings | None = None,
    device: str = "cpu",
) -> Detector:
    if method == "learned":
        return LearnedDetector.of(load_model(model, device))
    from dipwise.classic.detector import ClassicalDetector  # its libraries are slow to import

    return ClassicalDetector(method, settings or ClassicalSettings())


def _pick(
    detector: Detector,
    log: ImageLog,
    min_confidence: float | None,
    roughness: Length | None,
    threads: int,
    progress: Progress | None,
) -> Picks:
    diameter_m, roughness_m = usual_diameter(log), roughness_in_metres(roughness)
    image, progress = prepared(log, threads), progress or unwatched
    if min_confidence is None:
        min_confidence = detector.min_confidence
    traces = detector.detect(image, diameter_m, min_confidence, threads, progress)
    picks = measure(traces, log, image, roughness_m)
    picks.provenance = provenance_of(detector, log, min_confidence, roughness_m)
    progress(1.0)
    return picks


def provenance_of(
    detector: Detector, log: ImageLog, min_confidence: float, roughness_m: float | None
) -> dict[str, Any]:
    stated, own = (
        {"min_confidence": min_confidence, "roughness_m": roughness_m},
        detector.provenance,
    )
    return log.origin("pick", stated | own["settings"], method=detector.name, model=own["model"])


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
