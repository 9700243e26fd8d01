"""What a layout has no room for, so that no export loses it unsaid."""

import pandas as pd

from dipwise.support.errors import counted

_COMMENTS, _APERTURES = "the comments", "the apertures"
_BOUNDS = 'the "upper bound" flag on the apertures'
_NO_ROOM = {
    "wellcad": (_COMMENTS, _BOUNDS),
    "geolog": (_APERTURES,),
    "techlog": (_BOUNDS,),
    "alpha-beta": (_COMMENTS, _APERTURES),
    "las": (_COMMENTS,),
}


def lost_in(layout: str, table: pd.DataFrame) -> list[str]:
    """Return, in words, what these picks have and the layout cannot hold."""
    notes = table.get("notes", pd.Series("", table.index)).astype(object).fillna("")
    has_aperture = table["aperture_mm"].notna()
    counts = {
        _COMMENTS: (notes != "").sum(),
        _APERTURES: has_aperture.sum(),
        _BOUNDS: (has_aperture & (table["aperture_flag"] == "below-resolution")).sum(),
    }
    lost = (what for what in _NO_ROOM.get(layout, ()) if counts[what])
    return [f"{what} of {counted(counts[what], 'pick')}" for what in lost]
