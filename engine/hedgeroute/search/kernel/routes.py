"""Kernels that change one route of the current plan, and undo an iteration's changes."""

from typing import Any

import numpy as np

from hedgeroute.jit.bundle import variant
from hedgeroute.jit.compiling import kernel_inline, kernel_part
from hedgeroute.search.kernel.layout import DIRECT, CurrentPlan, Instance

# Tighter than the exact pricer's tolerance, so that it accepts whatever the search does.
LATE = 5e-7
# Any route this long uses a pair of places that has no road, or an arc to avoid.
BLOCKED = 5e8


@kernel_inline
def touch(plan: CurrentPlan, slot: int) -> None:
    """Save a route before its first change in this iteration."""
    run, route = plan.run[0], plan.routes[slot]
    if not route.touched:
        plan.saved_routes[run.touched] = route
        start, links = run.saved, plan.links[slot]
        for position in range(route.size + 2):
            plan.saved_links[np.uint32(start + position)] = links[position]
        for position in range(1, route.size + 1 if len(plan.saved_visits) else 0):
            plan.saved_visits[np.uint32(start + position)] = plan.visits[np.uint32(links[position].node)]
        run.touched, run.saved, route.touched = run.touched + 1, start + route.size + 2, True


@kernel_inline
def resize(plan: CurrentPlan, route: Any, size: int, vehicle: int) -> None:
    if route.size:
        plan.in_use[route.vehicle] -= 1
    if size:
        plan.in_use[vehicle] += 1
    plan.run[0].route_count += (size > 0) - (route.size > 0)
    plan.run[0].served += size - route.size
    route.size, route.vehicle = size, vehicle


@kernel_inline
def _free_slot(plan: CurrentPlan) -> int:
    run = plan.run[0]
    if run.route_count < run.slots:
        for slot in range(run.slots - 1, -1, -1):
            if not plan.routes[slot].size:
                return slot
    run.slots += 1
    return run.slots - 1


@kernel_inline
def has_spare(instance: Instance, plan: CurrentPlan, vehicle: int) -> bool:
    return plan.in_use[vehicle] < instance.vehicles[vehicle].count


@kernel_inline
def driven_by(instance: Instance, kind: int) -> Instance:
    """With the distances and times of this kind of vehicle. The test spares most problems a wait for the look-up."""
    return variant(instance, instance.vehicles[kind].way) if instance.mode[0].several_ways else instance


@kernel_inline
def travel_time(instance: Instance, origin: int, destination: int) -> float:
    if instance.pace[0]:
        return instance.pace[0] * instance.distance[np.uint32(origin), np.uint32(destination)]
    return instance.time[np.uint32(origin), np.uint32(destination)]


@kernel_inline
def time_to(instance: Instance, stop: int, origin: int) -> float:
    """The travel time to a stop that is tried in many places. Its own row of the matrix stays in the cache."""
    is_symmetric = instance.mode[0].symmetric
    return travel_time(instance, stop if is_symmetric else origin, origin if is_symmetric else stop)


@kernel_inline
def set_clock(instance: Instance, plan: CurrentPlan, slot: int, inserted: int) -> None:
    """Earliest departures and latest starts. Soft windows clip both, so that each shows only a local clash.

    From a position just `inserted`, they are followed outwards only as far as they change. 0 goes over all.
    """
    route, links, soft, visits = plan.routes[slot], plan.links[slot], instance.mode[0].soft, plan.visits
    vehicle, first, last = instance.vehicles[route.vehicle], max(inserted, 1), inserted or route.size
    before, after, late = np.uint32(links[first - 1].node), np.uint32(links[last + 1].node), False
    clock = visits[before].leaves if first > 1 else vehicle.start
    for position in range(first, route.size + 1):
        stop = np.uint32(links[np.uint32(position)].node)
        node = instance.nodes[stop]
        clock += travel_time(instance, before, stop)
        late |= clock > node.closes + LATE
        clock = max(min(clock, node.closes) if soft else clock, node.opens) + node.service
        if 0 < inserted < position and visits[stop].leaves == clock:
            break
        visits[stop].leaves, before = clock, stop
    if not (soft or inserted):
        route.broken |= late or clock + travel_time(instance, before, vehicle.finish) > vehicle.end + LATE
    clock = visits[after].latest if last < route.size else vehicle.end
    for position in range(last, 0, -1):
        stop = np.uint32(links[np.uint32(position)].node)
        node = instance.nodes[stop]
        clock = min(node.closes, clock - travel_time(instance, stop, after) - node.service)
        clock = max(clock, node.opens) if soft else clock
        if position < inserted and visits[stop].latest == clock:
            break
        visits[stop].latest, after = clock, stop


@kernel_inline
def way_length(instance: Instance, origin: int, via: int, destination: int) -> float:
    if via == DIRECT:
        return instance.distance[np.uint32(origin), np.uint32(destination)]
    return instance.distance_to[via, origin] + instance.distance[via, destination]


@kernel_part
def cuts_a_pair(instance: Instance, links: Any, position: int) -> bool:
    """Whether goods for a later stop are on board in the gap after this position."""
    aboard = 0
    for index in range(1, position + 1):
        stop = links[index].node
        aboard += (instance.requests[stop].last != stop) - (instance.requests[stop].first != stop)
    return aboard > 0


@kernel_inline
def _is_out_of_sequence(instance: Instance, links: Any, size: int) -> bool:
    for position in range(1, size):
        rank, following = (
            instance.nodes[links[position].node].rank,
            instance.nodes[links[position + 1].node].rank,
        )
        if rank > following or (rank == following and rank != 0):
            return True
    return False


@kernel_part
def settle(instance: Instance, plan: CurrentPlan, slot: int) -> None:
    """Work out what follows from a route's links and vehicle, except its price and the rules of a working day."""
    route, links, mode = plan.routes[slot], plan.links[slot], instance.mode[0]
    vehicle, size, restricted = instance.vehicles[route.vehicle], route.size, mode.restricted
    links[0].node, links[size + 1].node = vehicle.depot, vehicle.finish
    driven = driven_by(instance, route.vehicle)
    load, length, prizes, barred = 0.0, 0.0, 0.0, False
    for position in range(size):
        link, stop = links[position], np.uint32(links[np.uint32(position + 1)].node)
        leg = link.leg = way_length(driven, link.node, link.via, np.int64(stop))
        visit, node = plan.visits[stop], instance.nodes[stop]
        visit.route, visit.position = slot, position + 1
        load, length, prizes = load + node.demand, length + leg, prizes + node.prize
        barred |= restricted and not instance.admits[stop, route.vehicle]
    last = links[size]
    last.leg = way_length(driven, last.node, last.via, vehicle.finish) if size else 0.0
    route.load, route.length, route.prizes = load, length + last.leg, prizes
    route.unused, route.overload = vehicle.capacity - load, max(0.0, load - vehicle.capacity)
    route.broken = (
        barred or route.length >= BLOCKED or (mode.sequenced and _is_out_of_sequence(instance, links, size))
    )
    if mode.clocked and size:
        set_clock(instance, plan, slot, 0)


@kernel_inline
def can_open(instance: Instance, plan: CurrentPlan, vehicle: int) -> bool:
    return plan.run[0].route_count < plan.run[0].most_routes and has_spare(instance, plan, vehicle)


@kernel_inline
def open_route(instance: Instance, plan: CurrentPlan, vehicle: int) -> int:
    """Returns the slot of an empty route for this kind of vehicle."""
    slot = _free_slot(plan)
    touch(plan, slot)
    plan.routes[slot].vehicle, plan.links[slot, 0].via = vehicle, DIRECT
    settle(instance, plan, slot)
    return slot


@kernel_inline
def make_room(plan: CurrentPlan, slot: int, after: int) -> None:
    """Add a link after this position, for the caller to fill in."""
    route, links = plan.routes[slot], plan.links[slot]
    touch(plan, slot)
    links[route.size + 2].node = links[route.size + 1].node
    for position in range(route.size, after, -1):
        moved = links[np.uint32(position)]
        links[np.uint32(position + 1)], plan.visits[np.uint32(moved.node)].position = moved, position + 1
    resize(plan, route, route.size + 1, route.vehicle)


@kernel_inline
def insert(instance: Instance, plan: CurrentPlan, slot: int, after: int, stop: int) -> None:
    """Without a working day, an insertion's effect is known without going over the route again."""
    route, links = plan.routes[slot], plan.links[slot]
    make_room(plan, slot, after)
    before, link, visit = links[after], links[after + 1], plan.visits[stop]
    route.length -= before.leg
    before.leg = instance.distance_to[stop, before.node]
    link.node, link.leg, link.via = stop, instance.distance[stop, links[after + 2].node], DIRECT
    route.length += before.leg
    route.length += link.leg
    route.load += instance.nodes[stop].demand
    route.prizes += instance.nodes[stop].prize
    route.unused = instance.vehicles[route.vehicle].capacity - route.load
    route.overload = max(0.0, -route.unused)
    visit.route, visit.position = slot, after + 1
    if route.broken:
        settle(instance, plan, slot)
    elif instance.mode[0].clocked:
        set_clock(instance, plan, slot, after + 1)


@kernel_inline
def reverse(plan: CurrentPlan, slot: int, first: int, last: int) -> None:
    links = plan.links[slot]
    while first < last:
        links[first].node, links[last].node = links[last].node, links[first].node
        links[first].via, links[last - 1].via = links[last - 1].via, links[first].via
        first, last = first + 1, last - 1


@kernel_inline
def write_path(links: Any, size: int, path: Any, start: int) -> int:
    """Write a route's stops and reload places from `start` on. Returns where they end."""
    for position in range(size + 1):
        link = links[position]
        if position:
            path[start], start = link.node, start + 1
        if link.via != DIRECT:
            path[start], start = link.via, start + 1
    return start


@kernel_inline
def undo(plan: CurrentPlan) -> None:
    start = 0
    for saved in plan.saved_routes[: plan.run[0].touched]:
        resize(plan, plan.routes[saved.slot], saved.size, saved.vehicle)
        plan.routes[saved.slot] = saved
        slot, size, links = saved.slot, saved.size, plan.links[saved.slot]
        links[0], links[size + 1] = plan.saved_links[start], plan.saved_links[start + size + 1]
        for position in range(1, size + 1):
            link = plan.saved_links[np.uint32(start + position)]
            links[np.uint32(position)], visit = link, plan.visits[np.uint32(link.node)]
            visit.route, visit.position = slot, position
        for position in range(1, size + 1 if len(plan.saved_visits) else 0):
            plan.visits[np.uint32(links[position].node)] = plan.saved_visits[np.uint32(start + position)]
        start += size + 2
