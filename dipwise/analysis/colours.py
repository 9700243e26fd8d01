"""The colours of an analysis's figures: by fracture set, or by class."""

import pandas as pd

from dipwise.data.picks.classes import KIND_COLOURS, UNCLASSED, classes_of, stated_in, types_of
from dipwise.data.picks.picks import Picks
from dipwise.plotting import OWN_COLOUR
from dipwise.support.errors import OptionError

GROUP = "drawn as"
_SET_COLOURS = ("#0b62c4", "#d55e00", "#8e44ad", "#e6a700", "#00a0b0", "#c2185b")
_OTHER_SETS = {"bedding": KIND_COLOURS["bedding"], "scattered": "#7a828c"}


def colour_of_set(name: str) -> str:
    if name[1:].isdigit():
        return _SET_COLOURS[(int(name[1:]) - 1) % len(_SET_COLOURS)]
    return _OTHER_SETS.get(name, KIND_COLOURS[UNCLASSED])


def coloured(
    picks: Picks, colour_by: str | None = None, uncounted: pd.DataFrame | None = None
) -> pd.DataFrame:
    """Return the picks, each with its name in a legend and its colour."""
    if colour_by not in (None, "set", "type"):
        raise OptionError(f"--colour-by is set or type, not {colour_by!r}.")
    table = picks.to_dataframe()
    if uncounted is not None and len(uncounted):
        both = pd.concat([table, uncounted])
        table = both.sort_values("depth_m", kind="stable", ignore_index=True)
    is_typed = (~types_of(table).isin(["", *KIND_COLOURS])).any()
    if colour_by == "type" or (colour_by is None and (is_typed or "set" not in table)):
        classes = classes_of(table, stated_in(picks.provenance))
        names, colours = [c.name for c in classes], [c.colour for c in classes]
    else:
        sets = table["set"].astype(object).fillna("").astype(str)
        names = [a or b or UNCLASSED for a, b in zip(sets, types_of(table), strict=True)]
        colours = [colour_of_set(name) for name in names]
    return table.assign(**{GROUP: names, OWN_COLOUR: colours})


def groups_of(table: pd.DataFrame) -> list[tuple[str, str]]:
    """Return the names and the colours for a legend, fractures first."""
    first = table.drop_duplicates(GROUP).sort_values(["kind", GROUP], ascending=[False, True])
    return list(zip(first[GROUP], first[OWN_COLOUR], strict=True))
