"""The one reader of tables, text or .xlsx: it finds the delimiter, names, units and data."""

import csv
import io
import re
import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from dipwise.data.logs.contents import without_nulls
from dipwise.data.picks.columns import as_written
from dipwise.data.tables import numbers, workbooks
from dipwise.data.tables.names import DEPTH, key
from dipwise.data.tables.text import read_lines
from dipwise.support.errors import DipwiseError
from dipwise.support.limits import MAX_COLUMNS, check_size
from dipwise.support.units import degrees_per, metres_per

WHITESPACE = " "
_SAMPLE_LINES, _MAX_CELL_LINES = 60, 20
_NOT_A_UNIT = re.compile(r"true|apparent|north|grid|magnetic|[\s,]", re.IGNORECASE)
_OPEN_CELL, _CLOSED_CELL = re.compile(r'(^|[,;\t|])"[^"]*$'), re.compile(r'[^"]*"($|[,;\t|])')
_COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?])")  # but not a spreadsheet's error value
_UNIT_IN_BRACKETS = re.compile(r"(.*?)\s*[\[(]\s*([^\[\]()]*[^\d\s.,\[\]()][^\[\]()]*?)\s*[\])]")
_UNIT_AS_SUFFIX = re.compile(r"(.+?)[_ ,/]+([a-zA-Z]+)")

Line = tuple[int, str]


@dataclass(frozen=True)
class Table:
    """Columns are known by their place. Names and units are empty where the file gives none."""

    path: Path
    headings: list[str]  # as written
    names: list[str]  # without their units
    units: list[str]
    cells: pd.DataFrame  # indexed by line number
    decimal: str = "."

    def is_numeric(self, column: int) -> bool:
        """Whether a column is meant to hold numbers, even if some cells do not."""
        cells = self.cells[column]
        if pd.api.types.is_numeric_dtype(cells):
            return True
        sample = [
            cell for cell in map(str, cells.dropna().head(200)) if not numbers.is_missing(cell)
        ]
        return 2 * sum(bool(numbers.decimal_marks(cell)) for cell in sample) >= len(sample)

    def numbers(self, column: int) -> np.ndarray:
        cells = self.cells[column]
        if pd.api.types.is_numeric_dtype(cells):
            return cells.to_numpy(float)
        values = np.empty(len(cells))
        for row, (line, cell) in enumerate(cells.items()):
            try:
                values[row] = numbers.parse(cell, self.decimal) if isinstance(cell, str) else cell
            except ValueError:
                raise DipwiseError(
                    f"{self.path}, line {line}, column {self.headings[column] or column + 1}: "
                    f"{cell[:40]!r} is not a number like 12{self.decimal}5. Mend it or empty the "
                    "cell."
                ) from None
        return values

    def measurements(self, column: int) -> np.ndarray:
        """Return a column's numbers, with NaN for the usual null values."""
        return without_nulls(self.numbers(column), float)

    def degrees(self, column: int) -> np.ndarray:
        scale = degrees_per(_NOT_A_UNIT.sub("", self.units[column]) or "deg")
        if scale is None:
            raise DipwiseError(
                f"{self.path}: {self.names[column]} is in {self.units[column]!r}. Give it in deg "
                "or rad."
            )
        return self.measurements(column) * scale

    def text(self, column: int) -> np.ndarray:
        cells = self.cells[column]
        if pd.api.types.is_float_dtype(cells):  # codes, which an empty cell has made 3.0 of 3
            cells = cells.map("{:.15g}".format, na_action="ignore")
        codes, distinct = pd.factorize(cells)  # an empty cell has the code -1
        return np.array([*(as_written(str(cell).strip()) for cell in distinct), ""], object)[codes]

    def only_value(self, column: int, plural: str) -> str:
        """Return the one name that a column holds, such as its well's."""
        found = set(self.text(column)) - {""}
        if len(found) > 1:
            raise DipwiseError(
                f"{self.path} holds {len(found)} {plural}. Save the rows of this one in a file of "
                "their own."
            )
        return "".join(found)


def _lines_of(path: Path) -> list[str]:
    with path.open("rb") as file:
        head = file.read(4)
    if head == workbooks.OLD_EXCEL_MARK:
        raise DipwiseError(
            f"{path} is an old .xls workbook, or has a password. Save it as .xlsx or CSV."
        )
    return workbooks.workbook_lines(path) if head == workbooks.ZIP_MARK else read_lines(path)


def _numbered(lines: list[str]) -> Iterator[Line]:
    """Yield the lines that hold something. A quoted cell that runs over a few is put on one."""
    place = 0
    while place < len(lines):
        line, first = lines[place], place
        if '"' in line and line.count('"') % 2 and _OPEN_CELL.search(line):
            ahead = range(place + 1, min(place + _MAX_CELL_LINES, len(lines)))
            place = next((later for later in ahead if lines[later].count('"') % 2), place)
            place = place if _CLOSED_CELL.match(lines[place]) else first
            line = " ".join(lines[first : place + 1])
        if line.strip(' \t,;|"'):
            yield first + 1, line
        place += 1


def read_table(path: Path, labels: Sequence[str] = ()) -> Table:
    """Columns with a name among `labels` stay text, in which 1.1 and 1.10 differ."""
    lines = list(_numbered(_lines_of(path)))
    notes = [line for line in lines if line[1][0] == "#" and _COMMENT.match(line[1])]
    if notes:
        lines = sorted(set(lines) - set(notes))
    if not lines:
        raise DipwiseError(f"{path} holds no table. Export it again.")
    delimiter = _find_delimiter([text for _, text in lines[:_SAMPLE_LINES]])
    head = [split(text, delimiter) for _, text in lines[:_SAMPLE_LINES]]
    start = _first_data_row(head)
    while start >= 2 and _is_spoilt_data(
        head[start - 1], head[start - 2], head[min(start, len(head) - 1)]
    ):
        start -= 1
    # numpy and others write the names as a comment.
    commented = [split(text.lstrip("# "), delimiter) for n, text in notes if n < lines[0][0]]
    width = max(map(_filled_width, head[start:] or head))
    if width > 4 * MAX_COLUMNS:  # a table may hold a few images
        check_size(path, len(lines), width)
    headings, units = _find_header(head[:start] or [r for r in commented if len(r) == width], width)
    width = max(width, _filled_width(headings))
    headings, units = ((row + [""] * width)[:width] for row in (headings, units))
    names, own_units = zip(*map(_split_unit, headings), strict=True)
    units = [unit.strip("[]()- ") or own for unit, own in zip(units, own_units, strict=True)]
    decimal = find_decimal_mark(path, head[start:], delimiter)
    as_text = [place for place, name in enumerate(names) if key(name) in labels]
    cells = parse_rows(path, lines[start:], delimiter, width, decimal, as_text)
    return Table(path, headings, list(names), units, cells, decimal)


def read_text_table(
    path: Path, is_heading: Callable[[str], bool], is_strict: bool = True
) -> Table | None:
    """Read a table whose cells are mostly words, as text. None, if no row has such a heading.

    Rows may be short. One that is too long is an error, unless `is_strict` is off.
    """
    lines = [line for line in _numbered(_lines_of(path)) if not _COMMENT.match(line[1])]
    marks = [
        next((mark for mark in "\t;|" if mark in text), ",") for _, text in lines[:_SAMPLE_LINES]
    ]
    head = [split(text, mark) for (_, text), mark in zip(lines, marks, strict=False)]
    place = next((n for n, row in enumerate(head) if any(map(is_heading, row))), None)
    if place is None:
        return None
    headings, delimiter = head[place], marks[place]
    names, units = (list(part) for part in zip(*map(_split_unit, headings), strict=True))
    rows = {number: split(text, delimiter) for number, text in lines[place + 1 :]}
    for number, row in rows.items():
        if is_strict and _filled_width(row) > len(names):
            raise DipwiseError(
                f"{path}, line {number} has {len(row)} cells where the table has {len(names)}. "
                "Put quotes around a cell that holds the delimiter."
            )
        row[:] = (row + [""] * len(names))[: len(names)]
    first = [cell.strip("[]()- ") for cell in next(iter(rows.values()), [])]
    if any(first) and all(
        cell.isalpha() and (metres_per(cell) or degrees_per(cell)) for cell in filter(None, first)
    ):
        units = [unit or own for unit, own in zip(first, units, strict=True)]
        del rows[min(rows)]
    cells = pd.DataFrame(list(rows.values()), list(rows), range(len(names)), dtype=object)
    return Table(path, headings, names, units, cells, "," if delimiter == ";" else ".")


def split(line: str, delimiter: str) -> list[str]:
    if delimiter == WHITESPACE:
        line = line.replace("\t", " ").strip()
    if '"' not in line:
        return (
            line.split() if delimiter == WHITESPACE else [c.strip() for c in line.split(delimiter)]
        )
    try:
        return [
            c.strip() for c in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        ]
    except csv.Error:
        return [line]


def find_decimal_mark(path: Path, rows: list[list[str]], delimiter: str) -> str:
    cells = [cell for row in rows for cell in row[:200]]
    # Semicolons go with decimal commas; with any other delimiter it could be either.
    if delimiter != ";" and (cell := numbers.doubtful_comma(cells)):
        raise DipwiseError(
            f"{path}: the comma in {cell} could mark decimals or thousands. Save the file with "
            "decimal points and no thousands separators."
        )
    return numbers.decimal_mark(cells)


def parse_rows(
    path: Path,
    lines: list[Line],
    delimiter: str,
    width: int,
    decimal: str = ".",
    as_text: Sequence[int] = (),
) -> pd.DataFrame:
    """Return rows of `width` cells, indexed by line number. A ragged row is an error."""
    if not lines:
        return pd.DataFrame(columns=range(width), dtype=float)
    for number, text in lines:
        if delimiter == WHITESPACE or text.count(delimiter) != width - 1 or '"' in text:
            row = split(text, delimiter)
            if not _filled_width(row) <= width <= len(row) or text.count('"') % 2:
                raise DipwiseError(
                    f"{path}, line {number} has {len(row)} cells where the table has {width}"
                    f"{', and an open quote' * (text.count(chr(34)) % 2)}. The file may be cut "
                    "short or have a footer: mend or remove that line."
                )
    try:
        with warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
            cells = pd.read_csv(
                io.BytesIO("\n".join([text for _, text in lines]).encode()),
                sep=r"\s+" if delimiter == WHITESPACE else delimiter,
                header=None,
                usecols=range(width),
                decimal=decimal,
                dtype=dict.fromkeys(as_text, str),
                skipinitialspace=True,
                keep_default_na=False,
                na_values=["", "nan", "NaN"],
            )
        return cells.set_axis(np.array([number for number, _ in lines]))
    except ValueError as error:
        raise DipwiseError(f"{path} is not a regular table ({error}). Export it again.") from error


def _filled_width(row: list[str]) -> int:
    return max((place + 1 for place, cell in enumerate(row) if cell), default=0)


def _find_delimiter(lines: list[str]) -> str:
    body = lines[len(lines) // 2 :]
    for delimiter in "\t;|":
        if 2 * sum(len(split(line, delimiter)) > 1 for line in body) > len(body):
            return delimiter
    words = [split(line, WHITESPACE) for line in body]
    spaced_numbers = all(len(row) > 1 and all(map(numbers.decimal_marks, row)) for row in words)
    return WHITESPACE if spaced_numbers or not any("," in line for line in body) else ","


def _first_data_row(rows: list[list[str]]) -> int:
    """Return the first row that has a number where the last rows have their first one."""
    numeric = [[bool(numbers.decimal_marks(cell)) for cell in row] for row in rows]
    leading = Counter(row.index(True) for row in numeric[len(rows) // 2 :] if any(row))
    if not leading:
        return len(rows)
    column = leading.most_common(1)[0][0]
    width = Counter(map(len, rows[len(rows) // 2 :])).most_common(1)[0][0]
    for place, row in enumerate(rows):
        counted_off = place == 0 and row == [str(number) for number in range(len(row))]
        has_number = numeric[place][column : column + 1] == [True]
        # A title such as "Run,2" is shorter than the data, even when it is padded.
        titled = _filled_width(row) <= column + 1 and not all(map(any, numeric[place:]))
        if has_number and 2 * len(row) > width and not (counted_off or titled):
            return place
    return len(rows)


def _is_spoilt_data(row: list[str], above: list[str], data: list[str]) -> bool:
    """Whether a row is data with a faulty first number, rather than a row of numbered labels."""
    cells = [cell for cell, model in zip(row, data, strict=False) if numbers.decimal_marks(model)]
    mostly_numbers = 2 * sum(bool(numbers.decimal_marks(cell)) for cell in cells) >= len(cells) > 1
    is_label = mostly_numbers and (
        metres_per(cells[0].strip("[]() ")) or key(_split_unit(cells[0])[0]) in DEPTH
    )
    return mostly_numbers and not is_label and 2 * sum(map(bool, above)) > len(data)


def _find_header(rows: list[list[str]], width: int) -> tuple[list[str], list[str]]:
    """Return the names and the units among the rows above the data. Others are titles."""

    def gives_units(row: list[str]) -> bool:
        bare = [cell.strip("[]() ") for cell in row]
        return any(
            metres_per(cell) or degrees_per(cell)
            for cell in bare
            if not cell[:1].isdigit() or cell[0] == "0"
        )

    def gives_names(row: list[str]) -> bool:
        return 2 * sum(map(bool, row)) > width

    if len(rows) >= 2 and (gives_names(rows[-2]) and gives_units(rows[-1])):
        return rows[-2], rows[-1]
    named = [row for row in rows if gives_names(row)]
    if len(named) >= 2 and len(set(named[-1][1:])) == 1:  # one unit for every sector
        return named[-2], named[-1]
    if named:
        return named[-1], []
    # Some exports name only the depth.
    return (rows[-1], []) if rows and len(rows[-1]) >= width else ([], [])


def _split_unit(heading: str) -> tuple[str, str]:
    heading = heading.translate(numbers.NARROW)
    if match := _UNIT_IN_BRACKETS.fullmatch(heading):
        return match[1], match[2]
    match = _UNIT_AS_SUFFIX.fullmatch(heading)
    if match and (metres_per(match[2]) or degrees_per(match[2])):
        return match[1], match[2]
    return heading, ""
