"""Makes one request of each pair, for the search to remove and insert as a whole."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from hedgeroute.problem.problem import Problem
from hedgeroute.search.kernel.layout import REQUEST, Records


def pair_nodes(problem: Problem) -> NDArray[np.int64]:
    """Two rows: the collections, and their deliveries."""
    nodes = [[problem.node_of[end] for end in pair] for pair in problem.pairs]
    return np.array(nodes, np.int64).reshape(-1, 2).T


def as_requests(problem: Problem, nodes: Records) -> Records:
    """Without their amounts, which depend on the level. Moves each delivery's worth and prize to its collection."""
    collections, deliveries = pair_nodes(problem)
    requests = np.zeros(len(nodes) if problem.pairs else 0, REQUEST)
    requests["first"] = requests["last"] = np.arange(len(requests))
    requests["first"][deliveries], requests["last"][collections] = collections, deliveries
    for name in ("worth", "prize"):
        nodes[name][collections] += nodes[name][deliveries]
        nodes[name][deliveries] = 0
    return requests


def whole_requests(requests: Records, stop_nodes: range, path: Iterable[int]) -> set[int]:
    """The stops of a path, but for the ends of pairs that are not in order on one trip."""
    whole, on_trip = set[int](), set[int]()
    for node in path:
        if node not in stop_nodes:
            on_trip.clear()
            continue
        on_trip.add(node)
        first, last, _ = requests[node].tolist()
        if node == last and first in on_trip:
            whole |= {first, last}
    return whole
