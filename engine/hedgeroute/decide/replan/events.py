"""What can befall a day before the vehicles leave: new orders, cancellations and breakdowns."""

from collections.abc import Collection
from typing import Any

from hedgeroute.inputs.orders import measured, on_every_day
from hedgeroute.problem import editing
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.quantity import Quantity
from hedgeroute.problem.requests import amount_holder, movers
from hedgeroute.problem.result import Plan
from hedgeroute.problem.roster import Roster
from hedgeroute.problem.underway import broken_down, served_stops
from hedgeroute.util.errors import InputError


def after_breakdown(problem: Problem, plan: Plan, route: int) -> Problem:
    """The problem without the vehicle of that route. Where the fleet has no limit, the plan's vehicles are it."""
    if not 0 <= route < len(plan.routes):
        raise InputError(f"The plan has no route {route + 1}.")
    vehicles, broken = (
        Roster(problem).seated(plan.routes),
        problem.vehicle_type(plan.routes[route].vehicle_type),
    )
    if broken.count is None:
        used = sum(problem.vehicle_type(other.vehicle_type) is broken for other in plan.routes)
        problem = problem.replace(
            fleet=[own.replace(count=used) if own is broken else own for own in problem.fleet]
        )
    problem = _without_vehicle(problem, broken.name, vehicles[route])
    if all(vehicle.count == 0 for vehicle in problem.fleet):
        raise InputError("That is the only vehicle, so there is nothing to re-plan with.")
    return problem


def after_cancellation(problem: Problem, stops: Collection[str]) -> Problem:
    """One end of a pair takes the other with it."""
    _check_known(problem, stops)
    return editing.remove_places(problem, movers(problem, stops))


def after_late_order(
    problem: Problem,
    demand: Quantity | str | float,
    *,
    stop: str | None = None,
    at: tuple[float, float] | None = None,
    **fields: Any,
) -> Problem:
    """The problem with a new `demand` for a known `stop`, or with a new stop `at` (x, y), which comes last.

    `fields` are others of the stop, such as its `name` or when it `closes`. A new one is measured on the streets.
    """
    if at is not None:
        problem = editing.add_stop(problem, *at)
        stop = problem.stops[-1].id
    if stop is None:
        raise InputError("Say which customer ordered, or where the new one is.")
    _check_known(problem, [stop])
    holder = amount_holder(problem, stop)
    changes = {stop: fields} | {holder: {"demand": demand, **(fields if holder == stop else {})}}
    problem = editing.change_places(on_every_day(problem, [holder]), changes)
    return problem if at is None else measured(problem)


def _check_known(problem: Problem, stops: Collection[str]) -> None:
    if strangers := set(stops) - problem.index_of.keys():
        raise InputError(f"There is no customer '{min(strangers)}'.")


def _without_vehicle(problem: Problem, vehicle_type: str, vehicle: str) -> Problem:
    """One that has served somebody keeps that much of its route."""
    own = problem.vehicle_type(vehicle_type)
    if own.name in served_stops(problem).values():
        changed = broken_down(own, problem)
    else:
        changed = own.without(1 if own.underway else Roster(problem).origin(vehicle)[1])
        changed = changed.replace(underway=own.underway and own.underway.replace(broken_down=True))
    return problem.replace(fleet=[changed if other is own else other for other in problem.fleet])
