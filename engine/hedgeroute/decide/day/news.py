"""Vehicles that the office has not heard from. Silence is no sign that a route is late."""

import math
from collections.abc import Sequence
from itertools import pairwise

from hedgeroute.decide.day.courses import editions
from hedgeroute.models.pricer import Pricer
from hedgeroute.problem.day_log import Repaired, Replanned, Sheet
from hedgeroute.problem.fleet import Fact
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.result import Plan, Result
from hedgeroute.problem.roster import numbered
from hedgeroute.problem.route.driving import is_after
from hedgeroute.problem.underway import served_stops
from hedgeroute.problem.wording import formats
from hedgeroute.util.text import listed

# A driver whose next stop is so many minutes overdue has more likely not reported it than not made it.
_LONG_OVERDUE = 30.0


def as_far_as_known(result: Result, plan: Plan) -> tuple[Pricer, Plan]:
    """A pricer that holds against a vehicle only what is known, and the plan by it.

    One with no ticks has kept to the times that it was last given. Any other may be in the middle of its next call.
    """
    problem = result.problem
    since = {
        own.name: max(
            [underway.started_at, _last_sent(problem, own.name), *(f.done_at for f in underway.facts)]
        )
        for own in problem.fleet
        if (underway := own.underway) and not underway.broken_down
    }
    unhurried = Pricer(_as_of(problem, since), result.settings)
    for route in plan.routes:
        underway = problem.vehicle_type(route.vehicle_type).underway
        if underway and underway.facts and route.vehicle_type in since:
            call = next(own for own in unhurried.timeline(route) if not own.done)
            if is_after(underway.now, call.departure):
                rested = max(call.start, call.arrival + _break_since_last_tick(problem, route.vehicle_type))
                ending_now = underway.now - (call.departure - call.start)
                since[route.vehicle_type] = min(max(rested, ending_now), underway.now)
    pricer = Pricer(_as_of(problem, since), result.settings)
    return pricer, pricer.plan(plan)


def _break_since_last_tick(problem: Problem, name: str | None) -> float:
    """The minutes of a break that was to follow the last call made, and counts as taken as its time has passed."""
    vehicle, log = problem.vehicle_type(name), problem.today and problem.today.log
    underway = vehicle.underway
    if not (log and underway and underway.had_break and underway.facts and vehicle.break_length):
        return 0.0
    last, sheets = underway.facts[-1], [sheet for _, sheet in editions(log) if sheet.vehicle == name]
    for (kind, place, _), (following, _, ends) in pairwise(sheets[-1].calls if sheets else ()):
        # A place to reload may be called at again after the break.
        if following == "break" and place == last.place and (kind == "visit" or last.done_at < ends):
            return vehicle.break_length
    return 0.0


def _as_of(problem: Problem, times: dict[str, float]) -> Problem:
    """With nothing known of those vehicles after those times."""
    fleet = tuple(
        own.replace(underway=own.underway.replace(now=times[own.name]))
        if own.underway and own.name in times
        else own
        for own in problem.fleet
    )
    return problem if fleet == problem.fleet else problem.replace(fleet=fleet)


def silent(pricer: Pricer, plan: Plan) -> dict[int, float | None]:
    """By number, the routes whose next tick is overdue, with the time of their last one. Takes `as_far_as_known`."""
    problem, found = pricer.problem, dict[int, float | None]()
    for number, route in numbered(problem, plan).items():
        underway = problem.vehicle_type(route.vehicle_type).underway
        due = next((own for own in pricer.timeline(route) if own.kind == "visit" and not own.done), None)
        if not (underway and due and problem.today):
            continue
        if not underway.facts and is_after(problem.today.now, due.departure):
            found[number] = None
        elif underway.facts:
            opens = problem.stop(due.place).windows[0][0]
            arrives = due.arrival + _break_since_last_tick(problem, route.vehicle_type)
            if problem.today.now - max(arrives, opens) > max(_LONG_OVERDUE, due.departure - due.start):
                found[number] = underway.facts[-1].done_at
        if _was_overdue(problem, route.vehicle_type or "", underway.facts):
            found[number] = underway.facts[-1].done_at if underway.facts else None
    return found


def _was_overdue(problem: Problem, vehicle: str, facts: Sequence[Fact]) -> bool:
    """Whether it was silent at a re-plan since its last tick. New times are no news from its driver."""
    log = problem.today and problem.today.log
    if not log or any(isinstance(own, Repaired) and own.vehicle == vehicle for own in log.events):
        return False
    served, last = served_stops(problem), facts[-1] if facts else None
    sheets = [(since, sheet) for since, sheet in editions(log) if sheet.vehicle == vehicle]
    for (_, old), (replaced, _) in pairwise(sheets):
        planned = {place: leaves for kind, place, leaves in old.calls if kind == "visit"}
        due = next((planned[s] for s in planned if s in problem.index_of and s not in served), math.inf)
        if last:
            due = max(due, last.done_at + due - planned.get(last.place, last.done_at), last.done_at)
        if is_after(replaced, due + _LONG_OVERDUE if last else due):
            return True
    return False


def no_news(problem: Problem, routes: dict[int, float | None]) -> str:
    """Of the `silent` routes. Empty if there are none."""
    sentences = []
    if unheard := [number for number, since in routes.items() if since is None]:
        sentences.append(f"No news from {route_names(unheard)}: the times shown are the plan's.")
    if stale := {number: since for number, since in routes.items() if since is not None}:
        time = formats.clock(max(stale.values()), problem)
        sentences.append(f"No news from {route_names(list(stale))} since {time}: the rest is timed from now.")
    return " ".join(sentences)


def route_names(numbers: list[int]) -> str:
    return f"route{'s' if len(numbers) > 1 else ''} {listed(list(map(str, numbers)), 12)}"


def _last_sent(problem: Problem, vehicle: str) -> float:
    """When a repair or a re-plan last sent it on its way."""
    if not (problem.today and problem.today.log):
        return 0.0
    sent = 0.0
    for event in problem.today.log.events:
        if isinstance(event, Repaired) and event.vehicle == vehicle:
            sent = event.at
        elif isinstance(event, Replanned):
            for sheet in event.sheets:
                if sheet.vehicle == vehicle and (sheet.behind or not event.is_by_hand):
                    sent = min(event.at, _next_call_began(problem, sheet, event.at))
    return min(sent, problem.today.now)


def _next_call_began(problem: Problem, sheet: Sheet, at: float) -> float:
    """Before `at`, if the driver was then in the middle of it."""
    for kind, place, leaves in sheet.calls:
        if is_after(leaves, at):
            if kind == "break":
                return leaves - (problem.vehicle_type(sheet.vehicle).break_length or 0.0)
            node = problem.node_of.get(place)
            return at if node is None else leaves - problem.service_at(node).typical
    return at
