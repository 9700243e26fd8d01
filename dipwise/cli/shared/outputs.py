"""Checking the names of files of picks, writing them, and saying what they hold."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import dipwise
from dipwise.cli.shared.console import counts
from dipwise.support.files import refuse_overwriting


def check_outputs(
    tables: Sequence[Path | None],
    plot: Path | None,
    inputs: Sequence[Path | None],
    output_options: dict[str, Any],
) -> None:
    """Refuse a wrong name before the work, not after it."""
    from dipwise.data.picks.write import check_output
    from dipwise.support.provenance import beside

    refuse_overwriting([*tables, *map(beside, filter(None, tables)), plot], inputs)
    for table in filter(None, tables):
        check_output(table, **output_options)
    if plot:
        from dipwise.plotting import check_plot_suffix

        check_plot_suffix(plot)


def write_picks(
    log: "dipwise.ImageLog",
    picks: "dipwise.Picks",
    output: Path,
    rejected: Path | None,
    plot: Path | None,
    output_options: dict[str, Any],
    display_unit: str | None = None,
) -> None:
    picks.save(output, **output_options)
    if rejected:
        picks.rejected.save(rejected, **output_options)
    if plot:
        dipwise.plot_picks(log, picks, plot, display_unit=display_unit)
    print(f"{output}: {summary(picks)}")


def summary(picks: "dipwise.Picks") -> str:
    kinds = picks.to_dataframe()["kind"]
    fractures, bedding = (int((kinds == kind).sum()) for kind in ("fracture", "bedding"))
    is_reviewed = "review" in picks.to_dataframe()
    text = counts(fractures, bedding, len(picks.rejected), len(kinds) - fractures - bedding)
    return text.replace("chi-square", "the review") if is_reviewed else text
