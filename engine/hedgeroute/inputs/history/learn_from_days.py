"""Learns demands, service times, the pace of travel and the dependence of demands from the days that were closed."""

from collections import defaultdict
from collections.abc import Mapping

from hedgeroute.inputs.history.blending import blended, shifted, tidy
from hedgeroute.inputs.history.dependence import FEWEST_DAYS, together
from hedgeroute.inputs.history.pace import fit_pace
from hedgeroute.problem.journal import Lesson, Past, Served
from hedgeroute.problem.places import Stop
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.quantity import Quantity
from hedgeroute.problem.underway import before_leaving
from hedgeroute.problem.wording import formats
from hedgeroute.util.text import counted

# Older days stay in the chart, but customers change, so nothing is learnt from them.
DAYS_LEARNT_FROM = 60
_RECORDS_FOR_OWN_SERVICE = 3
_SERVICE_GROUPS = 3


def as_given(problem: Problem) -> Problem:
    """The problem before it learnt anything. A figure that has been changed by hand since then stays."""
    past = problem.past
    if not (past.demands or past.services or problem.travel.pace != 1):
        return problem
    return problem.replace(
        stops=[stop_as_given(stop, past) for stop in problem.stops],
        travel=problem.travel.replace(pace=1.0),
        past=past.replace(demands={}, services={}),
    )


def stop_as_given(stop: Stop, past: Past) -> Stop:
    adjusted = {"demand": past.demands.get(stop.id), "service": past.services.get(stop.id)}
    undone = {name: own.given for name, own in adjusted.items() if own and own.learnt == getattr(stop, name)}
    return stop.replace(**undone) if undone else stop


def known_customers(problem: Problem) -> dict[str, Stop]:
    """As they were given, with those who have no order today and those who cancelled theirs."""
    log = problem.today.log if problem.today else None
    stops = (*(log.customers.stops if log and log.customers else ()), *before_leaving(problem).stops)
    known = {stop.id: stop for stop in problem.past.absent}
    return known | {stop.id: stop_as_given(stop, problem.past).replace(overdue=False) for stop in stops}


def learn_from_days(problem: Problem, keep_demands: bool = False) -> Problem:
    """The problem as its closed days suggest. Each time starts from what was given, so no day counts twice."""
    if not problem.past.days:
        return problem
    problem = as_given(problem)
    days = problem.past.days[-DAYS_LEARNT_FROM:]
    records = [record for day in days for record in day.counted]
    demands = {} if keep_demands else _adjustments(problem, "demand", _demands(problem, records))
    pace, times = _times(problem, records)
    services = _adjustments(problem, "service", times)
    surprises = (
        (record.stop, number, record.amount / (record.expected or 1.0))
        for number, day in enumerate(days)
        for record in day.counted
        if record.amount is not None
    )

    def learnt(stop: Stop) -> Stop:
        adjusted = {"demand": demands.get(stop.id), "service": services.get(stop.id)}
        return stop.replace(**{name: own.learnt for name, own in adjusted.items() if own})

    return problem.replace(
        stops=[learnt(stop) for stop in problem.stops],
        travel=problem.travel.replace(pace=pace),
        past=problem.past.replace(demands=demands, services=services, together=together(surprises) or 0.0),
    )


def learnt_in_words(problem: Problem) -> list[str]:
    past, pace = problem.past, problem.travel.pace
    if not past.days:
        return []
    given, lines = as_given(problem), []
    if past.demands:
        before, after = (formats.load(sum(own.typical_demands), problem) for own in (given, problem))
        lines.append(
            f"The demands of {counted(len(past.demands), 'customer')} were adjusted: "
            f"the typical total is {after}, against {before} as given."
        )
    if past.services:
        before, after = (
            formats.number(sum(time.typical for time in own.services) / len(own.stops))
            for own in (given, problem)
        )
        unit = " min" if problem.geographic else ""
        lines.append(f"A stop takes {after}{unit} on average, against {before}{unit} as given.")
    if pace != 1:
        lines.append(
            f"Driving takes {formats.percent(abs(pace - 1))} {'more' if pace > 1 else 'less'} time than the roads say."
        )
    if past.together:
        lines.append(f"Demands rise and fall together, with a correlation of {past.together:g}.")
    elif sum(not day.left_out for day in past.days) < FEWEST_DAYS:
        lines.append(f"It takes {FEWEST_DAYS} closed days to tell whether demands rise and fall together.")
    else:
        lines.append("The records show no sign that demands rise and fall together.")
    return lines


def _adjustments(problem: Problem, field: str, learnt: Mapping[str, Quantity]) -> dict[str, Lesson]:
    used = problem.demands if field == "demand" else problem.services
    return {
        stop.id: Lesson(given=getattr(stop, field), learnt=learnt[stop.id])
        for stop, before in zip(problem.stops, used, strict=True)
        if learnt.get(stop.id, before) != before
    }


def _demands(problem: Problem, records: list[Served]) -> dict[str, Quantity]:
    """A plain number is the day's order, so what counts is how far earlier orders were off, in proportion."""
    seen: dict[str, list[float]] = defaultdict(list)
    for record in records:
        if record.amount is not None and record.stop in problem.index_of:
            stop = problem.stop(record.stop)
            order = stop.one_days_demand
            if order is stop.fills:  # a visit's load has gathered over several days
                continue
            if not order.is_known or order.typical == record.expected:
                seen[record.stop].append(record.amount)
            elif record.expected:
                amount = record.amount * order.typical / record.expected
                is_whole = record.amount.is_integer() and float(order.typical).is_integer()
                seen[record.stop].append(round(amount) if is_whole else tidy(amount))
    fuzzy = not problem.day_kinds and all(demand.corners for demand in problem.demands)
    return {
        stop: blended(problem.demands[problem.index_of[stop]], amounts, fuzzy)
        for stop, amounts in seen.items()
    }


def _times(problem: Problem, records: list[Served]) -> tuple[float, dict[str, Quantity]]:
    given = {stop.id: stop.service for stop in problem.past.absent}
    given |= zip(problem.index_of, problem.services, strict=True)
    legs = [
        (record.stop, record.drive, record.took)
        for record in records
        if record.drive is not None and record.took is not None and record.stop in given
    ]
    pace = fit_pace([drive for _, drive, _ in legs], [took - given[stop].typical for stop, _, took in legs])
    seen: dict[str, list[float]] = defaultdict(list)
    for (stop, drive, took), usual in zip(legs, pace.usual, strict=True):
        if usual:
            seen[stop].append(max(round(took - pace.factor * drive), 0))
    services = {}
    for stop in problem.index_of:
        services[stop] = shifted(given[stop], pace.extra)
        if len(seen[stop]) >= _RECORDS_FOR_OWN_SERVICE:
            services[stop] = blended(services[stop], seen[stop], False, _SERVICE_GROUPS)
    return pace.factor, services
