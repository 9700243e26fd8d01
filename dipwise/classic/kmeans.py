"""Cornet's final program: k-means on the filtered values takes the place of a threshold."""

import numpy as np
from sklearn.cluster import KMeans

from dipwise.classic.edge_map import EdgeMap, Proposal
from dipwise.classic.zones import follow_zones
from dipwise.data.conditioning.condition import finite_sample

_HISTOGRAM_BINS = 256


def propose(edge_map: EdgeMap) -> Proposal:
    classes, kept = (4, 2) if edge_map.settings.faint else (3, 1)
    return follow_zones(edge_map, edge_map.response > class_limit(edge_map.response, classes, kept))


def class_limit(response: np.ndarray, classes: int, kept: int) -> float:
    """Return the value above which the `kept` highest of k-means' classes lie.

    Only the polarity that is sought is clustered, so that the other cannot take a class. The
    clustering runs on a histogram, which makes its time independent of the log's length.
    """
    sample = finite_sample(response).clip(0)
    if not sample.any():
        return np.inf
    counts, limits = np.histogram(
        sample, _HISTOGRAM_BINS, (0, np.percentile(sample[sample > 0], 99.5))
    )
    values = (limits[:-1] + limits[1:])[counts > 0, None] / 2
    if len(values) < classes:
        return float(values.mean())
    model = KMeans(classes, n_init=4, random_state=0).fit(values, sample_weight=counts[counts > 0])
    centres = np.sort(model.cluster_centers_[:, 0])
    return float(centres[-kept - 1] + centres[-kept]) / 2
