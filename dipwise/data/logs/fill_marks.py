"""How the mark on filled pixels travels inside each kind of file."""

import zlib

import numpy as np

from dipwise.support.errors import DipwiseError

CHANNEL = "DIPWISE_FILLED"  # in DLIS, LAS and CSV: a second image, of ones and zeros
PNG_CHUNK = b"fiLl"  # private, and safe for editors to copy
_FORMAT_1 = b"dipwise-filled-1"  # in a PNG's chunk, and after the array in a .npy file


def to_bytes(filled: np.ndarray) -> bytes:
    return (
        _FORMAT_1
        + np.array(filled.shape, "<i8").tobytes()
        + zlib.compress(np.packbits(filled).tobytes())
    )


def from_bytes(data: bytes, shape: tuple[int, ...], source: object) -> np.ndarray | None:
    """Return the mark, if these bytes are one."""
    if not data.startswith(_FORMAT_1[:-1]):
        return None
    head, size = _FORMAT_1 + np.array(shape, "<i8").tobytes(), int(np.prod(shape))
    try:
        bits = (
            zlib.decompressobj().decompress(data[len(head) :], size // 8 + 1)
            if data.startswith(head)
            else b""
        )
        return np.unpackbits(np.frombuffer(bits, np.uint8))[:size].reshape(shape).astype(bool)
    except (zlib.error, ValueError) as error:
        raise DipwiseError(
            f"{source} has filled pixels, but their mark no longer fits it, or is of a newer "
            "format. "
            "Use the log as it was before `dipwise fill`."
        ) from error
