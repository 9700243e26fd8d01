"""The files of a segmentation."""

from pathlib import Path

import numpy as np
from matplotlib import colors
from matplotlib.patches import Patch
from PIL import Image

from dipwise import plotting
from dipwise.data.conditioning.condition import condition
from dipwise.data.logs.log import ImageLog
from dipwise.data.logs.read import LogLike, as_log
from dipwise.data.picks.columns import write_table
from dipwise.segmentation.segment import CLASSES, Segmentation
from dipwise.support.files import PathLike, atomic_path
from dipwise.support.provenance import IN_A_FOLDER, write_provenance

FORMAT_VERSION = 1
FILES = MASK, PICTURE, OBJECTS, FRACTIONS = (
    "mask.png",
    "segments.png",
    "objects.csv",
    "vug-fraction.csv",
)
_COLOURS = (
    "#ffffff",
    "#a8dcb4",
    plotting.COLOURS["fracture"],
    "#d81b1b",
    "#ff9f1c",
    "#7a5195",
    plotting.UNMEASURED_COLOUR,
)


def save_segmentation(log: LogLike, segmentation: Segmentation, folder: PathLike) -> None:
    """Write the mask, a picture, the table of objects and the vug fraction along depth.

    Args:
        log: The log that was segmented, or its path.
        segmentation: From `segment`.
        folder: The folder to write to. It is made if need be.
    """
    log = as_log(log)
    folder = Path(folder)
    for name, table in ((OBJECTS, segmentation.objects), (FRACTIONS, segmentation.fractions)):
        table = table.round(dict.fromkeys(table.columns, 5) | {"area_m2": 9})
        write_table(folder / name, table, FORMAT_VERSION)
    write_provenance(folder / IN_A_FOLDER, log.origin("segment", segmentation.settings))
    mask = Image.fromarray(segmentation.mask)
    mask.putpalette([round(255 * part) for colour in _COLOURS for part in colors.to_rgb(colour)])
    with atomic_path(folder / MASK) as scratch:
        mask.save(scratch, bits=8)
    _draw(log, segmentation, folder / PICTURE)


def _draw(log: ImageLog, segmentation: Segmentation, path: Path) -> None:
    image, height_px = condition(log), plotting.height_px(log)
    interval = image.top_m, image.bottom_m
    legend = [
        Patch(facecolor=c, edgecolor="0.5", label=name)
        for name, c in zip(CLASSES, _COLOURS, strict=True)
    ]
    figure = plotting.new_figure(2 * plotting.IMAGE_PX + 320, height_px, log, legend)
    wall, kinds, track = figure.subplots(1, 3, sharey=True, width_ratios=[1, 1, 0.55])
    plotting.draw_interval(wall, image, log, interval, height_px)
    plotting.name_depths(wall, log)
    shown = segmentation.mask[:: 1 + len(segmentation.mask) // (2 * height_px)]
    palette = colors.ListedColormap(_COLOURS)
    kinds.imshow(
        shown,
        palette,
        vmin=-0.5,
        vmax=len(CLASSES) - 0.5,
        extent=(0, 360, *interval[::-1]),
        aspect="auto",
        interpolation="nearest",
    )
    plotting.mark_azimuths(kinds, log)
    fractions = segmentation.fractions.fillna(0)
    edges = np.append(fractions["top_m"], interval[1])
    vugs, pores = 100 * fractions["vug_fraction"], 100 * fractions["pore_fraction"]
    for share, kind in ((vugs + pores, "pore"), (vugs, "vug")):
        track.stairs(
            share, edges, orientation="horizontal", fill=True, color=_COLOURS[CLASSES.index(kind)]
        )
    track.set(
        xlabel="Vugs and pores (%)",
        xlim=(0, max(1.0, 1.05 * (vugs + pores).max())),
        ylim=interval[::-1],
    )
    track.xaxis.set_label_position("top")
    track.xaxis.tick_top()
    plotting.save_figure(figure, path)
