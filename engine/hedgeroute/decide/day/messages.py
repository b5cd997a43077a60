"""Whom to tell what, when one plan for the rest of the day replaces another."""

from collections.abc import Sequence
from typing import NamedTuple

from hedgeroute.problem.problem import Problem
from hedgeroute.result import Plan, Route
from hedgeroute.text import listed
from hedgeroute.wording import formats

# A customer who is served this many minutes earlier or later would want to know.
_WORTH_A_CALL = 30.0


class Message(NamedTuple):
    """`route` is the driver's number as it was, and None for a customer."""

    whom: str
    what: str
    route: int | None = None

    def __str__(self) -> str:
        return f"{self.whom}: {self.what}"


def messages(
    problem: Problem, old: Plan, new: Plan, vehicles: Sequence[int], broken: Sequence[int]
) -> list[Message]:
    """`vehicles` has, for each new route, the position of the same vehicle's route in `old`."""
    now_drives = dict(zip(vehicles, new.routes, strict=True))
    numbers = {vehicle: position for position, vehicle in enumerate(vehicles)}
    holder = {stop: position + 1 for position, route in enumerate(new.routes) for stop in route.stops}
    told = []
    for vehicle in sorted({*range(len(old.routes)), *vehicles} - set(broken)):
        before, after = old.routes[vehicle] if vehicle < len(old.routes) else None, now_drives.get(vehicle)
        parts = _for_a_driver(problem, before, after, holder)
        if before and after and numbers[vehicle] != vehicle:
            parts.append(f"Your route is number {numbers[vehicle] + 1} from now on.")
        if parts:
            whom = (
                f"Driver of route {vehicle + 1}"
                if before
                else f"A further driver, for route {numbers[vehicle] + 1}"
            )
            told.append(Message(whom, " ".join(parts), vehicle + 1))
    return told + _for_customers(problem, old, new)


def _for_a_driver(
    problem: Problem, before: Route | None, after: Route | None, holder: dict[str, int]
) -> list[str]:
    if after is None:
        return ["Do not go out."]
    if before and before.path == after.path:
        return []
    underway = problem.vehicle_type(after.vehicle_type).underway
    rest = after.path[len(underway.facts) if underway else 0 :]
    calls = ", ".join(_name(problem, place) for place in rest)
    if before is None:
        return [f"Leave at {formats.clock(after.schedule[0].leaves, problem)} for {calls}."]
    dropped = [
        _name(problem, stop) + (f" (now on route {holder[stop]})" if stop in holder else "")
        for stop in before.stops
        if stop not in after.stops
    ]
    added = [place for place in after.stops if place not in before.stops]
    parts = [f"Leave out {listed(dropped, len(dropped))}."] if dropped else []
    kept = [place for place in before.path if place in after.stops or _is_reload(problem, place)]
    if rest and kept == [place for place in after.path if place not in added]:
        for stop in added:
            at = rest.index(stop)
            parts.append(
                f"Add {_name(problem, stop)} {f'after {_name(problem, rest[at - 1])}' if at else 'next'}."
            )
        return parts
    parts += [f"Add {listed([_name(problem, stop) for stop in added], len(added))}."] if added else []
    return [*parts, f"Drive on in this order: {calls}." if rest else "That ends your route."]


def _for_customers(problem: Problem, old: Plan, new: Plan) -> list[Message]:
    before, after = (
        {c.place: c.starts for r in plan.routes for c in r.schedule if c.kind == "visit"}
        for plan in (old, new)
    )
    known = {left.stop for left in old.unserved}
    told = [
        Message(_name(problem, left.stop, "Customer"), f"Not served today. {left.reason}")
        for left in new.unserved
        if left.stop not in known
    ]
    for stop, time in after.items():
        expect = f"Expect us at about {formats.clock(time, problem)}"
        if stop not in before:
            told.append(Message(_name(problem, stop, "Customer"), f"{expect}."))
        elif abs(time - before[stop]) >= _WORTH_A_CALL and _minds_the_time(problem, stop):
            instead = formats.clock(before[stop], problem)
            told.append(Message(_name(problem, stop, "Customer"), f"{expect}, not {instead}."))
    return told


def _minds_the_time(problem: Problem, stop: str) -> bool:
    """Nobody waits at a bin."""
    place = problem.stop(stop)
    return place.closes is not None or bool(place.more_windows) or bool(problem.today and problem.today.tied)


def _is_reload(problem: Problem, place: str) -> bool:
    return place in problem.node_of and place not in problem.index_of


def _name(problem: Problem, place: str, noun: str = "customer") -> str:
    label = problem.places[problem.node_of[place]].label if place in problem.node_of else place
    if _is_reload(problem, place):
        return f"reload at {label}"
    return f"{noun} {place}" if label == place else label
