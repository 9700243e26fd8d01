"""A table of planes."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from dipwise.data.picks import columns, write
from dipwise.data.picks.display import picks_as_html
from dipwise.data.picks.losses import lost_in
from dipwise.data.picks.vendor_conventions import with_apertures
from dipwise.data.picks.vendor_writers import Dips
from dipwise.support.errors import OptionError, warn, wrong_type
from dipwise.support.files import PathLike
from dipwise.support.provenance import Provenance
from dipwise.support.units import Length

REQUIRED_COLUMNS = ("depth_m", "apparent_dip_deg", "apparent_azimuth_deg")
UNSTATED_DIPS = (
    "Assumed a vertical hole, in which the dips of {} are both true and apparent. If it is "
    "deviated, say which they are with --dips."
)


class Picks:
    """Planes, sorted by depth. docs/picks.md describes the columns.

    `len(picks)` counts them. `filter`, a slice or a mask selects some, and `to_dataframe` gives the
    table. A function that takes picks also takes the path of a table, or a DataFrame with depth_m
    and either pair of angles.

    Args:
        table: Needs depth_m, apparent_dip_deg and apparent_azimuth_deg. Other standard columns
            are added empty, and columns of your own are kept.
        well: The well's name.
        rejected: Traces that failed the chi-square test.
        provenance: How the picks were made, as plain values. `save` writes it beside them.
    """

    source = ""  # the file that they were read from
    reviewed: Sequence[tuple[float, float]] = ()  # depths in which a review found every plane
    dips_are_unstated = False  # whether it said only "Dip", which then stands in both pairs

    def __init__(
        self,
        table: pd.DataFrame,
        *,
        well: str = "",
        rejected: Picks | None = None,
        provenance: Provenance | None = None,
    ) -> None:
        if not isinstance(table, pd.DataFrame):
            raise wrong_type("table", table, "a DataFrame", "For a file, use dipwise.read_picks.")
        missing = [name for name in REQUIRED_COLUMNS if name not in table]
        if missing:
            raise OptionError(f"A table of picks needs these columns too: {', '.join(missing)}.")
        own = [name for name in table.columns if name not in columns.COLUMNS]
        table = table.reindex(columns=[*columns.COLUMNS, *own])
        for name, column in columns.COLUMNS.items():
            cells = table[name]
            is_text = column.decimals is None
            table[name] = (
                cells.astype(object).fillna("").astype(str) if is_text else cells.astype(float)
            )
        self._table = with_apertures(table).sort_values("depth_m", kind="stable", ignore_index=True)
        self._rejected = rejected
        self.well, self.provenance = well, provenance or {}

    @property
    def rejected(self) -> Picks:
        """The traces that failed the chi-square test, or that were rejected in a review."""
        rejected = self._rejected or Picks(self._table.iloc[:0], well=self.well)
        rejected.provenance = self.provenance | {"holds": "traces that chi-square rejected"}
        return rejected

    def _with_refused(self) -> pd.DataFrame:
        """Return the table together with the picks that a review rejected."""
        rejected = self.rejected._table
        if columns.REVIEW not in rejected:
            return self.to_dataframe()
        both = pd.concat([self._table, rejected[rejected[columns.REVIEW] == "rejected"]])
        return both.sort_values("depth_m", kind="stable", ignore_index=True)

    def _with(self, table: pd.DataFrame, **provenance: object) -> Picks:
        """Return other rows in place of these, with all else that is known of them."""
        other = copy.copy(self)
        other._table, other.provenance = Picks(table)._table, self.provenance | provenance
        return other

    def filter(
        self,
        *,
        kind: str | None = None,
        type: str | Sequence[str] | None = None,
        min_confidence: float | None = None,
        top: Length | None = None,
        bottom: Length | None = None,
    ) -> Picks:
        """Return the picks that meet every condition given.

        They keep their well and their provenance, in which the conditions are noted, and
        `rejected` is filtered likewise. A reviewed interval is cut to `top` and `bottom`. It is
        dropped if it loses a pick in any other way, since it then no longer holds every plane.

        Args:
            kind: "fracture" or "bedding".
            type: The name of a class, such as "major open", or several names. Case is ignored,
                and the name of a kind stands for all of its classes.
            min_confidence: Leave out picks below this, 0 to 1. Those that have no confidence, or
                that were accepted or added in a review, stay.
            top: The least depth, in metres or as text with a unit, such as "3300ft".
            bottom: The greatest depth. Picks at `top` and at `bottom` are kept.

        Returns:
            New picks. These are left as they are.
        """
        from dipwise.data.picks import classes, selection  # picking needs neither

        own, rejected = classes.stated_in(self.provenance), self.rejected
        wanted = selection.checked_filter(
            self._with_refused(), own, kind, type, min_confidence, top, bottom
        )
        chosen = self._only(selection.passing(self._table, own, wanted), wanted)
        chosen._rejected = rejected._with(
            rejected._table[selection.passing(rejected._table, own, wanted)]
        )
        return chosen

    def __getitem__(self, key: slice | Sequence[bool] | np.ndarray | pd.Series) -> Picks:
        """Return some of the picks, still sorted by depth.

        They keep what `filter` keeps, and all of `rejected`.

        Args:
            key: A slice, as in `picks[:10]`; or True or False for each pick, as in
                `picks[picks.to_dataframe()["dip_deg"] > 60]`.
        """
        from dipwise.data.picks import selection

        is_kept = selection.indexed(key, len(self))
        return self._only(is_kept, {"by": "slice" if isinstance(key, slice) else "mask"})

    __iter__ = None  # or Python would loop by calling __getitem__ with 0, 1, 2...

    def _only(self, is_kept: np.ndarray, how: dict[str, Any]) -> Picks:
        from dipwise.data.picks import selection

        step = how | {"kept": int(is_kept.sum()), "of": len(self)}
        chosen = self._with(
            self._table[is_kept], selections=[*self.provenance.get("selections", []), step]
        )
        chosen._rejected = copy.copy(self._rejected)
        chosen.reviewed = selection.still_whole(
            self.reviewed, self._table["depth_m"][~is_kept], selection.depths_of(how)
        )
        return chosen

    def to_dataframe(self) -> pd.DataFrame:
        """Return a copy of the table, with a row for each pick."""
        return self._table.copy()

    def save(
        self,
        path: PathLike,
        *,
        format: str | None = None,
        dips: Dips | None = None,
        depth_unit: str | None = None,
        beta_from: str | None = None,
    ) -> None:
        """Write the picks as .csv, .las or .xlsx, and their provenance beside them.

        Args:
            path: The file to write. A table in our own columns takes its format from the suffix.
            format: "wellcad", "geolog", "techlog" or "alpha-beta", in place of our own columns.
            dips: "true" or "apparent", for WellCAD and Geolog, which hold one pair of angles. The
                default is true, where all are known.
            depth_unit: "m" or "ft", for those layouts.
            beta_from: The line that beta runs clockwise from: "bottom" (the default) or "top".
        """
        if self.dips_are_unstated:
            warn(UNSTATED_DIPS.format(self.source))
        write.check_output(path, format, dips, depth_unit, beta_from)
        table, with_refused = self._table, self._with_refused()
        if self.reviewed or len(with_refused) > len(table):
            if write.holds_a_review(path, format):
                table = columns.with_intervals(with_refused, self.reviewed)
            else:
                warn(
                    f"{path} cannot hold rejected picks or reviewed intervals, so they are "
                    "left out."
                )
        content, written = write.render(
            table, self.well, Path(path).suffix.lower(), format, dips, depth_unit, beta_from
        )
        if lost := lost_in(format or Path(path).suffix.lower()[1:], self._table):
            warn(
                f"{path} has no room for {', or for '.join(lost)}. Keep a .csv or .xlsx in "
                "dipwise's own layout too."
            )
        write.write(path, content, self.provenance | {"written": written})

    def __len__(self) -> int:
        return len(self._table)

    def __repr__(self) -> str:
        kinds = self._table["kind"]
        return (
            f"Picks({(kinds == 'fracture').sum()} fracture, {(kinds == 'bedding').sum()} bedding)"
        )

    def _repr_html_(self) -> str:
        return picks_as_html(
            self.to_dataframe(),
            self.well,
            len(self.rejected),
            self.reviewed,
            self.dips_are_unstated,
        )
