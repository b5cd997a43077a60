"""Puts a week together from its customers' days and each day's routes, with exact figures."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from hedgeroute.analysis.pool.evaluate import gather
from hedgeroute.decide.week.result import PlannedDay, WeekResult
from hedgeroute.models.pricer import Pricer
from hedgeroute.models.week_patterns import Patterns
from hedgeroute.problem.fitting import plan_within
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.result import Plan
from hedgeroute.problem.settings import Settings
from hedgeroute.problem.week import Pattern, Week
from hedgeroute.problem.week_days import day_problem
from hedgeroute.util.files import read_file

Chosen = Mapping[str, Pattern]


def assembled(
    problem: Problem,
    week: Week,
    settings: Settings,
    visits: Mapping[str, Sequence[int]],
    plans: Mapping[int, Plan],
) -> WeekResult:
    """Takes any `visits` and `plans`, and leaves out the customers, days and vehicles that are gone."""
    patterns = Patterns(problem, week)
    chosen, days = patterns_on(patterns, visits), []
    for day in week.driving_days:
        if own := day_problem(problem, week, chosen, day):
            days.append(priced_day(Pricer(own, settings), day, plans.get(day) or Plan(routes=())))
    return summed(patterns, settings, chosen, days)


def open_week(path: str | Path) -> WeekResult:
    """The week in a file, priced again."""
    return repriced_week(WeekResult.from_json(read_file(path), str(path)))


def repriced_week(result: WeekResult) -> WeekResult:
    """For a week from a file, whose figures anyone may have edited."""
    fresh = assembled(result.problem, result.week, result.settings, result.visits, result.plans)
    return fresh.replace(front=result.front, notices=result.notices)


def with_day(result: WeekResult, day: int, plan: Plan) -> WeekResult:
    """After an edit of that day's routes."""
    days = [
        priced_day(Pricer(own.result.problem, result.settings), day, plan) if own.day == day else own
        for own in result.days
    ]
    patterns = Patterns(result.problem, result.week)
    return summed(patterns, result.settings, patterns_on(patterns, result.visits), days)


def patterns_on(patterns: Patterns, visits: Mapping[str, Sequence[int]]) -> dict[str, Pattern]:
    driven = set(patterns.week.driving_days)
    return {
        stop.id: patterns.on(stop.id, tuple(sorted(driven.intersection(visits.get(stop.id, ())))))
        for stop in patterns.problem.stops
    }


def priced_day(pricer: Pricer, day: int, plan: Plan) -> PlannedDay:
    fitted = plan_within(plan, pricer.problem).replace(id=plan.id or "p1", unserved=plan.unserved)
    return PlannedDay(day=day, plan=fitted.id, result=gather(pricer, [pricer.plan(fitted)]))


def summed(
    patterns: Patterns,
    settings: Settings,
    chosen: Chosen,
    days: Iterable[PlannedDay],
    notices: Sequence[str] = (),
) -> WeekResult:
    problem, days = patterns.problem, sorted(days, key=lambda own: own.day)
    is_filled = any(stop.fills is not None for stop in problem.stops)
    needing = (stop for stop in problem.stops if not stop.is_optional and stop.visits != 0)
    return WeekResult(
        cost=_cost(days),
        overflows=_overflows(patterns, chosen, days) if is_filled else None,
        week=patterns.week,
        visits={stop: pattern.days for stop, pattern in chosen.items()},
        without_days=[stop.id for stop in needing if not chosen[stop.id].days],
        notices=notices,
        days=days,
        settings=settings,
        problem=problem,
    )


def _cost(days: Iterable[PlannedDay]) -> float:
    return sum(own.suggestion.metrics["cost"] for own in days)


def _overflows(patterns: Patterns, chosen: Chosen, days: Sequence[PlannedDay]) -> float:
    """By the visits that are made. A container that is never visited counts as one."""
    missed = {(own.day, left.stop) for own in days for left in own.suggestion.unserved}
    total = 0.0
    for stop in patterns.problem.stops:
        if stop.fills is not None and stop.container is not None:
            due = chosen[stop.id]
            made = tuple(day for day in due.days if (day, stop.id) not in missed)
            total += (due if made == due.days else patterns.on(stop.id, made)).risk if made else 1.0
    return total
