"""From the vehicles' courses to a problem and routes that the pricer and the search can take."""

from collections.abc import Mapping, Sequence
from itertools import takewhile

from hedgeroute.decide.day.courses import Course
from hedgeroute.decide.day.facts import has_no_start
from hedgeroute.problem.day_log import Sheet
from hedgeroute.problem.fleet import Fact, Underway, VehicleType
from hedgeroute.problem.journal import Today
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.result import Route
from hedgeroute.problem.roster import Roster
from hedgeroute.problem.route.calls import calls_along
from hedgeroute.problem.route.driving import is_after
from hedgeroute.problem.underway import broken_down, from_now


def on_the_road(
    problem: Problem, today: Today, courses: Mapping[str, Course], headings: Mapping[str, str | None]
) -> tuple[Problem, list[Route]]:
    """Each vehicle that has left becomes a type of its own, and the morning's types keep the others.

    `headings` has where a vehicle was driving to, if it has only now been sent elsewhere.
    """
    roster, waiting = Roster(problem), {model.name: model for model in problem.fleet}
    left: dict[str, VehicleType] = {}
    routes, out_of_service = [], []
    planned_on = {stop: vehicle for vehicle, course in courses.items() for stop in course.progress.rest}
    served = {fact.place for course in courses.values() for fact in course.progress.facts}
    for vehicle, course in courses.items():
        model = problem.vehicle_type(course.sheet.vehicle_type)
        path, name, idle = path_of(problem, course), model.name, waiting[model.name]
        has_stops = any(place in problem.index_of for place in path)
        underway = _underway(problem, today, course, headings.get(vehicle, heading(problem, course)))
        if underway and today.tied:
            loaded = (stop for stop in _loaded(problem, course) if planned_on.get(stop, vehicle) == vehicle)
            underway = underway.replace(on_board=[stop for stop in loaded if stop not in served])
        if underway and (has_stops or (underway.broken_down and underway.on_board)):
            name, left[vehicle] = vehicle, _one_of(problem, model, vehicle, underway, path)
            waiting[model.name] = idle.replace(count=idle.count and idle.count - 1)
        elif course.broke_at is not None:
            waiting[model.name] = idle.without(roster.origin(vehicle)[1])
        if has_stops:
            routes.append(Route.along(problem, path, name, vehicle))
        elif course.broke_at is not None:
            out_of_service.append(vehicle)
    at_home = [from_now(model, today.now) for name, model in waiting.items() if name not in left]
    heirs = {name: vehicle.underway.of_type for name, vehicle in left.items() if vehicle.underway}
    stops = [
        stop.replace(vehicle_types=tuple(dict.fromkeys([*stop.vehicle_types, *more])))
        if (more := [name for name, of_type in heirs.items() if of_type in stop.vehicle_types])
        else stop
        for stop in problem.stops
    ]
    today = today.replace(out_of_service=out_of_service)
    return problem.replace(fleet=[*left.values(), *at_home], stops=stops, today=today), routes


def path_of(problem: Problem, course: Course) -> list[str]:
    """The facts, and then the rest in its planned order, without a reload that has nothing left to unload."""
    sheet, model = course.sheet, problem.vehicle_type(course.sheet.vehicle_type)
    path = [fact.place for fact in course.progress.facts]
    made = len(path)
    if course.broke_at is not None:
        return path
    for place in course.progress.rest:
        if place in problem.index_of or (path[-1] in problem.index_of if path else place == sheet.path[0]):
            path.append(place)
    if model.ends_empty and path and path[-1] in problem.index_of:
        tips = [place for kind, place, _ in sheet.calls if kind == "reload"]
        path.append(tips[-1] if tips else problem.places[problem.reload_nodes(model)[0]].id)
    elif not model.ends_empty and len(path) > made and path[-1] not in problem.index_of:
        path.pop()
    return path


def heading(problem: Problem, course: Course) -> str | None:
    """Its next call, or where its day ends."""
    end = problem.end_node(problem.vehicle_type(course.sheet.vehicle_type))
    rest = path_of(problem, course)[len(course.progress.facts) :]
    return rest[0] if rest else None if end is None else problem.places[end].id


def _underway(problem: Problem, today: Today, course: Course, heading_to: str | None) -> Underway | None:
    """None for a vehicle that has not left. One that was due to has, even if it has served nobody yet."""
    sheet, facts = course.sheet, course.progress.facts
    until = today.now if course.broke_at is None else min(course.broke_at, today.now)
    if facts:
        starts = _start(problem, sheet, facts[0])
    elif not is_after(until, sheet.starts) or (has_no_start(problem, sheet.starts) and not today.tied):
        return None
    else:  # with no stated start it may have left at any time, and its tied goods with it
        starts = today.now if has_no_start(problem, sheet.starts) else sheet.starts
    return Underway(
        started_at=starts,
        now=today.now,
        facts=facts,
        had_break=course.progress.had_break,
        heading_to=heading_to,
        of_type=sheet.vehicle_type,
        broken_down=course.broke_at is not None,
    )


def _start(problem: Problem, sheet: Sheet, first: Fact) -> float:
    """As planned, unless the first stop was done so early that the vehicle must have left sooner."""
    loading, call = calls_along(problem, [first.place], problem.vehicle_type(sheet.vehicle_type))[:2]
    latest = max(first.done_at - call.service.typical - call.travel.typical - loading.service.typical, 0.0)
    if has_no_start(problem, sheet.starts):
        return latest
    return sheet.starts if first.is_estimate and first.done_at >= sheet.leaves else min(sheet.starts, latest)


def _loaded(problem: Problem, course: Course) -> list[str]:
    """The deliveries up to the next reload, and any that it had loaded and was then told to pass by."""
    loaded = dict.fromkeys(
        [*takewhile(problem.index_of.__contains__, course.progress.rest), *course.sheet.loaded]
    )
    return [
        stop for stop in loaded if stop in problem.index_of and problem.is_loaded_at_depot(problem.stop(stop))
    ]


def _one_of(
    problem: Problem, model: VehicleType, name: str, underway: Underway, path: Sequence[str]
) -> VehicleType:
    """A reload that the driver has made beyond the limit does not count against it."""
    unplanned = sum(fact.is_unplanned for fact in underway.facts)
    trips = sum(place not in problem.index_of for place in path[:-1]) + 1
    allowed = model.trips if model.trips == "any" else max(model.trips, min(trips, model.trips + unplanned))
    vehicle = model.replace(name=name, count=1, out_of_service=(), underway=underway, trips=allowed)
    if not underway.broken_down:
        return vehicle
    return (
        broken_down(vehicle, problem)
        if any(place in problem.index_of for place in path)
        else vehicle.without(1)
    )
