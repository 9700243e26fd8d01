"""`dipwise analyse`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import dipwise
from dipwise.cli.shared import options
from dipwise.cli.shared.console import say
from dipwise.support.errors import OptionError
from dipwise.support.files import refuse_overwriting


@options.with_picks_options
@options.with_log_options
def analyse(
    picks: Annotated[Path, typer.Argument(metavar="PICKS", help=options.PICKS_HELP)],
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
    scale: Annotated[
        str | None, typer.Option(metavar="1:N", help="Of the composite on A4, such as 1:20.")
    ] = None,
    display_unit: options.DisplayUnit = None,
    classes: options.ClassesOption = None,
    types: Annotated[
        list[str] | None,
        typer.Option("--type", metavar="NAME", help="Analyse only this class. Repeat for more."),
    ] = None,
    colour_by: Annotated[
        str | None,
        typer.Option(metavar="set|type", help="Default: by type, if the picks have types."),
    ] = None,
    breakouts: Annotated[
        Path | None,
        typer.Option(help="A checked table from `breakouts`. Default: look for them on the log."),
    ] = None,
) -> None:
    """Turn picks into fracture sets, frequency, spacing, RQD, stereonets and a composite log."""
    from dipwise.analysis.output import FILES
    from dipwise.data.picks.own_log import read_together
    from dipwise.stress.indicators import in_words, why_unsuited

    refuse_overwriting(
        [output / name for name in FILES],
        [picks, log, classes, breakouts, *options.named_files(log_options)],
    )
    if log is None:
        image_log, given = None, dipwise.read_picks(picks, **picks_options)
    else:
        image_log, given = read_together(log, picks, log_options, **picks_options)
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
        classes=classes,
        types=types,
        breakouts=breakouts,
    )
    dipwise.save_analysis(
        analysis,
        output,
        image_log,
        page_length=page_length,
        scale=scale,
        display_unit=display_unit,
        colour_by=colour_by,
    )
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
    if len(analysis.indicators):
        print(
            in_words(analysis.indicators, display_unit or analysis.picks.provenance["depth_unit"])
        )
    if not breakouts and image_log is None:
        say("Breakouts were not looked for: they need the image, as --log.")
    elif not breakouts and image_log and (lack := why_unsuited(image_log)):
        say(f"Breakouts were not looked for, because the image {lack}.")
    say(f"Wrote the tables and the figures to {output}.")
