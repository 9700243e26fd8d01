"""Training tiles from picked wells.

Real picks are incomplete and inexact, so a target says which pixels teach as well as what.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from dipwise.data.conditioning.condition import EvenImage
from dipwise.data.conditioning.views import view_in_colour
from dipwise.data.picks.placing import curves_of
from dipwise.data.simulation.photographs import Photographs
from dipwise.geometry.sinusoid import column_azimuths, within_ranges
from dipwise.inference.learned.detector import FIRST_TALL_SCALE, row_steps
from dipwise.inference.learned.session import Network
from dipwise.models.layout import COLUMN_STRIDE, COLUMNS, KINDS
from dipwise.training.tiles.simulated import Tile
from dipwise.training.tiles.targets import UNPICKED, WEIGHT, Label, band, make_target
from dipwise.training.wells import snapping
from dipwise.training.wells.held_out import Stretch
from dipwise.training.wells.planting import planted
from dipwise.training.wells.unpicked_planes import unpicked_planes

_AZIMUTH = column_azimuths(snapping.COLUMNS)
_SIGMA_ROWS = 1.2
_OWN_PX, _IGNORED_PX = 3.0, 4.0
_SECOND_SCALE_SHARE = 0.15
_PLANTED_SHARE = 0.7
_COARSEST_PLANTED_PX = 6.0  # wider sectors show no fracture


@dataclass(frozen=True)
class Strip:
    """A stretch at one scale, as one long tile."""

    tile: Tile
    odds: float  # how often it is drawn, relative to others
    sample_px: tuple[float, float] | None = None  # the log's, if fractures are to be planted


def strips_of(stretches: Sequence[Stretch], network: Network | None) -> list[Strip]:
    """Return the stretches at each scale that teaches. `network` points out unpicked traces."""
    rows = [len(stretch.image.values) for stretch in stretches]
    strips: list[Strip] = []
    for stretch, own_rows in zip(stretches, rows, strict=True):
        # By the root of its length, a long well leads without drowning a short one.
        well_rows = sum(n for n, s in zip(rows, stretches, strict=True) if s.well is stretch.well)
        strips += _strips(stretch, network, own_rows / well_rows**0.5)
    return strips


def _strips(stretch: Stretch, network: Network | None, odds: float) -> Iterator[Strip]:
    well, image = stretch.well, stretch.image
    steps = row_steps(image, well.diameter_m)
    if not steps:
        return
    curves = curves_of(well.picks, well.log, _AZIMUTH)
    shown = (curves.max(axis=1) > image.top_m) & (curves.min(axis=1) < image.bottom_m)
    picks, curves = well.picks[shown], curves[shown]
    curves = snapping.snap(image, curves, steps)
    doubted, refused = (curves_of(t, well.log, _AZIMUTH) for t in unpicked_planes(stretch, network))
    scales = snapping.finest_scale(curves, steps)
    shares = np.bincount(scales, minlength=len(steps)) / max(1, len(scales))
    shares[:2] = np.maximum(shares[:2], [0.5, _SECOND_SCALE_SHARE][: len(steps)])
    for scale in np.flatnonzero(shares):
        seen = view_in_colour(image, COLUMNS, steps[scale])
        # At the coarse scales, inference heeds only the traces that finer ones cannot hold.
        taught = (scales >= scale) | (scale < FIRST_TALL_SCALE)
        target = _target(
            stretch, seen, picks[taught], curves[taught], (curves[~taught], doubted, refused)
        )
        sample_px = image.step_m / seen.step_m, COLUMNS / image.values.shape[1]
        is_planted = well.planted and max(sample_px) <= _COARSEST_PLANTED_PX
        share = shares[scale] / shares.sum()
        yield Strip(Tile.of(seen, target), odds * share, sample_px if is_planted else None)


def _target(
    stretch: Stretch,
    seen: EvenImage,
    picks: pd.DataFrame,
    curves: np.ndarray,
    others: tuple[np.ndarray, np.ndarray, np.ndarray],
) -> np.ndarray:
    """`others` are curves too: picks for another scale, doubtful planes, and known false ones."""
    well, rows, (untaught, doubted, refused) = stretch.well, len(seen.values), others
    visible = [within_ranges(_AZIMUTH, text) for text in picks["visible_azimuths_deg"]]
    sigma_rows = max(_SIGMA_ROWS, 0.5 * stretch.image.step_m / seen.step_m)
    sigma_columns = COLUMNS / stretch.image.values.shape[1] / 5
    target = make_target(
        seen,
        [
            Label(kind, curve, shown, sigma_rows, sigma_columns)
            for kind, curve, shown in zip(picks["kind"], curves, visible, strict=True)
        ],
    )

    def pixels(curve_m: np.ndarray, half_width: float) -> tuple[np.ndarray, np.ndarray]:
        return band((curve_m - seen.top_m) / seen.step_m, half_width, rows, COLUMN_STRIDE)

    depth = seen.top_m + (np.arange(rows)[:, None] + 0.5) * seen.step_m
    teaches = np.repeat((depth >= stretch.top_m) & (depth <= stretch.bottom_m), len(_AZIMUTH), 1)
    if well.mask:
        teaches &= ~well.mask.ignores(_AZIMUTH, depth)
    inside, is_settled = teaches.copy(), np.full_like(teaches, well.complete)
    for top, bottom in well.review.intervals if well.review else ():
        is_settled |= (depth >= top) & (depth <= bottom)
    for curve in refused:
        is_settled[pixels(curve, _IGNORED_PX)] = True
    for curve in doubted:
        teaches[pixels(curve, _IGNORED_PX)] = False
    teaches |= inside & is_settled
    for curve in (*untaught, *curves):
        teaches[pixels(curve, _IGNORED_PX)] = False
    on_pick = np.zeros_like(teaches)
    own = picks["depth_m"].between(stretch.top_m, stretch.bottom_m)
    for curve, shown, is_own in zip(curves, visible, own, strict=True):
        row, column = pixels(curve, _OWN_PX * sigma_rows)
        on_pick[row[shown[column]], column[shown[column]]] |= is_own

    # Whoever picked only the fractures did not say that there is no bedding.
    picked = set(well.picks["kind"])
    looked_for = [bool(well.mask) or bool(picked & {kind, ""}) for kind in KINDS]
    target[..., WEIGHT] *= on_pick[..., None] | (
        teaches[..., None] & (is_settled[..., None] | looked_for)
    )
    target[..., UNPICKED] = ~(on_pick | is_settled)[..., None]
    return target


def window(strip: Strip, first: int, rows: int) -> Tile:
    """Return `rows` rows of a strip. Beyond its ends they are unmeasured, and teach nothing."""
    before = max(0, -first)
    parts = []
    for whole in (strip.tile.image, strip.tile.target):
        part = whole[first + before : max(0, first + rows)]
        parts.append(np.pad(part, ((before, rows - before - len(part)), (0, 0), (0, 0))))
    return Tile(*parts)


def random_windows(
    strips: Sequence[Strip],
    rows: int,
    rng: np.random.Generator,
    photographs: Photographs | None = None,
) -> Iterator[Tile]:
    odds = np.array([strip.odds for strip in strips])
    while True:
        strip = strips[rng.choice(len(strips), p=odds / odds.sum())]
        # Windows overhang the ends a little, or the rows there would seldom be seen.
        low, high = sorted((-rows // 4, len(strip.tile.image) - rows + rows // 4))
        tile = window(strip, int(rng.integers(low, high, endpoint=True)), rows)
        if strip.sample_px and rng.random() < _PLANTED_SHARE:
            tile = planted(tile, strip.sample_px, rng, photographs)
        yield tile


def even_windows(strips: Sequence[Strip], rows: int, most: int) -> list[Tile]:
    """Return windows that cover the strips, thinned evenly to `most`."""
    places = [
        (s, first)
        for s in strips
        for first in range(0, max(1, len(s.tile.image) - rows // 2), rows)
    ]
    kept = np.unique(np.linspace(0, len(places) - 1, most).round()) if places else ()
    return [window(*places[int(index)], rows) for index in kept]
