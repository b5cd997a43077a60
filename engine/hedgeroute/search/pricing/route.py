"""The seam between the search and the models: a route goes in; "allowed?" and its extra costs come out."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hedgeroute.compiling import kernel_inline, kernel_part, kernel_step
from hedgeroute.random_bits import extend_hash
from hedgeroute.search.layout import Draft, Instance, Records, record
from hedgeroute.search.pricing.loads import LOWER, UPPER, LoadScratch, LoadTables, chance_to_fit, recourse
from hedgeroute.search.pricing.times import TimeTables, keeps_duration, skip_penalty, window_penalty

# A chance of NaN has not been needed yet. A negative time penalty marks a route that takes too long.
MEMORY = record(key="u8", belief="f8", plausibility="f8", recourse="f4", time_penalty="f4")
# A stop's route in a plan to be like or unlike, and that route's size.
MEMBERSHIP = record(route="i4", size="i4")
_CHANCE_TOLERANCE = 5e-10


class Likeness(NamedTuple):
    weights: NDArray[np.float64]
    memberships: Records
    counts: NDArray[np.int32]


class Pricing(NamedTuple):
    memory: Records
    loads: LoadTables
    load_scratch: LoadScratch
    times: TimeTables
    likeness: Likeness


@kernel_inline
def _likeness(plans: Likeness, stops: Any) -> float:
    """For each stop, the share of its companions here and in another plan that are the same (Jaccard)."""
    total = 0.0
    for plan in range(len(plans.weights)):
        members, alike = plans.memberships[plan], 0.0
        for stop in stops:
            plans.counts[members[stop].route] += 1
        for stop in stops:
            member = members[stop]
            shared = plans.counts[member.route]
            if shared and member.size:
                either = len(stops) + member.size - shared - 1
                alike += shared * ((shared - 1) / either if either else 1.0)
            plans.counts[member.route] = 0
        total += plans.weights[plan] * alike
    return total


@kernel_part
def price_walk(
    instance: Instance, pricing: Pricing, run: Any, kind: int, stops: Any
) -> tuple[bool, float, float, float]:
    """Whether a vehicle of this type may drive these stops; its recourse, time penalty and likeness."""
    vehicle, load_mode, time_mode = instance.vehicles[kind], pricing.loads.mode[0], pricing.times.mode[0]
    limited = vehicle.max_duration < math.inf or (time_mode.soft and vehicle.end < math.inf)
    ordered = load_mode.recourse or time_mode.skip or time_mode.soft or limited
    if not (ordered or load_mode.belief):
        return True, 0.0, 0.0, _likeness(pricing.likeness, stops)
    key = extend_hash(np.uint64(1), kind)
    for stop in stops:
        key = extend_hash(key, stop) if ordered else key + extend_hash(np.uint64(0), stop)
    known = pricing.memory[np.int64(key >> np.uint64(1)) & (len(pricing.memory) - 1)]
    if known.key != key:
        known.key, known.recourse, known.time_penalty = key, 0, 0
        known.belief = known.plausibility = math.nan
        if limited and not keeps_duration(instance, pricing.times, vehicle, stops):
            known.time_penalty = -1
        else:
            if load_mode.recourse:
                known.recourse = recourse(instance, pricing.loads, pricing.load_scratch, kind, stops)
            if time_mode.skip:
                known.time_penalty = skip_penalty(instance, pricing.times, vehicle, stops)
            elif time_mode.soft:
                known.time_penalty = window_penalty(instance, pricing.times, vehicle, stops)
    allowed = known.time_penalty >= 0
    for side in (UPPER, LOWER):
        least = run.min_belief if side == UPPER else run.min_plausibility
        if allowed and least:
            chance = known.belief if side == UPPER else known.plausibility
            if math.isnan(chance):
                chance = chance_to_fit(pricing.loads, pricing.load_scratch, kind, stops, side)
                if side == UPPER:
                    known.belief = chance
                else:
                    known.plausibility = chance
            allowed = chance >= least - _CHANCE_TOLERANCE
    if not allowed:
        return False, 0.0, 0.0, 0.0
    return True, float(known.recourse), float(known.time_penalty), _likeness(pricing.likeness, stops)


@kernel_step
def reprice(instance: Instance, pricing: Pricing, draft: Draft, walk: Any, slot: int) -> None:
    route = draft.routes[slot]
    allowed, route.recourse, route.time_penalty, route.likeness = True, 0.0, 0.0, 0.0
    if route.size and instance.mode[0].priced:
        for position in range(route.size):
            walk[position] = draft.calls[slot, position + 1].node
        allowed, route.recourse, route.time_penalty, route.likeness = price_walk(
            instance, pricing, draft.run[0], route.vehicle, walk[: route.size]
        )
    route.refused = not allowed
