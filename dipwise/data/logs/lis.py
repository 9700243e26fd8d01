"""LIS, through dlisio. An image is a channel with several entries, or a run of numbered ones."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from dlisio import lis

from dipwise.data.hole.curve_names import CurveNames
from dipwise.data.logs.contents import Curve, Samples, StoredImage, without_nulls
from dipwise.data.logs.damage import Damage
from dipwise.data.logs.log import MIN_COLUMNS
from dipwise.data.tables import names
from dipwise.data.tables.vocabulary import meaning
from dipwise.support.errors import OptionError
from dipwise.support.limits import check_size

_BYTES_PER_ENTRY = {49: 2, 50: 4, 56: 1, 66: 1, 68: 4, 70: 4, 73: 4, 79: 2}  # by number format


@contextmanager
def lis_images(path: Path, wanted: CurveNames) -> Iterator[list[StoredImage]]:
    damage = Damage(path, "LIS")
    with damage.reported():
        physical_file = lis.load(str(path), error_handler=damage.handler)
    with physical_file:
        with damage.reported():
            images = [
                image
                for logical_file in physical_file
                for layout in logical_file.data_format_specs()
                for image in _images(damage, logical_file, layout, wanted)
            ]
        with damage.while_reading(images):
            yield images


def _text(field: object) -> str:
    return str(field or "").strip()


def _channels(layout: Any, rate: int) -> list[Any]:
    """Return the channels of one sampling rate, in the order of dlisio's columns."""
    specs = layout.specs[layout.depth_mode == 0 :]
    return [spec for spec in specs if spec.samples == rate and spec.reserved_size > 0]


def _entries(spec: Any) -> int:
    size = _BYTES_PER_ENTRY.get(int(spec.reprc))
    return spec.reserved_size // spec.samples // size if size else 0


def _images(
    damage: Damage, logical_file: Any, layout: Any, wanted: CurveNames
) -> Iterator[StoredImage]:
    for rate in sorted(layout.sample_rates()):
        channels = _channels(layout, rate)
        load = partial(_load, damage, logical_file, layout, rate, wanted)
        for place, spec in enumerate(channels):
            if _entries(spec) >= MIN_COLUMNS:
                yield StoredImage(
                    _text(spec.mnemonic), _entries(spec), partial(load, [place]), _text(spec.units)
                )
        labels = [_text(spec.mnemonic) if _entries(spec) == 1 else "" for spec in channels]
        for group in names.sector_groups(labels):
            if group.layout:
                unit = _text(channels[group.columns[0]].units)
                yield StoredImage(
                    group.name, len(group.columns), partial(load, group.columns), unit
                )


def _read(logical_file: Any, layout: Any, rate: int) -> tuple[np.ndarray, list[np.ndarray]]:
    rows = lis.curves(logical_file, layout, sample_rate=rate, strict=False)
    # The first frame has no depth before it, so dlisio cannot place its faster samples.
    depth, *columns = (rows[name][rate - 1 :] for name in rows.dtype.names)
    return without_nulls(depth, float), columns


def _present(values: np.ndarray, layout: Any, dtype: type) -> np.ndarray:
    """Return a copy with NaN for the usual nulls, and for the file's own."""
    values = without_nulls(values, dtype)
    values[values == layout.absent_value] = np.nan
    return values


def _load(
    damage: Damage, logical_file: Any, layout: Any, rate: int, wanted: CurveNames, places: list[int]
) -> Samples:
    with damage.reported():
        if "depth" in wanted.named and not wanted.is_named("depth", _text(layout.index_mnem)):
            raise OptionError("The depth of a LIS file is its index. Leave depth= out of --curves.")
        if meaning(index := _text(layout.index_mnem)).is_vertical_depth:
            raise names.not_measured_depth(damage.path, index)
        depth, columns = _read(logical_file, layout, rate)
        check_size(
            damage.path, len(depth), sum(_entries(_channels(layout, rate)[p]) for p in places)
        )
        values = _present(np.column_stack([columns[place] for place in places]), layout, np.float32)
        stated = _constants(logical_file)
        layouts = sorted(
            logical_file.data_format_specs(), key=lambda c: c.info.ltell != layout.info.ltell
        )
        curves = [curve for other in layouts for curve in _hole_curves(logical_file, other, wanted)]
        curves += [
            Curve.constant(name, value, unit)
            for name, (value, unit) in stated.items()
            if wanted.wants_constant(name) and isinstance(value, int | float)
        ]
        well = _text(stated.get("WN", [""])[0])
        unit = _text(layout.index_units)
        return damage.noting(Samples(values, depth, unit, curves, well=well))


def _constants(logical_file: Any) -> dict[str, tuple[Any, str]]:
    """Return the value and the unit of each row of the well-site tables."""
    stated, name = {}, ""
    for record in logical_file.wellsite_data():
        for part in record.components():
            if _text(part.mnemonic) == "MNEM":
                name = names.key(_text(part.component))
            else:
                own = name if _text(part.mnemonic) == "VALU" else names.key(_text(part.mnemonic))
                stated[own] = part.component, _text(part.units)
    return stated


def _hole_curves(logical_file: Any, layout: Any, wanted: CurveNames) -> list[Curve]:
    found = [
        (place, _text(spec.mnemonic), _text(spec.units))
        for place, spec in enumerate(_channels(layout, 1))
        if wanted.wants(_text(spec.mnemonic), _text(spec.units)) and _entries(spec) == 1
    ]
    if not found:
        return []
    depth, columns = _read(logical_file, layout, 1)
    return [
        Curve(name, _present(columns[place], layout, float), unit, depth, _text(layout.index_units))
        for place, name, unit in found
    ]
