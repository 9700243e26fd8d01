"""Grouping edge points by the tangents that the local Radon transform gives (Cornet 2013)."""

import numpy as np

from dipwise.classic.edge_map import EdgeMap, Proposal
from dipwise.classic.joining import join_pieces
from dipwise.support.compiling import compiled
from dipwise.traces.ridges import PIXELS_PER_RADIAN, Ridges, link_by_tangent, points_near
from dipwise.traces.selection import match

_LEVEL_ANGLE = 0.1
_MIN_PAIR_SCORE = 0.25


def propose(edge_map: EdgeMap) -> Proposal:
    """Follow tangents, which copes with rough and partial traces, and pair crests with troughs."""
    ridges = edge_map.peaks(edge_map.noise)
    links = link_by_tangent(ridges)
    followed = join_pieces(ridges, links, float(edge_map.settings.max_gap))
    return Proposal(
        ridges, links, np.concatenate([followed, pair_crests(ridges, float(edge_map.max_slope))])
    )


@compiled()
def pair_crests(ridges: Ridges, max_slope: float) -> np.ndarray:
    """Return the best curve from each level point to a deeper level point half a turn away."""
    columns = len(ridges.cos)
    points, worth = np.empty(columns, np.int64), np.empty(columns)
    level = (np.abs(ridges.angle) < _LEVEL_ANGLE) & (ridges.heat > 0.7)
    tallest = max_slope * PIXELS_PER_RADIAN
    curves = np.empty((len(level), 3))
    count = 0
    for crest in np.flatnonzero(level):
        column, row, most = ridges.column[crest], ridges.row[crest], _MIN_PAIR_SCORE
        start, stop = points_near(
            ridges.first, (column + columns // 2) % columns, row + tallest, tallest
        )
        for trough in range(start, stop):
            if level[trough] and ridges.row[trough] >= row:
                half = (ridges.row[trough] - row) / 2
                curve = (row + half, -half * ridges.cos[column], -half * ridges.sin[column])
                score = match(ridges, ridges.heat, curve, max(1, columns // 24), points, worth)
                if score > most:
                    curves[count, 0], curves[count, 1], curves[count, 2] = curve
                    most = score
        count += most > _MIN_PAIR_SCORE
    return curves[:count].copy()
