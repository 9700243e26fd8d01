"""An .xlsx workbook, as the lines of a table."""

import warnings
import zipfile
from pathlib import Path
from typing import Any

from dipwise.support.errors import DipwiseError, OptionError, warn
from dipwise.support.limits import MAX_WORKBOOK_BYTES

ZIP_MARK, OLD_EXCEL_MARK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MAX_EMPTY_ROWS = 10_000  # a sheet may claim a million rows that hold only formatting


def workbook_lines(path: Path, wanted: str | None = None) -> list[str]:
    """Return the sheet of that name, or else the one that holds the data, parted by tabs."""
    from openpyxl import load_workbook  # slow to import

    try:
        with zipfile.ZipFile(path) as archive:
            size = sum(member.file_size for member in archive.infolist())
        if size > MAX_WORKBOOK_BYTES:
            raise DipwiseError(
                f"{path} unpacks to {size / 1e6:.0f} MB, and the limit for a workbook is "
                f"{MAX_WORKBOOK_BYTES / 1e6:.0f} MB. Save the sheet as CSV."
            )
        with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
            book = load_workbook(file, read_only=True, data_only=True, keep_links=False)
            shown = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            sheets = [(sheet.title, rows) for sheet in shown if any(rows := _rows(sheet))]
    except DipwiseError:
        raise
    except Exception as error:  # a damaged workbook fails in zip, in XML or in openpyxl
        raise DipwiseError(
            f"{path} cannot be read as an .xlsx workbook. Save it again as .xlsx, or as CSV."
        ) from error
    if wanted:
        titles = ", ".join(title for title, _ in sheets)
        sheets = [sheet for sheet in sheets if sheet[0].casefold() == wanted.casefold()]
        if not sheets:
            raise OptionError(f"{path} has no sheet named {wanted}. Give one of: {titles}.")
    title, rows = max(sheets, key=lambda sheet: _count_numbers(sheet[1]), default=("", []))
    if len(sheets) > 1:
        warn(f"{path} has {len(sheets)} sheets. The one with the most numbers, {title}, was read.")
    width = max(map(len, rows), default=0)
    return ["\t".join(row + [""] * (width - len(row))) for row in rows]


def _count_numbers(rows: list[list[str]]) -> int:
    return sum(cell[-1:].isdigit() for row in rows for cell in row)


def _rows(sheet: Any) -> list[list[str]]:
    rows: list[list[str]] = []
    empty = 0
    sheet.reset_dimensions()
    for cells in sheet.iter_rows(values_only=True):
        row = [_text(cell) for cell in cells]
        while row and not row[-1]:
            row.pop()
        rows.append(row)
        if (empty := 0 if row else empty + 1) > _MAX_EMPTY_ROWS:
            break
    return rows


def _text(cell: object) -> str:
    text = "" if cell is None else " ".join(str(cell).split())
    return '"{}"'.format(text.replace('"', '""')) if '"' in text else text
