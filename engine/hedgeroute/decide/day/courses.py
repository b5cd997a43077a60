"""Each vehicle's course through the day: the sheets that it was given, and how far its ticks have taken it.

A tick is read against the sheet that the driver had at the time, however late it reaches the office.
"""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from hedgeroute.decide.day.facts import Progress, progress_of
from hedgeroute.problem.day_log import BrokeDown, DayLog, Event, Mark, PlannedCall, Repaired, Replanned, Sheet
from hedgeroute.problem.fleet import Fact
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.result import Route
from hedgeroute.problem.roster import Roster
from hedgeroute.problem.route.driving import is_after
from hedgeroute.problem.underway import morning_type


class Course(NamedTuple):
    """`broke_at` is when it broke down, unless it runs. Its `progress` then still has what it would have done."""

    sheet: Sheet
    progress: Progress
    broke_at: float | None


def sheet_of(problem: Problem, route: Route) -> Sheet:
    """Of a priced route. A reload that the driver made unplanned stays a tick, and is not on the sheet."""
    underway, (start, *schedule) = problem.vehicle_type(route.vehicle_type).underway, route.schedule
    facts = underway.facts if underway else ()
    unplanned = iter(fact.is_unplanned for fact in facts)
    return Sheet(
        vehicle=route.vehicle,
        vehicle_type=morning_type(problem, route.vehicle_type),
        starts=start.starts,
        leaves=start.leaves,
        calls=[
            (call.kind, call.place, call.leaves)
            for call in schedule[:-1]
            if call.kind == "break" or not next(unplanned, False)
        ],
        behind=[fact.place for fact in facts if fact.place in problem.index_of],
        loaded=(underway and underway.on_board) or (),
        had_break=bool(underway and underway.had_break),
    )


def editions(log: DayLog) -> list[tuple[float, Sheet]]:
    """Every sheet of the day, in order, with the time from which it held."""
    replans = (event for event in log.events if isinstance(event, Replanned))
    return [(0.0, sheet) for sheet in log.sheets] + [(own.at, s) for own in replans for s in own.sheets]


def holders(log: DayLog, at: float | None = None) -> dict[str, str]:
    """By stop, the vehicle that it was last given to, or last before that time."""
    held = (sheet for since, sheet in editions(log) if at is None or not since or since < at)
    return {stop: sheet.vehicle for sheet in held for stop in sheet.stops}


def breakdowns(events: Iterable[Event]) -> dict[str, float]:
    """The vehicles that do not run, and since when."""
    broken: dict[str, float] = {}
    for event in events:
        if isinstance(event, BrokeDown):
            broken.setdefault(event.vehicle, event.at)
        elif isinstance(event, Repaired):
            broken.pop(event.vehicle, None)
    return broken


def courses(
    problem: Problem, log: DayLog, marks: Sequence[Mark], cancelled: Collection[str], now: float
) -> dict[str, Course]:
    """By vehicle. The `problem` has the morning's fleet, and all the customers that the day has known."""
    roster, holder, broken = Roster(problem), holders(log), breakdowns(log.events)
    history: dict[str, list[tuple[float, Sheet]]] = {}
    for since, sheet in editions(log):
        history.setdefault(sheet.vehicle, []).append((min(since, now), sheet))
    for vehicle in sorted({*(mark.vehicle for mark in marks), *broken} - history.keys()):
        kind = roster.origin(vehicle)[0]
        history[vehicle] = [(0.0, Sheet(vehicle=vehicle, vehicle_type=kind, starts=now, leaves=now))]
    settled = {*cancelled, *(mark.place for mark in marks if not mark.is_reload)}
    found = {}
    for vehicle, ((_, sheet), *later) in history.items():
        own = [mark for mark in marks if mark.vehicle == vehicle]
        gone = settled | {stop for stop in holder if holder[stop] != vehicle or stop not in problem.index_of}
        sheet, given = _known(problem, sheet), 0.0
        for since, new in later:
            sheet, given = _joined(problem, sheet, _known(problem, new), own, (given, since)), since
        until = max([min(now, broken.get(vehicle, now)), *(mark.done_at or 0.0 for mark in own)])
        found[vehicle] = Course(
            sheet, progress_of(problem, sheet, own, gone, until, given), broken.get(vehicle)
        )
    return {vehicle: _with_whole_pairs(problem, own, settled) for vehicle, own in found.items()}


def _with_whole_pairs(problem: Problem, course: Course, settled: Collection[str]) -> Course:
    """Without a delivery whose goods it will not have, or a collection that it is no longer to deliver."""
    facts, rest, had_break, skipped = course.progress
    own = {*(fact.place for fact in facts), *rest}
    halves = {stop for stop in rest if problem.other_end.get(stop, stop) not in own}
    halves = {stop for stop in halves if problem.delivery_of.get(stop) not in settled}
    rest, skipped = ([stop for stop in stops if stop not in halves] for stops in (rest, skipped))
    return course._replace(progress=Progress(facts, rest, had_break, skipped))


def _known(problem: Problem, sheet: Sheet) -> Sheet:
    """Without the stops of an order that was taken back."""
    return sheet.replace(calls=[c for c in sheet.calls if c[0] == "break" or c[1] in problem.node_of])


def _joined(
    problem: Problem, old: Sheet, new: Sheet, marks: Sequence[Mark], held: tuple[float, float]
) -> Sheet:
    """What the vehicle made of the `old` sheet while it `held` that, and then what the `new` one leaves to do."""
    given, since = held
    earlier = _made_before(new, marks, since)
    served = {mark.place for mark in earlier if not mark.is_reload}
    elsewhere = set(old.stops).difference(new.stops)
    progress = progress_of(problem, old, earlier, served | elsewhere, since, given)
    facts = progress.facts
    if facts and facts[-1].is_estimate and facts[-1].place not in problem.index_of and new.behind:
        # A reload that is only supposed gives way to a new sheet that has none there.
        following = new.path[max(map(new.path.index, set(new.behind) & {*new.path}), default=-1) + 1 :]
        facts = facts if following[:1] == [facts[-1].place] else facts[:-1]
    made: list[PlannedCall] = [
        ("visit" if fact.place in problem.index_of else "reload", fact.place, fact.done_at)
        for fact in facts
        if not fact.is_unplanned
    ]
    reached = max(
        (at for at, call in enumerate(new.calls) if call[:2] in {("visit", s) for s in served}), default=-1
    )
    ahead = [
        (kind, place, leaves)
        for at, (kind, place, leaves) in enumerate(new.calls)
        if {"visit": place not in served, "reload": at > reached, "break": True}[kind]
    ]
    if made and made[-1][0] == "reload" and ahead[:1] and ahead[0][:2] == made[-1][:2]:
        ahead = ahead[1:]
    began = old if old.calls and (made or is_after(since, new.starts)) else new
    return new.replace(
        starts=began.starts,
        leaves=began.leaves,
        calls=[*made, *ahead],
        had_break=new.had_break or progress.had_break,
    )


def _made_before(sheet: Sheet, marks: Sequence[Mark], since: float) -> list[Mark]:
    """By their times. Where those cannot tell, a stop was made before unless the sheet has it ahead."""
    ahead = set(sheet.stops).difference(sheet.behind)
    stops = [
        mark
        for mark in marks
        if not mark.is_reload
        and (
            mark.place not in ahead if mark.done_at is None or mark.done_at == since else mark.done_at < since
        )
    ]
    served = {mark.place for mark in stops}
    reloads = (mark for mark in marks if mark.is_reload)
    return stops + [m for m in reloads if (m.after in served if m.done_at is None else m.done_at <= since)]


def planned_and_timed(course: Course) -> tuple[dict[str, float], Fact | None]:
    """When it was to leave each stop, and the latest of those stops that was ticked with a time."""
    planned = {place: leaves for kind, place, leaves in course.sheet.calls if kind == "visit"}
    timed = [fact for fact in course.progress.facts if not fact.is_estimate and fact.place in planned]
    return planned, timed[-1] if timed else None
