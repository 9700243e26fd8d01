"""The samples of a large, regular DLIS file, read straight from its records.

dlisio converts value by value and holds a whole frame, which for a kilometre of image takes longer
than picking it. So it is shown only the header of such a file.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from dipwise.data.logs.contents import mark_nulls, without_nulls
from dipwise.data.logs.dlis import records as records
from dipwise.data.logs.dlis.records import Irregular
from dipwise.support.threads import in_order, usable_cores

# By representation code: IEEE numbers, integers and status flags.
_TYPES = {
    2: ">f4",
    7: ">f8",
    12: "i1",
    13: ">i2",
    14: ">i4",
    15: "u1",
    16: ">u2",
    17: ">u4",
    26: "u1",
}
_FILE_HEADER = 0

Name = tuple[int, int, int, bytes]  # a frame's logical file, origin, copy number and identifier


@dataclass
class _Tally:
    rows: int = 0
    sizes: set[int] = field(default_factory=set)
    hashes: set[int] = field(default_factory=set)


class DirectFrames:
    """Raises `Irregular`, here or in `attach`, for any file that it cannot vouch for."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._tallies: dict[Name, _Tally] = defaultdict(_Tally)
        self._curves: dict[Name, dict[int, np.ndarray]] = {}
        with path.open("rb") as file:
            header = [file.read(records.LABEL_BYTES)]
        self._files = 0
        for bodies, table, files in self._chunks():
            for row in table[table[:, records.IS_EXPLICIT] > 0]:
                body = bodies[row[records.START] : row[records.STOP]].tobytes()
                header += records.wrapped(body, int(row[records.TYPE]))
            for logical_file in np.unique(files).tolist():
                self._add(
                    bodies,
                    table[(files == logical_file) & (table[:, records.DATA] >= 0)],
                    logical_file,
                )
                self._files = logical_file + 1
        self.header = b"".join(header)

    def _chunks(self) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """Yield records with the number of each one's logical file."""
        last = -1
        for bodies, table in records.read_records(self._path):
            begins = (table[:, records.IS_EXPLICIT] > 0) & (table[:, records.TYPE] == _FILE_HEADER)
            files = last + np.cumsum(begins)
            if (files < 0).any():
                raise Irregular
            last = files[-1] if len(files) else last
            yield bodies, table, files

    def _add(self, bodies: np.ndarray, table: np.ndarray, logical_file: int) -> None:
        for key in np.unique(table[:, records.NAME_HASH]).tolist():
            own = table[table[:, records.NAME_HASH] == key]
            name = bodies[own[0, records.START] : own[0, records.NAME_STOP]].tobytes()
            width = 1 if name[0] < 128 else 2 if name[0] < 192 else 4
            origin = int.from_bytes(name[:width]) % (1 << (8 * width - min(width, 2)))
            tally = self._tallies[logical_file, origin, name[width], name[width + 2 :]]
            tally.rows += len(own)
            tally.sizes.update(np.unique(own[:, records.STOP] - own[:, records.DATA]).tolist())
            tally.hashes.add(key)

    def attach(self, logical_files: list[Any]) -> None:
        """Take the frames that dlisio found in the header, and check that the records fit them."""
        self._logical_files = logical_files
        frames = [frame for logical_file in logical_files for frame in logical_file.frames]
        names = [self._name(frame) for frame in frames]
        if len(logical_files) != self._files or set(self._tallies) - set(names):
            raise Irregular
        for name, frame in zip(names, frames, strict=True):
            if self._tallies[name].sizes - {_layout(frame).itemsize}:
                raise Irregular

    def _name(self, frame: Any) -> Name:
        number = next(n for n, own in enumerate(self._logical_files) if own is frame.logicalfile)
        return number, frame.origin, frame.copynumber, str(frame.name).encode()

    def count(self, frame: Any) -> int:
        return self._tallies[self._name(frame)].rows

    def channel(self, frame: Any, place: int, dtype: type) -> np.ndarray:
        name, layout, count = self._name(frame), _layout(frame), self.count(frame)
        if place in self._curves.get(name, ()):
            return without_nulls(self._curves[name][place], dtype)
        # Any pass through the file takes the frame's curves along: they are small, and wanted next.
        curves = {
            n: np.empty((count, 1), layout[n].base)
            for n in range(len(frame.channels))
            if layout[n].shape == (1,)
        }
        values: np.ndarray = np.empty((count, *layout[place].shape), dtype)

        def convert(chunk: tuple[slice, np.ndarray]) -> int:
            part, rows = chunk
            with np.errstate(over="ignore", invalid="ignore"):
                values[part] = rows[f"f{place}"]
            mark_nulls(values[part])
            for n, curve in curves.items():
                curve[part] = rows[f"f{n}"]
            return len(rows)

        if sum(in_order(convert, self._rows(name, layout), min(2, usable_cores()))) != count:
            raise ValueError("it changed while it was being read")
        self._curves[name] = curves
        return values

    def _rows(self, name: Name, layout: np.dtype) -> Iterator[tuple[slice, np.ndarray]]:
        """Yield copies of a frame's rows, a chunk at a time, with their places in the frame."""
        done = 0
        for bodies, table, files in self._chunks():
            is_own = np.isin(table[:, records.NAME_HASH], list(self._tallies[name].hashes))
            starts = table[
                is_own & (files == name[0]) & (table[:, records.DATA] >= 0), records.DATA
            ]
            if len(starts):
                windows = np.lib.stride_tricks.sliding_window_view(bodies, layout.itemsize)
                yield slice(done, done + len(starts)), windows[starts].view(layout)[:, 0]
                done += len(starts)


def _layout(frame: Any) -> np.dtype:
    try:
        return np.dtype([("", _TYPES[c.reprc], (math.prod(c.dimension),)) for c in frame.channels])
    except (KeyError, AttributeError, TypeError, ValueError):
        raise Irregular from None
