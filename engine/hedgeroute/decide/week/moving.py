"""Moves customers to other days. Only the days that change are touched, and only the routes that must."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from hedgeroute.decide.edit import by_hand
from hedgeroute.decide.edit.draft import Draft
from hedgeroute.decide.week.pricing import patterns_on, priced_day, summed
from hedgeroute.decide.week.result import PlannedDay, WeekResult
from hedgeroute.models.pricer import Pricer
from hedgeroute.models.week_patterns import Patterns
from hedgeroute.problem.fitting import plan_within
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.result import Plan, Route
from hedgeroute.problem.week_days import day_problem
from hedgeroute.util.errors import InputError
from hedgeroute.util.text import listed

_ROUTES_TRIED, _SLOTS_TRIED, _MOST_OFFERS = 4, 2, 6


class Offer(NamedTuple):
    """Other days for a customer. `risk` is its container's, and `violations` are the limits that they would break."""

    days: tuple[int, ...]
    cost_change: float
    risk: float
    violations: tuple[str, ...]


def moved(
    result: WeekResult, stops: str | Sequence[str], to_day: int, from_day: int | None = None
) -> WeekResult:
    """Each customer takes the allowed days that are most like its own, with `to_day` and without `from_day`.

    A move may break a limit of a route, which that day's plan then says.
    """
    patterns = Patterns(result.problem, result.week)
    stops = [stops] if isinstance(stops, str) else stops
    days = {stop: _nearest_days(result, patterns, stop, to_day, from_day) for stop in stops}
    return rescheduled(result, patterns, days)


def with_days(result: WeekResult, stop: str, days: Iterable[int]) -> WeekResult:
    """Any days on which it may be visited, however many and however spread."""
    patterns, days = Patterns(result.problem, result.week), tuple(sorted(set(days)))
    for day in days:
        _check_open(patterns, stop, day)
    return rescheduled(result, patterns, {_known(result.problem, stop): days})


def offers(result: WeekResult, stop: str) -> list[Offer]:
    """The few allowed patterns that are most like its own: those that break nothing first, then the cheapest."""
    patterns, before = Patterns(result.problem, result.week), set(result.violations)
    found = []
    for days in other_days(result, patterns, _known(result.problem, stop))[:_MOST_OFFERS]:
        after = rescheduled(result, patterns, {stop: days})
        broken = tuple(violation for violation in after.violations if violation not in before)
        found.append(Offer(days, after.cost - result.cost, patterns.on(stop, days).risk, broken))
    return sorted(found, key=lambda offer: (bool(offer.violations), offer.cost_change))


def other_days(result: WeekResult, patterns: Patterns, stop: str) -> list[tuple[int, ...]]:
    """Those that are allowed, the most like its own first."""
    own = result.visits.get(stop, ())
    others = [patterns.on(stop, days) for days in patterns.choices(stop) if days != own]
    others.sort(key=lambda other: (len(set(own) ^ set(other.days)), len(other.days), other.risk))
    return [pattern.days for pattern in others]


def rescheduled(result: WeekResult, patterns: Patterns, visits: Mapping[str, tuple[int, ...]]) -> WeekResult:
    """The other end of a pair moves too."""
    problem = result.problem
    visits = {problem.other_end[stop]: days for stop, days in visits.items() if stop in problem.other_end} | {
        **visits
    }
    before = patterns_on(patterns, result.visits)
    after = before | {stop: patterns.on(stop, days) for stop, days in visits.items()}
    days: list[PlannedDay] = []
    for day in result.week.driving_days:
        old = result.day(day)
        loads = [
            {stop: own[stop].load_on(day) for stop in visits if day in own[stop].days}
            for own in (before, after)
        ]
        if loads[0] == loads[1]:
            days += filter(None, [old])
        elif new := day_problem(problem, result.week, after, day):
            days.append(_changed_day(Pricer(new, result.settings), day, old, list(loads[1])))
    return summed(patterns, result.settings, after, days)


def _changed_day(pricer: Pricer, day: int, old: PlannedDay | None, due: Sequence[str]) -> PlannedDay:
    """Those that are `due` stay where they are, unless they are new or their route no longer holds."""
    problem, earlier = pricer.problem, old.suggestion if old else Plan(routes=())
    draft = Draft(
        problem, pricer, pricer.plan(plan_within(earlier, problem).replace(unserved=earlier.unserved))
    )
    for stop in due:
        route = next((own for own in draft.plan.routes if stop in own.stops), None)
        if route is None or pricer.route(route.path, route.vehicle_type).violations:
            draft = _at_its_best(draft, stop)
    return priced_day(pricer, day, draft.plan.replace(id=earlier.id))


def _at_its_best(draft: Draft, stop: str) -> Draft:
    """On the nearest route that has room for it, or on an idle vehicle. It stays out where none may serve it."""
    fitter, routes = draft.fitter, by_hand.routes_by_vehicle(draft)
    ends = draft.problem.with_other_ends([stop])
    routes |= {vehicle: fitter.without(own, *ends) for vehicle, own in routes.items() if stop in own.stops}
    able, options = by_hand.nearest(draft, routes.values(), stop), list[tuple[int, float, str, Route]]()

    def holds(route: Route) -> bool:
        new = fitter.at_its_best(route, stop, _SLOTS_TRIED)
        before, after = (fitter.standing(own.vehicle_type, own.path) for own in (route, new))
        options.append((after[0] - before[0], after[2] - before[2], str(route.vehicle), new))
        return after[0] <= before[0]

    for route in {route.vehicle_type: route for route in reversed(able) if not route.stops}.values():
        holds(route)
    for route in [route for route in able if route.stops][:_ROUTES_TRIED]:
        if holds(route):
            break
    if not options:
        return draft
    *_, vehicle, routes[vehicle] = min(options)
    return draft.with_routes(list(routes.values()), "")


def _nearest_days(
    result: WeekResult, patterns: Patterns, stop: str, to_day: int, from_day: int | None
) -> tuple[int, ...]:
    _check_open(patterns, stop, to_day)
    own, week = result.visits.get(stop, ()), result.week
    label, leaves = result.problem.stop(stop).label, from_day if from_day != to_day else None
    if to_day in own and leaves not in own:
        return own
    # One more visit would be the least change, but is no move.
    for days in sorted(other_days(result, patterns, stop), key=lambda days: len(days) != len(own)):
        if to_day in days and leaves not in days:
            return days
    without = f" and not on {week.name(leaves)}" if leaves else ""
    allowed = [" + ".join(map(week.short_name, days)) for days in patterns.choices(stop) if days]
    instead = f" It can have {listed(allowed).replace(' and ', ' or ')}." if 0 < len(allowed) <= 4 else ""
    raise InputError(f"{label} has no allowed days with a visit on {week.name(to_day)}{without}.{instead}")


def _check_open(patterns: Patterns, stop: str, day: int) -> None:
    label = patterns.problem.stop(_known(patterns.problem, stop)).label
    if day not in patterns.week.driving_days:
        raise InputError(f"Nobody drives on day {day}.")
    if day not in (allowed := patterns.open_days(stop)):
        week = patterns.week
        instead = f" Its days are {listed(list(map(week.short_name, allowed)), 7)}." if allowed else ""
        raise InputError(f"{label} cannot be visited on {week.name(day)}.{instead}")


def _known(problem: Problem, stop: str) -> str:
    if stop not in problem.index_of:
        raise InputError(f"There is no customer '{stop[:60]}'.")
    return stop
