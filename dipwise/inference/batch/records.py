"""What a batch notes beside each file of picks, so that a rerun knows what is up to date."""

import json
from contextlib import suppress
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any

from dipwise.inference.batch.jobs import FILE_OPTIONS, Job, as_json, file_digest
from dipwise.models.description import SHIPPED_INT8_MODEL
from dipwise.provenance import beside, digest, read_provenance

KEY = "batch"
SUMMARY_START = "log,output,status,"
_EDITED = ".edited"


def record_of(target: Path) -> dict[str, Any]:
    """Return the record beside a file, even if the file has been edited since."""
    record = _stated(target).get(KEY)
    return record if isinstance(record, dict) and target.is_file() else {}


def is_owned_by(record: dict[str, Any], owner: list) -> bool:
    return record.get("owner") == owner


def has_moved_to(record: dict[str, Any], owner: list) -> bool:
    """Whether the record's log has gone, and this one has its name and content."""
    with suppress(OSError, LookupError, TypeError):
        old, new = Path(record["owner"][0]), Path(owner[0])
        is_gone = (old.name, record["owner"][1]) == (new.name, owner[1]) and not old.exists()
        if is_gone and record["stamp"][0] == stamp_of(owner[0])[0]:
            return record["sha256"] == file_digest(owner[0])
    return False


def _stated(target: Path) -> dict[str, Any]:
    with suppress(OSError, ValueError):
        if isinstance(stated := json.loads(beside(target).read_bytes()), dict):
            return stated
    return {}


def is_summary(path: Path) -> bool:
    with suppress(OSError), path.open("rb") as file:
        return file.read(len(SUMMARY_START)) == SUMMARY_START.encode()
    return False


def is_a_result(path: Path) -> bool:
    return "written" in _stated(path) or f"{_EDITED}-" in path.name or is_summary(path)


def stamp_of(log: str) -> list[int]:
    """Return what shows at a glance that a file has not been touched."""
    with suppress(OSError):
        status = Path(log).stat()
        return [status.st_size, status.st_mtime_ns, status.st_ctime_ns]
    return []


def settings_of(job: Job) -> str:
    """Return a digest of all but the log that decides the picks. Files count by their content."""
    options = {"model": SHIPPED_INT8_MODEL} | job.options
    for name in set(FILE_OPTIONS) & set(options):
        path = Path(options[name])
        try:
            options[name] = file_digest(path / "model.onnx" if path.is_dir() else path)
        except OSError:
            return ""
    return digest(as_json(replace(job, log="", options=dict(sorted(options.items())))).encode())


def is_up_to_date(target: Path, job: Job, stamp: list[int], settings: str) -> bool:
    record = read_provenance(target).get(KEY)
    with suppress(OSError, KeyError, TypeError, IndexError):
        if (
            record
            and settings
            and record["settings"] == settings
            and record["stamp"][0] == stamp[0]
        ):
            return record["stamp"] == stamp or record["sha256"] == file_digest(job.log)
    return False


def set_edits_aside(target: Path) -> Path | None:
    """Rename picks that were changed after they were written, and return their new name."""
    if not (target.is_file() and "written" in _stated(target)) or read_provenance(target):
        return None
    names = (target.with_stem(f"{target.stem}{_EDITED}-{number}") for number in count(1))
    return target.rename(next(name for name in names if not name.exists()))
