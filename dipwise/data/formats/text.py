"""Text as people save it: any common encoding, any line end."""

import codecs
from pathlib import Path

from dipwise.errors import DipwiseError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode(data: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    head = data[:400]
    if encoding == "utf-8-sig" and head.count(0) > len(head) / 3:
        encoding = "utf-16-be" if head[0::2].count(0) > head[1::2].count(0) else "utf-16-le"
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        # The code page can only change letters in names; numbers read the same in all of them.
        return data.decode("cp1252" if encoding == "utf-8-sig" else encoding, errors="replace")


def read_lines(path: Path) -> list[str]:
    text = decode(path.read_bytes()).rstrip("\x1a\0")
    if "\0" in text:
        raise DipwiseError(
            f"{path} is not text, nor any other format that dipwise reads. Give a DLIS, LAS or "
            "CSV file, a picture (PNG, JPEG, BMP, TIFF) or a .npy array."
        )
    return text.replace("\r\n", "\n").replace("\r", "\n").split("\n")
