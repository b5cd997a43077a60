"""Whom to tell what, when one plan for the rest of the day replaces another."""

from collections.abc import Collection, Sequence
from difflib import SequenceMatcher
from typing import NamedTuple

from hedgeroute.decide.advice.criteria import label
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.result import Plan, Route
from hedgeroute.problem.roster import Roster, numbered
from hedgeroute.problem.route.driving import is_after
from hedgeroute.problem.underway import served_stops
from hedgeroute.problem.wording import formats
from hedgeroute.util.text import capital, counted, listed

# A customer who is served this many minutes earlier or later would want to know.
_WORTH_A_CALL = 30.0
_ANOTHER_START = 1.0
# Nobody takes down more places than this at the wheel. The first few keep a driver going until the new sheet comes.
_MOST_NAMED, _FIRST_FEW = 8, 3


class Message(NamedTuple):
    """`route` is the driver's number, and None for a customer."""

    whom: str
    what: str
    route: int | None = None

    def __str__(self) -> str:
        return f"{self.whom}: {self.what}"


def messages(
    problem: Problem, old: Plan, new: Plan, broken: Collection[str], earlier: Problem
) -> list[Message]:
    """The `earlier` problem still has the customers who cancelled. The `broken` vehicles' drivers know already."""
    drove, drives = numbered(problem, old), numbered(problem, new)
    roster = Roster(problem)
    drivers = {number: roster.driver(route.vehicle or "") for number, route in (drove | drives).items()}
    titles = {
        number: f"route {number} ({name})"
        if (name := roster.known_as(route.vehicle or ""))
        else f"route {number}"
        for number, route in (drove | drives).items()
    }
    holder = {
        stop: f"with {drivers[number]}" if drivers[number] else f"on {titles[number]}"
        for number, route in drives.items()
        for stop in route.stops
    }
    told = []
    for number in sorted({*drove, *drives} - {n for n, route in drove.items() if route.vehicle in broken}):
        before, after, driver = drove.get(number), drives.get(number), drivers[number]
        whom = f"{driver}, route {number}" if driver else f"Driver of {titles[number]}"
        if after is None:
            parts = ["Your route is not needed any more."]
        elif before is None:
            whom, leaves = (
                whom if driver else f"A further driver, for {titles[number]}",
                after.schedule[0].leaves,
            )
            way = _names(problem, after.path)
            if len(after.path) > _MOST_NAMED:
                way = f"the {counted(len(after.stops), 'stop')} on your sheet. {_first_few(problem, after.path)}"
            parts = [f"Leave at {formats.clock(leaves, problem)} for {way}."]
        else:
            parts, named = _the_way_on(problem, before, after)
            parts = [*_dropped(earlier, problem, before, after, holder), *parts]
            if named + len(set(before.stops) - set(after.stops)) > _MOST_NAMED:
                parts = _in_short(earlier, problem, before, after)
            parts = [*_another_start(problem, before, after), *parts]
        if parts:
            told.append(Message(whom, " ".join(parts), number))
    return told + _for_customers(problem, old, new)


def _another_start(problem: Problem, before: Route, after: Route) -> list[str]:
    was, now = (route.schedule[0].leaves for route in (before, after))
    if problem.vehicle_type(after.vehicle_type).underway or abs(now - was) < _ANOTHER_START:
        return []
    return [f"Leave at {formats.clock(now, problem)}, not {formats.clock(was, problem)}."]


def _dropped(
    earlier: Problem, problem: Problem, before: Route, after: Route, holder: dict[str, str]
) -> list[str]:
    by_reason: dict[str, list[str]] = {}
    for stop in before.stops:
        if stop not in after.stops:
            why = f"now {holder[stop]}" if stop in holder else "cancelled"
            why = "not served today" if stop in problem.index_of and stop not in holder else why
            if earlier.collection_of.get(stop) in after.stops:
                why += ", and its goods stay on board"
            by_reason.setdefault(why, []).append(_name(earlier, stop))
    return [f"Leave out {listed(names, len(names))}: {why}." for why, names in by_reason.items()]


def _the_way_on(problem: Problem, before: Route, after: Route) -> tuple[list[str], int]:
    """What is added where, and how many places that is. If the order changes too, the stretch is spelt out."""
    was = [
        place
        for place in _to_do(problem, before, after)
        if place in after.stops or _is_reload(problem, place)
    ]
    rest = _to_do(problem, after, after)
    edits = [
        edit for edit in SequenceMatcher(None, was, rest, autojunk=False).get_opcodes() if edit[0] != "equal"
    ]

    def where(at: int) -> str:
        return f"after {_name(problem, rest[at - 1])}" if at else "next"

    if all(kind == "insert" for kind, *_ in edits):
        parts = [f"Add {_names(problem, rest[first:last])} {where(first)}." for *_, first, last in edits]
        return parts, len(rest) - len(was)
    first, last = edits[0][3], edits[-1][4]
    if first == last:
        reloads = was[edits[0][1] : edits[-1][2]]
        return [f"Leave out {_names(problem, reloads)} {where(first)}."], len(reloads)
    added = [_name(problem, stop) for stop in after.stops if stop not in before.stops]
    parts = [f"You also serve {listed(added, len(added))}."] if added else []
    parts.append(f"{capital(where(first))}, in this order: {_names(problem, rest[first:last])}.")
    ending = (
        f"Then go on as planned, from {_name(problem, rest[last])}."
        if rest[last:]
        else "That ends your route."
    )
    return [*parts, ending], last - first


def _in_short(earlier: Problem, problem: Problem, before: Route, after: Route) -> list[str]:
    lost = [_name(earlier, stop) for stop in before.stops if stop not in after.stops]
    gained = [_name(problem, stop) for stop in after.stops if stop not in before.stops]
    changes = [
        f"{verb} {', '.join(names) if len(names) <= _FIRST_FEW else counted(len(names), 'stop')}"
        for verb, names in (("loses", lost), ("gains", gained))
        if names
    ]
    rest = _to_do(problem, after, after)
    what = f"Your route {' and '.join(changes) or 'is reordered'}: go by the new sheet."
    return [what, f"{_first_few(problem, rest)}." if rest else "You have no stops left."]


def _first_few(problem: Problem, path: Sequence[str]) -> str:
    return f"First: {_names(problem, path[:_FIRST_FEW])}"


def _to_do(problem: Problem, route: Route, driven_as: Route) -> list[str]:
    underway = problem.vehicle_type(driven_as.vehicle_type).underway
    return list(route.path[len(underway.facts) if underway else 0 :])


def _names(problem: Problem, places: Sequence[str]) -> str:
    return ", ".join(_name(problem, place) + _errand(problem, place) for place in places)


def _errand(problem: Problem, place: str) -> str:
    return f" to collect for {_name(problem, to)}" if (to := problem.delivery_of.get(place)) else ""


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
    served = served_stops(problem)
    on_the_road = filter(None, (vehicle.underway for vehicle in problem.fleet))
    begun = {own.heading_to: own.now for own in on_the_road if own.minutes_left is not None}
    for stop, time in after.items():
        if stop in served or begun.get(stop) == time or (problem.today and is_after(problem.today.now, time)):
            continue
        expect = f"Expect us at about {formats.clock(time, problem)}"
        if stop not in before:
            told.append(Message(_name(problem, stop, "Customer"), f"{expect}."))
        elif is_after(time, closes := problem.stop(stop).windows[-1][1]):
            after_hours = f"{expect}, after you close at {formats.clock(closes, problem)}."
            told.append(Message(_name(problem, stop, "Customer"), after_hours))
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
    name = label(problem, place)
    if _is_reload(problem, place):
        return f"a reload at {name}"
    return f"{noun} {place}" if name == place else name
