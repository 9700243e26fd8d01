"""`dipwise pick`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import dipwise
from dipwise.cli.console import progress, say
from dipwise.cli.log_options import with_log_options
from dipwise.errors import DipwiseError, OptionError
from dipwise.files import refuse_overwriting


@with_log_options
def pick(
    logs: Annotated[
        list[Path], typer.Argument(metavar="LOG", help="DLIS, LAS, CSV, a picture or .npy.")
    ],
    output: Annotated[
        Path,
        typer.Option(
            "--output", "-o", help="A .csv or .las file; or a folder, for one <stem>.csv a log."
        ),
    ],
    log_options: dict[str, Any],
    method: Annotated[str, typer.Option(help="The detector.")] = "learned",
    model: Annotated[Path | None, typer.Option(help="An ONNX model from `dipwise train`.")] = None,
    min_confidence: Annotated[
        float | None,
        typer.Option(help="Leave out picks below this, 0 to 1. Default: the model's own, 0.5."),
    ] = None,
    roughness: Annotated[
        str | None,
        typer.Option(
            metavar="LENGTH", help="How far a trace may stray from its plane, such as 5mm."
        ),
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(help="Also draw the picks: .png, .pdf or .svg.")
    ] = None,
    rejected: Annotated[
        Path | None, typer.Option(help="Also write the traces that chi-square rejected.")
    ] = None,
) -> None:
    """Find fractures and bedding, and write them as true dips."""
    outputs = _outputs(logs, output)
    if len(logs) > 1 and (plot or rejected):
        raise OptionError(
            "--plot and --rejected name one file each, so they take one log at a time."
        )
    refuse_overwriting([*outputs, plot, rejected], [*logs, log_options.get("survey"), model])
    _check_suffixes([*outputs, rejected], plot)
    settings: dict[str, Any] = {
        "method": method,
        "model": model,
        "min_confidence": min_confidence,
        "roughness": roughness,
    }
    failures = 0
    for source, target in zip(logs, outputs, strict=True):
        try:
            with progress(f"Picking {source.name}") as report:
                log = dipwise.read_log(source, **log_options)
                picks = dipwise.pick(log, progress=report, **settings)
            picks.save(target)
        except DipwiseError as error:
            if len(logs) == 1:
                raise
            say(f"Error: {source}: {error}")
            failures += 1
            continue
        if rejected:
            picks.rejected.save(rejected)
        if plot:
            dipwise.plot_picks(log, picks, plot)
        print(f"{target}: {summary(picks)}")
    if failures:
        raise DipwiseError(f"{failures} of {len(logs)} logs failed.")


def summary(picks: "dipwise.Picks") -> str:
    kinds = picks.to_dataframe()["kind"]
    counts = (
        f"{(kinds == 'fracture').sum()} fracture and {(kinds == 'bedding').sum()} bedding picks"
    )
    return counts + (f"; chi-square rejected {len(picks.rejected)} more" if picks.rejected else "")


def _outputs(logs: list[Path], output: Path) -> list[Path]:
    if output.suffix and not output.is_dir():
        if len(logs) == 1:
            return [output]
        if output.suffix.lower() in (".csv", ".las"):
            raise OptionError(
                f"Several logs need a folder for their picks, and {output} names a file."
            )
    stems = [log.stem.lower() for log in logs]
    if twins := [str(log) for log in logs if stems.count(log.stem.lower()) > 1]:
        raise OptionError(
            f"{' and '.join(twins)} would write the same file. Pick them into separate folders."
        )
    return [output / f"{log.stem}.csv" for log in logs]


def _check_suffixes(tables: list[Path | None], plot: Path | None) -> None:
    """Refuse a wrong name before the work, not after it."""
    from dipwise.pick_files import check_suffix

    for table in filter(None, tables):
        check_suffix(table)
    if plot:
        from dipwise.report.plot import check_plot_suffix

        check_plot_suffix(plot)
