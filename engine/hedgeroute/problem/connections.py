"""Whether it is a depot or its customers that the roads leave out."""

from typing import NamedTuple

import numpy as np

from hedgeroute.problem.problem import Problem
from hedgeroute.problem.travel import NO_ROAD


class CutOff(NamedTuple):
    """`depots` has the id of each that is cut off, and a sentence that says so.

    Of the places with no way from any depot and back, the `stranded` would have one if a depot were moved.
    """

    depots: dict[str, str]
    stranded: list[str]
    unreachable: list[str]


def cut_off(problem: Problem) -> CutOff:
    """Where customers reach each other and a depot reaches few of them, the depot is what is cut off.

    Two places are joined if any vehicle has a way between them.
    """
    matrices, count = [network.travel.distances for network in problem.networks], len(problem.depots)
    gapped = [matrix.values for matrix in matrices if matrix and matrix.values.max() >= NO_ROAD]
    if len(gapped) < len(matrices):
        return CutOff({}, [], [])
    joined = np.any([np.maximum(values, values.T) < NO_ROAD for values in gapped], axis=0)
    reached = joined[:, count : count + len(problem.stops)].sum(axis=1)
    depots = {
        depot.id: f"The depot {depot.label} is cut off: no road leads from it to {'most of ' if own else ''}the "
        "customers and back."
        for depot, own in zip(problem.depots, reached.tolist(), strict=False)
        if reached.max() > 1 and (not own or (count == 1 and 2 * own < reached.max()))
    }
    ids, is_left = np.array([place.id for place in problem.places]), ~joined[:count].any(axis=0)
    is_stranded = is_left & joined[reached.argmax()] & bool(depots)
    return CutOff(depots, ids[is_stranded].tolist(), ids[is_left & ~is_stranded].tolist())
