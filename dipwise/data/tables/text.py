"""Text as people save it: any common encoding, any line end."""

import codecs
import locale
import re
from collections.abc import Iterator
from pathlib import Path

from dipwise.support.errors import DipwiseError, warn

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CHUNK_BYTES, _MAX_LINE_BYTES = 2**22, 2**24
# Western words have an accent here and there. Whole words of other bytes are another script.
_OTHER_SCRIPT = re.compile(rb"[\x80-\xff]{3,}")


def _wide_encoding(head: bytes) -> str | None:
    """Return the encoding of text in which an ASCII character takes more than a byte."""
    encoding = next((name for mark, name in _MARKS if head.startswith(mark)), None)
    if encoding is None and head[:400].count(0) > len(head[:400]) / 3:
        return "utf-16-be" if head[:400:2].count(0) > head[1:400:2].count(0) else "utf-16-le"
    return encoding


def decode(data: bytes) -> str:
    if wide := _wide_encoding(data):
        return data.decode(wide, errors="replace")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.removeprefix(codecs.BOM_UTF8).decode(_likely_encoding(data), errors="replace")


def _likely_encoding(data: bytes) -> str:
    """Return the encoding of text that is not quite UTF-8. Numbers read the same in all of them."""
    text = data[:100_000].decode(errors="replace")
    broken = text.count("\ufffd")
    if sum(character > "\x7f" for character in text) > 3 * broken:
        return "utf-8"  # with a stray byte
    own = locale.getencoding()  # on Windows, the code page that the user's other programs write
    return own if own.lower().startswith("cp") and own != "cp65001" else "cp1252"


def _note_other_script(path: Path, data: bytes) -> None:
    if any(_is_broken(word) for word in _OTHER_SCRIPT.findall(data[:100_000])):
        warn(
            f"{path} is in a legacy code page, and was read as {_likely_encoding(data)}. Its "
            "numbers "
            "are safe; if names are garbled, save it as UTF-8."
        )


def _is_broken(word: bytes) -> bool:
    return "\ufffd" in word.decode(errors="replace")[:-1]


def not_text(path: Path) -> DipwiseError:
    return DipwiseError(
        f"{path} is not text, nor any other format that dipwise reads. Give a DLIS, LIS, LAS, CSV "
        "or .xlsx file, a picture (PNG, JPEG, BMP, TIFF) or a .npy array."
    )


def read_lines(path: Path) -> list[str]:
    with path.open("rb") as file:
        if "\0" in decode(file.read(8192)).rstrip("\x1a\0\ufffd"):  # before a huge file is read
            raise not_text(path)
    data = path.read_bytes()
    text = decode(data).rstrip("\x1a\0")
    if not _wide_encoding(data):
        _note_other_script(path, data)
    if "\0" in text:
        raise not_text(path)
    return text.replace("\r\n", "\n").replace("\r", "\n").split("\n")


def line_chunks(path: Path) -> Iterator[bytes]:
    """Yield a file of any size in runs of whole lines, with ASCII as itself and plain line ends."""
    with path.open("rb") as file:
        data = file.read(_CHUNK_BYTES)
        wide = _wide_encoding(data)
        decoder = codecs.getincrementaldecoder(wide)(errors="replace") if wide else None
        data, rest = data.removeprefix(codecs.BOM_UTF8), b""
        while data:
            text = rest + (decoder.decode(data).encode() if decoder else data)
            # A last carriage return waits, in case its line feed is in the next chunk.
            end = max(text.rfind(b"\n"), text.rfind(b"\r", 0, -1)) + 1
            rest, data = text[end:], file.read(_CHUNK_BYTES)
            if len(rest) > _MAX_LINE_BYTES:
                raise not_text(path)
            yield _plain_ends(text[:end])
        if rest := rest.rstrip(b"\x1a\0"):
            yield _plain_ends(rest + b"\n")


def _plain_ends(text: bytes) -> bytes:
    return text.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in text else text
