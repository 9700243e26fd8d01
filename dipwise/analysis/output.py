"""The files of an analysis."""

from pathlib import Path

from matplotlib.backends.backend_pdf import PdfPages

from dipwise import plotting
from dipwise.analysis import composite, pick_list, set_sheet, sheet, stereonets
from dipwise.analysis.colours import coloured
from dipwise.analysis.paging import paging
from dipwise.analysis.result import Analysis
from dipwise.data.hole.at_depth import usual_diameter
from dipwise.data.logs.log import ImageLog
from dipwise.data.logs.read import LogLike
from dipwise.data.picks.agreement import agreed
from dipwise.data.picks.columns import write_table
from dipwise.data.picks.own_log import as_log_and_picks
from dipwise.support.files import PathLike, atomic_path, remove
from dipwise.support.provenance import IN_A_FOLDER, write_provenance
from dipwise.support.units import Length, unit_to_show

FORMAT_VERSION = 1
PICKS, COMPOSITE = "planes.csv", "composite.pdf"
_TABLES = {
    f"{name.replace('_', '-')}.csv": name
    for name in ("sets", "types", "frequency", "breakouts", "tensile_fractures", "stress")
}
_FIGURES = {"stereonet": stereonets.stereonets, "rose": stereonets.roses}
FILES = (
    PICKS,
    COMPOSITE,
    *_TABLES,
    *(f"{name}.{form}" for name in _FIGURES for form in ("png", "pdf")),
)


def save_analysis(
    analysis: Analysis,
    folder: PathLike,
    log: LogLike | None = None,
    *,
    page_length: Length | None = None,
    scale: str | float | None = None,
    display_unit: str | None = None,
    colour_by: str | None = None,
) -> None:
    """Write the tables as CSV, and the figures and the paged composite log as PNG and PDF.

    Args:
        analysis: From `analyse`.
        folder: The folder to write to. It is made if need be.
        log: An `ImageLog` or a path. With one, the composite shows its image.
        page_length: The length of hole on each page, in place of a scale.
        scale: Of depth on A4 paper: "1:20", or 20. The default is a round one that suits the hole.
        display_unit: "m" or "ft", for the composite's depths. The default is the log's.
        colour_by: "set" or "type". The default is by type, if the picks have types.
    """
    folder, table = Path(folder), coloured(analysis.picks, colour_by, analysis.uncounted)
    log = None if log is None else agreed(*as_log_and_picks(log, analysis.picks))[0]
    unit = unit_to_show(display_unit, (log or analysis.picks).provenance)
    pages = paging(
        _span(analysis, log), usual_diameter(log) if log else None, unit, scale, page_length
    )
    analysis.picks.save(folder / PICKS)
    for file, name in _TABLES.items():
        write_table(folder / file, getattr(analysis, name).round(4), FORMAT_VERSION)
    write_provenance(folder / IN_A_FOLDER, analysis.picks.provenance)
    planes = table[table["terzaghi_weight"].notna()]  # without induced fractures and the like
    for name, draw in _FIGURES.items():
        figure = draw(analysis, planes)
        for form in ("png", "pdf"):
            plotting.save_figure(figure, folder / f"{name}.{form}")
    with atomic_path(folder / COMPOSITE) as scratch, PdfPages(scratch) as book:
        for number, page in enumerate(composite.pages(analysis, table, log, pages, unit), 1):
            book.savefig(page)
            plotting.save_figure(page, folder / f"composite-{number:03}.png")
        title = sheet.title_of(analysis, log)
        if len(planes):
            book.savefig(set_sheet.page(analysis, planes, title, unit))
        for page in pick_list.pages(table, title, unit):
            book.savefig(page)
    for page_file in folder.glob("composite-[0-9][0-9][0-9].png"):  # of an earlier, longer run
        if int(page_file.stem[-3:]) >= len(pages.edges_m):
            remove(page_file)


def _span(analysis: Analysis, log: ImageLog | None) -> tuple[float, float]:
    """Return the depths that the composite shows: those that were analysed."""
    if analysis.logged:
        return analysis.logged[0][0], analysis.logged[-1][1]
    depth = analysis.picks.to_dataframe()["depth_m"].to_numpy() if log is None else log.depth_m
    return (depth.min(), depth.max()) if len(depth) else (0.0, 1.0)
