"""Writing a log in forms that `read_log` opens."""

import logging
from collections.abc import Callable
from datetime import datetime
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
from PIL import Image

from dipwise.data.conditioning import condition
from dipwise.errors import OptionError
from dipwise.files import PathLike, atomic_path
from dipwise.log import ImageLog

_NULL = -999.25


def check_log_suffix(path: PathLike) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in _WRITERS:
        raise OptionError(
            f"A log is written as {', '.join(_WRITERS)}, and {path} is none of these."
        )
    return suffix


def write_log(log: ImageLog, path: PathLike) -> None:
    """DLIS and LAS hold all of a log. CSV lacks the reference; the others hold only the image."""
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


def _as_table(log: ImageLog) -> pd.DataFrame:
    """Return columns labelled (name, unit)."""
    sectors = {
        (f"{log.channel or 'IMAGE'}[{j}]", log.unit): column
        for j, column in enumerate(log.values.T)
    }
    return pd.DataFrame({("DEPT", "m"): log.depth_m.round(7), **_hole_curves(log), **sectors})


def _write_csv(log: ImageLog, path: Path) -> None:
    _as_table(log).to_csv(path, index=False, lineterminator="\n")


def _write_las(log: ImageLog, path: Path) -> None:
    table = _as_table(log)
    header = [
        "~Version",
        "VERS. 2.0 : CWLS log ASCII standard",
        "WRAP. NO : One line for each depth",
        "~Well",
        f"STRT.m {log.depth_m[0]:.7f} : First depth",
        f"STOP.m {log.depth_m[-1]:.7f} : Last depth",
        f"STEP.m {log.step_m:.7f} : Step",
        f"NULL. {_NULL} : No value",
        f"WELL. {' '.join(log.well.split())} : Well",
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
        "ORIGIN", well_name=log.well, file_set_number=1, creation_time=datetime(2000, 1, 1)
    )
    if log.reference:
        logical_file.add_parameter("IMAGE_REFERENCE", values=[log.reference.upper()])
    image = {(log.channel or "IMAGE", log.unit): np.nan_to_num(log.values, nan=_NULL)}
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


def _write_picture(log: ImageLog, path: Path) -> None:
    values = condition(log).values
    grey = np.rint(128 + 127 * np.tanh(np.nan_to_num(values) / 3))
    Image.fromarray(np.dstack([grey, 255 * np.isfinite(values)]).astype(np.uint8)).save(path)


_WRITERS: dict[str, Callable[[ImageLog, Path], None]] = {
    ".dlis": _write_dlis,
    ".las": _write_las,
    ".csv": _write_csv,
    ".npy": _write_array,
    ".png": _write_picture,
}
