"""LAS 2 and LAS 3.

lasio is not used here: it reads the index `TDEP..1in` as whole inches, puts values that only
commas separate all into the first curve, and cannot read packed colours.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from dipwise.data.logs.contents import Curve, Samples, StoredImage, luminance, without_nulls
from dipwise.data.logs.image_columns import frame_of, grouped_images
from dipwise.data.tables import names, numbers
from dipwise.data.tables.table import WHITESPACE, Table
from dipwise.data.tables.text import decode, line_chunks, not_text
from dipwise.support.errors import DipwiseError, warn
from dipwise.support.limits import MAX_ROWS, check_size

_ITEM = re.compile(r"\s*([^.]*?)\s*\.(0?\.1 in\b|[^\s:]*)(.*?)(?::([^:]*))?", re.IGNORECASE)
_FORMAT_CODE = re.compile(r"\{[^}]*\}")
_SECTOR_NUMBER = re.compile(r"^\d+ +|[ -]*(sector)? *\d+$", re.IGNORECASE)
_TITLE = re.compile(rb"^[ \t]*~[ \t]*([^\s|\[]*).*\n", re.MULTILINE)
_DELIMITERS = {"COMMA": ",", "TAB": "\t", "SPACE": WHITESPACE}
_SECTIONS = {
    "curves": re.compile(rb"LOG_DEFINITION.*|C(?!OMM|ORE)[A-Z]*|CURVE_INFO.*"),
    "data": re.compile(rb"LOG_DATA.*|A[A-Z]*|ASCII_.*"),
    "header": re.compile(rb"LOG_PARAMETER.*|[VWP][A-Z]*|(VERSION|WELL|PARAMETER)_INFO.*"),
}
_MAX_HEADER_BYTES, _MAX_ITEM_LENGTH = 2**24, 1000


@dataclass(frozen=True)
class Item:
    name: str
    unit: str
    value: str
    description: str


@dataclass(frozen=True)
class LasFile:
    """A file's header. Its data are read when asked for, and only the columns that are wanted."""

    path: Path
    header: dict[str, Item]
    curves: list[Item]
    most_rows: int

    def value(self, *wanted: str) -> str:
        return next((self.header[name].value for name in wanted if name in self.header), "")

    def outline(self, cells: pd.DataFrame | None = None) -> Table:
        titles, units = [curve.name for curve in self.curves], [curve.unit for curve in self.curves]
        units[0] = units[0] or (self.header["STRT"].unit if "STRT" in self.header else "")
        return Table(self.path, titles, titles, units, pd.DataFrame() if cells is None else cells)

    def table(self) -> Table:
        """Return every curve. For small files."""
        return self.outline(self.read(list(range(len(self.curves))), [], lenient=True)[0])

    def read(
        self, scalars: list[int], sectors: list[int], lenient: bool = False
    ) -> tuple[pd.DataFrame, np.ndarray, np.ndarray | None]:
        """Return some curves by line number, and an image's values and colour."""
        from dipwise.data.logs.las.cells import PACKED  # numba is slow to import
        from dipwise.data.logs.las.rows import DataSection

        wrapped = self.value("WRAP").upper().startswith("Y")
        check_size(self.path, 0 if wrapped else self.most_rows, len(sectors))
        section = DataSection(
            self.path,
            partial(_data_pieces, self.path),
            [curve.name for curve in self.curves],
            _DELIMITERS.get(self.value("DLM").upper()),
            wrapped,
            _number(self.value("NULL")),
        )
        # Rows that stay unwritten take no memory.
        values = np.empty((min(self.most_rows, MAX_ROWS), len(sectors)), np.float32)
        colour, rows, parts = None, 0, [pd.DataFrame(columns=scalars, dtype=float)]
        for block in section.blocks([*scalars, *sectors], lenient):
            own = slice(rows, rows := rows + len(block.values))
            check_size(self.path, rows, len(sectors))
            curves, cells = np.hsplit(
                block.values[:, : len(scalars) + len(sectors)], [len(scalars)]
            )
            stray, packed = np.hsplit(
                block.forms[:, : len(scalars) + len(sectors)] == PACKED, [len(scalars)]
            )
            parts.append(pd.DataFrame(np.where(stray, np.nan, curves), block.lines, scalars))
            values[own] = without_nulls(cells)
            if colour is None and packed.any():
                colour = np.zeros((*values.shape, 3), np.uint8)
                self._check_all_packed(
                    values[: own.start], parts[1].index[0] if len(parts[1]) else 0
                )
            if colour is not None:
                self._check_all_packed(np.where(packed, np.nan, values[own]), block.lines)
                bits = np.where(packed, cells, 0).astype(">u4")
                colour[own] = bits.view(np.uint8).reshape(*bits.shape, 4)[..., 1:]
                values[own] = np.where(packed, luminance(colour[own]), np.nan)
        return pd.concat(parts), values[:rows], None if colour is None else colour[:rows]

    def _check_all_packed(self, plain: np.ndarray, lines: np.ndarray | int) -> None:
        if (wrong := np.isfinite(plain).any(axis=1)).any():
            line = np.broadcast_to(lines, wrong.shape)[wrong.argmax()]
            raise DipwiseError(
                f"{self.path}, line {line}: a plain number stands among colours like 131.120.46. "
                "Make it a colour or the null value."
            )


def starts_as_las(path: Path) -> bool:
    with path.open("rb") as file:
        lines = (line.strip() for line in decode(file.read(8192)).splitlines())
    return next((line for line in lines if line and not line.startswith("#")), "").startswith("~")


def read_las(path: Path) -> LasFile:
    texts, lines, size, roles = {"header": b"", "curves": b""}, 0, 0, set()
    for role, line, text in _pieces(path):
        if role == "second log" and role not in roles:
            warn(f"{path} holds a second log from line {line - 1}. Only the first was read.")
        roles.add(role)
        if role == "data":
            lines, size = lines + text.count(b"\n"), size + len(text)
        elif role in texts:
            texts[role] += text
            if len(texts[role]) > _MAX_HEADER_BYTES or b"\0" in text:
                raise not_text(path)
    header, curves = (_items(decode(text)) for text in texts.values())
    if not curves or "data" not in roles:
        raise DipwiseError(f"{path} lacks its ~Curve or its ~ASCII section. Export it again.")
    by_name = {names.key(item.name): item for item in header}
    return LasFile(path, by_name, curves, min(lines, size // len(curves)))


def las_images(path: Path) -> list[StoredImage]:
    las = read_las(path)
    outline = las.outline()
    depth = names.first_of(names.DEPTH, outline.names) or 0
    constants = {
        name: Curve(np.array([_number(item.value)]), item.unit)
        for name, item in las.header.items()
        if name in names.HEADER_CONSTANTS
    }
    hole = [c for c, name in enumerate(outline.names) if names.key(name) in names.HOLE_CURVES]

    def load(sectors: list[int]) -> Samples:
        cells, values, colour = las.read(
            [depth, *(c for c in hole if c not in (depth, *sectors))], sectors
        )
        samples = frame_of(las.outline(cells), depth, slice(None))
        return replace(
            samples,
            values=values,
            colour=colour,
            curves=constants | samples.curves,
            well=las.value("WELL"),
            reference=las.value(*names.REFERENCE),
        )

    images = grouped_images(outline, depth, [c for c in range(len(las.curves)) if c != depth], load)
    described = {curve.name: _SECTOR_NUMBER.sub("", curve.description) for curve in las.curves}
    return [replace(image, description=described[image.aliases[-1]]) for image in images]


def _number(text: str) -> float:
    try:
        return numbers.parse(text, numbers.decimal_mark([text]))
    except ValueError:
        return float("nan")


def _pieces(path: Path) -> Iterator[tuple[str, int, bytes]]:
    """Yield runs of lines with their section's role. LAS 3's other tables have none."""
    role, seen, line = "", set(), 1
    for chunk in line_chunks(path):
        start = 0
        for title in (*(_TITLE.finditer(chunk) if b"~" in chunk else ()), None):
            text = chunk[start : title.start() if title else None]
            yield role, line, text
            line += text.count(b"\n")
            if title:
                role = next(
                    (r for r, form in _SECTIONS.items() if form.fullmatch(title[1].upper())), ""
                )
                if role in seen:
                    role = {"header": "header", "data": "second log"}.get(role, "")
                seen.add(role)
                start, line = title.end(), line + 1


def _data_pieces(path: Path) -> Iterator[tuple[int, bytes]]:
    return ((line, text) for role, line, text in _pieces(path) if role == "data" and text)


def _items(text: str) -> list[Item]:
    lines = (
        line[:_MAX_ITEM_LENGTH] for line in text.split("\n") if not line.lstrip().startswith("#")
    )
    matches = (_ITEM.fullmatch(_FORMAT_CODE.sub("", line)) for line in lines)
    return [Item(*(part.strip() for part in match.groups(""))) for match in matches if match]
