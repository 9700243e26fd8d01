"""A minimal writer of LIS 79, since no library writes it."""

import math
import struct

FLOAT = 68


def _float(value):
    """Return representation code 68: a sign, an exponent in excess 128, and 23 bits of fraction."""
    if value == 0:
        return struct.pack(">I", 0x40000000)
    fraction, exponent = math.frexp(abs(value))
    bits = (exponent + 128) << 23 | int(fraction * 2**23)
    return struct.pack(">I", bits if value > 0 else -bits & 0xFFFFFFFF)


def _record(kind, body):
    return struct.pack(">HHBB", len(body) + 6, 0, kind, 0) + body


def _text(text, width=4):
    return text.encode().ljust(width)


def _constant(name, value, unit=""):
    def part(kind, mnemonic, code, data, unit=""):
        return bytes([kind, code, len(data), 0]) + _text(mnemonic) + _text(unit) + data

    stored = (65, _text(value, 8)) if isinstance(value, str) else (FLOAT, _float(value))
    return part(0, "MNEM", 65, _text(name)) + part(69, "VALU", *stored, unit)


def lis_bytes(channels, constants=(), absent=-999.25):
    """`channels` maps (name, unit) to an array with a row a depth; the first is the index."""
    layout = bytes([12, 4, FLOAT]) + _float(absent) + bytes([16, 1, 66, 1, 0, 1, 66, 0])
    for (name, unit), values in channels.items():
        names = _text(name) + _text("", 14) + _text(unit)
        layout += names + struct.pack(">IHh3xBB5x", 0, 1, 4 * values[0].size, 1, FLOAT)
    table = bytes([73, 65, 4, 0]) + _text("TYPE") + _text("") + _text("CONS")
    label = _text("DIPWSE.001", 56)
    frames = (
        b"".join(_float(float(value)) for cells in row for value in cells.ravel())
        for row in zip(*channels.values(), strict=True)
    )
    return b"".join(
        [
            _record(128, label),
            _record(34, table + b"".join(_constant(*constant) for constant in constants)),
            _record(64, layout),
            *(_record(0, frame) for frame in frames),
            _record(129, label),
        ]
    )
