"""Which rows of a table of picks a filter, a slice or a mask selects."""

from collections.abc import Iterable, Sequence
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from dipwise.data.picks.classes import PickClass, are_of_types, check_types
from dipwise.data.picks.columns import KINDS, REVIEW
from dipwise.support.errors import OptionError
from dipwise.support.units import Length, to_metres

Interval = tuple[float, float]
_A_MASK = 'picks[picks.to_dataframe()["dip_deg"] > 60]'


def checked_filter(
    table: pd.DataFrame,
    own: Sequence[PickClass],
    kind: str | None,
    types: str | Sequence[str] | None,
    min_confidence: float | None,
    top: Length | None,
    bottom: Length | None,
) -> dict[str, Any]:
    """Return the conditions that were given, as plain values with depths in metres."""
    wanted: dict[str, Any] = {}
    if kind is not None:
        if kind not in KINDS:
            raise OptionError(f"kind is fracture or bedding, not {kind!r}. For a class, use type.")
        wanted["kind"] = kind
    if types is not None:
        several = isinstance(types, Iterable) and not isinstance(types, str)
        wanted["type"] = [str(name) for name in types] if several else [str(types)]
        check_types(wanted["type"], table, own, "type")
    if min_confidence is not None:
        if not (isinstance(min_confidence, Real) and 0 <= float(min_confidence) <= 1):
            raise OptionError(f"min_confidence is a number from 0 to 1, not {min_confidence!r}.")
        wanted["min_confidence"] = float(min_confidence)
    for name, depth in (("top", top), ("bottom", bottom)):
        if depth is not None:
            wanted[f"{name}_m"] = float(to_metres(depth, name))
    top_m, bottom_m = depths_of(wanted)
    if top_m > bottom_m:
        raise OptionError(f"top ({top_m:g} m) must be shallower than bottom ({bottom_m:g} m).")
    return wanted


def depths_of(wanted: dict[str, Any]) -> Interval:
    return wanted.get("top_m", -np.inf), wanted.get("bottom_m", np.inf)


def passing(table: pd.DataFrame, own: Sequence[PickClass], wanted: dict[str, Any]) -> np.ndarray:
    """Return which picks meet every condition of a `checked_filter`."""
    passes = table["depth_m"].between(*depths_of(wanted))
    passes &= are_confident(table, wanted.get("min_confidence", 0.0))
    if "kind" in wanted:
        passes &= table["kind"] == wanted["kind"]
    if "type" in wanted:
        passes &= are_of_types(table, wanted["type"], own)
    return passes.to_numpy()


def are_confident(table: pd.DataFrame, least: float) -> pd.Series:
    """A person's pick is as sure as any: one that a review upheld, or that has no confidence."""
    is_upheld = table.get(REVIEW, pd.Series("", table.index)).isin(["accepted", "added"])
    return is_upheld | ~(table["confidence"] < least)


def indexed(key: Any, count: int) -> np.ndarray:
    """Return which of so many picks a slice or a mask selects."""
    if isinstance(key, slice):
        chosen = np.zeros(count, bool)
        try:
            chosen[key] = True
        except (TypeError, ValueError):
            raise OptionError(
                "A slice counts picks in whole numbers, as in picks[:10]. For depths, use "
                "picks.filter(top=..., bottom=...)."
            ) from None
        return chosen
    mask = pd.Series(key) if pd.api.types.is_list_like(key) and np.ndim(key) == 1 else None
    if mask is None or (len(mask) and not pd.api.types.is_bool_dtype(mask)):
        raise OptionError(
            "Picks are indexed by a slice, as in picks[:10], or by True or False for each, as in "
            f"{_A_MASK}. For a column or a row, use picks.to_dataframe()."
        )
    if len(mask) != count:
        raise OptionError(
            f"The mask has {len(mask)} values for {count} picks. Make it from these picks, as in "
            f"{_A_MASK}."
        )
    if set(mask.index) != set(range(count)):
        raise OptionError(
            f"The mask's index is that of another table. Make it from these picks, as in {_A_MASK}."
        )
    return mask.sort_index().to_numpy(bool, na_value=False)


def still_whole(
    reviewed: Sequence[Interval], left_out_m: pd.Series, depths: Interval
) -> list[Interval]:
    """Return the reviewed intervals, cut to some depths, that still hold all of their planes.

    Training would unlearn a plane that is missing from such an interval.
    """
    lost = left_out_m[left_out_m.between(*depths)]
    cut = ((max(top, depths[0]), min(bottom, depths[1])) for top, bottom in reviewed)
    return [
        (top, bottom) for top, bottom in cut if top < bottom and not lost.between(top, bottom).any()
    ]
