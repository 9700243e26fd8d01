"""The settings of the classical detectors, in physical units."""

from collections.abc import Sequence
from dataclasses import dataclass

from dipwise.support.errors import OptionError
from dipwise.support.units import Length, to_metres

CLASSICAL_METHODS = ("kmeans", "hough", "correlation", "radon", "fcm")
MIN_CONFIDENCE = 0.4  # by default: the best F1 on the tuning wells
EDGE_MAPS = ("band-pass", "row-difference", "canny")


@dataclass(frozen=True, kw_only=True)
class ClassicalSettings:
    """What the classical detectors look for. The defaults suit most logs.

    Attributes:
        edges: The edge maps to search. "band-pass" marks the middle of fractures and thin beds;
            "row-difference" and "canny" mark bed boundaries.
        min_thickness: The thinnest line that the band-pass keeps, along the hole. The default
            is one pixel: 1/192 of the circumference, or the log's own step if that is more.
        max_thickness: The thickest. The default is 32 pixels, about half the diameter.
        max_dip: The steepest apparent dip, in degrees. The default is 88, or more on logs with
            coarse rows.
        max_gap: The widest break in a trace that is bridged, in degrees of azimuth.
        faint: For k-means: make four classes and keep two, rather than three and one.
        min_correlation: For correlation: an event is followed while the match is this good.
    """

    edges: Sequence[str] = ("band-pass", "row-difference")
    min_thickness: Length | None = None
    max_thickness: Length | None = None
    max_dip: float | None = None
    max_gap: float = 60.0
    faint: bool = False
    min_correlation: float = 0.7

    def __post_init__(self) -> None:
        object.__setattr__(
            self, "edges", (self.edges,) if isinstance(self.edges, str) else tuple(self.edges)
        )
        if not self.edges or not set(self.edges) <= set(EDGE_MAPS):
            raise OptionError(f"--edges takes one or more of: {', '.join(EDGE_MAPS)}.")
        if not 0 < (88 if self.max_dip is None else self.max_dip) < 90:
            raise OptionError("--max-dip lies between 0 and 90 degrees.")
        if not 0 <= self.max_gap <= 120:
            raise OptionError("--max-gap lies between 0 and 120 degrees.")
        if not 0 < self.min_correlation < 1:
            raise OptionError("--min-correlation lies between 0 and 1.")
        self.thickness_m(pixel_m=1e-3)

    def thickness_m(self, pixel_m: float) -> tuple[float, float]:
        """Return the range of thicknesses, with the defaults for this size of pixel."""
        low = (
            None if self.min_thickness is None else to_metres(self.min_thickness, "--min-thickness")
        )
        high = (
            None if self.max_thickness is None else to_metres(self.max_thickness, "--max-thickness")
        )
        if low is None:
            low = pixel_m if high is None else min(pixel_m, high / 4)
        if high is None:
            high = max(32 * pixel_m, 4 * low)
        if not 0 < low < high:
            raise OptionError("--min-thickness must be above zero and below --max-thickness.")
        if high > 100:
            raise OptionError("--max-thickness cannot pass 100m.")
        return low, high
