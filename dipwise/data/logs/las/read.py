"""LAS 1.2, 2 and 3: the data sets of a file, each with its header and its curves.

lasio is not used here: it reads the index `TDEP..1in` as whole inches, puts values that only
commas separate all into the first curve, and cannot read packed colours.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from dipwise.data.logs.contents import luminance, without_nulls
from dipwise.data.logs.las import sections
from dipwise.data.logs.las.sections import CURVES, DATA, HEADER, LOG, Item, Section
from dipwise.data.tables import names
from dipwise.data.tables.table import WHITESPACE, Table
from dipwise.data.tables.text import decode, not_text
from dipwise.support.errors import DipwiseError, warn
from dipwise.support.limits import MAX_ROWS, check_size

_DELIMITERS = {"COMMA": ",", "TAB": "\t", "SPACE": WHITESPACE}
_MAX_HEADER_BYTES = 2**24

Header = dict[str, list[Item]]  # a parameter may be given for each run


@dataclass(frozen=True)
class LasFile:
    """One data set. Its rows are read when asked for, and only the columns that are wanted."""

    path: Path
    section: Section
    header: Header
    curves: list[Item]
    most_rows: int

    @property
    def name(self) -> str:
        return (self.section.data_set + self.section.suffix).capitalize()

    def value(self, name: str) -> str:
        return self.header[name][-1].value if name in self.header else ""

    def outline(self, cells: pd.DataFrame | None = None) -> Table:
        titles, units = [curve.name for curve in self.curves], [curve.unit for curve in self.curves]
        units[0] = units[0] or (self.header["STRT"][-1].unit if "STRT" in self.header else "")
        cells = pd.DataFrame() if cells is None else cells
        about = [curve.description.partition("|")[0] for curve in self.curves]
        return Table(self.path, titles, titles, units, cells, descriptions=about)

    def table(self) -> Table:
        """Return every curve, those of text too. For small files."""
        return self.outline(self.read(list(range(len(self.curves))), [])[0])

    def read(
        self, scalars: list[int], sectors: list[int]
    ) -> tuple[pd.DataFrame, np.ndarray, np.ndarray | None]:
        """Return some curves by line number, with any text; and an image's values and colour."""
        from dipwise.data.logs.las.cells import PACKED  # numba is slow to import
        from dipwise.data.logs.las.rows import DataSection

        wrapped = self.value("WRAP").upper().startswith("Y")
        check_size(self.path, 0 if wrapped else self.most_rows, len(sectors))
        section = DataSection(
            self.path,
            self._pieces,
            [curve.name for curve in self.curves],
            _DELIMITERS.get(self.value("DLM").upper()),
            wrapped,
            self.value("NULL"),
        )
        # Rows that stay unwritten take no memory.
        values = np.empty((min(self.most_rows, MAX_ROWS), len(sectors)), np.float32)
        colour, rows, parts = None, 0, [pd.DataFrame(columns=scalars, dtype=float)]
        for block, words in section.blocks([*scalars, *sectors], len(scalars)):
            own = slice(rows, rows := rows + len(block.values))
            check_size(self.path, rows, len(sectors))
            curves, cells = np.hsplit(
                block.values[:, : len(scalars) + len(sectors)], [len(scalars)]
            )
            stray, packed = np.hsplit(
                block.forms[:, : len(scalars) + len(sectors)] == PACKED, [len(scalars)]
            )
            parts.append(pd.DataFrame(np.where(stray, np.nan, curves), block.lines, scalars))
            for slot, texts in words.items():
                column = parts[-1][scalars[slot]].to_numpy(object)
                column[list(texts)] = list(texts.values())
                parts[-1][scalars[slot]] = pd.Series(column, block.lines, object)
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

    def _pieces(self) -> Iterator[tuple[int, bytes]]:
        for section, line, text in sections.pieces(self.path):
            if section.number > self.section.number:
                return
            if section == self.section and text:
                yield line, text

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


def read_las(path: Path) -> list[LasFile]:
    """Return the data sets of a file. Each has the header and the curves that stand above it."""
    texts: dict[Section, bytes] = defaultdict(bytes)
    sizes: dict[Section, np.ndarray] = defaultdict(lambda: np.zeros(2, int))
    for section, _, text in sections.pieces(path):
        texts[section] += text if section.role in (HEADER, CURVES) else b""
        if section.role == DATA:
            sizes[section] += text.count(b"\n"), len(text)
        elif len(texts[section]) > _MAX_HEADER_BYTES or b"\0" in texts[section]:
            raise not_text(path)
    items = {section: sections.items_of(text) for section, text in texts.items()}
    found = []
    for section, (lines, size) in sizes.items():
        if curves := _curves(section, items):
            most_rows = int(min(lines, size // len(curves)))
            found.append(LasFile(path, section, _header(section, items), curves, most_rows))
        elif len(sizes) > 1:
            warn(f"{path}: the data set {section.data_set} defines no curves, and is left out.")
    if not found:
        raise DipwiseError(f"{path} lacks its ~Curve or its ~ASCII section. Export it again.")
    return found


def _curves(data: Section, items: dict[Section, list[Item]]) -> list[Item]:
    defined = [section for section in items if section.role == CURVES]
    above = [section for section in defined if section.number < data.number] or defined
    for name in (data.definition, data.data_set + data.suffix, data.data_set):
        if fitting := [section for section in above if section.data_set + section.suffix == name]:
            return items[fitting[-1]]
    return items[above[-1]] if above and data.data_set == LOG else []


def _header(data: Section, items: dict[Section, list[Item]]) -> Header:
    """Of two sections that give one parameter, the nearest above the data counts."""
    own = [s for s in items if s.role == HEADER and s.data_set in ("", LOG, data.data_set)]
    header: Header = {}
    for section in sorted(
        own, key=lambda s: (s.number < data.number, -abs(s.number - data.number))
    ):
        stated: Header = defaultdict(list)
        is_las_1 = any(
            i.name.upper() == "VERS" and i.value[:1] == "1" for s in own for i in items[s]
        )
        for item in items[section]:
            stated[names.key(item.name)].append(
                item if section.data_set else sections.as_in_las_2(item, is_las_1)
            )
        header |= stated
    return header
