"""Numbers in table cells, with a decimal point or a decimal comma."""

import re
from collections.abc import Iterable

MISSING = frozenset({"", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "-", "--"})
NARROW = {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)}  # from East Asian keyboards
_SPACES = re.compile(r"(?<=\d)[ '\u00a0\u202f\u2019](?=\d{3}(?!\d))")
_WITH_MARK = {
    mark: re.compile(
        rf"[-+]?(?:(?:[1-9]\d{{0,2}}(?:\{group}\d{{3}})+|\d+)(?:\{mark}\d*)?|\{mark}\d+)(?:[eE][-+]?\d+)?"
        r"|[-+]?(?i:inf(?:inity)?)"
    )
    for mark, group in (".,", ",.")
}


def _tidy(cell: str) -> str:
    return _SPACES.sub("", cell.strip().removesuffix("°").translate(NARROW).replace("\u2212", "-"))


def is_missing(cell: str) -> bool:
    return cell.strip().lower() in MISSING


def decimal_marks(cell: str) -> str:
    """Return the decimal marks with which a cell is a number: none, one or both."""
    cell = _tidy(cell)
    return "".join(mark for mark, pattern in _WITH_MARK.items() if pattern.fullmatch(cell))


def decimal_mark(cells: Iterable[str]) -> str:
    """Return the mark that most cells insist on. Where none does, the one that they contain."""
    cells = list(cells)
    votes = [decimal_marks(cell) for cell in cells]
    if "." in votes or "," in votes:
        return max(".,", key=votes.count)
    numbers = "".join(cell for cell, vote in zip(cells, votes, strict=True) if vote)
    return "," if "," in numbers and "." not in numbers else "."


def doubtful_comma(cells: list[str]) -> str | None:
    """Return a cell like 1,000 if nothing shows whether its comma is a decimal mark."""
    votes = [decimal_marks(cell) for cell in cells]
    if "." in votes or "," in votes:
        return None
    return next(
        (cell for cell, vote in zip(cells, votes, strict=True) if vote and "," in cell), None
    )


def parse(cell: str, mark: str) -> float:
    """Return a cell's number, NaN if it is missing; raise ValueError for anything else."""
    if is_missing(cell):
        return float("nan")
    if mark not in decimal_marks(cell):
        raise ValueError(cell)
    return float(_tidy(cell).replace("," if mark == "." else ".", "").replace(mark, "."))
