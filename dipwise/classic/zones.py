"""Centre lines of the zones in a mask, with star-shaped crossings split by tangent."""

import numpy as np

from dipwise.classic.edge_map import EdgeMap, Proposal
from dipwise.classic.edges import local_maxima, oriented_points
from dipwise.classic.joining import join_pieces
from dipwise.support.compiling import compiled
from dipwise.traces.ridges import PIXELS_AROUND, Ridges, link_by_tangent, mutual_links, points_near

_MAX_TURN = 0.45


def follow_zones(edge_map: EdgeMap, mask: np.ndarray) -> Proposal:
    """Put a centre line in each zone, join the pieces and fit them."""
    column, row = local_maxima(edge_map.response, 0.0)
    inside = mask[row.astype(np.intp), column]
    ridges = oriented_points(edge_map.response, column[inside], row[inside], edge_map.noise)
    links = mutual_links(_link_within_zones(ridges, np.ascontiguousarray(mask.T)))
    # A thin, steep trace falls apart into a zone for each column. Only tangents connect those.
    links = mutual_links(np.where(links >= 0, links, link_by_tangent(ridges)))
    return Proposal(ridges, links, join_pieces(ridges, links, float(edge_map.settings.max_gap)))


@compiled()
def _link_within_zones(ridges: Ridges, mask: np.ndarray) -> np.ndarray:
    """Link each point to the one in the next column of its zone that its tangent agrees with.

    Where a zone branches, that pairs each arm of the star with the arm opposite.
    """
    columns, rows = mask.shape
    width = PIXELS_AROUND / columns
    best = np.full((len(ridges.row), 2), -1)
    for i in range(len(ridges.row)):
        top = bottom = int(ridges.row[i])
        while top > 0 and mask[ridges.column[i], top - 1]:
            top -= 1
        while bottom < rows - 1 and mask[ridges.column[i], bottom + 1]:
            bottom += 1
        for side in range(2):
            step, least = 2 * side - 1, 2.0
            expected = ridges.row[i] + step * width * np.tan(ridges.angle[i])
            reach = (bottom - top) / 2 + 2.5
            start, stop = points_near(
                ridges.first, (ridges.column[i] + step) % columns, (top + bottom + 1) / 2, reach
            )
            for j in range(start, stop):
                if top - 2 <= ridges.row[j] <= bottom + 3:
                    miss = (ridges.row[j] - expected) * np.cos(ridges.angle[i]) / 2.5
                    cost = miss**2 + ((ridges.angle[j] - ridges.angle[i]) / _MAX_TURN) ** 2
                    if cost < least:
                        best[i, side], least = j, cost
    return best
