"""Finding images among a table's columns: wide (a column a sector) or long (a row a pixel)."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from dipwise.data.logs.contents import Curve, Samples, StoredImage, without_nulls
from dipwise.data.logs.log import MIN_COLUMNS
from dipwise.data.tables import names
from dipwise.data.tables.table import Table
from dipwise.support.errors import DipwiseError, warn
from dipwise.support.limits import check_size

_ANGLES, _INDICES = ("AZIMUTH", "AZI", "AZIM", "ANGLE"), ("SECTOR", "BIN", "COLUMN")
_LONG_MAX_COLUMNS = 8


def table_images(table: Table) -> list[StoredImage]:
    """Return the images in a delimited text file."""
    numeric = [column for column in range(len(table.names)) if table.is_numeric(column)]
    if len(table.cells) < 2 or not numeric:
        return []
    depth = _depth_column(table, numeric)
    others = [c for c in numeric if c != depth and not _is_bookkeeping(table, c, depth)]
    if depth is not None and len(others) < _LONG_MAX_COLUMNS and _is_long(table.numbers(depth)):
        return _long_images(table, depth, others)
    if groups := grouped_images(table, depth, others, partial(samples_of, table, depth)):
        return groups
    sectors = [c for c in others if names.key(table.names[c]) not in names.HOLE_CURVES]
    # Columns that each have a name of their own are curves, not sectors.
    if len(sectors) < MIN_COLUMNS or len({table.names[c] for c in sectors}) > 1:
        return []
    name, unit = table.names[sectors[0]] or "image", table.units[sectors[0]]
    return [StoredImage(name, len(sectors), partial(samples_of, table, depth, sectors), unit)]


def grouped_images(
    table: Table, depth: int | None, columns: list[int], load: Callable[[list[int]], Samples]
) -> list[StoredImage]:
    """Return an image for each group of numbered columns."""
    images = []
    for group in names.sector_groups([table.names[c] for c in columns]):
        sectors = [columns[place] for place in group.columns]
        labels = [table.names[c] for c in sectors]
        counted_from_depth = depth is not None and table.names[depth].isdigit()
        if group.layout or counted_from_depth:
            unit = table.units[sectors[0]]
            aliases = (group.stem, *labels)
            images.append(
                StoredImage(
                    group.name,
                    len(sectors),
                    partial(_noting, group.layout, partial(load, sectors)),
                    unit,
                    aliases=aliases,
                )
            )
        elif len(sectors) >= 7:
            warn(
                f"{table.path}: the columns {labels[0]} to {labels[-1]} are not read as an image, "
                "because their numbers skip, repeat or do not go once round the hole."
            )
    return images


def _noting(layout: names.SectorLayout | None, load: Callable[[], Samples]) -> Samples:
    if layout:
        names.note_assumed_edge(layout)
    return load()


def samples_of(table: Table, depth: int | None, sectors: list[int]) -> Samples:
    check_size(table.path, len(table.cells), len(sectors))
    values = np.empty((len(table.cells), len(sectors)), np.float32)
    for place, column in enumerate(sectors):
        values[:, place] = without_nulls(table.numbers(column))
    return replace(frame_of(table, depth, slice(None)), values=values)


def frame_of(
    table: Table, depth: int | None, rows: slice | np.ndarray, skip: int | None = None
) -> Samples:
    """Return the depths and the hole's curves at some rows, still without an image."""
    if depth is None:
        return Samples(np.empty(0))
    if names.is_vertical_depth(table.names[depth]):
        raise names.not_measured_depth(table.path, table.names[depth])
    depths, unit = table.measurements(depth)[rows], table.units[depth]
    curves = {
        names.key(name): Curve(table.measurements(c)[rows], table.units[c], depths, unit)
        for c, name in enumerate(table.names)
        if names.key(name) in names.HOLE_CURVES
        and c != skip
        and c in table.cells
        and table.is_numeric(c)
    }
    well = names.first_of(names.WELL, table.names)
    named = table.text(well)[rows][0] if well is not None and well in table.cells else ""
    return Samples(np.empty(0), depths, unit, curves, well=named)


def _counts_rows(values: np.ndarray) -> bool:
    return values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def _is_monotonic(values: np.ndarray) -> bool:
    steps = np.diff(values[np.isfinite(values)])
    return bool(steps.any() and max((steps >= 0).mean(), (steps <= 0).mean()) > 0.98)


def _depth_column(table: Table, numeric: list[int]) -> int | None:
    named = names.first_of(names.DEPTH, table.names)
    if named is not None:
        return named
    first, *rest = numeric
    if rest and _counts_rows(table.numbers(first)) and not table.units[first]:
        return rest[0] if _is_monotonic(table.numbers(rest[0])) else None
    values = table.numbers(first)
    # On a clean background a sector can be monotonic too, but it does not keep changing.
    changes = (np.diff(values) != 0).mean() > 0.5 or _is_long(values)
    return first if _is_monotonic(values) and changes else None


def _is_bookkeeping(table: Table, column: int, depth: int | None) -> bool:
    """Whether a column holds row numbers or a second depth."""
    name = table.names[column]
    if names.key(name) in names.DEPTH or names.is_vertical_depth(name):
        return True
    return column <= (depth or 0) and _counts_rows(table.numbers(column))


def _runs(depth: np.ndarray) -> np.ndarray:
    """Return where each run of one depth starts, and where the last ends."""
    return np.concatenate([[0], np.flatnonzero(np.diff(depth) != 0) + 1, [len(depth)]])


def _is_long(depth: np.ndarray) -> bool:
    distinct = len(np.unique(depth))
    return distinct >= 2 and len(depth) >= MIN_COLUMNS * distinct


def _long_images(table: Table, depth: int, others: list[int]) -> list[StoredImage]:
    azimuth = names.first_of((*_ANGLES, *_INDICES), table.names)
    labels = [
        names.first_of([key], table.names) for key in ("WELLNAME", "WELL", "DATASETNAME", "DATASET")
    ]
    keys = [table.text(column) for column in labels if column is not None]
    everything = np.arange(len(table.cells))
    parts = pd.Series(everything).groupby(keys, sort=False).indices if keys else {"": everything}
    depths, images = table.numbers(depth), []
    for part, rows in parts.items():
        pixels = (
            _pixels_in_turn(table, depths, rows)
            if azimuth is None
            else _pixels_by_label(table, depths, azimuth, rows)
        )
        prefix = "" if len(parts) == 1 else "/".join(np.atleast_1d(part)) + "/"
        for column in others:
            if (
                column == azimuth
                or column in labels
                or names.key(table.names[column]) in names.HOLE_CURVES
            ):
                continue
            values = without_nulls(np.where(pixels < 0, np.nan, table.numbers(column)[pixels]))
            samples = replace(
                frame_of(table, depth, pixels.max(axis=1), skip=azimuth), values=values
            )
            name = prefix + (table.names[column] or "image")
            # A value that repeats around the hole is a curve, or a pick that was exported often.
            varies = (np.fmax.reduce(values, axis=1) > np.fmin.reduce(values, axis=1)).any()
            if varies or len(others) == 1:
                images.append(
                    StoredImage(
                        name, pixels.shape[1], partial(replace, samples), table.units[column]
                    )
                )
    return images


def _pixels_by_label(
    table: Table, depths: np.ndarray, azimuth: int, rows: np.ndarray
) -> np.ndarray:
    """Return the table's row for each [depth, sector], or -1 where it has none."""
    given = table.numbers(azimuth)
    rows = rows[np.isfinite(given[rows] + depths[rows])]
    labels, label = np.unique(given[rows], return_inverse=True)
    levels, level = np.unique(depths[rows], return_inverse=True)
    counted = names.key(table.names[azimuth]) in _INDICES
    layout = (
        names.sector_layout(labels, counted, not counted) if len(labels) >= MIN_COLUMNS else None
    )
    if layout is None or len(levels) * layout.sectors > 10 * len(rows):
        raise DipwiseError(
            f"{table.path}: the values of {table.names[azimuth]} are not evenly spaced sectors. "
            "Give azimuths in degrees, the same at every depth, or sector numbers from 0 or 1."
        )
    names.note_assumed_edge(layout)
    if len(np.unique(level * len(labels) + label)) < len(rows):
        warn(f"{table.path} gives some pixels twice. The first of each was read.")
    cells, first = np.unique(level * layout.sectors + layout.places[label], return_index=True)
    pixels = np.full((len(levels), layout.sectors), -1)
    pixels.flat[cells] = rows[first]
    return pixels


def _pixels_in_turn(table: Table, depths: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Return the table's row for each [depth, sector], where only their order tells."""
    starts = _runs(depths[rows])
    lengths = np.diff(starts)
    sectors = int(np.bincount(lengths).argmax())
    odd = np.flatnonzero(lengths % sectors)
    if len(odd) or sectors < MIN_COLUMNS:
        run = odd[0] if len(odd) else 0
        raise DipwiseError(
            f"{table.path}, line {table.cells.index[rows[starts[run]]]}: this depth has "
            f"{lengths[run]} pixels and most have {sectors}. A long table needs every pixel of "
            "one depth before the next depth, with missing ones written as -9999."
        )
    return rows.reshape(-1, sectors)
