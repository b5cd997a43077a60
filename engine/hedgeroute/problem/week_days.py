"""From the problem of a week to the ordinary problem of one of its days."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from hedgeroute.problem.editing import rebuilt
from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.journal import Past
from hedgeroute.problem.places import Depot, Place, Stop
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.week import MOST_DAYS, Pattern, Week

_NO_WEEK: dict[str, Any] = {"visits": None, "days": (), "fills": None, "container": None}
_WORKING_DAYS = 5


def has_week(problem: Problem) -> bool:
    """Whether it says anything that only a week's plan can keep."""
    return (
        problem.week is not None
        or any(stop.has_week for stop in problem.stops)
        or any(vehicle.days for vehicle in problem.fleet)
    )


def week_of(problem: Problem) -> Week:
    """Its own, or else Monday to Friday, with as many more days and weeks as its columns call for."""
    if problem.week:
        return problem.week
    named = [day for stop in problem.stops for day in stop.days] + [d for v in problem.fleet for d in v.days]
    visits = {stop.visits for stop in problem.stops if isinstance(stop.visits, float)}
    days = min(7, max([_WORKING_DAYS, *((day - 1) % 7 + 1 for day in named), *map(math.ceil, visits)]))
    counts = range(math.ceil(max(named, default=1) / 7), MOST_DAYS // 7 + 1)
    weeks = [Week(days=days * count, calendar=7 * count) for count in counts]
    return next((week for week in weeks if all(map(week.holds, visits))), weeks[-1])


def one_day(problem: Problem) -> Problem:
    """The whole table as a single day, with a sentence that says so. It is stored as if it had no week."""
    if not has_week(problem):
        return problem
    filled = any(stop.one_days_demand is stop.fills for stop in problem.stops)
    said = (
        f"This plans one day, with each customer once{' and one day of its fills' if filled else ''}; "
        "the command 'week' plans the visits over the week."
    )
    return problem.replace(
        stops=[stop.replace(**_NO_WEEK, demand=stop.one_days_demand) for stop in problem.stops],
        fleet=[vehicle.replace(days=()) for vehicle in problem.fleet],
        not_planned=(*problem.not_planned, said),
        week=None,
    )


def day_problem(problem: Problem, week: Week, patterns: Mapping[str, Pattern], day: int) -> Problem | None:
    """That day's visits with their loads, and the vehicles that work then. None where nobody is visited."""
    visited = [stop for stop in problem.stops if stop.id in patterns and day in patterns[stop.id].days]
    if not visited:
        return None
    filling = {stop.id for stop in problem.stops if stop.fills is not None}
    # A load that has gathered has the template in it already, so the other demands are written out too.
    stops = [
        stop.replace(**_NO_WEEK, demand=patterns[stop.id].load_on(day) if filling else stop.demand)
        for stop in visited
    ]
    fleet = [_on_day(vehicle, week, day) for vehicle in problem.fleet]
    places: list[Place] = [*problem.depots, *_ends(problem, visited), *stops, *problem.reloads]
    own = rebuilt(
        problem,
        places,
        {place.id: place.id for place in places},
        fleet=fleet,
        name=f"{problem.name}, {week.name(day)}" if problem.name else week.name(day),
        demand_as=None if filling else problem.demand_as,
        past=Past(together=problem.past.together),
        today=None,
        week=None,
    )
    if not (filling and own.day_kinds):
        return own
    return own.replace(
        day_kinds=[
            kind.replace(
                cases=[{id_: case[id_] for id_ in case if id_ not in filling} for case in kind.cases]
            )
            for kind in own.day_kinds
        ]
    )


def _on_day(vehicle: VehicleType, week: Week, day: int) -> VehicleType:
    if week.allows(vehicle.days, day):
        return vehicle.replace(days=())
    off_duty = (vehicle.count or 0) + len(vehicle.out_of_service)
    return vehicle.replace(days=(), count=0, out_of_service=(), off_duty=off_duty)


def _ends(problem: Problem, visited: Sequence[Stop]) -> list[Depot]:
    """A customer at which a vehicle ends its day stays as a place, also on a day without a visit."""
    ends = {vehicle.end for vehicle in problem.fleet} - {stop.id for stop in visited}
    return [Depot(id=s.id, name=s.name, x=s.x, y=s.y) for s in problem.stops if s.id in ends]
