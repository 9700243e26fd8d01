"""Checking a DLIS file's header in a process of its own, before it is parsed in ours.

dlisio trusts the lengths and counts in a header. Given a corrupt one, it reads stray memory, and
may then crash, hang or ask for all the memory there is. So each set of objects is first walked
here, by the syntax of RP66 v1, chapter 3. This file runs as a script, and imports no dipwise.
"""

import subprocess
import sys
import threading
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

SECONDS, _SLOWEST_BYTES_PER_S = 20.0, 2e6
# From this size on, only a copy of the header goes to dlisio, and compiled code reads the rest.
DIRECT_FROM_BYTES = 10_000_000
_NEEDED = {"", "FILE-HEADER", "CHANNEL", "FRAME", "LONG-NAME"}
_WANTED = {"ORIGIN", "PARAMETER", "ZONE"}

_ABSENT, _INVARIANT, _OBJECT = 0, 2, 3
_HAS_COUNT, _HAS_CODE, _HAS_UNITS, _HAS_VALUE = 8, 4, 2, 1
_IDENT, _OBNAME = 19, 23
# By representation code: a size in bytes; or parts, where n is a number of one to four bytes, b a
# byte, and s and l are text whose length is a byte or such a number.
_SIZES = dict(enumerate([2, 4, 8, 12, 4, 4, 8, 16, 24, 8, 16, 1, 2, 4, 1, 2, 4], 1)) | {
    21: 8,
    26: 1,
}
_PARTS = {18: "n", 19: "s", 20: "l", 22: "n", 23: "nbs", 24: "snbs", 25: "snbss", 27: "s"}
_MOST_VALUES = 1 << 20  # dlisio makes room for values even where they are only counted
_turn = threading.Lock()  # a second caller waits for the first one's verdict


class Verdict(NamedTuple):
    fault: str = ""  # why the file cannot be read at all
    corrupt_sets: frozenset[str] = frozenset()  # by type; they must not be looked at


def check_header(path: Path) -> Verdict:
    status = path.stat()
    with _turn:
        return _probe(str(path.resolve()), status.st_size, status.st_mtime_ns)


def check_ahead(path: Path) -> None:
    """Have the verdict ready by the time that the caller has imported what it needs."""

    def quietly() -> None:
        with suppress(OSError):  # reading the file meets the same fault, and reports it
            if path.stat().st_size < DIRECT_FROM_BYTES:
                check_header(path)

    if path.suffix.lower() == ".dlis" and path.is_file():
        threading.Thread(target=quietly).start()


@lru_cache(maxsize=16)
def _probe(path: str, size: int, modified: int) -> Verdict:
    try:
        done = subprocess.run(
            [sys.executable, "-P", __file__, path],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=SECONDS + size / _SLOWEST_BYTES_PER_S,
        )
    except subprocess.TimeoutExpired:
        return Verdict("its header is corrupt, and parsing it does not end")
    except OSError:  # where no process can be started, the file gets the benefit of the doubt
        return Verdict()
    corrupt = frozenset(done.stdout.decode("latin1").splitlines()) & (_NEEDED | _WANTED)
    if needed := corrupt & _NEEDED:
        return Verdict(f"a {max(needed) or 'header'} record is corrupt")
    # Python's own errors end in 1 or 2, and are reported when they come again.
    if done.returncode not in (0, 1, 2):
        return Verdict("its header is corrupt, and crashes the parser")
    return Verdict("", corrupt)


class _Cursor:
    """Raises IndexError on stepping past the end of a record."""

    def __init__(self, body: bytes) -> None:
        self.body, self.place = body, 0

    def take(self, size: int) -> bytes:
        self.place += size
        if self.place > len(self.body):
            raise IndexError
        return self.body[self.place - size : self.place]

    def number(self) -> int:
        lead = self.body[self.place]
        size, bits = (1, 7) if lead < 128 else (2, 14) if lead < 192 else (4, 30)
        return int.from_bytes(self.take(size)) % (1 << bits)

    def skip(self, code: int, count: int = 1) -> None:
        if code in _SIZES:
            self.take(_SIZES[code] * count)
            return
        for part in _PARTS[code] * count:
            length = self.number() if part in "nl" else self.take(1)[0]
            self.take(length if part in "sl" else 0)

    def role(self) -> int | None:
        return self.body[self.place] >> 5 if self.place < len(self.body) else None

    def attribute(self, count: int, code: int, is_template: bool) -> tuple[int, int]:
        """Step over an attribute whose defaults are given, and return its own count and code."""
        role, flags = divmod(self.take(1)[0], 32)
        if role == _ABSENT:
            return count, code
        if is_template:  # dlisio expects a label there and nowhere else, whatever the flag says
            self.skip(_IDENT)
        count = self.number() if flags & _HAS_COUNT else count
        code = self.take(1)[0] if flags & _HAS_CODE else code
        if count > max(_MOST_VALUES, len(self.body)):
            raise IndexError
        self.skip(_IDENT, bool(flags & _HAS_UNITS))
        if flags & _HAS_VALUE and count:
            self.skip(code, count)
        return count, code


def corrupt_set(body: bytes) -> str | None:
    """Return a set's type if it runs past the end of its record: empty if its very name does."""
    cursor, kind = _Cursor(body), ""
    try:
        flags = cursor.take(1)[0]
        stated = cursor.take(cursor.take(1)[0]) if flags & 16 else b""
        cursor.skip(_IDENT, bool(flags & 8))
        kind = stated.decode("latin1") or "UNNAMED"
        template = []
        while (role := cursor.role()) not in (_OBJECT, None):
            defaults = cursor.attribute(1, _IDENT, is_template=True)
            template += [defaults] * (role not in (_ABSENT, _INVARIANT))
        while cursor.role() == _OBJECT:
            cursor.take(1)
            cursor.skip(_OBNAME)
            for defaults in template:
                if cursor.role() not in (_OBJECT, None):
                    cursor.attribute(*defaults, is_template=False)
    except KeyError:  # an unknown code, at which dlisio stops by itself
        return None
    except IndexError:
        return kind if body else None
    return None


def _parse_header(path: str) -> None:
    """Print the types of the corrupt sets, and let dlisio try the others."""
    from dlisio import common, core, dlis

    corrupt: set[str | None] = set()
    parse = core.parse_objects

    def checking_first(records: list[Any], handler: Any) -> Any:
        corrupt.update(corrupt_set(bytes(record)) for record in records if not record.encrypted)
        for kind in corrupt & (_NEEDED | _WANTED):
            print(kind, flush=True)
        return parse([] if corrupt & _NEEDED else records, handler)

    def ignore(report: str) -> None:
        pass

    core.parse_objects = checking_first
    common.set_encodings(["latin1"])
    handler = common.ErrorHandler(critical=ignore, major=ignore, minor=ignore)
    with dlis.load(path, error_handler=handler) as physical_file:
        for logical_file in physical_file:
            for kind in (_NEEDED | _WANTED) - corrupt - {""}:
                with suppress(Exception):
                    logical_file.find(kind)


if __name__ == "__main__":
    _parse_header(sys.argv[1])
