"""What a week costs against how many containers it lets overflow or run dry."""

import threading
from collections.abc import Callable, Iterable

from hedgeroute.decide.week.planning import plan_week, usual_seconds
from hedgeroute.decide.week.pricing import assembled
from hedgeroute.decide.week.result import Tradeoff, WeekResult
from hedgeroute.models.week_patterns import Patterns
from hedgeroute.problem.fitting import plan_within
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.wording.formats import level_percent
from hedgeroute.search.solve import Progress
from hedgeroute.util.errors import InputError

LEVELS = (0.5, 0.8, 0.9, 0.95, 0.99, 0.999)
# Of the week's own effort, for each further level. Each starts from its neighbour's routes.
_LEVEL_SHARE = 0.5


def with_front(
    result: WeekResult,
    on_progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
    levels: Iterable[float] = LEVELS,
) -> WeekResult:
    """Plans the week again for other `levels` of `min_room`, and keeps those that no other beats, cheapest first.

    Levels that allow every container the same gaps are planned once. After `stop`, it has the levels that were done.
    """
    check_has_containers(result.problem)
    stop, given, own = stop or threading.Event(), result.settings, result.week.min_room
    seconds = given.time_limit or (None if given.iterations else usual_seconds(_patterns(result, own)))
    settings = given.replace(
        time_limit=seconds and seconds * _LEVEL_SHARE,
        iterations=given.iterations and max(1, round(given.iterations * _LEVEL_SHARE)),
    )
    distinct = {_gaps(result, level): level for level in (*sorted(levels), own)}
    wanted = sorted(set(distinct.values()) - {own}, key=lambda level: abs(level - own))
    weeks = {own: result}
    for done, level in enumerate(wanted):

        def report(now: Progress, done: int = done, level: float = level) -> None:
            if on_progress:
                on_progress(
                    Progress(
                        (done + now.share) / len(wanted),
                        f"Planning for a belief of {level_percent(level)}",
                        None,
                    )
                )

        start = weeks[min(weeks, key=lambda other: abs(other - level))]
        week = result.week.replace(min_room=level)
        planned = plan_week(result.problem, week, settings, start=start, on_progress=report, stop=stop)
        if stop.is_set():
            break
        weeks[level] = planned
    return result.replace(front=_unbeaten([_tradeoff(week) for week in weeks.values()]))


def check_has_containers(problem: Problem) -> None:
    if not any(stop.fills is not None and stop.container is not None for stop in problem.stops):
        raise InputError("A front of cost against overflows needs customers with fills and a container.")


def taken(result: WeekResult, tradeoff: Tradeoff) -> WeekResult:
    """That week of the front, which it keeps."""
    week = result.week.replace(min_room=tradeoff.min_room)
    return assembled(result.problem, week, result.settings, tradeoff.visits, tradeoff.plans).replace(
        front=result.front
    )


def _patterns(result: WeekResult, level: float) -> Patterns:
    return Patterns(result.problem, result.week.replace(min_room=level))


def _gaps(result: WeekResult, level: float) -> tuple[int, ...]:
    patterns = _patterns(result, level)
    return tuple(patterns.longest_gap(stop.id) for stop in result.problem.stops)


def _tradeoff(result: WeekResult) -> Tradeoff:
    return Tradeoff(
        min_room=result.week.min_room,
        cost=result.cost,
        overflows=result.overflows,
        unserved=result.unserved,
        visits=result.visits,
        plans={own.day: plan_within(own.suggestion, own.result.problem) for own in result.days},
    )


def _unbeaten(points: list[Tradeoff]) -> list[Tradeoff]:
    """A week that leaves out more visits beats none that leaves out fewer."""
    front: list[Tradeoff] = []
    for point in sorted(points, key=lambda own: (own.cost, own.overflows, own.unserved)):
        if not any(own.overflows <= point.overflows and own.unserved <= point.unserved for own in front):
            front.append(point)
    return front
