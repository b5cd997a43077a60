"""A request is what is served, moved or left out as one: a stop, or a collection and then its delivery."""

from collections.abc import Iterable, Sequence

from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.underway import served_stops

Request = tuple[str, ...]


def request_of(problem: Problem, stop: str) -> Request:
    """Without the other end of a pair if that has been served, as nothing moves it any more."""
    other = problem.other_end.get(stop)
    if other is None or other in served_stops(problem):
        return (stop,)
    return (stop, other) if stop in problem.delivery_of else (other, stop)


def requests_of(problem: Problem, stops: Iterable[str]) -> list[Request]:
    return list(dict.fromkeys(request_of(problem, stop) for stop in stops))


def movers(problem: Problem, stops: Iterable[str]) -> list[str]:
    """The stops of their requests."""
    return list(dict.fromkeys(stop for request in requests_of(problem, stops) for stop in request))


def may_take(problem: Problem, vehicle: VehicleType, request: Request) -> bool:
    """By skills and types, and by whose goods are on board of which vehicle."""
    return all(
        vehicle.may_serve(problem.stop(stop)) and problem.carriers.get(stop, vehicle.name) == vehicle.name
        for stop in request
    )


def amount_holder(problem: Problem, stop: str) -> str:
    """The stop whose demand is the amount handled at this one."""
    is_plain = stop not in problem.collection_of or problem.stop(stop).demand.most
    return stop if is_plain else problem.collection_of[stop]


def pair_slots(problem: Problem, vehicle: VehicleType, path: Sequence[str], stop: str) -> range:
    """The slots of a path without the stop that are on the right side of its other end, and in that one's trip.

    All of them where the path has no such end. Reloads that have been made do not count.
    """
    other, made = problem.other_end.get(stop), len(vehicle.underway.facts) if vehicle.underway else 0
    if other is None or other not in path:
        return range(len(path) + 1)
    at = path.index(other)
    reloads = [slot for slot in range(made, len(path)) if path[slot] not in problem.index_of]
    if stop in problem.collection_of or at < made:
        return range(at + 1, min((slot for slot in reloads if slot > at), default=len(path)) + 1)
    return range(max((slot + 1 for slot in reloads if slot < at), default=0), at + 1)


def misplaced(problem: Problem, vehicle: VehicleType, path: Sequence[str]) -> list[str]:
    """The ends still to come of those pairs on the path that are out of order, or that a reload parts."""
    made = len(vehicle.underway.facts) if vehicle.underway else 0
    return [
        stop
        for at, stop in enumerate(path[made:], made)
        if stop in problem.other_end
        and at not in pair_slots(problem, vehicle, [*path[:at], *path[at + 1 :]], stop)
    ]
