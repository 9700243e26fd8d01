"""Writing a log in forms that `read_log` opens."""

import logging
import re
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
from PIL import Image, PngImagePlugin

from dipwise.data.conditioning.condition import condition, even_depths
from dipwise.data.logs import fill_marks
from dipwise.data.logs.log import ImageLog
from dipwise.data.logs.read import LogLike, as_log
from dipwise.support.errors import OptionError, warn
from dipwise.support.files import PathLike, atomic_path
from dipwise.support.provenance import beside, write_provenance

_NULL = -999.25
_UNKNOWN_WELL_LINES = {  # which LAS 2 requires all the same
    "COMP": "Company",
    "FLD": "Field",
    "LOC": "Location",
    "PROV": "Province",
    "SRVC": "Service company",
    "DATE": "Date",
    "UWI": "Unique well ID",
}


def check_log_suffix(path: PathLike) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in _WRITERS:
        raise OptionError(
            f"A log is written as {', '.join(_WRITERS)}, and {path} is none of these."
        )
    return suffix


def save_log(log: LogLike, path: PathLike) -> None:
    """Write a log that `read_log` opens, with its provenance beside it.

    .dlis and .las hold all but colour, position and declination, and .csv lacks the reference and
    the well's name too. .npy and .png hold only the image: a PNG is exact for an image that came
    from an 8-bit picture or a 16-bit one without gaps, and otherwise is made to be looked at. All
    keep the mark on filled pixels.

    Args:
        log: An `ImageLog`, or the path of a log.
        path: The file to write. Its suffix chooses the format.
    """
    log = as_log(log)
    write_log(log, path)
    if log.declination_deg:
        warn(f"{path} does not hold the declination. Give --declination again when you pick it.")
    write_provenance(beside(path), log.origin("fill" if log.filled is not None else "save_log", {}))


def write_log(log: ImageLog, path: PathLike) -> None:
    write = _WRITERS[check_log_suffix(path)]
    with atomic_path(path) as scratch:
        write(log, scratch)


def _hole_curves(log: ImageLog) -> dict[tuple[str, str], np.ndarray]:
    curves = {
        ("CALI", "m"): log.diameter_m,
        ("DEVI", "deg"): log.hole_deviation_deg,
        ("HAZI", "deg"): log.hole_azimuth_deg,
    }
    return {
        label: np.broadcast_to(curve, log.depth_m.shape).astype(float)
        for label, curve in curves.items()
        if curve is not None
    }


def _images(log: ImageLog) -> dict[tuple[str, str], np.ndarray]:
    # LAS and DLIS take neither spaces nor dots in a name.
    images = {(re.sub(r"[^A-Za-z0-9_]+", "_", log.channel) or "IMAGE", log.unit): log.values}
    return (
        images
        if log.filled is None
        else images | {(fill_marks.CHANNEL, ""): log.filled.astype(np.uint8)}
    )


def _as_table(log: ImageLog) -> pd.DataFrame:
    """Return columns labelled (name, unit)."""
    sectors = {
        (f"{name}[{j}]", unit): column
        for (name, unit), image in _images(log).items()
        for j, column in enumerate(image.T)
    }
    return pd.DataFrame({("DEPT", "m"): log.depth_m.round(7), **_hole_curves(log), **sectors})


def _write_csv(log: ImageLog, path: Path) -> None:
    _as_table(log).to_csv(path, index=False, lineterminator="\n")


def _write_las(log: ImageLog, path: Path) -> None:
    table = _as_table(log)
    is_even = np.ptp(np.diff(log.depth_m)) < 1e-6
    header = [
        "~Version",
        "VERS. 2.0 : CWLS log ASCII standard",
        "WRAP. NO : One line for each depth",
        "~Well",
        f"STRT.m {log.depth_m[0]:.7f} : First depth",
        f"STOP.m {log.depth_m[-1]:.7f} : Last depth",
        f"STEP.m {log.step_m * is_even:.7f} : Step",
        f"NULL. {_NULL} : No value",
        f"WELL. {' '.join(log.well.split())} : Well",
        *(f"{name}. : {label}" for name, label in _UNKNOWN_WELL_LINES.items()),
        "~Parameter",
        f"IMAGE_REFERENCE. {(log.reference or '').upper()} : Where the first sector starts",
        "~Curve",
        *(f"{name}.{unit} :" for name, unit in table.columns),
        "~ASCII\n",
    ]
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write("\n".join(header))
        table.to_csv(
            file, sep=" ", na_rep=str(_NULL), header=False, index=False, lineterminator="\n"
        )


def _write_dlis(log: ImageLog, path: Path) -> None:
    import dliswriter  # slow to import

    logging.getLogger("dliswriter").setLevel(logging.ERROR)
    file = dliswriter.DLISFile()
    logical_file = file.add_logical_file()
    # A fixed time and number make the bytes depend on the log alone.
    logical_file.add_origin(
        "ORIGIN",
        well_name=log.well.encode("ascii", "replace").decode(),
        file_set_number=1,
        creation_time=datetime(2000, 1, 1),
    )
    if log.reference:
        logical_file.add_parameter("IMAGE_REFERENCE", values=[log.reference.upper()])
    image = {label: np.nan_to_num(values, nan=_NULL) for label, values in _images(log).items()}
    channels = [
        logical_file.add_channel(name, data=values, units=unit or None)
        for (name, unit), values in (
            {("TDEP", "m"): log.depth_m} | _hole_curves(log) | image
        ).items()
    ]
    logical_file.add_frame("IMAGE", channels=channels, index_type="BOREHOLE-DEPTH")
    # dliswriter has no switch for its progress bar.
    with mock.patch("dliswriter.file.writer.progressbar", lambda records, **_: records):
        file.write(path, output_chunk_size=2**24)


def _write_array(log: ImageLog, path: Path) -> None:
    with path.open("wb") as file:
        np.save(file, log.values)
        if log.filled is not None:  # numpy reads no further than its array
            file.write(fill_marks.to_bytes(log.filled))


def _write_picture(log: ImageLog, path: Path) -> None:
    notes, filled = PngImagePlugin.PngInfo(), log.filled
    measured = log.values[np.isfinite(log.values) & (True if filled is None else ~filled)]
    # Only a picture's own tones are whole numbers that start at 0 and have no unit.
    is_picture = (
        not log.unit and measured.size > 0 and measured.min() >= 0 and (measured % 1 == 0).all()
    )
    shown = np.isfinite(log.values)
    if log.colour is not None:
        pixels = log.colour
    elif is_picture and measured.max() < 2**8:
        pixels = np.rint(np.nan_to_num(log.values)).astype(np.uint8)
    elif is_picture and measured.max() < 2**16 and shown.all():
        pixels = np.rint(log.values).astype(np.uint16)
    else:
        values = condition(replace(log, filled=None)).values
        pixels, shown = (
            np.rint(128 + 127 * np.tanh(np.nan_to_num(values) / 3)).astype(np.uint8),
            np.isfinite(values),
        )
        if filled is not None:  # onto the same even depths
            filled = even_depths(replace(log, values=filled, filled=None)).values != 0
    if filled is not None:
        notes.add(fill_marks.PNG_CHUNK, fill_marks.to_bytes(filled))
    pixels = pixels if shown.all() else np.dstack([pixels, 255 * shown.astype(np.uint8)])
    Image.fromarray(np.ascontiguousarray(pixels)).save(path, pnginfo=notes)


_WRITERS: dict[str, Callable[[ImageLog, Path], None]] = {
    ".dlis": _write_dlis,
    ".las": _write_las,
    ".csv": _write_csv,
    ".npy": _write_array,
    ".png": _write_picture,
}
