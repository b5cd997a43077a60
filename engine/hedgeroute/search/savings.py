"""A first plan by the savings of Clarke and Wright (1964). It spares large problems a slow start."""

import numpy as np

from hedgeroute.search.encoding import Encoding, Routes
from hedgeroute.settings import Level

_MOST_PAIRS = 400_000


def savings_plan(encoding: Encoding, level: Level) -> Routes:
    """No routes where anything but capacity would spoil them. A task mends the rest."""
    instance = encoding.instance(level)
    mode, nodes, vehicle = instance.mode[0], instance.nodes, instance.vehicles[0]
    if mode["timed"] or mode["restricted"] or len(instance.vehicles) > 1 or not vehicle["count"]:
        return ()
    if vehicle["finish"] != vehicle["depot"]:
        return ()
    if encoding.has_workday or any(stop.is_optional for stop in encoding.problem.stops):
        return ()
    stops = np.flatnonzero((nodes["worth"] > 0) & (nodes["demand"] <= vehicle["capacity"]))
    near = instance.neighbours[stops, : _MOST_PAIRS // len(nodes)]
    apart = instance.distance[stops[:, None], near] + instance.distance_to[stops[:, None], near]
    away = instance.distance[vehicle["depot"]] + instance.distance_to[vehicle["depot"]]
    saved = (away[stops, None] + away[near] - apart).ravel()
    order = np.argsort(-saved, kind="stable")[: int((saved > 0).sum())]

    # Each route is listed under both its ends, with its load.
    ends = {stop: ([stop], float(nodes["demand"][stop])) for stop in stops.tolist()}
    capacity = float(vehicle["capacity"])
    for one, other in zip(stops[order // near.shape[1]].tolist(), near.ravel()[order].tolist(), strict=True):
        if one in ends and other in ends:
            (head, load), (tail, more) = ends[one], ends[other]
            if head is not tail and load + more <= capacity:
                route = (head if head[-1] == one else head[::-1]) + (tail if tail[0] == other else tail[::-1])
                del ends[one], ends[other]
                ends[route[0]] = ends[route[-1]] = route, load + more
    return tuple((0, tuple(route)) for end, (route, _) in ends.items() if end == route[0])
