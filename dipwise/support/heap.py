"""A heap of numbered items for compiled code, in which a waiting item's key can be lowered.

Each entry holds its key and has four children, so that a step down the heap reads one line of the
processor's cache. Entry 0 holds the count. `places` has each item's entry, or 0.
"""

import numpy as np

from dipwise.support.compiling import compiled

ENTRY = np.dtype([("key", np.float32), ("number", np.int32)])


def empty_heap(items: int) -> tuple[np.ndarray, np.ndarray]:
    return np.zeros(items + 1, ENTRY), np.zeros(items, np.int32)


@compiled(inner=True)
def lower(heap: np.ndarray, places: np.ndarray, item: int, key: float) -> None:
    """Add an item, or move it up."""
    own = places[item]
    if own == 0:
        own = heap[0].number = heap[0].number + 1
    while own > 1 and heap[(own + 2) >> 2].key > key:
        heap[own] = heap[(own + 2) >> 2]
        places[heap[own].number], own = own, (own + 2) >> 2
    heap[own].key, heap[own].number, places[item] = key, item, own


@compiled(inner=True)
def take_least(heap: np.ndarray, places: np.ndarray) -> int:
    least, count, own = heap[1].number, heap[0].number, 1
    key, item = heap[count].key, heap[count].number
    heap[0].number = count - 1
    while 4 * own - 2 < count:
        child = 4 * own - 2
        for other in range(child + 1, min(child + 4, count)):
            child = other if heap[other].key < heap[child].key else child
        if heap[child].key >= key:
            break
        heap[own] = heap[child]
        places[heap[own].number], own = own, child
    heap[own].key, heap[own].number, places[item] = key, item, own
    places[least] = 0
    return least
