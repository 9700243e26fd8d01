"""What the names of curves and columns mean."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from dipwise.log import MIN_COLUMNS

# Each in order of preference.
DEPTH = ("DEPTH", "DEPT", "MD", "TDEP", "MEASURED_DEPTH", "MDEPTH", "DEPTH_MD")
DEVIATION = (
    "DEVI",
    "DEVIM_S",
    "HDEV",
    "SDEV",
    "DEV",
    "DEVIATION",
    "INC",
    "INCL",
    "INCLINATION",
    "INNM",
    "TILT",
)
HOLE_AZIMUTH = ("HAZI", "HAZIM_S", "HAZIM", "HAZ", "AZIM", "AZI", "AZIMUTH")
CALIPER_PAIRS = (("C1", "C2"), ("C1_S", "C2_S"), ("C13", "C24"))
CALIPER = ("ASSOC_CAL", "CALI", "CALIPER", "HCAL", "CAL", "C1", "C2")
BIT_SIZE = ("BS", "BIT", "BITSIZE", "BIT_SIZE")
HOLE_CURVES = frozenset((*DEVIATION, *HOLE_AZIMUTH, *CALIPER, *BIT_SIZE, *sum(CALIPER_PAIRS, ())))
REFERENCE = ("IMAGE_REFERENCE", "IMAGE_ORIENTATION", "ORIENTATION")

RAW_PAD = re.compile(r"F[CB][A-D][1-4]", re.IGNORECASE)
_NUMBERED = re.compile(r"(.*?)((?<!\w)-?\d+(?:[.,]\d+)?|\d+(?:[.,]\d+)?)(\D*)", re.DOTALL)


def key(name: str) -> str:
    """Return a name as the lists above spell it."""
    return re.sub(r"[\W_]+", "_", name).strip("_").upper()


def first_of(wanted: Iterable[str], names: Sequence[str]) -> int | None:
    """Return the place in `names` of the most preferred name that is there."""
    keys = [key(name) for name in names]
    return next((keys.index(name) for name in wanted if name in keys), None)


class SectorGroup(NamedTuple):
    name: str
    stem: str
    columns: list[int]  # in order of azimuth
    complete: bool


def sector_groups(names: Sequence[str]) -> list[SectorGroup]:
    """Find names that differ only by a number, such as AWBK[0]..., ABDC1M... or 0, 2, 4..."""
    groups: dict[tuple[str, str], list[tuple[float, int]]] = defaultdict(list)
    for place, name in enumerate(names):
        if match := _NUMBERED.fullmatch(name.upper()):
            groups[match[1], match[3]].append((float(match[2].replace(",", ".")), place))
    found = []
    for (prefix, suffix), members in groups.items():
        if len(members) >= MIN_COLUMNS:
            stem = prefix.strip("[(_-. ")
            name = (stem + suffix.strip("])_-. °")) or "image"
            found.append(SectorGroup(name, stem, *_in_azimuth_order(sorted(members))))
    return found


def _in_azimuth_order(members: list[tuple[float, int]]) -> tuple[list[int], bool]:
    labels = np.array([label for label, _ in members])
    places = [place for _, place in members]
    if labels[0] in (0, 1) and (np.diff(labels) == 1).all():
        return places, True
    if labels[-1] - labels[0] == 360:  # the seam is there twice
        labels, places = labels[:-1], places[:-1]
    # Otherwise the labels must be azimuths, perhaps rounded, that go once round the hole.
    step = 360 / len(labels)
    even = np.abs(labels - labels[0] - step * np.arange(len(labels))).max() <= min(0.51, step / 2)
    if labels[0] < 0:
        places = [places[i] for i in np.argsort(labels % 360)]
    return places, bool(even)
