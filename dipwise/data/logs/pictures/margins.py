"""What in a picture is not wall: borders at the sides, and strips at the top and the bottom."""

import re
from collections.abc import Sequence
from itertools import product

import numpy as np

from dipwise.support.errors import OptionError, warn

SIDES, ALL, NONE = "sides", "all", "none"
Crop = str | Sequence[int]
Box = tuple[slice, slice]

_TRANSPARENT = -1000.0
_MAX_STRIP_SHARE = 0.25
_SAMPLE_ROWS, _MAX_FRAME_PX = 2000, 8
_STRETCHES = 9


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
            f"--crop {text} leaves nothing of a picture {shape[1]} wide and {shape[0]} high. "
            "The numbers are pixels to cut from the left, top, right and bottom, not corners."
        )
    return slice(top, shape[0] - bottom), slice(left, shape[1] - right)


def wall_columns(tones: np.ndarray, tolerance: float, source: str) -> slice:
    """Return the columns between the side margins, which may hold a frame and depth labels."""
    rows, width = tones.shape
    middle = np.nan_to_num(
        tones[rows // 4 : rows - rows // 8 : 1 + rows // _SAMPLE_ROWS], nan=_TRANSPARENT
    )
    tone = np.median(middle, axis=0)
    misfit = np.abs(middle - tone)
    exact, evenness, rough = ((misfit <= times * tolerance).mean(axis=0) for times in (0, 1, 3))
    # Only noisy paint needs the tolerance, and on a smooth wall it cannot tell paint from rock.
    has_edge_tone = (np.abs(tone[:, None] - tone[[0, -1]]) <= tolerance).any(axis=1)
    is_noisy = has_edge_tone & (exact < 0.6) & (evenness > 0.6)
    if np.percentile(evenness, 20) > 0.6 or not is_noisy.any():
        evenness, tolerance = exact, 0
    if len(middle) < 16 or np.percentile(evenness, 20) > 0.6:  # a drawing on a plain ground
        return slice(None)
    left, right = (_margin(evenness[::side]) for side in (1, -1))
    # JPEG rings beside a gap, so a looser test finds the bands inside the wall.
    is_band = evenness > 0.97
    if tolerance:
        is_extreme = np.minimum(tone, 255 - tone) <= 3 * tolerance
        is_band |= is_extreme & (rough > 0.8)
    inner = slice(left, width - right)
    for paint in np.unique(
        tone[inner][is_band[inner]].round(-1) if tolerance else tone[inner][is_band[inner]]
    ):
        has_paint = (np.abs(tone - paint) <= 3 * tolerance) & (is_band | (evenness > 0.9))
        bands = [band for band in _runs(has_paint[inner]) + left if band[1] - band[0] >= 2]
        beside = _run(has_paint[:left][::-1]) + _run(has_paint[width - right :])
        is_paper = min(left, right) > 0 and has_paint[0] and has_paint[-1]
        if len(bands) in (1, 2) and is_paper and (panel := _widest_panel(bands, inner, source)):
            left, right = panel.start, width - panel.stop
            left, right = left + _margin(evenness[panel]), right + _margin(evenness[panel][::-1])
            break
        if len(bands) == 1 and np.ptp(bands[0]) > width / 50 and not beside:
            warn(
                f"{source} has a blank band down it, taken for a pad gap. If it parts two tracks, "
                "give --crop for one."
            )
    else:
        left, right = _without_seam_gap(middle, tone, (left, right), 3 * tolerance, source)
    if left + right > width / 100:
        warn(
            f"{source}: took {left} columns on the left and {right} on the right for margins. "
            "If they are part of the wall, give --crop none."
        )
    return slice(left, width - right)


def _runs(flags: np.ndarray) -> np.ndarray:
    """Return [run, start or stop]."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)


def _widest_panel(bands: list[np.ndarray], inner: slice, source: str) -> slice | None:
    """Return the wall, in a figure that has a colour bar or a narrow track beside it."""
    panels = np.array([inner.start, *np.ravel(bands), inner.stop]).reshape(-1, 2)
    second, widest = np.sort(np.ptp(panels, axis=1))[-2:]
    if widest < 3 * second:
        warn(
            f"{source} seems to hold several tracks, which are read as one wall. If so, give "
            "--crop for one of them."
        )
        return None
    return slice(*panels[np.ptp(panels, axis=1).argmax()].tolist())


def _without_seam_gap(
    tones: np.ndarray, tone: np.ndarray, margins: tuple[int, int], tolerance: float, source: str
) -> tuple[int, int]:
    """Return the margins, less the blank columns that are a pad gap across the seam."""
    (left, right), width = margins, len(tone)
    sides = tone[:left][::-1], tone[width - right :]
    # Exact paint is tried first, since rock beside a gap may have nearly its tone.
    for within, paint in product((0, tolerance), (side[0] for side in sides if len(side))):
        beside = [_run(np.abs(side - paint) <= tolerance) for side in sides]
        is_extreme = min(paint, 255 - paint) <= tolerance  # much rock is close to a middle tone
        has_paint = np.abs(tones[:, left : width - right] - paint) <= within / (
            1 if is_extreme else 3
        )
        # Pads drift round the hole, so their gaps are upright only over a short stretch.
        parts = np.array_split(has_paint, np.clip(len(tones) // 48, 1, _STRETCHES))
        found = [e for part in parts if (e := _seam_gap(part.mean(axis=0) > 0.8, sum(beside)))]
        if len(found) > len(parts) / 2:
            seam, widest = np.median(found, axis=0)
            if abs(seam - widest) > 0.2 * widest + 4:
                warn(
                    f"{source} has {beside[0]} blank columns on the left and {beside[1]} on the "
                    "right in the tone of its pad gaps, which are counted as wall. If they are "
                    "margins, give --crop LEFT,TOP,RIGHT,BOTTOM in pixels."
                )
            return left - beside[0], right - beside[1]
    return left, right


def _seam_gap(has_paint: np.ndarray, beside: int) -> tuple[int, int] | None:
    """Return the widths of the seam's gap and of the widest other, if the outer pads are whole."""
    first, stop = _run(has_paint), len(has_paint) - _run(has_paint[::-1])
    bands = _runs(has_paint[first:stop])
    widths = np.ptp(bands, axis=1)
    if (widest := widths.max(initial=0)) < 2:
        return None
    gaps = bands[widths > widest / 2]
    ends = gaps[0, 0] + stop - first - gaps[-1, 1]
    pad = np.median(gaps[1:, 0] - gaps[:-1, 1]) if len(gaps) > 1 else ends / 2
    if ends < 1.3 * pad:
        return None  # the two ends make up one pad
    return beside + len(has_paint) - (stop - first), widest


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
    blank, fades = np.zeros((2, len(end)), bool)
    for paper in {0.0, 255.0, *np.median(end[:16], axis=1)}:
        usual = np.median((np.abs(sample - paper) <= tolerance).mean(axis=1))
        share = (np.abs(end - paper) <= tolerance).mean(axis=1)
        # A flat bed may be as even as noisy paper, but only paint has rows of just one tone.
        is_paper = paper in (0, 255) or ((end[:16] == paper).mean(axis=1) > 0.98).any()
        if is_paper and usual < 0.7:  # or the wall itself has this tone
            blank |= share > max(0.6, (1 + usual) / 2)
            fades |= share > usual + 0.15
    marked = np.flatnonzero(blank)
    # A line of text may interrupt the strip, but most of it is paper.
    strip = marked[np.arange(1, len(marked) + 1) > 0.6 * (marked + 1)]
    paper_rows = int(strip[-1]) + 1 if len(strip) else 0
    # Paper ends at a straight edge. A bed of nearly its tone fades, and gets no tolerance.
    if tolerance and paper_rows and fades[paper_rows + 1 : paper_rows + 2].any():
        return _strip(tones, 0)
    # A frame of another tone may follow.
    frame = _run(np.ptp(end[paper_rows:], axis=1) <= tolerance) if paper_rows else 0
    return paper_rows + frame * (frame <= _MAX_FRAME_PX)
