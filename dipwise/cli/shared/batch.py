"""`dipwise pick`, where other processes do the work."""

import json
import tempfile
from pathlib import Path
from typing import Any

import dipwise
from dipwise.cli.shared.console import counts, progress, say
from dipwise.support.errors import DipwiseError, OptionError


def pick_into_folder(
    logs: list[Path], folder: Path, options: dict[str, Any], output_options: dict[str, Any]
) -> None:
    failures = []

    def finished(row: dict[str, Any]) -> None:
        if row["status"] == "failed":
            failures.append(row)
            is_named = Path(row["log"]).name in row["error"]
            say(f"Error: {row['error']}" if is_named else f"Error: {row['log']}: {row['error']}")
        else:
            print(f"{folder / row['output']}: {_counts(row)}", flush=True)

    options = options | _saving(output_options)
    try:
        with progress("Picking") as report:
            table = dipwise.pick_many(logs, folder, progress=report, finished=finished, **options)
    except KeyboardInterrupt:
        say("Stopped. The finished wells are kept, and the same command goes on from them.")
        raise
    statuses = table["status"].value_counts()
    tally = ", ".join(f"{number} {status}" for status, number in statuses.items())
    say(f"{tally}: see {table.attrs['path']}.")
    if failures:
        is_wrong_call = len(table) == 1 and failures[0]["is_wrong_call"]
        fault = OptionError if is_wrong_call else DipwiseError
        raise fault(f"{len(failures)} of {len(table)} logs failed.")


def pick_remotely(
    log: Path, target: Path, scheduler: str, options: dict[str, Any], output_options: dict[str, Any]
) -> None:
    """Pick one log on a cluster, into a file of the user's choice."""
    from dipwise.data.picks import write
    from dipwise.support.provenance import beside

    rows: list[dict[str, Any]] = []
    saving = _saving({"format": target.suffix[1:].lower()} | output_options)
    with tempfile.TemporaryDirectory() as folder:
        dipwise.pick_many(
            log, folder, scheduler=scheduler, finished=rows.append, **options, **saving
        )
        if rows[0]["status"] == "failed":
            raise (OptionError if rows[0]["is_wrong_call"] else DipwiseError)(rows[0]["error"])
        made = Path(folder, rows[0]["output"])
        keep_edits(target, log)
        write.write(target, made.read_bytes(), json.loads(beside(made).read_bytes()))
    print(f"{target}: {_counts(rows[0])}")


def keep_edits(target: Path, log: Path, is_chosen: bool = True) -> None:
    """A file that the user has chosen is overwritten, unless it holds their own work."""
    if target.is_file():
        from dipwise.inference.batch.records import holds_edits, make_way

        if holds_edits(target) or not is_chosen:
            make_way(target, str(log.resolve()))


def _saving(output_options: dict[str, Any]) -> dict[str, Any]:
    renamed = {"dips": "output_dips", "depth_unit": "output_unit"}
    return {renamed.get(name, name): value for name, value in output_options.items()}


def _counts(row: dict[str, Any]) -> str:
    if row["status"] == "skipped":
        return "skipped, since its log and settings are unchanged"
    return counts(row["fractures"], row["bedding"], row["rejected"])
