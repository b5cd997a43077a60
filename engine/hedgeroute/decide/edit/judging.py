"""Whether a change to a draft is worth making, by what it does on the simulated days that the pages show."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from hedgeroute.analysis.pool.soundness import AS_RELIABLE, is_sound
from hedgeroute.analysis.simulation.rating import Rater, is_uncertain
from hedgeroute.decide.advice.criteria import broken_conditions
from hedgeroute.decide.edit.draft import Draft
from hedgeroute.decide.edit.trades import Trade, by_vehicle, is_reversed, vehicle_of
from hedgeroute.models.reloading import completed
from hedgeroute.problem.conditions import Conditions
from hedgeroute.problem.metrics import METRICS
from hedgeroute.problem.requests import request_of
from hedgeroute.problem.result import Plan, Route, weight_of

# What a change must save, as a share of the mean cost of a stop: for each stop that changes vehicle and each route
# that is turned round, and for a route that changes at all.
MOVE_TOLL, ROUTE_TOLL = 0.25, 0.025
# A point of good days that is missing is charged as much as a stop costs, and missing any at all so many points more.
# The last point is not had at any price, since it may take a whole new plan.
_LAST_POINT = 5
# The planner's other objectives may get worse by this share.
_LESS_TIDY = {"overlap": 0.02, "away": 1}
_LEEWAY = 0.02
# A route with fewer free stops has no anchor: they may all leave, and pay their tolls.
_ANCHORED_FROM = 3


class Standing(NamedTuple):
    """Less is better, field by field. So no stop is dropped to gain good days, and none is served at their expense.

    `adrift` counts the anchors that left their vehicles, and `spoilt` the other objectives that got worse.
    `charge` is the average day's cost, with the tolls.
    """

    broken_conditions: int
    violations: int
    adrift: int
    dropped: tuple[int, float]
    less_reliable: bool
    far_from_reliable: bool
    shortfall: tuple[int, float]
    spoilt: int
    charge: float
    unreliable: bool

    @property
    def needs_mending(self) -> bool:
        return bool(self.broken_conditions or self.violations or self.unreliable)


class Judge:
    """`wanted` is the share of good days to keep, and `toll` what moving one stop must save."""

    def __init__(self, draft: Draft, conditions: Conditions, steady: bool) -> None:
        self.pricer, self.conditions, settings = draft.pricer, conditions, draft.pricer.settings
        self.rater = Rater(self.pricer, None if is_uncertain(draft.problem, settings) else 2)
        self.start, original = self.rater.rated([draft.plan, draft.original])
        self.wanted = min(settings.good_days, max(p.metrics["good_days"] for p in (self.start, original)))
        self.routes, self.homes = by_vehicle(self.start), vehicle_of(self.start)
        driven = self.start.metrics["average_cost"] - self.start.metrics.get("prizes_lost", 0.0)
        self._stop_cost = driven / max(1, len(self.homes))
        self.toll = MOVE_TOLL * self._stop_cost if steady else 0.0
        self.anchors = _anchors(draft, conditions)
        self._caps = {
            name: self.start.metrics[name] * (1 + _LEEWAY)
            for name in settings.objectives
            if name != "cost" and name in self.start.metrics and not METRICS[name].maximise
        }
        if settings.tidy:
            metrics = self.start.metrics
            self._caps |= {name: metrics[name] + more for name, more in _LESS_TIDY.items() if name in metrics}

    @property
    def anchored_conditions(self) -> Conditions:
        """For the search, with each anchor added to its vehicle's pin."""
        requests = {vehicle: request_of(self.pricer.problem, stop) for vehicle, stop in self.anchors.items()}
        pins = [
            pin.replace(stops=(*pin.stops, *requests[pin.vehicle])) if pin.vehicle in requests else pin
            for pin in self.conditions.pins
        ]
        return self.conditions.replace(pins=pins)

    def rated(self, plan: Plan) -> Plan:
        return self.rater.rated([self.pricer.plan(plan)])[0]

    def standing(self, plan: Plan) -> Standing:
        """Of a rated plan."""
        now_on = vehicle_of(plan)
        dropped = [left for left in plan.unserved if left.stop in self.homes]
        unreliable = not is_sound(plan, self.wanted)
        points = _LAST_POINT + 100 * (self.wanted - plan.metrics["good_days"]) if unreliable else 0.0
        tolls = self.toll * len(dropped) + self._stop_cost * points
        return Standing(
            len(broken_conditions(self.pricer.problem, plan, self.conditions)),
            len(plan.violations),
            sum(now_on.get(stop) != vehicle for vehicle, stop in self.anchors.items()),
            (weight_of(dropped), max(plan.shortfall[1], self.start.shortfall[1])),
            not is_sound(plan, min(self.wanted, self.start.metrics["good_days"])),
            not is_sound(plan, self.wanted - AS_RELIABLE) if self.toll else unreliable,
            plan.shortfall,
            sum(plan.metrics[name] > cap + 1e-9 for name, cap in self._caps.items()),
            round(self._charge(plan.routes) + plan.metrics.get("prizes_lost", 0.0) + tolls, 6),
            unreliable,
        )

    def may_pay(self, plan: Plan, trade: Trade) -> bool:
        """A quick look at the traded routes alone, for a plan that needs no mending."""
        before = [route for route in plan.routes if route.vehicle in trade]
        after = [route for route in trade.values() if route.stops]
        if {s for route in before for s in route.stops} != {s for route in after for s in route.stops}:
            return True
        return self._charge(after) < self._charge(before)

    def trouble(self, route: Route) -> tuple[int, float]:
        """Its broken limits, and its share of days with trouble."""
        violations = self.pricer.route(route.path, route.vehicle_type, route.waits).violations
        return len(violations), 1 - float(self.rater.simulator.route(route).is_clean[0].mean())

    def _charge(self, routes: Iterable[Route]) -> float:
        charge = 0.0
        for route in routes:
            outcome, old = self.rater.simulator.route(route), self.routes.get(str(route.vehicle))
            charge += float(outcome.cost[0].mean() + outcome.window_penalty[0].mean())
            if not old or old.path != route.path:
                moved = sum(self.homes.get(stop, route.vehicle) != route.vehicle for stop in route.stops)
                charge += self.toll * (moved + is_reversed(old, route) + ROUTE_TOLL / MOVE_TOLL)
        return charge


def _anchors(draft: Draft, conditions: Conditions) -> dict[str, str]:
    """By vehicle with a pin, its stop that is farthest from those of other vehicles, if that fits beside the pin.

    Without one, the cheapest way to keep a pin is for two drivers to swap all their other stops.
    """
    problem, anchors, homes = draft.problem, {}, vehicle_of(draft.plan)
    tied = set(problem.with_other_ends(draft.pinned.union(*conditions.together, *conditions.apart)))
    for vehicle, route in by_vehicle(draft.plan).items():
        own = problem.vehicle_type(route.vehicle_type)
        if draft.pinned.isdisjoint(route.stops) or route.stops in draft.locked or own.underway:
            continue
        stops = [stop for stop in route.stops if stop not in tied and own.may_serve(problem.stop(stop))]
        others = [problem.node_of[stop] for stop, home in homes.items() if home != vehicle]
        if len(stops) >= _ANCHORED_FROM and others:
            nodes = np.array([problem.node_of[stop] for stop in stops])[:, None]
            anchor = stops[
                int(problem.network_of(own).distance(nodes, np.array(others)).min(axis=1).argmax())
            ]
            kept = draft.pinned.union(request_of(problem, anchor))
            bare = [stop for stop in route.stops if stop in kept]
            if not draft.pricer.route(completed(draft.pricer, bare, own.name), own.name).violations:
                anchors[vehicle] = anchor
    return anchors
