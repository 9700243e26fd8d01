"""Checks of the options of picking. They need none of its code, which is slow to import."""

from dipwise.classic.settings import CLASSICAL_METHODS, ClassicalSettings
from dipwise.support.errors import OptionError
from dipwise.support.files import PathLike
from dipwise.support.units import Length, to_metres

METHODS = ("learned", *CLASSICAL_METHODS)
DEVICES = ("cpu", "gpu")


def check_options(
    method: str = "learned",
    model: PathLike | None = None,
    min_confidence: float | None = None,
    roughness: Length | None = None,
    settings: ClassicalSettings | None = None,
    device: str = "cpu",
) -> None:
    check_method(method)
    check_min_confidence(min_confidence)
    roughness_in_metres(roughness)
    if device not in DEVICES:
        raise OptionError(f"--device is {' or '.join(DEVICES)}, not {device!r}.")
    if method == "learned" and settings is not None:
        raise OptionError("Those settings are for the classical methods. Choose one with --method.")
    if method != "learned" and model is not None:
        raise OptionError(f"--model is for the learned method, not for {method}.")


def check_method(method: str) -> None:
    if method not in METHODS:
        raise OptionError(f"There is no method {method!r}. Choose from: {', '.join(METHODS)}.")


def check_min_confidence(min_confidence: float | None) -> None:
    if min_confidence is not None and not 0 <= min_confidence <= 1:
        raise OptionError(f"--min-confidence lies between 0 and 1, but got {min_confidence}.")


def roughness_in_metres(roughness: Length | None) -> float | None:
    roughness_m = None if roughness is None else to_metres(roughness, "--roughness")
    if roughness_m is not None and roughness_m < 0:
        raise OptionError("--roughness cannot be negative.")
    return roughness_m
