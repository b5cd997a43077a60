"""Changing a plan by hand."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from hedgeroute.analysis.pool.dealing import dealt
from hedgeroute.decide.advice.criteria import label
from hedgeroute.decide.edit.placing import Fitter, detours, stops_before
from hedgeroute.decide.edit.placing import Placement as Placement
from hedgeroute.models import reloading
from hedgeroute.models.pricer import Pricer
from hedgeroute.problem.conditions import Pin
from hedgeroute.problem.fitting import plan_within
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.requests import misplaced, request_of
from hedgeroute.problem.result import Plan, Route, Unserved
from hedgeroute.problem.roster import route_numbers
from hedgeroute.problem.settings import Settings
from hedgeroute.util.errors import InputError

BY_HAND, LEFT_OUT = "edited by hand", "You left it out."
# Places are ranked by detour first, and only this many are priced in full.
_PRICED_PLACES = 60
_PLACES_A_ROUTE = 8
_STEPS_KEPT = 30


@dataclass(frozen=True)
class Draft:
    """A plan being edited. Each edit gives a new draft, priced exactly, that `undo` leads back from.

    A `route` is a position in the plan, from 0. An edit may break a limit, which the plan's `violations` then say;
    it may not break a pin. A route keeps its reloads, and gains one where a moved stop would not fit otherwise.
    What is done to one end of a pair is done to both, and the other end goes to its best place.
    """

    problem: Problem
    pricer: Pricer
    plan: Plan
    pinned: frozenset[str] = frozenset()
    locked: frozenset[tuple[str, ...]] = frozenset()
    last_edit: str = ""
    previous: "Draft | None" = None
    undone: "Draft | None" = field(default=None, compare=False, repr=False)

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
                "routes": [
                    [route.vehicle_type, list(route.path), route.vehicle] for route in draft.plan.routes
                ],
                "pinned": sorted(draft.pinned),
                "locked": sorted(map(list, draft.locked)),
                "edit": draft.last_edit,
            }
            for draft in drafts[:1] + drafts[1:][-_STEPS_KEPT:]
        ]

    def replayed(self, steps: Sequence[dict[str, Any]]) -> "Draft":
        """Goes through `to_steps` again, without the places and vehicle types that are gone."""
        draft, problem = self, self.problem

        def remaining(stops: list[str]) -> tuple[str, ...]:
            return tuple(stop for stop in stops if stop in problem.index_of)

        def restored(name: str, path: list[str], vehicle: str | None = None) -> Route:
            return Route.along(problem, path, name, vehicle)

        for step in steps[1:]:
            routes = plan_within(Plan(routes=[restored(*route) for route in step["routes"]]), problem).routes
            marks = frozenset(remaining(step["pinned"])), frozenset(map(remaining, step["locked"]))
            draft = replace(draft.with_routes(routes, step["edit"]), pinned=marks[0], locked=marks[1])
        return draft

    @property
    def pins(self) -> tuple[Pin, ...]:
        """The pinned stops and locked routes, as conditions for `solve`."""
        pins = []
        for route in self.plan.routes:
            locked = route.stops in self.locked
            if stops := tuple(stop for stop in route.stops if locked or stop in self.pinned):
                reloads = route.reloads if locked else ()
                pins.append(
                    Pin(
                        stops=stops,
                        vehicle_type=route.vehicle_type,
                        vehicle=route.vehicle,
                        locked=locked,
                        reloads=reloads,
                    )
                )
        return tuple(pins)

    @property
    def original(self) -> Plan:
        draft = self
        while draft.previous:
            draft = draft.previous
        return draft.plan

    def undo(self) -> "Draft":
        return replace(self.previous, undone=self) if self.previous else self

    def redo(self) -> "Draft":
        """Takes back an `undo`, unless an edit has been made since."""
        return self.undone or self

    def number(self, route: int) -> int:
        """That by which people know the route at this position."""
        self._route(route)
        return route_numbers(self.problem, self.plan)[route]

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
            raise InputError(f"{name} is pinned to route {self.number(home or 0)}. Unpin it first.")
        routes = self._without(stop)
        if route is None:
            alone = Route(stops=request_of(self.problem, stop), vehicle_type=vehicle_type)
            seated = self.pricer.plan(Plan(routes=[*routes, alone])).routes[-1]
            routes.append(self.fitter.best_of(seated, [alone.stops]))
            return self.with_routes(routes, f"Gave {name} a vehicle of its own")
        stops = routes[route].stops
        if not 0 <= position <= len(stops):
            raise InputError(
                f"Route {self.number(route)} has places 0 to {len(stops)} for {name}, not {position}."
            )
        had = len(routes[route].reloads)
        routes[route] = self.fitter.inserted(routes[route], stop, position)
        added = ", with another reload" * (len(routes[route].reloads) > had)
        order = routes[route].stops.index(stop) + 1
        return self.with_routes(routes, f"Moved {name} to route {self.number(route)}, stop {order}{added}")

    def leave_out(self, stop: str) -> "Draft":
        home, name = self.route_of(stop), label(self.problem, stop)
        self._check_unlocked(home)
        if stop in self.pinned:
            raise InputError(f"{name} is pinned to route {self.number(home or 0)}. Unpin it first.")
        return self.with_routes(self._without(stop), f"Left out {name}")

    def reorder(self, route: int, stops: Sequence[str]) -> "Draft":
        """Reloads stay after as many stops as before, or between the same trips where the route is reversed."""
        self._check_unlocked(route)
        old = self._route(route)
        if sorted(stops) != sorted(old.stops):
            raise InputError(f"The new order must hold exactly the stops of route {self.number(route)}.")
        reloads, count = old.reloads, len(stops)
        if tuple(stops) == old.stops[::-1]:
            reloads = tuple(
                (served if served == count else count - served, place) for served, place in reloads
            )
        new = self.fitter.best_of(old, [Route(stops=stops, reloads=reloads).path])
        return self._with_route(route, new, f"Reordered route {self.number(route)}")

    def add_reload(self, route: int, served: int, place: str | None = None) -> "Draft":
        """After so many of the route's stops; by default at the place that is least out of the way."""
        new = self._reloading(route, self._route(route), served, place)
        return self._with_route(
            route, new, f"Added a reload to route {self.number(route)}, after stop {served}"
        )

    def move_reload(self, route: int, number: int, served: int, place: str | None = None) -> "Draft":
        """A route's reloads are numbered from 0. The rest is as for `add_reload`."""
        new = self._reloading(route, self._without_reload(route, number), served, place)
        where = self.problem.places[self.problem.node_of[dict(new.reloads)[served]]].label
        return self._with_route(
            route, new, f"Route {self.number(route)} reloads at {where} after stop {served}"
        )

    def remove_reload(self, route: int, number: int) -> "Draft":
        return self._with_route(
            route, self._without_reload(route, number), f"Removed a reload from route {self.number(route)}"
        )

    def pin(self, stop: str, pinned: bool = True) -> "Draft":
        """Ties a stop to the vehicle that serves it now, or frees it."""
        name = label(self.problem, stop)
        if self.route_of(stop) is None:
            raise InputError(f"{name} is not served. Move it to a route before pinning it.")
        request = request_of(self.problem, stop)
        stops = self.pinned.union(request) if pinned else self.pinned.difference(request)
        return replace(
            self,
            pinned=stops,
            last_edit=f"{'Pinned' if pinned else 'Unpinned'} {name}",
            previous=self,
            undone=None,
        )

    def lock(self, route: int, locked: bool = True) -> "Draft":
        """Keeps a route exactly as it is, or frees it."""
        one = {self._route(route).stops}
        routes = self.locked | one if locked else self.locked - one
        edit = f"{'Locked' if locked else 'Unlocked'} route {self.number(route)}"
        return replace(self, locked=routes, last_edit=edit, previous=self, undone=None)

    def adopt(self, plan: Plan, last_edit: str) -> "Draft":
        """Goes on from another plan, such as one re-solved around the pins."""
        return self.with_routes(dealt(self.problem, plan, self.plan, self.pins).routes, last_edit)

    def places(self, stop: str, count: int = 5) -> list[Placement]:
        """The best other places for a stop, one a route: within the limits, then as safe as now, then cheapest."""
        home = self.route_of(stop)
        if any(self.is_locked(self.route_of(own)) for own in request_of(self.problem, stop)):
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
        places = []
        for index, route in enumerate(routes):
            if self.is_locked(index) or (stop in self.pinned and index != home):
                continue
            further = np.full(len(route.stops) + 1, np.inf)
            np.minimum.at(further, stops_before(self.problem, route.path), detours(self.problem, route, stop))
            now = self.plan.routes[index].stops.index(stop) if index == home else None
            positions = [
                position for position in np.argsort(further, kind="stable").tolist() if position != now
            ]
            # Each route's best place comes before any route's second best, which windows may call for.
            places += [
                (min(rank, 1), further[p], index, p) for rank, p in enumerate(positions[:_PLACES_A_ROUTE])
            ]
        firsts = sorted(place for place in places if not place[0])[: _PRICED_PLACES // 2]
        rest = sorted(place for place in places if place[0])[: _PRICED_PLACES - len(firsts)]
        return [(index, position) for _, _, index, position in firsts + rest]

    def _placement(
        self, stop: str, routes: list[Route], home: int | None, index: int, position: int
    ) -> Placement:
        route, vehicle = routes[index], self.problem.vehicle_type(routes[index].vehicle_type)
        new = self.fitter.inserted(route, stop, position)
        price = self.pricer.route(new.path, vehicle.name)
        change = price.metrics["cost"] - self._cost(route)
        if home is None:
            change -= sum(self.problem.stop(own).prize or 0.0 for own in request_of(self.problem, stop))
        else:
            change += self._cost(routes[home]) - self._cost(self.plan.routes[home])
        return Placement(
            index,
            position,
            vehicle.name,
            route.stops[position - 1] if position else None,
            change,
            dict(price.metrics),
            tuple(price.violations),
            self.fitter.is_less_safe(price),
            bool(route.stops) and len(new.reloads) > len(route.reloads),
        )

    @cached_property
    def fitter(self) -> Fitter:
        return Fitter(self.pricer, self.plan)

    def _reloading(self, index: int, route: Route, served: int, place: str | None) -> Route:
        self._check_unlocked(index)
        problem, vehicle = self.problem, self.problem.vehicle_type(route.vehicle_type)
        if not vehicle.may_reload:
            raise InputError(
                f"Route {self.number(index)} makes one trip a day. Allow more in the fleet first."
            )
        if not 1 <= served <= len(route.stops):
            raise InputError(
                f"Route {self.number(index)} can reload after stops 1 to {len(route.stops)}, not {served}."
            )
        if served in dict(route.reloads):
            raise InputError(f"Route {self.number(index)} already reloads after stop {served}.")
        if place is not None and problem.node_of.get(place) not in problem.reload_nodes(vehicle):
            raise InputError(f"Route {self.number(index)} may not reload at '{place}'.")
        slot = stops_before(problem, route.path).index(served)
        path = list(reloading.with_reload(self.pricer, route.path, slot, vehicle))
        path[slot] = place or path[slot]
        was_parted = misplaced(problem, vehicle, route.path)
        if parted := [stop for stop in misplaced(problem, vehicle, path) if stop not in was_parted]:
            to = label(problem, problem.delivery_of.get(parted[0], parted[0]))
            raise InputError(f"Route {self.number(index)} cannot reload while it carries the goods for {to}.")
        return route.over(problem, path)

    def _without_reload(self, index: int, number: int) -> Route:
        self._check_unlocked(index)
        route = self._route(index)
        if not 0 <= number < len(route.reloads):
            raise InputError(f"Route {self.number(index)} has no reload {number + 1}.")
        reloads = route.reloads[:number] + route.reloads[number + 1 :]
        return route.over(self.problem, route.replace(reloads=reloads).path)

    def _cost(self, route: Route) -> float:
        return self.pricer.route(route.path, route.vehicle_type).metrics["cost"] if route.stops else 0.0

    def _route(self, index: int) -> Route:
        if not 0 <= index < len(self.plan.routes):
            raise InputError(f"The plan has no route {index + 1}.")
        return self.plan.routes[index]

    def _check_unlocked(self, *routes: int | None) -> None:
        for route in routes:
            if self.is_locked(route):
                raise InputError(f"Route {self.number(route or 0)} is locked. Unlock it first.")

    def _without(self, stop: str) -> list[Route]:
        request = set(request_of(self.problem, stop))
        self._check_unlocked(*map(self.route_of, request))
        return [
            route if request.isdisjoint(route.stops) else self.fitter.without(route, *request)
            for route in self.plan.routes
        ]

    def _with_route(self, index: int, route: Route, edit: str) -> "Draft":
        return self.with_routes([*self.plan.routes[:index], route, *self.plan.routes[index + 1 :]], edit)

    def with_routes(self, routes: Sequence[Route], edit: str, reason: str = LEFT_OUT) -> "Draft":
        """`reason` is why the stops that these routes lose are not served."""
        lost = {stop for route in self.plan.routes for stop in route.stops}
        lost.difference_update(*(route.stops for route in routes))
        unserved = [*self.plan.unserved, *(Unserved(stop=stop, reason=reason) for stop in lost)]
        plan = Plan(routes=[route for route in routes if route.stops], unserved=unserved, source=BY_HAND)
        return replace(self, plan=self.pricer.plan(plan), last_edit=edit, previous=self, undone=None)
