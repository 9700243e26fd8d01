"""From files, folders and manifests to a list of wells."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from dipwise.data.logs.formats import LOG_SUFFIXES
from dipwise.inference.batch.manifests import FILE_OPTIONS, Listed, is_manifest, read_manifest
from dipwise.inference.batch.records import is_a_result
from dipwise.support.errors import DipwiseError, warn


def list_wells(
    inputs: Sequence[Path], options: dict[str, Any], output: Path
) -> tuple[list[Listed], list[Path]]:
    """Return each well with all its options, once; and every file that is read."""
    named, found, manifests = [], [], []
    for path in inputs:
        if path.is_dir():
            found += (logs := [Listed(log, {}) for log in _logs_in(path, output)])
            if not logs:
                warn(f"{path} holds no file that ends in {', '.join(LOG_SUFFIXES)}.")
        elif is_manifest(path):
            manifests.append(path)
            named += read_manifest(path)
        else:
            named.append(Listed(path, {}))
    named, found = ([w._replace(options=options | w.options) for w in ws] for ws in (named, found))
    aids = [Path(w.options[n]) for w in named + found for n in FILE_OPTIONS if n in w.options]
    # What a manifest says of a log counts for more than its being in a folder.
    spoken_for = {path.resolve() for path in (*aids, *(well.log for well in named))}
    wells = named + [well for well in found if well.log.resolve() not in spoken_for]
    if not wells:
        raise DipwiseError("There are no logs to pick. Give files, folders or a manifest.")
    distinct: dict[object, Listed] = {}
    for well in wells:
        distinct.setdefault((well.log.resolve(), well.name, repr(well.options)), well)
    return list(distinct.values()), [*manifests, *aids, *(well.log for well in wells)]


def _logs_in(folder: Path, output: Path) -> Iterator[Path]:
    def refuse(error: OSError) -> None:
        raise DipwiseError(f"Cannot list {error.filename}: {error.strerror}.") from error

    for parent, folders, names in os.walk(folder, onerror=refuse):
        folders[:] = sorted(
            name
            for name in folders
            if not name.startswith(".") and Path(parent, name).resolve() != output.resolve()
        )
        for path in (
            Path(parent, name) for name in sorted(names) if not name.startswith((".", "~$"))
        ):
            if path.suffix.lower() in LOG_SUFFIXES and not (is_a_result(path) or is_manifest(path)):
                yield path
