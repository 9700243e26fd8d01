"""The files of classical labels."""

from pathlib import Path

import numpy as np
from matplotlib.patches import Patch

from dipwise.data.conditioning import condition
from dipwise.data.views import for_display
from dipwise.files import PathLike
from dipwise.log import ImageLog
from dipwise.pick_saving import check_output
from dipwise.report import plot
from dipwise.training import label_masks
from dipwise.training.labelling import Labels, mask_of

_OPACITY = (0.0, 1.0, 1.0, 1.0, 0.75)
_PANEL_PX, _MAX_PANELS = 1300, 3


def label_files(picks: PathLike) -> tuple[Path, Path, Path]:
    """Return the paths of the picks, the mask and the preview."""
    return Path(picks), label_masks.mask_path(picks), Path(picks).with_suffix(".preview.png")


def save_labels(log: ImageLog, labels: Labels, path: PathLike) -> None:
    """Write the picks as `path` (NAME.csv), with NAME.mask.png and NAME.preview.png beside them.

    `train` takes `path` in the place of picks, and finds the mask by its name.
    """
    check_output(path)
    picks, mask, preview = label_files(path)
    label_masks.write_mask(mask_of(labels), mask)
    labels.picks.save(picks)
    _draw(log, labels, preview)


def _draw(log: ImageLog, labels: Labels, path: Path) -> None:
    image = condition(log)
    panels = min(_MAX_PANELS, -(-plot.height_px(log) // _PANEL_PX))
    height = plot.height_px(log, panels=panels)
    shown = for_display(image, plot.IMAGE_PX, (image.bottom_m - image.top_m) / (panels * height))
    colours = np.column_stack([np.divide(label_masks.COLOURS, 255), _OPACITY])
    legend = [Patch(color=c, label=n) for n, c in zip(label_masks.CLASSES, colours, strict=True)][
        1:
    ]
    figure = plot.new_figure(panels * (2 * plot.IMAGE_PX + 180), height, log, legend)
    axes = figure.subplots(1, 2 * panels)
    edges, mask = np.linspace(image.top_m, image.bottom_m, panels + 1), mask_of(labels)
    for bare, marked, top, bottom in zip(axes[::2], axes[1::2], edges, edges[1:], strict=False):
        for wall in (bare, marked):
            plot.draw_wall(wall, shown, log, (top, bottom))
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
    plot.save_figure(figure, path)
