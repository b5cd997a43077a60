"""Kernels that find a stop's cheapest place in a working day: on a trip, or with a reload before or after it.

A place is sifted in three steps, each dearer than the last: by a bound on its detour, by joining segments, and, for
the few best, by going over the whole route where that can change the price.
"""

import math
from typing import Any

import numpy as np

from hedgeroute.jit.compiling import kernel_inline
from hedgeroute.jit.random_bits import uniform
from hedgeroute.search.kernel.candidates import (
    CLASH_SHARE,
    FAR_ROUTES,
    clash_between,
    least_detour,
    list_routes,
    looks_far,
    may_join,
    positions_for,
    rank_for,
)
from hedgeroute.search.kernel.goal import (
    band_change,
    distance_price,
    opening_price,
    passing_price,
    risk_price,
    time_price,
    work_of,
)
from hedgeroute.search.kernel.layout import (
    COST,
    DIRECT,
    LATENESS,
    NOWHERE,
    OVERLOAD,
    CurrentPlan,
    Instance,
    Scratch,
)
from hedgeroute.search.kernel.routes import (
    BLOCKED,
    LATE,
    cuts_a_pair,
    driven_by,
    has_spare,
    make_room,
    time_to,
    way_length,
    write_path,
)
from hedgeroute.search.kernel.segments import call_span, join_loads, read_load, read_span
from hedgeroute.search.kernel.territory import territory_price
from hedgeroute.search.kernel.timetable import window_for
from hedgeroute.search.kernel.workday.layout import HEAD, TAIL, Workday
from hedgeroute.search.kernel.workday.reloads import choose_reload
from hedgeroute.search.kernel.workday.review import (
    gap_at,
    go_on,
    lateness_and_wages,
    overload_of,
    up_to,
    walk_day,
)
from hedgeroute.search.pricing.route import Pricing, price_walk

# A stop joins a trip, or comes with one more reload on either side. Beside a reload, that gives it a trip of its own.
JOIN, RELOAD_BEFORE, RELOAD_AFTER = range(3)
# The trips of the routes nearby are tried first, then further reloads on those routes, then the other routes.
NEAR, NEAR_WITH_RELOADS, _FAR, STAGES = range(4)
# Where a stop can join a trip, a further reload is seldom better, and dear to look for.
_RELOAD_CHANCE = 0.3


@kernel_inline
def _least_overload(workday: Workday, kind: int, last_gap: int, stop: int) -> float:
    """What the stop adds to the overload of the trip that ends at this gap, wherever on it the stop goes."""
    added = 0.0
    for measure in range(workday.loads.shape[1]):
        trip, own = workday.gap_loads[last_gap, measure, HEAD], workday.loads[stop, measure]
        hold, peak = workday.holds[kind, measure], max(trip.delivery + own.delivery, trip.pickup + own.pickup)
        added += max(0.0, peak - max(trip.peak, hold.capacity)) * hold.weight
    return added


@kernel_inline
def _added_overload(workday: Workday, kind: int, gap: int, stop: int, had: bool, placing: Any) -> float:
    """By the placing, in a gap that `had` a reload or not."""
    added, before, after = 0.0, placing.before != DIRECT, placing.after != DIRECT
    for measure in range(workday.loads.shape[1]):
        hold, own = workday.holds[kind, measure], read_load(workday.loads[stop, measure])
        head, tail = workday.gap_loads[gap, measure, HEAD], workday.gap_loads[gap, measure, TAIL]
        earlier, later = read_load(head), read_load(tail)
        left, right = overload_of(hold, earlier), overload_of(hold, later)
        added -= left + right if had else overload_of(hold, join_loads(earlier, later))
        own = own if before else join_loads(earlier, own)
        own = own if after else join_loads(own, later)
        added += overload_of(hold, own) + left * before + right * after
    return added


@kernel_inline
def _time_placing(
    instance: Instance, workday: Workday, route: Any, gap: Any, placing: Any, nodes: tuple[int, int, int]
) -> None:
    origin, stop, following = nodes
    factor, node = workday.mode[0].least_factor, instance.nodes[stop]
    release = max(node.release, gap.tail_release) if placing.after == DIRECT else node.release
    span = up_to(gap, max(release, gap.head_release) if placing.before == DIRECT else gap.head_release)
    opens, _ = window_for(instance, stop, gap.leaves + factor * time_to(instance, stop, origin))
    call = call_span(node.service, opens, node.closes)
    way = origin, np.int64(placing.before), stop
    span = go_on(instance, factor, span, way, release, call)
    way = stop, np.int64(placing.after), following
    span = go_on(instance, factor, span, way, gap.tail_release, read_span(gap.rest))
    placing.lateness, placing.wages = lateness_and_wages(instance.vehicles[route.vehicle], span, route.pause)


@kernel_inline
def reload_sides(
    vehicle: Any, manner: int, position: int, size: int, had: bool, ends_trip: bool
) -> tuple[bool, bool, bool]:
    """Whether a stop can go in a gap in this manner, and whether it then has a reload before it, and after it."""
    unloads = position == size and vehicle.ends_empty
    if manner == JOIN:
        return True, had and not ends_trip, (had and ends_trip) or unloads
    if manner == RELOAD_AFTER:
        return position < size and not had, False, True
    return position > 0 or vehicle.part_loaded, True, had or unloads


@kernel_inline
def _lay_way(
    instance: Instance, workday: Workday, plan: CurrentPlan, route: Any, nodes: Any, sides: Any, leaves: float
) -> bool:
    """Gives the placing in hand its reloads and its detour. False where that is more than the vehicle may drive."""
    (origin, stop, following), (before, after), placing = nodes, sides, workday.placings[-2]
    links, kind = plan.links[route.slot], route.vehicle
    gap = workday.gaps[gap_at(instance, links, route.slot, placing.position)]
    placing.before, placing.after, placing.lateness, placing.wages = DIRECT, DIRECT, 0.0, 0.0
    if before:
        hours = gap.leaves, instance.nodes[stop].closes
        placing.before = choose_reload(instance, workday, plan, kind, (origin, stop), hours)
    if after:
        placing.after = choose_reload(
            instance, workday, plan, kind, (stop, following), (leaves, gap.rest.latest)
        )
    placing.detour = way_length(instance, origin, placing.before, stop) - links[placing.position].leg
    placing.detour += way_length(instance, stop, placing.after, following)
    return placing.detour < BLOCKED and route.length + placing.detour <= instance.vehicles[kind].max_distance


@kernel_inline
def _list_placings(
    instance: Instance,
    workday: Workday,
    plan: CurrentPlan,
    route: Any,
    stop: int,
    manner: int,
    gaps: tuple[int, int],
    bound: float,
    last: bool,
) -> int:
    """The few most promising placings in these gaps, first and last, by all that segments tell."""
    run, mode, goal, placings = plan.run[0], instance.mode[0], plan.goal, workday.placings
    slot, kind, size, node = route.slot, route.vehicle, route.size, instance.nodes[stop]
    vehicle, links, found = instance.vehicles[kind], plan.links[slot], workday.surveys[slot]
    nearest, placing, is_hard = workday.nearest_reload[kind], placings[-2], mode.timed and not mode.soft
    overload, lateness, factor = plan.limits[OVERLOAD], plan.limits[LATENESS], workday.mode[0].least_factor
    rate, opening = distance_price(goal, vehicle), 0.0 if size else opening_price(goal, vehicle)
    work, last_gap = work_of(run, route), gap_at(instance, links, slot, gaps[1])
    least = _least_overload(workday, kind, last_gap, stop) if manner == JOIN else -route.overload
    floor = opening + passing_price(overload, least)
    floor += goal[COST].steer * vehicle.minute_cost * max(0.0, node.service - found.idle)
    if floor >= bound and not (last and run.balanced):
        return 0
    inward, outward, count = instance.distance_to[stop], instance.distance[stop], 0
    is_plain, longest = manner == JOIN and size > 0 and not run.balanced, (bound - floor) / rate
    (first, end), parts_pairs = positions_for(instance, links, size, stop), mode.paired and manner != JOIN
    for position in range(max(gaps[0], first), min(gaps[1] + 1, end)):
        link, following = links[np.uint32(position)], np.int64(links[np.uint32(position + 1)].node)
        is_far = inward[np.uint32(link.node)] + outward[np.uint32(following)] - link.leg >= longest
        if is_far & is_plain & (link.via == DIRECT):
            continue
        origin, had = np.int64(link.node), link.via != DIRECT and position < size
        can_go, before, after = reload_sides(vehicle, manner, position, size, had, position == gaps[1])
        detour = nearest[origin].to_reload + nearest[stop].from_reload if before else inward[origin]
        detour += nearest[stop].to_reload + nearest[following].from_reload if after else outward[following]
        estimate = floor + rate * (detour - link.leg) + band_change(run, rate, work, detour - link.leg, last)
        if not can_go or estimate >= bound or (parts_pairs and cuts_a_pair(instance, links, position)):
            continue

        index, nodes = gap_at(instance, links, slot, position), (origin, stop, following)
        gap, overdue = workday.gaps[index], workday.gaps[index].leaves - node.closes
        if is_hard and overdue > LATE and floor + lateness.price * overdue >= bound:
            break
        clash, leaves = (
            clash_between(instance, factor, nodes, gap.leaves, gap.rest.latest) if mode.timed else (0.0, 0.0)
        )
        clash_price = (
            CLASH_SHARE * time_price(instance, goal) * clash * clash if mode.soft and clash > LATE else 0.0
        )
        if clash > LATE and estimate + (lateness.price * clash if is_hard else clash_price) >= bound:
            continue

        blinks = not run.adopting and uniform(plan.random) < run.blink_chance
        placing.position = position
        if blinks or not _lay_way(instance, workday, plan, route, nodes, (before, after), leaves):
            continue
        added = _added_overload(workday, kind, index, stop, had, placing)
        placing.base = opening + rate * placing.detour + passing_price(overload, added)
        placing.estimate = placing.base + clash_price + band_change(run, rate, work, placing.detour, last)
        if is_hard and placing.estimate < bound:
            _time_placing(instance, workday, route, gap, placing, nodes)
            placing.estimate += passing_price(lateness, placing.lateness - found.lateness)
            placing.estimate += goal[COST].steer * (placing.wages - found.wages)
        if placing.estimate < bound:
            placings[rank_for(placings, count, mode.tries, placing.estimate)] = placing
            count = min(count + 1, mode.tries)
            bound = placings[count - 1].estimate if count == mode.tries else bound
            longest = (bound - floor) / rate
    return count


@kernel_inline
def _write_with(links: Any, size: int, placing: Any, stop: int, walk: Any) -> int:
    """Write the path that the placing would give. Returns its length."""
    length = write_path(links, placing.position, walk, 0) - (links[placing.position].via != DIRECT)
    for node in (np.int64(placing.before), stop, np.int64(placing.after)):
        walk[length], length = node, length + (node != DIRECT)
    for position in range(placing.position + 1, size + 1):
        link = links[position]
        walk[length], walk[length + 1] = link.node, link.via
        length += 1 + (link.via != DIRECT)
    return length


@kernel_inline
def price_in_full(
    instance: Instance,
    workday: Workday,
    pricing: Pricing,
    plan: CurrentPlan,
    route: Any,
    placing: Any,
    path: Any,
    last: bool,
) -> float:
    goal, vehicle = plan.goal, instance.vehicles[route.vehicle]
    lateness, wages, more_work = placing.lateness, placing.wages, placing.detour
    if workday is not None:  # noqa: SIM102 (Numba drops only a branch that has this test alone)
        if workday.mode[0].walked:
            lateness, wages, _, _ = walk_day(instance, workday, route.vehicle, path)
    price = placing.base + passing_price(plan.limits[LATENESS], lateness - route.lateness)
    if instance.mode[0].priced and price < math.inf:
        priced = price_walk(instance, pricing, route.vehicle, path)
        price += risk_price(instance, goal, vehicle, priced) if priced.allowed else math.inf
        price -= risk_price(instance, goal, vehicle, route)
        wages = wages if math.isnan(priced.wages) else priced.wages
        more_work = more_work + priced.recourse - route.recourse
    price += band_change(
        plan.run[0], distance_price(goal, vehicle), work_of(plan.run[0], route), more_work, last
    )
    return price + goal[COST].steer * (wages - route.wages)


@kernel_inline
def trip_gaps(links: Any, size: int, trip: int, trips: int, before: int) -> tuple[int, int]:
    """The first and last gap of a trip, given the last of the trip before. Past the last trip, the whole route's."""
    if trip >= trips - 1:
        return max(before, 0) if trip < trips else 0, size
    last = before + 1
    while links[np.uint32(last)].via == DIRECT:
        last += 1
    return max(before, 0), last


@kernel_inline
def _may_take(instance: Instance, plan: CurrentPlan, route: Any, stop: int, bound: float) -> bool:
    """False where the route cannot take the stop, or surely not for less than `bound`."""
    vehicle, links = instance.vehicles[route.vehicle], plan.links[route.slot]
    is_full = route.size >= min(vehicle.max_stops, len(links) - 2)
    if is_full or not may_join(instance, plan, stop, route.slot, route.vehicle):
        return False
    if not route.size or instance.mode[0].reloading or plan.run[0].balanced:
        return True
    least = least_detour(links, route.size, instance.distance_to[stop], instance.distance[stop])
    return distance_price(plan.goal, vehicle) * least < bound


@kernel_inline
def routes_to_try(
    instance: Instance,
    plan: CurrentPlan,
    nearby: Any,
    stop: int,
    stage: int,
    listed: int,
    best_slot: int,
    bound: float,
) -> int:
    """How many of `nearby` a stage tries, where the one before `listed` so many.

    The near routes include an empty one for each kind of vehicle that is spare.
    """
    run = plan.run[0]
    if stage == NEAR_WITH_RELOADS:
        tries_reloads = instance.mode[0].reloading and (
            best_slot < 0 or run.adopting or uniform(plan.random) < _RELOAD_CHANCE
        )
        return listed if tries_reloads else 0
    if stage == _FAR:
        far = run.slots if run.adopting else FAR_ROUTES
        return list_routes(instance, plan, nearby, stop, far) if looks_far(plan, best_slot, bound) else 0
    count = list_routes(instance, plan, nearby, stop, 0)
    for kind in range(len(instance.vehicles) if run.route_count < run.most_routes else 0):
        nearby[count], count = len(plan.routes) - 2 - kind, count + has_spare(instance, plan, kind)
    return count


@kernel_inline
def best_placing(
    instance: Instance,
    workday: Workday,
    pricing: Pricing,
    plan: CurrentPlan,
    scratch: Scratch,
    stop: int,
    bound: float,
    last: bool,
) -> tuple[float, int, int]:
    """The price, the route and the position. The reloads are left in the last of `placings`."""
    mode, placings, nearby = instance.mode[0], workday.placings, scratch.nearby
    best, best_slot = bound, NOWHERE
    count = 0
    for stage in range(STAGES):
        count = routes_to_try(instance, plan, nearby, stop, stage, count, best_slot, bound)
        for slot in nearby[:count]:
            route, links = plan.routes[slot], plan.links[slot]
            vehicle, size, trips = instance.vehicles[route.vehicle], route.size, workday.surveys[slot].trips
            driven = driven_by(instance, route.vehicle)
            if not _may_take(driven, plan, route, stop, best):
                continue
            extra = territory_price(plan, stop, slot, route.vehicle)
            gaps, reloads = (0, -1), stage != NEAR and trips < vehicle.max_trips
            for turn in range(trips if stage == NEAR_WITH_RELOADS else 0, trips + 2 * reloads):
                manner, gaps = max(JOIN, turn + 1 - trips), trip_gaps(links, size, turn, trips, gaps[1])
                listed = _list_placings(driven, workday, plan, route, stop, manner, gaps, best - extra, last)
                for placing in placings[:listed]:
                    price = placing.estimate
                    if price + extra < best and (workday.mode[0].walked or mode.priced):
                        path = scratch.walk[: _write_with(links, size, placing, stop, scratch.walk)]
                        price = price_in_full(driven, workday, pricing, plan, route, placing, path, last)
                    if price + extra < best:
                        best, placings[-1] = price + extra, placing
                        best_slot = slot if size else -1 - route.vehicle
    return best, best_slot, placings[-1].position


@kernel_inline
def place(instance: Instance, workday: Workday, plan: CurrentPlan, slot: int, stop: int) -> None:
    """Write in the placing that `best_placing` chose. The route is then to be settled."""
    placing, links = workday.placings[-1], plan.links[slot]
    if plan.routes[slot].size:
        split = gap_at(instance, links, slot, placing.position)
        workday.gaps[stop], workday.surveys[slot].inserted = workday.gaps[split], placing.position + 1
        for measure in range(workday.loads.shape[1]):
            workday.gap_loads[stop, measure, TAIL] = workday.gap_loads[split, measure, TAIL]
    make_room(plan, slot, placing.position)
    link = links[placing.position + 1]
    links[placing.position].via, link.node, link.via = placing.before, stop, placing.after
