"""A whole field in one call."""

import base64
import os
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing, suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from dipwise.data.logs.options import LOG_OPTIONS
from dipwise.data.picks import write
from dipwise.data.picks.columns import write_table
from dipwise.inference.batch import naming, records
from dipwise.inference.batch.cluster import run_on_cluster
from dipwise.inference.batch.jobs import PICK_OPTIONS, Job, Outcome
from dipwise.inference.batch.listing import list_wells
from dipwise.inference.batch.manifests import FILE_OPTIONS, Listed
from dipwise.inference.batch.processes import run_here
from dipwise.inference.options import check_options
from dipwise.support.errors import DipwiseError, OptionError, warn, wrong_type
from dipwise.support.files import SCRATCH_PREFIX, PathLike, readable_file, refuse_overwriting
from dipwise.support.provenance import beside, read_provenance
from dipwise.support.threads import usable_cores
from dipwise.support.units import to_metres

FORMAT_VERSION = 1
_COUNTS = ["fractures", "bedding", "rejected"]
_COLUMNS = [
    "log",
    "output",
    "status",
    "well",
    "channel",
    "top_m",
    "bottom_m",
    *_COUNTS,
    "seconds",
    "error",
    "notes",
]
_ABANDONED_SECONDS = 60

Row = dict[str, Any]


@dataclass(frozen=True)
class _Well:
    job: Job
    target: Path
    record: dict[str, Any]  # taken before the work, so that a change during it shows next time
    row: Row


def pick_many(
    logs: PathLike | Sequence[PathLike],
    output: PathLike,
    *,
    jobs: int = 1,
    scheduler: str | None = None,
    force: bool = False,
    format: str | None = None,
    output_dips: str | None = None,
    output_unit: str | None = None,
    progress: Callable[[float], None] | None = None,
    finished: Callable[[Row], None] | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Pick many logs into a folder, and return the summary that is written beside their picks.

    A well that fails has "failed" as its `status`, and does not stop the rest. One whose log and
    settings are as they were in an earlier run is "skipped".

    Args:
        logs: Files, folders, or manifests that list logs with options of their own.
        output: The folder.
        jobs: How many wells to pick at a time. They share this machine's cores.
        scheduler: The address of a Dask scheduler, whose workers then do the picking.
        force: Pick the wells that are up to date too.
        format: This, `output_dips` and `output_unit` are the format, dips and depth_unit of
            `Picks.save`.
        progress: Called now and then with the share of the work that is done.
        finished: Called with each well's row of the summary, as a dict, once it is known.
        **options: Arguments of `read_log` and `pick`, for every well whose manifest is silent.
    """
    named = list(logs) if isinstance(logs, Iterable) and not isinstance(logs, str) else [logs]
    for log in named:
        if not isinstance(log, str | os.PathLike):
            raise wrong_type("logs", log, "paths", "For a log that has been read, use `pick`.")
    inputs = [Path(log) for log in named]
    folder, suffix = Path(output), write.suffix_of(format)
    saving = {"format": format, "dips": output_dips, "depth_unit": output_unit}
    write.check_output(f"picks{suffix}", **saving)
    listed, read = list_wells(inputs, _checked(options, jobs, scheduler), folder)
    targets = naming.targets_for(listed, folder, suffix)
    summary = naming.summary_path(folder, targets)
    refuse_overwriting([*targets, *map(beside, targets), summary], read)
    wells = [
        _well(well, owner, target, saving)
        for well, owner, target in zip(listed, naming.owners_of(listed), targets, strict=True)
    ]
    _clear_scratch(folder)
    _write_summary(wells, summary)  # a folder that cannot be written shows before the work
    finished, progress = finished or (lambda row: None), progress or (lambda share: None)
    try:
        due = [well for well in wells if force or not _skip(well, finished)]
        _pick(due, jobs, scheduler, progress, finished)
    finally:
        table = _write_summary(wells, summary)
    table.attrs["path"] = summary
    return table


def _checked(options: dict[str, Any], jobs: int, scheduler: str | None) -> dict[str, Any]:
    """Refuse what would fail every well. Return the options that differ from none at all."""
    known = {*LOG_OPTIONS, *PICK_OPTIONS}
    if unknown := sorted(set(options) - known):
        raise OptionError(f"{unknown[0]} is no option of a log or of picking: {sorted(known)}.")
    options = {name: value for name, value in options.items() if value is not None}
    check_options(**{name: options[name] for name in PICK_OPTIONS if name in options})
    for name in {"diameter", "top", "bottom"} & set(options):
        to_metres(options[name], f"--{name}")
    if jobs < 1:
        raise OptionError("--jobs must be at least 1.")
    if scheduler and jobs > 1:
        warn("--jobs has no effect with --scheduler: each thread of a worker takes one well.")
    elif jobs > usable_cores():
        warn(f"There are {usable_cores()} cores, so more --jobs take memory and save no time.")
    for path in (Path(options[name]) for name in FILE_OPTIONS if name in options):
        if not (scheduler or path.is_dir()):
            readable_file(path)
    usual = {"method": "learned", "device": "cpu"}
    return {name: value for name, value in options.items() if value != usual.get(name)}


def _well(listed: Listed, owner: records.Owner, target: Path, saving: dict[str, Any]) -> _Well:
    options = dict(listed.options)
    options |= {
        name: str(Path(options[name]).absolute()) for name in FILE_OPTIONS if name in options
    }
    # An option for the whole field need not suit a well that has a method of its own.
    options.pop("settings" if options.get("method", "learned") == "learned" else "model", None)
    if "settings" in options:
        options["settings"] = asdict(options["settings"])
    job = Job(str(listed.log.absolute()), options, saving, target.suffix)
    record = {
        "owner": owner,
        "stamp": records.stamp_of(job.log),
        "settings": records.settings_of(job),
    }
    return _Well(job, target, record, {"log": str(listed.log), "status": "not reached"})


def _skip(well: _Well, finished: Callable[[Row], None]) -> bool:
    if not records.is_up_to_date(well.target, well.record):
        return False
    facts = read_provenance(well.target)[records.KEY].get("facts", {})
    well.row.update(facts, output=well.target.name, status="skipped")
    finished(dict(well.row))
    return True


def _pick(
    wells: list[_Well],
    jobs: int,
    scheduler: str | None,
    progress: Callable[[float], None],
    finished: Callable[[Row], None],
) -> None:
    if not wells:
        return
    sizes = {id(well): max([1, *well.record["stamp"][:1]]) for well in wells}
    if scheduler or jobs > 1:  # a long well that starts last would leave the other cores idle
        wells = sorted(wells, key=lambda well: -sizes[id(well)])
    work, done = [well.job for well in wells], [0.0] * len(wells)
    with closing(run_on_cluster(work, scheduler) if scheduler else run_here(work, jobs)) as events:
        for place, news in events:
            done[place] = sizes[id(wells[place])] * (1 if isinstance(news, Outcome) else news)
            progress(sum(done) / sum(sizes.values()))
            if isinstance(news, Outcome):
                _store(wells[place], news)
                finished(dict(wells[place].row))


def _store(well: _Well, outcome: Outcome) -> None:
    name = Path(well.job.log).name
    for note in outcome.notes:  # an assumption is said once for all wells
        warn(note if note.startswith("Assumed") or name in note else f"{well.row['log']}: {note}")
    facts = outcome.facts | {"notes": " ".join(outcome.notes)}
    if not outcome.error:
        record = well.record | {"sha256": outcome.log_sha256, "facts": facts}
        try:
            content = base64.b64decode(outcome.content)
            records.make_way(well.target, well.record["owner"].log, content)
            read = outcome.provenance["input"] | {"file": well.row["log"]}
            provenance = outcome.provenance | {"input": read, records.KEY: record}
            write.write(well.target, content, provenance)
        except DipwiseError as error:
            outcome = replace(outcome, error=str(error))
    well.row.update(facts, seconds=round(outcome.seconds, 1))
    if not outcome.error:
        well.row.update(status="picked", output=well.target.name)
        return
    older = f" {well.target.name} is from an earlier run." * well.target.is_file()
    well.row.update(
        status="failed", error=outcome.error + older, is_wrong_call=outcome.is_wrong_call
    )


def _write_summary(wells: list[_Well], path: Path) -> pd.DataFrame:
    table = pd.DataFrame([well.row for well in wells], columns=_COLUMNS)
    text = ["output", "well", "channel", "error", "notes"]
    table = table.astype(dict.fromkeys(_COUNTS, "Int64") | dict.fromkeys(text, object))
    table = table.fillna(dict.fromkeys(text, ""))
    write_table(path, table, FORMAT_VERSION)
    return table


def _clear_scratch(folder: Path) -> None:
    """Remove what a run that was killed in mid-write left. A newer file may be another run's."""
    for scratch in folder.glob(f"{SCRATCH_PREFIX}*"):
        with suppress(OSError):
            if time.time() - scratch.stat().st_mtime > _ABANDONED_SECONDS:
                scratch.unlink()
