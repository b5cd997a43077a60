"""Dijkstra's search with a bucket for each cost (Dial 1969), for maps on which SciPy's would take minutes.

It compiles in a second or two, and only when such a map comes, so it stays out of the search's cache.
"""

from typing import Any

import numba
import numpy as np

from hedgeroute.roads.street_map import Ints

_UNREACHED = np.iinfo(np.int64).max
_NONE = -1


class Sweep:
    def __init__(self, first: Ints, head: Ints, cost: Ints, totals: Any) -> None:
        self.arcs = first, head, cost, totals
        self.buckets = 1 << int(cost.max()).bit_length()

    def totals_from(self, source: int) -> Any:
        """For each state, the sum of `totals` along its cheapest path, or -1."""
        states, arcs = len(self.arcs[0]) - 1, len(self.arcs[1])
        labels = np.empty((states, 2), dtype=np.int64)
        labels[:, 0], labels[:, 1] = _UNREACHED, _NONE
        entries = np.empty((arcs + 1, 2), dtype=np.int32)
        _sweep(self.arcs, source, labels, np.full(self.buckets, _NONE, dtype=np.int32), entries)
        return labels[:, 1]


@numba.njit(nogil=True)
def _sweep(arcs: Any, source: int, labels: Any, buckets: Any, entries: Any) -> None:
    """A label is a cost and a total. An entry is a state and the next entry of its bucket, or of the free ones."""
    first, head, cost, totals = arcs
    labels[source, 0] = labels[source, 1] = 0
    entries[0, 0], entries[0, 1], buckets[0] = source, _NONE, 0
    now, waiting, used, free, wrap = 0, 1, 1, _NONE, len(buckets) - 1
    while waiting:
        entry = buckets[now & wrap]
        if entry == _NONE:
            now += 1
            continue
        state, buckets[now & wrap] = entries[entry, 0], entries[entry, 1]
        entries[entry, 1], free = free, entry
        waiting -= 1
        if labels[state, 0] < now:  # it has been reached more cheaply since
            continue
        for arc in range(first[state], first[state + 1]):
            onward, then = head[arc], now + cost[arc]
            if then < labels[onward, 0]:
                labels[onward, 0], labels[onward, 1] = then, labels[state, 1] + totals[arc]
                if free == _NONE:
                    entry, used = used, used + 1
                else:
                    entry, free = free, entries[free, 1]
                entries[entry, 0], entries[entry, 1] = onward, buckets[then & wrap]
                buckets[then & wrap] = entry
                waiting += 1
