"""`dipwise pick`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

import dipwise
from dipwise.classic.settings import CLASSICAL_METHODS, ClassicalSettings
from dipwise.cli import options
from dipwise.cli.console import progress
from dipwise.cli.several import each_log, named_after, refuse_stray_units
from dipwise.errors import OptionError
from dipwise.files import refuse_overwriting


@options.with_classical_settings
@options.with_output_options
@options.with_log_options
def pick(
    logs: options.LogsArgument,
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
) -> None:
    """Find fractures and bedding, and write them as true dips."""
    outputs = _outputs(logs, output, output_options.get("format"))
    if len(logs) > 1 and (plot or rejected):
        raise OptionError(
            "--plot and --rejected name one file each, so they take one log at a time."
        )
    check_outputs(
        [*outputs.values(), rejected],
        plot,
        [*logs, *options.named_files(log_options), model],
        output_options,
    )

    def pick_one(source: Path) -> None:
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
        write_picks(log, picks, outputs[source], rejected, plot, output_options)

    each_log(logs, pick_one)


def check_outputs(
    tables: Sequence[Path | None],
    plot: Path | None,
    inputs: Sequence[Path | None],
    output_options: dict[str, Any],
) -> None:
    """Refuse a wrong name before the work, not after it."""
    from dipwise.pick_saving import check_output
    from dipwise.provenance import beside

    refuse_overwriting([*tables, *map(beside, filter(None, tables)), plot], inputs)
    for table in filter(None, tables):
        check_output(table, **output_options)
    if plot:
        from dipwise.report.plot import check_plot_suffix

        check_plot_suffix(plot)


def write_picks(
    log: "dipwise.ImageLog",
    picks: "dipwise.Picks",
    output: Path,
    rejected: Path | None,
    plot: Path | None,
    output_options: dict[str, Any],
) -> None:
    picks.save(output, **output_options)
    if rejected:
        picks.rejected.save(rejected, **output_options)
    if plot:
        dipwise.plot_picks(log, picks, plot)
    print(f"{output}: {summary(picks)}")


def summary(picks: "dipwise.Picks") -> str:
    kinds = picks.to_dataframe()["kind"]
    counts = (
        f"{(kinds == 'fracture').sum()} fracture and {(kinds == 'bedding').sum()} bedding picks"
    )
    if unnamed := (kinds == "").sum():
        counts = (
            f"{unnamed} picks"
            if unnamed == len(kinds)
            else f"{counts}, and {unnamed} of neither kind"
        )
    return counts + (f"; chi-square rejected {len(picks.rejected)} more" if picks.rejected else "")


def _outputs(logs: list[Path], output: Path, format: str | None) -> dict[Path, Path]:
    from dipwise.pick_saving import SUFFIXES, suffix_of

    refuse_stray_units(logs)
    if output.suffix and not output.is_dir():
        if len(logs) == 1:
            return {logs[0]: output}
        if output.suffix.lower() in SUFFIXES:
            raise OptionError(
                f"Several logs need a folder for their picks, and {output} names a file."
            )
    return named_after(logs, output, suffix_of(format))
