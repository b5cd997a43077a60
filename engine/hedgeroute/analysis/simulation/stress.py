"""Plays the same simulated days for every plan, and counts what goes wrong."""

import math
from typing import Any

import numpy as np

from hedgeroute.analysis.simulation.days import Days, Floats
from hedgeroute.analysis.simulation.playing import Simulator
from hedgeroute.analysis.simulation.whole_loads import drawing_in_words
from hedgeroute.models.pricer import Pricer
from hedgeroute.problem.quantity import MassFunction, Normal, Triangle
from hedgeroute.problem.result import Plan, Result
from hedgeroute.problem.rules import rules_of
from hedgeroute.problem.settings import Settings
from hedgeroute.problem.wording.formats import money
from hedgeroute.util.cluster import connect
from hedgeroute.util.stages import in_turn

PERCENTILES = (1, 5, 25, 50, 75, 95, 99)
_NORMAL_95 = 1.959964


def stress(
    result: Result,
    days: int = 10_000,
    seed: int = 0,
    *,
    scheduler: str | None = None,
    together: float | None = None,
) -> Result:
    """The result with `stress` figures on each plan. Each `..._error` is half a 95% confidence interval.

    `together` is how much demands rise and fall together, from 0 to 1. With the address of a Dask `scheduler`, each
    plan is a task for its workers.
    """
    simulator = _simulator(result, days, seed, together)
    figures = _on_cluster(scheduler, result, (days, seed, together)) if scheduler else None
    figures = figures or [stress_figures(simulator, plan) for plan in in_turn(result.plans, "Playing plan")]
    return result.replace(
        plans=tuple(plan.replace(stress=own) for plan, own in zip(result.plans, figures, strict=True)),
        settings=result.settings.wishing(together=together),
    )


def _simulator(result: Result, days: int, seed: int, together: float | None) -> Simulator:
    pricer = Pricer(result.problem, result.settings)
    return Simulator(pricer, Days(result.problem, pricer.settings, days, seed, together))


def _on_cluster(scheduler: str, result: Result, days: tuple[Any, ...]) -> list[dict[str, Any]] | None:
    """None if the cluster goes away."""
    with connect(scheduler) as cluster:
        brief = cluster.share(result.to_json())
        return cluster.gather(_remote_figures, [(brief, n, *days) for n in range(len(result.plans))])


def _remote_figures(brief: str, number: int, *days: Any) -> dict[str, Any]:
    result = Result.from_json(brief)
    return stress_figures(_simulator(result, *days), result.plans[number])


def stress_figures(simulator: Simulator, plan: Plan) -> dict[str, Any]:
    pricer, days, whole = simulator.pricer, simulator.days, simulator.plan(plan)
    routes = []
    for outcome in map(simulator.route, (route for route in plan.routes if route.stops)):
        failures = {"overflow": outcome.overflows, "late": outcome.late_stops, "overtime": outcome.overtime}
        routes.append({name: float((rows[0] > 0).mean()) for name, rows in failures.items()})

    cost, (least_cost, most_cost), clean, by_stop = (
        whole.cost[0],
        whole.cost_bounds,
        whole.is_clean,
        whole.by_stop,
    )
    overflows, late_stops, overtime = whole.overflows, whole.late_stops, whole.overtime
    troubled = sorted((stop for stop in by_stop if any(by_stop[stop])), key=lambda stop: -sum(by_stop[stop]))
    figures = {
        "days": days.count,
        "seed": days.seed,
        **_mean("mean_cost", cost),
        "cost_deviation": float(cost.std(ddof=1)),
        "cost_percentiles": dict(
            zip(map(str, PERCENTILES), np.percentile(cost, PERCENTILES).tolist(), strict=True)
        ),
        **_share("failure_free", clean[0]),
        **_share("overflow_days", overflows[0] > 0),
        **_share("late_days", late_stops[0] > 0),
        **_share("overtime_days", overtime[0] > 0),
        **_mean("overflows", overflows[0]),
        **_mean("late_stops", late_stops[0]),
        **_mean("overtime", overtime[0]),
        **_mean("extra_distance", whole.extra[0]),
        **_mean("daily_range", simulator.daily_range(plan)),
        "routes": routes,
        "stops": [
            {"stop": stop, "overflow": by_stop[stop][0] / days.count, "late": by_stop[stop][1] / days.count}
            for stop in troubled
        ],
        "assumptions": _assumptions(days, pricer.settings, plan),
    }
    if pricer.settings.time_model == "soft":
        figures |= _mean("window_penalty", whole.window_penalty[0])
    if days.together:
        figures["together"] = days.together
    if days.readings > 1:
        figures["best_case"] = _mean("mean_cost", least_cost) | _share("failure_free", clean.any(axis=0))
        figures["worst_case"] = _mean("mean_cost", most_cost) | _share("failure_free", clean.all(axis=0))
    return figures


def _mean(name: str, values: Floats) -> dict[str, float]:
    error = _NORMAL_95 * float(values.std(ddof=1)) / math.sqrt(values.size) if np.ptp(values) else 0.0
    return {name: float(values.mean()), f"{name}_error": error}


def _share(name: str, happened: np.ndarray) -> dict[str, float]:
    """With the longer arm of Wilson's interval, which does not shrink to nothing when no day fails."""
    share, weight = float(happened.mean()), _NORMAL_95**2 / happened.size
    centre = (share + weight / 2) / (1 + weight)
    arm = math.sqrt(weight * share * (1 - share) + weight**2 / 4) / (1 + weight)
    return {name: share, f"{name}_error": arm + abs(centre - share)}


def _assumptions(days: Days, settings: Settings, plan: Plan) -> list[str]:
    problem, quantities = days.problem, days.quantities
    has_capacity = any(vehicle.capacity is not None or vehicle.capacities for vehicle in problem.fleet)
    rules = rules_of(problem)
    refuge = "the nearest place where it may reload" if "tips" in rules else "the depot"
    has_windows = any(stop.windows[-1][1] < math.inf for stop in problem.stops)
    statements = [
        (
            any(
                isinstance(quantity, MassFunction) and not quantity.is_probabilistic
                for quantity in quantities
            ),
            "Where only a range is known, every value in it is taken as equally likely.",
        ),
        *((True, drawing_in_words(how, unit)) for how, unit in days.drawings.items()),
        (
            any(isinstance(quantity, Triangle) and not quantity.is_known for quantity in quantities),
            "A fuzzy triangle gives a range at a random level of plausibility, and any value in that range is "
            "taken as equally likely.",
        ),
        (
            any(isinstance(quantity, Normal) for quantity in quantities),
            "Normal values below zero count as zero.",
        ),
        (days.cases > 1, "The cases of a kind of day are taken as equally likely."),
        (days.readings > 1, "The best and the worst case let the values fall anywhere in their ranges."),
        (bool(problem.day_kinds), "Each day is of one kind for all customers."),
        (
            not days.together,
            "Beyond that, values vary independently."
            if problem.day_kinds
            else "Customers and roads vary independently of each other.",
        ),
        (
            bool(days.together),
            f"Demands rise and fall together, with a correlation of {days.together:.2g}; times vary independently.",
        ),
        (
            has_capacity,
            f"A vehicle that overflows drives to {refuge} and back, which costs distance and time.",
        ),
        ("tips" in rules, "A planned reload that starts after closing counts as a late stop."),
        ("pairs" in rules, "What is collected for another stop is the same amount at both ends."),
        ("break" in rules, "The break is taken where it is planned, also on a day that runs late."),
        ("wages" in rules, "Wages are paid for each day's true length."),
        (
            has_capacity and settings.when_full == "return",
            "An exactly full vehicle unloads on its way to the next stop; that costs, but is no failure.",
        ),
        (
            settings.time_model == "skip",
            "A stop reached too late is skipped and paid for.",
        ),
        (
            settings.time_model == "soft",
            "Vehicles wait only as planned, and serve early or late stops anyway.",
        ),
        (
            settings.time_model in ("typical", "on-time") and has_windows,
            "A stop reached too late is served anyway" + ("." if settings.late_price else ", at no cost."),
        ),
        (
            bool(settings.overflow_price),
            f"Each overflow costs {money(settings.overflow_price, problem)} on top.",
        ),
        (bool(settings.late_price), f"Each late stop costs {money(settings.late_price, problem)} on top."),
        (bool(plan.unserved), "The stops that this plan leaves unserved are not counted as failures."),
    ]
    return [statement for applies, statement in statements if applies]
