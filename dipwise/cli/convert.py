"""`dipwise convert` and `dipwise fit`: planes that come without an image."""

from pathlib import Path
from typing import Annotated, Any

import typer

import dipwise
from dipwise.cli import options
from dipwise.cli.pick import check_outputs, summary
from dipwise.errors import OptionError


@options.with_output_options
@options.with_hole_options
@options.with_picks_options
def convert(
    picks: Annotated[
        Path,
        typer.Argument(
            metavar="PICKS", help="dipwise's own, WellCAD, Geolog, Techlog, or alpha and beta."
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
) -> None:
    """Write picks in another format, and turn apparent dips into true ones or back."""
    check_outputs([output], None, [picks, hole_options.get("survey")], output_options)
    read = dipwise.read_picks(
        picks,
        dips=picks_options.get("dips"),
        depth_unit=picks_options.get("depth_unit", depth_unit),
        beta_from=beta_from,
    )
    if output_options.get("format") == "alpha-beta":
        hole_options = hole_options | {"output_reference": "high-side"}
    converted = dipwise.convert(read, **hole_options)
    converted.save(output, beta_from=beta_from, **output_options)
    print(f"{output}: {summary(converted)}")


@options.with_output_options
@options.with_hole_options
@options.with_point_options
def fit(
    points: Annotated[
        Path, typer.Argument(metavar="POINTS", help="A table of trace, azimuth and depth.")
    ],
    output: options.PicksOutput,
    point_options: dict[str, Any],
    hole_options: dict[str, Any],
    output_options: dict[str, Any],
    precision: Annotated[
        str, options.length_option("Standard deviation of a point's depth.")
    ] = "2mm",
    roughness: options.Roughness = None,
    rejected: options.RejectedOption = None,
) -> None:
    """Fit and test planes through points that were digitised elsewhere."""
    inputs = [points, *options.named_files(point_options | hole_options)]
    check_outputs([output, rejected], None, inputs, output_options)
    if "diameter" not in hole_options:
        raise OptionError("Dips depend on the hole's diameter. Give it, such as --diameter 8.5in.")
    picks = dipwise.fit_points(
        points, precision=precision, roughness=roughness, **point_options, **hole_options
    )
    picks.save(output, **output_options)
    if rejected:
        picks.rejected.save(rejected, **output_options)
    print(f"{output}: {summary(picks)}")
