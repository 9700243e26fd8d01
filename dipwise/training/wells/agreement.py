"""Labels for an unpicked log, from a network's own picks on copies of it.

A true plane moves with the image when that is turned, mirrored, upended or sheared. A chance
alignment of clasts or tool marks seldom does.
"""

import numpy as np

from dipwise.data.conditioning.condition import condition
from dipwise.data.hole.at_depth import usual_diameter
from dipwise.data.logs.log import ImageLog
from dipwise.data.picks.picks import Picks
from dipwise.evaluation.consistency import as_planes, copies_of, twins
from dipwise.inference.learned.detector import LearnedDetector
from dipwise.inference.learned.session import Network
from dipwise.traces.to_picks import measure
from dipwise.training.labels.label import Labels, labels_of

# Mean confidences over the log and its copies. Between the two, a trace teaches nothing.
_SURE, _DOUBTFUL = 0.7, 0.12


def agreed_labels(log: ImageLog, network: Network) -> Labels:
    found = _picks(log, network)
    table, diameter_m = found.to_dataframe(), usual_diameter(log)
    confidences, is_one_kind = [table["confidence"].to_numpy()], np.ones(len(table), bool)
    for copy in copies_of(log):
        again = _picks(copy.log, network).to_dataframe()
        own, other = twins(as_planes(table), copy.move_back(as_planes(again)), diameter_m)
        confidences.append(np.zeros(len(table)))
        confidences[-1][own] = again["confidence"].to_numpy()[other]
        is_one_kind[own] &= table["kind"].to_numpy()[own] == again["kind"].to_numpy()[other]
    mean = np.mean(confidences, axis=0)
    # A trace near an end of the log can cross the axis beyond it.
    is_sure = (mean >= _SURE) & table["depth_m"].between(*log.depth_m[[0, -1]]).to_numpy()
    table = table.assign(kind=table["kind"].where(is_one_kind, ""))
    rejected = found.rejected.to_dataframe()
    doubtful = [table[(mean >= _DOUBTFUL) & ~is_sure], rejected[rejected["confidence"] > 0.3]]
    return labels_of(log, Picks(table[is_sure], well=log.well), doubtful)


def _picks(log: ImageLog, network: Network) -> Picks:
    image = condition(log)
    traces = LearnedDetector(network).detect(image, usual_diameter(log), 0.0)
    return measure(traces, log, image, with_polarity=False)
