"""`dipwise pick`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import dipwise
from dipwise.classic.settings import CLASSICAL_METHODS, ClassicalSettings
from dipwise.cli.shared import options
from dipwise.cli.shared.batch import keep_edits, pick_into_folder, pick_remotely
from dipwise.cli.shared.console import progress
from dipwise.cli.shared.outputs import check_outputs, write_picks
from dipwise.cli.shared.several_logs import refuse_stray_units
from dipwise.data.logs.dlis.probe import check_ahead
from dipwise.support.errors import OptionError
from dipwise.support.files import refuse_overwriting

_SPEED = "Many wells, and speed"


@options.with_classical_settings
@options.with_output_options
@options.with_log_options
def pick(
    logs: Annotated[
        list[Path],
        typer.Argument(
            metavar="LOG",
            help="DLIS, LIS, LAS, CSV, a picture or .npy; a folder of them; or a manifest.",
        ),
    ],
    output: Annotated[
        Path,
        typer.Option(
            "--output", "-o", help="A .csv, .las or .xlsx file; or a folder, for one file a log."
        ),
    ],
    log_options: dict[str, Any],
    output_options: dict[str, Any],
    settings: ClassicalSettings | None,
    method: Annotated[
        str, typer.Option(metavar="NAME", help=f"learned, {', '.join(CLASSICAL_METHODS)}.")
    ] = "learned",
    model: options.ModelOption = None,
    min_confidence: options.MinConfidence = None,
    roughness: options.Roughness = None,
    plot: options.PlotOption = None,
    rejected: options.RejectedOption = None,
    masks: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Also write the network's masks: .npz, .png or .tif."),
    ] = None,
    display_unit: options.DisplayUnit = None,
    device: Annotated[
        str, typer.Option(metavar="cpu|gpu", help="Where the network runs.", rich_help_panel=_SPEED)
    ] = "cpu",
    jobs: Annotated[
        int | None,
        typer.Option(
            min=1,
            metavar="N",
            help="Wells to pick at a time; or threads, for one file of picks.",
            rich_help_panel=_SPEED,
        ),
    ] = None,
    scheduler: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="Pick on a Dask cluster.", rich_help_panel=_SPEED),
    ] = None,
    force: Annotated[
        bool, typer.Option("--force", help="Pick unchanged wells again.", rich_help_panel=_SPEED)
    ] = False,
) -> None:
    """Find fractures and bedding, and write them as true dips."""
    if len(logs) == 1 and not scheduler:
        check_ahead(logs[0])
    picking: dict[str, Any] = {
        "method": method,
        "model": model,
        "min_confidence": min_confidence,
        "roughness": roughness,
        "settings": settings,
        "device": device,
    }
    has_extras = bool(plot or rejected or masks)
    target = _one_target(logs, output, output_options.get("format"), has_extras)
    if target is None:
        how = {"jobs": jobs or 1, "scheduler": scheduler, "force": force}
        return pick_into_folder(logs, output, how | picking | log_options, output_options)
    if scheduler and has_extras:
        raise OptionError(
            "--plot, --rejected and --masks need the log here. Leave out --scheduler."
        )
    inputs = [*logs, *options.named_files(log_options), model]
    check_outputs([target, rejected], plot, inputs, output_options)
    if masks:
        _check_masks(masks, method, [target, rejected, plot], inputs)
    if scheduler:
        return pick_remotely(logs[0], target, scheduler, picking | log_options, output_options)
    with progress(f"Picking {logs[0].name}") as report:
        log = dipwise.read_log(logs[0], **log_options)
        if masks:
            from dipwise.inference.pipeline import pick_with_masks

            picks, seen = pick_with_masks(log, **picking, progress=report, threads=jobs)
        else:
            picks = dipwise.pick(log, **picking, progress=report, threads=jobs)
    keep_edits(target, logs[0], is_chosen=target == output)
    write_picks(log, picks, target, rejected, plot, output_options, display_unit)
    if masks:
        seen.save(masks)


def _check_masks(
    masks: Path, method: str, outputs: list[Path | None], inputs: list[Path | None]
) -> None:
    from dipwise.inference.masks import check_masks_suffix

    if method != "learned":
        raise OptionError("Only the network makes masks. Leave out --masks or --method.")
    check_masks_suffix(masks)
    refuse_overwriting([*outputs, masks], inputs)


def _one_target(
    logs: list[Path], output: Path, format: str | None, has_extras: bool
) -> Path | None:
    """Return the file for the picks of a lone log; None for a batch."""
    from dipwise.data.picks.write import SUFFIXES, suffix_of
    from dipwise.inference.batch.manifests import Listed, is_manifest

    refuse_stray_units(logs)
    is_lone = len(logs) == 1 and not (logs[0].is_dir() or is_manifest(logs[0]))
    if output.suffix and not output.is_dir():
        if is_lone:
            return output
        if output.suffix.lower() in SUFFIXES:
            raise OptionError(
                f"Several logs need a folder for their picks, and {output} names a file."
            )
    if has_extras and not is_lone:
        raise OptionError(
            "--plot, --rejected and --masks name one file each, so they take one log at a time."
        )
    if not has_extras:
        return None
    from dipwise.inference.batch.naming import targets_for

    return targets_for([Listed(logs[0], {})], output, suffix_of(format))[0]
