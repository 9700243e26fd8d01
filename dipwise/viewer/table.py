"""The picks of a review page, as the cells of their CSV file: saving changes only the edits."""

import csv
import io
from typing import Any

import pandas as pd

from dipwise.data.hole.at_depth import hole_at
from dipwise.data.logs.log import ImageLog
from dipwise.data.picks import columns as pick_columns
from dipwise.data.picks.agreement import in_hole
from dipwise.data.picks.classes import (
    DEFAULT,
    KIND_COLOURS,
    UNCLASSED,
    PickClass,
    are_listed,
    classes_of,
    stated_in,
    types_of,
)
from dipwise.data.picks.columns import KINDS, REVIEW, REVIEWED_TO
from dipwise.data.picks.picks import Picks
from dipwise.data.picks.placing import on_log
from dipwise.data.picks.type_names import is_plane
from dipwise.support.errors import counted, warn

_ROW = "row of the table"


def cells_of(picks: Picks, log: ImageLog) -> dict[str, Any]:
    """Return the picks that the page shows, and those that it only carries."""
    table = picks._with_refused()
    table = table.reindex(columns=table.columns.union([REVIEW, REVIEWED_TO], sort=False))
    table = table.assign(
        **{_ROW: range(len(table)), REVIEW: table[REVIEW].astype(object).fillna("")}
    )
    types, listed = types_of(table), stated_in(picks.provenance) or list(DEFAULT)
    # A class such as "induced" is no plane, but a pick that was given it must stay in sight.
    everything = picks._with(table.assign(type=types.mask(are_listed(table, listed), "")))
    name = picks.source or "The table of picks"
    shown = on_log(everything, log, name, by_trace=True).to_dataframe()
    shown = in_hole(shown, hole_at(log, shown["depth_m"].to_numpy()))
    shown["type"] = types.to_numpy()[shown[_ROW].to_numpy(int)]
    is_planar = shown["type"].map(is_plane).astype(bool)
    carried = table.assign(type=types)[~table[_ROW].isin(shown[_ROW])]
    if len(carried):
        warn(
            f"The page carries {counted(len(carried), 'pick')} that it does not show on this log. "
            "What it saves has them unchanged."
        )
    # The planes come first, because edits that are stored in version 1 number only those.
    ordered = pd.concat([shown[is_planar], shown[~is_planar], carried])
    columns, *rows = _cells(ordered[table.columns.drop(_ROW)])
    return {
        "columns": columns,
        "picks": rows[: len(shown)],
        "carried": rows[len(shown) :],
        "reviewed": picks.reviewed,
        "planes": int(is_planar.sum()),
        "classes": _classes(shown, listed),
    }


def candidates(found: Picks) -> list[list[str]]:
    return _cells(pd.concat([found.to_dataframe(), found.rejected.to_dataframe()]))


def _cells(table: pd.DataFrame) -> list[list[str]]:
    text = pick_columns.safe_text(pick_columns.own_layout(table)).to_csv(index=False)
    return list(csv.reader(io.StringIO(text, newline="")))


def _classes(table: pd.DataFrame, listed: list[PickClass]) -> list[dict[str, Any]]:
    """Return the dictionary, then the other types in the table, then the kinds by themselves."""
    bare = [PickClass(kind, kind, KIND_COLOURS[kind]) for kind in KINDS]
    bare.append(PickClass(UNCLASSED, "", KIND_COLOURS[UNCLASSED]))
    met = sorted(set(classes_of(table[types_of(table) != ""], listed)))
    known: dict[str, dict[str, Any]] = {}
    for entry in (*listed, *met, *bare):
        is_listed = entry in listed
        marks = {
            "isListed": is_listed,
            "isBareKind": not is_listed and entry.name.lower() in KIND_COLOURS,
        }
        known.setdefault(entry.name.lower(), entry._asdict() | marks)
    return list(known.values())
