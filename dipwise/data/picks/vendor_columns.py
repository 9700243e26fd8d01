"""Which column of another program's table of picks holds what."""

import re

from dipwise.data.tables import names
from dipwise.data.tables.table import Table
from dipwise.support.errors import DipwiseError

BARE_DIP, BARE_AZIMUTH = "bare dip", "bare azimuth"
CORE_ANGLES = ["alpha_deg", "beta_deg"]
DERIVED = "derived"  # follows from the other columns, and so is not kept

_BY_NAME = {
    "depth_m": (
        *names.DEPTH,
        "CENTEREDDEPTH",
        "CENTERED_DEPTH",
        "LENGTH_FROM",
        "DEPTH_FROM",
        "FROM",
        "AT",
    ),
    "plane depth": ("DEPTH_PLANE",),
    "dip_deg": ("DPTR",),
    "dip_azimuth_deg": ("DPAZ",),
    "apparent_dip_deg": ("DPAP",),
    "apparent_azimuth_deg": ("AZAP",),
    "type": (
        "TYPE",
        "CATEGORY",
        "KIND",
        "CLASS",
        "FEATURE",
        "FEATURE_TYPE",
        "DIP_TYPE",
        "CLASSIFICATION",
    ),
    "confidence": ("CONFIDENCE", "QUALITY", "CONF"),
    "aperture_mm": ("APERTURE",),
    "notes": ("NOTES", "NOTE", "COMMENT", "COMMENTS"),
    "ranges": ("VISIBLE_AZIMUTH_RANGES", "VISIBLE_AZIMUTHS"),
    "arc start": ("AZI_START",),
    "arc end": ("AZI_END",),
    "diameter_m": ("AVGCALI", "DIAMETER", "HDIA", *names.CALIPER[:5]),
    "hole_deviation_deg": ("HOLE_DEVIATION", *names.DEVIATION[:6]),
    "hole_azimuth_deg": ("HOLE_AZIMUTH", *names.HOLE_AZIMUTH[:4]),
    "well": names.WELL,
    "dataset": ("DATASETNAME", "DATASET"),
}
_TRUE, _APPARENT = {"TRU", "TRUE"}, {"APP", "APPARENT", "RELATIVE"}
_DIRECTIONS = {
    "AZ",
    "AZI",
    "AZIM",
    "AZIMUTH",
    "DIR",
    "DIRECTION",
    "DIPDIR",
    "DIPDIRECTION",
    "DIPAZIMUTH",
}
_OTHER_MEASURES = {"SE", "ERROR", "HOLE", "TOOL", "PAD", "STRIKE", "HEIGHT", "DIPHEIGHT"}
_QUALIFIED = {
    "true": ("dip_deg", "dip_azimuth_deg"),
    "apparent": ("apparent_dip_deg", "apparent_azimuth_deg"),
    "": (BARE_DIP, BARE_AZIMUTH),
}


def roles_of(table: Table) -> dict[int, str]:
    """Return the role of each column that has one, by its place."""
    roles: dict[int, str] = {}
    for role, wanted in _BY_NAME.items():
        place = names.first_of(wanted, table.names)
        if place is not None:
            roles[place] = role
    keys = [_words(name, unit) for name, unit in zip(table.names, table.units, strict=True)]
    if core_angles := _core_angles(keys, table):
        return roles | core_angles  # any dips beside them are results, and stay as they are
    angles: dict[str, list[int]] = {role: [] for pair in _QUALIFIED.values() for role in pair}
    for place, key in enumerate(keys):
        if place not in roles and key.endswith(
            ("CENTERED_DEPTH", "CENTEREDDEPTH", "DIP_HEIGHT", "DIPHEIGHT")
        ):
            roles[place] = DERIVED
        elif place not in roles and (role := _angle_role(key)) and table.is_numeric(place):
            angles[role].append(place)
    _share_out_azimuths(angles, keys, set(roles.values()))
    for role, places in angles.items():
        # Beside a "Dip direction", a plain "Azimuth" is the hole's.
        places = [place for place in places if "DIP" in keys[place]] or places
        if len(places) > 1:
            raise DipwiseError(
                f"{table.path} has more than one column that could be the "
                f"{role.removeprefix('bare ').removesuffix('_deg').replace('_', ' ')}: "
                f"{', '.join(table.headings[place] for place in places)}. Keep one of them."
            )
        if places and role not in roles.values():
            roles[places[0]] = role
    return roles


def _words(name: str, unit: str) -> str:
    """Return a name's key with its words apart, and with a "(true)" that was taken for its unit."""
    sense = (
        set(names.key(unit).split("_")) & (_TRUE | _APPARENT)
        if "north" not in unit.lower()
        else set()
    )
    return names.key(" ".join([re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name), *sense]))


def _core_angles(keys: list[str], table: Table) -> dict[int, str]:
    """Return the columns of an alpha and a beta that are named alike."""
    mates = {
        key.replace("BETA", "ALPHA"): place
        for place, key in enumerate(keys)
        if "BETA" in key.split("_")
    }
    pairs = [(keys.index(alpha), beta) for alpha, beta in mates.items() if alpha in keys]
    if len(pairs) > 1:
        raise DipwiseError(
            f"{table.path} has {len(pairs)} pairs of alpha and beta. Keep one of them."
        )
    return dict(zip(pairs[0], CORE_ANGLES, strict=True)) if pairs else {}


def _angle_role(key: str) -> str:
    words = set(key.split("_"))
    sense = "true" if words & _TRUE else "apparent" if words & _APPARENT else ""
    if words & _OTHER_MEASURES:
        return ""
    if words & _DIRECTIONS:
        return _QUALIFIED[sense][1]
    # Techlog names a dip after whoever picked it, and only its ending says what it is.
    return _QUALIFIED[sense][0] if "DIP" in words or key.endswith(("_TRU", "_APP")) else ""


def _share_out_azimuths(angles: dict[str, list[int]], keys: list[str], taken: set[str]) -> None:
    """Give a bare azimuth, or a bare dip, to the true or apparent angle that lacks its mate."""

    def has(role: str) -> bool:
        return bool(angles[role]) or role in taken

    for place in list(angles[BARE_AZIMUTH]):
        image = keys[place].rpartition("_")[0]
        if image not in ("", "DIP") and any(
            keys[dip].startswith(image) for dip in angles["apparent_dip_deg"]
        ):
            angles["apparent_azimuth_deg"].append(place)
            angles[BARE_AZIMUTH].remove(place)
    for pair in (_QUALIFIED["true"], _QUALIFIED["apparent"]):
        for role, mate, bare in zip(pair, pair[::-1], _QUALIFIED[""], strict=True):
            if has(mate) and not has(role):
                angles[role], angles[bare] = angles[bare], []
