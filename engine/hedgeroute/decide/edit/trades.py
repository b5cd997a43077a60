"""Changes to a plan that can be taken or refused one by one."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import pairwise

import numpy as np

from hedgeroute.decide.edit.placing import shortest_ways_in
from hedgeroute.models import reloading
from hedgeroute.models.pricer import Pricer
from hedgeroute.problem.requests import Request, may_take, requests_of
from hedgeroute.problem.result import Plan, Route

# By vehicle, its new route. One without stops stays at home.
Trade = dict[str, Route]


def by_vehicle(plan: Plan) -> dict[str, Route]:
    """Of a plan that is priced or dealt."""
    return {str(route.vehicle): route for route in plan.routes}


def vehicle_of(plan: Plan) -> dict[str, str]:
    return {stop: str(route.vehicle) for route in plan.routes for stop in route.stops}


def traded(plan: Plan, trade: Trade) -> Plan:
    return Plan(routes=[route for route in (by_vehicle(plan) | trade).values() if route.stops])


def trades_between(old: Plan, new: Plan) -> list[Trade]:
    """Vehicles that pass stops to each other make one trade. All the trades together turn `old` into `new`."""
    drove, drives, was_on = by_vehicle(old), by_vehicle(new), vehicle_of(old)
    after = {vehicle: Route(stops=()) for vehicle in drove} | drives
    groups = {
        vehicle: frozenset([vehicle])
        for vehicle, route in after.items()
        if vehicle not in drove or route.path != drove[vehicle].path
    }
    for vehicle in list(groups):
        for other in {was_on.get(stop, vehicle) for stop in after[vehicle].stops}:
            joined = groups[vehicle] | groups.get(other, frozenset())
            groups |= dict.fromkeys(joined, joined)
    return [
        {vehicle: after[vehicle] for vehicle in group} for group in sorted(map(sorted, set(groups.values())))
    ]


def is_reversed(old: Route | None, new: Route) -> bool:
    """Whether more of the old route's legs are now driven backwards than forwards."""
    legs = set(pairwise(old.stops)) if old else set()
    return len(legs.intersection(pairwise(new.stops[::-1]))) > len(legs.intersection(pairwise(new.stops)))


def turned_back(pricer: Pricer, old: Mapping[str, Route], trade: Trade) -> Trade:
    """With its reversed routes the old way round, where that breaks no limit."""
    turned = dict(trade)
    for vehicle, route in trade.items():
        if (
            is_reversed(old.get(vehicle), route)
            and not pricer.problem.vehicle_type(route.vehicle_type).underway
        ):
            back = _along(pricer, route, route.path[::-1])
            if not pricer.route(back.path, back.vehicle_type).violations:
                turned[vehicle] = back
    return turned


def relocations(pricer: Pricer, plan: Plan, offers: Mapping[str, Collection[str]]) -> Iterator[Trade]:
    """Trades of one request, the least added distance first. `offers` has, by vehicle, the stops that it might take."""
    problem, routes, homes = pricer.problem, by_vehicle(plan), vehicle_of(plan)
    walks, saved = {}, dict[str, float]()
    for vehicle, route in routes.items():
        own = problem.vehicle_type(route.vehicle_type)
        walk = walks[vehicle] = np.array(problem.walk(route.path, own))
        distance, before, here, after = problem.network_of(own).distance, walk[:-2], walk[1:-1], walk[2:]
        shortcuts = distance(before, here) + distance(here, after) - distance(before, after)
        saved.update(zip(route.path, shortcuts.tolist(), strict=True))
    options = []
    for vehicle in offers.keys() & routes.keys():
        own, offered = problem.vehicle_type(routes[vehicle].vehicle_type), set(offers[vehicle])
        requests = requests_of(problem, (stop for stop in offered if homes[stop] != vehicle))
        requests = [one for one in requests if offered.issuperset(one) and may_take(problem, own, one)]
        if stops := [stop for request in requests for stop in request]:
            nodes = np.array([problem.node_of[stop] for stop in stops])[:, None]
            distance, before, after = (
                problem.network_of(own).distance,
                walks[vehicle][:-1],
                walks[vehicle][1:],
            )
            added = (distance(before, nodes) + distance(nodes, after) - distance(before, after)).min(axis=1)
            change = {stop: more - saved[stop] for stop, more in zip(stops, added.tolist(), strict=True)}
            options += [(sum(change[stop] for stop in request), request, vehicle) for request in requests]
    for _, request, vehicle in sorted(options):
        sources = {homes[stop]: routes[homes[stop]] for stop in request}
        for _, path in shortest_ways_in(problem, _less(pricer, routes[vehicle], request), request, 1):
            trade = {home: _less(pricer, route, request) for home, route in sources.items()}
            yield trade | {vehicle: _along(pricer, routes[vehicle], path)}


def _less(pricer: Pricer, route: Route, request: Request) -> Route:
    return _along(pricer, route, [place for place in route.path if place not in request])


def _along(pricer: Pricer, route: Route, path: Sequence[str]) -> Route:
    problem = pricer.problem
    if not any(place in problem.index_of for place in path):
        return route.over(problem, ())
    return route.over(problem, reloading.tidied(pricer, path, problem.vehicle_type(route.vehicle_type)))
