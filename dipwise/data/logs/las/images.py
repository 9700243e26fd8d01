"""The images in a LAS file, with what its data sets and its header say of the hole."""

import re
from dataclasses import replace
from functools import partial
from pathlib import Path

from dipwise.data.hole.curve_names import CurveNames
from dipwise.data.logs.contents import Curve, Samples, StoredImage
from dipwise.data.logs.image_columns import curve_columns, frame_of, grouped_images
from dipwise.data.logs.las.read import LasFile, read_las
from dipwise.data.tables.numbers import number_in
from dipwise.data.tables.vocabulary import LOG_DEPTH, REFERENCE, meaning
from dipwise.support.errors import OptionError

_SECTOR_NUMBER = re.compile(r"^\d+ +|[ -]*(sector)? *\d+$", re.IGNORECASE)


def las_images(path: Path, wanted: CurveNames) -> list[StoredImage]:
    sets, images = read_las(path), []
    curves = [curve for las in sets for curve in las.curves]
    if "depth" in wanted.named and not any(wanted.is_named("depth", c.name) for c in curves):
        raise OptionError(f"{path} has no curve {wanted.named['depth']}. Check --curves.")
    for las in sets:
        outline, depth = las.outline(), _depth_place(las, wanted)
        others = [column for column in range(len(las.curves)) if column != depth]
        described = {curve.name: _SECTOR_NUMBER.sub("", curve.description) for curve in las.curves}
        images += [
            replace(image, description=described[image.aliases[-1]])
            for image in grouped_images(outline, depth, others, partial(_load, las, sets, wanted))
        ]
    return images


def _depth_place(las: LasFile, wanted: CurveNames) -> int:
    """Return the index, unless it is no measured depth and another curve is."""
    outline = las.outline()
    named = (n for n, name in enumerate(outline.names) if wanted.is_named("depth", name))
    best = 0 if LOG_DEPTH.fits(outline.meanings[0]) else LOG_DEPTH.best(outline.meanings)
    return next(named, best or 0)


def _samples(las: LasFile, wanted: CurveNames, sectors: list[int]) -> Samples:
    depth = _depth_place(las, wanted)
    hole = [c for c in curve_columns(las.outline(), wanted) if c not in (depth, *sectors)]
    cells, values, colour = las.read([depth, *hole], sectors)
    samples = frame_of(las.outline(cells), depth, slice(None), wanted, hole)
    return replace(samples, values=values, colour=colour)


def _load(las: LasFile, sets: list[LasFile], wanted: CurveNames, sectors: list[int]) -> Samples:
    samples = _samples(las, wanted, sectors)
    curves = list(samples.curves)
    for other in sets:
        meanings = other.outline().meanings
        is_beside = other is not las and other.value("WELL") == las.value("WELL")
        # In a set of picks, the angles are those of the planes.
        is_log = LOG_DEPTH.fits(meanings[0]) and all(found.quantity != "dip" for found in meanings)
        if is_beside and is_log and curve_columns(other.outline(), wanted):
            curves += _samples(other, wanted, []).curves
    names = list(las.header)
    reference = REFERENCE.best([meaning(name) for name in names])
    return replace(
        samples,
        curves=[*curves, *_constants(las, wanted)],
        well=las.value("WELL"),
        reference="" if reference is None else las.value(names[reference]),
    )


def _constants(las: LasFile, wanted: CurveNames) -> list[Curve]:
    """Return the header's parameters. One that belongs to a run holds over that run's depths."""
    zones = {
        item.run: (
            [number_in(end) for end in re.split(r"[\s,;]+", item.value)],
            item.unit or las.outline().units[0],
        )
        for item in las.header.get("RUN_DEPTH", ())
        if item.run and len(las.header["RUN_DEPTH"]) > 1
    }
    return [
        Curve.constant(name, number_in(item.value), item.unit, about, *zones.get(item.run, ()))
        for name, items in las.header.items()
        for item in items
        if wanted.wants_constant(name, about := item.description.partition("|")[0])
    ]
