"""What a check has found, and the ways to mend it."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from hedgeroute.problem.editing import change_places, change_vehicle, remove_places
from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.places import Place
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.wording.formats import clock


class Fix(NamedTuple):
    label: str
    apply: Callable[[Problem], Problem]


class Finding(NamedTuple):
    """`kind` names the cause for programs and `text` for people. `places` are the ids concerned.

    `by_hand` is a remedy that needs something only the user knows.
    """

    kind: str
    text: str
    places: tuple[str, ...] = ()
    fixes: tuple[Fix, ...] = ()
    by_hand: str = ""

    def __str__(self) -> str:
        labels = ([self.by_hand] if self.by_hand else []) + [
            fix.label[0].lower() + fix.label[1:] for fix in self.fixes
        ]
        return f"{self.text} To fix: {', or '.join(labels)}." if labels else self.text


def vehicle_fix(label: str, vehicle: VehicleType, **changes: Any) -> Fix:
    return Fix(label, partial(change_vehicle, name=vehicle.name, **changes))


def place_fix(label: str, *places: Place, **changes: Any) -> Fix:
    return Fix(label, partial(change_places, changes={place.id: changes for place in places}))


def removal(problem: Problem, place_id: str) -> tuple[Fix, ...]:
    """The fix of last resort, for a reload place or a stop that is not the only one. A pair goes whole."""
    ids = problem.with_other_ends([place_id])
    if problem.node_of[place_id] < len(problem.depots) or problem.index_of.keys() == set(ids):
        return ()
    return (Fix("Remove it" if len(ids) == 1 else "Remove the pair", partial(remove_places, place_ids=ids)),)


def servers(problem: Problem, fleet: list[VehicleType], stop_id: str) -> list[VehicleType]:
    """Those that may serve the stop, and the other end of its pair. None may serve a pair that is broken."""
    if stop_id in problem.broken_pair_of:
        return []
    ends = [problem.stop(end) for end in problem.with_other_ends([stop_id])]
    return [vehicle for vehicle in fleet if all(map(vehicle.may_serve, ends))]


def longer_day(problem: Problem, vehicle: VehicleType, end: float) -> Fix:
    """Both the shift and the hours of the place where it ends."""

    def lengthened(problem: Problem) -> Problem:
        node = problem.end_node(vehicle)
        place = None if node is None else problem.places[node]
        if place and place.id not in problem.index_of and place.closes is not None and place.closes < end:
            problem = change_places(problem, {place.id: {"closes": end}})
        if vehicle.shift_end is not None and vehicle.shift_end < end:
            problem = change_vehicle(problem, vehicle.name, shift_end=end)
        return problem

    return Fix(f"End the day at {clock(end, problem)}", lengthened)
