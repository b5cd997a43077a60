"""The best that a vehicle can do for one place, at typical times: what fails here fails in every plan.

A table of roads may hold a way through other stops that beats the direct one, or the only way. So where the direct
legs fail, the quickest and the shortest ways take their place. The break is left out, as it only ever delays.
"""

from collections.abc import Iterator, Sequence
from enum import IntEnum
from functools import cache, cached_property, partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hedgeroute.problem.connections import CutOff, cut_off
from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.network import Floats, Network
from hedgeroute.problem.places import Stop
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.route.calls import Call, Kind
from hedgeroute.problem.route.driving import SLACK, Times, advance, is_after
from hedgeroute.problem.route.traffic import Traffic
from hedgeroute.problem.travel import NO_ROAD


class Hurdle(IntEnum):
    """The first limit that an outing fails, in the order in which it meets them."""

    ROAD, WINDOW, TIP, SHIFT, DURATION, DISTANCE, NONE = range(7)


class Outing(NamedTuple):
    """`arrives` is at the place, and `at_tip` at the `tip` where a vehicle that must end empty unloads."""

    hurdle: Hurdle
    vehicle: VehicleType
    arrives: float
    returns: float
    lasts: float
    distance: float
    is_direct: bool
    tip: int | None = None
    at_tip: float = 0.0


class _Leg(NamedTuple):
    time: float
    distance: float


class Reachability:
    def __init__(self, problem: Problem) -> None:
        self.problem, travel = problem, problem.travel
        self.traffic = Traffic(travel.traffic)
        self.best_pace = min((1.0, *(factor for _, factor in travel.traffic)))
        self.may_have_shortcuts = (
            bool(travel.distances or travel.times or travel.arcs or travel.modes)
            or travel.rounding != "exact"
        )
        self._legs = cache(self._legs_at)

    @cached_property
    def cut_off(self) -> CutOff:
        return cut_off(self.problem)

    def best(self, node: int, vehicles: list[VehicleType], then: Sequence[int] = ()) -> Outing | None:
        """The outing to a stop or a reload place, and `then` to these, that gets furthest; None without vehicles."""
        found, nodes = None, (node, *then)
        for is_direct in (True, False)[: 1 + self.may_have_shortcuts]:
            tried = []
            for outing in (one for vehicle in vehicles for one in self._outings(nodes, vehicle, is_direct)):
                if outing.hurdle == Hurdle.NONE:
                    return outing
                tried.append(outing)
            best = max(tried, key=lambda outing: (outing.hurdle, -outing.arrives), default=None)
            if found is None or best != found._replace(is_direct=False):
                found = best
        return found

    def has_way_round(self, nodes: Sequence[int], vehicle: VehicleType) -> bool:
        """Whether a way through other stops may serve these, where going straight there does not."""
        outing = self.best(nodes[0], [vehicle], nodes[1:])
        return outing is not None and outing.hurdle == Hurdle.NONE and not outing.is_direct

    def _outings(self, nodes: Sequence[int], vehicle: VehicleType, is_direct: bool) -> Iterator[Outing]:
        problem, network = self.problem, self.problem.network_of(vehicle)
        at = partial(self._legs, network)
        unloads = vehicle.ends_empty and isinstance(problem.places[nodes[0]], Stop)
        depot, end = problem.depot_node(vehicle), problem.end_node(vehicle)
        for tip in problem.reload_nodes(vehicle) if unloads else (None,):
            legs: list[tuple[Kind, int, _Leg]] = [("visit", nodes[0], at(depot, True, is_direct)[nodes[0]])]
            legs += [
                ("visit", node, _leg(network, origin, node) if is_direct else at(origin, True, False)[node])
                for origin, node in pairwise(nodes)
            ]
            if tip is not None:
                legs.append(("reload", tip, at(tip, False, is_direct)[nodes[-1]]))
            home = _Leg(0.0, 0.0) if end is None else at(end, False, is_direct)[legs[-1][1]]
            yield self._driven(vehicle, legs, home)._replace(is_direct=is_direct, tip=tip)

    def _driven(self, vehicle: VehicleType, legs: list[tuple[Kind, int, _Leg]], home: _Leg) -> Outing:
        problem, depot = self.problem, self.problem.depot_node(vehicle)
        (starts, ends), loading = problem.shift(vehicle), problem.service_at(depot).typical
        ready = getattr(problem.places[legs[0][1]], "release", None) or -np.inf
        # A vehicle that reloads elsewhere may take the goods on next door to the stop.
        from_depot = vehicle.trips == 1 or problem.reload_nodes(vehicle) == (depot,)
        start = Call("start", depot, depot, not_before=ready - loading if from_depot else starts)
        times: list[Times] = [advance(starts, start, 0.0, loading, self.traffic)]
        is_late, busy = [], loading + home.time * self.best_pace
        for kind, node, leg in legs:
            call = Call(kind, node, node, windows=problem.places[node].windows, not_before=ready)
            service = problem.service_at(node).typical
            times.append(advance(times[-1].leaves, call, leg.time, service, self.traffic))
            is_late.append(is_after(times[-1].starts, call.windows[-1][1]))
            busy += leg.time * self.best_pace + service
        returns = advance(times[-1].leaves, Call("end", depot, depot), home.time, 0.0, self.traffic).starts
        distance = home.distance + sum(leg.distance for *_, leg in legs)
        failed = (
            distance >= NO_ROAD or busy >= NO_ROAD * self.best_pace,
            any(late for late, (kind, *_) in zip(is_late, legs, strict=True) if kind == "visit"),
            is_late[-1],
            is_after(returns, ends),
            vehicle.max_duration is not None and is_after(busy, vehicle.max_duration),
            vehicle.max_distance is not None and distance > vehicle.max_distance * (1 + SLACK),
            True,
        )
        hurdle = Hurdle([bool(fails) for fails in failed].index(True))
        arrives, at_tip = (float(max(times[call].arrives, ready)) for call in (1, -1))
        return Outing(hurdle, vehicle, arrives, float(returns), busy, distance, True, None, at_tip)

    def _legs_at(self, network: Network, node: int, is_origin: bool, is_direct: bool) -> list[_Leg]:
        """From a node to every other, or from every other to it."""
        if is_direct:
            times, distances = (_step(network, node, is_origin, timed) for timed in (True, False))
        else:
            times, distances = (self._least(network, node, is_origin, timed) for timed in (True, False))
        if network.template is not None:
            for other, time in enumerate(times.tolist()):
                is_own = ((node, other) if is_origin else (other, node)) in network.uncertain_arcs
                if time < NO_ROAD and other != node and not is_own:
                    times[other] = network.template.apply(time).typical
        return list(map(_Leg, times.tolist(), distances.tolist()))

    def _least(self, network: Network, source: int, is_origin: bool, timed: bool) -> Floats:
        """Dijkstra's method, a row at a time, so that no full matrix is needed. Each call on the way is served."""
        problem = self.problem
        passable = {node for v in problem.fleet if v.may_reload for node in problem.reload_nodes(v)}
        least = _step(network, source, is_origin, timed)
        waiting = np.array([isinstance(p, Stop) or node in passable for node, p in enumerate(problem.places)])
        waiting[source] = False
        while waiting.any():
            node = int(np.where(waiting, least, np.inf).argmin())
            waiting[node] = False
            # A template for travel times is applied to the whole way afterwards, and must not stretch services.
            stay = problem.service_at(node).typical if timed and not problem.travel_as else 0.0
            least = np.minimum(least, least[node] + stay + _step(network, node, is_origin, timed))
        return least


def _leg(network: Network, origin: int, destination: int) -> _Leg:
    """A stop has only one to its pair's other end, so no row of legs is worked out for it."""
    distance = float(network.distance(origin, destination))
    if max(distance, float(network.plain_time(origin, destination))) >= NO_ROAD:
        return _Leg(NO_ROAD, NO_ROAD)
    return _Leg(network.times([origin, destination])[0].typical, distance)


def _step(network: Network, node: int, is_origin: bool, timed: bool) -> Floats:
    others = np.arange(network.size)
    ends = (node, others) if is_origin else (others, node)
    distances, times = network.distance(*ends), network.plain_time(*ends)
    return np.where((distances < NO_ROAD) & (times < NO_ROAD), times if timed else distances, NO_ROAD)
