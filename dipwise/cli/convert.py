"""`dipwise convert`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import dipwise
from dipwise.cli.shared import options
from dipwise.cli.shared.outputs import check_outputs, summary
from dipwise.support.errors import OptionError, counted


@options.with_output_options
@options.with_hole_options
@options.with_picks_options
def convert(
    picks: Annotated[
        Path,
        typer.Argument(
            metavar="PICKS",
            help="dipwise's own, WellCAD, Geolog, Techlog, or alpha and beta; or breakouts.",
        ),
    ],
    output: options.PicksOutput,
    picks_options: dict[str, Any],
    hole_options: dict[str, Any],
    output_options: dict[str, Any],
    beta_from: Annotated[
        str | None,
        typer.Option(metavar="bottom|top", help="The line that beta runs from. Default: bottom."),
    ] = None,
    depth_unit: Annotated[
        str | None, typer.Option(metavar="UNIT", help="The same as --picks-unit.")
    ] = None,
    classes: options.ClassesOption = None,
) -> None:
    """Export picks for WellCAD, Geolog or Techlog, or turn apparent dips into true or back."""
    from dipwise.data.picks.classifying import classified
    from dipwise.stress.output import read_breakouts

    check_outputs([output], None, [picks, classes, hole_options.get("survey")], output_options)
    if (pairs := read_breakouts(picks)) is not None:
        if hole_options or picks_options or "dips" in output_options or depth_unit or classes:
            raise OptionError(
                f"{picks} holds breakouts, which take only --format and --output-unit. To change "
                "their hole, run `dipwise breakouts` again."
            )
        dipwise.save_breakouts(pairs, output, **output_options)
        print(f"{output}: {counted(len(pairs), 'pair')}")
        return
    read = dipwise.read_picks(
        picks,
        dips=picks_options.get("dips"),
        depth_unit=picks_options.get("depth_unit", depth_unit),
        beta_from=beta_from,
        columns=picks_options.get("columns"),
    )
    if output_options.get("format") == "alpha-beta":
        hole_options = hole_options | {"output_reference": "high-side"}
    converted = dipwise.convert(classified(read, classes), **hole_options)
    converted.save(output, beta_from=beta_from, **output_options)
    print(f"{output}: {summary(converted)}")
