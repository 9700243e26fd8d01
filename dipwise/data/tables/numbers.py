"""Numbers in table cells, with a decimal point or a decimal comma."""

import re
from collections.abc import Iterable

MISSING = frozenset({"", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "-", "--"})
# How C on Windows prints no number, and Fortran one that is too wide.
_NO_NUMBER = re.compile(r"[-+]?(1[.,]#(ind|inf|qnan|snan|io|qo|j)\d*|nan\(\w+\))|\*{2,}")
PACKED = re.compile(r"\.".join([r"(25[0-5]|2[0-4]\d|[01]?\d?\d)"] * 3))  # red.green.blue
_BEARING = re.compile(r"([NS]) ?([\d.,]+) ?°? ?([EW]?)", re.IGNORECASE)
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
    cell = cell.strip().lower()
    return cell in MISSING or bool(_NO_NUMBER.fullmatch(cell))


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


def parse_packed(cell: str, mark: str) -> float:
    """Return a colour such as 131.120.46 as 65536 R + 256 G + B. A null is left as it is."""
    if match := PACKED.fullmatch(cell.strip()):
        return float(int.from_bytes(bytes(map(int, match.groups()))))
    if (value := parse(cell, mark)) >= 0:
        raise ValueError(cell)
    return value


def number_in(text: str) -> float:
    """Return the number that stands alone in a header, or NaN."""
    return parse(text, decimal_mark([text])) if decimal_marks(text) else float("nan")


def parse_angle(cell: str, mark: str) -> float:
    """As `parse`, but also for a compass bearing such as N120 or S30W."""
    match = _BEARING.fullmatch(cell.strip())
    if match is None:
        return parse(cell, mark)
    angle, quadrant = parse(match[2], mark), (match[1] + match[3]).upper()
    if quadrant == "S" or (angle > 90 and quadrant[0] == "S"):
        raise ValueError(cell)
    return {"NW": 360 - angle, "SE": 180 - angle, "SW": 180 + angle}.get(quadrant, angle)
