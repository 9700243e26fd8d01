"""The files of a comparison."""

import textwrap
from pathlib import Path

from dipwise import plotting
from dipwise.data.conditioning.condition import condition
from dipwise.data.conditioning.views import for_display
from dipwise.data.logs.log import ImageLog
from dipwise.data.logs.read import LogLike
from dipwise.data.picks.columns import write_table
from dipwise.data.picks.own_log import as_log_and_picks
from dipwise.evaluation.comparison import Comparison
from dipwise.inference.options import METHODS
from dipwise.support.errors import counted, warn
from dipwise.support.files import PathLike
from dipwise.support.provenance import IN_A_FOLDER, write_provenance

FORMAT_VERSION = 1
FILES = TABLE, PICTURE, AGREEMENT, CONSENSUS = (
    "compare.csv",
    "compare.png",
    "agreement.csv",
    "consensus.csv",
)
_PANEL_PX = 240


def picks_name(method: str) -> str:
    return f"picks-{method}.csv"


def save_comparison(log: LogLike, comparison: Comparison, folder: PathLike) -> None:
    """Write the table, the picture, the agreement, the consensus and each method's picks.

    Args:
        log: The log that the methods ran on, or its path.
        comparison: From `compare`.
        folder: The folder to write to. It is made if need be.
    """
    log, _ = as_log_and_picks(log, next(iter(comparison.picks.values()), comparison.consensus))
    folder = Path(folder)
    for name, table in ((TABLE, comparison.table), (AGREEMENT, comparison.agreement.reset_index())):
        write_table(folder / name, table.round(4), FORMAT_VERSION)
    comparison.consensus.save(folder / CONSENSUS)
    write_provenance(folder / IN_A_FOLDER, comparison.consensus.provenance)
    for method, picks in comparison.picks.items():
        picks.save(folder / picks_name(method))
    _draw(log, comparison, folder / PICTURE)
    others = [picks_name(method) for method in METHODS if method not in comparison.picks]
    if stale := [name for name in others if (folder / name).exists()]:
        warn(f"{folder} also holds {', '.join(stale)}, from an earlier comparison.")


def _draw(log: ImageLog, comparison: Comparison, path: Path) -> None:
    reference = (
        ("consensus", comparison.consensus)
        if comparison.truth is None
        else ("truth", comparison.truth)
    )
    panels = [
        ("image", None),
        (f"{reference[0]}\n{counted(len(reference[1]), 'pick')}", reference[1]),
    ]
    for row in comparison.table.query("kind == 'all'").itertuples():
        picks = comparison.picks.get(row.method)
        if picks is None:
            result = textwrap.shorten(f"failed: {row.error}", 30, placeholder="...")
        else:
            result = counted(len(picks), "pick") + (
                "" if comparison.truth is None else f", F1 {row.f1:.2f}"
            )
        panels.append((f"{row.method}\n{result}", picks))

    image, height_px = condition(log), plotting.height_px(log, _PANEL_PX)
    shown = for_display(image, _PANEL_PX, (image.bottom_m - image.top_m) / height_px)
    figure = plotting.new_figure(len(panels) * (_PANEL_PX + 35) + 70, height_px + 30, log)
    axes = figure.subplots(1, len(panels), sharey=True)
    for wall, (title, picks) in zip(axes, panels, strict=True):
        plotting.draw_wall(wall, shown, log, (image.top_m, image.bottom_m))
        wall.set_title(title, fontsize="medium", parse_math=False)
        if picks is not None:
            plotting.draw_sinusoids(wall, picks.to_dataframe(), log)
    plotting.name_depths(axes[0], log)
    plotting.save_figure(figure, path)
