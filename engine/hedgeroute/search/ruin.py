"""Kernels that take a plan apart: string removal (Christiaens and Vanden Berghe 2020) and a few larger kicks."""

import numpy as np

from hedgeroute.compiling import kernel_inline, kernel_part, kernel_step
from hedgeroute.random_bits import below, uniform
from hedgeroute.search.layout import Draft, Instance
from hedgeroute.search.routes import LATE, free_slot, has_spare, resize, reverse, settle, touch

LONGEST_STRING = 10
_SPLIT_CHANCE = 0.5
_SPLIT_ENDS = 0.1
_CLOSE_CHANCE = 0.01
_OPEN_CHANCE = 0.01
_VEHICLE_CHANCE = 0.1
_REVERSE_CHANCE = 0.1
_TAIL_NEIGHBOURS = 12


@kernel_inline
def take(draft: Draft, stop: int) -> None:
    """Mark a stop as removed. Its route is closed up later."""
    run, visit = draft.run[0], draft.visits[stop]
    if visit.route >= 0:
        touch(draft, visit.route)
        draft.removed[run.removed], visit.route = stop, -1
        run.removed += 1


@kernel_part
def close_up(instance: Instance, draft: Draft) -> None:
    """Drop the removed stops from their routes, along with the stops that must stay with them."""
    run, checked = draft.run[0], 0
    while instance.mode[0].partnered and checked < run.removed:
        node = instance.nodes[draft.removed[checked]]
        for partner in instance.partners[node.first_partner : node.first_partner + node.partners]:
            if partner.together:
                take(draft, partner.node)
        checked += 1
    for saved in draft.saved_routes[: run.touched]:
        route, calls, size = draft.routes[saved.slot], draft.calls[saved.slot], 0
        for position in range(1, route.size + 1):
            stop = calls[np.uint32(size + 1)].node = calls[np.uint32(position)].node
            size += draft.visits[np.uint32(stop)].route >= 0
        resize(draft, route, size, route.vehicle)
        settle(instance, draft, saved.slot)


@kernel_inline
def _remove_strings(instance: Instance, draft: Draft, seed: int) -> None:
    run, random = draft.run[0], draft.random
    served = len(instance.nodes) - instance.mode[0].depots - run.waiting
    longest = min(LONGEST_STRING, served / max(run.route_count, 1), run.removals)
    strings = int(1 + uniform(random) * (4 * run.removals / (1 + longest) - 1))
    run.stamp += 1
    for rank in range(-1, instance.neighbours.shape[1]):
        visit = draft.visits[seed if rank < 0 else instance.neighbours[seed, rank]]
        if visit.route < 0 or draft.routes[visit.route].seen == run.stamp:
            continue
        slot = visit.route
        route = draft.routes[slot]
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
                take(draft, draft.calls[slot, position].node)
        strings -= 1
        if not strings:
            return


@kernel_inline
def _exchange_tails(
    instance: Instance, draft: Draft, one: int, one_kept: int, other: int, other_kept: int
) -> None:
    """Each route keeps so many stops, and gets the rest of the other's."""
    first, second = draft.routes[one], draft.routes[other]
    first_tail, second_tail = first.size - one_kept, second.size - other_kept
    if max(one_kept + second_tail, other_kept + first_tail) + 2 >= draft.calls.shape[1]:
        return
    touch(draft, one)
    touch(draft, other)
    for offset in range(1, max(first_tail, second_tail) + 1):
        here = draft.calls[one, one_kept + offset].node if offset <= first_tail else 0
        if offset <= second_tail:
            draft.calls[one, one_kept + offset].node = draft.calls[other, other_kept + offset].node
        if offset <= first_tail:
            draft.calls[other, other_kept + offset].node = here
    resize(draft, first, one_kept + second_tail, first.vehicle)
    resize(draft, second, other_kept + first_tail, second.vehicle)
    settle(instance, draft, one)
    settle(instance, draft, other)


@kernel_part
def _kick(instance: Instance, draft: Draft, seed: int, chance: float) -> None:
    """Changes that removing strings alone would seldom reach."""
    run, random, mode, visit = draft.run[0], draft.random, instance.mode[0], draft.visits[seed]
    slot, kept = visit.route, visit.position
    route = draft.routes[slot]
    if chance < _CLOSE_CHANCE:
        if route.size <= 3 * LONGEST_STRING:
            for position in range(1, route.size + 1):
                take(draft, draft.calls[slot, position].node)
        return
    if mode.partnered:
        return
    if chance < _CLOSE_CHANCE + _OPEN_CHANCE:
        vehicle = below(random, len(instance.vehicles))
        if run.route_count >= run.most_routes or not has_spare(instance, draft, vehicle):
            return
        other, other_kept = free_slot(draft), 0
        touch(draft, other)
        draft.routes[other].vehicle = vehicle
    else:
        stop = instance.neighbours[seed, below(random, min(_TAIL_NEIGHBOURS, instance.neighbours.shape[1]))]
        near = draft.visits[stop]
        if near.route < 0:
            return
        if mode.timed and not mode.soft and visit.leaves + instance.time[seed, stop] > near.latest + LATE:
            return
        other = near.route
        if other == slot:
            touch(draft, slot)
            reverse(draft, slot, min(kept, near.position) + 1, max(kept, near.position))
            settle(instance, draft, slot)
            return
        if not mode.timed and uniform(random) < 0.5:
            touch(draft, other)
            reverse(draft, other, 1, draft.routes[other].size)
            settle(instance, draft, other)
        other_kept = near.position - 1
    _exchange_tails(instance, draft, slot, kept, other, other_kept)


@kernel_inline
def _change_vehicle(instance: Instance, draft: Draft) -> None:
    """Give a ruined route another type of vehicle; if none is spare, trade with a route that has one."""
    run = draft.run[0]
    route = draft.routes[draft.saved_routes[below(draft.random, run.touched)].slot]
    vehicle, start = below(draft.random, len(instance.vehicles)), below(draft.random, run.slots)
    if not route.size or vehicle == route.vehicle:
        return
    if not has_spare(instance, draft, vehicle):
        for offset in range(run.slots):
            other = draft.routes[(start + offset) % run.slots]
            if other.size and other.vehicle == vehicle:
                touch(draft, other.slot)
                resize(draft, other, other.size, route.vehicle)
                break
    if has_spare(instance, draft, vehicle):
        resize(draft, route, route.size, vehicle)


@kernel_step
def ruin(instance: Instance, draft: Draft, seed: int) -> None:
    run, chance = draft.run[0], uniform(draft.random)
    if chance < _CLOSE_CHANCE + _OPEN_CHANCE + run.tail_chance and draft.visits[seed].route >= 0:
        _kick(instance, draft, seed, chance)
    _remove_strings(instance, draft, seed)
    if len(instance.vehicles) > 1 and run.touched and uniform(draft.random) < _VEHICLE_CHANCE:
        _change_vehicle(instance, draft)
    if (
        run.touched
        and uniform(draft.random) < _REVERSE_CHANCE
        and (instance.mode[0].directed or run.balanced)
    ):
        slot = draft.saved_routes[below(draft.random, run.touched)].slot
        reverse(draft, slot, 1, draft.routes[slot].size)
    close_up(instance, draft)
