"""Whether vehicles set out with goods for their stops, and which goods they then lack."""

from itertools import takewhile

from hedgeroute.decide.day.news import route_names
from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.result import Plan, Route
from hedgeroute.problem.roster import numbered
from hedgeroute.problem.rules import rules_of
from hedgeroute.problem.wording import formats
from hedgeroute.util.text import capital


def delivers(problem: Problem, vehicle: VehicleType) -> bool:
    """Without pickups a demand may go either way. A vehicle that must unload after its last stop collects it."""
    if vehicle.ends_empty and rules_of(problem).keys().isdisjoint(("pickups", "pairs")):
        return False
    return any(map(problem.is_loaded_at_depot, problem.stops))


def has_loading_lists(problem: Problem) -> bool:
    return any(delivers(problem, vehicle) for vehicle in problem.fleet)


def warning(problem: Problem, old: Plan, new: Plan) -> str:
    if not (lacking := _not_loaded(problem, old, new)):
        return ""
    stops = formats.stop_names([stop for own in lacking.values() for stop in own], problem)
    return (
        f"{capital(route_names(list(lacking)))} did not load for {stops}. "
        "That works only if goods are not tied to their customer."
    )


def _not_loaded(problem: Problem, old: Plan, new: Plan) -> dict[int, list[str]]:
    """By route, the deliveries that a vehicle which has left gains before its next reload, while goods are untied."""
    had = {route.vehicle: _before_a_reload(problem, route) for route in old.routes}
    found = {}
    for number, route in numbered(problem, new).items():
        vehicle = problem.vehicle_type(route.vehicle_type)
        if vehicle.underway and vehicle.underway.on_board is None and delivers(problem, vehicle):
            gained = (s for s in _before_a_reload(problem, route) if s not in had.get(route.vehicle, ()))
            if stops := [stop for stop in gained if _takes_goods(problem, stop)]:
                found[number] = stops
    return found


def _takes_goods(problem: Problem, stop: str) -> bool:
    own = problem.stop(stop)
    return problem.is_loaded_at_depot(own) and bool(problem.demands[problem.index_of[stop]].most or own.loads)


def _before_a_reload(problem: Problem, route: Route) -> list[str]:
    underway = next((own.underway for own in problem.fleet if own.name == route.vehicle), None)
    ahead = route.path[len(underway.facts) if underway else 0 :]
    places = (place for place in ahead if place in problem.node_of)  # a cancelled stop is gone
    return list(takewhile(problem.index_of.__contains__, places))
