"""Strategies for one objective: at one level, and over a sweep of levels."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from hedgeroute.analysis.pool.pool import reaches
from hedgeroute.problem.result import Plan
from hedgeroute.problem.settings import Level, swept_value
from hedgeroute.problem.wording.formats import level_percent
from hedgeroute.search.kernel import layout
from hedgeroute.search.running.state import SearchState
from hedgeroute.search.running.task import Outcome, Task
from hedgeroute.search.strategies.recombine import Columns, recombine
from hedgeroute.search.strategies.split import group_count, run_together

_PILOT_SHARE = 0.02
_SACRIFICE_SHARE = 0.2
_SQUEEZE_SHARE, _LEVEL_SQUEEZE_SHARE = 0.04, 0.3
# With pairs: the shares of the rounds that look for fewer vehicles. After the second, a round that gains none is the
# last, unless it came within so many stops.
_SHEDDING_SHARES, _WITHIN_REACH = (0.04, 0.08, 0.16, 0.3), 6
# An annealing run of about this many iterations per stop squared has given most of what it can.
_RUN_LENGTH = 25
_MOST_RESTARTS = 12
_RECOMBINING_SHARE, _POLISHING_SHARE = 0.1, 0.02
# Less than this share of a run meets too few good routes to recombine. Short ones are met sooner.
_LEAST_RECOMBINED_RUN, _LEAST_WITH_SHORT_ROUTES, _SHORT_ROUTE = 0.05, 0.01, 20
_LEAST_RECOMBINING_SECONDS = 0.25
_WARM, _MILD = 0.3, 0.06
# Without windows, runs that will be recombined and polished gain more from staying warm than from settling.
_UNSETTLED = 2.5
# A full sweep visits each level so many times, and a visit is worth its while from so many iterations a stop.
# It takes fewer from a neighbour's plan that has been searched for long.
_VISITS, _LEAST_VISIT, _LEAST_STARTED_VISIT = 4, 10, 3
_MOST_REPAIRS, _MOST_SHARING_TRIES = 3, 6


def optimise(search: SearchState, level: Level, until: float) -> None:
    """Restarts where the budget allows several, recombines their routes, and polishes the best plan."""
    runner, objective = search.runner, search.objectives[0]
    span = until - runner.share
    task = Task(level, search.start_for(level), search.terms_for(objective), _MILD)
    had_start = bool(search.fallback)
    _run(search, [task] * runner.lanes, runner.share + _PILOT_SHARE * span)
    search.activity = "Improving the plan"
    is_tight = _squeeze(search, task, span)
    _give_up_kinds(search, [level], span)

    runs = full_runs(search, until) * group_count(search, replace(task, start=search.start_for(level)))
    seconds = runner.seconds_until(until)
    in_time = seconds is None or seconds * _RECOMBINING_SHARE > _LEAST_RECOMBINING_SECONDS
    is_short = search.stop_count <= _SHORT_ROUTE * len(search.start_for(level))
    in_time &= runs > (_LEAST_WITH_SHORT_ROUTES if is_short else _LEAST_RECOMBINED_RUN)
    recombines = objective < layout.LIKENESS and in_time and search.stop_count > 10
    task = replace(task, logs_routes=recombines)
    if is_tight and not search.standing(level)[0]:
        task = replace(task, most_routes=len(search.start_for(level)))
    restarts = int(np.clip(runs, 1, _MOST_RESTARTS))
    # With too few iterations to settle again, heat only destroys what is there.
    heat = min(1.0, 10 * runs**0.5) * (_WARM if had_start and runs < 1 else 1.0)
    explored = until - span * (_POLISHING_SHARE + _RECOMBINING_SHARE) * recombines
    mode = search.encoding.instance(level).mode[0]
    last_heat = _UNSETTLED if recombines and not mode["timed"] else 1.0
    inflates = bool(mode["prized"]) and objective == layout.COST and heat > _WARM
    outcomes: list[Outcome] = []
    for left in range(restarts, 0, -1):
        if runner.has_room(explored):
            hot = replace(
                task, start=search.start_for(level), heat=heat, last_heat=last_heat, overloads=left % 3 == 2
            )
            hot = replace(hot, inflates=inflates and left % 2 == 1, lingers=True)
            outcomes += _run(search, [hot] * runner.lanes, runner.step(explored, left))
    if recombines and outcomes and runner.has_room(until):
        _recombine(search, task, outcomes, min(until, runner.share + _RECOMBINING_SHARE * span))
    if runner.has_room(until):
        _run(search, [_polishing(search, task)] * runner.lanes, until)


def sweep(search: SearchState, until: float, around: Plan | None = None) -> None:
    """Every level starts from its neighbour's plans: outward from the plan that it is `around`, or from the top.

    Levels that share a best plan then share their time.
    """
    runner, levels, span = search.runner, search.levels, until - search.runner.share
    if (around or search.is_large) and not runner.counted:
        if not around:
            _visit(search, [levels[-1]], _MILD, runner.share + _PILOT_SHARE * span, until, is_first=True)
        if (visits := _affordable_visits(search, until, bool(around))) < _VISITS * len(levels):
            return _sweep_once(search, visits, until, around)

    search.searched_levels = levels
    order = _outward(levels, around) if around else list(levels[::-1])
    _visit(search, order, _MILD, runner.share + 0.12 * span, until, is_first=True)
    _squeeze_levels(search, span)
    _give_up_kinds(search, list(levels), span)
    hot = min(1.0, 3 * _runs(search, len(levels), until) ** 0.5)
    for left, heat in zip((2.5, 1.6, 1), (hot, hot, _WARM * hot), strict=True):
        sharing: dict[tuple[float, ...], list[Level]] = {}
        for level in levels if left == 1 else _within_reach(search):
            sharing.setdefault(search.standing(level), []).append(level)
        # The least demanding level of each group can gain most; the others are not forgotten.
        chosen = [group[0] for group in sharing.values()]
        chosen += [
            group[search.random.integers(1, len(group))] for group in sharing.values() if len(group) > 1
        ]
        _visit(search, sorted(chosen, reverse=left > 2), heat, runner.step(until, left), until)


def reach_day_beliefs(search: SearchState) -> None:
    """Gives each belief for the day a plan that reaches it, by sharing the risk out evenly among the trips.

    A task cannot be sure to get there by itself, since it never leaves a stop out for the day's sake.
    """
    runner, terms = search.runner, search.terms_for(search.objectives[0])
    room = max((vehicle.room for vehicle in search.encoding.kinds), default=math.inf)
    trips = 1 + int(sum(search.encoding.problem.typical_demands) / room)
    for level in reversed(search.levels):
        for _ in range(_MOST_SHARING_TRIES if level.day_belief else 0):
            best = search.pool.best(level)
            if best and (runner.stopped or not any(best.shortfall)):
                break
            each = search.day_belief.shared_out(level, trips)
            tasks = [Task(each, search.first_start_for(each), terms, _MILD)] * runner.lanes
            found = _run(search, tasks, runner.share + _PILOT_SHARE / len(search.levels))[0].best.routes
            made = sum(1 + len(path) - len(search.encoding.stops_of(path)) for _, path in found)
            if made <= trips and search.pool.best(level):
                break
            trips = made if made > trips else 2 * trips


def _give_up_kinds(search: SearchState, levels: list[Level], span: float) -> None:
    """A plan that writes off one kind of day can be far from any that does not, so each such choice gets a run."""
    runner, terms = search.runner, search.terms_for(search.objectives[0])
    choices = [(level, weights) for level in levels for weights in search.day_belief.sacrifices(level)]
    end = runner.share + _SACRIFICE_SHARE * span
    for done, (level, weights) in enumerate(choices):
        if runner.has_room(end):
            task = Task(level, search.start_for(level), terms, day_weights=weights)
            _run(search, [task] * runner.lanes, runner.step(end, len(choices) - done))


def full_runs(search: SearchState, until: float) -> float:
    """How many full annealing runs each lane can have."""
    return search.runner.iterations_until(until) / (_RUN_LENGTH * search.stop_count**2)


def _runs(search: SearchState, levels: int, until: float) -> float:
    """The same for each of so many levels."""
    return full_runs(search, until) * search.runner.lanes / levels


def _outward(levels: Sequence[Level], plan: Plan) -> list[Level]:
    """Up and down in turn, from the highest that the plan reaches."""
    reached = sum(reaches(plan, level) for level in levels)
    return [levels[n] for n in sorted(range(len(levels)), key=lambda n: abs(n - reached + 0.25))]


def _within_reach(search: SearchState) -> Sequence[Level]:
    """The levels that serve as much as the lowest, and the first that does not. Those above have even less hope."""
    return search.levels[: len(search.bests()) + 1]


def _affordable_visits(search: SearchState, until: float, has_start: bool) -> float:
    """Building a level's first plan takes about as long as pricing one, and neither is shared among the lanes."""
    runner = search.runner
    seconds, iterations = runner.seconds_until(until) or 0.0, runner.iterations_until(until) * runner.lanes
    searching = (
        (_LEAST_STARTED_VISIT if has_start else _LEAST_VISIT)
        * search.stop_count
        * seconds
        / max(iterations, 1.0)
    )
    return seconds / max(searching + 2 * search.fresh_pricing_seconds, 1e-9)


def _sweep_once(search: SearchState, visits: float, until: float, around: Plan | None) -> None:
    """One visit each to as many levels as there is time for, evenly spread and with both ends among them."""
    levels, lanes = search.levels, search.runner.lanes
    count = int(visits) - int(visits) % lanes if visits > lanes else int(visits)
    chosen = np.linspace(0, len(levels) - 1, min(max(count, 2), len(levels))).round().astype(int)
    search.searched_levels = tuple(levels[number] for number in chosen)
    lowest, *middle, highest = search.searched_levels
    heat = min(1.0, 3 * _runs(search, len(chosen), until) ** 0.5)
    order = _outward(search.searched_levels, around) if around else [highest, lowest, *middle[::-1]]
    _visit(search, order, heat, until, until, is_first=True)


def _visit(
    search: SearchState, levels: list[Level], heat: float, end: float, until: float, is_first: bool = False
) -> None:
    """The levels share the time up to `end`. First visits are made even past `until`, the end of the sweep."""
    runner, terms = search.runner, search.terms_for(search.objectives[0])
    batches = math.ceil(len(levels) / runner.lanes)
    levels = (levels * runner.lanes)[: batches * runner.lanes]
    for batch in range(batches):
        if (
            runner.has_room(until)
            or (is_first and not runner.stopped)
            or not search.pool.best(search.levels[0])
        ):
            some = levels[batch * runner.lanes : (batch + 1) * runner.lanes]
            search.activity = f"Searching at level {level_percent(swept_value(some[0], search.levels))}"
            start_for = search.first_start_for if is_first else search.start_for
            starts = {level: start_for(level) for level in dict.fromkeys(some)}
            tasks = [Task(level, starts[level], terms, heat) for level in some]
            _run(search, tasks, runner.step(end, batches - batch))


def _run(search: SearchState, tasks: list[Task], until: float, repairs: int = _MOST_REPAIRS) -> list[Outcome]:
    """Keeps the tasks' plans; of a large problem, only each level's best. One that was misjudged is mended."""
    outcomes, objective, seen, mending = run_together(search, tasks, until), search.objectives[0], set(), []
    pairs = list(zip(tasks, (outcome.best for outcome in outcomes), strict=True))
    if search.is_large:
        pairs.sort(key=lambda pair: (pair[1].shortfall, pair[1].objectives[objective]))
    for task, found in pairs:
        if not (search.is_large and task.level in seen):
            seen.add(task.level)
            search.keep(found.routes)
            if search.refuse_misjudged(found):
                mending.append(
                    replace(task, start=found.routes, heat=0.0, logs_routes=False, sheds_routes=False)
                )
    if mending and repairs:
        _run(search, mending, search.runner.share, repairs - 1)
    return outcomes


def _polishing(search: SearchState, task: Task) -> Task:
    return replace(task, start=search.start_for(task.level), heat=_MILD, logs_routes=False)


def vehicles_are_dear(search: SearchState) -> bool:
    """And time limits what they can do, so that it is hard to do with fewer."""
    instance, objective = search.encoding.instance(search.levels[0]), search.objectives[0]
    fixed = instance.vehicles["fixed_cost"].min() * (objective == layout.COST)
    dear = fixed > search.encoding.farthest * instance.vehicles["distance_cost"].max()
    return bool((dear or objective == layout.VEHICLES) and instance.mode["timed"][0])


def _squeeze_levels(search: SearchState, span: float) -> None:
    """The vehicles that do at one level are tried at the next, where that has needed more."""
    runner, terms = search.runner, search.terms_for(search.objectives[0])
    end = runner.share + _LEVEL_SQUEEZE_SHARE * span
    _squeeze(search, Task(search.levels[0], terms=terms), _LEVEL_SQUEEZE_SHARE * span)
    for below, level in pairwise(search.levels if vehicles_are_dear(search) else ()):
        for _ in range(2):
            start = search.start_for(below)
            if (
                runner.has_room(end)
                and not search.standing(below)[0]
                and len(start) < len(search.start_for(level))
            ):
                tasks = [Task(level, start, terms, _WARM, most_routes=len(start))] * runner.lanes
                _run(search, tasks, runner.share + _SQUEEZE_SHARE * span)


def _squeeze(search: SearchState, task: Task, span: float) -> bool:
    """Where vehicles are dear, take them away one at a time while that pays: annealing alone seldom empties one.

    True where pairs could not be served by fewer.
    """
    runner, instance = search.runner, search.encoding.instance(task.level)
    if not vehicles_are_dear(search):
        return False
    if search.encoding.is_paired and _shed_routes(search, task, span):
        return True
    room = (instance.vehicles["capacity"] * instance.vehicles["max_trips"]).max()
    fewest = max(1, math.ceil(instance.nodes["demand"].sum() / room))
    end, failures = runner.share + 0.4 * span, 0
    while failures < 3 and runner.has_room(end):
        start, before = search.start_for(task.level), search.standing(task.level)
        if len(start) <= fewest or before[0]:
            break
        smaller = replace(task, start=start, heat=_WARM, most_routes=len(start) - 1)
        _run(search, [smaller] * runner.lanes, runner.share + _SQUEEZE_SHARE * span * (0.5 + failures))
        failures = 0 if search.standing(task.level) < before else failures + 1
    return False


def _shed_routes(search: SearchState, task: Task, span: float) -> bool:
    """False where it ends since fewer vehicles cost more, and not for want of a plan with fewer."""
    runner = search.runner
    for done, share in enumerate(_SHEDDING_SHARES):
        start, before, end = (
            search.start_for(task.level),
            search.standing(task.level),
            runner.share + share * span,
        )
        if len(start) < 2 or not runner.has_room(end):
            break
        outcomes = _run(search, [replace(task, start=start, heat=1.0, sheds_routes=True)] * runner.lanes, end)
        lacked = min(outcome.lacked for outcome in outcomes)
        if lacked == math.inf:
            return False
        if done and lacked > _WITHIN_REACH and search.standing(task.level) == before:
            break
    return True


def _recombine(search: SearchState, task: Task, outcomes: list[Outcome], until: float) -> None:
    whole = [outcome for outcome in outcomes if outcome.columns and not outcome.best.shortfall]
    if not whole:
        return
    search.activity = "Recombining the best routes"
    columns = Columns.joined([outcome.columns for outcome in whole if outcome.columns])
    job = (search.encoding.instance(task.level), columns, columns.entries["plan_value"].min(initial=np.inf))
    runner = search.runner
    # With kinds of day the tasks weighed belief in their own ways, so the exact pricer has the last word.
    cap = search.day_belief.capped(replace(task, start=search.start_for(task.level))).neg_log_belief_cap
    if runner.counted or runner.lanes == 1:
        [routes] = runner.each(recombine, [(*job, runner.seconds_until(until), cap)])
    else:
        future, stride = (
            runner.begin(recombine, *job, runner.seconds_until(until), cap),
            (until - runner.share) / 4,
        )
        while not future.done() and runner.has_room(until):
            _run(search, [_polishing(search, task)] * (runner.lanes - 1), min(until, runner.share + stride))
        [routes] = runner.each(future.result, [()])
    if routes:
        search.keep(routes)
