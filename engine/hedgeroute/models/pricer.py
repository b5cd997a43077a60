"""The exact pricer: every figure that a user sees comes from here."""

from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from hedgeroute.errors import InputError
from hedgeroute.metrics import LEVEL_METRICS
from hedgeroute.models.choice import resolve
from hedgeroute.models.figure import NEGLIGIBLE, Figure, extreme, total
from hedgeroute.models.loads import LoadModel
from hedgeroute.models.times import timed_route
from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.travel import NO_ROAD
from hedgeroute.result import Approximation, Plan, Route, Unserved
from hedgeroute.settings import Level, Settings

NOT_VISITED = "The plan does not visit it."
_RECOURSE = ("recourse", "recourse_lower", "recourse_upper")
_SUMMED = {"recourse": _RECOURSE, "skip": ("skip_penalty",), "soft": ("window_penalty",)}
_WEAKEST = {"credibility": LEVEL_METRICS[:1], "belief": LEVEL_METRICS[1:], "recourse": LEVEL_METRICS[1:]}


class RoutePrice(NamedTuple):
    """`violations` are those at the lowest level asked, each as the rest of a sentence about the route."""

    figures: dict[str, Figure]
    metrics: dict[str, float]
    violations: tuple[str, ...]
    waits: tuple[float, ...] | None
    leaves: float

    @property
    def approximate(self) -> dict[str, Approximation]:
        return approximations(self.figures)


class Visit(NamedTuple):
    """Times are typical, within `earliest` and `latest`. `overflow` and `late` are least and most chances."""

    place: str
    arrival: float
    wait: float
    start: float
    departure: float
    earliest: float
    latest: float
    load: float
    overflow: tuple[float, float]
    late: tuple[float, float]


def approximations(figures: dict[str, Figure]) -> dict[str, Approximation]:
    return {
        name: Approximation(kind="estimate" if figure.sampled else "bound", error=figure.error)
        for name, figure in figures.items()
        if figure.error > NEGLIGIBLE
    }


class Pricer:
    def __init__(self, problem: Problem, settings: Settings | None = None) -> None:
        self.problem = problem
        self.settings, self.notices = resolve(problem, settings or Settings())
        self.loads = LoadModel(problem, self.settings)
        self.lowest_level = Level(*np.min(self.settings.sweep, axis=0).tolist())
        self._remembered = lru_cache(maxsize=30_000)(self._price)

    def route(
        self, stops: Sequence[str], vehicle_type: str | None = None, waits: Sequence[float] | None = None
    ) -> RoutePrice:
        """Under soft windows, a route without `waits` gets the best ones."""
        planned = tuple(waits) if waits is not None and self.settings.time_model == "soft" else None
        return self._remembered(tuple(stops), self.problem.vehicle_type(vehicle_type).name, planned)

    def plan(self, plan: Plan) -> Plan:
        """The plan with its figures, broken limits and unserved stops worked out afresh."""
        routes = self._with_vehicles([route for route in plan.routes if route.stops])
        prices = [self.route(route.stops, route.vehicle_type, route.waits) for route in routes]
        visits = Counter(stop for route in routes for stop in route.stops)
        reasons = {left.stop: left.reason for left in plan.unserved}
        left_out = [stop for stop in self.problem.stops if stop.id not in visits]
        figures = self._totals(prices)
        if any(stop.priority for stop in self.problem.stops):
            figures["priority_left"] = Figure(sum(stop.priority or 0.0 for stop in left_out))
        violations = [
            f"Route {n} {broken}." for n, price in enumerate(prices, 1) for broken in price.violations
        ]
        violations += [
            f"{self.problem.stop(s).label} is visited {n} times." for s, n in visits.items() if n > 1
        ]
        for name, used in Counter(route.vehicle_type for route in routes).items():
            count = self.problem.vehicle_type(name).count
            if count is not None and used > count:
                violations.append(
                    f"The plan needs {used} vehicles of type '{name}', and the fleet has {count}."
                )
        return plan.replace(
            routes=[
                Route(
                    stops=route.stops,
                    vehicle_type=route.vehicle_type,
                    waits=price.waits,
                    metrics=price.metrics,
                )
                for route, price in zip(routes, prices, strict=True)
            ],
            unserved=[
                Unserved(stop=stop.id, reason=reasons.get(stop.id, NOT_VISITED), optional=bool(stop.priority))
                for stop in left_out
            ],
            metrics={name: figure.value for name, figure in figures.items()},
            approximate=approximations(figures),
            violations=violations,
            notes=(),
            best_at=(),
            undominated=None,
            stress=None,
        )

    def timeline(self, route: Route) -> list[Visit]:
        """A visit for each stop, and a last one for the return to the depot."""
        vehicle = self.problem.vehicle_type(route.vehicle_type)
        indices = self._indices(route.stops)
        walk = self.problem.walk(route.stops, vehicle)
        timed = timed_route(self.problem, self.settings, walk, vehicle, route.waits)
        loads = self.loads.typical[indices].cumsum().tolist()
        overflows = self.loads.chances_of_overflow(indices, vehicle)
        ranges, lateness = timed.arrival_ranges(), timed.chances_of_lateness()
        visits = []
        for number, (arrival, start) in enumerate(
            zip(timed.schedule.arrivals, timed.schedule.starts, strict=True)
        ):
            stop = min(number, len(indices) - 1)
            times = (
                arrival,
                start - arrival,
                start,
                start + timed.calls[number].service.typical,
                *ranges[number],
            )
            place = self.problem.places[walk[number + 1]].id
            visits.append(Visit(place, *times, loads[stop], overflows[stop], lateness[number]))
        return visits

    def _indices(self, stops: Sequence[str]) -> list[int]:
        try:
            return [self.problem.index_of[stop] for stop in stops]
        except KeyError as error:
            what = "a depot; list the stops only" if error.args[0] in self.problem.node_of else "no customer"
            raise InputError(f"A route visits '{error.args[0]}', which is {what}.") from None

    def _price(
        self, stops: tuple[str, ...], vehicle_type: str, waits: tuple[float, ...] | None
    ) -> RoutePrice:
        if not stops:
            raise InputError("A route needs at least one stop.")
        problem, vehicle = self.problem, self.problem.vehicle_type(vehicle_type)
        figures = self.loads.figures(self._indices(stops), vehicle)
        walk = problem.walk(stops, vehicle)
        legs = problem.network.distance(walk[:-1], walk[1:])
        timed = timed_route(problem, self.settings, walk, vehicle, waits)
        figures |= timed.figures()
        figures["distance"] = Figure(float(legs.sum()))
        figures["duration"] = Figure(timed.schedule.duration)
        figures["work"] = total([figures["distance"], figures.get("recourse", Figure(0.0))])
        driven = figures["work"].times(vehicle.cost_per_distance)
        figures["cost"] = total(
            [Figure(vehicle.fixed_cost), driven, figures.get("skip_penalty", Figure(0.0))]
        )
        figures |= {
            name: figures[name].times(vehicle.cost_per_distance) for name in _RECOURSE if name in figures
        }
        metrics = {name: figure.value for name, figure in figures.items()}

        violations = [
            f"has no road from {problem.places[walk[leg]].label} to {problem.places[walk[leg + 1]].label}"
            for leg in np.flatnonzero(legs >= NO_ROAD)
        ] or timed.broken_limits()
        if overloaded := self.loads.broken_limit(metrics, vehicle, self.lowest_level):
            violations.append(overloaded)
        violations += [
            f"is driven by '{vehicle.name}', which may not serve {stop.label}"
            for stop in map(problem.stop, stops)
            if not stop.admits(vehicle.name)
        ]
        return RoutePrice(figures, metrics, tuple(violations), timed.waits, timed.schedule.leaves)

    def _totals(self, prices: Sequence[RoutePrice]) -> dict[str, Figure]:
        def column(name: str, otherwise: float) -> list[Figure]:
            return [price.figures[name] for price in prices] or [Figure(otherwise)]

        demand_model, time_model = str(self.settings.demand_model), str(self.settings.time_model)
        figures = {name: total(column(name, 0.0)) for name in ("cost", "distance")}
        figures["vehicles"] = Figure(len(prices))
        for name in _SUMMED.get(demand_model, ()) + _SUMMED.get(time_model, ()):
            figures[name] = total(column(name, 0.0))
        figures["longest"] = extreme(column("work", 0.0), highest=True)
        idle = len(prices) < self.fleet_size
        shortest = Figure(0.0) if idle else extreme(column("work", 0.0), highest=False)
        figures["range"] = total([figures["longest"], shortest._replace(value=-shortest.value)])
        figures["duration"] = extreme(column("duration", 0.0), highest=True)
        for name in _WEAKEST.get(demand_model, ()):
            figures[name] = extreme(column(name, 1.0), highest=False)
        return figures

    @property
    def fleet_size(self) -> int:
        """How many vehicles there are, or 0 where the fleet is not stated in full."""
        counts = [vehicle.count for vehicle in self.problem.fleet]
        return 0 if None in counts else sum(filter(None, counts))

    def _with_vehicles(self, routes: list[Route]) -> list[Route]:
        """Gives each route without a vehicle type the one that breaks least and then costs least."""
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
        prices = [[self.route(route.stops, vehicle.name) for vehicle in fleet] for route in routes]
        costs = np.array([[price.metrics["cost"] for price in row] for row in prices])
        breach = 1 + costs.sum()
        costs += breach * np.array([[len(price.violations) for price in row] for row in prices])
        free = np.array([len(routes) if v.count is None else v.count - taken[v.name] for v in fleet])
        beyond_count = np.arange(len(routes)) >= free[:, None]
        _, seats = linear_sum_assignment(
            np.repeat(costs, len(routes), axis=1) + breach * beyond_count.ravel()
        )
        return [fleet[seat // len(routes)] for seat in seats]
