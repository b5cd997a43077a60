"""Kernels that put removed requests back, each at its cheapest place.

`workday` is None for a problem without one. Numba drops the branch that a test of this rules out before it
compiles. So each kind of problem compiles only its own half of the search. The same goes for `pairs`, which is None
without pairs. With pairs but no working day, every request is a pair.
"""

import math
from typing import Any

import numpy as np

from hedgeroute.jit.compiling import kernel_apart, kernel_inline, kernel_part
from hedgeroute.jit.random_bits import uniform
from hedgeroute.search.kernel.insertion import best_priced_place, cheapest_place
from hedgeroute.search.kernel.layout import COST, NOWHERE, CurrentPlan, Instance, PairScratch, Scratch
from hedgeroute.search.kernel.pairs.insertion import best_pair_placing, place_pair
from hedgeroute.search.kernel.pairs.review import review_pairs
from hedgeroute.search.kernel.refitting import refit
from hedgeroute.search.kernel.routes import insert, open_route, settle, write_path
from hedgeroute.search.kernel.territory import overlap_price, survey_territory
from hedgeroute.search.kernel.workday.insertion import best_placing, place
from hedgeroute.search.kernel.workday.layout import Workday
from hedgeroute.search.kernel.workday.review import survey
from hedgeroute.search.pricing.route import Pricing, WalkPrice, price_walk

# The orders in which removed stops go back, by their running weights (Christiaens and Vanden Berghe 2020).
# Those after the nearest need windows.
_AT_RANDOM, _LARGEST, _FARTHEST, _NEAREST = 4, 8, 10, 11
_NARROWEST, _FIRST_TO_OPEN, _LAST_TO_CLOSE = 13, 14, 15
_BY_PRIZE_CHANCE = 0.5
# With pairs, requests that have long been out often go back first, and so push out those that are easier to place.
_BY_URGENCY_CHANCE, _URGENCY_NOISE = 0.5, 0.3
_REFIT_CHANCE = 0.3


@kernel_inline
def _sort_key(node: Any, order: float, chance: float) -> float:
    if order < _AT_RANDOM:
        return chance
    if order < _LARGEST:
        return -node.demand
    if order < _NEAREST:
        return -node.remoteness if order < _FARTHEST else node.remoteness
    if order < _NARROWEST:
        return node.closes - node.opens
    return node.opens if order < _FIRST_TO_OPEN else -node.closes


@kernel_inline
def _pair_sort_key(instance: Instance, request: Any, order: float, chance: float) -> float:
    """A pair is as large as its ride is long, and as remote or narrow as its ends together."""
    key = _sort_key(instance.nodes[request.first], order, chance)
    if _AT_RANDOM <= order < _LARGEST:
        return key - instance.distance[request.first, request.last] * (0.5 + chance)
    return (
        key + _sort_key(instance.nodes[request.last], order, chance)
        if _LARGEST <= order < _NARROWEST
        else key
    )


@kernel_inline
def sort_removed(instance: Instance, pairs: PairScratch | None, plan: CurrentPlan, keys: Any) -> None:
    """In an order drawn at random. Requests of more worth always lead."""
    mode = instance.mode[0]
    order = uniform(plan.random) * (_LAST_TO_CLOSE if mode.timed else _NEAREST)
    by_prize = mode.prized and uniform(plan.random) < _BY_PRIZE_CHANCE
    if pairs is not None:
        by_urgency = plan.run[0].recalled > 0 and uniform(plan.random) < _BY_URGENCY_CHANCE
    stops, worths, ranks, count = keys[0], keys[1], keys[2], plan.run[0].removed
    for index in range(count):
        node, chance = instance.nodes[plan.removed[index]], uniform(plan.random)
        stops[index], worths[index] = plan.removed[index], node.worth
        if pairs is not None:
            request = instance.requests[plan.removed[index]]
            rank = _pair_sort_key(instance, request, order, chance)
            rank = -plan.visits[request.first].urgency * (1 + _URGENCY_NOISE * chance) if by_urgency else rank
            worths[index] = node.worth / (1 + (request.first != request.last))
        else:
            rank = _sort_key(node, order, chance)
        ranks[index] = -node.prize * (1 + chance) if by_prize and node.prize else rank
    # Counting those ahead of each takes no branch, and for so few stops that is quicker than sorting.
    for index in range(count):
        ahead, worth, rank = 0, worths[index], ranks[index]
        for other in range(count):
            is_before = (ranks[other] < rank) | ((ranks[other] == rank) & (other < index))
            ahead += (worths[other] > worth) | ((worths[other] == worth) & is_before)
        plan.removed[np.uint32(ahead)] = stops[index]


@kernel_part
def _reprice(instance: Instance, pricing: Pricing, plan: CurrentPlan, walk: Any, slot: int) -> None:
    route = plan.routes[slot]
    priced = WalkPrice(True, 0.0, 0.0, 0.0, 0.0, math.nan)
    if route.size:
        path = walk[: write_path(plan.links[slot], route.size, walk, 0)]
        priced = price_walk(instance, pricing, route.vehicle, path)
    route.refused = not priced.allowed
    route.recourse, route.time_penalty = priced.recourse, priced.time_penalty
    route.likeness, route.neg_log_belief = priced.likeness, priced.neg_log_belief
    route.wages = route.wages if math.isnan(priced.wages) else priced.wages


@kernel_inline
def review(
    instance: Instance, workday: Workday, pricing: Pricing, plan: CurrentPlan, walk: Any, slot: int
) -> None:
    """Bring the rest of a settled route's figures up to date. A working day settles it anew, as reloads may differ."""
    if workday is not None:
        settle(instance, plan, slot)
        survey(instance, workday, plan, walk, slot, True)
    if instance.mode[0].priced:
        _reprice(instance, pricing, plan, walk, slot)
    if plan.run[0].tidy:
        survey_territory(plan, slot)


@kernel_apart
def review_apart(
    instance: Instance,
    workday: Workday,
    pricing: Pricing,
    plan: CurrentPlan,
    walk: Any,
    slot: int,
    changed: bool,
) -> None:
    """`review` for the loop. A route that has not `changed` was put back as it was, and lacks only its gaps."""
    if changed:
        review(instance, workday, pricing, plan, walk, slot)
    elif workday is not None:
        survey(instance, workday, plan, walk, slot, False)


@kernel_apart
def review_with_pairs(
    instance: Instance,
    workday: Workday,
    pricing: Pricing,
    plan: CurrentPlan,
    walk: Any,
    slot: int,
    changed: bool,
) -> None:
    if changed:
        review(instance, workday, pricing, plan, walk, slot)
        review_pairs(instance, workday, plan, slot)
    elif workday is not None:
        survey(instance, workday, plan, walk, slot, False)


@kernel_part
def _refit_touched(instance: Instance, plan: CurrentPlan) -> float:
    saved = 0.0
    for before in plan.saved_routes[: plan.run[0].touched]:
        saved += refit(instance, plan, plan.routes[before.slot])
    return saved


@kernel_inline
def _insert_and_refit(instance: Instance, plan: CurrentPlan, slot: int, position: int, stop: int) -> None:
    insert(instance, plan, slot, position, stop)
    if plan.run[0].refitting:
        refit(instance, plan, plan.routes[slot])


@kernel_inline
def _put_stop(
    instance: Instance,
    workday: Workday,
    pricing: Pricing,
    plan: CurrentPlan,
    scratch: Scratch,
    stop: int,
    bound: float,
    last: bool,
) -> tuple[float, int]:
    """At its cheapest place, if that costs less than `bound`. Returns the price, and the route or NOWHERE."""
    if workday is not None:
        price, slot, position = best_placing(instance, workday, pricing, plan, scratch, stop, bound, last)
    elif instance.mode[0].priced or plan.run[0].balanced:
        price, slot, position = best_priced_place(instance, pricing, plan, scratch, stop, bound, last)
    else:
        price, slot, position = cheapest_place(instance, plan, scratch.nearby, stop, bound)
    if slot == NOWHERE:
        return price, slot
    if slot < 0:
        slot = open_route(instance, plan, -1 - slot)
    if workday is not None:
        place(instance, workday, plan, slot, stop)
    else:
        _insert_and_refit(instance, plan, slot, position, stop)
    return price, slot


@kernel_inline
def _put_request(
    instance: Instance,
    workday: Workday,
    pricing: Pricing,
    plan: CurrentPlan,
    scratch: Scratch,
    stop: int,
    bound: float,
    last: bool,
) -> tuple[float, int]:
    """The same where there are pairs."""
    run, delivery = plan.run[0], instance.requests[stop].last
    if workday is not None:  # noqa: SIM102 (Numba drops only a branch that has this test alone)
        if delivery == stop:
            return _put_stop(instance, workday, pricing, plan, scratch, stop, bound, last)
    run.service_work += instance.nodes[delivery].service * run.reach if run.by_hours else 0.0
    price, slot = best_pair_placing(instance, workday, pricing, plan, scratch, stop, bound, last)
    if slot != NOWHERE:
        slot = open_route(instance, plan, -1 - slot) if slot < 0 else slot
        place_pair(instance, workday, plan, scratch.pairs, slot, stop)
    return price, slot


@kernel_inline
def _recreate(
    instance: Instance,
    workday: Workday,
    pairs: PairScratch | None,
    pricing: Pricing,
    plan: CurrentPlan,
    scratch: Scratch,
    allowance: float,
) -> bool:
    run = plan.run[0]
    if pairs is not None:  # noqa: SIM102
        if not run.adopting:
            sort_removed(instance, pairs, plan, scratch.keys)
    refits = instance.mode[0].refits and not (
        instance.mode[0].priced or run.balanced or len(plan.territory.is_away) > 0
    )
    run.left, run.refitting = 0, refits and not run.adopting and uniform(plan.random) < _REFIT_CHANCE
    if run.refitting:
        allowance += _refit_touched(instance, plan)
    for index in range(run.removed):
        stop, last = plan.removed[index], index + 2 >= run.removed and not run.by_hours
        run.service_work = instance.nodes[stop].service * run.reach if run.by_hours else 0.0
        prize = plan.goal[COST].steer * instance.nodes[stop].prize
        missed = run.unserved_cost * instance.nodes[stop].worth * plan.visits[stop].urgency
        bound = min(allowance, missed + prize * run.keenness + overlap_price(plan))
        if pairs is not None:
            price, slot = _put_request(instance, workday, pricing, plan, scratch, stop, bound, last)
        else:
            price, slot = _put_stop(instance, workday, pricing, plan, scratch, stop, bound, last)
        if slot == NOWHERE:
            allowance -= missed + prize
            if allowance < 0:
                return False
            plan.removed[run.left], run.left = stop, run.left + 1
            continue
        review(instance, workday, pricing, plan, scratch.walk, slot)
        if pairs is not None:
            review_pairs(instance, workday, plan, slot)
        allowance -= price
    if refits:
        _refit_touched(instance, plan)
    return True


@kernel_apart
def recreate(
    instance: Instance,
    workday: Workday,
    pricing: Pricing,
    plan: CurrentPlan,
    scratch: Scratch,
    allowance: float,
) -> bool:
    """Insert the removed requests; those left over move to the front of the list.

    Gives up, returning False, once the insertions, and the requests left out, cost more than `allowance`.
    """
    return _recreate(instance, workday, None, pricing, plan, scratch, allowance)


@kernel_apart
def recreate_with_pairs(
    instance: Instance,
    workday: Workday,
    pricing: Pricing,
    plan: CurrentPlan,
    scratch: Scratch,
    allowance: float,
) -> bool:
    return _recreate(instance, workday, scratch.pairs, pricing, plan, scratch, allowance)
