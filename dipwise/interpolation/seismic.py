"""Sections and volumes, as .npy or SEG-Y."""

import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from dipwise.support.errors import DipwiseError, OptionError, warn
from dipwise.support.files import PathLike, atomic_path, readable_file

MAX_SAMPLES = 2**28
_SEGY_SUFFIXES = (".sgy", ".segy")
_IEEE_FLOAT, _INLINE_BYTE, _CROSSLINE_BYTE, _CDP_BYTE = 5, 189, 193, 21


@dataclass(frozen=True)
class Guide:
    """[trace, sample] or [inline, crossline, sample]; from SEG-Y, with what its headers say."""

    values: np.ndarray
    source: Path | None = None
    axes: tuple[np.ndarray, ...] | None = None  # line or CDP numbers, then times in milliseconds
    places: tuple[np.ndarray, ...] | None = None  # of the file's traces in `values`


def read_guide(path: PathLike) -> Guide:
    file = readable_file(path)
    if file.suffix.lower() in _SEGY_SUFFIXES:
        return _read_segy(file)
    try:
        array = np.load(file, mmap_mode="r", allow_pickle=False)
        shape = array.shape
    except Exception as error:  # a spoilt header fails in numpy's parser of Python text
        raise DipwiseError(
            f"{file} is no .npy array of numbers; pickled objects are never loaded. Save it with "
            "numpy.save, or give SEG-Y that is named .sgy."
        ) from error
    check_shape(shape, str(file))
    if array.dtype.kind not in "fiub":
        raise DipwiseError(f"{file} holds {array.dtype}. Save it as real numbers.")
    return Guide(np.asarray(array), file)


def check_shape(shape: tuple[int, ...], name: str) -> None:
    if len(shape) not in (2, 3) or min(shape[0], shape[-1]) < 2 or min(shape) < 1:
        raise DipwiseError(
            f"{name} has the shape {shape}. Give [trace, sample] or [inline, crossline, sample], "
            "with at least two traces and two samples."
        )
    if np.prod(shape, dtype=float) > MAX_SAMPLES:
        raise DipwiseError(
            f"{name} has the shape {shape}, and the limit is {MAX_SAMPLES:,} samples. Crop it."
        )


def check_output(path: PathLike, guide: PathLike | None) -> None:
    suffix = Path(path).suffix.lower()
    if suffix not in (".npy", *_SEGY_SUFFIXES):
        raise OptionError(
            f"A volume is written as .npy, .sgy or .segy, and {path} is none of these."
        )
    if suffix != ".npy" and Path(guide or "").suffix.lower() not in _SEGY_SUFFIXES:
        raise OptionError(f"{path} would need the headers of a SEG-Y guide. Write .npy instead.")


def write_like(guide: Guide, values: np.ndarray, path: PathLike) -> None:
    """SEG-Y keeps the guide's headers and order of traces. Its samples become IEEE floats."""
    check_output(path, guide.source)
    with atomic_path(path) as scratch:
        if scratch.suffix.lower() == ".npy":
            with scratch.open("wb") as file:
                np.save(file, values)
            return
        segyio = _segyio()
        with _open_segy(guide.source) as old:
            layout = segyio.tools.metadata(old)
            layout.format = _IEEE_FLOAT
            with segyio.create(scratch, layout) as new:
                for number in range(1 + old.ext_headers):
                    new.text[number] = old.text[number]
                new.bin = old.bin
                new.bin.update(format=_IEEE_FLOAT)
                new.header = old.header
                new.trace = np.ascontiguousarray(values[guide.places], np.float32)


def _segyio() -> Any:
    try:
        import segyio
    except ModuleNotFoundError as error:
        raise DipwiseError(
            'SEG-Y needs segyio. In the dipwise checkout, run: pip install ".[seismic]"'
        ) from error
    return segyio


def _open_segy(path: Path | None) -> Any:
    segyio = _segyio()
    for endian in ("big", "little"):
        try:
            with warnings.catch_warnings(
                action="error"
            ):  # segyio guesses at an unknown number format
                return segyio.open(path, ignore_geometry=True, endian=endian)
        except (OSError, RuntimeError, ValueError, IndexError, UserWarning) as error:
            fault = error
    raise DipwiseError(f"{path} cannot be read as SEG-Y ({fault}). Export it again.")


def _read_segy(path: Path) -> Guide:
    with _open_segy(path) as file:
        (inlines, inline), (crosslines, crossline) = (
            np.unique(file.attributes(byte)[:], return_inverse=True)
            for byte in (_INLINE_BYTE, _CROSSLINE_BYTE)
        )
        axes: tuple[np.ndarray, ...] = (inlines, crosslines, np.asarray(file.samples))
        places: tuple[np.ndarray, ...] = (inline, crossline)
        # A crooked line has numbers of both sorts too, but fills hardly any of their grid.
        if min(len(inlines), len(crosslines)) < 2 or file.tracecount < 0.1 * len(inlines) * len(
            crosslines
        ):
            numbers = [
                file.attributes(byte)[:] for byte in (_CDP_BYTE, _CROSSLINE_BYTE, _INLINE_BYTE)
            ]
            distinct = (own for own in numbers if len(np.unique(own)) == len(own))
            axes, places = (
                (next(distinct, np.arange(file.tracecount) + 1), axes[2]),
                (np.arange(file.tracecount),),
            )
        elif len(np.unique(inline * len(crosslines) + crossline)) < file.tracecount:
            raise DipwiseError(
                f"{path} has several traces for one inline and crossline. Give a stacked volume."
            )
        shape = tuple(map(len, axes))
        check_shape(shape, str(path))
        values = np.full(shape, np.nan, np.float32)
        values[places] = file.trace.raw[:]
    if len(shape) == 2 and file.tracecount > 20_000:
        warn(
            f"{path} is read as one line: it has no grid of line numbers in header bytes 189 and "
            "193."
        )
    return Guide(values, path, axes, places)
