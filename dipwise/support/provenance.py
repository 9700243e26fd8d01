"""Where a result came from, kept beside it as JSON."""

import hashlib
import json
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from dipwise.support.files import PathLike, write_text
from dipwise.support.version import VERSION

FORMAT_VERSION = 1
IN_A_FOLDER = "provenance.json"

Provenance = dict[str, Any]


def beside(path: PathLike) -> Path:
    return Path(f"{os.fspath(path)}.{IN_A_FOLDER}")


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def file_digest(path: PathLike) -> str:
    with Path(path).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def plain(value: Any) -> Any:
    """For JSON: return numpy's numbers as Python's, and anything else as text."""
    return value.tolist() if hasattr(value, "tolist") else str(value)


def _stamped(provenance: Provenance) -> Provenance:
    return {"format_version": FORMAT_VERSION, "dipwise_version": VERSION} | provenance


def write_provenance(path: PathLike, provenance: Provenance) -> None:
    text = json.dumps(_stamped(provenance), indent=2, ensure_ascii=False, default=plain)
    write_text(path, text + "\n")


def as_cell(provenance: Provenance) -> str:
    """Return it as one cell of a table, for a file that can have nothing beside it."""
    text = json.dumps(_stamped(provenance), separators=(",", ":"), default=plain)
    # In a table of few rows, these could pass for its delimiter.
    return text.replace(";", "\\u003b").replace("|", "\\u007c")


def from_cell(cell: str) -> Provenance:
    """Return what `as_cell` wrote; nothing, if this is anything else."""
    with suppress(ValueError, KeyError, TypeError):
        if (stated := json.loads(cell))["format_version"] <= FORMAT_VERSION:
            return stated
    return {}


def stated_beside(file: Path) -> Provenance:
    """Return what stands beside a file, whether or not it still holds."""
    with suppress(OSError, ValueError):
        if isinstance(stated := json.loads(beside(file).read_bytes()), dict):
            return stated
    return {}


def read_provenance(file: Path) -> Provenance:
    """Return what stands beside a file; nothing, if the file has been changed since."""
    stated = stated_beside(file)
    try:
        is_current = stated["written"]["sha256"] == file_digest(file)
        return stated if is_current and stated["format_version"] <= FORMAT_VERSION else {}
    except (OSError, KeyError, TypeError):
        return {}
