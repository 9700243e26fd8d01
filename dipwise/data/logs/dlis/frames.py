"""Opening a DLIS file, and getting at the samples of its frames."""

import math
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, Protocol

import numpy as np
from dlisio import dlis

from dipwise.data.logs.contents import without_nulls
from dipwise.data.logs.damage import Damage
from dipwise.data.logs.dlis.links import link_channels
from dipwise.data.logs.dlis.probe import DIRECT_FROM_BYTES, check_header
from dipwise.support.errors import DipwiseError


class Frames(Protocol):
    def count(self, frame: Any) -> int: ...

    def channel(self, frame: Any, place: int, dtype: type) -> np.ndarray:
        """Return [row, value], with NaN for nulls. Channels go by place, since names repeat."""


@contextmanager
def opened(damage: Damage) -> Iterator[tuple[list[Any], Frames]]:
    """Yield the logical files, and a way to their samples."""
    with ExitStack() as stack:
        if damage.path.stat().st_size >= DIRECT_FROM_BYTES and (found := _directly(damage, stack)):
            yield found
        else:
            yield _loaded(damage.path, damage, stack), DlisioFrames(damage.path)


def _loaded(path: Path, damage: Damage, stack: ExitStack) -> list[Any]:
    fault, damage.corrupt_sets = check_header(path)
    if fault:
        raise damage.error(fault)
    damage.reports += [
        f"a corrupt {kind} record is left out" for kind in sorted(damage.corrupt_sets)
    ]
    with damage.reported():
        files = list(stack.enter_context(dlis.load(str(path), error_handler=damage.handler)))
        for logical_file in files:
            link_channels(logical_file)
        return files


def _directly(damage: Damage, stack: ExitStack) -> tuple[list[Any], Frames] | None:
    from dipwise.data.logs.dlis.direct import DirectFrames

    try:
        with damage.reported():
            frames = DirectFrames(damage.path)
            header = Path(stack.enter_context(tempfile.TemporaryDirectory()), "header.dlis")
            header.write_bytes(frames.header)
            logical_files = _loaded(header, damage, stack)
            frames.attach(logical_files)
    except DipwiseError:  # dlisio gets its turn at the whole file, and says what is wrong
        pass
    else:
        if not damage.reports:
            return logical_files, frames
    damage.reports.clear()
    return None


class DlisioFrames:
    def __init__(self, path: Path) -> None:
        self._path = path
        # A frame is slow to read, and all its channels come at once: the last two are kept.
        self._recent: list[tuple[Any, np.ndarray]] = []

    def count(self, frame: Any) -> int:
        return len(frame.logicalfile.fdata_index.get(frame.fingerprint, ()))

    def channel(self, frame: Any, place: int, dtype: type) -> np.ndarray:
        rows = next((rows for known, rows in self._recent if known is frame), None)
        if rows is None:
            claimed = self.count(frame) * sum(math.prod(c.dimension) for c in frame.channels)
            if claimed > 2 * self._path.stat().st_size:
                raise ValueError(
                    f"frame {frame.name} claims {claimed:,} samples, more than the file can hold"
                )
            rows = frame.curves(strict=False)
            self._recent = [*self._recent[-1:], (frame, rows)]
        assert rows.dtype.names is not None
        column = rows[rows.dtype.names[place + 1]]  # dlisio puts the frame's number first
        return without_nulls(column.reshape(len(rows), math.prod(column.shape[1:])), dtype)
