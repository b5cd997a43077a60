"""Kernels that put removed stops back, each at its cheapest place, now and then overlooking one."""

import math
from typing import Any

import numpy as np

from hedgeroute.compiling import kernel_inline, kernel_part, kernel_step
from hedgeroute.random_bits import below, uniform
from hedgeroute.search.goal import band_cost, distance_price, opening_price, risk_price, time_price
from hedgeroute.search.layout import Draft, Instance, Scratch
from hedgeroute.search.pricing.route import Pricing, price_walk, reprice
from hedgeroute.search.routes import BLOCKED, LATE, free_slot, has_spare, insert, resize, settle, touch

_FAR_ROUTES = 24
_MOST_PRICED = 10
# Most stops overlook no place, which allows a scan without branches. The others overlook this share of them.
_BLINK_BURST = 0.3
# A clash between soft windows is shared among a few stops, so it costs about this share of its square.
_CLASH_SHARE = 0.25
NOWHERE = -(2**30)


@kernel_inline
def sort_removed(instance: Instance, draft: Draft, keys: Any) -> None:
    """At random, or the largest, farthest, nearest or most pressing first. Required stops always lead."""
    rule = uniform(draft.random) * (15 if instance.mode[0].timed else 11)
    for index in range(draft.run[0].removed):
        stop = draft.removed[index]
        node = instance.nodes[stop]
        if rule < 4:
            key = uniform(draft.random)
        elif rule < 8:
            key = -node.demand
        elif rule < 11:
            key = -node.remoteness if rule < 10 else node.remoteness
        else:
            key = node.closes - node.opens if rule < 13 else node.opens if rule < 14 else -node.closes
        place = index
        while place:
            ahead = instance.nodes[draft.removed[place - 1]].worth
            if ahead > node.worth or (ahead == node.worth and keys[place - 1] <= key):
                break
            draft.removed[place], keys[place] = draft.removed[place - 1], keys[place - 1]
            place -= 1
        draft.removed[place], keys[place] = stop, key


@kernel_inline
def _list_routes(instance: Instance, draft: Draft, nearby: Any, stop: int, far: int) -> int:
    """The routes of the stop's neighbours or, with `far`, so many of the others, if they may have room for it.

    Each is written down and then counted or not, because the processor cannot predict which.
    """
    run, count, demand = draft.run[0], 0, instance.nodes[stop].demand
    needed = demand if demand > 0 and run.overload_cost == math.inf else -math.inf
    if far:
        slot = below(draft.random, run.slots)
        for _ in range(min(far, run.slots)):
            slot = slot + 1 if slot + 1 < run.slots else 0
            route, nearby[np.uint32(count)] = draft.routes[np.uint32(slot)], slot
            count += (route.seen != run.stamp) & (route.size > 0) & (route.room >= needed)
        return count
    run.stamp += 1
    # Stops on no route point at the last slot, which is never used.
    stamp = draft.routes[-1].seen = run.stamp
    for rank in range(instance.mode[0].near_count):
        slot = draft.visits[np.uint32(instance.neighbours[stop, rank])].route
        route = draft.routes[slot]
        nearby[np.uint32(count)] = slot
        count, route.seen = count + ((route.seen != stamp) & (route.room >= needed)), stamp
    for index in range(0 if run.reload else run.touched):
        slot = draft.saved_routes[index].slot
        route = draft.routes[np.uint32(slot)]
        nearby[np.uint32(count)] = slot
        count += (route.seen != stamp) & (route.size > 0) & (route.room >= needed)
        route.seen = stamp
    return count


@kernel_inline
def _may_join(instance: Instance, draft: Draft, stop: int, slot: int, vehicle: int) -> bool:
    if not instance.mode[0].restricted:
        return True
    node = instance.nodes[stop]
    for partner in instance.partners[node.first_partner : node.first_partner + node.partners]:
        theirs = draft.visits[partner.node].route
        if theirs >= 0 and (theirs == slot) != partner.together:
            return False
    return instance.admits[stop, vehicle]


@kernel_inline
def _overload_price(run: Any, room: float, demand: float) -> float:
    return run.overload_cost * min(demand, demand - room) if demand > max(room, 0.0) else 0.0


@kernel_inline
def _clash(instance: Instance, draft: Draft, vehicle: Any, before: int, stop: int, after: int) -> float:
    """How much too late the stop, or the rest of the route, would be."""
    node = instance.nodes[stop]
    leaves = vehicle.start if before == vehicle.depot else draft.visits[before].leaves
    latest = vehicle.end if after == vehicle.depot else draft.visits[after].latest
    start = max(leaves + instance.time[before, stop], node.opens)
    return max(start - node.closes, start + node.service + instance.time[stop, after] - latest)


@kernel_inline
def _alone(instance: Instance, draft: Draft, stop: int, kind: int) -> tuple[float, float]:
    """The price and length of a new route for the stop, before the route pricer is asked."""
    run, vehicle, mode = draft.run[0], instance.vehicles[kind], instance.mode[0]
    length = float(instance.distance_to[stop, vehicle.depot]) + instance.distance[stop, vehicle.depot]
    if (
        run.route_count >= run.most_routes
        or not has_spare(instance, draft, kind)
        or instance.nodes[stop].demand > vehicle.capacity
        or length >= BLOCKED
        or not _may_join(instance, draft, stop, NOWHERE, kind)
        or (
            mode.timed
            and not mode.soft
            and _clash(instance, draft, vehicle, vehicle.depot, stop, vehicle.depot) > LATE
        )
    ):
        return math.inf, length
    return opening_price(draft.goal, vehicle) + distance_price(draft.goal, vehicle) * length, length


@kernel_inline
def _detour(calls: Any, position: int, inward: Any, outward: Any) -> float:
    call, after = calls[np.uint32(position)], calls[np.uint32(position + 1)]
    return inward[np.uint32(call.node)] + outward[np.uint32(after.node)] - call.leg


@kernel_inline
def _least_detour(calls: Any, size: int, inward: Any, outward: Any) -> float:
    least = _detour(calls, 0, inward, outward)
    for position in range(size):
        detour = _detour(calls, position + 1, inward, outward)
        least = detour if detour < least else least
    return least


@kernel_inline
def _cheapest_place(
    instance: Instance, draft: Draft, nearby: Any, stop: int, bound: float
) -> tuple[float, int, int]:
    """The fast way, for when distance and overload are all that an insertion costs."""
    run, timed, demand = draft.run[0], instance.mode[0].timed, instance.nodes[stop].demand
    outward, inward = instance.distance[stop], instance.distance_to[stop]
    best, best_slot, best_position = bound, NOWHERE, 0
    for kind in range(len(instance.vehicles)):
        price, _ = _alone(instance, draft, stop, kind)
        if price < best:
            best, best_slot = price, -1 - kind
    blinks = not run.reload and uniform(draft.random) * _BLINK_BURST < run.blink_chance
    quick, shortest = not (timed or blinks), 0.0
    for far in (0, run.slots if run.reload else _FAR_ROUTES):
        for index in range(_list_routes(instance, draft, nearby, stop, far)):
            slot = nearby[index]
            route = draft.routes[np.uint32(slot)]
            extra = _overload_price(run, route.room, demand)
            if extra >= best or route.size + 3 > draft.calls.shape[1]:
                continue
            if not _may_join(instance, draft, stop, slot, route.vehicle):
                continue
            vehicle, calls = instance.vehicles[route.vehicle], draft.calls[np.uint32(slot)]
            rate = distance_price(draft.goal, vehicle)
            if quick:
                least = _least_detour(calls, route.size, inward, outward)
                if extra + rate * least < best and least < BLOCKED:
                    best, best_slot, shortest = extra + rate * least, slot, least
                continue
            limit = min((best - extra) / rate, BLOCKED)
            for position in range(route.size + 1):
                call, after = calls[position], calls[position + 1].node
                detour = _detour(calls, position, inward, outward)
                if detour >= limit or (
                    timed and _clash(instance, draft, vehicle, call.node, stop, after) > LATE
                ):
                    continue
                if not blinks or uniform(draft.random) > _BLINK_BURST:
                    limit, best, best_slot, best_position = detour, extra + rate * detour, slot, position
        if best_slot >= 0:
            break
    if quick and best_slot >= 0:
        while _detour(draft.calls[best_slot], best_position, inward, outward) > shortest:
            best_position += 1
    return best, best_slot, best_position


@kernel_inline
def _list_options(
    instance: Instance, draft: Draft, options: Any, slot: int, stop: int, bound: float, last: bool
) -> int:
    """A route's few most promising places, by all that is known without the route pricer."""
    run, mode, route = draft.run[0], instance.mode[0], draft.routes[slot]
    extra = _overload_price(run, route.room, instance.nodes[stop].demand)
    if extra == math.inf or route.size + 3 > draft.calls.shape[1]:
        return 0
    if not _may_join(instance, draft, stop, slot, route.vehicle):
        return 0
    vehicle, calls = instance.vehicles[route.vehicle], draft.calls[slot]
    rate, work = distance_price(draft.goal, vehicle), route.length + route.recourse
    # While stops are still to come, a short route is only favoured; the last ones may pad it.
    below_cost = run.below_cost if last else min(run.below_cost, 0.7 * rate)
    clash_price = _CLASH_SHARE * time_price(instance, draft.goal)
    if run.balanced:
        extra -= band_cost(run, work, below_cost)
    count = 0
    for position in range(route.size + 1):
        call, after = calls[position], calls[position + 1].node
        detour = float(instance.distance_to[stop, call.node]) + instance.distance[stop, after] - call.leg
        estimate = (
            extra + rate * detour + (band_cost(run, work + detour, below_cost) if run.balanced else 0.0)
        )
        if estimate >= bound or detour >= BLOCKED:
            continue
        clash = _clash(instance, draft, vehicle, call.node, stop, after) if mode.timed else 0.0
        if clash > LATE:
            if not mode.soft or estimate + clash_price * clash * clash >= bound:
                continue
            estimate += clash_price * clash * clash
        if uniform(draft.random) < run.blink_chance and not run.reload:
            continue
        place = min(count, mode.tries - 1)
        while place and options[place - 1].estimate > estimate:
            options[place] = options[place - 1]
            place -= 1
        option = options[place]
        option.estimate, option.detour, option.route, option.position = estimate, detour, slot, position
        count = min(count + 1, mode.tries)
        if count == mode.tries:
            bound = options[count - 1].estimate
    return count


@kernel_step
def _price_option(
    instance: Instance, pricing: Pricing, draft: Draft, walk: Any, option: Any, stop: int, last: bool
) -> float:
    run, goal = draft.run[0], draft.goal
    if option.route < 0:
        kind, size, work, recourse, price = -1 - option.route, 0, 0.0, 0.0, 0.0
        vehicle = instance.vehicles[kind]
        price = opening_price(goal, vehicle)
    else:
        route = draft.routes[option.route]
        kind, size, work, recourse = route.vehicle, route.size, route.length, route.recourse
        vehicle = instance.vehicles[kind]
        price = _overload_price(run, route.room, instance.nodes[stop].demand)
        price -= risk_price(instance, goal, vehicle, recourse, route.time_penalty, route.likeness)
        for position in range(size):
            walk[position + (position >= option.position)] = draft.calls[option.route, position + 1].node
    walk[option.position] = stop
    allowed, trips, penalty, likeness = price_walk(instance, pricing, run, kind, walk[: size + 1])
    if not allowed:
        return math.inf
    rate = distance_price(goal, vehicle)
    if run.balanced:
        below_cost = run.below_cost if last else min(run.below_cost, 0.7 * rate)
        price += band_cost(run, work + option.detour + trips, below_cost) - band_cost(
            run, work + recourse, below_cost
        )
    return price + rate * option.detour + risk_price(instance, goal, vehicle, trips, penalty, likeness)


@kernel_step
def _best_priced_place(
    instance: Instance, pricing: Pricing, draft: Draft, scratch: Scratch, stop: int, bound: float, last: bool
) -> tuple[float, int, int]:
    """Prices places in order of promise, until none that is left can be expected to win."""
    run, options, count = draft.run[0], scratch.options, 0
    best, best_slot, best_position = bound, NOWHERE, 0
    for kind in range(len(instance.vehicles)):
        option = options[count]
        option.estimate, option.detour = _alone(instance, draft, stop, kind)
        if run.balanced:
            below_cost = min(run.below_cost, 0.7 * distance_price(draft.goal, instance.vehicles[kind]))
            option.estimate += band_cost(run, option.detour, below_cost) - band_cost(run, 0.0, below_cost)
        option.route, option.position = -1 - kind, 0
        count += 1
    for far in (0, run.slots if run.reload else _FAR_ROUTES):
        for slot in scratch.nearby[: _list_routes(instance, draft, scratch.nearby, stop, far)]:
            count += _list_options(instance, draft, options[count:], slot, stop, best, last)
        for priced in range(count):
            chosen = 0
            for index in range(1, count):
                if options[index].estimate < options[chosen].estimate:
                    chosen = index
            option = options[chosen]
            if option.estimate >= best or (priced >= _MOST_PRICED and best_slot != NOWHERE):
                break
            price = option.estimate
            if instance.mode[0].priced:
                price = _price_option(instance, pricing, draft, scratch.walk, option, stop, last)
            if price < best:
                best, best_slot, best_position = price, option.route, option.position
            # What the load costs hardly depends on the place, so the route's other places will cost about as much.
            surprise = 0.0 if instance.mode[0].timed else 0.7 * (price - option.estimate)
            for other in options[:count]:
                if other.route == option.route and surprise > 0:
                    other.estimate += surprise
            option.estimate = math.inf
        if best_slot >= 0:
            break
        count = 0
    return best, best_slot, best_position


@kernel_part
def recreate(instance: Instance, pricing: Pricing, draft: Draft, scratch: Scratch, allowance: float) -> bool:
    """Insert the removed stops; those left over move to the front of the list.

    Gives up, returning False, once the insertions cost more than `allowance`.
    """
    run, priced = draft.run[0], instance.mode[0].priced
    run.left = 0
    for index in range(run.removed):
        stop = draft.removed[index]
        leaving_out = run.unserved_cost * instance.nodes[stop].worth * draft.visits[stop].urgency
        bound = min(allowance, leaving_out)
        if priced or run.balanced:
            last = index + 2 >= run.removed
            price, slot, position = _best_priced_place(instance, pricing, draft, scratch, stop, bound, last)
        else:
            price, slot, position = _cheapest_place(instance, draft, scratch.nearby, stop, bound)
        if slot == NOWHERE:
            if leaving_out > allowance:
                return False
            draft.removed[run.left], run.left = stop, run.left + 1
        elif slot < 0:
            kind, slot = -1 - slot, free_slot(draft)
            touch(draft, slot)
            resize(draft, draft.routes[slot], 1, kind)
            draft.calls[slot, 1].node = stop
            settle(instance, draft, slot)
        else:
            insert(instance, draft, slot, position, stop)
        if priced and slot != NOWHERE:
            reprice(instance, pricing, draft, scratch.walk, slot)
        allowance -= price
    return True
