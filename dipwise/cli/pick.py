"""`dipwise pick`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

import dipwise
from dipwise.classic.settings import CLASSICAL_METHODS, ClassicalSettings
from dipwise.cli import options
from dipwise.cli.console import progress, say
from dipwise.errors import DipwiseError, OptionError
from dipwise.files import refuse_overwriting
from dipwise.units import metres_per


@options.with_classical_settings
@options.with_log_options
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
    settings: ClassicalSettings | None,
    method: Annotated[
        str, typer.Option(metavar="NAME", help=f"learned, {', '.join(CLASSICAL_METHODS)}.")
    ] = "learned",
    model: options.ModelOption = None,
    min_confidence: options.MinConfidence = None,
    roughness: Annotated[
        str | None, options.length_option("How far a trace may stray from its plane, such as 5mm.")
    ] = None,
    plot: options.PlotOption = None,
    rejected: options.RejectedOption = None,
) -> None:
    """Find fractures and bedding, and write them as true dips."""
    outputs = _outputs(logs, output)
    if len(logs) > 1 and (plot or rejected):
        raise OptionError(
            "--plot and --rejected name one file each, so they take one log at a time."
        )
    check_outputs([*outputs, rejected], plot, [*logs, log_options.get("survey"), model])
    failures = 0
    for source, target in zip(logs, outputs, strict=True):
        try:
            with progress(f"Picking {source.name}") as report:
                log = dipwise.read_log(source, **log_options)
                picks = dipwise.pick(
                    log,
                    method=method,
                    model=model,
                    min_confidence=min_confidence,
                    roughness=roughness,
                    settings=settings,
                    progress=report,
                )
            write_picks(log, picks, target, rejected, plot)
        except DipwiseError as error:
            if len(logs) == 1:
                raise
            say(f"Error: {source}: {error}")
            failures += 1
    if failures:
        raise DipwiseError(f"{failures} of {len(logs)} logs failed.")


def check_outputs(
    tables: Sequence[Path | None], plot: Path | None, inputs: Sequence[Path | None]
) -> None:
    """Refuse a wrong name before the work, not after it."""
    from dipwise.pick_files import check_suffix

    refuse_overwriting([*tables, plot], inputs)
    for table in filter(None, tables):
        check_suffix(table)
    if plot:
        from dipwise.report.plot import check_plot_suffix

        check_plot_suffix(plot)


def write_picks(
    log: "dipwise.ImageLog",
    picks: "dipwise.Picks",
    output: Path,
    rejected: Path | None,
    plot: Path | None,
) -> None:
    picks.save(output)
    if rejected:
        picks.rejected.save(rejected)
    if plot:
        dipwise.plot_picks(log, picks, plot)
    print(f"{output}: {summary(picks)}")


def summary(picks: "dipwise.Picks") -> str:
    kinds = picks.to_dataframe()["kind"]
    counts = (
        f"{(kinds == 'fracture').sum()} fracture and {(kinds == 'bedding').sum()} bedding picks"
    )
    return counts + (f"; chi-square rejected {len(picks.rejected)} more" if picks.rejected else "")


def _outputs(logs: list[Path], output: Path) -> list[Path]:
    for log in logs:
        if metres_per(str(log)) and not log.exists():
            raise OptionError(
                f"There is no log named {log}. Write a length without a space, as in 8.5in."
            )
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
