"""The sections of a LAS file, and the lines of its header."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from dipwise.data.tables.names import key
from dipwise.data.tables.text import decode, line_chunks

HEADER, CURVES, DATA = "header", "curves", "data"
LOG = "LOG"  # the name of the data set in ~Curve and ~ASCII
_ITEM = re.compile(r"\s*([^.]*?)\s*\.(0?\.1 in\b|[^\s:]*)(.*?)(?::([^:]*))?", re.IGNORECASE)
_FORMAT_CODE = re.compile(r"\{[^}]*\}")
_TITLE = re.compile(rb"^[ \t]*~[ \t]*([^\s|\[]*)(\[\d+\])?[^|\n]*\|?[ \t]*(\S*).*\n", re.MULTILINE)
_ENDINGS = {"PARAMETER": HEADER, "DEFINITION": CURVES, "DATA": DATA}
_OF_THE_LOG = {
    CURVES: re.compile(r"C(?!OMM|ORE)[A-Z]*|CURVE_INFO.*"),
    DATA: re.compile(r"A[A-Z]*|ASCII_.*"),
    HEADER: re.compile(r"P[A-Z]*|PARAMETER_INFO.*"),
}
_OF_THE_FILE = re.compile(r"[VW][A-Z]*|(VERSION|WELL)_INFO.*")
_MAX_ITEM_LENGTH = 1000


class Section(NamedTuple):
    number: int = 0
    role: str = ""  # none, for remarks
    data_set: str = ""  # none, for what holds for the whole file
    suffix: str = ""  # such as [2]
    definition: str = ""  # the section that a title names after its |


@dataclass(frozen=True)
class Item:
    name: str
    unit: str
    value: str
    description: str
    run: str = ""  # in LAS 3, what it belongs to


def pieces(path: Path) -> Iterator[tuple[Section, int, bytes]]:
    """Yield runs of lines, with their section and the number of the first."""
    section, line = Section(), 1
    for chunk in line_chunks(path):
        start = 0
        for title in (*(_TITLE.finditer(chunk) if b"~" in chunk else ()), None):
            text = chunk[start : title.start() if title else None]
            yield section, line, text
            line += text.count(b"\n")
            if title:
                parts = (part.decode("latin1").upper() for part in title.groups(b""))
                section = _section(section.number + 1, *parts)
                start, line = title.end(), line + 1


def _section(number: int, title: str, suffix: str, after_bar: str) -> Section:
    stem, _, ending = title.rpartition("_")
    definition = after_bar.replace("_DEFINITION", "") if "_DEFINITION" in after_bar else ""
    if stem and ending in _ENDINGS and stem not in ("ASCII", "A"):
        return Section(number, _ENDINGS[ending], stem, suffix, definition)
    if definition:
        return Section(number, DATA, title, suffix, definition)
    if _OF_THE_FILE.fullmatch(title):
        return Section(number, HEADER)
    role = next((role for role, form in _OF_THE_LOG.items() if form.fullmatch(title)), "")
    return Section(number, role, LOG, suffix)


def items_of(text: bytes) -> list[Item]:
    lines = (line[:_MAX_ITEM_LENGTH] for line in decode(text).split("\n"))
    matches = (
        _ITEM.fullmatch(_FORMAT_CODE.sub("", line))
        for line in lines
        if not line.lstrip().startswith("#")
    )
    return [_item(*match.groups("")) for match in matches if match]


def _item(name: str, unit: str, value: str, description: str) -> Item:
    run = description.partition("|")[2]
    return Item(*(part.strip() for part in (name, unit, value, description, run.upper())))


def as_in_las_2(item: Item, is_las_1: bool) -> Item:
    """LAS 1.2 has the label of a ~Well line before its colon, and the value after it."""
    name = key(item.name)
    labels = (name, f"{name}_NAME")
    if name in ("VERS", "WRAP", "STRT", "STOP", "STEP", "NULL") or key(item.description) in labels:
        return item
    is_swapped = item.description and (is_las_1 or key(item.value) in labels)
    return replace(item, value=item.description, description=item.value) if is_swapped else item
