"""The exact pricer: every figure that a user sees comes from here."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from hedgeroute.models import limits
from hedgeroute.models.choice import resolve
from hedgeroute.models.demand.loads import CHANCE_TOLERANCE
from hedgeroute.models.figure import NEGLIGIBLE, Figure, extreme, total
from hedgeroute.models.table import DEMAND_MODELS, TIME_MODELS
from hedgeroute.models.territory import Territories
from hedgeroute.models.time.times import TimedRoute
from hedgeroute.models.timeline import Visit, timeline
from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.result import Approximation, Plan, Route, ScheduledCall, Unserved
from hedgeroute.problem.roster import Roster
from hedgeroute.problem.route.calls import Call, Kind, calls_along
from hedgeroute.problem.route.timing import pay
from hedgeroute.problem.route.traffic import Traffic
from hedgeroute.problem.rules import rules_of
from hedgeroute.problem.settings import Level, Settings
from hedgeroute.problem.wording.formats import level_percent
from hedgeroute.util.errors import InputError

NOT_VISITED = "The plan does not visit it."


class RoutePrice(NamedTuple):
    """`violations` are those at the lowest level asked, each as the rest of a sentence about the route.

    `calls` has the kind, the node, the start and the departure of each call.
    """

    figures: dict[str, Figure]
    metrics: dict[str, float]
    violations: tuple[str, ...]
    waits: tuple[float, ...] | None
    calls: tuple[tuple[Kind, int, float, float], ...]

    @property
    def leaves(self) -> float:
        """When it leaves its depot, after any loading."""
        return self.calls[0][3]

    @property
    def approximate(self) -> dict[str, Approximation]:
        return approximations(self.figures)


def approximations(figures: dict[str, Figure]) -> dict[str, Approximation]:
    return {
        name: Approximation(kind="estimate" if figure.sampled else "bound", error=figure.error)
        for name, figure in figures.items()
        if figure.error > NEGLIGIBLE
    }


def _spread(figures: list[Figure]) -> Figure:
    least = extreme(figures, highest=False)
    return total([extreme(figures, highest=True), least._replace(value=-least.value)])


class Pricer:
    """A *path* is the ids of a route's stops and reload places, in the order driven."""

    def __init__(self, problem: Problem, settings: Settings | None = None) -> None:
        self.problem, self.rules, self.roster = problem, rules_of(problem), Roster(problem)
        self.settings, self.notices = resolve(problem, settings or Settings())
        self.loads = DEMAND_MODELS[str(self.settings.demand_model)](problem, self.settings)
        self.time_model = TIME_MODELS[str(self.settings.time_model)]
        self.traffic, self.territories = Traffic(problem.travel.traffic), Territories(problem)
        self.lowest_level = Level(*np.min(self.settings.sweep, axis=0).tolist())
        self._remembered = lru_cache(maxsize=30_000)(self._price)
        self._recorded = lru_cache(maxsize=5_000)(self._record)

    def route(
        self, path: Sequence[str], vehicle_type: str | None = None, waits: Sequence[float] | None = None
    ) -> RoutePrice:
        """Under soft windows, a route without `waits` gets the best ones."""
        return self._remembered(tuple(path), self.problem.vehicle_type(vehicle_type).name, self._waits(waits))

    def plan(self, plan: Plan) -> Plan:
        """The plan with its figures, broken limits and unserved stops worked out afresh."""
        routes = self._with_vehicles([route for route in plan.routes if route.stops])
        keys = [(route.path, route.vehicle_type, self._waits(route.waits)) for route in routes]
        prices, vehicles = [self.route(*key) for key in keys], self.roster.seated(routes)
        routes = [self._recorded(*key, vehicle) for key, vehicle in zip(keys, vehicles, strict=True)]
        visits = Counter(stop for route in routes for stop in route.stops)
        reasons = {left.stop: left.reason for left in plan.unserved}
        left_out = [stop for stop in self.problem.stops if stop.id not in visits]
        figures = self._totals(prices) | self._tidiness(routes, [stop.id for stop in left_out])
        if any(stop.priority for stop in self.problem.stops):
            figures["priority_left"] = Figure(sum(stop.priority or 0.0 for stop in left_out))
        if "prizes" in self.rules:
            figures["prizes_lost"] = Figure(sum(stop.prize or 0.0 for stop in left_out))
            figures["cost"] = total([figures["cost"], figures["prizes_lost"]])
        numbered = sorted(
            zip(self.roster.numbers(vehicles), (price.violations for price in prices), strict=True)
        )
        violations = [f"Route {number} {broken}." for number, own in numbered for broken in own]
        return plan.replace(
            routes=routes,
            unserved=[
                Unserved(
                    stop=stop.id,
                    reason=reasons.get(stop.id, NOT_VISITED),
                    optional=self.problem.is_optional(stop),
                    overdue=stop.overdue,
                )
                for stop in left_out
            ],
            metrics={name: figure.value for name, figure in figures.items()},
            approximate=approximations(figures),
            violations=[*violations, *self._faults_of_the_whole(routes, visits, figures)],
            notes=(),
            best_at=(),
            undominated=None,
            stress=None,
        )

    def timed(self, route: Route) -> TimedRoute:
        """The route's calls, with its break and their planned times."""
        return self._timed(
            route.path, self.problem.vehicle_type(route.vehicle_type), self._waits(route.waits)
        )

    def timeline(self, route: Route) -> list[Visit]:
        """A row for each call after the start: visits, reloads, the break, and last the end."""
        return timeline(self.timed(route), self.loads)

    def calls(self, path: Sequence[str], vehicle: VehicleType) -> list[Call]:
        return calls_along(self.problem, path, vehicle)

    def missed_level(self, price: RoutePrice, vehicle: VehicleType, level: Level) -> str | None:
        """What a route's load or punctuality lacks for a level, as the rest of a sentence."""
        metrics = price.metrics
        return self.loads.broken_limit(metrics, vehicle, level) or self.time_model.missed_level(
            metrics, level
        )

    def _waits(self, waits: Sequence[float] | None) -> tuple[float, ...] | None:
        return tuple(waits) if waits is not None and self.settings.time_model == "soft" else None

    def _timed(
        self, path: Sequence[str], vehicle: VehicleType, waits: tuple[float, ...] | None
    ) -> TimedRoute:
        problem, can_reload = self.problem, self.rules.keys() & {"trips", "tips", "ends_empty", "underway"}
        for place in path:
            if place not in (problem.node_of if can_reload else problem.index_of):
                what = "a depot; list the stops only" if place in problem.node_of else "no customer"
                raise InputError(f"A route visits '{place}', which is {what}.")
        if not any(place in problem.index_of for place in path):
            raise InputError("A route needs at least one stop.")
        return self.time_model(problem, self.settings, path, vehicle, self.traffic, waits)

    def _price(self, path: tuple[str, ...], vehicle_type: str, waits: tuple[float, ...] | None) -> RoutePrice:
        vehicle = self.problem.vehicle_type(vehicle_type)
        timed = self._timed(path, vehicle, waits)
        trips = self.loads.cargo.trips(timed.calls, vehicle)
        to_come, loads = [trip for trip in trips if trip.stops], sum(trip.is_a_load for trip in trips)
        figures = self.loads.figures(to_come, vehicle) | timed.figures()
        figures["distance"] = Figure(float(np.sum([call.distance for call in timed.calls[1:]])))
        figures["duration"] = Figure(timed.duration)
        figures["work"] = total([figures["distance"], figures.pop("extra_distance", Figure(0.0))])
        if "trips" in self.rules:
            figures["trips"] = Figure(loads)
        if "wages" in self.rules:
            figures["wages"] = Figure(float(pay(vehicle, timed.duration)))
        paid = [figures[name] for name in ("skip_penalty", "wages") if name in figures]
        figures["cost"] = total(
            [Figure(vehicle.fixed_cost), figures["work"].times(vehicle.cost_per_distance), *paid]
        )
        metrics = {name: figure.value for name, figure in figures.items() if not name.startswith("fits:")}

        violations = limits.forgotten_facts(timed.calls, vehicle)
        if to_come:  # a vehicle that has only to come home breaks no limit that a plan could mend
            violations += limits.missing_roads(self.problem, timed.calls) or timed.broken_limits()
            violations += filter(None, [self.loads.broken_limit(metrics, vehicle, self.lowest_level)])
            violations += filter(None, [timed.missed_level(metrics, self.lowest_level)])
            violations += limits.broken_limits(self.problem, timed.calls, vehicle, metrics, loads)
            if "pairs" in self.rules:
                violations += limits.parted_pairs(self.problem, timed.calls)
            if "sequence" in self.rules:
                violations += limits.out_of_sequence(self.problem, timed.calls, vehicle)
        calls = tuple(
            (c.kind, c.node, t.starts, t.leaves) for c, t in zip(timed.calls, timed.times, strict=True)
        )
        return RoutePrice(figures, metrics, tuple(violations), timed.waits, calls)

    def _record(
        self, path: tuple[str, ...], vehicle_type: str, waits: tuple[float, ...] | None, vehicle: str
    ) -> Route:
        price, places = self.route(path, vehicle_type, waits), self.problem.places
        schedule = [
            ScheduledCall(kind=kind, place=places[node].id, starts=round(starts, 6), leaves=round(leaves, 6))
            for kind, node, starts, leaves in price.calls
        ]
        route = Route.along(self.problem, path, vehicle_type, vehicle)
        return route.replace(
            driver=self.roster.driver(vehicle), waits=price.waits, metrics=price.metrics, schedule=schedule
        )

    def _totals(self, prices: Sequence[RoutePrice]) -> dict[str, Figure]:
        def column(name: str, otherwise: float) -> list[Figure]:
            return [price.figures[name] for price in prices] or [Figure(otherwise)]

        figures = {name: total(column(name, 0.0)) for name in ("cost", "distance")}
        figures["vehicles"] = Figure(len(prices))
        for name in (
            *self.loads.summed,
            *self.time_model.summed,
            *sorted(self.rules.keys() & {"trips", "wages"}),
        ):
            figures[name] = total(column(name, 0.0))
        figures["longest"] = extreme(column("work", 0.0), highest=True)
        figures["route_gap"] = _spread(column("work", 0.0))
        figures["range"] = figures["longest" if len(prices) < self.fleet_size else "route_gap"]
        figures["duration"] = extreme(column("duration", 0.0), highest=True)
        figures["hours_range"] = _spread(column("duration", 0.0))
        for name in (*self.loads.weakest, *self.time_model.weakest):
            figures[name] = extreme(column(name, 1.0), highest=False)
        return figures | self.loads.plan_figures([price.figures for price in prices])

    def _tidiness(self, routes: Sequence[Route], left_out: Sequence[str]) -> dict[str, Figure]:
        """Without positions there is no `overlap`."""
        wished = routes if self.roster.usual else ()
        figures = {"away": Figure(sum(len(self.roster.away(r.stops, str(r.vehicle))) for r in wished))}
        if self.territories.points is not None:
            figures["overlap"] = Figure(self.territories.overlap([route.stops for route in routes], left_out))
        return figures

    def _faults_of_the_whole(
        self, routes: Sequence[Route], visits: Counter[str], figures: dict[str, Figure]
    ) -> Iterator[str]:
        yield from (f"{self.problem.stop(s).label} is visited {n} times." for s, n in visits.items() if n > 1)
        used = Counter(route.vehicle_type for route in routes)
        for vehicle in self.problem.fleet:
            name, facts = vehicle.name, vehicle.underway.facts if vehicle.underway else ()
            if vehicle.count is not None and used[name] > vehicle.count:
                yield f"The plan needs {used[name]} vehicles of type '{name}', and the fleet has {vehicle.count}."
            if not used[name] and any(fact.place in self.problem.index_of for fact in facts):
                yield f"The plan has no route for '{name}', which has already served stops."
        least = self.lowest_level.day_belief
        if least and (belief := figures["day_belief"].value) < least - CHANCE_TOLERANCE:
            yield f"All routes fit together with belief {level_percent(belief, 4)}, below {level_percent(least)}."

    @property
    def fleet_size(self) -> int:
        """How many vehicles there are, or 0 where the fleet is not stated in full."""
        counts = [vehicle.count for vehicle in self.problem.fleet]
        return 0 if None in counts else sum(filter(None, counts))

    def _with_vehicles(self, routes: list[Route]) -> list[Route]:
        """Gives each route without a vehicle type that of its vehicle, or the one that breaks and costs least."""
        routes = [
            route.replace(vehicle_type=self.roster.type_of(route.vehicle))
            if route.vehicle and not route.vehicle_type
            else route
            for route in routes
        ]
        open_routes = [number for number, route in enumerate(routes) if route.vehicle_type is None]
        if not open_routes:
            return routes
        chosen: Sequence[VehicleType] = [self.problem.fleet[0]] * len(open_routes)
        if len(self.problem.fleet) > 1:
            chosen = self._assigned([routes[n] for n in open_routes], Counter(r.vehicle_type for r in routes))
        names = {number: vehicle.name for number, vehicle in zip(open_routes, chosen, strict=True)}
        return [
            route.replace(vehicle_type=names[n]) if n in names else route for n, route in enumerate(routes)
        ]

    def _assigned(self, routes: list[Route], taken: Counter[str | None]) -> list[VehicleType]:
        from scipy.optimize import linear_sum_assignment

        fleet = self.problem.fleet
        prices = [[self.route(route.path, vehicle.name) for vehicle in fleet] for route in routes]
        costs = np.array([[price.metrics["cost"] for price in row] for row in prices])
        breach = 1 + costs.sum()
        costs += breach * np.array([[len(price.violations) for price in row] for row in prices])
        free = np.array([len(routes) if v.count is None else v.count - taken[v.name] for v in fleet])
        beyond_count = np.arange(len(routes)) >= free[:, None]
        _, seats = linear_sum_assignment(
            np.repeat(costs, len(routes), axis=1) + breach * beyond_count.ravel()
        )
        return [fleet[seat // len(routes)] for seat in seats]
