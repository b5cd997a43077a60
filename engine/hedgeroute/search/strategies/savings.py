"""A first plan by the savings of Clarke and Wright (1964). It spares large problems a slow start."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hedgeroute.models.demand.grid import Floats
from hedgeroute.problem.focal import focal_sets
from hedgeroute.problem.quantity import Quantity
from hedgeroute.problem.settings import Level
from hedgeroute.problem.uncertainty import all_demands
from hedgeroute.search.kernel.layout import Instance
from hedgeroute.search.running.encoding import Encoding, Routes
from hedgeroute.search.running.matrices import MOST_NEIGHBOURS

# From this size on, a rough plan that a task has to mend is a better start than none.
MANY_STOPS = 300
_MOST_PAIRS, _MOST_END_PAIRS = 400_000, 4_000_000
# A minute of waiting takes as much from a saving as this many minutes of driving.
_WAITING = 0.1
# Windows keep many neighbours apart, so the routes' ends look for new ones so many times.
_ROUNDS_WITH_WINDOWS = 3

Nodes = NDArray[Any]


class _Part(NamedTuple):
    """Stops in a row. They take `duration`, with no needless wait, if begun between `earliest` and `latest`."""

    stops: list[int]
    load: float
    duration: float
    earliest: float
    latest: float


def savings_plan(encoding: Encoding, level: Level, padded: Floats | None = None) -> Routes:
    """A task mends what the savings do not know of. There are no routes where that would be most of the work.

    Each stop's demand counts as no less than the `padded` one, as far as a vehicle can take that.
    """
    instance = encoding.instance(level)
    mode, nodes, vehicles = instance.mode[0], instance.nodes, instance.vehicles
    is_simple = not (mode["timed"] or mode["restricted"] or encoding.has_workday or len(vehicles) > 1)
    if not (is_simple or encoding.stop_count >= MANY_STOPS) or not len(vehicles):
        return ()
    if (
        mode["reloading"]
        or mode["partnered"]
        or mode["paired"]
        or any(stop.is_optional for stop in encoding.problem.stops)
    ):
        return ()
    demands = _demands(encoding, level)
    if padded is not None:
        padded = np.minimum(padded, vehicles["capacity"].max())
        demands[encoding.stop_nodes] = np.maximum(demands[encoding.stop_nodes], padded)
    # Each stop goes to the kind of vehicle whose trip to it costs least for each unit carried.
    driven = [instance.variant(way) for way in vehicles["way"]]
    away = np.array(
        [
            own.distance[v["depot"]] + own.distance_to[v["finish"]]
            for own, v in zip(driven, vehicles, strict=True)
        ]
    )
    prices = (vehicles["fixed_cost"] + vehicles["distance_cost"] * away.T) / np.minimum(
        vehicles["capacity"], demands.sum() + 1
    )
    prices[(demands[:, None] > vehicles["capacity"]) | (vehicles["count"] == 0)] = np.inf
    prices[np.nonzero(~instance.admits)] = np.inf
    kinds = np.where((nodes["worth"] > 0) & np.isfinite(prices.min(1)), prices.argmin(1), -1)
    routes = []
    for kind, vehicle in enumerate(vehicles):
        stops = np.flatnonzero(kinds == kind)
        join = _in_time_order if mode["timed"] else _either_way
        own = join(encoding, driven[kind], vehicle, stops, demands) if len(stops) else []
        own = sorted(own, key=len, reverse=True)[: vehicle["count"]] if len(own) > vehicle["count"] else own
        routes += [(kind, tuple(path[: encoding.longest_route])) for path in own]
    return tuple(routes)


def _demands(encoding: Encoding, level: Level) -> Floats:
    """By node. Under `belief`, each takes its share of the margin that a route of usual length needs."""
    from scipy.special import ndtri

    demands, problem = encoding.instance(level).nodes["demand"].copy(), encoding.problem
    if encoding.load_tables.mode["belief"][0] and level.belief:
        moments = {demand: _upper_ends(demand) for demand in set(all_demands(problem))}
        cases = [[moments[demand] for demand in case] for day in problem.days for case in day.cases]
        mean, deviation, most = np.max(cases, axis=0).T
        room = max(vehicle.room for vehicle in encoding.kinds)
        stops_a_route = min(max(room / max(mean.mean(), 1e-12), 1.0), encoding.stop_count)
        margin = ndtri(min(level.belief, 1 - 1e-12)) * deviation / math.sqrt(stops_a_route)
        demands[encoding.stop_nodes] = most if level.belief == 1 else np.clip(mean + margin, 0, most)
    return demands


def _upper_ends(demand: Quantity) -> tuple[float, float, float]:
    """Their mean, their deviation and the largest."""
    focals = focal_sets(demand)
    mean = sum(focal.mass * focal.high for focal in focals)
    return mean, math.sqrt(sum(focal.mass * (focal.high - mean) ** 2 for focal in focals)), demand.most


def _either_way(
    encoding: Encoding, instance: Instance, vehicle: Any, stops: Nodes, demands: Floats
) -> list[list[int]]:
    near = instance.neighbours[stops, : _MOST_PAIRS // len(instance.nodes)]
    apart = instance.distance[stops[:, None], near] + instance.distance_to[stops[:, None], near]
    away = instance.distance[vehicle["depot"]] + instance.distance_to[vehicle["depot"]]
    saved = (away[stops, None] + away[near] - apart).ravel()
    order = np.argsort(-saved, kind="stable")[: int((saved > 0).sum())]

    # Each route is listed under both its ends, with its load.
    ends = {stop: ([stop], float(demands[stop])) for stop in stops.tolist()}
    capacity, most_stops = float(vehicle["capacity"]), int(vehicle["max_stops"])
    for one, other in zip(stops[order // near.shape[1]].tolist(), near.ravel()[order].tolist(), strict=True):
        if one in ends and other in ends:
            (head, load), (tail, more) = ends[one], ends[other]
            if head is not tail and load + more <= capacity and len(head) + len(tail) <= most_stops:
                route = (head if head[-1] == one else head[::-1]) + (tail if tail[0] == other else tail[::-1])
                del ends[one], ends[other]
                ends[route[0]] = ends[route[-1]] = route, load + more
    return [route for end, (route, _) in ends.items() if end == route[0]]


def _in_time_order(
    encoding: Encoding, instance: Instance, vehicle: Any, stops: Nodes, demands: Floats
) -> list[list[int]]:
    places, depot, finish = instance.nodes[stops], vehicle["depot"], vehicle["finish"]
    earliest = np.maximum(places["opens"], vehicle["start"] + encoding.minutes(depot, stops, vehicle["way"]))
    latest = np.minimum(
        places["closes"], vehicle["end"] - encoding.minutes(stops, finish, vehicle["way"]) - places["service"]
    )
    figures = np.column_stack([demands[stops], places["service"], earliest, latest]).tolist()
    parts = [
        _Part([stop], *own) for stop, own in zip(stops.tolist(), figures, strict=True) if own[2] <= own[3]
    ]
    for round_number in range(1 + _ROUNDS_WITH_WINDOWS):
        if len(parts) < 2 or (round_number and len(parts) ** 2 > _MOST_END_PAIRS):
            break
        parts = _joined(vehicle, parts, *_best_pairs(encoding, instance, vehicle, parts, not round_number))
    return [part.stops for part in parts]


def _best_pairs(
    encoding: Encoding, instance: Instance, vehicle: Any, parts: list[_Part], by_neighbours: bool
) -> tuple[Nodes, Nodes, Floats, Floats]:
    """Last stops and first stops that may follow them, the greatest saving first.

    With each pair comes the time between them, and with each node that from the start and to the finish.
    """
    firsts, lasts = np.array([(part.stops[0], part.stops[-1]) for part in parts]).T
    load, duration, earliest, latest = np.array([part[1:] for part in parts]).T
    count = min(MOST_NEIGHBOURS // 2, len(parts) - 1)
    if by_neighbours:
        part_of = np.full(len(instance.nodes), -1)
        part_of[firsts] = np.arange(len(parts))
        near = part_of[instance.neighbours[lasts, :count]]
    else:
        cannot = (load[:, None] + load > vehicle["capacity"]) | ((earliest + duration)[:, None] > latest)
        near = np.argpartition(np.where(cannot, np.inf, instance.distance[np.ix_(lasts, firsts)]), count)[
            :, :count
        ]
    one, other = np.nonzero(near >= 0)[0], near[near >= 0]
    last, first = lasts[one], firsts[other]
    minutes = encoding.minutes(last, first, vehicle["way"])
    saved = instance.distance[last, vehicle["finish"]] + instance.distance[vehicle["depot"], first]
    saved = saved - instance.distance[last, first]
    is_open = (earliest[one] + duration[one] + minutes <= latest[other]) & (saved >= 0) & (one != other)
    waiting = np.maximum(0, earliest[other] - latest[one] - duration[one] - minutes)
    order = np.flatnonzero(is_open)
    order = order[np.argsort((_WAITING * waiting / (encoding.pace or 1.0) - saved)[order], kind="stable")]
    nodes = np.arange(len(instance.nodes))
    ways = [
        encoding.minutes(vehicle["depot"], nodes, vehicle["way"]),
        encoding.minutes(nodes, vehicle["finish"], vehicle["way"]),
    ]
    return last[order], first[order], minutes[order], np.array(ways)


def _joined(
    vehicle: Any, parts: list[_Part], lasts: Nodes, firsts: Nodes, times: Floats, ways: Floats
) -> list[_Part]:
    ending, starting = {part.stops[-1]: part for part in parts}, {part.stops[0]: part for part in parts}
    capacity, most_stops, (out, home) = float(vehicle["capacity"]), int(vehicle["max_stops"]), ways.tolist()
    longest = float(min(vehicle["max_duration"], vehicle["end"] - vehicle["start"]) - vehicle["break_length"])
    for last, first, minutes in zip(lasts.tolist(), firsts.tolist(), times.tolist(), strict=True):
        if last not in ending or first not in starting:
            continue
        head, tail = ending[last], starting[first]
        lead = head.duration + minutes
        if head is tail or head.load + tail.load > capacity or head.earliest + lead > tail.latest:
            continue
        wait = max(0.0, tail.earliest - lead - head.latest)
        earliest, latest = (
            max(tail.earliest - lead, head.earliest) - wait,
            min(tail.latest - lead, head.latest),
        )
        whole = _Part(
            head.stops + tail.stops, head.load + tail.load, lead + wait + tail.duration, earliest, latest
        )
        if (
            len(whole.stops) <= most_stops
            and out[head.stops[0]] + whole.duration + home[tail.stops[-1]] <= longest
        ):
            del ending[last], starting[first]
            ending[whole.stops[-1]] = starting[whole.stops[0]] = whole
    return list(starting.values())
