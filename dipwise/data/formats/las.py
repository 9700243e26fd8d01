"""LAS 2 and LAS 3.

lasio is not used here: it reads the index `TDEP..1in` as whole inches, and puts values that only
commas separate all into the first curve.
"""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from dipwise.data.formats import names, numbers
from dipwise.data.formats.columns import grouped_images, samples_of
from dipwise.data.formats.contents import Curve, Samples, StoredImage
from dipwise.data.formats.table import WHITESPACE, Line, Table, find_decimal_mark, parse_rows, split
from dipwise.data.formats.text import read_lines
from dipwise.errors import DipwiseError, warn

_ITEM = re.compile(r"\s*([^.]*?)\s*\.(0?\.1 in\b|[^\s:]*)(.*?)(?::([^:]*))?", re.IGNORECASE)
_FORMAT_CODE = re.compile(r"\{[^}]*\}")
_SECTOR_NUMBER = re.compile(r"^\d+ +|[ -]*(sector)? *\d+$", re.IGNORECASE)
_DELIMITERS = {"COMMA": ",", "TAB": "\t"}
_SECTIONS = {
    "curves": re.compile(r"LOG_DEFINITION.*|C[A-Z]*|CURVE_INFO.*"),
    "data": re.compile(r"LOG_DATA.*|A[A-Z]*|ASCII_.*"),
    "header": re.compile(r"LOG_PARAMETER.*|[VWP][A-Z]*|(VERSION|WELL|PARAMETER)_INFO.*"),
}


@dataclass(frozen=True)
class Item:
    name: str
    unit: str
    value: str
    description: str


@dataclass(frozen=True)
class LasFile:
    header: dict[str, Item]
    curves: list[Item]
    table: Table

    def value(self, *wanted: str) -> str:
        return next((self.header[name].value for name in wanted if name in self.header), "")


def read_las(path: Path) -> LasFile:
    sections = _sections(path)
    header = {names.key(item.name): item for item in _items(sections.get("header", []))}
    curves = _items(sections.get("curves", []))
    if not curves or "data" not in sections:
        raise DipwiseError(f"{path} lacks its ~Curve or its ~ASCII section. Export it again.")
    stated = {name: item.value.upper() for name, item in header.items()}
    lines = sections["data"]
    delimiter = _DELIMITERS.get(stated.get("DLM", ""), WHITESPACE)
    if "DLM" not in stated and lines and len(split(lines[0][1], ",")) == len(curves) > 1:
        delimiter = ","
    if stated.get("WRAP", "").startswith("Y"):
        lines = _unwrap(lines, delimiter, len(curves))
    if lines and len(split(lines[-1][1], delimiter)) < len(curves) and len(lines) > 1:
        warn(f"{path} is cut short at line {lines.pop()[0]}. The rows above it were read.")
    decimal = find_decimal_mark(path, [split(text, delimiter) for _, text in lines[:20]], delimiter)
    cells = parse_rows(path, lines, delimiter, len(curves), decimal)
    titles, units = [curve.name for curve in curves], [curve.unit for curve in curves]
    units[0] = units[0] or (header["STRT"].unit if "STRT" in header else "")
    table = Table(path, titles, titles, units, cells, decimal)
    null = _number(stated.get("NULL", ""))
    for column in cells.columns:
        if np.isfinite(null) and table.is_numeric(column):
            values = table.numbers(column)
            cells[column] = np.where(values == null, np.nan, values)
    return LasFile(header, curves, table)


def las_images(path: Path) -> list[StoredImage]:
    las = read_las(path)
    table = las.table
    depth = names.first_of(names.DEPTH, table.names) or 0
    constants = {
        name: Curve(np.array([_number(item.value)]), item.unit)
        for name, item in las.header.items()
        if name in names.BIT_SIZE
    }

    def load(sectors: list[int]) -> Samples:
        samples = samples_of(table, depth, sectors)
        curves = constants | samples.curves
        return replace(
            samples, curves=curves, well=las.value("WELL"), reference=las.value(*names.REFERENCE)
        )

    images = grouped_images(table, depth, [c for c in range(len(las.curves)) if c != depth], load)
    described = {curve.name: _SECTOR_NUMBER.sub("", curve.description) for curve in las.curves}
    return [replace(image, description=described[image.aliases[-1]]) for image in images]


def _number(text: str) -> float:
    try:
        return numbers.parse(text, numbers.decimal_mark([text]))
    except ValueError:
        return float("nan")


def _sections(path: Path) -> dict[str, list[Line]]:
    """Return the lines of the header and of the first log. LAS 3's other tables are passed over."""
    sections: dict[str, list[Line]] = {}
    current: list[Line] = []
    for number, line in enumerate(read_lines(path), 1):
        start = line.lstrip()[:1]
        if start == "~":
            title = re.split(r"[\s|]", line.strip()[1:].strip().upper())[0]
            role = next(
                (role for role, pattern in _SECTIONS.items() if pattern.fullmatch(title)), ""
            )
            if role == "data" and role in sections:
                warn(f"{path} holds a second log from line {number}. Only the first was read.")
            wanted = role == "header" or (role and role not in sections)
            current = sections.setdefault(role, []) if wanted else []
        elif start not in ("", "#"):
            current.append((number, line))
    return sections


def _items(lines: list[Line]) -> list[Item]:
    matches = (_ITEM.fullmatch(_FORMAT_CODE.sub("", text)) for _, text in lines)
    return [Item(*(part.strip() for part in match.groups(""))) for match in matches if match]


def _unwrap(lines: list[Line], delimiter: str, width: int) -> list[Line]:
    """Join the lines of each depth. A wrong count is left for the table's check to report."""
    joined: list[Line] = []
    count = width
    for number, text in lines:
        text = text.strip().removesuffix(delimiter)
        if count >= width:
            joined.append((number, text))
            count = 0
        else:
            joined[-1] = (joined[-1][0], joined[-1][1] + delimiter + text)
        count += len(split(text, delimiter))
    return joined
