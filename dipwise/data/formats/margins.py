"""What in a picture is not wall: borders at the sides, and strips at the top and the bottom."""

import re
from collections.abc import Sequence

import numpy as np

from dipwise.errors import OptionError, warn

SIDES, ALL, NONE = "sides", "all", "none"
Crop = str | Sequence[int]
Box = tuple[slice, slice]

_TRANSPARENT = -1000.0
_MAX_STRIP_SHARE = 0.25
_SAMPLE_ROWS, _MAX_FRAME_PX = 2000, 8


def stated_box(crop: Crop, shape: tuple[int, ...]) -> Box | None:
    """Return the box that pixel counts leave: left, top, right, bottom. None for a word."""
    if isinstance(crop, str) and crop in (SIDES, ALL, NONE):
        return None
    text = crop if isinstance(crop, str) else ",".join(map(str, crop))
    if not re.fullmatch(r"\s*\d+(\s*,\s*\d+){3}\s*", text):
        raise OptionError(
            "--crop is sides, all, none, or the pixels to cut from the left, top, right and "
            f"bottom, as in 40,120,12,0; not {text!r}."
        )
    left, top, right, bottom = map(int, text.split(","))
    if left + right >= shape[1] or top + bottom >= shape[0]:
        raise OptionError(
            f"--crop {text} leaves nothing of a picture {shape[1]} wide and {shape[0]} high."
        )
    return slice(top, shape[0] - bottom), slice(left, shape[1] - right)


def wall_columns(tones: np.ndarray, tolerance: float, source: str) -> slice:
    """Return the columns between the side margins, which may hold a frame and depth labels."""
    rows, width = tones.shape
    middle = np.nan_to_num(
        tones[rows // 4 : rows - rows // 8 : 1 + rows // _SAMPLE_ROWS], nan=_TRANSPARENT
    )
    tone = np.median(middle, axis=0)
    evenness = (np.abs(middle - tone) <= tolerance).mean(axis=0)
    if len(middle) < 16 or np.percentile(evenness, 20) > 0.6:  # a drawing on a plain ground
        return slice(None)
    left, right = (_margin(evenness[::side]) for side in (1, -1))
    if not left + right:
        return slice(None)
    inner = slice(left, width - right)
    for paint in np.unique(tone[inner][evenness[inner] > 0.97]):
        is_gap = (np.abs(tone - paint) <= tolerance) & (evenness > 0.9)
        widest = max(map(len, "".join(np.where(is_gap[inner], "x", " ")).split()))
        beside = _run(is_gap[:left][::-1]), _run(is_gap[width - right :])
        if widest < 2 or not sum(beside):
            continue
        # A pad gap can straddle the seam, and look like a margin.
        if sum(beside) > 1.2 * widest + 1:
            warn(
                f"{source} has {beside[0]} blank columns on the left and {beside[1]} on the right "
                "in the tone of its pad gaps, which are counted as wall. If they are margins, "
                "give --crop LEFT,TOP,RIGHT,BOTTOM in pixels."
            )
        left, right = left - beside[0], right - beside[1]
    if left + right > width / 100:
        warn(
            f"{source}: took {left} blank columns on the left and {right} on the right for "
            "margins. If they are part of the wall, give --crop none."
        )
    return slice(left, width - right)


def _run(flags: np.ndarray) -> int:
    return int(np.logical_and.accumulate(flags).sum())


def _margin(evenness: np.ndarray) -> int:
    """Return the width of a margin. It ends at a straight edge, unlike a shadow on the wall."""
    mostly = _run(evenness > 0.6)
    even = np.flatnonzero(evenness[:mostly] > 0.9)
    # JPEG smears the edge over a few columns.
    return mostly if len(even) and mostly - even[-1] <= 8 and evenness[even].max() > 0.97 else 0


def wall_rows(tones: np.ndarray, tolerance: float) -> slice:
    """Return the rows between a header and a footer: paper, with a frame or some text on it."""
    return slice(_strip(tones, tolerance), len(tones) - _strip(tones[::-1], tolerance))


def _strip(tones: np.ndarray, tolerance: float) -> int:
    end, sample = (
        np.nan_to_num(part, nan=_TRANSPARENT)
        for part in (
            tones[: min(_SAMPLE_ROWS, int(_MAX_STRIP_SHARE * len(tones)))],
            tones[:: 1 + len(tones) // _SAMPLE_ROWS],
        )
    )
    if not len(end):
        return 0
    blank = np.zeros(len(end), bool)
    for paper in {0.0, 255.0, *np.median(end[:16], axis=1)}:
        usual = np.median((np.abs(sample - paper) <= tolerance).mean(axis=1))
        share = (np.abs(end - paper) <= tolerance).mean(axis=1)
        is_paper = paper in (0, 255) or (share[:16] > 0.98).any()
        if is_paper and usual < 0.7:  # or the wall itself has this tone
            blank |= share > max(0.6, (1 + usual) / 2)
    marked = np.flatnonzero(blank)
    # A line of text may interrupt the strip, but most of it is paper.
    strip = marked[np.arange(1, len(marked) + 1) > 0.6 * (marked + 1)]
    paper_rows = int(strip[-1]) + 1 if len(strip) else 0
    # A frame of another tone may follow.
    frame = _run(np.ptp(end[paper_rows:], axis=1) <= tolerance) if paper_rows else 0
    return paper_rows + frame * (frame <= _MAX_FRAME_PX)
