"""Finds the customers whose visits or containers a week cannot keep."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from hedgeroute.inputs.checks.findings import Finding, Fix, place_fix, vehicle_fix
from hedgeroute.inputs.checks.week_fleet import week_shortfalls
from hedgeroute.models.week_fills import least_container
from hedgeroute.models.week_patterns import Patterns
from hedgeroute.problem.editing import change_fleet, change_places
from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.places import Stop
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.settings import Settings
from hedgeroute.problem.week import MOST_DAYS, Week, visits_text
from hedgeroute.problem.week_days import week_of
from hedgeroute.problem.wording import formats
from hedgeroute.util.text import counted, listed

# Whether a fix has mended it for this stop.
Mended = Callable[[Patterns, Stop], object]


def week_findings(problem: Problem, settings: Settings) -> Iterator[Finding]:
    """For the problem's own week, or the one that suits it. Customers with the same trouble share a finding."""
    patterns = Patterns(problem, week_of(problem))
    stops = _due(problem, problem.stops)
    yield from _of_customers(patterns, stops)
    yield from _idle(patterns, stops)
    yield from week_shortfalls(patterns, _reached(patterns, stops), settings)


def customer_findings(problem: Problem, stop: Stop) -> Iterator[Finding]:
    """Those that one customer's own cells cause. Quick enough to follow an entry."""
    return _of_customers(Patterns(problem, week_of(problem)), _due(problem, [stop]))


def _due(problem: Problem, stops: Sequence[Stop]) -> list[Stop]:
    return [stop for stop in stops if stop.visits != 0 and _fleet_for(problem, stop)]


def _fleet_for(problem: Problem, stop: Stop) -> list[VehicleType]:
    return [vehicle for vehicle in problem.fleet if vehicle.count != 0 and vehicle.may_serve(stop)]


def _reached(patterns: Patterns, stops: Sequence[Stop]) -> list[Stop]:
    return [stop for stop in stops if patterns.open_days(stop.id)]


def _of_customers(patterns: Patterns, stops: Sequence[Stop]) -> Iterator[Finding]:
    reached = _reached(patterns, stops)
    yield from _dayless(patterns, [stop for stop in stops if not patterns.open_days(stop.id)])
    yield from _too_often(patterns, reached)
    yield from _too_seldom(patterns, reached)
    yield from _overfilled(patterns, reached)
    yield from _too_heavy(patterns, reached)


def _dayless(patterns: Patterns, stops: Sequence[Stop]) -> Iterator[Finding]:
    if stops:
        text = f"No vehicle drives on a day that suits {_who(stops)}, so {_they(stops)} cannot be visited."
        fixes = _more_days(patterns, stops, lambda new, stop: new.open_days(stop.id))
        yield Finding("no_day", text, _ids(stops), fixes, "" if fixes else "change the allowed days")


def _too_often(patterns: Patterns, stops: Sequence[Stop]) -> Iterator[Finding]:
    week, groups = patterns.week, defaultdict[tuple[float, int], list[Stop]](list)

    def has_days(own: Patterns, stop: Stop) -> bool:
        is_a_count = isinstance(stop.visits, float)
        return not is_a_count or own.week.visits_in_all(stop.visits) <= len(own.open_days(stop.id))

    for stop in stops:
        if isinstance(stop.visits, float) and not has_days(patterns, stop):
            groups[stop.visits, len(patterns.open_days(stop.id))].append(stop)
    for (asked, days), group in groups.items():
        within = f" in {week.weeks} weeks" if week.weeks > 1 else ""
        text = (
            f"{_who(group)} {'asks' if len(group) == 1 else 'ask'} for {asked:g} visits a week, and can be visited on "
            f"only {counted(days, 'day')}{within}. Planning gives a visit on each, and no more."
        )
        fewer = place_fix(f"Set the visits to {days / week.weeks:g}", *group, visits=days / week.weeks)
        yield Finding("too_many_visits", text, _ids(group), (*_more_days(patterns, group, has_days), fewer))


def _too_seldom(patterns: Patterns, stops: Sequence[Stop]) -> Iterator[Finding]:
    week = patterns.week
    if not (odd := [stop for stop in stops if not week.holds(stop.visits)]):
        return
    text = (
        f"{_who(odd)} {'is' if len(odd) == 1 else 'are'} visited more often than asked "
        f"({listed(list(dict.fromkeys(visits_text(stop.visits) for stop in odd)))}), as the plan repeats after "
        f"{counted(week.length, 'day')}."
    )
    each = min(7, week.days // week.weeks) or 1
    longer = (week.replace(days=each * n, calendar=7 * n) for n in range(2, MOST_DAYS // 7 + 1))
    fitting = [other for other in longer if all(other.holds(stop.visits) for stop in stops)][:1]
    fixes = [_terms(f"Plan {w.weeks} weeks: {w.days} days in a calendar of {w.length}", w) for w in fitting]
    rounded = {stop.id: {"visits": week.visits_in_all(stop.visits) / week.weeks} for stop in odd}
    fixes.append(Fix("Round the visits up", partial(change_places, changes=rounded)))
    yield Finding("rare_visits", text, _ids(odd), tuple(fixes))


def _overfilled(patterns: Patterns, stops: Sequence[Stop]) -> Iterator[Finding]:
    week, groups = patterns.week, defaultdict[int, list[Stop]](list)

    def unavoidable(own: Patterns, stop: Stop) -> int:
        return max(own.week.gaps(own.open_days(stop.id)))

    def lasts(own: Patterns, stop: Stop) -> bool:
        return own.longest_gap(stop.id) >= unavoidable(own, stop)

    for stop in stops:
        if not lasts(patterns, stop):
            groups[unavoidable(patterns, stop) if patterns.longest_gap(stop.id) else 1].append(stop)
    for gap, group in sorted(groups.items()):
        belief = min(patterns.beliefs(stop.id)[gap] for stop in group)
        span = "a single day" if gap == 1 else f"the {gap} days that must pass between two visits"
        text = (
            f"At {_who(group)}, the container may not last {span}: the chance that it does is "
            f"{'' if len(group) == 1 else 'as low as '}{formats.percent(belief)}, and "
            f"{formats.percent(week.min_room)} is asked."
        )
        sizes, least = {}, 1.0
        for stop in group:
            days, fills = unavoidable(patterns, stop), patterns.fills(stop.id)
            assert fills is not None
            sizes[stop.id] = {"container": least_container(fills, days, week.min_room)}
            least = min(least, math.floor(100 * patterns.beliefs(stop.id)[days]) / 100)
        size = formats.load(sizes[group[0].id]["container"], patterns.problem)
        label = f"Give it a container of {size}" if len(group) == 1 else "Give them containers that last"
        fixes = [*_more_days(patterns, group, lasts), Fix(label, partial(change_places, changes=sizes))]
        if least >= 0.5:
            fixes.append(_terms(f"Ask for {formats.percent(least)}", week.replace(min_room=least)))
        yield Finding("overfills", text, _ids(group), tuple(fixes))


def _too_heavy(patterns: Patterns, stops: Sequence[Stop]) -> Iterator[Finding]:
    """The checks of a day find a plain demand that is too large."""
    problem = patterns.problem
    for stop in stops:
        largest = max(_fleet_for(problem, stop), key=lambda vehicle: vehicle.room)
        fills = patterns.fills(stop.id)
        if fills is None or fills.most * patterns.week.length <= largest.room:
            continue
        load = min(max(load.typical for load in own.loads) for own in patterns.allowed[stop.id])
        if load > largest.room * (1 + 1e-9):
            text = (
                f"At {stop.label}, {formats.load(load, problem)} gathers between two visits, and the largest "
                f"vehicle that may serve it carries {formats.load(largest.room, problem)}."
            )
            fixes = [
                vehicle_fix(
                    f"Raise the capacity to {formats.load(math.ceil(load), problem)}",
                    largest,
                    capacity=math.ceil(load),
                )
            ]
            open_days = patterns.open_days(stop.id)
            if max(load.typical for load in patterns.on(stop.id, open_days).loads) <= largest.room:
                fixes.insert(0, place_fix("Visit it on every day that it allows", stop, visits="daily"))
            yield Finding("too_big", text, (stop.id,), tuple(fixes))


def _idle(patterns: Patterns, stops: Sequence[Stop]) -> Iterator[Finding]:
    """What was given, and has no effect."""
    problem = patterns.problem
    if bare := [s for s in stops if s.container is not None and s.fills is None]:
        text = f"Nothing says how fast the container fills at {_who(bare)}, so its size limits no plan."
        drop = place_fix("Drop the container", *bare, container=None)
        yield Finding("no_fills", text, _ids(bare), (drop,), "give its fills, or learn them from records")
    if bare := [s for s in stops if s.fills is not None and s.container is None and s.visits is None]:
        text = f"With neither a container nor visits given, there is one visit a week to {_who(bare)}."
        once = place_fix("Keep one visit a week", *bare, visits=1)
        yield Finding("no_container", text, _ids(bare), (once,), "give the container's size")
    named = {id_ for kind in problem.day_kinds for case in kind.cases for id_ in case}
    if both := [stop for stop in stops if stop.fills is not None and stop.id in named]:
        text = f"The kinds of day do not change the load at {_who(both)}, which is what has gathered there."
        yield Finding(
            "fills_and_kinds",
            text,
            _ids(both),
            (place_fix("Go by the demand", *both, fills=None, container=None),),
        )


def _more_days(patterns: Patterns, stops: Sequence[Stop], is_mended: Mended) -> tuple[Fix, ...]:
    """Those of the ways to more days that mend it for all of these stops."""
    problem, week = patterns.problem, patterns.week
    longer = (
        week.replace(days=each * week.weeks, calendar=week.calendar and max(week.calendar, each))
        for each in range(week.days // week.weeks + 1, 8)
    )
    kinds = [
        [place_fix("Allow any day", *stops, days=())],
        [Fix("Let every vehicle work on every day", partial(change_fleet, days=()))],
        [_terms(f"Drive on {other.days // week.weeks} days a week", other) for other in longer],
    ]

    def mends(fix: Fix) -> bool:
        changed = fix.apply(problem)
        new = Patterns(changed, changed.week or week)
        return all(new.open_days(stop.id) and is_mended(new, changed.stop(stop.id)) for stop in stops)

    return tuple(fix for kind in kinds if (fix := next(filter(mends, kind), None)))


def _terms(label: str, week: Week) -> Fix:
    return Fix(label, lambda problem: problem.replace(week=week))


def _ids(stops: Sequence[Stop]) -> tuple[str, ...]:
    return tuple(stop.id for stop in stops)


def _who(stops: Sequence[Stop]) -> str:
    return listed([stop.label for stop in stops])


def _they(stops: Sequence[Stop]) -> str:
    return "it" if len(stops) == 1 else "they"
