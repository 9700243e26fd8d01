"""`dipwise compare`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import dipwise
from dipwise.classic.settings import ClassicalSettings
from dipwise.cli.shared import options
from dipwise.cli.shared.console import progress, say
from dipwise.support.errors import DipwiseError
from dipwise.support.files import refuse_overwriting

_HEADINGS = {
    "chance_f1": "chance",
    "median_depth_m": "depth_error_m",
    "median_dip_deg": "dip_error",
    "median_azimuth_deg": "azimuth_error",
}


@options.with_classical_settings
@options.with_picks_options
@options.with_log_options
def compare(
    log: options.LogArgument,
    output: options.OutputFolder,
    log_options: dict[str, Any],
    picks_options: dict[str, Any],
    settings: ClassicalSettings | None,
    truth: Annotated[
        Path | None,
        typer.Option(help="Picks to score against, in any format that `convert` reads."),
    ] = None,
    method: Annotated[
        list[str] | None,
        typer.Option(
            "--method", "--methods", metavar="NAME", help="Repeat, or use commas. Default: all six."
        ),
    ] = None,
    model: options.ModelOption = None,
    min_confidence: options.MinConfidence = None,
    depth_tolerance: Annotated[
        str, options.length_option("How far apart matching picks may be.")
    ] = "5cm",
    angle_tolerance: Annotated[
        float, typer.Option(metavar="DEG", help="And how far their planes may differ.")
    ] = 10.0,
) -> None:
    """Run several methods on one log, and score them or see where they agree."""
    from dipwise.data.picks.agreement import agreed
    from dipwise.data.picks.own_log import read_together
    from dipwise.evaluation.output import FILES, picks_name
    from dipwise.inference.options import METHODS

    methods = options.listed(method) if method else METHODS
    written = [output / name for name in (*FILES, *map(picks_name, set(methods)))]
    refuse_overwriting(written, [log, truth, model, *options.named_files(log_options)])
    with progress(f"Comparing methods on {log.name}") as report:
        if truth is None:
            image_log, known = dipwise.read_log(log, **log_options), None
        else:
            image_log, known = agreed(*read_together(log, truth, log_options, **picks_options))
        comparison = dipwise.compare(
            image_log,
            known,
            methods=methods,
            model=model,
            settings=settings,
            min_confidence=min_confidence,
            depth_tolerance=depth_tolerance,
            angle_tolerance=angle_tolerance,
            progress=report,
        )
    dipwise.save_comparison(image_log, comparison, output)

    table = comparison.table
    ran = table[table["error"] == ""].drop(columns=["error", "median_angle_deg"], errors="ignore")
    if len(comparison.picks) == 1:  # with nothing to confirm it
        ran = ran.drop(columns=["confirmed", "confirmed_share"], errors="ignore")
    if len(ran):
        print(
            ran.rename(columns=_HEADINGS).to_string(
                index=False, na_rep="-", float_format="{:.3f}".format
            )
        )
    for row in table[table["error"] != ""].itertuples():
        print(f"{row.method} failed: {row.error}")
    if truth is None and len(comparison.picks) > 1:
        print(
            "\nF1 between "
            f"methods:\n{comparison.agreement.rename_axis(None).to_string(float_format='{:.2f}'.format)}"
        )
        print(f"\nPlanes that two or more methods found: {len(comparison.consensus)}")
    say(f"Wrote the table, the picture and the picks to {output}.")
    if not comparison.picks:
        raise DipwiseError("Every method failed.")
