"""`dipwise interpolate`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import dipwise
from dipwise.cli.shared.console import progress
from dipwise.support.files import refuse_overwriting


def _also(what: str) -> Any:
    return typer.Option(metavar="FILE", help=f"Also write {what}.")


def interpolate(
    guide: Annotated[
        Path, typer.Argument(metavar="GUIDE", help="A section or a volume: .npy or SEG-Y.")
    ],
    samples: Annotated[
        Path,
        typer.Argument(
            metavar="SAMPLES.csv", help="trace,sample,value or inline,crossline,sample,value."
        ),
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", help="A .npy file; or .sgy, for a SEG-Y guide.")
    ],
    times: Annotated[Path | None, _also("the time to the nearest sample")] = None,
    nearest: Annotated[Path | None, _also("the nearest sample's value")] = None,
    coherence: Annotated[Path | None, _also("the guide's coherence")] = None,
    plot: Annotated[Path | None, _also("a picture")] = None,
    leave_one_out: Annotated[
        bool, typer.Option("--leave-one-out", help="Print each well's error when it is left out.")
    ] = False,
    guided: Annotated[
        bool, typer.Option("--guided/--unguided", help="Follow the guide's layers.")
    ] = True,
    smoothing: Annotated[
        float, typer.Option(help="Window of the layers' dips, in traces. More for noise.")
    ] = 2.0,
    periodic: Annotated[
        list[int] | None, typer.Option(metavar="AXIS", help="An axis that wraps, from 0.")
    ] = None,
    tolerance: Annotated[float, typer.Option(help="Residual at which blending stops.")] = 0.01,
    max_iterations: Annotated[int, typer.Option(help="After these, blending gives up.")] = 10_000,
) -> None:
    """Spread well values through a seismic section or volume, along its layers."""
    from dipwise.interpolation.seismic import check_output

    named = {"values": output, "times": times, "nearest": nearest, "coherence": coherence}
    wanted = {field: path for field, path in named.items() if path}
    refuse_overwriting([*wanted.values(), plot], [guide, samples])
    for path in wanted.values():
        check_output(path, guide)
    if plot:
        from dipwise.plotting import check_plot_suffix

        check_plot_suffix(plot)
    with progress("Leaving each well out") as report:
        result = dipwise.interpolate(
            guide,
            samples,
            guided=guided,
            smoothing=smoothing,
            periodic=periodic or (),
            leave_one_out=leave_one_out,
            tolerance=tolerance,
            max_iterations=max_iterations,
            progress=report,
        )
    for field, path in wanted.items():
        result.save(path, field)
    if plot:
        dipwise.plot_interpolation(result, plot)
    if result.left_out is not None:
        print(result.left_out.to_string(index=False, float_format="{:.4g}".format))
    print(
        f"{output}: {' x '.join(map(str, result.values.shape))}, from {result.values.min():.4g} "
        f"to {result.values.max():.4g}"
    )
