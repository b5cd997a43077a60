"""Finds days whose least possible work is more than the fleet can do on them."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import combinations
from typing import NamedTuple

import numpy as np

from hedgeroute.inputs.checks.findings import Finding, Fix, place_fix
from hedgeroute.inputs.checks.fleet import more_vehicles
from hedgeroute.models.week_patterns import Patterns
from hedgeroute.problem.editing import change_fleet
from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.places import Stop
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.quantity import Quantity
from hedgeroute.problem.settings import Settings
from hedgeroute.problem.week import Week
from hedgeroute.problem.wording import formats
from hedgeroute.util.text import counted, listed


class _Resource(NamedTuple):
    """What a visit with some load `takes` of it, and what one vehicle `has` in a day. `words` takes both totals."""

    takes: Callable[[Stop, Quantity], float]
    has: Callable[[VehicleType], float]
    words: Callable[[float, float], str]
    is_load: bool = False


class _Shortfall(NamedTuple):
    days: tuple[int, ...]
    need: float
    room: float


def week_shortfalls(patterns: Patterns, stops: Sequence[Stop], settings: Settings) -> Iterator[Finding]:
    """At typical values, and without the driving. So a week that passes may still be too full."""
    required = [stop for stop in stops if not stop.is_optional]
    for resource in _resources(patterns.problem, settings):
        if shortfall := _worst(patterns, required, resource):
            yield _finding(patterns, required, resource, shortfall)


def _worst(patterns: Patterns, stops: Sequence[Stop], resource: _Resource) -> _Shortfall | None:
    """The days that lack most for each of them, though every customer keeps off them as far as it can."""
    week, day_sets = patterns.week, _day_sets(patterns.week)
    fleet = [own for own in patterns.problem.fleet if own.count != 0 and resource.has(own)]
    a_day = {
        day: sum(resource.has(own) * (own.count or math.inf) for own in fleet if week.allows(own.days, day))
        for day in week.driving_days
    }
    room = np.array([sum(a_day[day] for day in days) for days in day_sets])
    if np.isinf(room).all():
        return None
    within = np.array([[day in days for days in day_sets] for day in range(week.length + 1)], dtype=float)
    need = np.zeros(len(day_sets))
    for stop in stops:
        taken = np.zeros((len(patterns.allowed[stop.id]), week.length + 1))
        for row, pattern in zip(taken, patterns.allowed[stop.id], strict=True):
            row[list(pattern.days)] = [resource.takes(stop, load) for load in pattern.loads]
        need += (taken @ within).min(axis=0)
    lacking = (need - room * (1 + 1e-9)) / within.sum(axis=0)
    worst = int(lacking.argmax())
    return _Shortfall(day_sets[worst], need[worst], room[worst]) if lacking[worst] > 0 else None


def _day_sets(week: Week) -> list[tuple[int, ...]]:
    """Each set of weekdays, the whole week first, and each day by itself."""
    weekdays = sorted({day % 7 for day in week.driving_days})
    chosen = (some for size in range(len(weekdays), 0, -1) for some in combinations(weekdays, size))
    sets = [tuple(day for day in week.driving_days if day % 7 in some) for some in chosen]
    return list(dict.fromkeys([*sets, *((day,) for day in week.driving_days)]))


def _resources(problem: Problem, settings: Settings) -> Iterator[_Resource]:
    def load(at: int, name: str) -> _Resource:
        stretch = (settings.max_load or math.inf) if settings.demand_model == "recourse" and not name else 1.0
        text = partial(formats.load, problem=problem, measure=name)

        def takes(stop: Stop, demand: Quantity) -> float:
            amount = stop.loads.get(name) if name else demand
            return amount.typical if amount and not stop.deliver_to else 0.0  # a pair's room is used again

        return _Resource(
            takes,
            lambda own: (room := problem.capacities(own)[at]) and stretch * room * own.most_trips,
            lambda need, room: f"have at least {text(need)}, and the fleet carries {text(room)}",
            is_load=True,
        )

    def hours(vehicle: VehicleType) -> float:
        start, end = problem.shift(vehicle)
        return max(0.0, min(end - start, vehicle.max_duration or math.inf))

    yield from (load(at, name) for at, name in enumerate(problem.measures))
    yield _Resource(
        lambda _stop, _load: 1.0,
        lambda own: math.inf if own.max_stops is None else own.max_stops,
        lambda need, room: (
            f"need at least {counted(round(need), 'visit')}, and the fleet may make {room:,.0f}"
        ),
    )
    if settings.time_model != "soft":
        time = partial(formats.duration, problem=problem)
        yield _Resource(
            lambda stop, _load: problem.services[problem.index_of[stop.id]].typical,
            hours,
            lambda need, room: (
                f"take at least {time(need)} before any driving, and the fleet has {time(room)}"
            ),
        )


def _finding(patterns: Patterns, stops: Sequence[Stop], resource: _Resource, short: _Shortfall) -> Finding:
    problem, week, (days, need, room) = patterns.problem, patterns.week, short
    fleet = [vehicle for vehicle in problem.fleet if vehicle.count != 0]

    def gives(vehicle: VehicleType) -> float:
        return sum(resource.has(vehicle) for day in days if week.allows(vehicle.days, day))

    fixes, freeing = [], []
    if gives(largest := max(fleet, key=gives)):
        fixes.append(more_vehicles(problem, largest, math.ceil((need - room) / gives(largest))))
    if resource.is_load and room:
        trips = math.ceil(need / room * max(own.most_trips for own in fleet if gives(own)))
        fixes.append(Fix(f"Allow {trips} trips a day", partial(change_fleet, trips=trips)))
    if any(vehicle.days for vehicle in fleet):
        freeing.append(Fix("Let every vehicle work on every day", partial(change_fleet, days=())))
    if tied := [stop for stop in stops if stop.days and set(patterns.open_days(stop.id)) <= set(days)]:
        freeing.append(place_fix(f"Allow any day for {counted(len(tied), 'customer')}", *tied, days=()))
    fixes += [fix for fix in freeing if not _worst(Patterns(fix.apply(problem), week), stops, resource)]
    names = listed([week.name(day) for day in days], most=7)
    when = "Over the whole week" if days == week.driving_days else f"On {names}"
    text = f"{when} the customers {resource.words(need, room)}. Some visits will be left out."
    return Finding("week_shortfall", text, fixes=tuple(fixes))
