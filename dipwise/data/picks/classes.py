"""The dictionary of classes that a pick's `type` is taken from."""

import re
from collections.abc import Sequence
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from dipwise.data.picks.columns import KINDS, REVIEW
from dipwise.data.tables.table import read_text_table
from dipwise.support.errors import DipwiseError, OptionError
from dipwise.support.files import PathLike, readable_file
from dipwise.support.provenance import Provenance


class PickClass(NamedTuple):
    name: str
    kind: str  # empty for what is no plane in the rock
    colour: str
    key: str = ""  # on the review page
    rqd: bool = False  # whether it would break a core


UNCLASSED = "unclassed"
KIND_COLOURS = {"fracture": "#1e90ff", "bedding": "#00b050", UNCLASSED: "#c020c0"}
DEFAULT = (
    PickClass("major open", "fracture", "#1238d6", "1", True),
    PickClass("minor open", "fracture", "#00b7d4", "2", True),
    PickClass("partly open", "fracture", "#9b59ff", "3", True),
    PickClass("filled", "fracture", "#8d9f00", "4"),
    PickClass("fault", "fracture", "#ff2d8a", "5", True),
    PickClass("broken zone", "fracture", "#00695c", "6", True),
    PickClass("induced", "", "#263238", "7"),
    PickClass("bedding", "bedding", KIND_COLOURS["bedding"], "8"),
    PickClass("foliation", "bedding", "#3ddc97", "9"),
)
PAGE_KEYS = "ahjklmnrstv"
_SPARE_COLOURS = ("#5e35b1", "#00838f", "#ad1457", "#558b2f", "#283593", "#6d4c41", "#ef6cc0")
_SEALED = re.compile(r"vein|seal|heal|fill|cement|closed|resistive|minerali[sz]ed", re.I)
_STILL_OPEN = re.compile(r"open|part|\bun(seal|heal|fill|cement)", re.I)
_YES, _NO = ("yes", "y", "true", "1"), ("no", "n", "false", "0")
_HEADINGS = {"type": "name", "class": "name", "color": "colour"}


def stated_in(provenance: Provenance) -> list[PickClass]:
    """Return the user's own classes that picks carry with them; none, if they use the default."""
    rows = provenance.get("classes", [])
    if not (isinstance(rows, list) and all(isinstance(row, dict) for row in rows)):
        raise DipwiseError("The classes in the picks' provenance are damaged. Give --classes.")
    return _checked(dict(enumerate(rows, 1)), "The picks' provenance, class")


def read_classes(path: PathLike) -> list[PickClass]:
    table = read_text_table(readable_file(path), lambda heading: heading.lower() == "kind")
    headings = [_HEADINGS.get(n, n) for n in map(str.lower, table.headings if table else [])]
    if table is None or "name" not in headings or not len(table.cells):
        raise DipwiseError(
            f"{path} holds no classes. It needs a row for each, under the headings name and kind; "
            "colour, key and rqd may follow."
        )
    if strange := [name for name in headings if name and name not in PickClass._fields]:
        raise DipwiseError(
            f"{path} has a column {strange[0]!r}. Use name, kind, colour, key and rqd."
        )
    cells = {name: table.text(place) for place, name in enumerate(headings) if name}
    return _checked(pd.DataFrame(cells, table.cells.index).to_dict("index"), f"{path}, line")


def _checked(rows: dict[int, dict[str, Any]], where: str) -> list[PickClass]:
    classes: list[PickClass] = []
    for (line, row), spare in zip(rows.items(), cycle(_SPARE_COLOURS), strict=False):
        name, kind, colour, key, rqd = (str(row.get(n, "")).strip() for n in PickClass._fields)
        kind, key, rqd, code = kind.lower(), key.lower(), rqd.lower(), _hex(colour or spare)
        for is_right, rule in (
            (name, "a class needs a name"),
            (name.lower() not in (c.name.lower() for c in classes), f"{name!r} is there twice"),
            (kind in (*KINDS, "other", ""), f"kind is fracture, bedding or other, not {kind!r}"),
            (code, f"{colour!r} is no colour. Write a name such as red, or a code such as #ff0000"),
            (
                not key or (len(key) == 1 and key.isalnum() and key not in PAGE_KEYS),
                f"a key is one digit or letter. The page itself uses {', '.join(PAGE_KEYS)}",
            ),
            (not key or key not in (c.key for c in classes), f"the key {key} is there twice"),
            (rqd in (*_YES, *_NO, ""), f"rqd is yes or no, not {rqd!r}"),
            (kind in KINDS or rqd not in _YES, "only a fracture or bedding can count for RQD"),
        ):
            if not is_right:
                raise DipwiseError(f"{where} {line}: {rule}.")
        kind = kind if kind in KINDS else ""
        breaks = rqd in _YES if rqd else _breaks_core(name, kind)
        classes.append(PickClass(name, kind, code, key, breaks))
    return classes


def _hex(colour: str) -> str:
    from matplotlib import colors  # slow to import

    name = colour.lower().replace(" ", "")
    return (
        colors.to_hex(name)
        if name in colors.CSS4_COLORS or re.fullmatch("#([0-9a-f]{3}){1,2}", name)
        else ""
    )


def _breaks_core(name: str, kind: str) -> bool:
    return kind == "fracture" and not (_SEALED.search(name) and not _STILL_OPEN.search(name))


def types_of(table: pd.DataFrame) -> pd.Series:
    """Return each pick's type as text; empty where it has none."""
    cells = table.get("type", pd.Series("", table.index)).astype(object).fillna("")
    return cells.map(lambda cell: f"{cell:.15g}" if isinstance(cell, float) else str(cell)).astype(
        object
    )


def classes_of(table: pd.DataFrame, own: Sequence[PickClass]) -> list[PickClass]:
    """Return each pick's class. A type that the dictionary lacks makes one, as does a bare kind."""
    listed = {entry.name.lower(): entry for entry in own or DEFAULT}
    types, spare = types_of(table), cycle(_SPARE_COLOURS)
    names = types.where(types != "", table["kind"].replace("", UNCLASSED))
    looks: dict[str, tuple[str, str]] = {}
    for name in sorted(set(names)):
        if (key := name.lower()) not in listed and key not in looks:
            looks[key] = name, KIND_COLOURS.get(key) or next(spare)

    def made(name: str, kind: str) -> PickClass:
        spelling, colour = looks[name.lower()]
        return PickClass(spelling, kind, colour, "", _breaks_core(name, kind))

    pairs = zip(names, table["kind"], strict=True)
    return [listed.get(name.lower()) or made(name, kind) for name, kind in pairs]


def are_listed(table: pd.DataFrame, own: Sequence[PickClass]) -> pd.Series:
    """Return which picks have a type from the dictionary."""
    return types_of(table).str.lower().isin([entry.name.lower() for entry in own or DEFAULT])


def check_types(
    types: Sequence[str], table: pd.DataFrame, own: Sequence[PickClass], option: str
) -> None:
    """Refuse a name that neither the dictionary nor the picks have."""
    known = {entry.name for entry in (*(own or DEFAULT), *classes_of(table, own))}
    if strange := {name.lower() for name in types} - {name.lower() for name in (*known, *KINDS)}:
        raise OptionError(
            f"There is no class {min(strange)!r}. For {option}, choose from: "
            f"{', '.join(sorted(known))}."
        )


def are_of_types(table: pd.DataFrame, types: Sequence[str], own: Sequence[PickClass]) -> pd.Series:
    """Return which picks are of some classes. The name of a kind stands for all of its classes."""
    wanted = {name.lower() for name in types}
    is_named = np.array([entry.name.lower() in wanted for entry in classes_of(table, own)], bool)
    return table["kind"].isin(wanted) | is_named


def with_kinds(table: pd.DataFrame, own: Sequence[PickClass]) -> pd.DataFrame:
    """Give picks the kinds of their classes. A kind that was upheld in a review stays."""
    kinds = types_of(table).str.lower().map({c.name.lower(): c.kind for c in own or DEFAULT})
    is_upheld = table.get(REVIEW, pd.Series("", table.index)).isin(["accepted", "added"])
    stays = kinds.isna() | (table["kind"] != "") & (is_upheld | (not own))
    return table.assign(kind=table["kind"].where(stays, kinds))
