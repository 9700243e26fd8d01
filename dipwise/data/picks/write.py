"""Writing picks in any layout, with their provenance beside them."""

import io
from pathlib import Path

import pandas as pd

from dipwise.data.picks import columns, vendor_writers
from dipwise.data.picks.vendor_writers import LAYOUTS, Sheet
from dipwise.support.errors import OptionError
from dipwise.support.files import PathLike, atomic_path
from dipwise.support.provenance import Provenance, beside, digest, write_provenance

SUFFIXES = (".csv", ".las", ".xlsx")
FORMATS = ("csv", "las", "xlsx", *LAYOUTS)
_ONE_PAIR = ("wellcad", "geolog")


def suffix_of(format: str | None) -> str:
    return f".{format}" if f".{format}" in SUFFIXES else ".csv"


def holds_a_review(path: PathLike, format: str | None) -> bool:
    return format not in LAYOUTS and Path(path).suffix.lower() != ".las"


def check_output(
    path: PathLike,
    format: str | None = None,
    dips: str | None = None,
    depth_unit: str | None = None,
    beta_from: str | None = None,
) -> None:
    """Refuse a name, or a choice of options, that cannot be written."""
    suffix = Path(path).suffix.lower()
    if format not in (None, *FORMATS):
        raise OptionError(f"There is no format {format!r}. Choose from: {', '.join(FORMATS)}.")
    if suffix not in SUFFIXES:
        raise OptionError(f"Picks are written as .csv, .las or .xlsx, and {path} is none of these.")
    if format and suffix != suffix_of(format) and (format not in LAYOUTS or suffix == ".las"):
        raise OptionError(f"--format {format} needs a name that ends in {suffix_of(format)}.")
    vendor_writers.check_dips(dips, "--output-dips")
    vendor_writers.beta_line_deg(beta_from)
    if depth_unit not in (None, "m") and (format not in LAYOUTS or depth_unit != "ft"):
        raise OptionError(f"--output-unit is m; or ft, with --format {', '.join(LAYOUTS)}.")


def write(path: PathLike, content: bytes, provenance: Provenance) -> None:
    with atomic_path(path) as scratch:
        scratch.write_bytes(content)
    write_provenance(beside(path), provenance)


def render(
    table: pd.DataFrame,
    well: str,
    suffix: str,
    format: str | None,
    dips: str | None,
    depth_unit: str | None,
    beta_from: str | None = None,
) -> tuple[bytes, Provenance]:
    """Return a file's content, and what its provenance says of it."""
    unit = depth_unit or "m"
    if dips or format in _ONE_PAIR:
        dips = vendor_writers.dips_to_write(table, dips)
    if format in LAYOUTS:
        sheet = vendor_writers.lay_out(format, table, well, dips or "true", unit, beta_from)
    else:
        sheet = Sheet(columns.own_layout(table))
    if suffix == ".las":
        content = columns.to_las(table, well).encode()
    else:
        content = _workbook(sheet) if suffix == ".xlsx" else _csv(sheet)
    references = set(table["reference"].dropna())
    return content, {
        "layout": format if format in LAYOUTS else "dipwise",
        "dips": dips if format in _ONE_PAIR else "true and apparent",
        "depth_unit": unit,
        "reference": references.pop() if len(references) == 1 else "",
        **({"beta_from": beta_from or "bottom"} if format == "alpha-beta" else {}),
        **({"aperture": "along the hole"} if format == "wellcad" else {}),
        "well": well,
        "sha256": digest(content),
    }


def _cells(sheet: Sheet) -> pd.DataFrame:
    numbers = sheet.table.select_dtypes("number").columns
    return (
        sheet.table
        if sheet.null is None
        else sheet.table.fillna(dict.fromkeys(numbers, sheet.null))
    )


def _csv(sheet: Sheet) -> bytes:
    table = columns.safe_text(_cells(sheet))
    names, rows = (
        t.to_csv(index=False, header=h, lineterminator="\n")
        for t, h in ((table[:0], True), (table, False))
    )
    return (names + (",".join(sheet.units) + "\n" if sheet.units else "") + rows).encode()


def _workbook(sheet: Sheet) -> bytes:
    from openpyxl import Workbook  # slow to import
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    book, table = Workbook(), _cells(sheet).astype(object)
    page = book.active
    page.title = "picks"
    head = [list(table.columns), *([sheet.units] if sheet.units else [])]
    for row in (*head, *table.where(table.notna(), None).to_numpy().tolist()):
        page.append(
            [ILLEGAL_CHARACTERS_RE.sub(" ", c) or None if isinstance(c, str) else c for c in row]
        )
    for row in page.iter_rows():
        for cell in row:
            if isinstance(cell.value, str):
                cell.data_type = "s"  # or text that starts with = would be a formula
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()
