"""Which column of another program's table of picks holds what."""

import numpy as np

from dipwise.data.picks.type_names import is_plane, kind_of
from dipwise.data.picks.vendor_writers import ANGLES
from dipwise.data.tables import names, vocabulary
from dipwise.data.tables.choice import Columns
from dipwise.data.tables.table import Table
from dipwise.data.tables.vocabulary import NORTHS, Meaning, Role, role_of, words_of
from dipwise.support.errors import DipwiseError, warn
from dipwise.support.units import degrees_per

BARE = ["bare dip", "bare azimuth"]  # not said to be true or apparent
CORE_ANGLES = ["alpha_deg", "beta_deg"]
STRIKE = "strike"
DERIVED = "derived"  # follows from the other columns, and so is not kept
# What the user may name with --picks-columns.
ROLES = (
    *("depth", "dip", "azimuth", "strike", "true_dip", "true_azimuth", "apparent_dip"),
    *("apparent_azimuth", "alpha", "beta", "type", "hole_deviation", "hole_azimuth"),
    *("diameter", "aperture"),
)
_SQUARE_DEG = 2.0
_PAIRS = {**ANGLES, "": BARE}
_DIP = Role("dip", ("dip",), ("hole", "tool"), "plane", ("", "magnetic", "aside"))  # as in DIP_MAG
_AZIMUTH = Role("azimuth", ("azimuth",), ("hole", "tool"), "plane", (*NORTHS, "aside"))
_TYPE = Role("type", ("type",), ("hole", "tool"), "plane")
_HOLE_ANGLE = vocabulary.HOLE_ANGLE._replace(name="hole_deviation")
_HOLE_AZIMUTH = vocabulary.HOLE_AZIMUTH._replace(name="hole_azimuth")
_MEASURES = {
    "plane depth": Role("plane_depth", ("plane-depth",)),
    "aperture_mm": role_of("aperture"),
    "diameter_m": Role("diameter", ("caliper",)),
}
_DESCRIPTIONS = {
    "confidence": "confidence",
    "notes": "notes",
    "ranges": "ranges",
    "arc start": "arc-start",
    "arc end": "arc-end",
    "dataset": "dataset",
}


def roles_of(columns: Columns, bare_sense: str | None) -> dict[int, str]:
    """Return each column's role by its place. `bare_sense` is what the user says "Dip" holds."""
    table, meanings = columns.table, columns.table.meanings
    depths = columns.fitting(vocabulary.DEPTH)
    centred = [n for n in depths if "CENTERED" in table.names[n].upper()]
    if centred != depths:
        columns.set_aside(centred)
    found = {"depth_m": columns.choose(vocabulary.DEPTH)}
    found |= {name: columns.choose(role) for name, role in _MEASURES.items()}
    found |= {name: role_of(word).best(meanings) for name, word in _DESCRIPTIONS.items()}
    if found["depth_m"] is None and found["plane depth"] is None:
        for name, meaning in zip(table.headings, meanings, strict=True):
            if meaning.is_vertical_depth:
                raise names.not_measured_depth(table.path, name)
    dips, azimuths = _by_sense(columns, _DIP), _by_sense(columns, _AZIMUTH)
    candidates = [place for found in (dips, azimuths) for own in found.values() for place in own]
    # Any dips beside alpha and beta are results or the hole's, and stay as they are.
    pairs = _core_angles(columns) or _pairs(columns, dips, azimuths, bare_sense)
    hole = _hole(columns, azimuths[""], set(CORE_ANGLES) <= set(pairs))
    columns.set_aside([place for place in hole.values() if place is not None])
    found |= hole | {name: _angle(columns, name, places) for name, places in pairs.items()}
    if not set(CORE_ANGLES) <= set(pairs):
        seen = {*found.values(), *(place for places in pairs.values() for place in places)}
        unread = [place for place in candidates if place not in seen]
        _note_unread(columns, [found[name] for name in pairs], unread)
    found["height"] = next(
        (n for n, name in enumerate(table.names) if words_of(name)[-2:] == ["DIP", "HEIGHT"]), None
    )
    roles = dict.fromkeys(centred, DERIVED)
    roles |= {n: DERIVED for n, meaning in enumerate(meanings) if meaning.quantity == "well"}
    roles |= {place: name for name, place in found.items() if place is not None}
    if (kinds := _type_column(columns, roles)) is not None:
        roles[kinds] = "type"
    return roles


def _note_unread(columns: Columns, read: list[int | None], unread: list[int]) -> None:
    is_users_choice = any(role.endswith(("dip", "strike")) for role in columns.named)
    if unread and read and not is_users_choice:
        warn(
            f"{columns.table.path}: the planes' angles are read from "
            f"{columns.listed([place for place in read if place is not None])}, and not from "
            f"{columns.listed(unread)}. {columns.option} dip=NAME,azimuth=NAME chooses others."
        )


def _by_sense(columns: Columns, role: Role) -> dict[str, list[int]]:
    """Return the columns that could hold the true angle, the apparent one, or either."""
    table, found = columns.table, {sense: list[int]() for sense in _PAIRS}
    places = columns.fitting(role)
    if role is _DIP:  # Techlog names a dip after whoever picked it, and only its ending says more
        places += [
            place
            for place, (name, unit) in enumerate(zip(table.names, table.units, strict=True))
            if names.key(name).endswith(("_TRU", "_APP"))
            and not table.meanings[place].quantity
            and degrees_per(unit or "deg")
            and place not in columns.named.values()
        ]
    for place in filter(columns.is_candidate, places):
        qualifiers = table.meanings[place].qualifiers
        found[next((sense for sense in ("apparent", "true") if sense in qualifiers), "")] += [place]
    for sense in found:
        if (name := f"{sense}_{role.name}".lstrip("_")) in columns.named:
            found[sense] = [columns.named[name]]
    return found


def _pairs(
    columns: Columns,
    dips: dict[str, list[int]],
    azimuths: dict[str, list[int]],
    bare_sense: str | None,
) -> dict[str, list[int]]:
    """Return the candidates for each angle of the planes. They are taken out of `azimuths`."""
    table, named = columns.table, columns.named
    keys = [names.key(name) for name in table.names]
    # Techlog starts an apparent dip and its azimuth with the name of their image.
    for place in [] if "azimuth" in named else list(azimuths[""]):
        image = keys[place].rpartition("_")[0]
        if image not in ("", "DIP") and any(keys[n].startswith(image) for n in dips["apparent"]):
            azimuths[""].remove(place)
            azimuths["apparent"].append(place)
    if STRIKE in named:
        return {BARE[0]: dips[""] or dips["true"], STRIKE: [named[STRIKE]]}
    askew = [] if "azimuth" in named else _askew_of_a_strike(columns, azimuths[""])
    azimuths[""] = [place for place in azimuths[""] if place not in askew]
    for sense in ANGLES:
        is_for_bare_dip = sense == "apparent" != bare_sense and dips[""]
        if dips[sense] and not azimuths[sense] and not is_for_bare_dip:
            azimuths[sense], azimuths[""] = azimuths[""], []
        elif azimuths[sense] and dips[""] and not dips[sense]:
            # "True azimuth" may only mean from true north, unless there are apparent dips too.
            is_mnemonic = any(keys[place] == "DPAZ" for place in azimuths[sense])
            if sense == "apparent" or dips["apparent"] or is_mnemonic:
                dips[sense], dips[""] = dips[""], []
            else:
                azimuths[""], azimuths[sense] = azimuths[sense] + azimuths[""], []
    whole = [sense for sense in _PAIRS if dips[sense] and azimuths[sense]]
    # Beside other angles, bare ones may be the hole's, unless the user says what they are.
    if "" in whole and len(whole) > 1 and (not bare_sense or bare_sense in whole):
        whole = [""] if {"dip", "azimuth"} & set(named) else whole[:-1]
    pairs: dict[str, list[int]] = {}
    for sense in whole:
        # Beside a "Dip direction", a plain "Azimuth" is left for the hole.
        own = [n for n in azimuths[sense] if "plane" in table.meanings[n].qualifiers]
        own = own if own and columns.fitting(vocabulary.DEVIATION) else azimuths[sense]
        pairs |= dict(zip(_PAIRS[sense], (dips[sense], own), strict=True))
        azimuths[sense] = [place for place in azimuths[sense] if place not in own]
    if whole == ["true"] and dips["apparent"]:
        pairs[ANGLES["apparent"][0]] = dips["apparent"]
        if not all("true" in table.meanings[n].qualifiers for n in pairs[ANGLES["true"][1]]):
            warn(
                f"{table.path}: {columns.listed(pairs[ANGLES['true'][1]])} is read as the true "
                f"azimuth, so {columns.listed(dips['apparent'])} has none. If it is apparent, give "
                f"{columns.option} apparent_azimuth=NAME."
            )
    azimuths[""] += askew
    return pairs


def _askew_of_a_strike(columns: Columns, azimuths: list[int]) -> list[int]:
    """A plain "Azimuth" that is not square to the strike is the hole's."""
    table = columns.table

    def is_askew(place: int, strike: int) -> bool:
        miss = np.abs((table.degrees(place) - table.degrees(strike)) % 180 - 90)
        return bool((miss > _SQUARE_DEG).sum() > (miss <= _SQUARE_DEG).sum())

    strikes = list(filter(table.is_numeric, columns.fitting(role_of(STRIKE))))
    askew = [
        place
        for place in azimuths
        if "plane" not in table.meanings[place].qualifiers
        and strikes
        and all(is_askew(place, strike) for strike in strikes)
    ]
    if askew:
        warn(
            f"{table.path}: {columns.listed(askew)} is not square to {columns.listed(strikes)}, so "
            f"it is not read as the dip azimuth. If it is, give {columns.option} azimuth=NAME."
        )
    return askew


def _angle(columns: Columns, name: str, places: list[int]) -> int | None:
    if name in (STRIKE, *CORE_ANGLES) or not places:
        return places[0] if places else None
    sense, pair = next((sense, pair) for sense, pair in _PAIRS.items() if name in pair)
    role = (_DIP, _AZIMUTH)[pair.index(name)]
    role = role._replace(name=f"{sense}_{role.name}".lstrip("_"))
    # A name that says true or apparent, or is paired with one, needs no note of its other words.
    place = columns.choose(role, places, is_vouched=bool(sense))
    _note_magnetic(columns.table, place)
    return place


def _note_magnetic(table: Table, place: int | None) -> None:
    found = Meaning() if place is None else table.meanings[place]
    if place is not None and (found.quantity, found.north) == ("azimuth", "magnetic"):
        warn(
            f"{table.path}: {table.headings[place]} is from magnetic north. --declination corrects "
            "only the true dips that are worked out from apparent ones."
        )


def _hole(columns: Columns, spare_azimuths: list[int], is_core: bool) -> dict[str, int | None]:
    """Return the columns of the hole's attitude. One that does not say whose it is gets a note."""
    table, meanings = columns.table, columns.table.meanings

    def is_the_holes(place: int) -> bool:
        if meanings[place].quantity == "deviation" or "hole" in meanings[place].qualifiers:
            return True
        return is_core and table.is_numeric(place) and bool((table.degrees(place) < 0).any())

    angle = columns.choose(_HOLE_ANGLE, list(filter(is_the_holes, columns.fitting(_HOLE_ANGLE))))
    fitting = columns.fitting(_HOLE_AZIMUTH)
    stated = [n for n in fitting if "hole" in meanings[n].qualifiers]
    spare = [] if angle is None else [n for n in fitting if n in spare_azimuths]
    azimuth = columns.choose(_HOLE_AZIMUTH, stated or spare)
    for role, place in ((_HOLE_ANGLE, angle), (_HOLE_AZIMUTH, azimuth)):
        if place is not None and "hole" not in meanings[place].qualifiers:
            columns.note(role, place)
    _note_magnetic(table, azimuth)
    if angle is not None and azimuth is None and fitting and "azimuth" not in columns.named:
        warn(
            f"{table.path} has no azimuth to go with {table.headings[angle]}. If "
            f"{columns.listed(fitting)} is the hole's and not the planes', rename it HAZI."
        )
    return {"hole_deviation_deg": angle, "hole_azimuth_deg": azimuth}


def _core_angles(columns: Columns) -> dict[str, list[int]]:
    """Return the columns of an alpha and a beta that are named alike."""
    table, named = columns.table, columns.named
    if any(role.endswith(("dip", "strike")) for role in named):
        return {}
    words = [words_of(name) for name in table.names]
    alphas, betas = (
        [named[word]]
        if word in named
        else [n for n, own in enumerate(words) if word.upper() in own]
        for word in ("alpha", "beta")
    )
    pairs = [
        (alpha, beta)
        for alpha in alphas
        for beta in betas
        if {"alpha", "beta"} & set(named)
        or set(words[alpha]) ^ set(words[beta]) == {"ALPHA", "BETA"}
    ]
    if len(pairs) > 1:
        raise DipwiseError(
            f"{table.path} has {len(pairs)} pairs of alpha and beta, in "
            f"{columns.listed(sorted({*alphas, *betas}))}. Keep one of them, or name it with "
            f"{columns.option} alpha=NAME,beta=NAME."
        )
    return {name: [place] for pair in pairs for name, place in zip(CORE_ANGLES, pair, strict=True)}


def _type_column(columns: Columns, roles: dict[int, str]) -> int | None:
    """Return the column of types: by its name, and else by words such as joint or bedding in it."""
    table, meanings = columns.table, columns.table.meanings
    if "type" in columns.named:
        return columns.named["type"]

    def known_share(place: int) -> float:
        cells = [cell for cell in table.text(place)[:2000] if cell]
        return sum(bool(kind_of(cell)) or not is_plane(cell) for cell in cells) / (len(cells) or 1)

    named = [n for n in columns.fitting(_TYPE) if n not in roles]
    telling = [place for place in named if known_share(place)] or [
        place
        for place, meaning in enumerate(meanings)
        if roles.get(place, "notes") == "notes"
        and not (meaning.qualifiers & {"other", "hole"} or table.is_numeric(place))
        and known_share(place) >= 0.5
    ]
    order = {n: (_TYPE.order(meanings[n]), -known_share(n), table.names[n]) for n in telling}
    if not order:
        return _TYPE.best(meanings)
    best, *others = sorted(order, key=order.__getitem__)
    if others or best not in named or meanings[best].is_doubtful:
        columns.note(_TYPE, best, others)
    return best
