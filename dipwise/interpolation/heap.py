"""A heap of samples by their times, in which a waiting sample's time can be lowered.

Each entry holds its time and has four children, so that a step down the heap reads one line of
the processor's cache. Entry 0 holds the count.
"""

import numpy as np

from dipwise.support.compiling import compiled

ENTRY = np.dtype([("time", np.float32), ("sample", np.int32)])


@compiled()
def lower(heap: np.ndarray, places: np.ndarray, sample: int, time: float) -> None:
    """Add a sample, or move it up. `places` has each sample's entry, or 0."""
    own = places[sample]
    if own == 0:
        own = heap[0].sample = heap[0].sample + 1
    while own > 1 and heap[(own + 2) >> 2].time > time:
        heap[own] = heap[(own + 2) >> 2]
        places[heap[own].sample], own = own, (own + 2) >> 2
    heap[own].time, heap[own].sample, places[sample] = time, sample, own


@compiled()
def take_earliest(heap: np.ndarray, places: np.ndarray) -> int:
    earliest, count, own = heap[1].sample, heap[0].sample, 1
    time, sample = heap[count].time, heap[count].sample
    heap[0].sample = count - 1
    while 4 * own - 2 < count:
        child = 4 * own - 2
        for other in range(child + 1, min(child + 4, count)):
            child = other if heap[other].time < heap[child].time else child
        if heap[child].time >= time:
            break
        heap[own] = heap[child]
        places[heap[own].sample], own = own, child
    heap[own].time, heap[own].sample, places[sample] = time, sample, own
    return earliest
