"""Plays the same simulated days for every plan, and counts what goes wrong."""

import math
from typing import Any

import numpy as np

from hedgeroute.cluster import connect
from hedgeroute.models.pricer import Pricer
from hedgeroute.problem.quantity import MassFunction, Normal, Triangle
from hedgeroute.result import Plan, Result
from hedgeroute.settings import Settings
from hedgeroute.simulation.days import Days, Floats
from hedgeroute.simulation.playing import drive

PERCENTILES = (1, 5, 25, 50, 75, 95, 99)
_NORMAL_95 = 1.959964


def stress(result: Result, days: int = 10_000, seed: int = 0, *, scheduler: str | None = None) -> Result:
    """The result with `stress` figures on each plan. Each `..._error` is half a 95% confidence interval.

    With the address of a Dask `scheduler`, each plan is a task for its workers.
    """
    pricer = Pricer(result.problem, result.settings)
    played = Days(result.problem, pricer.settings, days, seed)
    figures = _on_cluster(scheduler, result, days, seed) if scheduler else None
    figures = figures or [_figures(pricer, played, plan) for plan in result.plans]
    return result.replace(
        plans=tuple(plan.replace(stress=own) for plan, own in zip(result.plans, figures, strict=True))
    )


def _on_cluster(scheduler: str, result: Result, days: int, seed: int) -> list[dict[str, Any]] | None:
    """None if the cluster goes away."""
    with connect(scheduler) as cluster:
        brief = cluster.share(result.to_json())
        return cluster.gather(_remote_figures, [(brief, days, seed, n) for n in range(len(result.plans))])


def _remote_figures(brief: str, days: int, seed: int, number: int) -> dict[str, Any]:
    result = Result.from_json(brief)
    pricer = Pricer(result.problem, result.settings)
    return _figures(pricer, Days(result.problem, pricer.settings, days, seed), result.plans[number])


def _figures(pricer: Pricer, days: Days, plan: Plan) -> dict[str, Any]:
    overflows, late_stops, overtime = np.zeros((3, days.readings, days.count))
    cost, least_cost, most_cost, extra, window_penalty, longest = np.zeros((6, days.count))
    driven = [route for route in plan.routes if route.stops]
    fleet_size = sum(vehicle.count or 0 for vehicle in days.problem.fleet)
    has_idle = all(vehicle.count is not None for vehicle in days.problem.fleet) and fleet_size > len(driven)
    shortest = np.full(days.count, 0.0 if has_idle or not driven else np.inf)
    routes = []
    by_stop: dict[str, tuple[int, int]] = {}
    for route in driven:
        vehicle, outcome = days.problem.vehicle_type(route.vehicle_type), drive(pricer, days, route)
        planned = vehicle.fixed_cost + vehicle.cost_per_distance * outcome.length
        cost += planned + vehicle.cost_per_distance * outcome.extra[0] + outcome.missed_cost[0]
        least_cost += (
            planned + vehicle.cost_per_distance * outcome.extra_bounds[0] + outcome.missed_cost.min(axis=0)
        )
        most_cost += (
            planned + vehicle.cost_per_distance * outcome.extra_bounds[1] + outcome.missed_cost.max(axis=0)
        )
        overflows += outcome.overflows
        late_stops += outcome.late_stops
        overtime += outcome.overtime
        extra += outcome.extra[0]
        window_penalty += outcome.window_penalty[0]
        work = outcome.length + outcome.extra[0]
        longest, shortest = np.maximum(longest, work), np.minimum(shortest, work)
        by_stop |= outcome.by_stop
        failures = {"overflow": outcome.overflows, "late": outcome.late_stops, "overtime": outcome.overtime}
        routes.append({name: float((rows[0] > 0).mean()) for name, rows in failures.items()})

    clean = (overflows + late_stops + overtime) == 0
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
        **_mean("extra_distance", extra),
        **_mean("daily_range", longest - shortest),
        "routes": routes,
        "stops": [
            {"stop": stop, "overflow": by_stop[stop][0] / days.count, "late": by_stop[stop][1] / days.count}
            for stop in troubled
        ],
        "assumptions": _assumptions(days, pricer.settings, plan),
    }
    if pricer.settings.time_model == "soft":
        figures |= _mean("window_penalty", window_penalty)
    if days.has_ranges:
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
    has_capacity = any(vehicle.capacity is not None for vehicle in problem.fleet)
    has_windows = any(stop.closes is not None for stop in problem.stops)
    statements = [
        (
            any(
                isinstance(quantity, MassFunction) and not quantity.is_probabilistic
                for quantity in quantities
            ),
            "Where only a range is known, every value in it is taken as equally likely.",
        ),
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
        (days.has_ranges, "The best and the worst case let the values fall anywhere in their ranges."),
        (
            bool(problem.day_kinds),
            "Each day is of one kind for all customers; beyond that, values vary independently.",
        ),
        (not problem.day_kinds, "Customers and roads vary independently of each other."),
        (
            has_capacity,
            "A vehicle that overflows drives to the depot and back, which costs distance and time.",
        ),
        (
            has_capacity and settings.when_full == "return",
            "An exactly full vehicle unloads on its way to the next stop; that costs, but is no failure.",
        ),
        (
            settings.time_model == "skip",
            "A stop reached too late is skipped and paid for; a first stop never is.",
        ),
        (
            settings.time_model == "soft",
            "Vehicles wait only as planned, and serve early or late stops anyway.",
        ),
        (
            settings.time_model == "typical" and has_windows,
            "A stop reached too late is served anyway, at no cost.",
        ),
        (bool(plan.unserved), "The stops that this plan leaves unserved are not counted as failures."),
    ]
    return [statement for applies, statement in statements if applies]
