"""Plain test images, drawn without the simulator so that they check it independently."""

import numpy as np
from PIL import Image

from dipwise import ImageLog

DIAMETER = 0.2


def sinusoid(depth, dip, azimuth, diameter=DIAMETER):
    amplitude = diameter / 2 * np.tan(np.radians(dip))
    return lambda angle: depth + amplitude * np.cos(angle - np.radians(azimuth))


def drawn_log(
    lines=(),
    steps=(),
    *,
    length=2.0,
    step=0.003,
    columns=180,
    width=0.005,
    noise=0.1,
    tone=-1.0,
    seed=0,
):
    """Return a north-referenced log with lines and tone steps along functions of azimuth."""
    depth = (np.arange(round(length / step)) + 0.5) * step
    angle = (np.arange(columns) + 0.5) * 2 * np.pi / columns
    values = np.random.default_rng(seed).normal(0, noise, (len(depth), columns))
    for line in lines:
        slope = (line(angle + 1e-4) - line(angle)) / 1e-4 / (DIAMETER / 2)
        distance = (depth[:, None] - line(angle)) / np.hypot(1, slope)
        values += tone * np.exp(-((distance / (width / 2)) ** 2))
    for index, boundary in enumerate(steps):
        values += (-1) ** index * 0.5 * np.tanh((depth[:, None] - boundary(angle)) / step)
    return ImageLog(values, depth, DIAMETER, "north", 0.0, 0.0)


def acoustic(*patches, oval=0.0, **hole):
    """Return 4 m of wall with dark patches: top, bottom, azimuth and width."""
    depth, azimuth = (np.arange(800) + 0.5) * 0.005, np.arange(1, 360, 2)
    values = np.random.default_rng(0).normal(0, 1, (800, 180)) + oval * np.cos(
        np.radians(2 * azimuth)
    )
    for top, bottom, centre, width in patches:
        values[np.ix_((depth > top) & (depth < bottom), turn(azimuth, centre) < width / 2)] -= 5
    return ImageLog(values, depth, 0.2, **{"reference": "north", "hole_deviation_deg": 0.0} | hole)


def save_crack(folder, angle_deg=30, width=7, tone=-90, name="a.jpg", mask="a.png", wave=3):
    """Save a wavy crack of a known width on a grainy wall, with its mask."""
    y, x = np.mgrid[-110:110, -110:110]
    cos, sin = np.cos(np.radians(angle_deg)), np.sin(np.radians(angle_deg))
    is_crack = np.abs(y * cos - x * sin - wave * np.sin((x * cos + y * sin) / 12)) < width / 2
    grey = np.random.default_rng(0).normal(128, 4, x.shape) + tone * is_crack
    Image.fromarray(grey.astype(np.uint8)).save(folder / name, quality=95)
    if mask:
        Image.fromarray(is_crack).save(folder / mask)


def turn(first, second):
    """Return the size of the turn between azimuths, in degrees."""
    return np.abs((np.asarray(first) - second + 180) % 360 - 180)


def assert_planes(picks, planes, depth=0.01, dip=1.0, azimuth=3.0):
    table = picks.to_dataframe()
    found = table[["depth_m", "apparent_dip_deg", "apparent_azimuth_deg"]].to_numpy()
    assert len(found) == len(planes), table.iloc[:, :8]
    for plane in planes:
        close = (np.abs(found[:, :2] - plane[:2]) <= (depth, dip)).all(axis=1)
        assert (close & (turn(found[:, 2], plane[2]) <= azimuth)).any(), (plane, found)
