"""Runs the search: from a problem and its settings to a result."""

import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack
from typing import NamedTuple

from hedgeroute.analysis.pool.dealing import all_dealt, dealt
from hedgeroute.analysis.pool.evaluate import gather
from hedgeroute.analysis.pool.pool import reaches
from hedgeroute.models.pricer import Pricer
from hedgeroute.models.unserved import explained, level_text
from hedgeroute.problem.conditions import Conditions
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.result import Plan, Result
from hedgeroute.problem.settings import Settings, default_time_limit, longest_search, swept_value
from hedgeroute.problem.underway import is_under_way
from hedgeroute.problem.week_days import one_day
from hedgeroute.problem.wording.formats import level_percent
from hedgeroute.search.kernel.layout import COST, DISTANCE
from hedgeroute.search.papers.support import refuse_unsupported
from hedgeroute.search.residual import Residual
from hedgeroute.search.running.encoding import Encoding
from hedgeroute.search.running.remote import Remote
from hedgeroute.search.running.runner import TaskRunner
from hedgeroute.search.running.state import SearchState
from hedgeroute.search.strategies.aim import Aimer, can_aim
from hedgeroute.search.strategies.exhaustive import single_plan_remark
from hedgeroute.search.strategies.optimise import optimise, reach_day_beliefs, sweep
from hedgeroute.search.strategies.patience import search_until_settled
from hedgeroute.search.strategies.tidy import tidied, wants_tidying
from hedgeroute.search.strategies.variety import look_around, look_far, stay_near
from hedgeroute.search.warmup import COMPILING, is_warm, parts_for, warm_up
from hedgeroute.util.cluster import connect
from hedgeroute.util.text import listed

_REPORT_SECONDS = 0.5
# Pricing plans for progress reports may take this share of the time.
_REPORTING_SHARE = 0.1
_STREAMED_PLANS = 25
# A level whose plan got this much cheaper late in the run was far from its best.
_FAST_GAIN = 0.015
_FOLLOW_UP_SHARE = 0.7
# Of the time that is not spent on variety.
_TIDYING_SHARE = 0.45


class Progress(NamedTuple):
    """`share` runs from 0 to 1. `result` holds the plans so far, once there are any."""

    share: float
    message: str
    result: Result | None


def solve(
    problem: Problem,
    settings: Settings | None = None,
    *,
    start: Iterable[Plan] = (),
    conditions: Conditions | None = None,
    like: Plan | None = None,
    unlike: Iterable[Plan] = (),
    on_progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
    scheduler: str | None = None,
) -> Result:
    """Find the front, and good plans behind it that differ.

    With no time limit and no iterations, it searches until it stops improving, for `longest_search` at most.
    The result is no worse than those `start` plans that still hold. `like` adds plans that trade cost against
    staying near that plan; `unlike` spends most of the run on good plans far from those. Setting `stop` returns
    what has been found. With the address of a Dask `scheduler`, the tasks run on its workers. Where vehicles
    are under way, only the rest of the day is searched, and every route begins with what it has done.
    """
    problem, start, unlike = one_day(problem), list(start), list(unlike)
    pricer = Pricer(problem, settings)
    refuse_unsupported(problem, pricer.settings, conditions, bool(like or unlike), bool(scheduler))
    earlier, pins = like or next(iter(start), None), conditions.pins if conditions else ()
    if is_under_way(problem):
        rest = Residual(pricer, earlier, pins)
        if rest.problem is None:
            return rest.result(None)

        def report(progress: Progress) -> None:
            if on_progress:
                on_progress(progress._replace(result=progress.result and rest.result(progress.result, True)))

        searched = solve(
            rest.problem,
            rest.settings,
            start=map(rest.reduced, start),
            conditions=conditions and rest.conditions(conditions),
            like=like and rest.reduced(like),
            unlike=map(rest.reduced, unlike),
            on_progress=on_progress and report,
            stop=stop,
            scheduler=scheduler,
        )
        return rest.result(searched)
    solver = pricer.settings.solver
    parts = parts_for(problem, pricer.settings)
    with ExitStack() as stack:
        remote = Remote(stack.enter_context(connect(scheduler)), pricer, conditions) if scheduler else None
        if remote or not is_warm(parts):
            if on_progress:
                on_progress(Progress(0.0, "Preparing the cluster's workers" if remote else COMPILING, None))
            if remote:
                remote.warm_up(stop, parts)
        warm_up(parts)
        ready(solver, on_progress)
        began = time.monotonic()  # however long the kernels took, the search gets its full time
        encoding = Encoding(pricer, conditions)
        runner = stack.enter_context(TaskRunner(encoding, pricer.settings, began, stop, remote))
        search = SearchState(encoding, runner)
        if on_progress:
            runner.on_pulse = _Reporter(search, on_progress).pulse
        search.take_in([*start, *unlike, *filter(None, [like])])
        convergence = None
        if solver == "auto":
            _search(search, like, unlike)
        else:
            from hedgeroute.search.papers.run import run_solver

            convergence = run_solver(search)
        first = next(iter(search.pool.vital), None)
        found = search.pool.selection(search.front_plans(search.pool.front_room))
        reference = earlier or (first and dealt(problem, first, None, pins))
        plans = all_dealt(pricer, found, reference, pins, usual_first=not like)
        result = _result(search, plans, final=True)
        return result.replace(convergence=convergence) if convergence else result


def ready(solver: str, on_progress: Callable[[Progress], None] | None = None) -> bool:
    """Loads the kernels of a paper's solver. True if they had to be compiled first."""
    if solver == "auto":
        return False
    from hedgeroute.search.papers.run import is_ready, prepare

    compiles = not is_ready(solver)
    if compiles and on_progress:
        on_progress(Progress(0.0, f"Compiling the {solver} solver. This happens once.", None))
    prepare(solver)
    return compiles


def _search(search: SearchState, like: Plan | None, unlike: Sequence[Plan]) -> None:
    runner, variety = search.runner, search.pricer.settings.variety
    tidies = wants_tidying(search) and not like
    # With no variety and one level, only that level's best plan is asked for.
    aims = can_aim(search) and not like and (variety != 0 or len(search.levels) > 1 or tidies)
    aimer = Aimer(search) if aims else None
    if variety is None:
        variety = _usual_variety(search, aimer)
    varied_from = 1 - (_FOLLOW_UP_SHARE if like or unlike else variety)
    tidied_from = varied_from * (1 - _TIDYING_SHARE * tidies)
    reach_day_beliefs(search)
    aimer = _find_front(search, aimer, tidied_from)
    if like:
        stay_near(search, like, 1.0)
    elif aimer:
        tidier = tidied(search, aimer, varied_from) if tidies and runner.has_room(varied_from) else None
        look_around(search, aimer, 1.0 if variety or unlike else 0.0, unlike, tidier)
    elif runner.has_room(1):
        tidier = tidied(search, None, varied_from) if tidies else None
        if runner.has_room(1):
            look_far(search, 1.0, unlike, tidier)
        if tidier:
            tidier.protect()
    if not search.pool.best(search.pricer.lowest_level):
        search.keep(search.fallback) or search.keep(())


def _find_front(search: SearchState, aimer: Aimer | None, until: float) -> Aimer | None:
    """The suggestion first, and the levels out of it. Returns the `aimer`, unless its plans are refused."""
    runner, lowest = search.runner, search.levels[0]
    if len(search.objectives) > 1:
        from hedgeroute.search.strategies.front import build_fronts

        if runner.is_open_ended:
            runner.allow(default_time_limit(search.stop_count) - runner.elapsed, is_last=True)
        build_fronts(search, until)
        return None

    def search_levels(end: float, around: Plan | None = None) -> None:
        sweep(search, end, around) if len(search.levels) > 1 else optimise(search, lowest, end)

    if not aimer:
        search_until_settled(search, search_levels, lambda: search.standing(lowest), until)
        return None
    aimer.search_until(until)
    search_levels(until, None if aimer.is_refused else aimer.judge.suggestion)
    if runner.has_room(1) and not aimer.is_refused:
        aimer.survey(runner.step(1, 4))
    if aimer.is_refused and aimer.judge.has_plans:
        aimer.protect()
    return None if aimer.is_refused else aimer


def _usual_variety(search: SearchState, aimer: Aimer | None) -> float:
    """Small problems are solved early in the run. On large ones, and on fronts, time is better spent on cost."""
    if search.objectives not in ((COST,), (DISTANCE,)) or search.stop_count < 3:
        return 0.0
    if aimer:
        return 0.0 if aimer.judge.is_hurried else min(max(20 / search.stop_count, 0.08), 0.3)
    share = min(0.4, 20 / search.stop_count) if search.stop_count < 90 else 0.06 * (search.stop_count <= 500)
    return share / 2 if len(search.levels) > 1 else share


class _Reporter:
    def __init__(self, search: SearchState, on_progress: Callable[[Progress], None]) -> None:
        self.search, self.on_progress = search, on_progress
        self.result: Result | None = None
        self.next_report = self.next_result = 0.0

    def pulse(self) -> None:
        search, runner = self.search, self.search.runner
        if runner.elapsed < self.next_report:
            return
        if runner.elapsed >= self.next_result:
            began = runner.elapsed
            under_way = filter(None, (search.priced(found.routes) for found in runner.latest))
            found = search.pool.selection([*under_way, *search.front_plans(_STREAMED_PLANS)])
            self.result = _result(search, found, final=False)
            self.next_result = began + (runner.elapsed - began) / _REPORTING_SHARE
        self.on_progress(
            Progress(
                runner.progress, search.activity, self.result if self.result and self.result.plans else None
            )
        )
        self.next_report = runner.elapsed + _REPORT_SECONDS


def _result(search: SearchState, found: Sequence[Plan], final: bool) -> Result:
    pricer, plans = search.pricer, []
    for number, plan in enumerate(found, 1):
        # A reason holds at the lowest level that the plan is the best for.
        own = [level for level in search.levels if swept_value(level, search.levels) in plan.best_at]
        level = min(own or [max((lv for lv in search.levels if reaches(plan, lv)), default=search.levels[0])])
        plans.append(explained(pricer, plan, level).replace(id=f"p{number}"))
    result = gather(pricer, plans, iterations=search.runner.iterations, streaming=not final)
    return result.replace(notices=(*result.notices, *_remarks(search, result))) if final else result


def _short_of_time(search: SearchState) -> Iterator[str]:
    if len(search.searched_levels) < len(search.levels):
        searched = listed(
            [level_percent(swept_value(level, search.levels)) for level in search.searched_levels], most=20
        )
        yield (
            f"There was time to search only {len(search.searched_levels)} of the {len(search.levels)} levels: "
            f"{searched}. The other levels reuse these plans."
        )
    if search.reached_cap:
        yield (
            f"The search was still improving when it reached its cap of {longest_search(search.stop_count):g} s. "
            "More time may find a cheaper plan."
        )
    elif not search.runner.is_open_ended and (gain := search.runner.late_gain()) > _FAST_GAIN:
        yield (
            f"The search was still improving fast: a plan got {gain:.0%} cheaper in the last third of the work on it. "
            "More time is likely to find cheaper plans."
        )


def _remarks(search: SearchState, result: Result) -> list[str]:
    remarks = ["Stopped early. These are the plans found so far."] if search.runner.stopped else []
    settings = search.pricer.settings
    if settings.tidy and (settings.solver != "auto" or search.objectives != (COST,)):
        remarks.append(
            "Tidier routes are searched for only by the main search, with cost as the one objective."
        )
    if search.runner.lost_cluster:
        remarks.append("The cluster went away, so the run was finished on this machine.")
    if not (search.runner.stopped or search.runner.counted):
        remarks += _short_of_time(search)
    for level in search.levels:
        best = next(
            (
                plan
                for plan in result.plans
                if swept_value(level, search.levels) in plan.best_at or not any(level)
            ),
            None,
        )
        if best is None and not search.runner.stopped:
            remarks.append(f"No plan was found{level_text(level)}.")
        elif best and (left_out := best.required_left):
            first = next(left for left in explained(search.pricer, best, level).unserved if not left.optional)
            label = search.encoding.problem.stop(first.stop).label
            others = f" and {left_out - 1} more" if left_out > 1 else ""
            remarks.append(
                f"The best plan{level_text(level)} leaves out stop {label}{others}. {first.reason}"
            )
    if len(result.settings.front_metrics) > 1 and len(result.front) == 1 and not search.runner.stopped:
        remarks.append(single_plan_remark(search.pricer, result.front[0]))
    return remarks
