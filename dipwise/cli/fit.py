"""`dipwise fit`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import dipwise
from dipwise.cli.shared import options
from dipwise.cli.shared.outputs import check_outputs, summary
from dipwise.support.errors import OptionError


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
