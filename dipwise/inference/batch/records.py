"""What a batch notes beside each file of picks: whose it is, and whether it is up to date."""

from contextlib import suppress
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

from dipwise.data.picks.columns import REVIEWED_TO
from dipwise.inference.batch.jobs import Job, as_json
from dipwise.inference.batch.manifests import FILE_OPTIONS
from dipwise.models.description import SHIPPED_INT8_MODEL
from dipwise.support.errors import DipwiseError, warn
from dipwise.support.provenance import (
    beside,
    digest,
    file_digest,
    read_provenance,
    stated_beside,
    write_provenance,
)

KEY = "batch"
_SUMMARY_START = b"log,output,status,"
_SET_ASIDE = "set_aside"


class Owner(NamedTuple):
    log: str  # resolved
    part: str = ""  # its channel and interval, as they were given
    repeat: int = 0  # how often the list has named that part before


class Record(NamedTuple):
    owner: Owner
    size: int
    sha256: str | None  # picks that were made outside a batch have none

    def has_moved_to(self, log: str) -> bool:
        """Whether the record's log has gone, and this one has its name and content."""
        old, new = Path(self.owner.log), Path(log)
        with suppress(OSError):
            if old.name == new.name and not old.exists() and self.size == new.stat().st_size:
                return self.sha256 in (None, file_digest(new))
        return False


def record_of(target: Path) -> Record | None:
    """Return whose picks a file holds, even if it has been edited since."""
    stated = stated_beside(target)
    with suppress(LookupError, TypeError, ValueError):
        if target.is_file() and _SET_ASIDE not in stated:
            own, read = stated.get(KEY), stated["input"]
            owner = Owner(*own["owner"]) if own else Owner(str(Path(read["file"]).resolve()))
            return Record(owner._replace(log=str(owner.log)), read["bytes"], own and own["sha256"])
    return None


def is_summary(path: Path) -> bool:
    with suppress(OSError), path.open("rb") as file:
        return file.read(len(_SUMMARY_START)) == _SUMMARY_START
    return False


def is_a_result(path: Path) -> bool:
    return bool({"written", _SET_ASIDE} & set(stated_beside(path))) or is_summary(path)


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


def is_up_to_date(target: Path, now: dict[str, Any]) -> bool:
    """`now` has the owner, the stamp and the settings that a new record would."""
    then = read_provenance(target).get(KEY, {})
    with suppress(OSError, LookupError, TypeError):
        if now["settings"] == then["settings"] != "" and now["stamp"][0] == then["stamp"][0]:
            is_untouched = (now["owner"][0], now["stamp"]) == (then["owner"][0], then["stamp"])
            return is_untouched or then["sha256"] == file_digest(now["owner"][0])
    return False


def holds_edits(target: Path) -> bool:
    """Whether a file is a review, or picks that were changed after they were written."""
    with suppress(OSError), target.open("rb") as file:
        is_edited = "written" in stated_beside(target) and not read_provenance(target)
        return is_edited or REVIEWED_TO.encode() in file.readline(4096)
    return False


def make_way(target: Path, log: str, content: bytes | None = None) -> None:
    """Set a file aside, unless it is this log's picks as they were written, or has this content."""
    record = record_of(target)
    is_own = record and (record.owner.log == log or record.has_moved_to(log))
    if not target.is_file() or (is_own and not holds_edits(target)):
        return
    cause = "holds edits" if holds_edits(target) else "was not written for this log"
    names = (target.with_stem(f"{target.stem}.kept-{number}") for number in count(1))
    kept = next(name for name in names if not name.exists())
    try:
        if target.read_bytes() == content:
            return
        target.rename(kept)
    except OSError as error:
        raise DipwiseError(
            f"Cannot set {target} aside: {error.strerror}. Close or move it."
        ) from error
    write_provenance(beside(kept), stated_beside(target) | {_SET_ASIDE: True})
    warn(f"{target} {cause}, and is kept as {kept.name}.")
