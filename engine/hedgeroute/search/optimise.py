"""Strategies for one objective: at one level, and over a sweep of levels."""

import math
from dataclasses import replace

import numpy as np

from hedgeroute.search import layout
from hedgeroute.search.recombine import Columns, recombine
from hedgeroute.search.state import SearchState
from hedgeroute.search.task import Outcome, Task
from hedgeroute.settings import Level

_PILOT_SHARE = 0.02
_SQUEEZE_SHARE = 0.04
# An annealing run of about this many iterations per stop squared has given most of what it can.
_RUN_LENGTH = 25
_MOST_RESTARTS = 12
_RECOMBINING_SHARE, _POLISHING_SHARE = 0.12, 0.03
# Less than this share of a run meets too few good routes to recombine.
_LEAST_RECOMBINED_RUN = 0.05
_LEAST_RECOMBINING_SECONDS = 0.25
_WARM, _MILD = 0.3, 0.06
# Without windows, runs that will be recombined and polished gain more from staying warm than from settling.
_UNSETTLED = 2.5


def optimise(search: SearchState, level: Level, until: float) -> None:
    """Restarts where the budget allows several, recombines their routes, and polishes the best plan."""
    runner, measure = search.runner, search.measures[0]
    span = until - runner.share
    task = Task(level, search.start_for(level), search.terms_for(measure), _MILD)
    had_start = bool(search.fallback)
    _run(search, [task] * runner.lanes, runner.share + _PILOT_SHARE * span)
    search.activity = "Improving the plan"
    _squeeze(search, task, span)

    runs = runner.iterations_until(until) / (_RUN_LENGTH * search.stop_count**2)
    seconds = runner.seconds_until(until)
    in_time = seconds is None or seconds * _RECOMBINING_SHARE > _LEAST_RECOMBINING_SECONDS
    recombines = (
        measure < layout.LIKENESS and runs > _LEAST_RECOMBINED_RUN and in_time and search.stop_count > 10
    )
    task = replace(task, logs_routes=recombines)
    restarts = int(np.clip(runs, 1, _MOST_RESTARTS))
    # With too few iterations to settle again, heat only destroys what is there.
    heat = min(1.0, 10 * runs**0.5) * (_WARM if had_start and runs < 1 else 1.0)
    explored = until - span * (_POLISHING_SHARE + _RECOMBINING_SHARE) * recombines
    last_heat = _UNSETTLED if recombines and not search.encoding.instance(level).mode["timed"][0] else 1.0
    outcomes: list[Outcome] = []
    for left in range(restarts, 0, -1):
        if runner.has_room(explored):
            hot = replace(
                task, start=search.start_for(level), heat=heat, last_heat=last_heat, overloads=left % 3 == 2
            )
            outcomes += _run(search, [hot] * runner.lanes, runner.step(explored, left))
    if recombines and outcomes and runner.has_room(until):
        _recombine(search, task, outcomes, min(until, runner.share + _RECOMBINING_SHARE * span))
    if runner.has_room(until):
        _run(search, [_polishing(search, task)] * runner.lanes, until)


def sweep(search: SearchState, until: float) -> None:
    """Every level starts from its neighbour's plans. Levels that share a best plan then share their time."""
    runner, levels, terms = search.runner, search.levels, search.terms_for(search.measures[0])
    span = until - runner.share

    def visit(chosen: list[Level], heat: float, end: float, always: bool = False) -> None:
        batches = math.ceil(len(chosen) / runner.lanes)
        chosen = (chosen * runner.lanes)[: batches * runner.lanes]
        for batch in range(batches):
            if runner.has_room(until) or (always and not runner.stopped) or not search.pool.best(levels[0]):
                some = chosen[batch * runner.lanes : (batch + 1) * runner.lanes]
                search.activity = f"Searching at level {max(some[0]):g}"
                tasks = [Task(level, search.start_for(level), terms, heat) for level in some]
                _run(search, tasks, runner.step(end, batches - batch))

    visit(list(levels[::-1]), _MILD, runner.share + 0.12 * span, always=True)
    runs = runner.iterations_until(until) * runner.lanes / len(levels) / (_RUN_LENGTH * search.stop_count**2)
    hot = min(1.0, 3 * runs**0.5)
    for left, heat in zip((2.5, 1.6, 1), (hot, hot, _WARM * hot), strict=True):
        sharing: dict[tuple[float, ...], list[Level]] = {}
        for level in levels:
            sharing.setdefault(search.standing(level), []).append(level)
        # The least demanding level of each group can gain most; the others are not forgotten.
        chosen = [group[0] for group in sharing.values()]
        chosen += [
            group[search.random.integers(1, len(group))] for group in sharing.values() if len(group) > 1
        ]
        visit(sorted(chosen, reverse=left > 2), heat, runner.step(until, left))


def _run(search: SearchState, tasks: list[Task], until: float) -> list[Outcome]:
    outcomes = search.runner.run(tasks, until)
    for outcome in outcomes:
        search.keep(outcome.best.routes)
    return outcomes


def _polishing(search: SearchState, task: Task) -> Task:
    return replace(task, start=search.start_for(task.level), heat=_MILD, logs_routes=False)


def _squeeze(search: SearchState, task: Task, span: float) -> None:
    """Where vehicles are dear, take them away one at a time while that pays: annealing alone seldom empties one."""
    runner, instance = search.runner, search.encoding.instance(task.level)
    fixed = instance.vehicles["fixed_cost"].min() * (search.measures[0] == layout.COST)
    dear = fixed > search.encoding.farthest * instance.vehicles["distance_cost"].max()
    if not (dear or search.measures[0] == layout.VEHICLES) or not instance.mode["timed"][0]:
        return
    fewest = max(1, math.ceil(instance.nodes["demand"].sum() / instance.vehicles["capacity"].max()))
    end, failures = runner.share + 0.4 * span, 0
    while failures < 3 and runner.has_room(end):
        start, before = search.start_for(task.level), search.standing(task.level)
        if len(start) <= fewest or before[0]:
            break
        smaller = replace(task, start=start, heat=_WARM, most_routes=len(start) - 1)
        _run(search, [smaller] * runner.lanes, runner.share + _SQUEEZE_SHARE * span * (0.5 + failures))
        failures = 0 if search.standing(task.level) < before else failures + 1


def _recombine(search: SearchState, task: Task, outcomes: list[Outcome], until: float) -> None:
    whole = [outcome for outcome in outcomes if outcome.columns and not outcome.best.shortfall]
    if not whole:
        return
    search.activity = "Recombining the best routes"
    columns = Columns.joined([outcome.columns for outcome in whole if outcome.columns])
    job = (search.encoding.instance(task.level), columns, columns.entries["plan_value"].min(initial=np.inf))
    runner = search.runner
    if runner.counted or runner.lanes == 1:
        [routes] = runner.each(recombine, [(*job, runner.seconds_until(until))])
    else:
        future, stride = (
            runner.begin(recombine, *job, runner.seconds_until(until)),
            (until - runner.share) / 4,
        )
        while not future.done() and runner.has_room(until):
            _run(search, [_polishing(search, task)] * (runner.lanes - 1), min(until, runner.share + stride))
        [routes] = runner.each(future.result, [()])
    if routes:
        search.keep(routes)
