"""Plans a week: the kernel chooses the days with the routes, and the ordinary search finishes each day."""

import math
import threading
import time
from collections.abc import Callable, Hashable, Mapping

from hedgeroute.analysis.simulation.rating import is_uncertain
from hedgeroute.decide.week.days import dealt_alike, finished, usual_vehicles, with_drivers_kept
from hedgeroute.decide.week.moving import other_days, rescheduled
from hedgeroute.decide.week.pricing import Chosen, patterns_on, priced_day, summed
from hedgeroute.decide.week.result import PlannedDay, WeekResult
from hedgeroute.models.choice import resolve
from hedgeroute.models.pricer import Pricer
from hedgeroute.models.unserved import reason_alone
from hedgeroute.models.week_patterns import Patterns
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.result import Plan
from hedgeroute.problem.rules import rules_of
from hedgeroute.problem.settings import Settings
from hedgeroute.problem.underway import is_under_way
from hedgeroute.problem.week import Week
from hedgeroute.problem.week_days import day_problem, week_of
from hedgeroute.search import warmup
from hedgeroute.search.papers.support import refuse_unsupported
from hedgeroute.search.solve import Progress
from hedgeroute.search.week.run import COMPILING, Effort, WeekSearch, is_ready, prepare
from hedgeroute.util.errors import InputError

STOPPED = "Stopped early. This is the week found so far."
# The kernel keeps these as the pricer does, so a week with no others needs little finishing.
_KEPT_RULES = {
    "trips",
    "tips",
    "ends_empty",
    "loading",
    "wages",
    "skills",
    "prizes",
    "max_stops",
    "max_distance",
    "end",
}
# Of the effort. On long days the ordinary search is much the quicker at improving routes.
_CHOOSING_SHARE, _EXACT_CHOOSING_SHARE, _LONG_DAYS_SHARE, _LONG_DAY = 0.4, 0.88, 0.65, 150
_MENDING_ROUNDS, _MENDING_SHARE, _LEAST_ROOM_LEFT = 3, 0.25, 0.04
# Of the time, for dealing the vehicles out at the end.
_RESERVE = 0.015
_MOST_MOVES = 24
_LEAST_DAY_SECONDS = 0.05


def usual_seconds(patterns: Patterns) -> float:
    """Where no time is named: from 4 s for a handful of visits to a minute for 1,000."""
    visits = sum(len(own[0]) for stop in patterns.problem.stops if (own := patterns.choices(stop.id)))
    return min(60.0, 4 + visits / 18)


def plan_week(
    problem: Problem,
    week: Week | None = None,
    settings: Settings | None = None,
    *,
    start: WeekResult | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
    scheduler: str | None = None,
) -> WeekResult:
    """Choose each customer's days together with the routes. By default the `week` is the one that the data call for.

    The `time_limit` or the `iterations` of the settings are for the whole week; mending a day that cannot be served
    may take longer. The search begins at what still holds of `start`. Setting `stop` returns a whole week soon after.
    With a Dask `scheduler`, the days are finished on its workers.
    """
    if is_under_way(problem):
        raise InputError("A day that is under way cannot be planned as a week. Give the customer file.")
    patterns = Patterns(problem, week or week_of(problem))
    return _Planner(patterns, settings or Settings(), on_progress, stop or threading.Event(), scheduler).run(
        start
    )


class _Planner:
    def __init__(
        self,
        patterns: Patterns,
        settings: Settings,
        on_progress: Callable[[Progress], None] | None,
        stop: threading.Event,
        scheduler: str | None,
    ) -> None:
        self.patterns, self.problem, self.week = patterns, patterns.problem, patterns.week
        self.settings, self.on_progress, self.stop, self.scheduler = settings, on_progress, stop, scheduler
        counted = settings.iterations
        seconds = settings.time_limit or (math.inf if counted else usual_seconds(patterns))
        self.effort = Effort(seconds, counted or math.inf)
        self.began, self.share, self.activity = time.monotonic(), 0.0, "Choosing the days"
        self._finished: dict[Hashable, PlannedDay] = {}

    def run(self, start: WeekResult | None) -> WeekResult:
        resolved, choosing = self._warm_up()
        self.began = time.monotonic()
        search = WeekSearch(self.patterns, resolved, self.stop)
        search.on_pulse = lambda: self._tell(search.iterations / self.effort.iterations)
        if start:
            search.start_from(start.visits, start.plans)
        found = search.run(self.effort.part(choosing))
        left = self._left(1 - choosing)
        result = self._finish(found.chosen, found.plans, left, choosing)
        result = self._mended(search, result, found.holds)
        return result.replace(days=with_drivers_kept(result.days), notices=[STOPPED] * self.stop.is_set())

    def _warm_up(self) -> tuple[Settings, float]:
        """Gives the settings as a day resolves them, and the share of the effort for choosing the days."""
        busiest = {stop: own[-1] for stop, own in self.patterns.allowed.items() if own}
        days = (
            day_problem(self.problem, self.week, busiest, day) for day in reversed(self.week.driving_days)
        )
        if (day := next(filter(None, days), None)) is None:
            return self.settings, 1.0
        resolved = resolve(day, self.settings)[0]
        refuse_unsupported(day, resolved, remote=bool(self.scheduler))
        parts = warmup.parts_for(day, resolved)
        if self.on_progress and not (is_ready() and warmup.is_warm(parts)):
            self.on_progress(Progress(0.0, COMPILING, None))
        warmup.warm_up(parts)
        prepare()
        is_plain = resolved.objectives == ("cost",) and not resolved.tidy and resolved.solver == "auto"
        is_exact = is_plain and rules_of(day).keys() <= _KEPT_RULES and not is_uncertain(day, resolved)
        exact_share = _LONG_DAYS_SHARE if len(busiest) > _LONG_DAY else _EXACT_CHOOSING_SHARE
        return resolved, exact_share if is_exact else _CHOOSING_SHARE

    def _left(self, share: float) -> Effort:
        return Effort(
            (1 - _RESERVE) * self.effort.seconds - (time.monotonic() - self.began),
            self.effort.iterations * share,
        )

    def _tell(self, counted_share: float) -> None:
        share = max(counted_share, (time.monotonic() - self.began) / self.effort.seconds)
        self.share = min(max(self.share, share), 0.99)
        if self.on_progress:
            self.on_progress(Progress(self.share, self.activity, None))

    def _finish(
        self, chosen: Chosen, plans: Mapping[int, Plan], effort: Effort, done: float = 1.0
    ) -> WeekResult:
        """Days share the effort by their stops. One that is like another, or as it was before, is searched once."""
        problems = {
            day: own
            for day in self.week.driving_days
            if (own := day_problem(self.problem, self.week, chosen, day))
        }
        plans = dealt_alike(problems, {day: plans.get(day, Plan(routes=())) for day in problems})
        usual, ends = usual_vehicles(plans), time.monotonic() + effort.seconds
        keys = {
            day: (own.fleet, *((stop.id, stop.demand) for stop in own.stops)) for day, own in problems.items()
        }
        sizes = {key: len(key) - 1 for key in keys.values() if key not in self._finished}
        total, days = sum(sizes.values()), []
        for day, problem in problems.items():
            if (key := keys[day]) not in self._finished:
                self.activity = f"Finishing {self.week.name(day)}"
                self._tell(1 - (1 - done) * sum(sizes.values()) / total)
                seconds = (ends - time.monotonic()) * sizes[key] / sum(sizes.values())
                share = sizes.pop(key) / total
                self._finished[key] = self._day(
                    problem, day, plans[day], usual, Effort(seconds, effort.iterations * share)
                )
            same = self._finished[key]
            days.append(same.replace(day=day, result=same.result.replace(problem=problem)))
        return summed(self.patterns, self.settings, chosen, days)

    def _day(
        self, problem: Problem, day: int, start: Plan, usual: Mapping[str, str], effort: Effort
    ) -> PlannedDay:
        if self.stop.is_set():
            as_found = priced_day(Pricer(problem, self.settings), day, start)
            if not as_found.suggestion.violations:
                return as_found
        # Rating the plans and choosing among them follows the search, and takes time too.
        seconds = max(
            effort.seconds * (0.7 if is_uncertain(problem, self.settings) else 0.9), _LEAST_DAY_SECONDS
        )
        limits = self.settings.replace(
            time_limit=seconds if seconds < math.inf else None,
            iterations=math.ceil(effort.iterations) if effort.iterations < math.inf else None,
        )
        report = self.on_progress and (lambda _: self._tell(0.0))
        return finished(problem, limits, day, start, usual, report, self.stop, self.scheduler)

    def _mended(self, search: WeekSearch, result: WeekResult, holds: bool) -> WeekResult:
        """The kernel only estimates some rules, so a day may leave stops out that other days have room for.

        Those stops are first moved one by one. If some remain, the kernel chooses again with less room on their days.
        """
        effort, best = self.effort.part(_MENDING_SHARE / 2), result
        for _ in range(_MENDING_ROUNDS):
            self.activity = "Moving what does not fit to other days"
            result = self._with_strays_moved(result)
            best = min(best, result, key=lambda own: (own.unserved, own.cost))
            crowded = {own.day: own for own in result.days if _is_crowded(own)}
            if not (crowded and holds) or self.stop.is_set():
                break
            for day, own in crowded.items():
                search.leave_room(
                    day, _LEAST_ROOM_LEFT + own.suggestion.required_left / len(own.result.problem.stops)
                )
            search.start_from(result.visits, result.plans)
            chosen, plans, holds = search.run(effort)
            result = self._finish(chosen, plans, effort)
            best = min(best, result, key=lambda own: (own.unserved, own.cost))
        return best

    def _with_strays_moved(self, result: WeekResult) -> WeekResult:
        before, tries = result, _MOST_MOVES
        missed = [
            (own.day, left.stop)
            for own in result.days
            for left in own.suggestion.unserved
            if not left.optional
        ]
        for day, stop in missed:
            for days in [days for days in other_days(result, self.patterns, stop) if day not in days][:4]:
                if tries <= 0 or self.stop.is_set() or day not in result.visits[stop]:
                    break
                tries -= 1
                after = rescheduled(result, self.patterns, {stop: days})
                if after.unserved < result.unserved and not after.violations:
                    result = after
        if result is before:
            return result
        chosen = patterns_on(self.patterns, result.visits)
        again = self._finish(chosen, result.plans, self.effort.part(_MENDING_SHARE / 2))
        return min(again, result, key=lambda own: own.unserved)


def _is_crowded(day: PlannedDay) -> bool:
    """Whether it leaves out a required stop that a vehicle could serve alone."""
    if not day.suggestion.required_left:
        return False
    pricer, missed = Pricer(day.result.problem, day.result.settings), day.suggestion.unserved
    return any(not (left.optional or reason_alone(pricer, left.stop, pricer.lowest_level)) for left in missed)
