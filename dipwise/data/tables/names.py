"""What the names of curves and columns mean."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dipwise.data.logs.log import MIN_COLUMNS
from dipwise.support.errors import DipwiseError, warn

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
HEADER_CONSTANTS = frozenset((*BIT_SIZE, "DEVI", "HDEV", "HAZI"))
WELL = ("WELLNAME", "WELL_NAME", "WELL", "HOLE_ID", "HOLEID", "BHID", "HOLE")
REFERENCE = ("IMAGE_REFERENCE", "IMAGE_ORIENTATION", "ORIENTATION")

_VERTICAL_DEPTH = re.compile(r"TVD.*|(TRUE_)?VERTICAL_DEPTH|ELEV.*|RL|Z|SUBSEA")
_SECTORS_THAT_MATTER = 90
RAW_PAD = re.compile(r"F[CB][A-D][1-4]", re.IGNORECASE)
_NUMBERED = re.compile(r"(.*?)((?<!\w)-?\d+(?:[.,]\d+)?|\d+(?:[.,]\d+)?)(\D*)", re.DOTALL)


def key(name: str) -> str:
    """Return a name as the lists above spell it."""
    return re.sub(r"[\W_]+", "_", name).strip("_").upper()


def is_vertical_depth(name: str) -> bool:
    return bool(_VERTICAL_DEPTH.fullmatch(key(name)))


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
        labels, columns = (np.array(part) for part in zip(*sorted(members), strict=True))
        layout = sector_layout(labels) if (np.diff(labels) > 0).all() else None
        if layout and len(set(layout.places)) == layout.sectors:
            columns = columns[np.unique(layout.places, return_index=True)[1]]
        else:
            layout = None
        stem = prefix.strip("[(_-. ")
        found.append(
            SectorGroup((stem + suffix.strip("])_-. °")) or "image", stem, columns.tolist(), layout)
        )
    return found
