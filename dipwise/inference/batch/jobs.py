"""One well's work and its outcome. Both travel between processes as JSON."""

import json
from dataclasses import asdict, dataclass, field
from typing import Any

from dipwise.support.provenance import plain
from dipwise.support.version import VERSION

PICK_OPTIONS = ("method", "model", "min_confidence", "roughness", "settings", "device")


@dataclass(frozen=True)
class Job:
    log: str  # absolute, as are the files among the options
    options: dict[str, Any]  # for `read_log` and `pick`
    saving: dict[str, Any]  # for `Picks.save`
    suffix: str
    version: str = VERSION


@dataclass(frozen=True)
class Outcome:
    error: str = ""
    is_wrong_call: bool = False
    content: str = ""  # the file of picks, in base64: only the caller's process writes
    provenance: dict[str, Any] = field(default_factory=dict)
    facts: dict[str, Any] = field(default_factory=dict)  # for the summary
    notes: list[str] = field(default_factory=list)
    log_sha256: str = ""
    seconds: float = 0.0


def as_json(message: Job | Outcome) -> str:
    return json.dumps(asdict(message), default=plain)
