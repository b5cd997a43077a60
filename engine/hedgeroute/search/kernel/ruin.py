"""Kernels that take a plan apart: string removal (Christiaens and Vanden Berghe 2020) and a few larger kicks."""

from typing import Any

import numpy as np

from hedgeroute.jit.compiling import kernel_inline, kernel_part
from hedgeroute.jit.random_bits import below, uniform
from hedgeroute.search.kernel.crossing import cross_near, exchange_tails, join
from hedgeroute.search.kernel.layout import DIRECT, CurrentPlan, Instance
from hedgeroute.search.kernel.routes import (
    LATE,
    can_open,
    driven_by,
    has_spare,
    open_route,
    resize,
    reverse,
    settle,
    touch,
    travel_time,
)

LONGEST_STRING = 10
_SPLIT_CHANCE = 0.5
_SPLIT_ENDS = 0.1
_CLOSE_CHANCE = 0.01
_OPEN_CHANCE = 0.01
_TAIL_CHANCE = 0.1
_VEHICLE_CHANCE = 0.1
_REVERSE_CHANCE = 0.1
_TAIL_NEIGHBOURS = 12
_STAY_NEIGHBOURS = 50
_MOST_RECALLED = 8
_SERVED_SEED_CHANCE = 0.8
_INVITATIONS, _INVITED_NEIGHBOURS = 30, 60
_KEEN_CHANCE = 0.5


@kernel_inline
def put_out(instance: Instance, plan: CurrentPlan, stop: int) -> int:
    """Mark the stop's request as on no route. Returns its first stop."""
    if instance.mode[0].paired:
        request = instance.requests[np.uint32(stop)]
        plan.visits[np.uint32(request.last)].route, stop = -1, request.first
    plan.visits[np.uint32(stop)].route = -1
    return stop


@kernel_inline
def take(instance: Instance, plan: CurrentPlan, stop: int) -> None:
    """Mark a stop's request as removed. Its route is closed up later."""
    run, visit = plan.run[0], plan.visits[stop]
    if visit.route >= 0:
        touch(plan, visit.route)
        plan.removed[run.removed] = put_out(instance, plan, stop)
        run.removed += 1


@kernel_inline
def take_partners(instance: Instance, plan: CurrentPlan) -> None:
    """Take the stops that must stay with the removed ones."""
    checked = 0
    while instance.mode[0].partnered and checked < plan.run[0].removed:
        node = instance.nodes[plan.removed[checked]]
        for partner in instance.partners[node.first_partner : node.first_partner + node.partners]:
            if partner.together:
                take(instance, plan, partner.node)
        checked += 1


@kernel_inline
def close_up(instance: Instance, plan: CurrentPlan, slot: int) -> None:
    """Drop the removed stops from a route. Reloads among them become one, in the gap that they leave."""
    route, links, size = plan.routes[slot], plan.links[slot], 0
    if instance.mode[0].reloading:
        for position in range(route.size, 0, -1):
            if plan.visits[links[position].node].route < 0 and links[position].via != DIRECT:
                links[position - 1].via = links[position].via
    for position in range(1, route.size + 1):
        link = links[np.uint32(position)]
        stays = plan.visits[np.uint32(link.node)].route >= 0
        links[np.uint32(size + 1)] = link
        size += stays
    resize(plan, route, size, route.vehicle)
    settle(instance, plan, slot)


@kernel_inline
def _remove_strings(instance: Instance, plan: CurrentPlan, seed: int) -> None:
    run, random = plan.run[0], plan.random
    longest = min(LONGEST_STRING, run.served / max(run.route_count, 1), run.removals)
    strings = int(1 + uniform(random) * (4 * run.removals / (1 + longest) - 1))
    run.stamp += 1
    for rank in range(-1, instance.neighbours.shape[1]):
        visit = plan.visits[seed if rank < 0 else instance.neighbours[seed, rank]]
        if visit.route < 0 or plan.routes[visit.route].seen == run.stamp:
            continue
        slot = visit.route
        route = plan.routes[slot]
        route.seen = run.stamp
        length, kept = min(route.size, int(1 + uniform(random) * min(route.size, longest + 0.5))), 0
        if 1 < length < route.size and uniform(random) < _SPLIT_CHANCE:
            kept = 1
            while length + kept < route.size and uniform(random) > _SPLIT_ENDS:
                kept += 1
        earliest = max(1, visit.position - length - kept + 1)
        start = earliest + below(random, min(visit.position, route.size - length - kept + 1) - earliest + 1)
        gap = start + 1 + below(random, length - 1)
        for position in range(start, start + length + kept):
            if not gap <= position < gap + kept:
                take(instance, plan, plan.links[slot, position].node)
        strings -= 1
        if not strings:
            return


@kernel_part
def _kick(instance: Instance, plan: CurrentPlan, seed: int, chance: float) -> None:
    """Changes that removing strings alone would seldom reach."""
    random, mode, visit = plan.random, instance.mode[0], plan.visits[seed]
    slot, route = visit.route, plan.routes[visit.route]
    if chance < _CLOSE_CHANCE:
        if route.size <= 3 * LONGEST_STRING or mode.prized:
            for position in range(1, route.size + 1):
                take(instance, plan, plan.links[slot, position].node)
        return
    if mode.partnered:
        return
    if chance < _CLOSE_CHANCE + _OPEN_CHANCE:
        vehicle = below(random, len(instance.vehicles))
        if not can_open(instance, plan, vehicle):
            return
        exchange_tails(instance, plan, slot, visit.position, open_route(instance, plan, vehicle), 0)
        return
    stop = instance.neighbours[seed, below(random, min(_TAIL_NEIGHBOURS, instance.neighbours.shape[1]))]
    near, is_hard = plan.visits[stop], mode.timed and not mode.soft
    if near.route >= 0 and not (
        is_hard
        and visit.leaves + travel_time(driven_by(instance, route.vehicle), seed, stop) > near.latest + LATE
    ):
        join(instance, plan, seed, stop, not mode.timed and uniform(random) < 0.5)


@kernel_inline
def _change_vehicle(instance: Instance, plan: CurrentPlan) -> None:
    """Give a ruined route another type of vehicle; if none is spare, trade with a route that has one."""
    run = plan.run[0]
    route = plan.routes[plan.saved_routes[below(plan.random, run.touched)].slot]
    vehicle, start = below(plan.random, len(instance.vehicles)), below(plan.random, run.slots)
    if not route.size or vehicle == route.vehicle:
        return
    if not has_spare(instance, plan, vehicle):
        for offset in range(run.slots):
            other = plan.routes[(start + offset) % run.slots]
            if other.size and other.vehicle == vehicle:
                touch(plan, other.slot)
                resize(plan, other, other.size, route.vehicle)
                break
    if has_spare(instance, plan, vehicle):
        resize(plan, route, route.size, vehicle)


@kernel_inline
def choose_seed(instance: Instance, plan: CurrentPlan, waiting: Any) -> int:
    """The stop that an iteration works around. Also moves the stops to be recalled to the end of `waiting`."""
    run, mode, random = plan.run[0], instance.mode[0], plan.random
    run.recalled = min(run.waiting, _MOST_RECALLED)
    for count in range(run.recalled):
        chosen, last = below(random, run.waiting - count), run.waiting - count - 1
        waiting[chosen], waiting[last] = waiting[last], waiting[chosen]
    seed = mode.depots + below(random, mode.stops)
    if mode.prized and run.served and uniform(random) < _SERVED_SEED_CHANCE:
        while plan.visits[seed].route < 0:
            seed = mode.depots + below(random, mode.stops)
    if run.stay_chance and run.centre and uniform(random) < run.stay_chance:
        seed = instance.neighbours[run.centre, below(random, _STAY_NEIGHBOURS)]
    else:
        run.centre = seed
    if not (run.recalled and uniform(random) < 0.5):
        return seed
    seed = waiting[run.waiting - 1]
    return instance.requests[seed].last if mode.paired and uniform(random) < 0.5 else seed


@kernel_inline
def recall(plan: CurrentPlan, waiting: Any, urgency: float) -> None:
    """A stop that stays out grows more urgent, until leaving out another one is the better deal."""
    run = plan.run[0]
    for stop in waiting[run.waiting - run.recalled : run.waiting]:
        plan.visits[stop].urgency += urgency
        plan.removed[run.removed], run.removed = stop, run.removed + 1


@kernel_inline
def invite(instance: Instance, plan: CurrentPlan, invited: Any, seed: int) -> None:
    """Try again the stops that are out for their prize alone, near the seed and the removed ones.

    Often they may cost more than their prize, since a few together can be worth a detour that none is alone.
    """
    run, random, removed = plan.run[0], plan.random, plan.run[0].removed
    run.stamp += 1
    for stop in plan.removed[:removed]:
        plan.visits[stop].seen = run.stamp
    stop, ranks = seed, min(_INVITED_NEIGHBOURS, instance.neighbours.shape[1])
    for _ in range(_INVITATIONS):
        visit, node = plan.visits[stop], instance.nodes[stop]
        if visit.route < 0 and visit.seen != run.stamp and node.prize and not node.worth:
            visit.seen, invited[run.invited], run.invited = run.stamp, stop, run.invited + 1
            plan.removed[run.removed], run.removed = stop, run.removed + 1
        chosen = below(random, removed + 1)
        near = plan.removed[chosen] if chosen < removed else seed
        stop = instance.neighbours[near, int(ranks * uniform(random) ** 2)]
    run.keenness = 1.0
    if uniform(random) < _KEEN_CHANCE:
        run.keenness = 1 / max(uniform(random), 1e-3)


@kernel_inline
def ruin(instance: Instance, plan: CurrentPlan, take_parted: Any, seed: int, slack: float) -> None:
    """`slack` is how much dearer the plan may get. A crossing within it is an iteration by itself.

    The kicks pay no heed to pairs, and `take_parted` removes those that they have parted.
    """
    run, chance = plan.run[0], uniform(plan.random)
    if chance < _CLOSE_CHANCE + _OPEN_CHANCE + _TAIL_CHANCE and plan.visits[seed].route >= 0:
        _kick(instance, plan, seed, chance)
    elif chance > 1 - run.crossing_chance and not run.touched and cross_near(instance, plan, seed, slack):
        return
    is_kicked = run.touched > 0
    _remove_strings(instance, plan, seed)
    if len(instance.vehicles) > 1 and run.touched and uniform(plan.random) < _VEHICLE_CHANCE:
        _change_vehicle(instance, plan)
    if run.touched and uniform(plan.random) < _REVERSE_CHANCE and (instance.mode[0].directed or run.balanced):
        slot = plan.saved_routes[below(plan.random, run.touched)].slot
        reverse(plan, slot, 1, plan.routes[slot].size)
        is_kicked = True
    if is_kicked and instance.mode[0].paired:
        take_parted(instance, plan)
    take_partners(instance, plan)
    for saved in plan.saved_routes[: run.touched]:
        close_up(instance, plan, saved.slot)
