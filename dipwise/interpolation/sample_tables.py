"""The known samples of an interpolation, placed on a guide's grid."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from dipwise.data.tables import names
from dipwise.data.tables.table import Table, read_table
from dipwise.data.tables.vocabulary import WELL
from dipwise.support.errors import DipwiseError, counted, warn
from dipwise.support.files import PathLike, readable_file

_ACROSS: dict[int, list[tuple[str, ...]]] = {
    2: [("TRACE", "CDP")],
    3: [("INLINE", "ILINE", "IL"), ("CROSSLINE", "XLINE", "XL")],
}
_TIME = ("TIME", "TIME_MS", "TWT", "TWT_MS", "TIME_S", "TWT_S")


@dataclass(frozen=True)
class KnownSamples:
    indices: np.ndarray  # [sample, axis]
    values: np.ndarray
    wells: np.ndarray  # each one's well: its name, or else its trace

    def on_grid(
        self, shape: tuple[int, ...], chosen: np.ndarray | slice = slice(None)
    ) -> np.ndarray:
        grid = np.full(shape, np.nan)
        grid[tuple(self.indices[chosen].T)] = self.values[chosen]
        return grid


def read_samples(
    path: PathLike, shape: tuple[int, ...], axes: tuple[np.ndarray, ...] | None
) -> KnownSamples:
    """`axes` are a SEG-Y guide's line numbers and times, which a table with a time column uses."""
    table = read_table(readable_file(path))
    across = [names.first_of(wanted, table.names) for wanted in _ACROSS[len(shape)]]
    sample, time, value = (
        names.first_of(wanted, table.names) for wanted in (["SAMPLE"], _TIME, ["VALUE"])
    )
    by_number = sample is None and time is not None
    columns = [column for column in (*across, time if by_number else sample) if column is not None]
    if len(columns) < len(shape) or value is None or (by_number and axes is None):
        usual = "trace,sample,value" if len(shape) == 2 else "inline,crossline,sample,value"
        raise DipwiseError(
            f"{path} needs the columns {usual} for this guide, and has "
            f"{','.join(table.headings[:10])}. "
            + (
                "A time can stand for the sample only with a SEG-Y guide."
                if by_number and axes is None
                else "Rename them so."
            )
        )
    places = np.column_stack([table.measurements(column) for column in columns])
    if by_number and axes:
        places = _as_indices(table, places, axes, columns)
    elif axes and _are_numbers(places[:, :-1], axes) and (places[:, :-1] >= shape[:-1]).any():
        raise DipwiseError(
            f"{path} seems to hold line numbers, which go with a time_ms column. Beside sample, "
            "lines are counted from 0."
        )
    well = WELL.best(table.meanings)
    rows = np.column_stack([places, table.measurements(value)])
    # A well with no name goes by its place, in the user's own terms.
    given = np.transpose([table.measurements(column) for column in columns[:-1]])
    wells = (
        np.array(["/".join(f"{x:g}" for x in row) for row in given], object)
        if well is None
        else table.text(well)
    )
    return placed(rows, shape, Path(path), table.cells.index.to_numpy(), wells)


def _are_numbers(places: np.ndarray, axes: tuple[np.ndarray, ...]) -> bool:
    return all(np.isin(own, numbers).all() for own, numbers in zip(places.T, axes, strict=False))


def _as_indices(
    table: Table, numbers: np.ndarray, axes: tuple[np.ndarray, ...], columns: list[int]
) -> np.ndarray:
    time = columns[-1]
    unit = table.units[time].lower() or {"MS": "ms", "S": "s"}.get(
        names.key(table.names[time]).rpartition("_")[2], ""
    )
    if unit not in ("", "ms", "s"):
        raise DipwiseError(f"{table.path} gives its times in {unit!r}. Give them in ms or s.")
    if not unit:
        warn(
            f"Assumed that the times in {table.path} are in milliseconds. If not, name the column "
            "time_s."
        )
    numbers[:, -1] *= 1000 if unit == "s" else 1
    indices = np.empty_like(numbers)
    for axis, known in enumerate(axes):
        order, half = np.argsort(known), np.ptp(known) / max(1, len(known) - 1) / 2
        outside = (numbers[:, axis] < known.min() - half) | (numbers[:, axis] > known.max() + half)
        if outside.any():
            raise DipwiseError(
                f"{table.path}, line {table.cells.index[outside][0]}: "
                f"{table.names[columns[axis]]} {numbers[outside, axis][0]:g} lies outside the "
                f"guide, which runs from {known.min():g} to {known.max():g}."
                + " Beside a time, lines go by their numbers."
                * (columns[axis] != time)
            )
        indices[:, axis] = np.interp(numbers[:, axis], known[order], order)
    return indices


def placed(
    rows: np.ndarray,
    shape: tuple[int, ...],
    source: object,
    lines: np.ndarray | None = None,
    wells: np.ndarray | None = None,
) -> KnownSamples:
    """Return rows of indices and a value as distinct samples, averaged within each cell."""
    if rows.size and (rows.ndim != 2 or rows.shape[1] != len(shape) + 1):
        raise DipwiseError(
            f"Each sample needs {len(shape)} indices and a value, but they have the shape "
            f"{rows.shape}."
        )
    rows = rows.reshape(-1, len(shape) + 1)
    where = "row" if lines is None else "line"
    lines = np.arange(len(rows)) if lines is None else lines
    whole = np.isfinite(rows).all(axis=1)
    if not whole.any():
        raise DipwiseError(
            f"{source} holds no samples, so there is nothing to spread. Give at least one."
        )
    if not whole.all():
        warn(
            f"{source}: left out {counted((~whole).sum(), 'row')} with an empty or null cell, "
            f"the first on {where} {lines[~whole][0]}."
        )
    rows, lines = rows[whole], lines[whole]
    cells = np.floor(rows[:, :-1] + 0.5)
    if (outside := ((cells < 0) | (cells >= shape)).any(axis=1)).any():
        raise DipwiseError(
            f"{source}, {where} {lines[outside][0]}: "
            f"{', '.join(f'{index:g}' for index in rows[outside][0, :-1])} lies outside "
            f"the grid of {' x '.join(map(str, shape))}, as do {outside.sum() - 1} more. Indices "
            "count from 0."
        )
    table = pd.DataFrame(rows[:, :-1]).assign(value=rows[:, -1], line=lines)
    first = table.groupby(list(range(len(shape))))[["value", "line"]].transform("first")
    if (conflict := first["value"] != table["value"]).any():
        row = conflict.idxmax()
        raise DipwiseError(
            f"{source}, {where}s {first['line'][row]} and {lines[row]} give conflicting values "
            "for one place: "
            f"{first['value'][row]:g} and {rows[row, -1]:g}. Remove one."
        )
    kept = ~table.duplicated(list(range(len(shape)))).to_numpy()
    flat = np.ravel_multi_index(tuple(cells[kept].astype(np.intp).T), shape)
    distinct, firsts, cell, counts = np.unique(
        flat, return_index=True, return_inverse=True, return_counts=True
    )
    if counts.max() > 1:
        warn(f"{source} is finer than the grid: samples that share a cell were averaged.")
    indices = np.column_stack(np.unravel_index(distinct, shape))
    named = (
        ["/".join(map(str, trace)) for trace in indices[:, :-1].tolist()]
        if wells is None
        else wells[whole][kept][firsts]
    )
    return KnownSamples(
        indices, np.bincount(cell, rows[kept, -1]) / counts, np.array(named, object)
    )
