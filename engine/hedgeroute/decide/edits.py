"""Changing a plan by hand."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from hedgeroute.decide.changes import aligned
from hedgeroute.decide.criteria import label
from hedgeroute.errors import InputError
from hedgeroute.metrics import LEVEL_METRICS
from hedgeroute.models.pricer import Pricer
from hedgeroute.problem.conditions import Pin
from hedgeroute.problem.problem import Problem
from hedgeroute.result import Plan, Route
from hedgeroute.settings import Settings

# Places are ranked by detour first, and only this many are priced in full.
_PRICED_PLACES = 60
_PLACES_A_ROUTE = 8
_STEPS_KEPT = 30


class Placement(NamedTuple):
    """Where a stop could go: `position` counts from 0 in the route without it, and `route` None is a new one.

    `metrics` and `violations` are those of that route with the stop. `less_safe` means that it would be riskier
    than any route is now.
    """

    route: int | None
    position: int
    vehicle_type: str
    after: str | None
    cost_change: float
    metrics: dict[str, float]
    violations: tuple[str, ...]
    less_safe: bool


@dataclass(frozen=True)
class Draft:
    """A plan being edited. Each edit gives a new draft, priced exactly, that `undo` leads back from.

    Routes are numbered from 0. An edit may break a limit, which the plan's `violations` then say; it may
    not break a pin.
    """

    problem: Problem
    pricer: Pricer
    plan: Plan
    pinned: frozenset[str] = frozenset()
    locked: frozenset[tuple[str, ...]] = frozenset()
    last_edit: str = ""
    previous: "Draft | None" = None

    @staticmethod
    def of(problem: Problem, plan: Plan, settings: Settings | None = None) -> "Draft":
        pricer = Pricer(problem, settings or Settings())
        return Draft(problem, pricer, pricer.plan(plan))

    def to_steps(self) -> list[dict[str, Any]]:
        """Where the draft began and its latest edits, as plain JSON."""
        drafts = [self]
        while drafts[0].previous:
            drafts.insert(0, drafts[0].previous)
        return [
            {
                "routes": [[route.vehicle_type, list(route.stops)] for route in draft.plan.routes],
                "pinned": sorted(draft.pinned),
                "locked": sorted(map(list, draft.locked)),
                "edit": draft.last_edit,
            }
            for draft in drafts[:1] + drafts[1:][-_STEPS_KEPT:]
        ]

    def replayed(self, steps: Sequence[dict[str, Any]]) -> "Draft":
        """Goes through `to_steps` again, without the customers and vehicle types that are gone."""
        draft, types = self, {vehicle.name for vehicle in self.problem.fleet}

        def remaining(stops: list[str]) -> tuple[str, ...]:
            return tuple(stop for stop in stops if stop in self.problem.index_of)

        for step in steps[1:]:
            routes = [
                Route(stops=remaining(s), vehicle_type=v if v in types else None) for v, s in step["routes"]
            ]
            marks = frozenset(remaining(step["pinned"])), frozenset(map(remaining, step["locked"]))
            draft = replace(draft._with_routes(routes, step["edit"]), pinned=marks[0], locked=marks[1])
        return draft

    @property
    def pins(self) -> tuple[Pin, ...]:
        """The pinned stops and locked routes, as conditions for `solve`."""
        pins = []
        for route in self.plan.routes:
            locked = route.stops in self.locked
            if stops := tuple(stop for stop in route.stops if locked or stop in self.pinned):
                pins.append(Pin(stops=stops, vehicle_type=route.vehicle_type, locked=locked))
        return tuple(pins)

    @property
    def original(self) -> Plan:
        draft = self
        while draft.previous:
            draft = draft.previous
        return draft.plan

    def undo(self) -> "Draft":
        return self.previous or self

    def route_of(self, stop: str) -> int | None:
        if stop not in self.problem.index_of:
            raise InputError(f"There is no customer '{stop}'.")
        return next((index for index, route in enumerate(self.plan.routes) if stop in route.stops), None)

    def is_locked(self, route: int | None) -> bool:
        return route is not None and self._route(route).stops in self.locked

    def move(
        self, stop: str, route: int | None, position: int = 0, vehicle_type: str | None = None
    ) -> "Draft":
        """Puts a stop at `position` in a route or, with `route` None, on a vehicle of its own."""
        home, name = self.route_of(stop), label(self.problem, stop)
        self._check_unlocked(home, route)
        if stop in self.pinned and route != home:
            raise InputError(f"{name} is pinned to route {(home or 0) + 1}. Unpin it first.")
        routes = self._without(stop)
        if route is None:
            routes.append(Route(stops=(stop,), vehicle_type=vehicle_type))
            return self._with_routes(routes, f"Gave {name} a vehicle of its own")
        stops = routes[route].stops
        if not 0 <= position <= len(stops):
            raise InputError(f"Route {route + 1} has places 0 to {len(stops)} for {name}, not {position}.")
        routes[route] = _rerouted(routes[route], (*stops[:position], stop, *stops[position:]))
        return self._with_routes(routes, f"Moved {name} to route {route + 1}, stop {position + 1}")

    def reorder(self, route: int, stops: Sequence[str]) -> "Draft":
        self._check_unlocked(route)
        routes = list(self.plan.routes)
        if sorted(stops) != sorted(routes[route].stops):
            raise InputError(f"The new order must hold exactly the stops of route {route + 1}.")
        routes[route] = _rerouted(routes[route], tuple(stops))
        return self._with_routes(routes, f"Reordered route {route + 1}")

    def pin(self, stop: str, pinned: bool = True) -> "Draft":
        """Ties a stop to the vehicle that serves it now, or frees it."""
        name = label(self.problem, stop)
        if self.route_of(stop) is None:
            raise InputError(f"{name} is not served. Move it to a route before pinning it.")
        stops = self.pinned | {stop} if pinned else self.pinned - {stop}
        return replace(
            self, pinned=stops, last_edit=f"{'Pinned' if pinned else 'Unpinned'} {name}", previous=self
        )

    def lock(self, route: int, locked: bool = True) -> "Draft":
        """Keeps a route exactly as it is, or frees it."""
        one = {self._route(route).stops}
        routes = self.locked | one if locked else self.locked - one
        edit = f"{'Locked' if locked else 'Unlocked'} route {route + 1}"
        return replace(self, locked=routes, last_edit=edit, previous=self)

    def adopt(self, plan: Plan, last_edit: str) -> "Draft":
        """Goes on from another plan, such as one re-solved around the pins."""
        return self._with_routes(aligned(plan, self.plan).routes, last_edit)

    def places(self, stop: str, count: int = 5) -> list[Placement]:
        """The best other places for a stop, one a route: within the limits, then as safe as now, then cheapest."""
        home = self.route_of(stop)
        if self.is_locked(home):
            return []
        routes = self._without(stop)
        placements = [
            self._placement(stop, routes, home, *place) for place in self._nearest(stop, routes, home)
        ]
        alone = home is not None and not routes[home].stops
        for vehicle in () if stop in self.pinned else self.problem.fleet:
            used = sum(route.vehicle_type == vehicle.name for route in routes if route.stops)
            same = alone and routes[home or 0].vehicle_type == vehicle.name
            if (vehicle.count is None or used < vehicle.count) and not same:
                spare = [*routes, Route(stops=(), vehicle_type=vehicle.name)]
                placements.append(self._placement(stop, spare, home, len(routes), 0)._replace(route=None))
        placements.sort(key=lambda place: (bool(place.violations), place.less_safe, self._ranked_cost(place)))
        best = {(place.route, place.vehicle_type): place for place in reversed(placements)}
        return [place for place in placements if best[place.route, place.vehicle_type] is place][:count]

    def _ranked_cost(self, place: Placement) -> float:
        before = {} if place.route is None else self.plan.routes[place.route].metrics
        return (
            place.cost_change + place.metrics.get("window_penalty", 0.0) - before.get("window_penalty", 0.0)
        )

    def _nearest(self, stop: str, routes: list[Route], home: int | None) -> list[tuple[int, int]]:
        distance, node = self.problem.network.distance, self.problem.node_of[stop]
        places = []
        for index, route in enumerate(routes):
            if self.is_locked(index) or (stop in self.pinned and index != home):
                continue
            walk = self.problem.walk(route.stops, self.problem.vehicle_type(route.vehicle_type))
            detours = distance(walk[:-1], node) + distance(node, walk[1:]) - distance(walk[:-1], walk[1:])
            now = self.plan.routes[index].stops.index(stop) if index == home else None
            positions = [
                position for position in np.argsort(detours, kind="stable").tolist() if position != now
            ]
            # Each route's best place comes before any route's second best, which windows may call for.
            places += [
                (min(rank, 1), detours[p], index, p) for rank, p in enumerate(positions[:_PLACES_A_ROUTE])
            ]
        firsts = sorted(place for place in places if not place[0])[: _PRICED_PLACES // 2]
        rest = sorted(place for place in places if place[0])[: _PRICED_PLACES - len(firsts)]
        return [(index, position) for _, _, index, position in firsts + rest]

    def _placement(
        self, stop: str, routes: list[Route], home: int | None, index: int, position: int
    ) -> Placement:
        stops, vehicle = routes[index].stops, self.problem.vehicle_type(routes[index].vehicle_type)
        price = self.pricer.route((*stops[:position], stop, *stops[position:]), vehicle.name)
        change = price.metrics["cost"] - self._cost(routes[index])
        if home is not None:
            change += self._cost(routes[home]) - self._cost(self.plan.routes[home])
        # Under recourse the risk is in the cost already.
        levels = [name for name in LEVEL_METRICS if name == self.pricer.settings.demand_model]
        less_safe = any(price.metrics[name] < self.plan.metrics[name] - 1e-9 for name in levels)
        after = stops[position - 1] if position else None
        violations = tuple(price.violations)
        return Placement(
            index, position, vehicle.name, after, change, dict(price.metrics), violations, less_safe
        )

    def _cost(self, route: Route) -> float:
        return self.pricer.route(route.stops, route.vehicle_type).metrics["cost"] if route.stops else 0.0

    def _route(self, index: int) -> Route:
        if not 0 <= index < len(self.plan.routes):
            raise InputError(f"The plan has no route {index + 1}.")
        return self.plan.routes[index]

    def _check_unlocked(self, *routes: int | None) -> None:
        for route in routes:
            if self.is_locked(route):
                raise InputError(f"Route {(route or 0) + 1} is locked. Unlock it first.")

    def _without(self, stop: str) -> list[Route]:
        return [
            _rerouted(route, tuple(other for other in route.stops if other != stop))
            if stop in route.stops
            else route
            for route in self.plan.routes
        ]

    def _with_routes(self, routes: Sequence[Route], edit: str) -> "Draft":
        plan = Plan(routes=tuple(route for route in routes if route.stops), source="edited by hand")
        return replace(self, plan=self.pricer.plan(plan), last_edit=edit, previous=self)


def _rerouted(route: Route, stops: tuple[str, ...]) -> Route:
    """Without its waits and figures, which the pricer works out anew."""
    return Route(stops=stops, vehicle_type=route.vehicle_type)
