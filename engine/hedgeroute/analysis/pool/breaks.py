"""What a reader should know about the breaks of a priced plan."""

from collections.abc import Iterator

from hedgeroute.problem.problem import Problem
from hedgeroute.problem.result import Plan, Route
from hedgeroute.problem.roster import numbered
from hedgeroute.problem.route.timing import owes_break
from hedgeroute.problem.wording import formats

_LONG_DAY = 6 * 60


def _has_break(route: Route) -> bool:
    return any(call.kind == "break" for call in route.schedule)


def break_notes(problem: Problem, plan: Plan) -> Iterator[str]:
    """For each route that goes without its vehicle's break, though it is long or on the road in the window."""
    if not any(vehicle.break_length for vehicle in problem.fleet):
        return
    for number, route in numbered(problem, plan).items():
        vehicle = problem.vehicle_type(route.vehicle_type)
        if not vehicle.break_length or vehicle.underway or not route.schedule or _has_break(route):
            continue
        start, end = route.schedule[0].starts, route.schedule[-1].starts
        if owes_break(vehicle, start, end):
            why = "none fits in its window"
        elif end - start > _LONG_DAY and (latest := vehicle.break_to) is not None:
            when = "sets out after" if start > latest else "is back by"
            why = f"it {when} {formats.clock(latest, problem)}, the latest start of a break"
        else:
            continue
        yield f"Route {number} runs {formats.hours(start, end, problem)} with no break: {why}."


def gains_a_break(stated: Plan, fresh: Plan) -> bool:
    """Earlier releases gave none to a route that started within the break's window."""
    return any(
        before.schedule and not _has_break(before) and _has_break(now)
        for before, now in zip(stated.routes, fresh.routes, strict=False)
    )
