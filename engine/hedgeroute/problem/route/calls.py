"""A route as a list of calls: what is done where, and what binds it."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

from hedgeroute.problem.fleet import Fact, VehicleType
from hedgeroute.problem.places import Window
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.quantity import Quantity, known

Kind = Literal["start", "visit", "reload", "break", "end"]

NO_TIME = known(0)


class Call(NamedTuple):
    """The leg from `origin` to `node`, and what is done there.

    It starts after a planned `wait`, no sooner than `not_before`, and within one of `windows`; it is late if that is
    after `closes`. Its leg begins no sooner than `sets_off`. A call with a `fact` has been made,
    and nothing binds it any more. Of one that `is_begun`, only the rest is left.
    """

    kind: Kind
    origin: int
    node: int
    distance: float = 0.0
    travel: Quantity = NO_TIME
    service: Quantity = NO_TIME
    windows: tuple[Window, ...] = ()
    closes: float = math.inf
    not_before: float = -math.inf
    wait: float = 0.0
    sets_off: float | None = None
    fact: Fact | None = None
    is_begun: bool = False

    @property
    def opens(self) -> float:
        return self.windows[0][0] if self.windows else -math.inf

    def without_leg(self) -> "Call":
        return self._replace(origin=self.node, distance=0.0, travel=NO_TIME, sets_off=None)


def calls_along(problem: Problem, path: Sequence[str], vehicle: VehicleType) -> list[Call]:
    """From the start to the end. The break is not among them: `timing` places it."""
    walk, network = problem.walk(path, vehicle), problem.network_of(vehicle)
    (day_starts, day_ends), depot = problem.shift(vehicle), problem.depots[walk[0]]
    shuts = depot.windows[0][1]
    calls = [Call("start", walk[0], walk[0], service=depot.service, closes=shuts, not_before=day_starts)]
    legs = zip(
        pairwise(walk), network.distance(walk[:-1], walk[1:]).tolist(), network.times(walk), strict=True
    )
    for number, ((origin, node), distance, travel) in enumerate(legs):
        leg = origin, node, distance, NO_TIME if origin == node else travel
        if number == len(path):
            calls.append(Call("end", *leg, closes=day_ends))
        else:
            kind: Kind = "visit" if path[number] in problem.index_of else "reload"
            windows = problem.places[node].windows
            calls.append(Call(kind, *leg, problem.service_at(node), windows, windows[-1][1]))
    for opening, release in releases(problem, calls).items():
        ready = release - calls[opening].service.least
        calls[opening] = calls[opening]._replace(not_before=max(ready, calls[opening].not_before))
    return _with_facts(problem, calls, vehicle)


def releases(problem: Problem, calls: Sequence[Call]) -> dict[int, float]:
    """The latest release among a trip's stops still to come, by the position of the call that opens the trip."""
    latest: dict[int, float] = {}
    opening = 0
    for position, call in enumerate(calls):
        if call.kind == "reload":
            opening = position
        elif call.kind == "visit" and call.fact is None:
            release = problem.stops[call.node - len(problem.depots)].release
            if release is not None:
                latest[opening] = max(release, latest.get(opening, release))
    return latest


def _with_facts(problem: Problem, calls: list[Call], vehicle: VehicleType) -> list[Call]:
    if (underway := vehicle.underway) is None:
        return calls
    left = Fact(
        place=problem.places[calls[0].node].id, done_at=underway.started_at + calls[0].service.typical
    )
    made = 0
    for call, fact in zip(calls[:-1], (left, *underway.facts), strict=False):
        if problem.places[call.node].id != fact.place:
            break
        calls[made] = call._replace(fact=fact, windows=(), closes=math.inf, not_before=-math.inf)
        made += 1
    following = calls[made]
    if underway.heading_to not in (None, problem.places[following.node].id):  # it turns round only when told
        following = following._replace(sets_off=underway.now)
    elif underway.minutes_left is not None:
        rest = known(underway.minutes_left)
        following = following._replace(service=rest, windows=(), closes=math.inf, is_begun=True)
    if following.kind != "end":  # it may well be home already
        following = following._replace(not_before=max(underway.now, following.not_before))
    calls[made] = following
    return calls


def owed_break(vehicle: VehicleType) -> Call | None:
    """The vehicle's break, at no place yet. One whose window has passed on a day under way counts as taken."""
    if vehicle.break_length is None:
        return None
    opens = -math.inf if vehicle.break_from is None else vehicle.break_from
    closes = math.inf if vehicle.break_to is None else vehicle.break_to
    now = vehicle.underway.now if vehicle.underway else -math.inf
    if now > closes or (vehicle.underway and vehicle.underway.had_break):
        return None
    length = known(vehicle.break_length)
    return Call("break", -1, -1, service=length, windows=((opens, closes),), closes=closes, not_before=now)


def around(call: Call, pause: Call, before: bool) -> tuple[Call, Call]:
    """A call with the break on arrival at its place, or after it."""
    if before:
        leg = pause._replace(origin=call.origin, node=call.node, distance=call.distance, travel=call.travel)
        return leg._replace(sets_off=call.sets_off), call.without_leg()
    return call, pause._replace(origin=call.node, node=call.node)


def with_break(calls: Sequence[Call], pause: Call | None, slot: int | None) -> list[Call]:
    """Slot 2n is before call n, and slot 2n + 1 after it."""
    if pause is None or slot is None:
        return list(calls)
    position, after = divmod(slot, 2)
    return [*calls[:position], *around(calls[position], pause, not after), *calls[position + 1 :]]
