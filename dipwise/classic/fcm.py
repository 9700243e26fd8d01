"""Traces from Gholampour's segmentation: the edges of layers, and the middles of thin zones."""

import numpy as np
from scipy import ndimage

from dipwise.classic.edge_map import EdgeMap, Proposal
from dipwise.classic.fuzzy import dark_mask
from dipwise.classic.zones import follow_zones

_EDGE_ROWS = 7
_LAYER_CONTRAST = 0.5  # in the units of a normalised view


def propose(edge_map: EdgeMap) -> Proposal:
    if edge_map.marks_lines:
        # The band-pass has taken the layers away, so the extreme class is fractures and vugs.
        return follow_zones(edge_map, dark_mask(-edge_map.response.clip(0)))
    layers = dark_mask(-edge_map.image, layer_contrast=_LAYER_CONTRAST)
    entered = np.pad(layers[1:] & ~layers[:-1], ((1, 0), (0, 0)))
    return follow_zones(edge_map, ndimage.maximum_filter1d(entered, _EDGE_ROWS, axis=0))
