"""The one reader of tables, text or .xlsx: it finds the delimiter, names, units and data."""

import csv
import io
import re
import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from dipwise.data.logs.contents import without_nulls
from dipwise.data.picks.columns import as_written
from dipwise.data.tables import numbers, workbooks
from dipwise.data.tables.headings import find_header, spaced_cells, split_unit
from dipwise.data.tables.names import key
from dipwise.data.tables.text import read_lines
from dipwise.data.tables.vocabulary import Meaning, meaning
from dipwise.support.errors import DipwiseError, counted, warn
from dipwise.support.limits import MAX_COLUMNS, check_size
from dipwise.support.units import degrees_per, metres_per

WHITESPACE = " "
_SAMPLE_LINES, _MAX_CELL_LINES = 60, 20
_OPEN_CELL, _CLOSED_CELL = re.compile(r'(^|[,;\t|])"[^"]*$'), re.compile(r'[^"]*"($|[,;\t|])')
_COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?])")  # but not a spreadsheet's error value
_RULE = re.compile(r'[\s,;|+:"]*+[-=_~]{3}[-=_~\s,;|+:"]*+')
# The reporting template of the Australian geological surveys: names, units and data.
_TEMPLATE_ROW = re.compile(r'"?(H1000|H1001|D)"?[\t,;]')
_STATED_UNIT = re.compile(
    r"(?:\bdepths?|\bMD|^\W*(?:length )?units?)"
    r'(?:\([^)]*\)|[\s:=,;"_-]|units?|are|is|given|measured|in|of|measure(?:ment)?|and|TVD)+'
    r"(?<![a-z])[(\[]?(m|met(?:er|re)s?|ft|feet|usft|ftus)\b",
    re.IGNORECASE,
)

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
    remarks: Sequence[str] = ()  # the lines above and below the data
    descriptions: Sequence[str] = ()

    @cached_property
    def meanings(self) -> list[Meaning]:
        return list(map(meaning, self.names, self.descriptions or [""] * len(self.names)))

    def depth_unit(self, column: int) -> str:
        """Return a depth's unit: its own, or else what a column, a title or a footer states."""
        if own := self.units[column] or self.constant("unit", metres_per):
            return own
        found = (unit for line in self.remarks for unit in _STATED_UNIT.findall(line[:300]))
        stated = {metres_per(unit): unit for unit in found}
        return stated.popitem()[1] if len(stated) == 1 else ""

    def constant(self, quantity: str, understood: Callable[[str], object]) -> str:
        """Return what a column of this meaning says in every row; empty if there is none."""
        for column in (n for n in self.cells if self.meanings[n].quantity == quantity):
            said = set(self.text(column)) - {""}
            senses = set(map(understood, said))
            if not senses or not all(senses):
                continue
            if len(senses) > 1:
                raise DipwiseError(
                    f"{self.path}: {self.headings[column]} is {' and '.join(sorted(said))} in "
                    "different rows. Bring them all to one."
                )
            return min(said)
        return ""

    def is_numeric(self, column: int) -> bool:
        """Whether a column is meant to hold numbers, even if some cells do not."""
        cells = self.cells[column]
        if pd.api.types.is_numeric_dtype(cells):
            return True
        sample = [
            cell for cell in map(str, cells.dropna().head(200)) if not numbers.is_missing(cell)
        ]
        return 2 * sum(bool(numbers.decimal_marks(cell)) for cell in sample) >= len(sample)

    def is_packed(self, column: int) -> bool:
        """Whether a column holds colours, such as 131.120.46."""
        cells = self.cells[column]
        return not pd.api.types.is_numeric_dtype(cells) and any(
            numbers.PACKED.fullmatch(str(cell).strip()) for cell in cells.dropna().head(200)
        )

    def numbers(
        self, column: int, parse: Callable[[str, str], float] = numbers.parse
    ) -> np.ndarray:
        cells = self.cells[column]
        if pd.api.types.is_numeric_dtype(cells):
            return cells.to_numpy(float)
        values = np.empty(len(cells))
        for row, (line, cell) in enumerate(cells.items()):
            try:
                values[row] = parse(cell, self.decimal) if isinstance(cell, str) else cell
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
        scale = degrees_per(self.units[column] or "deg")
        if scale is None:
            raise DipwiseError(
                f"{self.path}: {self.names[column]} is in {self.units[column]!r}. Give it in deg "
                "or rad."
            )
        return without_nulls(self.numbers(column, numbers.parse_angle), float) * scale

    def text(self, column: int) -> np.ndarray:
        cells = self.cells[column]
        codes, distinct = pd.factorize(cells)  # an empty cell has the code -1
        # Among numbered codes, an empty cell has made 3.0 of 3.
        texts = (f"{cell:.15g}" if isinstance(cell, float) else str(cell) for cell in distinct)
        return np.array([*(as_written(text.strip()) for text in texts), ""], object)[codes]


def _lines_of(path: Path, sheet: str | None = None) -> list[str]:
    with path.open("rb") as file:
        head = file.read(4)
    if head == workbooks.OLD_EXCEL_MARK:
        raise DipwiseError(
            f"{path} is an old .xls workbook, or has a password. Save it as .xlsx or CSV."
        )
    return workbooks.workbook_lines(path, sheet) if head == workbooks.ZIP_MARK else read_lines(path)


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
        if line.strip(' \t,;|"') and not _RULE.fullmatch(line):
            yield first + 1, line
        place += 1


def read_table(path: Path, labels: Sequence[str] = (), sheet: str | None = None) -> Table:
    """Columns with a name among `labels` stay text, in which 1.1 and 1.10 differ."""
    lines = list(_numbered(_lines_of(path, sheet)))
    notes = [line for line in lines if line[1][0] == "#" and _COMMENT.match(line[1])]
    if notes:
        lines = sorted(set(lines) - set(notes))
    lines, notes = _from_template(lines, notes)
    if not lines:
        raise DipwiseError(f"{path} holds no table. Export it again.")
    sample = _down_to_last_numbers([text for _, text in lines[:_SAMPLE_LINES]])
    delimiter = _find_delimiter(sample)
    head = [split(text, delimiter) for text in sample]
    start = _first_data_row(head)
    end = _footer_start(lines, head[start:], delimiter)
    if footer := lines[end:]:
        warn(
            f"{path}: left out {counted(len(footer), 'line')} of text below the table, from line "
            f"{footer[0][0]}."
        )
    head = [split(text, delimiter) for _, text in lines[: min(end, _SAMPLE_LINES)]]
    while start >= 2 and _is_spoilt_data(
        head[start - 1], head[start - 2], head[min(start, len(head) - 1)]
    ):
        start -= 1
    # numpy and others write the names as a comment.
    commented = [split(text.lstrip("# "), delimiter) for n, text in notes if n < lines[0][0]]
    width = max(map(_filled_width, head[start:] or head))
    if width > 4 * MAX_COLUMNS:  # a table may hold a few images
        check_size(path, len(lines), width)
    for place in range(start if delimiter == WHITESPACE else 0):
        head[place] = spaced_cells(lines[place][1], width) or head[place]
    headings, units = find_header(head[:start] or [r for r in commented if len(r) == width], width)
    width = max(width, _filled_width(headings))
    headings, units = ((row + [""] * width)[:width] for row in (headings, units))
    names, units = (list(part) for part in zip(*map(split_unit, headings, units), strict=True))
    decimal = find_decimal_mark(path, head[start:], delimiter)
    as_text = [place for place, name in enumerate(names) if key(name) in labels]
    cells = parse_rows(path, lines[start:end], delimiter, width, decimal, as_text)
    remarks = [text for _, text in (*notes, *lines[:start], *footer)]
    return Table(path, headings, names, units, cells, decimal, remarks)


def _from_template(lines: list[Line], notes: list[Line]) -> tuple[list[Line], list[Line]]:
    """Return the table in a reporting template, and its other records among the notes."""
    if not any(text.lstrip('"').startswith("H1000") for _, text in lines[:200]):
        return lines, notes
    rows = {n: text[row.end() :] for n, text in lines if (row := _TEMPLATE_ROW.match(text))}
    return list(rows.items()), notes + [line for line in lines if line[0] not in rows]


def _down_to_last_numbers(lines: list[str]) -> list[str]:
    """Leave off the last lines while they hold fewer numbers than most, as a footer does."""
    cells = (re.split(r'[\s,;|"]+', line[:400]) for line in lines)
    counts = np.array([sum(bool(numbers.decimal_marks(cell)) for cell in row) for row in cells])
    if not (counts > 1).any():
        return lines
    return lines[: np.flatnonzero(counts >= np.median(counts[counts > 1]) * 0.7)[-1] + 1]


def _footer_start(lines: list[Line], data: list[list[str]], delimiter: str) -> int:
    """Return where the last lines begin that have words, and no numbers where the data do."""
    numeric = [n for n, cell in enumerate(data[0] if data else []) if numbers.decimal_marks(cell)]
    end = len(lines)
    while numeric and end > 1:
        row = split(lines[end - 1][1], delimiter)
        found = [n for n in numeric if n < len(row) and numbers.decimal_marks(row[n])]
        if numeric[0] in found or 2 * len(found) >= len(numeric):
            break
        if all(numbers.is_missing(cell) or numbers.decimal_marks(cell) for cell in row):
            break
        end -= 1
    return end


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
    names, units = (list(part) for part in zip(*map(split_unit, headings), strict=True))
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
    cells = [cell for row in rows for cell in row[:200] if not numbers.PACKED.fullmatch(cell)]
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
        metres_per(cells[0].strip("[]() ")) or meaning(split_unit(cells[0])[0]).quantity == "depth"
    )
    return mostly_numbers and not is_label and 2 * sum(map(bool, above)) > len(data)
