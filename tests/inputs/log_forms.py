"""One image, saved as the programs that users have would save it."""

import io
from dataclasses import replace
from datetime import datetime

import dliswriter
import numpy as np
import openpyxl
import tifffile
from matplotlib import colormaps
from PIL import Image

import dipwise
from lis_files import lis_bytes

TOP_M, STEP_M, DIAMETER_M = 1000.0, 0.00508, 0.2159


def reference_log(length=3.0):
    """Return a padded log in 8-bit levels, which every form can hold exactly."""
    log = dipwise.simulate(seed=4, length=length, columns=180, step=STEP_M, distractors=False).log
    values = np.log(log.values)
    low, high = np.nanpercentile(values, [0.05, 99.95])
    levels = np.rint(20 + 215 * ((values - low) / (high - low)).clip(0, 1))
    levels[(levels >= 29) & (levels <= 32)] = 30  # jet paints these four in one colour
    return replace(log, values=levels, unit="")


def _filled(log, null):
    return np.nan_to_num(log.values, nan=null)


def _rows(depth, cells, delimiter):
    return "".join(
        delimiter.join([f"{d:.6f}", *row]) + "\n" for d, row in zip(depth, cells, strict=True)
    )


def _numbers(log, null=-999.25):
    return np.char.mod("%g", _filled(log, null))


def _las(log, version, data, unit="m", titles=("~Curve", "~ASCII")):
    curves = "".join(f"IMG[{j}]. : sector {j}\n" for j in range(log.values.shape[1]))
    head = f"~Version\n{version}\n~Well\nSTEP.{unit} 0 :\nNULL. -999.25 :\n"
    return f"{head}{titles[0]}\nDEPT.{unit} :\n{curves}{titles[1]}\n{data}"


def las3_packed(log):
    grey = np.char.mod("%d", _filled(log, 0))
    cells = np.where(np.isnan(log.values), "-999.25", grey + "." + grey + "." + grey)
    titles = "~Log_Definition", "~Log_Data | Log_Definition"
    return _las(
        log, "VERS. 3.0 :\nWRAP. NO :\nDLM. COMMA :", _rows(log.depth_m, cells, ","), titles=titles
    )


def las2_wrapped(log):
    lines = (
        [f"{depth:.6f}", *(" ".join(row[start : start + 8]) for start in range(0, len(row), 8))]
        for depth, row in zip(log.depth_m, _numbers(log), strict=True)
    )
    return _las(log, "VERS. 2.0 :\nWRAP. YES :", "".join("\n".join(row) + "\n" for row in lines))


def _wide(log, delimiter=","):
    names = delimiter.join(["Depth", *(str(2 * j) for j in range(log.values.shape[1]))])
    return f"{names}\nft{delimiter * log.values.shape[1]}\n" + _rows(
        log.depth_m / 0.3048, _numbers(log), delimiter
    )


def _long(log):
    pixels = (
        f"A-1,Run,{d:.6f},{cell}\n"
        for d, row in zip(log.depth_m, _numbers(log, -9999), strict=True)
        for cell in row
    )
    return "wellName,datasetName,TDEP,IMG\n,,m,\n" + "".join(pixels)


def dlis(frames_by_file, path):
    """Write logical files, each a list of (index type, {(name, unit): values})."""
    parts = []
    for frames in frames_by_file:
        file = dliswriter.DLISFile()
        logical = file.add_logical_file()
        logical.add_origin(
            "ORIGIN", well_name="A-1", file_set_number=1, creation_time=datetime(2000, 1, 1)
        )
        for number, (index, curves) in enumerate(frames):
            channels = [
                logical.add_channel(name, data=np.array(values), units=unit or None)
                for (name, unit), values in curves.items()
            ]
            logical.add_frame(f"FRAME{number}", channels=channels, index_type=index)
        file.write(path, output_chunk_size=2**20)
        parts.append(path.read_bytes()[80 * bool(parts) :])  # one storage label for them all
    return b"".join(parts)


def _dlis_upwards(log, path):
    other = {("TDEP", "m"): log.depth_m[:9], ("GR", "gAPI"): np.arange(9.0)}
    image = {
        ("TDEP", "0.1 in"): log.depth_m[::-1] / 0.00254,
        ("IRBK", "in"): np.full(log.values.shape, 4.25, np.float32),
        ("FMI_DYN", ""): _filled(log, -9999)[::-1],
    }
    return dlis([[("BOREHOLE-DEPTH", other)], [("BOREHOLE-DEPTH", image)]], path)


def _dlis_timed(log, path):
    curves = {("TIME", "s"): np.arange(len(log.depth_m)) / 4, ("TDEP", "ft"): log.depth_m / 0.3048}
    return dlis([[("TIME", curves | {("AWBK", "dB"): _filled(log, -999.25)})]], path)


def _workbook(log):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Depth (m)", *(f"S{j}" for j in range(log.values.shape[1]))])
    for depth, row in zip(log.depth_m, log.values.tolist(), strict=True):
        book.active.append([depth, *(None if np.isnan(cell) else cell for cell in row)])
    book.save(file)
    return file.getvalue()


def picture(pixels, form="PNG", mode=None, **options):
    file, image = io.BytesIO(), Image.fromarray(pixels)
    (image.convert(mode) if mode else image).save(file, form, **options)
    return file.getvalue()


def _grey(log, paint=0):
    return _filled(log, paint).astype(np.uint8)


def coloured(log, name, paint):
    pixels = colormaps[name](_grey(log), bytes=True)[..., :3]
    pixels[np.isnan(log.values)] = paint
    return pixels


def _framed(log):
    """Return a figure with a frame, depth ticks in its margin and a heading."""
    pixels = np.pad(
        np.pad(_grey(log), 2, constant_values=90), ((40, 12), (30, 9)), constant_values=255
    )
    pixels[10:22, 60:150:3] = 0
    pixels[60::50, 5:25] = 0
    return pixels


def saved(write, array):
    file = io.BytesIO()
    write(file, array)
    return file.getvalue()


def _lis(log):
    channels = {("DEPT", ".1IN"): log.depth_m / 0.00254, ("AWBK", "DB"): _filled(log, -999.25)}
    return lis_bytes({name: values[::-1] for name, values in channels.items()})


# Each takes the log and a scratch path. Those with depths of their own come first.
WITH_DEPTHS = {
    "upwards, second logical file.dlis": _dlis_upwards,
    "indexed by time.dlis": _dlis_timed,
    "upwards.lis": lambda log, _: _lis(log),
    "version 2.las": lambda log, _: _las(
        log, "VERS. 2.0 :", _rows(log.depth_m / 0.3048, _numbers(log), "  "), "F"
    ),
    "wrapped.las": lambda log, _: las2_wrapped(log),
    "packed.las": lambda log, _: las3_packed(log),
    "packed, utf-16.las": lambda log, _: las3_packed(log).replace("\n", "\r\n").encode("utf-16"),
    "wide.wai": lambda log, _: _wide(log),
    "semicolons.csv": lambda log, _: _wide(log, ";").replace(".", ",").encode("utf-8-sig"),
    "tabs.txt": lambda log, _: ("Скважина 7\n\n" + _wide(log, "\t")).encode("cp1251"),
    "long.csv": lambda log, _: _long(log),
    "wide.xlsx": lambda log, _: _workbook(log),
}
WITHOUT_DEPTHS = {
    "array.npy": lambda log, _: saved(np.save, log.values),
    "black gaps.png": lambda log, _: picture(_grey(log)),
    "white gaps.bmp": lambda log, _: picture(_grey(log, 255), "BMP", "RGB"),
    "transparent gaps.png": lambda log, _: picture(
        np.dstack([_grey(log, 77), 255 * np.isfinite(log.values).astype(np.uint8)])
    ),
    "palette.png": lambda log, _: picture(_grey(log), mode="P"),
    "16 bits.png": lambda log, _: picture(257 * _grey(log).astype(np.uint16)),
    "16 bits, lzw.tif": lambda log, _: picture(
        257 * _grey(log, 255).astype(np.uint16), "TIFF", compression="tiff_lzw"
    ),
    "float.tif": lambda log, _: picture(log.values, "TIFF"),
    "double.tif": lambda log, _: saved(tifffile.imwrite, log.values.astype(float)),
    "afmhot.png": lambda log, _: picture(coloured(log, "afmhot", 255)),
    "hot, green gaps.png": lambda log, _: picture(coloured(log, "hot", (0, 160, 0))),
    "jet.png": lambda log, _: picture(coloured(log, "jet", 0)),
    "framed.png": lambda log, _: picture(_framed(log)),
    "mirrored.png": lambda log, _: picture(_grey(log)[:, ::-1]),
    "from south-east.png": lambda log, _: picture(np.roll(_grey(log), -70, axis=1)),
    "lossy.jpg": lambda log, _: picture(_grey(log), "JPEG", quality=92),
    "lossy heat.jpg": lambda log, _: picture(coloured(log, "afmhot", 0), "JPEG", quality=92),
}
FORMS = WITH_DEPTHS | WITHOUT_DEPTHS
_OPTIONS = {
    "framed.png": {"crop": "all"},
    "mirrored.png": {"mirror": True},
    "from south-east.png": {"first_azimuth": 140},
}


def save_as(form, log, folder):
    """Return the file's path, and the options to read it with."""
    path = folder / form
    content = FORMS[form](log, path)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    edges = (
        {"top": TOP_M, "bottom": TOP_M + len(log.values) * STEP_M} if form in WITHOUT_DEPTHS else {}
    )
    return path, {"diameter": DIAMETER_M, **edges, **_OPTIONS.get(form, {})}
