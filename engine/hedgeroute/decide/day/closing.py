"""Closes a day: what was planned against what happened, and the records to learn from."""

import datetime
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from hedgeroute.analysis.pool.evaluate import evaluate
from hedgeroute.decide.day import intake
from hedgeroute.decide.day.day import Day
from hedgeroute.decide.day.keeping import keeping
from hedgeroute.decide.day.questions import Question, about_pairs, questions
from hedgeroute.decide.day.tomorrow import carried_settings
from hedgeroute.decide.day.tracking import account, day_of, morning_settings, ticks_from
from hedgeroute.inputs.formats.progress import Report, Tick
from hedgeroute.inputs.history.learn_from_days import (
    DAYS_LEARNT_FROM,
    as_given,
    known_customers,
    learn_from_days,
)
from hedgeroute.inputs.tables.columns import Choices
from hedgeroute.inputs.tables.source import File
from hedgeroute.models import reloading
from hedgeroute.models.pricer import Pricer
from hedgeroute.problem.journal import ClosedDay, RouteAccount, Served, Today
from hedgeroute.problem.places import Stop
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.quantity import LARGEST, Quantity, known
from hedgeroute.problem.requests import amount_holder, request_of
from hedgeroute.problem.result import Plan, Result, Route
from hedgeroute.problem.roster import numbered, route_numbers
from hedgeroute.problem.route.calls import Call
from hedgeroute.problem.route.driving import SLACK, advance, is_after
from hedgeroute.problem.underway import before_leaving, morning_type
from hedgeroute.problem.wording import formats
from hedgeroute.util.errors import InputError
from hedgeroute.util.text import listed


class Closing(NamedTuple):
    """`plan` has the routes as they ended, on the morning's vehicle types, for tomorrow's search to start from.

    The day's `customers` include those who cancelled, and the orders that it `missed` those taken on the road.
    """

    day: ClosedDay
    plan: Plan
    notices: tuple[str, ...]
    customers: Mapping[str, Stop]
    missed: tuple[Stop, ...]


class Review(NamedTuple):
    """The day with its last ticks, and what to ask before it is closed."""

    day: Day
    questions: list[Question]
    notices: list[str]


def close_day(
    result: Result,
    plan: str,
    progress: File | Iterable[Tick] = (),
    *,
    date: str | None = None,
    columns: Choices = None,
    amounts: Mapping[str, float] | None = None,
    confirmed: bool | Collection[str] = (),
) -> Result:
    """A result to carry over from: its problem's `past` ends with this day, and it has learnt from it.

    `amounts` correct those of some stops. An unlikely one is named in the notices, and not learnt from unless
    its stop is `confirmed`, or all are.
    """
    closed = closing(result, plan, progress, date=date, columns=columns, amounts=amounts, confirmed=confirmed)
    problem = with_closing(before_leaving(result.problem), closed)
    notices = list(closed.notices)
    settings = carried_settings(result.problem, morning_settings(result), problem, {}, notices.append)
    evening = evaluate(problem, [closed.plan], settings)
    return evening.replace(notices=(*notices, *Pricer(problem, settings).notices))


def review(
    result: Result,
    plan: str,
    progress: File | Iterable[Tick] = (),
    columns: Choices = None,
    amounts: Mapping[str, float] | None = None,
) -> Review:
    notices: list[str] = []
    day, amounts = day_of(result, plan, notices.append), amounts or {}
    report = ticks_from(progress, day.known, None, columns, notices.append)
    day = day.at(max([day.now, *(tick.done_at or 0.0 for tick in report)]))
    day = intake.with_report(day, report, notices.append)
    if strangers := [f"'{stop[:40]}'" for stop in amounts if stop not in day.served]:
        raise InputError(
            f"Only a stop that is ticked off has an amount to correct, and not {listed(strangers)}."
        )
    if not all(0 <= amount <= LARGEST for amount in amounts.values()):
        raise InputError("An amount must be a number, and cannot be negative.")
    corrections = Report(tuple(Tick(stop, None, amount) for stop, amount in amounts.items()))
    day = intake.with_report(day, corrections, notices.append)
    return Review(day, list(questions(day, report)), notices)


def closing(
    result: Result,
    plan: str,
    progress: File | Iterable[Tick] = (),
    *,
    date: str | None = None,
    columns: Choices = None,
    amounts: Mapping[str, float] | None = None,
    confirmed: bool | Collection[str] = (),
) -> Closing:
    """A stop that is not ticked off by now was not served."""
    last, asked, notices = review(result, plan, progress, columns, amounts)
    doubts = {own.stop: own.text for own in asked if own.stop and not _is_among(own.stop, confirmed)}
    notices[:0] = [f"{text} It is not learnt from until you confirm it." for text in doubts.values()]
    notices += [own.text for own in about_pairs(last) if not own.stop]
    ends = [call.leaves for route in result.plan(plan).routes for call in route.schedule[-1:]]
    tracked = last.at(max([last.now, *ends])).result
    problem, final, today = tracked.problem, tracked.plans[0], tracked.problem.today
    assert today
    pricer, routes = _as_driven(tracked)
    if not routes:
        raise InputError(" ".join([*notices, "No stop is ticked off, so there is no day to close."]))
    numbers = route_numbers(problem, Plan(routes=routes))
    served = {stop for route in routes for stop in route.stops}
    owed = dict.fromkeys(stop for own in (today.planned, final.routes) for one in own for stop in one.stops)
    missed = [
        stop for stop in owed | dict.fromkeys(last.ordered) if stop in problem.index_of and stop not in served
    ]
    trouble = [text for n, route in zip(numbers, routes, strict=True) for text in _trouble(pricer, route, n)]
    undelivered = [stop for stop in missed if problem.collection_of.get(stop) in served]
    missed = [stop for stop in missed if stop not in undelivered]
    trouble += [f"Not served, or not ticked off: {formats.stop_names(missed, problem)}."] if missed else []
    if undelivered:
        trouble.append(f"Collected, but not delivered to {formats.stop_names(undelivered, problem)}.")
    trouble += ["A vehicle broke down before its first stop."] if today.out_of_service else []
    given = as_given(problem)
    records = [
        record.replace(left_out=record.stop in doubts)
        for route in routes
        for record in _records(pricer, given, route)
    ]
    day = ClosedDay(
        date=_date(problem, date or next_date(problem, last.log.date).isoformat()),
        promised=today.promised,
        trouble=trouble,
        planned=_by_vehicle(today, numbered(problem, final)),
        driven=[account(pricer, route, number) for number, route in zip(numbers, routes, strict=True)],
        served=_once_a_pair(given, records),
    )
    again = [
        Route.along(problem, _planned_path(problem, r), morning_type(problem, r.vehicle_type), r.vehicle)
        for r in final.routes
    ]
    customers, wanted = known_customers(problem), {*owed, *last.ordered}
    waiting = [s.id for s in problem.stops if s.id not in served and (s.id in wanted or not s.is_optional)]
    return Closing(
        keeping(day, last),
        Plan(id=final.id, name=final.name, routes=again),
        tuple(notices),
        customers,
        tuple(_still_owed(problem, customers, waiting, day.served)),
    )


def _once_a_pair(problem: Problem, records: Sequence[Served]) -> list[Served]:
    """A pair's amount is learnt at its collection, wherever it was ticked."""
    by_stop = {record.stop: record for record in records}
    for record in records:
        if (holder := amount_holder(problem, record.stop)) != record.stop:
            by_stop[record.stop] = record.replace(amount=None)
            if (first := by_stop.get(holder)) and first.amount is None and record.amount is not None:
                by_stop[holder] = first.replace(amount=record.amount, left_out=record.left_out)
    return list(by_stop.values())


def _still_owed(
    problem: Problem, customers: Mapping[str, Stop], waiting: Sequence[str], records: Sequence[Served]
) -> Iterator[Stop]:
    """A pair is owed whole. Goods that were collected come back to the depot, and are owed from there."""
    served = {record.stop: record for record in records}
    for stop in dict.fromkeys(own for one in waiting for own in request_of(problem, one)):
        order, other = customers[stop], problem.other_end.get(stop, "")
        if other not in served:
            yield order
        elif stop in problem.collection_of:
            goods, amount = customers[other], served[other].amount
            demand = goods.demand if amount is None else known(amount)
            loads = {name: _plus(order.loads.get(name), own) for name, own in goods.loads.items()}
            yield order.replace(demand=_plus(order.demand, demand), loads=order.loads | loads)


def _plus(own: Quantity | None, more: Quantity) -> Quantity:
    return known(own.typical + more.typical) if own and own.most else more


def with_closing(problem: Problem, closed: Closing) -> Problem:
    """The problem on the evening of that day. It remembers the day's other customers, and what was missed."""
    customers = {stop.id: stop for stop in problem.past.absent} | dict(closed.customers)
    absent = [stop for stop in customers.values() if stop.id not in problem.node_of]
    past = problem.past.replace(absent=absent, missed=closed.missed)
    return with_day(problem.replace(past=past), closed.day)


def with_day(problem: Problem, day: ClosedDay) -> Problem:
    """It takes the place of any other of its date."""
    return with_days(problem, [*(own for own in problem.past.days if own.date != day.date), day])


def with_days(problem: Problem, days: Iterable[ClosedDay]) -> Problem:
    """Having learnt from these closed days alone. Only the latest keeps its roads, and old ones just their records."""
    kept = []
    for age, day in enumerate(sorted(days, key=lambda own: own.date, reverse=True)):
        if age >= DAYS_LEARNT_FROM and (day.driven or day.kept):
            day = day.replace(planned=(), driven=(), kept="")
        kept.append(day.replace(roads="") if age and day.roads else day)
    problem = as_given(problem)
    return learn_from_days(problem.replace(past=problem.past.replace(days=kept[::-1], together=0.0)))


def next_date(problem: Problem, began: str = "") -> datetime.date:
    """That on which the day `began`, or else today's, unless it has been closed."""
    closed = [day.date for day in problem.past.days]
    if began and began not in closed:
        return datetime.date.fromisoformat(began)
    after_last = [datetime.date.fromisoformat(date) + datetime.timedelta(1) for date in closed[-1:]]
    return max([datetime.date.today(), *after_last])


def _date(problem: Problem, written: str) -> str:
    try:
        date = datetime.date.fromisoformat(written)
    except ValueError:
        raise InputError(f"'{written}' is not a date. Write it like 2026-03-04.") from None
    if any(day.date == date.isoformat() for day in problem.past.days):
        raise InputError(f"The day {date} has been closed already, and its records would count twice.")
    return date.isoformat()


def _is_among(stop: str, stops: bool | Collection[str]) -> bool:
    return stops if isinstance(stops, bool) else stop in ([stops] if isinstance(stops, str) else stops)


def _by_vehicle(today: Today, routes: Mapping[int, Route]) -> list[RouteAccount]:
    """A day that was stored without its vehicles has numbered a mixed fleet's routes in the order of its plan."""
    number_of = {stop: number for number, route in routes.items() for stop in route.stops}
    return [
        own
        if own.vehicle or len(today.fleet) == 1
        else own.replace(number=number_of.get(own.stops[0], own.number))
        for own in today.planned
    ]


def _as_driven(tracked: Result) -> tuple[Pricer, list[Route]]:
    """The facts alone. Each vehicle then goes home from its last one, by way of the tip if it must."""
    fleet = [
        vehicle.replace(underway=own.replace(now=own.facts[-1].done_at, heading_to=None))
        if (own := vehicle.underway) and own.facts
        else vehicle
        for vehicle in tracked.problem.fleet
    ]
    pricer, routes = Pricer(tracked.problem.replace(fleet=fleet), tracked.settings), []
    for vehicle in fleet:
        path = [fact.place for fact in vehicle.underway.facts] if vehicle.underway else []
        if any(place in pricer.problem.index_of for place in path):
            routes.append(
                Route.along(pricer.problem, reloading.completed(pricer, path, vehicle.name), vehicle.name)
            )
    return pricer, list(pricer.plan(Plan(routes=routes)).routes)


def _planned_path(problem: Problem, route: Route) -> list[str]:
    """Without half a pair, which no plan for another day could keep."""
    underway = problem.vehicle_type(route.vehicle_type).underway
    unplanned = {at for at, fact in enumerate(underway.facts if underway else ()) if fact.is_unplanned}
    halves = {stop for stop in route.stops if problem.other_end.get(stop, stop) not in route.stops}
    halves.update(problem.broken_pair_of)
    return [place for at, place in enumerate(route.path) if at not in unplanned and place not in halves]


def _trouble(pricer: Pricer, route: Route, number: int) -> Iterator[str]:
    """What the stress test counts against a day, and a breakdown."""
    problem, timed = pricer.problem, pricer.timed(route)
    underway, capacity = timed.vehicle.underway, timed.vehicle.room
    assert underway
    visits = [visit for visit in pricer.timeline(route) if visit.kind == "visit"]
    estimated = {fact.place for fact in underway.facts if fact.is_estimate}
    if (most := max(visit.load for visit in visits)) > capacity * (1 + SLACK):
        loads = f"{formats.load(most, problem)} on a trip, with room for {formats.load(capacity, problem)}"
        yield f"Route {number} had {loads}."
    elif any(fact.is_unplanned for fact in underway.facts[:-1]):
        yield f"Route {number} made a reload that was not planned."
    late = [
        v.place
        for v in visits
        if is_after(v.start, problem.stop(v.place).windows[-1][1] + _rounding(problem))
    ]
    if late := [stop for stop in late if stop not in estimated]:
        yield f"Route {number} was late at {formats.stop_names(late, problem)}."
    if underway.broken_down:
        yield f"The vehicle of route {number} broke down."
    elif is_after(ends := timed.times[-1].starts, timed.due_back + _rounding(problem)):
        times = (formats.clock(time, problem) for time in (ends, timed.due_back))
        yield "Route {} was back at about {}, after its day ended at {}.".format(number, *times)


def _rounding(problem: Problem) -> float:
    """Clock times are written to the minute."""
    return 0.5 * problem.geographic


def _records(pricer: Pricer, given: Problem, route: Route) -> Iterator[Served]:
    for before, call in pairwise(pricer.timed(route).calls):
        if call.kind == "visit" and call.fact:
            expected = given.stop(call.fact.place).demand.typical
            took, drive = _leg(pricer, before, call) or (None, None)
            yield Served(
                stop=call.fact.place, expected=expected, amount=call.fact.amount, took=took, drive=drive
            )


def _leg(pricer: Pricer, before: Call, call: Call) -> tuple[float, float] | None:
    """The time between two ticks and the driving in it, unless a time is unknown or the stop was shut meanwhile."""
    if (
        before.kind == "start"
        or not before.fact
        or not call.fact
        or before.fact.is_estimate
        or call.fact.is_estimate
    ):
        return None
    left, done = before.fact.done_at, call.fact.done_at
    arrives = float(advance(left, call._replace(fact=None), call.travel.typical, 0.0, pricer.traffic).arrives)
    if done <= left or any(left < opens <= done for opens, _ in pricer.problem.places[call.node].windows):
        return None
    return round(done - left, 2), round((arrives - left) / pricer.problem.travel.pace, 2)
