"""Derives from dated records how fast each customer's container fills."""

import math
from collections.abc import Collection, Sequence
from itertools import groupby, pairwise
from typing import Any

from hedgeroute.inputs.customers.week_columns import week_meaning
from hedgeroute.inputs.history.fill_rates import Gathering, fill_rates
from hedgeroute.inputs.history.learning import with_history
from hedgeroute.inputs.history.records import History
from hedgeroute.inputs.tables.columns import listed
from hedgeroute.inputs.tables.source import Notify, ignore
from hedgeroute.inputs.tables.units import LOADS, factor, unit_of
from hedgeroute.models.week_fills import room_beliefs
from hedgeroute.problem.places import Stop
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.week import MOST_DAYS
from hedgeroute.util.errors import InputError
from hedgeroute.util.text import counted

FILLS = "fills"
# An amount within these shares of its container was found full. A larger one had its excess measured.
_FULL = (0.995, 1.02)


def gatherings(history: History, stop: str, size: float | None) -> list[Gathering]:
    """What came between each day with a visit and the next. Nobody knows how long the first amount took."""
    numbers = history.day_numbers or ()
    visits = [
        (numbers[day], [record.amount for record in records])
        for day, records in groupby(history.by_stop.get(stop, ()), key=lambda record: record.day)
    ]
    found = []
    for (before, _), (day, amounts) in pairwise(visits):
        if all(amounts):
            lows, highs = zip(*filter(None, amounts), strict=True)
            is_full = size and any(_FULL[0] <= low / size <= _FULL[1] for low in lows)
            found.append(Gathering(day - before, sum(lows), math.inf if is_full else sum(highs)))
    return found


def filling(problem: Problem, history: History, no_demand: Collection[str] = ()) -> list[Stop]:
    """The customers for whom a week's records mean `fills`. One with so many visits and no container has a demand."""
    if not history.day_numbers:
        return []
    return [
        stop
        for stop in problem.stops
        if stop.fills is not None
        or _container(stop, problem)
        or (stop.visits is None and (history.full or stop.id in no_demand))
    ]


def with_fills(
    problem: Problem,
    history: History,
    hold_back: float = 0.0,
    no_demand: Collection[str] = (),
    notify: Notify = ignore,
    stops: Sequence[Stop] = (),
) -> Problem:
    """For these `stops`, or all; the others learn their demands. One with no records keeps what it has, if anything."""
    stops, earlier = stops or problem.stops, history.split(hold_back)[0]
    learnt = _learnt(problem, stops, earlier)
    records = {stop.id: gatherings(earlier, stop.id, stop.container) for stop in learnt}
    unseen = [stop for stop in stops if not records[stop.id]]
    kept = {stop.id: stop for stop in unseen if stop.fills is not None or stop.id not in no_demand}
    full = {id_: sum(record.high == math.inf for record in own) for id_, own in records.items()}
    visits, found_full = sum(map(len, records.values())), sum(full.values())
    said = (
        f"Fills were learnt from {counted(visits, 'visit')} between {earlier.days[0]} and {earlier.days[-1]}."
    )
    more = (
        f" At {found_full:,} of them the container was full, so more may have gathered." if found_full else ""
    )
    notify(said + more)
    for sentence, labels in (
        (
            "Found full at every visit, so their fills are a guess",
            [s.label for s in stops if full[s.id] == len(records[s.id]) > 0],
        ),
        ("With fewer than two visits, these keep their own figures", [stop.label for stop in kept.values()]),
        (
            "With fewer than two visits, these fill like the others",
            [s.label for s in unseen if s.id not in kept],
        ),
    ):
        if labels:
            notify(f"{sentence}: {listed(labels)}.")
    new = {stop.id: stop for stop in learnt} | kept
    problem = problem.replace(stops=[new.get(stop.id, stop) for stop in problem.stops])
    if others := problem.index_of.keys() - new.keys():
        return with_history(problem, history, "masses", hold_back, no_demand, notify, only=others)
    return problem


def _learnt(problem: Problem, stops: Sequence[Stop], history: History) -> list[Stop]:
    if not history.day_numbers:
        raise InputError(
            f"{history.name} has no dates or day numbers, so it does not say how fast anything fills. "
            "Name their column with --column history.date=HEADING."
        )
    sizes = {stop.id: history.full[stop.id] if history.full else _container(stop, problem) for stop in stops}
    records = {stop: gatherings(history, stop, size) for stop, size in sizes.items()}
    if not any(records.values()):
        raise InputError(
            f"{history.name} has no customer with two visits, so it does not say how fast anything fills."
        )
    rates = fill_rates(records, sizes)
    return [stop.replace(fills=rates[stop.id], container=sizes[stop.id]) for stop in stops]


def _container(stop: Stop, problem: Problem) -> float | None:
    """Its own, or else the one in a column that was kept as an attribute, in the unit of loads."""
    for heading, size in () if stop.container else stop.attributes.items():
        if isinstance(size, float) and size > 0 and week_meaning(heading) == "container":
            unit = unit_of(heading, LOADS)
            if by := factor(unit, problem.load_unit) if unit and problem.load_unit else 1.0:
                return size * by
    return stop.container


def fills_overview(problem: Problem, history: History, hold_back: float) -> list[dict[str, Any]]:
    """A row for each customer: its records, and the fills that they would give."""
    earlier, rows = history.split(hold_back)[0], []
    for stop in _learnt(problem, problem.stops, earlier):
        records = gatherings(earlier, stop.id, stop.container)
        a_day = stop.fills.typical if records and stop.fills else None
        rows.append(
            {
                "Customer": stop.label,
                "Records": len(earlier.by_stop.get(stop.id, ())),
                "Found full": sum(record.high == math.inf for record in records),
                "Fills a day": a_day,
                "Days until full": stop.container / a_day if stop.container and a_day else None,
            }
        )
    return rows


def promise_in_words(problem: Problem, later: History) -> str:
    """How many containers the fills expect to be full at the visits held back, and how many were."""
    expected, found, visits = 0.0, 0, 0
    for stop in problem.stops:
        if stop.fills is not None and stop.container and later.day_numbers:
            records = [own for own in gatherings(later, stop.id, stop.container) if own.days <= MOST_DAYS]
            beliefs = room_beliefs(stop.fills, stop.container, max((own.days for own in records), default=0))
            expected += sum(1 - beliefs[record.days] for record in records)
            found += sum(record.high >= _FULL[1] * stop.container for record in records)
            visits += len(records)
    if not visits:
        return ""
    full = counted(round(expected), "full container")
    return (
        f"At the {counted(visits, 'visit')} held back, these fills expect {full}. The records have {found:,}."
    )
