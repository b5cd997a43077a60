"""Kernels that turn a draft into the one number that the annealing compares."""

import math
from typing import Any

from hedgeroute.compiling import kernel_inline, kernel_part
from hedgeroute.random_bits import uniform
from hedgeroute.search.layout import (
    COST,
    DISTANCE,
    LIKENESS,
    LONGEST,
    RANGE,
    RECOURSE,
    TIME_PENALTY,
    VEHICLES,
    Draft,
    Instance,
)


@kernel_inline
def add_route(instance: Instance, goal: Any, route: Any, sign: float) -> None:
    if route.size:
        vehicle = instance.vehicles[route.vehicle]
        cost = vehicle.fixed_cost + vehicle.distance_cost * (route.length + route.recourse)
        goal[COST].trial += sign * (cost + route.time_penalty * instance.mode[0].penalty_is_cost)
        goal[DISTANCE].trial += sign * route.length
        goal[VEHICLES].trial += sign
        goal[RECOURSE].trial += sign * vehicle.distance_cost * route.recourse
        goal[TIME_PENALTY].trial += sign * route.time_penalty
        goal[LIKENESS].trial += sign * route.likeness


@kernel_inline
def overload_of(route: Any) -> float:
    return max(0.0, -route.room) if route.size else 0.0


@kernel_part
def measure_trial(instance: Instance, draft: Draft) -> tuple[float, float, int, bool]:
    """The draft's value, its load above capacity, how many routes have some, and whether all else holds."""
    run, goal = draft.run[0], draft.goal
    for measure in goal:
        measure.trial = measure.total
    overload, overloaded, sound = run.overload, run.overloaded, True
    for saved in draft.saved_routes[: run.touched]:
        route = draft.routes[saved.slot]
        add_route(instance, goal, saved, -1.0)
        add_route(instance, goal, route, 1.0)
        overload += overload_of(route) - overload_of(saved)
        overloaded += (overload_of(route) > 0) - (overload_of(saved) > 0)
        sound &= not (route.size and (route.broken or route.refused))
    if run.balanced:
        longest, shortest = 0.0, math.inf
        for route in draft.routes[: run.slots]:
            if route.size:
                work = route.length + route.recourse
                longest, shortest = max(longest, work), min(shortest, work)
        idle = run.route_count < max(1, instance.mode[0].fleet_size)
        goal[LONGEST].trial, goal[RANGE].trial = longest, longest if idle else longest - shortest
    value = 0.0
    for measure in goal:
        value += measure.weight * measure.trial + measure.excess * max(0.0, measure.trial - measure.cap)
    return value, overload if overloaded else 0.0, overloaded, sound


@kernel_inline
def steer(draft: Draft) -> None:
    """Insertion needs a price for each unit of each measure, so caps act through randomly varied prices.

    Fairness acts through a band that each route's work should end in.
    """
    run, goal, random = draft.run[0], draft.goal, draft.random
    for measure in goal:
        measure.steer = measure.weight
        if measure.excess:
            measure.steer += measure.excess * uniform(random) ** (1 if measure.total > measure.cap else 4)
    if run.balanced and not run.reload:
        longest, spread = goal[LONGEST], goal[RANGE]
        run.below_cost = (spread.weight + spread.excess) * uniform(random) ** 2
        run.above_cost = (
            (longest.weight + longest.excess + spread.weight + spread.excess) * 2 * uniform(random) ** 2
        )
        width = min(spread.total, spread.cap) if spread.excess else spread.total
        width *= 1 - 0.3 * uniform(random)
        run.band_high = longest.total - uniform(random) * (spread.total - width)
        if longest.excess:
            run.band_high = longest.cap
        run.band_high *= 1 + 0.04 * (uniform(random) - 0.6) * uniform(random)
        run.band_low = run.band_high - width


@kernel_inline
def band_cost(run: Any, work: float, below_cost: float) -> float:
    return run.above_cost * max(0.0, work - run.band_high) + below_cost * max(0.0, run.band_low - work)


@kernel_inline
def distance_price(goal: Any, vehicle: Any) -> float:
    return goal[COST].steer * vehicle.distance_cost + goal[DISTANCE].steer


@kernel_inline
def opening_price(goal: Any, vehicle: Any) -> float:
    return goal[COST].steer * vehicle.fixed_cost + goal[VEHICLES].steer


@kernel_inline
def time_price(instance: Instance, goal: Any) -> float:
    return goal[TIME_PENALTY].steer + goal[COST].steer * instance.mode[0].penalty_is_cost


@kernel_inline
def risk_price(
    instance: Instance, goal: Any, vehicle: Any, recourse: float, penalty: float, likeness: float
) -> float:
    trips = (goal[COST].steer + goal[RECOURSE].steer) * vehicle.distance_cost * recourse
    return trips + time_price(instance, goal) * penalty + goal[LIKENESS].steer * likeness
