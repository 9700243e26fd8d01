"""A table of planes."""

from __future__ import annotations

import pandas as pd

from dipwise import pick_files
from dipwise.errors import OptionError
from dipwise.files import PathLike, write_text

REQUIRED_COLUMNS = ("depth_m", "apparent_dip_deg", "apparent_azimuth_deg")


class Picks:
    """Planes, sorted by depth. docs/conventions.md describes the columns.

    Args:
        table: Needs depth_m, apparent_dip_deg and apparent_azimuth_deg. Other standard columns
            are added empty, and columns of your own are kept.
        well: The well's name.
        rejected: Traces that failed the chi-square test.
    """

    def __init__(
        self, table: pd.DataFrame, *, well: str = "", rejected: Picks | None = None
    ) -> None:
        missing = [name for name in REQUIRED_COLUMNS if name not in table]
        if missing:
            raise OptionError(f"A table of picks needs these columns too: {', '.join(missing)}.")
        own = [name for name in table.columns if name not in pick_files.COLUMNS]
        table = table.reindex(columns=[*pick_files.COLUMNS, *own])
        for name, column in pick_files.COLUMNS.items():
            cells = table[name]
            is_text = column.decimals is None
            table[name] = (
                cells.astype(object).fillna("").astype(str) if is_text else cells.astype(float)
            )
        self._table = table.sort_values("depth_m", kind="stable", ignore_index=True)
        self._rejected = rejected
        self.well = well

    @property
    def rejected(self) -> Picks:
        """The traces that failed the chi-square test, with their statistics."""
        if self._rejected is None:
            return Picks(self._table.iloc[:0], well=self.well)
        return self._rejected

    def to_dataframe(self) -> pd.DataFrame:
        """Return a copy of the table."""
        return self._table.copy()

    def save(self, path: PathLike) -> None:
        """Write the picks as CSV or LAS, by the name's ending."""
        if pick_files.check_suffix(path) == ".las":
            write_text(path, pick_files.to_las(self._table, self.well))
        else:
            write_text(path, pick_files.to_csv(self._table))

    def __len__(self) -> int:
        return len(self._table)

    def __repr__(self) -> str:
        kinds = self._table["kind"]
        return (
            f"Picks({(kinds == 'fracture').sum()} fracture, {(kinds == 'bedding').sum()} bedding)"
        )
