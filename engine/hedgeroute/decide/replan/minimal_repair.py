"""Re-plans that change as little as can be. The search weighs only who shares a route, so it reorders stops freely."""

from collections.abc import Collection, Sequence
from itertools import pairwise

from hedgeroute.decide.edit.placing import Path, shortest_ways_in
from hedgeroute.models import reloading
from hedgeroute.models.pricer import Pricer
from hedgeroute.problem.requests import Request, may_take, requests_of
from hedgeroute.problem.result import Plan, Route
from hedgeroute.problem.roster import numbered
from hedgeroute.problem.settings import Level

# More requests than this are no small change, and are left to the search.
_MOST_INSERTED = 8
_POSITIONS_TRIED = 8


def holds(pricer: Pricer, route: Route, level: Level) -> bool:
    price = pricer.route(route.path, route.vehicle_type)
    vehicle = pricer.problem.vehicle_type(route.vehicle_type)
    return not price.violations and not pricer.missed_level(price, vehicle, level)


def with_reloads(pricer: Pricer, plan: Plan, level: Level) -> Plan:
    """Every stop stays where it is, and a vehicle that may be full reloads sooner."""
    return pricer.plan(Plan(routes=[_completed(pricer, r, r.path, level) for r in plan.routes]))


def with_the_unserved(pricer: Pricer, plan: Plan, level: Level) -> Plan:
    """Each required request that is left out goes where it costs least, if that leaves its route within the limits."""
    waiting = _to_insert(pricer, plan, [left.stop for left in plan.unserved if not left.optional])
    routes = list(plan.routes)
    for request in waiting:
        options = []
        for rank, (number, path) in enumerate(_least_detours(pricer, routes, request)):
            old = routes[number]
            new = _completed(pricer, old, path, level)
            if holds(pricer, new, level):
                options.append((_cost(pricer, new) - _cost(pricer, old), number, rank, new))
        if options:
            _, number, _, routes[number] = min(options)
    return pricer.plan(Plan(routes=routes))


def served_late(pricer: Pricer, old: Plan, new: Plan) -> Plan | None:
    """`new` with the stops back in that it dropped for want of time alone. Few would skip a stop for five minutes."""
    dropped = {left.stop for left in new.unserved if not left.optional} - {left.stop for left in old.unserved}
    routes = list(new.routes)
    for request in _to_insert(pricer, new, sorted(dropped)):
        options = []
        for rank, (number, path) in enumerate(_least_detours(pricer, routes, request)):
            route = routes[number].over(pricer.problem, path)
            price, timed = pricer.route(path, route.vehicle_type), pricer.timed(route)
            if set(price.violations) <= {
                *timed.broken_limits(),
                timed.missed_level(price.metrics, pricer.lowest_level),
            }:
                late = sum(
                    max(own.starts - call.closes, 0.0)
                    for call, own in zip(timed.calls, timed.times, strict=True)
                )
                options.append((late, number, rank, route))
        if options:
            _, number, _, routes[number] = min(options)
    return None if routes == list(new.routes) else pricer.plan(Plan(routes=routes))


def only_what_is_needed(pricer: Pricer, old: Plan, new: Plan, level: Level) -> Plan:
    """Routes that trade stops form a group. Each group that was in order before gets its old routes back."""
    drove, drives = numbered(pricer.problem, old), numbered(pricer.problem, new)
    was_on = {stop: number for number, route in drove.items() for stop in route.stops}
    groups = {number: {number} for number in (*drove, *drives)}
    for number, route in drives.items():
        for other in {was_on.get(stop, number) for stop in route.stops}:
            joined = groups[number] | groups[other]
            groups |= dict.fromkeys(joined, joined)
    routes: list[Route] = []
    for group in sorted({tuple(sorted(group)) for group in groups.values()}):
        before = [drove[number] for number in group if number in drove]
        after = [drives[number] for number in group if number in drives]
        is_same = {s for route in before for s in route.stops} == {s for route in after for s in route.stops}
        routes += before if is_same and all(holds(pricer, route, level) for route in before) else after
    return pricer.plan(new.replace(routes=routes))


def in_old_direction(pricer: Pricer, old: Plan, new: Plan, locked: Collection[tuple[str, ...]]) -> Plan:
    """Turns round the routes that were reversed for no gain: the distance ignores that, but drivers do not."""
    driven = {leg for route in old.routes for leg in pairwise(route.stops)}

    def turned(route: Route) -> Route:
        back = route.stops[::-1]
        if route.reloads or route.stops in locked or pricer.problem.vehicle_type(route.vehicle_type).underway:
            return route
        if len(driven.intersection(pairwise(back))) <= len(driven.intersection(pairwise(route.stops))):
            return route
        price = pricer.route(back, route.vehicle_type)
        paid = ("cost", "window_penalty")
        is_dearer = any(price.metrics.get(name, 0) > route.metrics.get(name, 0) + 1e-9 for name in paid)
        return route if price.violations or is_dearer else route.over(pricer.problem, back)

    return pricer.plan(new.replace(routes=[turned(route) for route in new.routes]))


def _completed(pricer: Pricer, route: Route, path: Sequence[str], level: Level) -> Route:
    return route.over(pricer.problem, reloading.completed(pricer, path, route.vehicle_type, level))


def _cost(pricer: Pricer, route: Route) -> float:
    return pricer.route(route.path, route.vehicle_type).metrics["cost"]


def _to_insert(pricer: Pricer, plan: Plan, stops: Sequence[str]) -> list[Request]:
    """Their requests, but for any that has an end on a route. None at all if they are too many."""
    left = {own.stop for own in plan.unserved}
    requests = [own for own in requests_of(pricer.problem, stops) if left.issuperset(own)]
    return requests if len(requests) <= _MOST_INSERTED else []


def _least_detours(pricer: Pricer, routes: Sequence[Route], request: Request) -> list[tuple[int, Path]]:
    """Routes, and their paths with the request after the facts."""
    problem, found = pricer.problem, []
    for number, route in enumerate(routes):
        vehicle = problem.vehicle_type(route.vehicle_type)
        if may_take(problem, vehicle, request) and not (vehicle.underway and vehicle.underway.broken_down):
            ways = shortest_ways_in(problem, route, request, _POSITIONS_TRIED)
            found += [(further, number, path) for further, path in ways]
    found.sort(key=lambda way: way[:2])
    return [(number, path) for _, number, path in found[:_POSITIONS_TRIED]]
