"""Lets all lanes work on one large plan, where each would otherwise search a copy of it.

The task's cooling is cut into stages. For each, the plan is split anew into groups of nearby routes, which are annealed
side by side and joined again. That is sound for a goal that is a sum over routes.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from itertools import pairwise, product

import numpy as np

from hedgeroute.analysis.pool.pool import thin_evenly
from hedgeroute.search.kernel import layout
from hedgeroute.search.running.encoding import Routes
from hedgeroute.search.running.state import SearchState
from hedgeroute.search.running.task import MISSED_CAP, Found, Outcome, Task, non_dominated
from hedgeroute.search.strategies.grouping import grouped, shared_out
from hedgeroute.search.strategies.recombine import Columns

_SUMS = {*range(layout.LONGEST), layout.OVERLAP, layout.AWAY, layout.UNTIDINESS}
# On fewer stops, independent runs and their recombined routes do as well. A group needs some room too.
_LEAST_STOPS, _LEAST_GROUP_STOPS, _LEAST_GROUP_ROUTES = 600, 150, 6
# A stage has so many iterations a stop. It lasts long enough that splitting, joining and messages take little of it.
_STAGE_ITERATIONS, _STAGE_SECONDS_A_STOP, _LEAST_STAGE_SECONDS, _MESSAGE_SECONDS = 40, 7e-5, 0.12, 0.3
# Earlier stages meet few routes that are worth recombining.
_LOGGED_FROM = 0.6
_MOST_ON_A_FRONT = 40


def group_count(search: SearchState, task: Task) -> int:
    """Into how many groups the task would be split. 1 if it cannot be, or if that would not pay."""
    objectives = {*task.watched, *(term.objective for term in task.terms)}
    is_a_sum = objectives <= _SUMS and not any(term.excess for term in task.terms)
    # Emptying a vehicle is local work, at which each lane may have its own luck.
    sheds = task.sheds_routes or (task.most_routes is not None and task.most_routes < len(task.start))
    if search.stop_count < _LEAST_STOPS or not is_a_sum or sheds or task.known or len(task.watched) > 2:
        return 1
    most = min(search.stop_count // _LEAST_GROUP_STOPS, len(task.start) // _LEAST_GROUP_ROUTES)
    return max(1, min(search.runner.lanes, most))


def run_together(search: SearchState, tasks: Sequence[Task], until: float) -> list[Outcome]:
    """Like `runner.run`. Copies of a task that can be split are run as one, and each gets its outcome."""
    runner, task = search.runner, tasks[0]
    count = min(group_count(search, task), len(tasks))
    if count == 1 or any(other != task for other in tasks) or not runner.has_room(until):
        return runner.run(tasks, until)
    # With more lanes than the plan has groups, several search each group.
    outcome = _run_split(search, runner.complete(task), count, len(tasks) // count, until)
    return [outcome, *[Outcome(outcome.best, 0, price=outcome.price)] * (len(tasks) - 1)]


def _run_split(search: SearchState, task: Task, count: int, copies: int, until: float) -> Outcome:
    runner = search.runner
    best = current = runner.appraise(task, is_complete=True)
    began, price, iterations = runner.share, task.first_price, 0
    front, logs = list[Found](), list[Columns]()
    for stage in pairwise(np.linspace(0, 1, _stage_count(search, until) + 1).tolist()):
        end = began + stage[1] * (until - began)
        if runner.stopped or len(current.routes) < count:
            break
        if runner.share >= end:
            continue
        tasks = _group_tasks(search, replace(task, start=current.routes), current, count, stage, price)
        tried = runner.run_groups(tasks * copies, end)
        parts = [
            min(tried[number::count], key=lambda part: _rank(task, part.best)) for number in range(count)
        ]
        current = _capped(task, reduce(_joined, (part.best for part in parts)))
        best = min(best, current, key=lambda found: _rank(task, found))
        price = math.prod(part.price ** (1 / count) for part in parts)
        front = _joined_front(task, parts) if tasks[0].watched else []
        logs += [_rated_whole(task, part, current) for part in parts if part.columns]
        done = sum(part.iterations for part in tried)
        iterations += done
        runner.report(best, done)
    if task.watched:
        front = non_dominated([*front, _as_archived(task, best)], *task.watched)
    return Outcome(best, iterations, front, Columns.joined(logs) if logs else None, price)


def _stage_count(search: SearchState, until: float) -> int:
    runner, stops = search.runner, search.stop_count
    count = runner.iterations_until(until) * runner.lanes / (_STAGE_ITERATIONS * stops)
    if (seconds := runner.seconds_until(until)) is not None:
        least = max(_LEAST_STAGE_SECONDS, _STAGE_SECONDS_A_STOP * stops) * math.sqrt(runner.lanes / 2)
        count = min(count or math.inf, seconds / (least + _MESSAGE_SECONDS * bool(runner.remote)))
    return max(1, round(count))


def _group_tasks(
    search: SearchState, task: Task, plan: Found, count: int, stage: tuple[float, float], price: float
) -> list[Task]:
    """The groups' limits add up to the plan's. Too much risk is shed in proportion, and spare risk goes by size."""
    encoding, random = search.encoding, search.random
    instance = encoding.instance(task.level)
    groups = grouped(encoding, instance, plan.routes, count, random)
    most = encoding.slots if task.most_routes is None else min(task.most_routes, encoding.slots)
    spares = [int(group.vehicles.sum()) - len(group.routes) for group in groups]
    if len(plan.routes) + sum(spares) > most:
        spares = shared_out(np.array([most - len(plan.routes)]), count, random)[:, 0].tolist()
    risk, cap = plan.objectives[layout.NEG_LOG_BELIEF], max(task.most_risk, 0.0)
    kept, spare_risk = (cap / risk, 0.0) if risk > cap else (1.0, cap - risk)
    watched, logs = task.watched if stage[1] == 1 else (), task.logs_routes and stage[1] > _LOGGED_FROM
    task = replace(task, watched=watched, logs_routes=logs)
    return [
        replace(
            task,
            most_routes=len(group.routes) + spare,
            group=replace(
                group, stage=stage, risk_kept=kept, spare_risk=spare_risk * group.share, price=price
            ),
        )
        for group, spare in zip(groups, spares, strict=True)
    ]


def _value(task: Task, found: Found) -> float:
    return sum(term.weight * found.objectives[term.objective] for term in task.terms)


def _rank(task: Task, found: Found) -> tuple[float, float, int]:
    return found.shortfall, _value(task, found), len(found.routes)


def _joined(one: Found, other: Found) -> Found:
    """Worths are whole numbers, so the rest of a shortfall marks a missed cap."""
    routes: Routes = one.routes + other.routes
    objectives = tuple(a + b for a, b in zip(one.objectives, other.objectives, strict=True))
    shortfall = one.shortfall // 1 + other.shortfall // 1 + max(one.shortfall % 1, other.shortfall % 1)
    return one._replace(routes=routes, objectives=objectives, shortfall=shortfall)


def _capped(task: Task, found: Found) -> Found:
    """One group may pass its cap by what another has left."""
    is_over = found.objectives[layout.NEG_LOG_BELIEF] > task.most_risk
    return found._replace(shortfall=found.shortfall // 1 + MISSED_CAP * is_over)


def _as_archived(task: Task, found: Found) -> Found:
    """On a front of risk, no plan misses a cap."""
    return found._replace(shortfall=found.shortfall // 1) if layout.NEG_LOG_BELIEF in task.watched else found


def _joined_front(task: Task, parts: Sequence[Outcome]) -> list[Found]:
    """Any plan of one group's front goes with any of another's."""

    def thinned(plans: Sequence[Found]) -> list[Found]:
        front = non_dominated(plans, *task.watched)
        points = np.array([found.objectives for found in front])[:, task.watched]
        return [front[number] for number in thin_evenly(points, _MOST_ON_A_FRONT)]

    fronts = (thinned([*part.front, _as_archived(task, part.best)]) for part in parts)
    return reduce(lambda ones, others: thinned([_joined(*two) for two in product(ones, others)]), fronts)


def _rated_whole(task: Task, part: Outcome, plan: Found) -> Columns:
    """A group rates its routes by its own plans. Those that it ended with must rate as the joined plan does."""
    assert part.columns
    entries = part.columns.entries.copy()
    entries["plan_value"] = np.abs(entries["plan_value"] - part.value) + _value(task, plan)
    return part.columns._replace(entries=entries)
