"""The files of classical labels."""

from pathlib import Path

import numpy as np
from matplotlib.patches import Patch

from dipwise import plotting
from dipwise.data.conditioning.condition import condition
from dipwise.data.conditioning.views import for_display
from dipwise.data.logs.log import ImageLog
from dipwise.data.logs.read import LogLike
from dipwise.data.picks.own_log import as_log_and_picks
from dipwise.data.picks.write import check_output
from dipwise.support.files import PathLike
from dipwise.training.labels import masks
from dipwise.training.labels.label import Labels, mask_of

_OPACITY = (0.0, 1.0, 1.0, 1.0, 0.75)
_PANEL_PX, _MAX_PANELS = 1300, 3


def label_files(picks: PathLike) -> tuple[Path, Path, Path]:
    """Return the paths of the picks, the mask and the preview."""
    return Path(picks), masks.mask_path(picks), Path(picks).with_suffix(".preview.png")


def save_labels(log: LogLike, labels: Labels, path: PathLike) -> None:
    """Write the picks as `path` (NAME.csv), with NAME.mask.png and NAME.preview.png beside them.

    `train` takes `path` in the place of picks, and finds the mask by its name.

    Args:
        log: The log that was labelled, or its path.
        labels: From `label`.
        path: The .csv file to write.
    """
    log, _ = as_log_and_picks(log, labels.picks)
    check_output(path)
    picks, mask, preview = label_files(path)
    masks.write_mask(mask_of(labels), mask)
    labels.picks.save(picks)
    _draw(log, labels, preview)


def _draw(log: ImageLog, labels: Labels, path: Path) -> None:
    image = condition(log)
    panels = min(_MAX_PANELS, -(-plotting.height_px(log) // _PANEL_PX))
    height = plotting.height_px(log, panels=panels)
    shown = for_display(
        image, plotting.IMAGE_PX, (image.bottom_m - image.top_m) / (panels * height)
    )
    colours = np.column_stack([np.divide(masks.COLOURS, 255), _OPACITY])
    legend = [Patch(color=c, label=n) for n, c in zip(masks.CLASSES, colours, strict=True)][1:]
    figure = plotting.new_figure(panels * (2 * plotting.IMAGE_PX + 180), height, log, legend)
    axes = figure.subplots(1, 2 * panels)
    edges, mask = np.linspace(image.top_m, image.bottom_m, panels + 1), mask_of(labels)
    for bare, marked, top, bottom in zip(axes[::2], axes[1::2], edges, edges[1:], strict=False):
        for wall in (bare, marked):
            plotting.draw_wall(wall, shown, log, (top, bottom))
        rows = (np.linspace(top, bottom, 2 * height) - mask.top_m) / mask.step_m
        classes = mask.classes[rows.astype(np.intp).clip(0, len(mask.classes) - 1)]
        marked.imshow(colours[classes], extent=(0, 360, bottom, top), aspect="auto")
        here = labels.picks.to_dataframe()["depth_m"].loc[
            lambda depth, a=top, b=bottom: depth.between(a, b)
        ]
        if len(here) <= height / 12:  # each label's depth, to find its row by
            marked.secondary_yaxis("right").set_yticks(here, [f"{d:.3f}" for d in here], fontsize=6)
        marked.tick_params(labelleft=False)
    axes[0].set_ylabel("Measured depth (m)")
    plotting.save_figure(figure, path)
