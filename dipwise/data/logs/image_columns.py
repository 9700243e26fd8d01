"""Finding images among a table's columns: wide (a column a sector) or long (a row a pixel)."""

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from dipwise.data.hole.curve_names import OPTION, CurveNames
from dipwise.data.logs.contents import Curve, Samples, StoredImage, luminance, without_nulls
from dipwise.data.logs.log import MIN_COLUMNS
from dipwise.data.tables import names, numbers
from dipwise.data.tables.choice import Columns
from dipwise.data.tables.table import Table
from dipwise.data.tables.vocabulary import LOG_DEPTH, WELL
from dipwise.support.errors import DipwiseError, counted, warn
from dipwise.support.limits import check_size

_ANGLES, _INDICES = ("AZIMUTH", "AZI", "AZIM", "ANGLE"), ("SECTOR", "BIN", "COLUMN")
_LONG_MAX_COLUMNS = 8


def table_images(table: Table, wanted: CurveNames) -> list[StoredImage]:
    """Return the images in a delimited text file."""
    numeric = [c for c in range(len(table.names)) if table.is_numeric(c) or table.is_packed(c)]
    if len(table.cells) < 2 or not numeric:
        return []
    depth = _depth_column(table, numeric, wanted)
    others = [c for c in numeric if c != depth and not _is_bookkeeping(table, c, depth)]
    if depth is not None and len(others) < _LONG_MAX_COLUMNS and _is_long(table.numbers(depth)):
        return _long_images(table, depth, others, wanted)
    load = partial(samples_of, table, depth, wanted)
    if groups := grouped_images(table, depth, others, load):
        return groups
    # Columns that each have a name of their own are curves, not sectors.
    alike: dict[str, list[int]] = defaultdict(list)
    name, curves = "", curve_columns(table, wanted)
    for column in (c for c in others if c not in curves):
        name = table.names[column] or name  # a merged cell names all the columns under it
        alike[name].append(column)
    return [
        StoredImage(
            name or "image",
            len(sectors),
            partial(_noting, None, _merged_remark(table, sectors), partial(load, sectors)),
            table.units[sectors[0]],
        )
        for name, sectors in alike.items()
        if len(sectors) >= MIN_COLUMNS
    ]


def _merged_remark(table: Table, sectors: list[int]) -> str:
    first, last = (table.names[sectors[end]] for end in (0, -1))
    return (
        f"{table.path}: {first} is read as the first of {len(sectors)} sectors, with the unnamed "
        "columns after it. If it is another curve, remove it."
    ) * (first != last)


def curve_columns(table: Table, wanted: CurveNames) -> list[int]:
    """Return the columns that may describe the hole. Sectors, even if named AZ1..., do not."""
    sectors = {
        c for group in names.sector_groups(table.names) if group.layout for c in group.columns
    }
    repeats = Counter(table.names)
    about = table.descriptions or [""] * len(table.names)
    return [
        column
        for column, (name, unit) in enumerate(zip(table.names, table.units, strict=True))
        if name
        and column not in sectors
        and repeats[name] < MIN_COLUMNS
        and wanted.wants(name, unit, about[column])
    ]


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
                    partial(_noting, group.layout, group.remark, partial(load, sectors)),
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


def _noting(layout: names.SectorLayout | None, remark: str, load: Callable[[], Samples]) -> Samples:
    if remark:
        warn(remark)
    if layout:
        names.note_assumed_edge(layout)
    return load()


def samples_of(table: Table, depth: int | None, wanted: CurveNames, sectors: list[int]) -> Samples:
    check_size(table.path, len(table.cells), len(sectors))
    values, colour = _pixels(table, sectors)
    frame = frame_of(table, depth, slice(None), wanted, curve_columns(table, wanted))
    return replace(frame, values=values, colour=colour)


def _pixels(table: Table, columns: list[int]) -> tuple[np.ndarray, np.ndarray | None]:
    """Return [row, column] of values; and of colours, if the cells are like 131.120.46."""
    is_packed = any(map(table.is_packed, columns))
    values = np.empty((len(table.cells), len(columns)), np.float32)
    for place, column in enumerate(columns):
        values[:, place] = without_nulls(
            table.numbers(column, numbers.parse_packed if is_packed else numbers.parse)
        )
    if not is_packed:
        return values, None
    bits = np.nan_to_num(values).astype(">u4")
    colour = bits.view(np.uint8).reshape(*bits.shape, 4)[..., 1:].copy()
    return np.where(np.isnan(values), values, luminance(colour)), colour


def frame_of(
    table: Table, depth: int | None, rows: slice | np.ndarray, wanted: CurveNames, hole: list[int]
) -> Samples:
    """Return the depths and the hole's curves at some rows, still without an image."""
    if depth is None:
        return Samples(np.empty(0))
    if table.meanings[depth].is_vertical_depth and "depth" not in wanted.named:
        raise names.not_measured_depth(table.path, table.names[depth])
    depths, unit = table.measurements(depth)[rows], table.depth_unit(depth)
    about = table.descriptions or [""] * len(table.names)
    curves = [
        Curve(table.names[c], table.measurements(c)[rows], table.units[c], depths, unit, about[c])
        for c in hole
        if table.is_numeric(c)
    ]
    well = WELL.best(table.meanings)
    named = table.text(well)[rows][:1] if well is not None and well in table.cells else ()
    return Samples(np.empty(0), depths, unit, curves, well="".join(named))


def _counts_rows(values: np.ndarray) -> bool:
    return values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def _is_monotonic(values: np.ndarray) -> bool:
    steps = np.diff(values[np.isfinite(values)])
    return bool(steps.any() and max((steps >= 0).mean(), (steps <= 0).mean()) > 0.98)


def _depth_column(table: Table, numeric: list[int], wanted: CurveNames) -> int | None:
    stated = {role: name for role, name in wanted.named.items() if role == "depth"}
    named = Columns(table, stated, OPTION, ["depth"]).choose(LOG_DEPTH)
    if named is not None:
        return named
    first, *rest = numeric
    if table.is_packed(first):
        return None
    if rest and _counts_rows(table.numbers(first)) and not table.units[first]:
        return rest[0] if _is_monotonic(table.numbers(rest[0])) else None
    values = table.numbers(first)
    # On a clean background a sector can be monotonic too, but it does not keep changing.
    changes = (np.diff(values) != 0).mean() > 0.5 or _is_long(values)
    return first if _is_monotonic(values) and changes else None


def _is_bookkeeping(table: Table, column: int, depth: int | None) -> bool:
    """Whether a column holds row numbers or a second depth."""
    if table.meanings[column].quantity == "depth":
        return True
    return (
        column <= (depth or 0)
        and not table.is_packed(column)
        and _counts_rows(table.numbers(column))
    )


def _runs(depth: np.ndarray) -> np.ndarray:
    """Return where each run of one depth starts, and where the last ends."""
    return np.concatenate([[0], np.flatnonzero(np.diff(depth) != 0) + 1, [len(depth)]])


def _is_long(depth: np.ndarray) -> bool:
    distinct = len(np.unique(depth))
    return distinct >= 2 and len(depth) >= MIN_COLUMNS * distinct


def _long_images(
    table: Table, depth: int, others: list[int], wanted: CurveNames
) -> list[StoredImage]:
    azimuth = names.first_of((*_ANGLES, *_INDICES), table.names)
    labels = [
        names.first_of([key], table.names) for key in ("WELLNAME", "WELL", "DATASETNAME", "DATASET")
    ]
    keys = [table.text(column) for column in labels if column is not None]
    everything = np.arange(len(table.cells))
    parts = pd.Series(everything).groupby(keys, sort=False).indices if keys else {"": everything}
    depths, images = table.numbers(depth), []
    curves = [column for column in curve_columns(table, wanted) if column != azimuth]
    for part, rows in parts.items():
        pixels = (
            _pixels_in_turn(table, depths, rows)
            if azimuth is None
            else _pixels_by_label(table, depths, azimuth, rows)
        )
        prefix = "" if len(parts) == 1 else "/".join(np.atleast_1d(part)) + "/"
        for column in others:
            if column in (azimuth, *labels, *curves):
                continue
            tones, colour = _pixels(table, [column])
            values = np.where(pixels < 0, np.float32(np.nan), tones[pixels, 0])
            samples = replace(
                frame_of(table, depth, pixels.max(axis=1), wanted, curves),
                values=values,
                colour=None if colour is None else colour[pixels, 0],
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
    is_placed = np.isfinite(given[rows] + depths[rows])
    if not is_placed.all():
        warn(
            f"{table.path}: left out {counted((~is_placed).sum(), 'pixel')} without a depth or an "
            f"azimuth, the first on line {table.cells.index[rows[~is_placed][0]]}."
        )
    rows = rows[is_placed]
    labels, label = np.unique(given[rows], return_inverse=True)
    levels, level = np.unique(depths[rows], return_inverse=True)
    is_index = names.key(table.names[azimuth]) in _INDICES
    layout = (
        names.sector_layout(labels, is_index, not is_index) if len(labels) >= MIN_COLUMNS else None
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
