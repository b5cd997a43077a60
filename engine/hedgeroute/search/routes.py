"""Kernels that change one route of a draft, and undo an iteration's changes."""

from typing import Any

import numpy as np

from hedgeroute.compiling import kernel_inline, kernel_part
from hedgeroute.search.layout import Draft, Instance

# Tighter than the exact pricer's tolerance, so that it accepts whatever the search does.
LATE = 5e-7
# Any route this long uses a pair of places that has no road, or an arc to avoid.
BLOCKED = 5e8


@kernel_inline
def touch(draft: Draft, slot: int) -> None:
    """Save a route before its first change in this iteration."""
    run, route = draft.run[0], draft.routes[slot]
    if not route.touched:
        draft.saved_routes[run.touched] = route
        start, calls = run.saved, draft.calls[slot]
        for position in range(route.size + 2):
            draft.saved_calls[np.uint32(start + position)] = calls[position]
        run.touched, run.saved, route.touched = run.touched + 1, start + route.size + 2, True


@kernel_inline
def resize(draft: Draft, route: Any, size: int, vehicle: int) -> None:
    if route.size:
        draft.in_use[route.vehicle] -= 1
    if size:
        draft.in_use[vehicle] += 1
    draft.run[0].route_count += (size > 0) - (route.size > 0)
    route.size, route.vehicle = size, vehicle


@kernel_inline
def free_slot(draft: Draft) -> int:
    run = draft.run[0]
    if run.route_count < run.slots:
        for slot in range(run.slots - 1, -1, -1):
            if not draft.routes[slot].size:
                return slot
    run.slots += 1
    return run.slots - 1


@kernel_inline
def has_spare(instance: Instance, draft: Draft, vehicle: int) -> bool:
    return draft.in_use[vehicle] < instance.vehicles[vehicle].count


@kernel_inline
def set_clock(instance: Instance, draft: Draft, slot: int) -> None:
    """Earliest departures and latest starts. Soft windows clip both, so that each shows only a local clash."""
    route, calls, soft = draft.routes[slot], draft.calls[slot], instance.mode[0].soft
    vehicle = instance.vehicles[route.vehicle]
    clock, before, late = vehicle.start, vehicle.depot, False
    for position in range(1, route.size + 1):
        stop = calls[position].node
        node = instance.nodes[stop]
        clock += instance.time[before, stop]
        late |= clock > node.closes + LATE
        clock = max(min(clock, node.closes) if soft else clock, node.opens) + node.service
        draft.visits[stop].leaves, before = clock, stop
    route.broken |= not soft and (late or clock + instance.time[before, vehicle.depot] > vehicle.end + LATE)
    clock, after = vehicle.end, vehicle.depot
    for position in range(route.size, 0, -1):
        stop = calls[position].node
        node = instance.nodes[stop]
        clock = min(node.closes, clock - instance.time[stop, after] - node.service)
        clock = max(clock, node.opens) if soft else clock
        draft.visits[stop].latest, after = clock, stop


@kernel_part
def settle(instance: Instance, draft: Draft, slot: int) -> None:
    """Work out all that follows from a route's stops and vehicle, except its price."""
    route, calls, mode = draft.routes[slot], draft.calls[slot], instance.mode[0]
    vehicle = instance.vehicles[route.vehicle]
    calls[0].node = calls[route.size + 1].node = vehicle.depot
    load, length, barred = 0.0, 0.0, False
    before, size, restricted = np.uint32(vehicle.depot), route.size, mode.restricted
    for position in range(size):
        stop = np.uint32(calls[np.uint32(position + 1)].node)
        leg = calls[position].leg = instance.distance[before, stop]
        visit, before = draft.visits[stop], stop
        visit.route, visit.position = slot, position + 1
        load, length = load + instance.nodes[stop].demand, length + leg
        barred |= restricted and not instance.admits[stop, route.vehicle]
    calls[size].leg = instance.distance[before, vehicle.depot]
    length += calls[size].leg
    route.load, route.room, route.length = load, vehicle.capacity - load, length
    route.broken = barred or length >= BLOCKED
    if mode.timed and route.size:
        set_clock(instance, draft, slot)


@kernel_inline
def insert(instance: Instance, draft: Draft, slot: int, after: int, stop: int) -> None:
    route, calls = draft.routes[slot], draft.calls[slot]
    touch(draft, slot)
    calls[route.size + 2].node = calls[route.size + 1].node
    for position in range(route.size, after, -1):
        moved = calls[np.uint32(position)]
        calls[np.uint32(position + 1)], draft.visits[np.uint32(moved.node)].position = moved, position + 1
    before, call, visit = calls[after], calls[after + 1], draft.visits[stop]
    route.length -= before.leg
    before.leg = instance.distance_to[stop, before.node]
    call.node, call.leg = stop, instance.distance[stop, calls[after + 2].node]
    route.length += before.leg
    route.length += call.leg
    route.size += 1
    route.load += instance.nodes[stop].demand
    route.room = instance.vehicles[route.vehicle].capacity - route.load
    visit.route, visit.position = slot, after + 1
    if route.broken:
        settle(instance, draft, slot)
    elif instance.mode[0].timed:
        set_clock(instance, draft, slot)


@kernel_inline
def reverse(draft: Draft, slot: int, first: int, last: int) -> None:
    calls = draft.calls[slot]
    while first < last:
        calls[first].node, calls[last].node = calls[last].node, calls[first].node
        first, last = first + 1, last - 1


@kernel_inline
def undo(instance: Instance, draft: Draft) -> None:
    start = 0
    for saved in draft.saved_routes[: draft.run[0].touched]:
        resize(draft, draft.routes[saved.slot], saved.size, saved.vehicle)
        draft.routes[saved.slot] = saved
        slot, size, calls = saved.slot, saved.size, draft.calls[saved.slot]
        calls[0], calls[size + 1] = draft.saved_calls[start], draft.saved_calls[start + size + 1]
        for position in range(1, size + 1):
            call = draft.saved_calls[np.uint32(start + position)]
            calls[np.uint32(position)], visit = call, draft.visits[np.uint32(call.node)]
            visit.route, visit.position = slot, position
        start += size + 2
        if instance.mode[0].timed and size:
            set_clock(instance, draft, slot)
