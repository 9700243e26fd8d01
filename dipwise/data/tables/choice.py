"""Which column of a table is meant: the one that the user names, or else the best by its name."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from dipwise.data.tables import numbers
from dipwise.data.tables.names import key
from dipwise.data.tables.table import Table
from dipwise.data.tables.vocabulary import Role
from dipwise.support.errors import OptionError, warn
from dipwise.support.units import metres_per

DATA_SET = "set"


def stated_choices(text: str | None, option: str) -> dict[str, str]:
    """Return the pairs of an option such as "depth=MD,azimuth=AZIM_TN"."""
    pairs = [part.partition("=") for part in re.split(r"[,;](?=[^=,;]*=)", text)] if text else []
    if not all(left.strip() and right.strip() for left, _, right in pairs):
        raise OptionError(f"{option} takes pairs such as azimuth=HAZI, and not {text!r}.")
    return {key(left).lower(): right.strip() for left, _, right in pairs}


def restarts(depth: np.ndarray) -> np.ndarray:
    """Return where each later run of depths begins, if any two cover the same depths."""
    steps = np.sign(np.diff(depth))
    starts = np.flatnonzero(steps == (1 if steps.sum() < 0 else -1)) + 1
    spans = sorted((run.min(), run.max()) for run in np.split(depth, starts) if len(run))
    return starts if any(upper[1] > lower[0] for upper, lower in pairwise(spans)) else starts[:0]


class Columns:
    """A table with the user's choices: ROLE=COLUMN names a column, and COLUMN=VALUE keeps rows."""

    def __init__(
        self,
        table: Table,
        stated: dict[str, str] | None = None,
        option: str = "",
        roles: Sequence[str] = (),
    ) -> None:
        self.table, self.option, self._roles = table, option, roles
        self.named: dict[str, int] = {}
        self._aside: set[int] = set()
        for left, right in (stated or {}).items():
            if left in roles:
                self.named[left] = self._place(right)
            elif left != DATA_SET:
                self._keep_rows(self._place(left), right)

    def _place(self, name: str) -> int:
        table = self.table
        for spellings in (table.headings, table.names):
            places = [n for n, own in enumerate(spellings) if key(own) == key(name)]
            if len(places) == 1:
                return places[0]
        if name.isdecimal() and 1 <= int(name) <= len(table.names):
            return int(name) - 1
        raise OptionError(
            f"{table.path} has {'more than one' if places else 'no'} column named {name}. "
            f"{self.option} takes {', '.join(f'{role}=' for role in self._roles)} with a column's "
            f"name or number, or COLUMN=VALUE. The columns are {self.listed(range(20))}."
        )

    def _keep_rows(self, column: int, value: str) -> None:
        cells = self.table.text(column)
        is_kept = np.array([cell.casefold() == value.casefold() for cell in cells], bool)
        if not is_kept.any():
            raise OptionError(
                f"{self.table.path} has no row whose {self.table.headings[column]} is {value}. "
                f"Give one of: {', '.join(list(dict.fromkeys(cells))[:10])}."
            )
        self.table = replace(self.table, cells=self.table.cells[is_kept])

    def listed(self, places: Sequence[int]) -> str:
        headings = self.table.headings
        return ", ".join(headings[n] for n in places if n < len(headings) and headings[n])

    def set_aside(self, places: Sequence[int]) -> None:
        self._aside.update(places)

    def fitting(self, role: Role) -> list[int]:
        taken = {*self.named.values(), *self._aside}
        return [
            n for n, found in enumerate(self.table.meanings) if role.fits(found) and n not in taken
        ]

    def is_candidate(self, place: int) -> bool:
        """Whether a column has numbers, or a name so plain that its text must be a fault."""
        is_plain = not self.table.meanings[place].is_doubtful
        return is_plain or not len(self.table.cells) or self._holds_numbers(place)

    def choose(
        self, role: Role, among: Sequence[int] | None = None, is_vouched: bool = False
    ) -> int | None:
        """Return a column of numbers. A rival with other values gets a note; an equal, an error.

        A name that is only partly understood gets a note too, unless the caller vouches for it.
        """
        if role.name in self.named:
            return self.named[role.name]
        meanings = self.table.meanings
        # A column of text is tried last, so that the error can name the cell that is wrong.
        order = {
            place: (not self._holds_numbers(place), *role.order(meanings[place]))
            for place in (self.fitting(role) if among is None else among)
            if self.is_candidate(place)
        }
        if not order:
            return None
        best, *others = sorted(order, key=order.__getitem__)
        rivals = [place for place in others if self._differs(place, best)]
        if equals := [place for place in rivals if order[place] == order[best]]:
            mend = self._mend(role, ", or give {}=NAME, or its number counted from 1")
            raise OptionError(
                f"{self.table.path} has more than one column that could be the "
                f"{role.name.replace('_', ' ')}: {self.listed([best, *equals])}. Keep one of "
                f"them{mend}."
            )
        if rivals or (meanings[best].is_doubtful and not is_vouched):
            self.note(role, best, rivals)
        return best

    def note(self, role: Role, chosen: int, rivals: Sequence[int] = ()) -> None:
        if role.name in self.named:
            return
        warn(
            f"{self.table.path}: {self.table.headings[chosen]} is read as the "
            f"{role.name.replace('_', ' ')}{f', and not {self.listed(rivals)}' * bool(rivals)}."
            f"{self._mend(role, ' {}=NAME chooses another column.')}"
        )

    def _mend(self, role: Role, sentence: str) -> str:
        return sentence.format(f"{self.option} {role.name}") if role.name in self._roles else ""

    def _holds_numbers(self, column: int) -> bool:
        cells = self._filled(column)
        return 2 * sum(bool(re.search(r"\d", cell)) for cell in cells) > len(cells)

    def _filled(self, column: int) -> list[str]:
        cells = self.table.cells[column]
        if cells.dtype.kind in "fiu":
            cells = cells[np.isfinite(self.table.measurements(column))]
        return [cell for cell in map(str, cells.dropna().head(200)) if not numbers.is_missing(cell)]

    def _differs(self, column: int, chosen: int) -> bool:
        table, pair = self.table, (column, chosen)
        if not self._holds_numbers(column):
            return False
        if any(table.cells[place].dtype.kind not in "fiu" for place in pair):
            return bool((table.text(column) != table.text(chosen)).any())
        first, second = (table.measurements(n) * (metres_per(table.units[n]) or 1) for n in pair)
        return not np.allclose(first, second, rtol=0, atol=0.005, equal_nan=True)

    def well(self, rows: np.ndarray, plural: str) -> str:
        """Return the name of the one well that these rows are of; empty if none is named."""
        table, named = self.table, {}
        for column in [n for n, found in enumerate(table.meanings) if found.quantity == "well"]:
            found = list(dict.fromkeys(filter(None, table.text(column)[rows])))
            if len(found) > 1:
                raise OptionError(
                    f"{table.path} holds {len(found)} {plural}, from {found[0]} to {found[-1]}. "
                    f'Choose one with {self.option} "{table.names[column]}={found[0]}", or save '
                    "its rows in a file of their own."
                )
            named[table.meanings[column].rank] = "".join(found)
        return named[min(named)] if named else ""

    def label_of_runs(self, rows: np.ndarray, starts: np.ndarray, skip: Sequence[int]) -> str:
        """Return the option that keeps the first run of some rows, if a column tells them apart."""
        for column in (n for n, name in enumerate(self.table.names) if name and n not in skip):
            runs = [set(run) - {""} for run in np.split(self.table.text(column)[rows], starts)]
            if all(len(run) == 1 for run in runs) and runs[0] != runs[1] and len(rows) > len(runs):
                return f'{self.option} "{self.table.names[column]}={runs[0].pop()}"'
        return ""
