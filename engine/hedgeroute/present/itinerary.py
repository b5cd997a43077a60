"""A plan's routes as a driver meets them, for the sheets and the exports."""

import math
from typing import NamedTuple

from hedgeroute.models.pricer import Pricer, Visit
from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.places import Depot, Stop
from hedgeroute.result import Plan, Result, Route
from hedgeroute.wording import formats

# Smaller chances would put a warning on almost every line.
_WORTH_A_WARNING = 0.02


class Call(NamedTuple):
    """One stop. `wait` is the planned wait before it, which only soft windows have."""

    order: int
    stop: Stop
    demand: float
    visit: Visit
    wait: float | None
    warnings: tuple[str, ...]


class Itinerary(NamedTuple):
    number: int
    route: Route
    vehicle: VehicleType
    depot: Depot
    leaves: float
    calls: tuple[Call, ...]
    home: Visit
    violations: tuple[str, ...]

    @property
    def overflow(self) -> tuple[float, float]:
        """The least and the most chance that the vehicle fills up somewhere."""
        return self.calls[-1].visit.overflow

    @property
    def likeliest_return(self) -> Call | None:
        """The stop where the vehicle most likely fills up, if it may at all."""
        if self.overflow[1] < _WORTH_A_WARNING:
            return None
        chances = [0.0, *(sum(call.visit.overflow) for call in self.calls)]
        return max(self.calls, key=lambda call: chances[call.order] - chances[call.order - 1])


def itineraries(result: Result, plan: Plan) -> list[Itinerary]:
    pricer = Pricer(result.problem, result.settings)
    return [_itinerary(pricer, result, route, n) for n, route in enumerate(plan.routes, 1) if route.stops]


def _itinerary(pricer: Pricer, result: Result, route: Route, number: int) -> Itinerary:
    problem = result.problem
    vehicle = problem.vehicle_type(route.vehicle_type)
    price = pricer.route(route.stops, vehicle.name, route.waits)
    route = route.replace(metrics=price.metrics, waits=price.waits)
    *visits, home = pricer.timeline(route)
    calls = []
    for position, (stop_id, visit) in enumerate(zip(route.stops, visits, strict=True)):
        demand = problem.typical_demands[problem.index_of[stop_id]]
        warnings = _warnings(visit, visits[position - 1] if position else None, demand, vehicle.room)
        wait = route.waits[position] if route.waits else None
        calls.append(Call(position + 1, problem.stop(stop_id), demand, visit, wait, warnings))
    depot = problem.depots[problem.depot_node(vehicle)]
    return Itinerary(number, route, vehicle, depot, price.leaves, tuple(calls), home, price.violations)


def _warnings(visit: Visit, before: Visit | None, demand: float, room: float) -> tuple[str, ...]:
    warnings = []
    earlier = before.overflow if before else (0.0, 0.0)
    if _loads(visit.load, room) > _loads(visit.load - demand, room):
        warnings.append("Expect to return to the depot here")
    elif max(now - then for now, then in zip(visit.overflow, earlier, strict=True)) >= _WORTH_A_WARNING:
        warnings.append(f"May need the depot by here ({formats.percent_range(*visit.overflow)})")
    if visit.late[0] > 1 - 1e-9:
        warnings.append("Will be late")
    elif visit.late[1] >= _WORTH_A_WARNING:
        warnings.append(f"May be late ({formats.percent_range(*visit.late)})")
    return tuple(warnings)


def _loads(amount: float, room: float) -> int:
    return max(1, math.ceil(amount / room - 1e-9))
