"""The kind that another program's name for a pick stands for."""

import re

_NOT_A_PLANE = re.compile(
    r"break.?out|induced|tensile|petal|centre.?line|vug|key.?seat|washout|^(BO|DIT?F)$", re.I
)
# Fractures come first: a "bedding-parallel fracture" is one.
_KINDS = {
    "fracture": re.compile(
        r"(?<!un)frac|(deformation|compaction).?band|joint|vein|(?<!de)fault|crack|fissure|shear|kluft"
        r"|klüft|diaclas",
        re.I,
    ),
    "bedding": re.compile(
        r"(?<!em)(?<!distur)(?<!descri)bed|strat|lamin|foli|layer|band|schist|schicht|contact"
        r"|foreset|erosion|unconform",
        re.I,
    ),
}


def is_plane(name: str) -> bool:
    """Whether a type names a plane in the rock, and not damage to the wall."""
    return not _NOT_A_PLANE.search(name)


def kind_of(name: str) -> str:
    """Return "fracture" or "bedding"; or nothing, where the name does not say."""
    found = (kind for kind, words in _KINDS.items() if words.search(name))
    return next(found, "") if is_plane(name) else ""
