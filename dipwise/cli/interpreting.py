"""`dipwise review`, `dipwise analyse` and `dipwise breakouts`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import dipwise
from dipwise.cli import options
from dipwise.cli.console import progress, say
from dipwise.errors import OptionError, counted
from dipwise.files import refuse_overwriting

_PICKS_HELP = "In any layout that `convert` reads, or saved from a review."


@options.with_picks_options
@options.with_log_options
def review(
    log: options.LogArgument,
    output: Annotated[Path, typer.Option("--output", "-o", help="The .html page to write.")],
    log_options: dict[str, Any],
    picks_options: dict[str, Any],
    picks: Annotated[
        Path | None, typer.Argument(metavar="PICKS", help=f"{_PICKS_HELP} Default: pick the log.")
    ] = None,
    model: options.ModelOption = None,
) -> None:
    """Write one web page on which to check and edit picks. It needs no server."""
    from dipwise.data.formats.pick_tables import read_picks_for
    from dipwise.report.reviewing import check_page_name

    refuse_overwriting(
        [check_page_name(output)], [log, picks, model, *options.named_files(log_options)]
    )
    with progress(f"Preparing {log.name}") as report:
        image_log = dipwise.read_log(log, **log_options)
        given = None if picks is None else read_picks_for(image_log, picks, **picks_options)
        dipwise.review(image_log, given, output=output, model=model, progress=report)
    print(f"{output}: {output.stat().st_size / 1e6:.1f} MB. Open it in a browser.")


@options.with_picks_options
@options.with_log_options
def analyse(
    picks: Annotated[Path, typer.Argument(metavar="PICKS", help=_PICKS_HELP)],
    output: options.OutputFolder,
    log_options: dict[str, Any],
    picks_options: dict[str, Any],
    log: Annotated[
        Path | None, typer.Option(help="For the hole, the image in the composite, and breakouts.")
    ] = None,
    interval: Annotated[
        tuple[str, str] | None,
        typer.Option(metavar="TOP BOTTOM", help="The depths to analyse, as in 34m 35m."),
    ] = None,
    sets: Annotated[
        int | None, typer.Option(help="Number of fracture sets. Default: the data decide.")
    ] = None,
    window: Annotated[
        str, options.length_option("Length of hole for each frequency and RQD.")
    ] = "1m",
    terzaghi_cap: Annotated[
        float, typer.Option(help="The most planes that one may stand for.")
    ] = 4.0,
    structural_dip: Annotated[
        str,
        typer.Option(metavar="DIP/AZIMUTH", help="To remove. auto is the mean bedding; or none."),
    ] = "auto",
    min_confidence: Annotated[
        float, typer.Option(help="Leave out unjudged picks below this.")
    ] = 0.0,
    kind: Annotated[
        str | None, typer.Option(metavar="fracture|bedding", help="Of picks that have no kind.")
    ] = None,
    page_length: Annotated[
        str | None, options.length_option("Length of hole on a page of the composite.")
    ] = None,
) -> None:
    """Turn picks into fracture sets, frequency, spacing, RQD, stereonets and a composite log."""
    from dipwise.data.formats.pick_tables import read_picks_for
    from dipwise.inference.breakouts import is_suited
    from dipwise.report.analyses import FILES

    refuse_overwriting(
        [output / name for name in FILES], [picks, log, *options.named_files(log_options)]
    )
    image_log = None if log is None else dipwise.read_log(log, **log_options)
    given = read_picks_for(image_log, picks, **picks_options)
    stated = [None if log else log_options.pop(name, None) for name in ("top", "bottom")]
    if interval and any(stated):
        raise OptionError("Without --log, give either --interval, or --top and --bottom.")
    top, bottom = interval or stated
    if log is None and log_options:
        if others := sorted(set(log_options) - set(options.HOLE_OPTIONS)):
            raise OptionError(
                f"--{others[0].replace('_', '-')} describes a log. Give it with --log."
            )
        given = dipwise.convert(given, **log_options)
    analysis = dipwise.analyse(
        given,
        image_log,
        sets=sets,
        window=window,
        terzaghi_cap=terzaghi_cap,
        structural_dip=structural_dip,
        min_confidence=min_confidence,
        kind=kind,
        top=top,
        bottom=bottom,
    )
    dipwise.save_analysis(analysis, output, image_log, page_length=page_length)
    shown = analysis.sets[
        [
            "set",
            "planes",
            "dip_deg",
            "dip_azimuth_deg",
            "scatter_deg",
            "corrected_per_m",
            "mean_spacing_m",
        ]
    ]
    print(
        shown.to_string(index=False, na_rep="-", float_format="{:.2f}".format)
        if len(shown)
        else "No planes."
    )
    if image_log is None or not is_suited(image_log):
        say("Breakouts were not looked for: they need an acoustic image, as --log.")
    say(f"Wrote the tables and the figures to {output}.")


@options.with_log_options
def breakouts(
    log: options.LogArgument,
    output: Annotated[Path, typer.Option("--output", "-o", help="The .csv file to write.")],
    log_options: dict[str, Any],
    plot: Annotated[Path | None, typer.Option(help="Also draw them on the image.")] = None,
) -> None:
    """Find breakouts on an acoustic image, and the direction of horizontal stress."""
    from dipwise.pick_files import write_table
    from dipwise.provenance import beside, write_provenance
    from dipwise.report.analyses import FORMAT_VERSION, draw_breakouts
    from dipwise.report.plot import check_plot_suffix

    if output.suffix.lower() != ".csv":
        raise OptionError(f"Breakouts are written as .csv, and {output} is not.")
    refuse_overwriting([output, plot], [log, *options.named_files(log_options)])
    if plot:
        check_plot_suffix(plot)
    image_log = dipwise.read_log(log, **log_options)
    table = dipwise.breakouts(image_log)
    write_table(output, table.round(3), FORMAT_VERSION)
    write_provenance(beside(output), image_log.origin("breakouts", {}))
    if plot:
        draw_breakouts(image_log, table, plot)
    print(
        f"{output}: {counted(len(table), 'pair')}, "
        f"{(table['bottom_m'] - table['top_m']).sum():.2f} m in all"
    )
