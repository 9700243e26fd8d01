"""What the names of curves and columns mean, in logs, surveys and picks alike.

To teach dipwise a name, add it to a list below. Each list stands under its meaning: any qualifiers,
and then a quantity. Where two names mean the same, the earlier one is preferred.
"""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from dipwise.data.tables.names import key

# These keep their meaning anywhere in a name, as in "Hole azimuth" or "AZIM_TN".
_WORDS = {
    "depth": "DEPTH DEPT TDEP",
    "measured depth": "MD MDEPTH AHD MDRKB MDKB MDRT",
    "vertical depth": "TVD",
    "vertical elevation depth": "TVDSS SSTVD TVDMSL ELEVATION ELEV SUBSEA SS ASL MASL AMSL RL",
    "hole deviation": "DEVI DEVIM HDEV HDEVI SDEV ITLT DEVST DEVSTQH DEVCB DEVGX",
    "deviation": "DEV DEVIATION INC INCL INCLIN INCLINATION INNM TILT",
    "hole geographic azimuth": "IAZT",
    "hole azimuth": "HAZI HAZIM HAZ IAZI DAZ DAZST",
    "azimuth": "AZIM AZI AZIMUTH AZIMUT AZ AZM BRG BEARING DIRECTION DIR DIRN",
    "plane azimuth": "DDIR",
    "plane true azimuth": "DPAZ",
    "plane apparent azimuth": "AZAP DPAA AAZI",
    "dip": "DIP DIPS",
    "plane true dip": "DPTR",
    "plane apparent dip": "DPAP ADIP",
    "strike": "STRIKE",
    "height": "HEIGHT",
    "type": "TYPE CATEGORY KIND CLASS CLASSIFICATION",
}
# These must be the whole name, but for its spaces and underscores.
_NAMES = {
    "hole deviation": "DEVIMS HOLEANGLE DRIFT DRIFTANGLE",
    "hole azimuth": "HAZIMS DRIFTAZIMUTH DRIFTDIRECTION",
    "rough depth": "LENGTHFROM FROM AT",
    "vertical elevation depth": "Z",
    "plane-depth": "DEPTHPLANE PLANEDEPTH",
    "type": "FEATURE STRUCTURE STRUCTURECODE FEATURECODE",
    "well": "WELLNAME WELL HOLEID BHID HOLE DHID HOLENAME HOLENO HOLENUMBER BOREHOLE BOREHOLEID "
    "BOREHOLENAME DRILLHOLE DRILLHOLEID WELLID WELLBORE WELLBORENAME UWI "
    "HOLECODE DRILLHOLENAME BHNO BHNAME SITE SITEID LOCAID LOCATIONID",
    "dataset": "DATASETNAME DATASET",
    "caliper": "AVGCALI ASSOCCAL CALI CALIPER HCAL CAL HDIA HOLEDIAMETER DIAMETER",
    "arm": "C1 C2 C1S C2S C13 C24 IECX IECY CALX CALY",
    "bit-size": "BS BIT BITSIZE",
    "reference": "IMAGEREFERENCE IMAGEORIENTATION ORIENTATION",
    "unit": "UNIT UNITS UOM DEPTHUNIT DEPTHUNITS DEPTHUOM MDUNIT MDUNITS LENGTHUNIT",
    "which-north": "NORTHREF NORTHREFERENCE AZIMUTHREF AZIMUTHREFERENCE AZIMUTHTYPE AZIREF AZITYPE",
    "northing": "NORTHING NORTH NS",
    "easting": "EASTING EAST EW",
    "confidence": "CONFIDENCE QUALITY CONF",
    "aperture": "APERTURE",
    "notes": "NOTES NOTE COMMENT COMMENTS",
    "ranges": "VISIBLEAZIMUTHRANGES VISIBLEAZIMUTHS",
    "arc-start": "AZISTART",
    "arc-end": "AZIEND",
}
_QUALIFIERS = {
    "measured": "MEASURED MEAS DOWNHOLE ALONG",
    "vertical": "VERTICAL VERT",
    "middle": "MID MIDDLE MIDPOINT CENTRE CENTER",
    "rough": "FROM TOP START CENTERED",
    "true": "TRUE TRU",
    "apparent": "APPARENT APP RELATIVE",
    "geographic": "TN GEOGRAPHIC",  # from true north, which says nothing of a true dip
    "grid": "GRID GN UTM",
    "magnetic": "MAGNETIC MAG MN",
    "north": "NORTH NAZ",
    "apparent high-side": "HIGHSIDE HS TOH",
    "hole": "HOLE BOREHOLE DRILLHOLE WELL WELLBORE BH DH SURVEY SURVEYED COLLAR",
    "plane": "PLANE STRUCTURE STRUCT FEATURE FRACTURE DISCONTINUITY DEFECT",
    "tool": "TOOL SONDE PROBE PAD",  # it leans as the hole does, but turns in it
    "aside": "FIELD MAX MAXIMUM",  # a plane's dip may be called so, but not the hole's
    # A name with one of these is about something else than its quantity.
    "other": "SE ERROR ERR STD STANDARD UNCERTAINTY P1AZ RB TOOLFACE RATE SHIFT OFFSET CORRECTION "
    "CLOSURE SECTION BOTTOM BASE END TOTAL MIN MINIMUM ROCK LITHOLOGY FILL "
    "INFILL POLE UPDIP UP BREAKOUT",
    "": "ANGLE MAGNITUDE OF TO THE CORRECTED RKB KB RT BRT DF GL BGL BGS BSF",
}
_TOGETHER: dict[tuple[str, ...], str] = {
    ("azimuth", "dip"): "plane azimuth",
    ("azimuth", "deviation"): "hole azimuth",
    ("azimuth", "strike"): "strike",
    ("depth", "dip"): "depth",
    ("dip", "height"): "height",
    ("dip", "type"): "type",
}
CALIPER_PAIRS = (("C1", "C2"), ("C1_S", "C2_S"), ("C13", "C24"), ("IECX", "IECY"), ("CALX", "CALY"))
NORTHS = ("geographic", "true", "", "grid", "magnetic")


class Meaning(NamedTuple):
    quantity: str = ""
    qualifiers: frozenset[str] = frozenset()
    rank: int = 0  # of its spelling
    is_doubtful: bool = False  # whether a part of the name was not understood

    @property
    def is_vertical_depth(self) -> bool:
        return self.quantity == "depth" and "vertical" in self.qualifiers

    @property
    def north(self) -> str:
        """For a hole's azimuth: "true", "grid" or "magnetic", if the name says."""
        found = next((north for north in NORTHS if north in self.qualifiers), "")
        return "true" if found == "geographic" else found


def _by_spelling(lists: dict[str, str], first_rank: int = 0) -> dict[str, Meaning]:
    pairs = [(word, sense.split()) for sense, words in lists.items() for word in words.split()]
    return {
        word: Meaning(sense[-1], frozenset(sense[:-1]), rank)
        for rank, (word, sense) in enumerate(pairs, first_rank)
    }


_WORD_MEANINGS = _by_spelling(_WORDS) | {
    word: Meaning("", frozenset(sense.split()))
    for sense, words in _QUALIFIERS.items()
    for word in words.split()
}
_NAME_MEANINGS = _by_spelling(_NAMES, len(_WORD_MEANINGS))


def words_of(name: str) -> list[str]:
    """Return the words of a name, also where it is written as TrueDip or DIPDIR."""
    spaced = key(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:200]))
    spaced = spaced.replace("TRUE_NORTH", "TN").replace("HIGH_SIDE", "HS")
    return [part for word in spaced.split("_") if word for part in _unglued(word)]


def _unglued(word: str) -> tuple[str, ...]:
    if word in _WORD_MEANINGS:
        return (word,)
    halves = ((word[:cut], word[cut:]) for cut in range(2, min(len(word) - 1, 15)))
    whole = ("TVD" if word.startswith("TVD") else word,)
    return next((pair for pair in halves if all(half in _WORD_MEANINGS for half in pair)), whole)


def is_known(word: str) -> bool:
    return word in _WORD_MEANINGS


@lru_cache(maxsize=1024)
def meaning(name: str, description: str = "") -> Meaning:
    """A description counts only if every word of it is understood, and never against the name."""
    own, told = _meaning(name), _meaning(re.sub(r"\d+", " ", description))
    if told.is_doubtful or not told.quantity or own.quantity not in ("", told.quantity):
        return own
    if not own.quantity:
        return told._replace(qualifiers=own.qualifiers | told.qualifiers, is_doubtful=True)
    against = {"other", "aside", *(["tool"] if "hole" in own.qualifiers else [])}
    return own._replace(qualifiers=own.qualifiers | (told.qualifiers - against), is_doubtful=False)


def _meaning(name: str) -> Meaning:
    if whole := _NAME_MEANINGS.get(key(name).replace("_", "")):
        return whole
    words = words_of(name)
    known = [_WORD_MEANINGS[word] for word in words if is_known(word)]
    qualifiers = {qualifier for word in known for qualifier in word.qualifiers}
    if words[-1:] == ["TO"]:  # the lower end of an interval
        qualifiers.add("other")
    quantities = tuple(sorted({word.quantity for word in known} - {""}))
    sense = quantities[0] if len(quantities) == 1 else _TOGETHER.get(quantities, "")
    *implied, quantity = sense.split() or [""]
    rank = min((word.rank for word in known if word.quantity == quantity), default=0)
    rank *= sense != "plane azimuth"  # none is plainer than "Dip direction"
    return Meaning(quantity, frozenset({*qualifiers, *implied}), rank, len(known) < len(words))


class Role(NamedTuple):
    """What a reader looks for, and which of several names it prefers."""

    name: str
    quantities: tuple[str, ...]  # the best first
    never: tuple[str, ...] = ()
    owner: str = ""  # "hole" or "plane": a name that says so comes before one that does not
    prefers: tuple[str, ...] = ("",)  # qualifiers, the best first; "" stands for none of them

    def fits(self, found: Meaning) -> bool:
        return found.quantity in self.quantities and not found.qualifiers & {"other", *self.never}

    def order(self, found: Meaning) -> tuple[int, ...]:
        """Return a key that sorts the best name first."""
        qualifier = next((q for q in self.prefers if q in found.qualifiers), "")
        return (
            found.is_doubtful,
            (*self.quantities, found.quantity).index(found.quantity),
            self.owner not in found.qualifiers,
            self.prefers.index(qualifier),
            found.rank,
        )

    def best(self, meanings: Sequence[Meaning]) -> int | None:
        """Return the place of the best name among those that are wholly understood."""
        places = [n for n, found in enumerate(meanings) if self.fits(found)]
        sure = [place for place in places if not meanings[place].is_doubtful]
        return min(sure, key=lambda place: self.order(meanings[place]), default=None)


def role_of(quantity: str) -> Role:
    return Role(quantity, (quantity,))


_NOT_THE_HOLE = ("plane", "apparent", "aside")
DEPTH = Role(
    "depth", ("depth",), ("vertical", "aside"), prefers=("measured", "", "middle", "rough")
)
LOG_DEPTH = DEPTH._replace(never=(*DEPTH.never, "rough"))
DEVIATION = Role("deviation", ("deviation",), (*_NOT_THE_HOLE, "magnetic"), "hole")
HOLE_ANGLE = DEVIATION._replace(quantities=("deviation", "dip"))
HOLE_AZIMUTH = Role("azimuth", ("azimuth",), (*_NOT_THE_HOLE, "tool"), "hole", NORTHS)
WELL, REFERENCE = role_of("well"), role_of("reference")
