"""Pictures that Pillow alone would garble, cut to 8 bits or show in negative."""

import struct
import zlib

import numpy as np
import pytest
import tifffile

from dipwise import read_log

LEVELS = np.random.default_rng(3).integers(20_000, 20_200, (40, 24)).astype(np.uint16)
RGB = np.dstack([LEVELS] * 3)
OPAQUE = np.full_like(LEVELS, 65535)


def tones(path):
    return read_log(path, top=0, bottom=1, crop="none", colour_map="none").values


def turned(orientation):
    return {"extratags": [(274, "H", 1, orientation)]}


@pytest.mark.parametrize(
    ("stored", "options", "scale"),
    [
        (LEVELS.astype(np.float32), {"byteorder": ">", "compression": "zlib"}, 1),
        (np.moveaxis(RGB, 2, 0), {"photometric": "rgb", "planarconfig": "separate"}, 257),
        (RGB, {"photometric": "rgb"}, 257),
        (65535 - LEVELS, {"photometric": "miniswhite"}, 1),
        (np.rot90(LEVELS), turned(6), 1),
        (np.rot90(LEVELS, -1), turned(8), 1),
        (LEVELS[::-1], turned(4), 1),
    ],
)
def test_a_deep_tiff_gives_its_levels(stored, options, scale, tmp_path):
    tifffile.imwrite(tmp_path / "wall.tif", stored, **options)
    assert tones(tmp_path / "wall.tif") * scale == pytest.approx(LEVELS, abs=0.01)


def test_an_8_bit_tiff_on_its_side_is_stood_up(tmp_path):
    levels = (LEVELS - 19_980).astype(np.uint8)
    tifffile.imwrite(tmp_path / "wall.tif", np.rot90(levels), **turned(6))
    assert tones(tmp_path / "wall.tif") == pytest.approx(levels)


def png(levels, colour_type):
    def chunk(name, body):
        return struct.pack(">I", len(body)) + name + body + zlib.crc32(name + body).to_bytes(4)

    header = struct.pack(">IIBBBBB", levels.shape[1], len(levels), 16, colour_type, 0, 0, 0)
    lines = zlib.compress(b"".join(b"\0" + row.astype(">u2").tobytes() for row in levels))
    return (
        b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", header) + chunk(b"IDAT", lines) + chunk(b"IEND", b"")
    )


@pytest.mark.parametrize(
    ("bands", "colour_type", "scale"),
    [((LEVELS, OPAQUE), 4, 1), ((RGB,), 2, 257), ((RGB, OPAQUE), 6, 257)],
)
def test_a_deep_png_keeps_all_its_bits(bands, colour_type, scale, tmp_path):
    (tmp_path / "wall.png").write_bytes(png(np.dstack(bands), colour_type))
    assert tones(tmp_path / "wall.png") * scale == pytest.approx(LEVELS, abs=0.01)
