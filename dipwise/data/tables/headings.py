"""The names and the units of a table's columns, from the rows above its data."""

import re

from dipwise.data.tables import numbers
from dipwise.data.tables.vocabulary import is_known, meaning, words_of
from dipwise.support.units import degrees_per, metres_per

Row = list[str]

_UNIT_IN_BRACKETS = re.compile(r"(.*?)\s*[\[(]\s*([^\[\]()]*[^\d\s.,\[\]()][^\[\]()]*?)\s*[\])]")
_UNIT_AS_SUFFIX = re.compile(r"(.+?)[_ ,/]+([a-zA-Z]+)")
_UNIT_PARTS = re.compile(r"(?<=°)|(?<=[a-z])(?=[A-Z])|[\s,;_]+")
_GLUED_UNIT = re.compile(r"(m|ft)((?:md|tvd|b[grs]|r?kb|rt)[a-z]*)", re.IGNORECASE)  # as in mbgl
_COMPASS = re.compile(r"(?:°|deg)? ?([TMG])", re.IGNORECASE)
_NORTHS = {"T": "TN", "M": "magnetic", "G": "grid"}
_ABOVE_A_NAME = {"measured", "vertical", "true", "apparent", "magnetic", "grid", "geographic"}


def find_header(rows: list[Row], width: int) -> tuple[Row, Row]:
    """Return the headings and the units among the rows above the data. Others are titles."""

    def gives_names(row: Row) -> bool:
        return 2 * sum(map(bool, row)) > width

    def fits(row: Row) -> bool:
        return len(row) >= width

    units: Row = []
    if len(rows) >= 2 and _gives_units(rows[-1]):
        wraps = len(rows) >= 3 and gives_names(rows[-3]) and _is_all_known(rows[-2])
        if gives_names(rows[-2]) or wraps:
            *rows, units = rows
    named = [place for place, row in enumerate(rows) if gives_names(row)]
    if not named:  # some exports name only the depth
        return (rows[-1], []) if rows and fits(rows[-1]) else ([], [])
    if not units and len(named) >= 2 and len(set(rows[named[-1]][1:])) == 1:
        return rows[named[-2]], rows[named[-1]]  # one unit for every sector
    # A heading may run over several rows, as "Vertical" over "Depth" does.
    headings = rows[named[-1]]
    for below in rows[named[-1] + 1 :]:
        if fits(below) and _is_all_known(below):
            headings = _joined(headings, below)
    for above in reversed(rows[: named[-1]]):
        if not (sum(map(bool, above)) > 1 and _is_all_known(above)):
            above = [cell * _qualifies(cell) for cell in above]
        if not (fits(above) and any(above)):
            break
        headings = _joined(above, headings)
    return headings, units


def spaced_cells(line: str, width: int) -> Row | None:
    """Return a line above spaced columns in `width` cells, if its names have spaces in them."""
    for gap in (r"\s+", r"\s{2,}|\t", r"\s+(?![\s\[(])"):
        if len(row := re.split(gap, line.strip())) == width and '"' not in line:
            return row
    return None


def _gives_units(row: Row) -> bool:
    bare = [cell.strip("[]() ") for cell in row if not cell[:1].isdigit() or cell[0] == "0"]
    return any(_is_unit(cell if len(cell) > 20 else with_qualifiers("", cell)[1]) for cell in bare)


def _is_unit(text: str) -> bool:
    return bool(metres_per(text) or degrees_per(text))


def _is_all_known(row: Row) -> bool:
    return all(is_known(word) for cell in row for word in words_of(split_unit(cell)[0]))


def _qualifies(cell: str) -> bool:
    found = meaning(cell)
    is_bare = not (found.quantity or found.is_doubtful)
    return is_bare and bool(found.qualifiers) and found.qualifiers <= _ABOVE_A_NAME


def _joined(upper: Row, lower: Row) -> Row:
    width = max(len(upper), len(lower))
    upper, lower = (row + [""] * (width - len(row)) for row in (upper, lower))
    return [f"{first} {second}".strip() for first, second in zip(upper, lower, strict=True)]


def split_unit(heading: str, unit_below: str = "") -> tuple[str, str]:
    """Return a heading's name and its unit. One in a row of its own comes first."""
    name, unit = heading.translate(numbers.NARROW), ""
    if match := _UNIT_IN_BRACKETS.fullmatch(name):
        name, unit = with_qualifiers(match[1], match[2])
        if not unit:  # as in "Depth (m) (MD)"
            name, unit = split_unit(match[1], match[2])
    elif (match := _UNIT_AS_SUFFIX.fullmatch(name)) and (
        _is_unit(match[2]) or _north_in(match[1], match[2])
    ):
        name, unit = with_qualifiers(match[1], match[2])
    elif (match := _GLUED_UNIT.fullmatch(name)) and meaning(match[2]).quantity == "depth":
        name, unit = match[2], match[1]
    name, stated = with_qualifiers(name, unit_below.strip("[]()- "))
    return name, stated or unit


def _north_in(name: str, unit: str) -> str:
    """Return the north of an azimuth in "°T", or in "M", which for an azimuth is no metre."""
    match = _COMPASS.fullmatch(unit)
    is_north = match and (len(unit) > 1 or meaning(name).quantity == "azimuth")
    return _NORTHS[match[1].upper()] if match and is_north else ""


def with_qualifiers(name: str, unit: str) -> tuple[str, str]:
    """Move to the name what stands with the unit but is none, as in "m TVD" or "true north"."""
    if north := _north_in(name, unit):
        return f"{name} {north}".strip(), "deg"
    glued = _GLUED_UNIT.fullmatch(unit)
    parts = glued.groups() if glued else [part for part in _UNIT_PARTS.split(unit) if part]
    moved = [part for part in parts if (words := words_of(part)) and all(map(is_known, words))]
    rest = " ".join(part for part in parts if part not in moved)
    if not moved or (rest and not _is_unit(rest)):
        return name, unit
    return " ".join([name, *moved]).strip(), rest
