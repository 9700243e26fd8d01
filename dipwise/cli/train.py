"""`dipwise train`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import dipwise
from dipwise.cli.shared import options
from dipwise.cli.shared.console import say
from dipwise.cli.shared.help_pages import PlainValues
from dipwise.support.errors import OptionError

_PAIRED, _LISTED = ("--well", "--hold-out"), "--unpicked"


class PairedOptions(PlainValues):
    """Typer cannot repeat an option of several values, so each value gets an option of its own."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        words = iter(
            w for arg in args for w in (arg.split("=", 1) if arg.startswith(_PAIRED) else [arg])
        )
        spread: list[str] = []
        for word in words:
            if word not in _PAIRED:
                is_log = not word.startswith("-") and not word.lower().endswith(".toml")
                spread += [_LISTED, word] if is_log and spread[-2:-1] == [_LISTED] else [word]
                continue
            log, picks = next(words, "-"), next(words, "-")
            if log.startswith("-") or picks.startswith("-"):
                raise OptionError(f"{word} takes two files, as in {word} well.dlis picks.csv.")
            spread += [word, log, word, picks]
        return super().parse_args(ctx, spread)


@options.with_picks_options
@options.with_log_options
def train(
    output: Annotated[
        Path,
        typer.Option(
            "--output", "-o", metavar="FOLDER", help="Folder for the model and its checkpoint."
        ),
    ],
    log_options: dict[str, Any],
    picks_options: dict[str, Any],
    config: Annotated[
        Path | None, typer.Argument(metavar="CONFIG", help="A TOML recipe, as in configs/.")
    ] = None,
    well: Annotated[
        list[Path] | None,
        typer.Option(metavar="LOG PICKS", help="A log and its picks or labels. Repeat for more."),
    ] = None,
    hold_out: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="LOG PICKS",
            help="A well that only judges the model. Default: a fifth of each well's picks.",
        ),
    ] = None,
    unpicked: Annotated[
        list[Path] | None,
        typer.Option(metavar="LOG...", help="Logs without picks, whose walls the model learns."),
    ] = None,
    complete: Annotated[
        bool, typer.Option("--complete", help="Every plane is picked: unlearn any other trace.")
    ] = False,
    start_from: Annotated[
        str | None,
        typer.Option(
            metavar="FOLDER", help="An earlier run, or scratch. Default with wells: shipped."
        ),
    ] = None,
    steps: Annotated[
        int | None, typer.Option(min=1, help="Length of the run. Default with wells: 500.")
    ] = None,
    seed: Annotated[
        int | None, typer.Option(min=0, help="Decides the tiles and their order.")
    ] = None,
) -> None:
    """Fine-tune the model on your wells, or train one anew. Run it again to go on after a stop."""
    from dipwise.data.picks.own_log import read_together

    if (picks_options or complete or (log_options and not unpicked)) and not (well or hold_out):
        raise OptionError(
            "Options that describe a log or its picks go with --well. In a recipe, give them as "
            "keys under each [[wells]]."
        )

    def pairs(paths: list[Path]) -> list[tuple["dipwise.ImageLog", "dipwise.Picks"]]:
        return [
            read_together(log, picks, log_options, **picks_options)
            for log, picks in zip(paths[::2], paths[1::2], strict=True)
        ]

    model = dipwise.train(
        config,
        output=output,
        wells=pairs(well or []),
        held_out=pairs(hold_out or []),
        unpicked=[dipwise.read_log(path, **log_options) for path in unpicked or []],
        complete=complete,
        start_from=start_from,
        steps=steps,
        seed=seed,
    )
    from dipwise.inference.learned.session import load_model
    from dipwise.training.run import REPORT, is_first_process  # torch is known to be there now

    if is_first_process():
        # Without wells, standard output is the model's path alone, as scripts expect.
        with_wells = well or hold_out or load_model(model).description.wells
        (print if with_wells else say)((output / REPORT).read_text(encoding="utf-8"))
        print(model)
