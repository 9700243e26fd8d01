"""Picks, as a notebook shows them."""

from collections.abc import Sequence

import pandas as pd

from dipwise.data.picks.classes import types_of
from dipwise.data.picks.columns import KINDS, REVIEW
from dipwise.support import markup
from dipwise.support.errors import counted


def picks_as_html(
    table: pd.DataFrame,
    well: str,
    rejected: int,
    reviewed: Sequence[tuple[float, float]],
    dips_are_unstated: bool,
) -> str:
    title = counted(len(table), "pick") + (f" of {well}" if well else "")
    counts = table["kind"].where(table["kind"].isin(KINDS), "without a kind").value_counts()
    said = [", ".join(f"{count} {kind}" for kind, count in counts.items())]
    if len(table):
        said[0] += f", from {table['depth_m'].min():.2f} to {table['depth_m'].max():.2f} m."
    if rejected:
        said.append(f"{rejected} more in .rejected.")
    if reviewed:
        said.append(f"{sum(bottom - top for top, bottom in reviewed):.2f} m reviewed.")
    if dips_are_unstated:
        said.append("Their file does not say whether the dips are true or apparent.")
    angles = ["dip_deg", "dip_azimuth_deg"]
    if table[angles].isna().any(axis=None):
        angles += ["apparent_dip_deg", "apparent_azimuth_deg"]
    shown: dict[str, int | None] = {"depth_m": 3, "kind": None, "type": None, "set": None}
    shown |= dict.fromkeys(angles, 1) | {"confidence": 2, "aperture_mm": 1, REVIEW: None}
    return markup.card(
        title,
        f"<p>{markup.text(' '.join(said))}</p>",
        markup.table(table.assign(type=types_of(table)), shown, most_rows=10),
        markup.note(f".to_dataframe() gives every row, and all {table.shape[1]} columns.")
        if len(table)
        else "",
    )
