"""The list of a well's core pieces."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from dipwise.data.tables import names, numbers
from dipwise.data.tables.table import Table, read_table
from dipwise.support.errors import DipwiseError
from dipwise.support.files import PathLike, readable_file
from dipwise.support.units import metres_per

_IMAGE = ("IMAGE", "FILE", "SCAN", "FILENAME", "PHOTO")
_LENGTHS = {
    "top_m": ("TOP", "FROM", "DEPTH_FROM", "TOP_DEPTH"),
    "bottom_m": ("BOTTOM", "BASE", "TO", "DEPTH_TO", "BOTTOM_DEPTH"),
    "diameter_mm": ("DIAMETER", "CORE_DIAMETER"),
}
_MIN_DIAMETER_M, _MAX_DIAMETER_M, _MAX_LENGTH_M = 0.01, 0.5, 30.0


@dataclass(frozen=True)
class Piece:
    image: str  # as listed
    path: Path
    top_m: float
    bottom_m: float
    diameter_m: float
    group: str  # shared by pieces that fit together; empty for a loose one
    fault: str = ""  # what is wrong with its row


def read_core_list(path: PathLike) -> list[Piece]:
    """Return every listed piece. A faulty row is marked, so that it does not stop the others."""
    table = read_table(readable_file(path))
    image = names.first_of(_IMAGE, table.names)
    places = [names.first_of(wanted, table.names) for wanted in _LENGTHS.values()]
    if image is None or None in places:
        raise DipwiseError(
            f"{path} is no list of core pieces: its columns are "
            f"{', '.join(filter(None, table.headings[:12])) or 'not named'}. "
            f"Name them image, {', '.join(_LENGTHS)}."
        )
    if not len(table.cells):
        raise DipwiseError(f"{path} lists no pieces. Add a row for each.")
    lengths = [
        _metres(table, place, name)
        for place, name in zip(places, _LENGTHS, strict=True)
        if place is not None
    ]
    group = names.first_of(["GROUP"], table.names)
    groups = [""] * len(table.cells) if group is None else table.text(group)
    return [
        Piece(
            name,
            table.path.parent / name.replace("\\", "/"),
            top,
            bottom,
            diameter,
            own,
            _fault(line, name, bottom - top, diameter),
        )
        for line, name, own, top, bottom, diameter in zip(
            table.cells.index, table.text(image), groups, *lengths, strict=True
        )
    ]


def _metres(table: Table, column: int, usual_name: str) -> np.ndarray:
    scale = metres_per(table.units[column])
    if scale is None:
        raise DipwiseError(
            f"{table.path}: {table.headings[column]} states no unit. Name it as in {usual_name}."
        )

    def number(cell: object) -> float:
        try:
            return numbers.parse(cell, table.decimal) if isinstance(cell, str) else float(cell)  # type: ignore[arg-type]
        except ValueError:
            return np.nan

    return np.array([number(cell) for cell in table.cells[column]]) * scale


def _fault(line: int, name: str, length_m: float, diameter_m: float) -> str:
    if not name or not np.isfinite(length_m + diameter_m):
        return f"Line {line} has an empty cell, or text in a number's place."
    if not 0 < length_m <= _MAX_LENGTH_M:
        return f"Line {line}: the bottom must lie below the top, by at most {_MAX_LENGTH_M:g} m."
    if not _MIN_DIAMETER_M <= diameter_m <= _MAX_DIAMETER_M:
        return (
            f"Line {line}: a core {1000 * diameter_m:g} mm wide is not plausible. Check the unit."
        )
    return ""
