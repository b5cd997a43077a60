"""The plans' figures, for the parallel axes, the scatter and the table."""

import math
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import chain, count

from hedgeroute.analysis.pool.dominance import front_flags
from hedgeroute.analysis.pool.soundness import fails_on_most_days
from hedgeroute.analysis.simulation.rating import RATINGS
from hedgeroute.decide.advice.suggestion import Advice
from hedgeroute.present.board.lanes import Data
from hedgeroute.present.charts.front import SIMULATED_AXES, best_trade_offs, in_the_frame, that_work
from hedgeroute.problem.metrics import LEVEL_METRICS, METRICS
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.result import Plan, Result
from hedgeroute.problem.wording import formats

_NO_CENTS = re.compile(r"\.00\b")
_USUAL_AXES = 6
_MOST_TICKS, _STEPS_A_TICK = 6, 20
_ALSO_TELLING = ("overlap", "away", "duration", "hours_range", "vehicles", "distance", "longest")
_MINUTES = (5, 10, 15, 30, 60, 120, 240, 720)


def common_metrics(pool: Result) -> list[str]:
    return [
        name for name in formats.shown_metrics(pool.plans) if all(name in plan.metrics for plan in pool.plans)
    ]


def figures(pool: Result) -> Data:
    problem, names = pool.problem, common_metrics(pool)
    return {
        "metrics": {
            name: _metric(problem, name, [plan.metrics[name] for plan in pool.plans]) for name in names
        },
        "plans": [
            {
                "id": plan.id,
                "title": formats.plan_title(plan),
                "trouble": trouble(plan),
                "values": {name: plan.metrics[name] for name in names},
                "texts": {name: formats.plan_metric(plan, name, problem) for name in names},
            }
            for plan in pool.plans
        ],
    }


def scatter(advice: Advice, names: Sequence[str], shown: str, chosen: str | None) -> Data:
    """The scales of its two figures, the plans beyond them, the best trade-offs that pass, and the plans' labels."""
    pool, labels = advice.result, _labels(advice, chosen)
    framed = in_the_frame(pool.plans, names, {shown, *labels})
    rivals = list(advice.passing or pool.plans)
    if len(rivals) < len(pool.plans):
        flags = front_flags(rivals, pool.settings.front_metrics)
        rivals = [plan.replace(on_front=flag) for plan, flag in zip(rivals, flags, strict=True)]
    return _frame(pool, framed, names, {}) | {
        "best": sorted(best_trade_offs(rivals, names)),
        "blue": "best on these two figures" if set(names) == set(SIMULATED_AXES) else "best trade-offs",
        "labels": list(labels.items()),
    }


def _labels(advice: Advice, chosen: str | None) -> dict[str, str]:
    """By id, for the plans that the suggestion's box names."""
    labels = {advice.plan.id: "Suggested"}
    if advice.cheapest and advice.cheapest.key != advice.plan.key:
        labels = {
            advice.plan.id: "Suggested: tidier",
            advice.cheapest.id: f"{formats.plan_title(advice.cheapest)}: less tidy",
        }
    if chosen:
        labels[chosen] = f"{labels[chosen]}, chosen" if chosen in labels else "Chosen"
    return labels


def parallel(pool: Result, names: Sequence[str], kept: Collection[str], limits: Mapping[str, float]) -> Data:
    """The axes' scales, and the plans beyond them. An axis of levels is there to show the whole sweep."""
    framed = that_work(pool.plans, kept) if set(names).isdisjoint(LEVEL_METRICS) else pool.plans
    return _frame(pool, framed, names, limits)


def _frame(pool: Result, framed: Sequence[Plan], names: Sequence[str], limits: Mapping[str, float]) -> Data:
    def holds(scale: Data, value: float) -> bool:
        return scale["steps"][0][0] - 1e-6 <= value <= scale["steps"][-1][0] + 1e-6

    scales = {}
    for name in names:
        values = [plan.metrics[name] for plan in framed]
        scales[name] = _metric(pool.problem, name, values)
        if name in limits and not holds(scales[name], limits[name]):
            scales[name] = _metric(pool.problem, name, [*values, limits[name]])
    return {
        "scales": [scales[name] for name in names],
        "beyond": [
            plan.id
            for plan in pool.plans
            if not all(holds(scales[name], plan.metrics[name]) for name in names)
        ],
    }


def trouble(plan: Plan) -> str:
    """Why the plan must look different in every view; empty for most."""
    if plan.shortfall[0]:
        return "leaves stops out"
    return "breaks a limit" if plan.violations else "fails on most days" if fails_on_most_days(plan) else ""


def axes(pool: Result, asked: Sequence[str], limited: Iterable[str]) -> tuple[list[str], list[str]]:
    """The parallel axes in order, and those that must stay: what was traded, and any with a limit.

    The figures of simulated days stand in for the cost on paper and the swept level.
    """
    names, traded = common_metrics(pool), list(pool.settings.front_metrics)
    if set(RATINGS) <= set(names):
        traded = [name for name in pool.settings.objectives if name != "cost"]
    fixed = [name for name in dict.fromkeys([*traded, *limited]) if name in names]
    if not asked:
        varying = (name for name in _ALSO_TELLING if len({plan.metrics.get(name) for plan in pool.plans}) > 1)
        usual = dict.fromkeys(name for name in (*RATINGS, *fixed, *varying) if name in names)
        asked = list(usual)[:_USUAL_AXES]
    return [name for name in dict.fromkeys([*asked, *fixed]) if name in names], fixed


def _metric(problem: Problem, name: str, values: Sequence[float]) -> Data:
    """Its `steps` are the limits that a brush can take, each with its words. Every so many is a tick."""
    metric, low, high = METRICS[name], min(values), max(values)
    span = high - low or abs(high) / 10 or 1.0
    for tick in _tick_sizes(problem, name, span):
        first, last = math.floor(low / tick + 1e-9), math.ceil(high / tick - 1e-9)
        first, last = (first, last) if first < last else (first - 1, last) if first else (first, last + 1)
        words = [
            formats.metric_value(name, round(at * tick, 9), problem) for at in range(first - 1, last + 1)
        ]
        if len(set(words)) == len(words):  # plans may differ by less than their figures show
            break
    each = int(min(tick, _STEPS_A_TICK)) if metric.unit == "count" else _STEPS_A_TICK
    steps = [round(step * tick / each, 9) for step in range(first * each, last * each + 1)]
    return {
        "label": metric.label,
        "help": metric.help,
        "maximise": metric.maximise,
        "steps": [[step, _NO_CENTS.sub("", formats.metric_value(name, step, problem))] for step in steps],
        "stepsATick": each,
    }


def _tick_sizes(problem: Problem, name: str, span: float) -> Iterator[float]:
    """Round sizes, from the least that gives few enough ticks."""
    unit, power = METRICS[name].unit, math.floor(math.log10(span / _MOST_TICKS))
    least = max(span / _MOST_TICKS, 1 if unit == "count" else 0)
    minutes = _MINUTES if unit == "duration" and problem.geographic else ()
    decimal = (n * 10**own for own in count(power) for n in (1, 2, 5))
    return (size for size in chain(minutes, decimal) if size >= least)
