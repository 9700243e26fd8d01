"""How the composite log is cut into pages, at a true scale."""

import math
import re
from typing import NamedTuple

import numpy as np

from dipwise.support.errors import OptionError
from dipwise.support.units import DISPLAY_UNITS, Length, to_metres

TRACK_M = 0.2  # the most paper that the tracks can take
_USUAL_PAGES, _MAX_PAGES = 25, 2000


class Paging(NamedTuple):
    edges_m: np.ndarray
    scale: float  # metres of hole to a metre of paper


def stated_scale(scale: str | float | None, page_length: Length | None) -> float | None:
    """Return the scale that the user has asked for, in either way."""
    if scale is not None and page_length is not None:
        raise OptionError("Give --scale or --page-length, but not both.")
    if page_length is not None:
        if (length_m := to_metres(page_length, "--page-length")) <= 0:
            raise OptionError("--page-length must be above zero.")
        return length_m / TRACK_M
    if scale is None:
        return None
    match = re.fullmatch(r"\s*(?:1\s*[:/]\s*)?(\d+\.?\d*)\s*", str(scale))
    if not match or not 1 <= float(match[1]) <= 1e6:
        raise OptionError(f"--scale is written as 1:20 or 1:200, not as {scale!r}.")
    return float(match[1])


def paging(
    span_m: tuple[float, float],
    diameter_m: float | None,
    unit: str,
    scale: str | float | None,
    page_length: Length | None,
) -> Paging:
    """Return pages that hold a round length of hole, and begin at a round depth."""
    (top, bottom), size = span_m, DISPLAY_UNITS[unit]
    ratio = stated_scale(scale, page_length)
    if ratio is None:
        # About 20 diameters show the image well. Without one, a page can hold more.
        shown = 18 * diameter_m if diameter_m else min(bottom - top, 20.0)
        least = max((bottom - top) / _USUAL_PAGES, shown, 1.0) / TRACK_M
        ratio = next(f * 10**p for p in range(9) for f in (1, 2, 5) if f * 10**p >= least)
    length = ratio * TRACK_M / size
    digit = 10.0 ** (math.floor(math.log10(length) + 1e-9) - 1)
    if page_length is None:
        length = math.floor(length / digit + 1e-9) * digit
    first = math.floor(top / size / digit + 1e-6) * digit
    count = max(1, math.ceil((bottom / size - first) / length - 1e-3))
    if count > _MAX_PAGES:
        raise OptionError(
            f"That would give {count:,} pages, and {_MAX_PAGES:,} is the most. Give a smaller "
            "--scale, a longer --page-length, or an --interval."
        )
    edges = first + length * np.arange(count + 1)
    # The last page stops with the log, but keeps room for the name of its axis.
    end = math.ceil(bottom / size / digit - 1e-6) * digit
    edges[-1] = np.clip(end, edges[-2] + math.ceil(length / 6 / digit) * digit, edges[-1])
    return Paging(edges * size, ratio)
