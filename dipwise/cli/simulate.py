"""`dipwise simulate`."""

from pathlib import Path
from typing import Annotated

import typer

import dipwise
from dipwise.cli.shared.console import say
from dipwise.cli.shared.options import length_option
from dipwise.cli.shared.outputs import summary


def simulate(
    output: Annotated[
        Path, typer.Option("--output", "-o", help="A .dlis, .las, .csv, .npy or .png file.")
    ],
    tool: Annotated[
        str, typer.Option(help="resistivity, acoustic, optical or lwd.")
    ] = "resistivity",
    seed: Annotated[int, typer.Option(help="The same seed gives the same well.")] = 0,
    length: Annotated[str, length_option("Length of the log.")] = "10m",
    top: Annotated[str, length_option("Depth of its upper edge.")] = "1000m",
    diameter: Annotated[
        str | None, length_option("Hole diameter. Default: usual for the tool.")
    ] = None,
    columns: Annotated[int | None, typer.Option(help="Samples around the hole.")] = None,
    step: Annotated[str | None, length_option("Distance between rows.")] = None,
    fractures_per_m: Annotated[
        float | None, typer.Option(help="Mean number along the hole.")
    ] = None,
    bedding: Annotated[bool, typer.Option(help="Bedded or massive rock.")] = True,
    distractors: Annotated[
        bool, typer.Option(help="Vugs, breakouts, mud and tool artefacts.")
    ] = True,
    hole_deviation: Annotated[float, typer.Option(metavar="DEG", help="From vertical.")] = 0.0,
    hole_azimuth: Annotated[float, typer.Option(metavar="DEG", help="From north.")] = 0.0,
    cores: Annotated[
        int | None, typer.Option(min=1, max=1000, help="Also write scans of this many core pieces.")
    ] = None,
) -> None:
    """Write a simulated log, and its true planes beside it."""
    from dipwise.data.logs.write import check_log_suffix
    from dipwise.data.picks.placing import depth_range

    suffix = check_log_suffix(output)
    well = dipwise.simulate(
        tool,  # type: ignore[arg-type]
        seed=seed,
        length=length,
        top=top,
        diameter=diameter,
        columns=columns,
        step=step,
        fractures_per_m=fractures_per_m,
        bedding=bedding,
        distractors=distractors,
        hole_deviation=hole_deviation,
        hole_azimuth=hole_azimuth,
    )
    truth_path, log = well.save(output), well.log
    print(f"{output}: {log.values.shape[0]} rows x {log.values.shape[1]} columns")
    print(f"{truth_path}: {summary(well.truth)}")
    if cores:
        print(f"{well.save_cores(output.with_suffix('.cores'), cores, seed)}: {cores} pieces")
    lost = [f"--reference {log.reference}"] if suffix in (".csv", ".npy", ".png") else []
    if suffix in (".npy", ".png"):
        top_m, bottom_m = depth_range(log)
        lost.append(f"--top {top_m:.5f}m --bottom {bottom_m:.5f}m --diameter {log.diameter_m:g}m")
        lost.append(f"--hole-deviation {hole_deviation:g} --hole-azimuth {hole_azimuth:g}")
    if lost:
        say(f"Note: this format does not hold everything. Read it with {' '.join(lost)}")
