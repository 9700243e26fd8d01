"""What the network and each classical method have in common."""

from collections.abc import Callable, Iterator
from typing import Any, Protocol

from dipwise.data.conditioning.condition import Rows
from dipwise.traces.traces import Traces

Progress = Callable[[float], None]  # takes the share of the work that is done


def unwatched(share: float) -> None:
    """Take progress that nobody looks at."""


class Detector(Protocol):
    @property
    def name(self) -> str:
        """As `--method` takes it."""

    @property
    def min_confidence(self) -> float:
        """The threshold for users who give none."""

    @property
    def provenance(self) -> dict[str, Any]:
        """What else decides its traces: its "model" and its "settings"."""

    def detect(
        self,
        image: Rows,
        diameter_m: float,
        min_confidence: float,
        threads: int = 1,
        progress: Progress = unwatched,
    ) -> Iterator[Traces]:
        """Yield one trace for each plane, part by part from the top down."""
