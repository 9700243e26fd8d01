"""What dlisio says of a damaged DLIS or LIS file, in our words."""

import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from dlisio import common

from dipwise.data.logs.contents import Samples, StoredImage
from dipwise.support.errors import DipwiseError, warn
from dipwise.support.units import metres_per

_BYTE = re.compile(r"physical tell:? *(?:\(dec\):? *)?(\d+)", re.IGNORECASE)
# dlisio logs repeated names and the like, which the readers deal with.
logging.getLogger("dlisio").addHandler(logging.NullHandler())


class Damage:
    """Collects dlisio's reports, so that it reads on as far as it can."""

    def __init__(self, path: Path, form: str) -> None:
        self.path, self.form = path, form
        self.reports: list[str] = []
        self.corrupt_sets: frozenset[str] = frozenset()
        self._extent = ""
        self.handler = common.ErrorHandler(
            critical=self.reports.append, major=lambda report: None, minor=lambda report: None
        )
        if not common.get_encodings():
            common.set_encodings(["latin1"])

    @contextmanager
    def reported(self) -> Iterator[None]:
        try:
            yield
        except DipwiseError:
            raise
        except Exception as error:  # on a damaged file, dlisio raises errors of every sort
            raise self.error(str(error) or type(error).__name__) from error

    def error(self, report: str) -> DipwiseError:
        return DipwiseError(
            f"{self.path} cannot be read as {self.form} ({_problem(report)}). Copy or export it "
            "again."
        )

    def noting(self, samples: Samples) -> Samples:
        """Return the samples, and remember where they end."""
        depth = np.empty(0) if samples.depth is None else samples.depth[np.isfinite(samples.depth)]
        scale = metres_per(samples.depth_unit)
        if len(depth) and scale:
            first, last = depth[[0, -1]] * scale
            self._extent = f": {len(depth)} rows from {first:.2f} m, stopping at {last:.2f} m"
        return samples

    @contextmanager
    def while_reading(self, images: list[StoredImage]) -> Iterator[None]:
        """Stop if the damage has left no image; otherwise note it once the reading is over."""
        if self.reports and not images:
            raise self.error(self.reports[0])
        try:
            yield
        finally:
            self._warn()

    def _warn(self) -> None:
        if self.reports:
            byte = _BYTE.search(self.reports[0])
            where = f" near byte {int(byte[1]):,} of {self.path.stat().st_size:,}" if byte else ""
            warn(
                f"{self.path} is damaged{where} ({_problem(self.reports[0])}). What could be "
                f"recovered was read{self._extent}."
            )


def _problem(report: str) -> str:
    lines = (line.removeprefix("Problem:").strip() for line in report.splitlines())
    return next(filter(None, lines), "")[:200]
