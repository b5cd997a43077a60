"""Paths for hand edits: a request put into a route or taken out, with the reloads that go with that."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hedgeroute.models import reloading
from hedgeroute.models.pricer import Pricer, RoutePrice
from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.network import Floats
from hedgeroute.problem.places import Window
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.requests import Request, misplaced, pair_slots, request_of
from hedgeroute.problem.result import Plan, Route
from hedgeroute.problem.route.sequence import open_slots
from hedgeroute.problem.settings import Level

Path = tuple[str, ...]

_TRIES_FOR_THE_OTHER_END = 4


class Placement(NamedTuple):
    """Where a stop could go: `position` counts from 0 in the route without its request, and `route` None is a new one.

    `metrics` and `violations` are those of that route with the stop. `less_safe` means that it would be riskier
    than any route is now, and `adds_reload` that it would reload more often.
    """

    route: int | None
    position: int
    vehicle_type: str
    after: str | None
    cost_change: float
    metrics: dict[str, float]
    violations: tuple[str, ...]
    less_safe: bool
    adds_reload: bool = False


class Fitter:
    """Keeps a route's reloads where they are, and adds one only where the load would not fit otherwise."""

    def __init__(self, pricer: Pricer, plan: Plan) -> None:
        self.pricer, self.problem = pricer, pricer.problem
        # Under recourse the risk is in the cost already.
        kept = [name for name in Level._fields if name in (pricer.settings.demand_model, "on_time")]
        self.safety = {name: plan.metrics[name] for name in kept if name in plan.metrics}
        lowest = pricer.lowest_level
        self.level = lowest._replace(
            **{name: max(now, getattr(lowest, name)) for name, now in self.safety.items()}
        )

    def is_less_safe(self, price: RoutePrice) -> bool:
        return any(price.metrics[name] < now - 1e-9 for name, now in self.safety.items())

    def inserted(self, route: Route, stop: str, position: int) -> Route:
        """Between two trips, the stop joins the one that it suits better."""
        path = route.path
        slots = [slot for slot, served in enumerate(stops_before(self.problem, path)) if served == position]
        paths = [self.joined(route, put_in(path, [stop], [slot]), [stop]) for slot in slots]
        return self.best_of(route, paths, stop)

    def joined(self, route: Route, path: Sequence[str], held: Collection[str]) -> Path:
        """The `held` stops stay put. The other end of each comes to its best place, unless it is in a proper one."""
        problem, vehicle = self.problem, self.problem.vehicle_type(route.vehicle_type)
        for stop in held:
            for other in request_of(problem, stop):
                if other != stop and (other not in path or other in misplaced(problem, vehicle, path)):
                    rest = self._along(route, [place for place in path if place != other])
                    paths = self._likely_paths(rest, (other,), _TRIES_FOR_THE_OTHER_END)
                    path = min(paths, key=partial(self.standing, vehicle.name))
        return tuple(path)

    def standing(self, vehicle_type: str | None, path: Sequence[str]) -> tuple[int, bool, float]:
        """Less is better: the limits that it breaks, whether it is less safe than the plan, and its cost."""
        if not path:
            return 0, False, 0.0
        price = self.pricer.route(path, vehicle_type)
        paid = price.metrics["cost"] + price.metrics.get("window_penalty", 0.0)
        return len(price.violations), self.is_less_safe(price), paid

    def at_its_best(self, route: Route, stop: str, tries: int) -> Route:
        """With the stop's request in the best of the likely slots, which alone are priced."""
        return self.best_of(route, self._likely_paths(route, request_of(self.problem, stop), tries), stop)

    def _likely_paths(self, route: Route, request: Request, count: int) -> list[Path]:
        """The least detours among the slots that are passed while it is open, the least of all, and each trip's.

        A pair is also tried where it takes least room: with nothing between its ends, and at the end of each trip.
        """
        problem, path, vehicle = self.problem, route.path, self.problem.vehicle_type(route.vehicle_type)
        if not route.stops:
            return [(*path, *request)]
        further = added_distances(problem, route, request)
        calls = [call for call in self.pricer.route(path, vehicle.name).calls if call[0] != "break"]
        starts, leaves = np.array([call[2:] for call in calls]).T
        closed = [_closed_for(problem.stop(stop).windows, starts[1:], leaves[:-1]) for stop in request]
        closed_for = closed[0] if len(request) == 1 else np.add.outer(*closed)
        order = np.lexsort((further.ravel(), closed_for.ravel(), np.isinf(further).ravel()))
        ranked = list(zip(*(axis.tolist() for axis in np.unravel_index(order, further.shape)), strict=True))
        trip_of = _trip_of(problem, path)
        is_pair, proper = len(request) > 1, pair_slots(problem, vehicle, path, request[0])
        made = len(vehicle.underway.facts) if vehicle.underway else 0
        ranked = [
            own
            for own in ranked
            if made <= own[0] <= own[-1] and own[0] in proper and trip_of[own[0]] == trip_of[own[-1]]
        ]
        if not ranked:
            return [(*path, *request)]
        of_each_trip = {trip_of[own[0]]: own for own in reversed(ranked)}
        least = min(sorted(ranked), key=further.__getitem__)
        likely = [*ranked[: count * len(request)], least, *of_each_trip.values()]
        if is_pair:
            direct = [own for own in ranked if own[0] == own[1]]
            likely += [*direct[:count], *{trip_of[own[0]]: own for own in sorted(direct)}.values()]
        return [put_in(path, request, slots) for slots in dict.fromkeys(likely)]

    def without(self, route: Route, *stops: str) -> Route:
        path = [place for place in route.path if place not in stops]
        is_empty = set(route.stops) <= set(stops)
        return self._along(route, () if is_empty else self._tidied(route, path))

    def best_of(self, route: Route, paths: Sequence[Sequence[str]], newcomer: str | None = None) -> Route:
        """The best of these paths for the route's vehicle, mended if its load does not fit."""
        vehicle = self.problem.vehicle_type(route.vehicle_type)
        standing = partial(self.standing, vehicle.name)
        if not vehicle.may_reload:
            return self._along(route, min(paths, key=standing))
        best = min((self._tidied(route, path) for path in paths), key=standing)
        metrics = self.pricer.route(best, vehicle.name).metrics
        if self.pricer.loads.broken_limit(metrics, vehicle, self.pricer.lowest_level):
            best = min((best, *self._mended(route, best, newcomer)), key=standing)
        elif standing(best)[0]:  # another place to reload may be open, but no time is won by overloading
            best = min(best, reloading.completed(self.pricer, best, vehicle.name, self.level), key=standing)
        return self._along(route, best)

    def _mended(self, route: Route, path: Path, newcomer: str | None) -> Iterator[Path]:
        vehicle = self.problem.vehicle_type(route.vehicle_type)
        if newcomer is not None:
            at = [path.index(stop) for stop in request_of(self.problem, newcomer) if stop in path]
            for slot in (min(at), max(at) + 1):
                reloaded = self._tidied(route, reloading.with_reload(self.pricer, path, slot, vehicle))
                if not misplaced(self.problem, vehicle, reloaded):
                    yield reloaded
        for level in {self.level, self.pricer.lowest_level}:
            yield reloading.completed(self.pricer, path, vehicle.name, level)

    def _tidied(self, route: Route, path: Sequence[str]) -> Path:
        return reloading.tidied(self.pricer, path, self.problem.vehicle_type(route.vehicle_type))

    def _along(self, route: Route, path: Sequence[str]) -> Route:
        """Without its waits and figures, which the pricer works out anew."""
        return route.over(self.problem, path)


def stops_before(problem: Problem, path: Sequence[str]) -> list[int]:
    """For each slot of a path, from before its first call to after its last."""
    return np.cumsum([0, *(place in problem.index_of for place in path)]).tolist()


def put_in(path: Sequence[str], request: Sequence[str], slots: Sequence[int]) -> Path:
    """The slots are those of the path as it is, one for each stop, and never fall."""
    new = list(path)
    for stop, slot in zip(request[::-1], slots[::-1], strict=True):
        new.insert(slot, stop)
    return tuple(new)


def shortest_ways_in(
    problem: Problem, route: Route, request: Request, count: int
) -> list[tuple[float, Path]]:
    """The route's paths with the request in, and how much further each is. The least comes first."""
    further = added_distances(problem, route, request)
    order = np.argsort(further, axis=None, kind="stable")[:count]
    return [
        (float(further[slots]), put_in(route.path, request, slots))
        for slots in zip(*np.unravel_index(order, further.shape), strict=True)
        if further[slots] < np.inf
    ]


def added_distances(problem: Problem, route: Route, request: Request) -> Floats:
    """As `detours`, with an axis for each stop. Infinite too where a pair would be out of order or in two trips."""
    if len(request) == 1:
        return detours(problem, route, request[0])
    vehicle = problem.vehicle_type(route.vehicle_type)
    distance, walk = problem.network_of(vehicle).distance, np.array(problem.walk(route.path, vehicle))
    collection, delivery = (problem.node_of[stop] for stop in request)
    further = np.add.outer(*(detours(problem, route, stop) for stop in request))
    direct = distance(walk[:-1], collection) + distance([collection], delivery)
    direct += _onward(problem, vehicle, walk, delivery)
    np.fill_diagonal(further, np.where(np.isinf(further.diagonal()), np.inf, direct))
    trip_of = _trip_of(problem, route.path)
    return np.where(np.triu(np.equal.outer(trip_of, trip_of)), further, np.inf)


def detours(problem: Problem, route: Route, stop: str) -> Floats:
    """How much further the route is with the stop in each slot of its path.

    Infinite among the calls already made, where a first or last stop would no longer be so, and where the stop would
    be parted from its other end on this route.
    """
    vehicle, node = problem.vehicle_type(route.vehicle_type), problem.node_of[stop]
    walk = np.array(problem.walk(route.path, vehicle))
    onward, proper = _onward(problem, vehicle, walk, node), pair_slots(problem, vehicle, route.path, stop)
    onward[: max(len(vehicle.underway.facts) if vehicle.underway else 0, proper.start)] = np.inf
    onward[proper.stop :] = np.inf
    onward[np.logical_not(open_slots(problem, vehicle, route.path, problem.stop(stop)))] = np.inf
    return problem.network_of(vehicle).distance(walk[:-1], node) + onward


def _onward(problem: Problem, vehicle: VehicleType, walk: NDArray[np.intp], node: int) -> Floats:
    """For each slot, the way on from that node less the leg that it replaces."""
    distance = problem.network_of(vehicle).distance
    onward = distance(node, walk[1:]) - distance(walk[:-1], walk[1:])
    if problem.end_node(vehicle) is None:
        onward[-1] = 0.0
    return onward


def _trip_of(problem: Problem, path: Sequence[str]) -> list[int]:
    return np.cumsum([0, *(place not in problem.index_of for place in path)]).tolist()


def _closed_for(windows: Iterable[Window], next_starts: Floats, leaves: Floats) -> Floats:
    """For each slot, by how long the vehicle misses the nearest window as it passes."""
    misses = [np.maximum(np.maximum(opens - next_starts, leaves - closes), 0) for opens, closes in windows]
    return np.min(misses, axis=0)
