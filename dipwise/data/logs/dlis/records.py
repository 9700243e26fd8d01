"""The logical records of a regular DLIS file, a few megabytes at a time (RP66 v1, chapter 2)."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dipwise.support.compiling import compiled

LABEL_BYTES = 80
CHUNK_BYTES = 1 << 22
_EXPLICIT, _HAS_PREDECESSOR, _HAS_SUCCESSOR, _ENCRYPTED, _HAS_PACKET = 128, 64, 32, 16, 8
_HAS_CHECKSUM, _HAS_LENGTH, _IS_PADDED = 4, 2, 1
_LEAST_SEGMENT = 16
# The columns of the table of records.
START, STOP, IS_EXPLICIT, TYPE, NAME_STOP, DATA, NAME_HASH = range(7)


class Irregular(Exception):
    """The file is damaged, or uses a part of the standard that is left to dlisio."""


class Records(NamedTuple):
    bodies: np.ndarray  # bytes, without the headers and trailers of their segments
    table: np.ndarray  # for each record; its places are in `bodies`


def read_records(path: Path) -> Iterator[Records]:
    """Yield all records. Each chunk's arrays are overwritten by the next."""
    with path.open("rb") as file:
        if b"V1.00RECORD" not in file.read(LABEL_BYTES)[4:15]:
            raise Irregular
        raw = bodies = np.empty(0, np.uint8)
        waiting = filled = opened = 0  # bytes of `raw` and `bodies` that the last chunk left
        while True:
            if len(raw) < waiting + CHUNK_BYTES:
                raw = np.append(raw[:waiting], np.empty(2 * CHUNK_BYTES, np.uint8))
            if not (fresh := file.readinto(raw[waiting : waiting + CHUNK_BYTES].data)):
                break
            size = waiting + fresh
            if len(bodies) < filled + size:
                bodies = np.append(bodies[:filled], np.empty(2 * size + filled, np.uint8))
            table = np.empty((size // _LEAST_SEGMENT + 1, 7), np.int64)
            used, count, whole, filled, opened = _unwrap(raw[:size], bodies, filled, opened, table)
            if used < 0 or not _find_data(bodies, table[:count]):
                raise Irregular
            yield Records(bodies, table[:count])
            waiting, filled = size - used, filled - whole
            raw[:waiting], bodies[:filled] = raw[used:size], bodies[whole : whole + filled]
        if waiting or opened:
            raise Irregular


def wrapped(body: bytes, kind: int) -> Iterator[bytes]:
    """Yield an explicit record as visible records of one segment each."""
    size = 8000
    for start in range(0, len(body), size):
        part = body[start : start + size]
        pad = max(_LEAST_SEGMENT - 4 - len(part), len(part) % 2)
        flags = _EXPLICIT | _IS_PADDED * bool(pad) | _HAS_PREDECESSOR * (start > 0)
        flags |= _HAS_SUCCESSOR * (start + size < len(body))
        length = 4 + len(part) + pad
        head = (length + 4).to_bytes(2) + b"\xff\x01" + length.to_bytes(2) + bytes([flags, kind])
        yield head + part + bytes([pad] * pad)


@compiled()
def _unwrap(
    raw: np.ndarray, bodies: np.ndarray, filled: int, opened: int, table: np.ndarray
) -> tuple[int, int, int, int, int]:
    """Join the segments of the whole visible records in `raw` onto `bodies`.

    Returns the bytes that were used, or -1 on a fault; the records that are complete; their end;
    the end of the one that is not; and whether there is such a one.
    """
    used = count = whole = 0
    while used + 4 <= len(raw):
        end = used + 256 * np.int64(raw[used]) + raw[used + 1]
        if raw[used + 2] != 255 or raw[used + 3] != 1 or end < used + 4 + _LEAST_SEGMENT:
            return -1, 0, 0, 0, 0
        if end > len(raw):
            break
        place = used + 4
        while place + _LEAST_SEGMENT <= end:
            after, flags = place + 256 * np.int64(raw[place]) + raw[place + 1], raw[place + 2]
            is_hidden = flags & (_ENCRYPTED | _HAS_PACKET) != 0
            follows = flags & _HAS_PREDECESSOR != 0
            if not place + _LEAST_SEGMENT <= after <= end or follows != (opened != 0):
                return -1, 0, 0, 0, 0
            stop = after - 2 * (flags & _HAS_CHECKSUM != 0) - 2 * (flags & _HAS_LENGTH != 0)
            stop = place + 4 if is_hidden else stop - raw[stop - 1] * (flags & _IS_PADDED != 0)
            if stop < place + 4 or (is_hidden and not flags & _ENCRYPTED):
                return -1, 0, 0, 0, 0
            source, target = raw[place + 4 : stop], bodies[filled:]
            for offset in range(len(source)):
                target[offset] = source[offset]
            filled, opened = filled + len(source), int(flags & _HAS_SUCCESSOR != 0)
            if not opened and not is_hidden:
                table[count, START], table[count, STOP] = whole, filled
                table[count, IS_EXPLICIT], table[count, TYPE] = flags & _EXPLICIT, raw[place + 3]
                count += 1
            whole, place = whole if opened else filled, after
        if place != end:
            return -1, 0, 0, 0, 0
        used = end
    return used, count, whole, filled, opened


@compiled()
def _find_data(bodies: np.ndarray, table: np.ndarray) -> bool:
    """Fill in where each frame's name ends and its samples begin; False if they do not fit."""
    for row in table:
        row[NAME_STOP] = row[DATA] = row[NAME_HASH] = -1
        if row[IS_EXPLICIT] or row[TYPE]:
            continue
        place = row[START]
        for field in range(3):  # the origin; the copy number and the name; the frame's number
            if place + (field == 1) >= row[STOP]:
                return False
            if field == 1:
                place = row[NAME_STOP] = place + 2 + bodies[place + 1]
            else:
                place += 1 if bodies[place] < 128 else 2 if bodies[place] < 192 else 4
        if place > row[STOP]:
            return False
        row[DATA] = place
        for byte in bodies[row[START] : row[NAME_STOP]]:
            row[NAME_HASH] = (row[NAME_HASH] ^ byte) * 1099511628211  # as FNV-1a does
    return True
