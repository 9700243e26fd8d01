"""Comparing the names of curves and columns, and finding the sectors of an image among them."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dipwise.data.logs.log import MIN_COLUMNS
from dipwise.support.errors import DipwiseError, warn

_SECTORS_THAT_MATTER = 90
_NUMBERED = re.compile(r"(.*?)((?<!\w)-?\d+(?:[.,]\d+)?|\d+(?:[.,]\d+)?)(\D*)", re.DOTALL)


def key(name: str) -> str:
    """Return a name in capitals, with an underscore between its words."""
    return re.sub(r"[\W_]+", "_", name).strip("_").upper()


def not_measured_depth(path: Path, index: str) -> DipwiseError:
    return DipwiseError(
        f"{path} is indexed by {index}, and dips need measured depth. Export it against MD; or, "
        "if that is what it holds, name it so."
    )


def first_of(wanted: Iterable[str], names: Sequence[str]) -> int | None:
    """Return the place in `names` of the most preferred name that is there."""
    keys = [key(name) for name in names]
    return next((keys.index(name) for name in wanted if name in keys), None)


class SectorLayout(NamedTuple):
    """Where labelled sectors lie on an even grid round the hole."""

    places: np.ndarray
    sectors: int
    assumed_edge: str = ""  # where each label was taken to lie, if that could be in doubt


def sector_layout(
    labels: np.ndarray, may_count: bool = True, may_be_angles: bool = True
) -> SectorLayout | None:
    """Return the layout of distinct, rising labels: sector numbers, or azimuths in degrees."""
    seam_twice = labels[-1] - labels[0] == 360
    counts = labels[0] in (0, 1) and (labels % 1 == 0).all() and np.diff(labels).min() == 1
    if may_count and counts and not (may_be_angles and seam_twice and labels[0] == 0):
        return SectorLayout((labels - labels[0]).astype(np.intp), int(labels[-1] - labels[0]) + 1)
    if not may_be_angles or labels[-1] - labels[0] > 360:
        return None
    steps = np.diff(labels)
    sectors = round(360 / steps[steps < 1.5 * steps.min() + 0.01].mean())
    width = 360 / sectors
    # Labels may be rounded, and may give each sector's start, its centre or its end.
    for share, edge in (
        (0.5, ""),
        (1.0, "end") if labels[-1] == 360 and labels[0] > 0 else (0.0, "start"),
    ):
        place = labels / width - share
        if np.abs(place - np.rint(place)).max() * width <= min(0.51, width / 4):
            return SectorLayout(np.rint(place).astype(np.intp) % sectors, sectors, edge)
    return None


def note_assumed_edge(layout: SectorLayout) -> None:
    if layout.assumed_edge and layout.sectors < _SECTORS_THAT_MATTER:
        warn(
            f"Assumed that each sector's azimuth is its {layout.assumed_edge}. If it is the "
            "centre, "
            f"apparent azimuths are off by {180 / layout.sectors:.1f} degrees."
        )


class SectorGroup(NamedTuple):
    name: str
    stem: str
    columns: list[int]  # in order of azimuth
    layout: SectorLayout | None  # None unless the sectors go once round the hole
    remark: str = ""  # on a column that may or may not be a sector


def sector_groups(names: Sequence[str]) -> list[SectorGroup]:
    """Find names that differ only by a number, such as AWBK[0]..., ABDC1M... or 0, 2, 4..."""
    groups: dict[tuple[str, str], list[tuple[float, int]]] = defaultdict(list)
    for place, name in enumerate(names):
        if match := _NUMBERED.fullmatch(name.upper()):
            groups[match[1], match[3]].append((float(match[2].replace(",", ".")), place))
    found = []
    for (prefix, suffix), members in groups.items():
        if len(members) < MIN_COLUMNS:
            continue
        stem = prefix.strip("[(_-. ")
        members, remark = _with_unnumbered(sorted(members), stem, names)
        labels, columns = (np.array(part) for part in zip(*members, strict=True))
        layout = sector_layout(labels) if (np.diff(labels) > 0).all() else None
        if layout and len(set(layout.places)) == layout.sectors:
            columns = columns[np.unique(layout.places, return_index=True)[1]]
        else:
            layout = None
        name = (stem + suffix.strip("])_-. °")) or "image"
        found.append(SectorGroup(name, stem, columns.tolist(), layout, remark))
    return found


def _with_unnumbered(
    members: list[tuple[float, int]], stem: str, names: Sequence[str]
) -> tuple[list[tuple[float, int]], str]:
    """Add the RHOB before RHOB.1, RHOB.2..., as programs rename repeats, unless it is their mean.

    Tools have an even number of sectors, which tells the two apart.
    """
    (first, place), count = members[0], len(members)
    bare = key(names[place - 1]) if place else ""
    if not (bare and f"{key(stem)}_".startswith(f"{bare}_")) or first not in (1, 2):
        return members, ""
    if members[-1][0] != first + count - 1:
        return members, ""
    if first == 2 or count % 2:
        return [(first - 1, place - 1), *members], (
            f"{names[place - 1]} is read as the first of {count + 1} sectors, before "
            f"{names[place]}. If it is another curve, rename it."
        )
    return members, (
        f"{names[place - 1]} is not counted among the {count} sectors from {names[place]} on. If "
        "it is one, give it the number 0."
    )
