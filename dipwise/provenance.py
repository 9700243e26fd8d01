"""Where a result came from, kept beside it as JSON."""

import hashlib
import json
import os
from pathlib import Path
from typing import Any

from dipwise.files import PathLike, write_text
from dipwise.version import VERSION

FORMAT_VERSION = 1
IN_A_FOLDER = "provenance.json"

Provenance = dict[str, Any]


def beside(path: PathLike) -> Path:
    return Path(f"{os.fspath(path)}.{IN_A_FOLDER}")


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def write_provenance(path: PathLike, provenance: Provenance) -> None:
    stated = {"format_version": FORMAT_VERSION, "dipwise_version": VERSION} | provenance
    write_text(path, json.dumps(stated, indent=2, ensure_ascii=False, default=str) + "\n")


def read_provenance(file: Path) -> Provenance:
    """Return what stands beside a file; nothing, if the file has been changed since."""
    try:
        stated = json.loads(beside(file).read_bytes())
        is_current = stated["written"]["sha256"] == digest(file.read_bytes())
        return stated if is_current and stated["format_version"] <= FORMAT_VERSION else {}
    except (OSError, ValueError, KeyError, TypeError):
        return {}
