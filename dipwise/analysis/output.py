"""The files of an analysis."""

from pathlib import Path

import pandas as pd
from matplotlib.backends.backend_pdf import PdfPages

from dipwise import plotting
from dipwise.analysis import composite, stereonets
from dipwise.analysis.analyse import Analysis
from dipwise.data.conditioning.condition import condition
from dipwise.data.logs.log import ImageLog
from dipwise.data.picks.columns import write_table
from dipwise.support.files import PathLike, atomic_path, remove
from dipwise.support.provenance import IN_A_FOLDER, write_provenance
from dipwise.support.units import Length, to_metres

FORMAT_VERSION = 1
PICKS, COMPOSITE = "planes.csv", "composite.pdf"
_TABLES, _FIGURES = (
    ("sets", "frequency", "breakouts"),
    {"stereonet": stereonets.stereonets, "rose": stereonets.roses},
)
FILES = (
    PICKS,
    COMPOSITE,
    *(f"{name}.csv" for name in _TABLES),
    *(f"{name}.{form}" for name in _FIGURES for form in ("png", "pdf")),
)


def save_analysis(
    analysis: Analysis,
    folder: PathLike,
    log: ImageLog | None = None,
    *,
    page_length: Length | None = None,
) -> None:
    """Write the tables as CSV, and the figures and the paged composite log as PNG and PDF.

    With a log, the composite shows its image. `page_length` is the length of hole on each page.
    """
    folder = Path(folder)
    edges = composite.page_edges(
        analysis, log, None if page_length is None else to_metres(page_length, "--page-length")
    )
    analysis.picks.save(folder / PICKS)
    for name in _TABLES:
        write_table(folder / f"{name}.csv", getattr(analysis, name).round(4), FORMAT_VERSION)
    write_provenance(folder / IN_A_FOLDER, analysis.picks.provenance)
    for name, draw in _FIGURES.items():
        figure = draw(analysis)
        for form in ("png", "pdf"):
            plotting.save_figure(figure, folder / f"{name}.{form}")
    with atomic_path(folder / COMPOSITE) as scratch, PdfPages(scratch) as book:
        for number, page in enumerate(composite.pages(analysis, log, edges), 1):
            book.savefig(page)
            plotting.save_figure(page, folder / f"composite-{number:03}.png")
    for page_file in folder.glob("composite-[0-9][0-9][0-9].png"):  # of an earlier, longer run
        if int(page_file.stem[-3:]) >= len(edges):
            remove(page_file)


def draw_breakouts(log: ImageLog, breakouts: pd.DataFrame, path: PathLike) -> None:
    image, height = condition(log), plotting.height_px(log)
    figure = plotting.new_figure(plotting.IMAGE_PX + 130, height, log, [composite.BREAKOUT_KEY])
    wall = figure.subplots()
    plotting.draw_interval(wall, image, log, (image.top_m, image.bottom_m), height)
    wall.set_ylabel("Measured depth (m)")
    composite.draw_breakouts(wall, breakouts)
    plotting.save_figure(figure, path)
