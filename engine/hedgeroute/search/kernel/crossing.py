"""Kernels that cut two legs and join their ends the other way, which untangles routes too long for strings to."""

import math
from typing import Any

import numpy as np

from hedgeroute.jit.compiling import kernel_inline, kernel_part
from hedgeroute.jit.random_bits import below
from hedgeroute.search.kernel.goal import distance_price, favour, opening_price
from hedgeroute.search.kernel.layout import DIRECT, CurrentPlan, Instance
from hedgeroute.search.kernel.routes import (
    LATE,
    can_open,
    cuts_a_pair,
    driven_by,
    open_route,
    resize,
    reverse,
    settle,
    time_to,
    touch,
    travel_time,
)

# A crossing is looked for at so many stops. Under windows few are on time.
_TRIES, _TRIES_TIMED = 3, 11


@kernel_part
def exchange_tails(
    instance: Instance, plan: CurrentPlan, one: int, one_kept: int, other: int, other_kept: int
) -> bool:
    """Each route keeps so many stops, and gets the rest of the other's, unless that would be too many."""
    first, second = plan.routes[one], plan.routes[other]
    first_tail, second_tail = first.size - one_kept, second.size - other_kept
    if max(one_kept + second_tail, other_kept + first_tail) + 2 >= plan.links.shape[1]:
        return False
    touch(plan, one)
    touch(plan, other)
    for offset in range(1, max(first_tail, second_tail) + 1):
        here, there = plan.links[one, one_kept + offset], plan.links[other, other_kept + offset]
        here.node, here.via, there.node, there.via = there.node, there.via, here.node, here.via
    resize(plan, first, one_kept + second_tail, first.vehicle)
    resize(plan, second, other_kept + first_tail, second.vehicle)
    settle(instance, plan, one)
    settle(instance, plan, other)
    return True


@kernel_inline
def _load_up_to(instance: Instance, links: Any, position: int) -> float:
    load = 0.0
    for link in links[1 : position + 1]:
        load += instance.nodes[np.uint32(link.node)].demand
    return load


@kernel_inline
def _split(instance: Instance, plan: CurrentPlan, stop: int, slack: float) -> bool:
    """Give the rest of the stop's route to a spare vehicle, if that costs less than `slack`."""
    slot, kept = plan.visits[stop].route, plan.visits[stop].position
    route, link, following = plan.routes[slot], plan.links[slot, kept], plan.links[slot, kept + 1].node
    vehicle = instance.vehicles[route.vehicle]
    added = (
        instance.distance_to[vehicle.finish, stop] + instance.distance[vehicle.depot, following] - link.leg
    )
    price = opening_price(plan.goal, vehicle) + distance_price(plan.goal, vehicle) * added
    price -= favour(plan, kept) + favour(plan, route.size - kept) - favour(plan, route.size)
    if price >= slack or kept == route.size or not can_open(instance, plan, route.vehicle):
        return False
    return exchange_tails(instance, plan, slot, kept, open_route(instance, plan, route.vehicle), 0)


@kernel_inline
def _traded_finishes(
    instance: Instance, plan: CurrentPlan, route: Any, other: Any, kept: int, parted: int
) -> float:
    """How much farther two routes drive when their tails lead to each other's finish."""
    finish, their_finish = instance.vehicles[route.vehicle].finish, instance.vehicles[other.vehicle].finish
    last, their_last = plan.links[route.slot, route.size], plan.links[other.slot, other.size]
    added = instance.distance_to[finish, their_last.node] - their_last.leg
    if kept < route.size:
        return added + instance.distance_to[their_finish, last.node] - last.leg
    return added + instance.distance_to[their_finish, parted] - instance.distance_to[finish, parted]


@kernel_inline
def _may_be_on_time(instance: Instance, plan: CurrentPlan, stop: int, neighbour: int) -> bool:
    """With the neighbour after the stop, and the one before the neighbour before the one after the stop."""
    visit, near = plan.visits[stop], plan.visits[neighbour]
    route, other = plan.routes[visit.route], plan.routes[near.route]
    following = plan.links[visit.route, visit.position + 1].node
    before = plan.links[near.route, near.position - 1].node
    due = (
        plan.visits[following].latest if visit.position < route.size else instance.vehicles[other.vehicle].end
    )
    leaves = plan.visits[before].leaves if near.position > 1 else instance.vehicles[other.vehicle].start
    return (
        visit.leaves + travel_time(instance, stop, neighbour) <= near.latest + LATE
        and leaves + time_to(instance, following, before) <= due + LATE
    )


@kernel_inline
def _may_fit(instance: Instance, plan: CurrentPlan, visit: Any, other: Any, cut: int, turned: bool) -> bool:
    """Whether neither route is overloaded more than it is."""
    route, head = plan.routes[visit.route], _load_up_to(instance, plan.links[other.slot], cut)
    given = route.load - _load_up_to(instance, plan.links[visit.route], visit.position)
    gained = (head if turned else other.load - head) - given
    return gained <= max(route.unused, 0.0) and -gained <= max(other.unused, 0.0)


@kernel_inline
def _best_crossing(instance: Instance, plan: CurrentPlan, stop: int, slack: float) -> tuple[int, bool]:
    """The neighbour that is best driven to next, or -1; and whether its route is then driven on backwards."""
    mode, visit = instance.mode[0], plan.visits[stop]
    route, links, kept = plan.routes[visit.route], plan.links[visit.route], np.int64(visit.position)
    vehicle, onward = instance.vehicles[route.vehicle], instance.distance_to[links[kept + 1].node]
    least, chosen, is_turned = slack / distance_price(plan.goal, vehicle), -1, False
    for neighbour in instance.neighbours[stop, : mode.near_count]:
        near = plan.visits[np.uint32(neighbour)]
        if near.route < 0 or (mode.timed and visit.leaves > near.latest):
            continue
        other, theirs = plan.routes[np.uint32(near.route)], plan.links[np.uint32(near.route)]
        first = instance.distance[stop, np.uint32(neighbour)] - links[kept].leg
        for turned in range(1 if mode.timed or mode.directed else 2):
            cut = np.int64(near.position - 1 + turned)
            link, parted = theirs[np.uint32(cut)], np.int64(theirs[np.uint32(cut + turned)].node)
            added = first + onward[np.uint32(parted)] - link.leg
            if instance.vehicles[other.vehicle].finish != vehicle.finish:
                added += math.inf if turned else _traded_finishes(instance, plan, route, other, kept, parted)
            if added >= least or link.via != DIRECT or instance.vehicles[other.vehicle].way != vehicle.way:
                continue
            if mode.paired and cuts_a_pair(instance, theirs, cut):
                continue
            if near.route == visit.route:
                is_possible = turned > 0 and abs(near.position - visit.position) > 1
            else:
                is_possible = not mode.timed or _may_be_on_time(instance, plan, stop, neighbour)
                is_possible = is_possible and _may_fit(instance, plan, visit, other, cut, turned > 0)
            if is_possible:
                least, chosen, is_turned = added, neighbour, turned > 0
    return chosen, is_turned


@kernel_part
def join(instance: Instance, plan: CurrentPlan, stop: int, neighbour: int, turned: bool) -> None:
    """Drive from the stop to the neighbour, and on along its route: backwards if `turned`, as on their own route."""
    visit, near = plan.visits[stop], plan.visits[neighbour]
    slot, other = visit.route, near.route
    if other == slot or turned:
        first, last = min(visit.position, near.position) + 1, max(visit.position, near.position)
        touch(plan, other)
        reverse(
            plan, other, first if other == slot else 1, last if other == slot else plan.routes[other].size
        )
        settle(instance, plan, other)
    if other != slot:
        exchange_tails(instance, plan, slot, visit.position, other, near.position - 1)


@kernel_inline
def _may_cut(instance: Instance, links: Any, position: int) -> bool:
    return links[position].via == DIRECT and not (
        instance.mode[0].paired and cuts_a_pair(instance, links, position)
    )


@kernel_part
def cross_near(instance: Instance, plan: CurrentPlan, seed: int, slack: float) -> bool:
    """Make a crossing near the seed that seems allowed and within `slack`. The trial is judged like any other."""
    stop = seed
    for _ in range(_TRIES_TIMED if instance.mode[0].timed else _TRIES):
        visit = plan.visits[stop]
        if visit.route >= 0 and _may_cut(instance, plan.links[visit.route], visit.position):
            driven = driven_by(instance, plan.routes[visit.route].vehicle)
            if _split(driven, plan, stop, slack):
                return True
            neighbour, turned = _best_crossing(driven, plan, stop, slack)
            if neighbour >= 0:
                join(instance, plan, stop, neighbour, turned)
                return True
        stop = instance.neighbours[seed, below(plan.random, instance.neighbours.shape[1])]
    return False
