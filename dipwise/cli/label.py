"""`dipwise label`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import dipwise
from dipwise.classic.settings import ClassicalSettings
from dipwise.cli.shared import options
from dipwise.cli.shared.console import progress, say
from dipwise.cli.shared.several_logs import each_log, named_after
from dipwise.support.errors import counted
from dipwise.support.files import refuse_overwriting

RECIPE = "train.toml"


@options.with_classical_settings
@options.with_log_options
def label(
    logs: options.LogsArgument,
    output: options.OutputFolder,
    log_options: dict[str, Any],
    settings: ClassicalSettings | None,
    min_votes: Annotated[
        int, typer.Option(min=2, max=3, help="How many of the three methods must agree.")
    ] = 2,
) -> None:
    """Make training labels for unpicked logs, where the classical methods agree."""
    from dipwise.training.labels.output import label_files
    from dipwise.training.labels.well_lists import add_well, listed_wells

    targets, recipe = named_after(logs, output), output / RECIPE
    written = [file for target in targets.values() for file in label_files(target)]
    refuse_overwriting([*written, recipe], [*logs, *options.named_files(log_options)])
    listed_wells(recipe)  # a fault in it should show before the work, not after

    def label_one(source: Path) -> None:
        with progress(f"Labelling {source.name}") as report:
            log = dipwise.read_log(source, **log_options)
            labels = dipwise.label(log, min_votes=min_votes, settings=settings, progress=report)
        dipwise.save_labels(log, labels, targets[source])
        add_well(recipe, source, targets[source], log_options)
        print(
            f"{targets[source]}: {counted(len(labels.picks), 'plane')} on which the methods "
            f"agree; {counted(len(labels.disputed), 'other trace')} ignored"
        )

    each_log(logs, label_one)
    say(f"Look at the previews, then: dipwise train {recipe} -o DIR")
