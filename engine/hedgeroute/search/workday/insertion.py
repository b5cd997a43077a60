"""Kernels that find a stop's cheapest place in a working day: on a trip, or with a reload before or after it.

A place is sifted in three steps, each dearer than the last: by a bound on its detour, by joining segments, and, for
the few best, by going over the whole route where that can change the price.
"""

import math
from typing import Any

import numpy as np

from hedgeroute.compiling import kernel_inline, kernel_step
from hedgeroute.random_bits import uniform
from hedgeroute.search.candidates import CLASH_SHARE, FAR_ROUTES, list_routes, may_join
from hedgeroute.search.goal import (
    band_change,
    distance_price,
    opening_price,
    passing_price,
    risk_price,
    route_risk_price,
    time_price,
)
from hedgeroute.search.layout import COST, DIRECT, LATENESS, NOWHERE, OVERLOAD, CurrentPlan, Instance, Scratch
from hedgeroute.search.pricing.route import Pricing, price_walk
from hedgeroute.search.routes import BLOCKED, LATE, has_spare, make_room, travel_time, way_length, write_path
from hedgeroute.search.segments import call_span, join_loads, read_load, read_span
from hedgeroute.search.timetable import window_for
from hedgeroute.search.workday.layout import HEAD, TAIL, Workday
from hedgeroute.search.workday.reloads import choose_reload
from hedgeroute.search.workday.review import gap_at, go_on, lateness_and_wages, overload_of, up_to, walk_day

# A stop joins a trip, or comes with one more reload on either side. Beside a reload, that gives it a trip of its own.
_JOIN, _RELOAD_BEFORE, _RELOAD_AFTER = range(3)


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
def _added_overload(
    workday: Workday, kind: int, gap: int, stop: int, had: bool, before: bool, after: bool
) -> float:
    added = 0.0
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


@kernel_step
def _time_placing(
    instance: Instance, workday: Workday, route: Any, gap: Any, placing: Any, nodes: tuple[int, int, int]
) -> None:
    origin, stop, following = nodes
    factor, node = workday.mode[0].least_factor, instance.nodes[stop]
    release = max(node.release, gap.tail_release) if placing.after == DIRECT else node.release
    span = up_to(gap, max(release, gap.head_release) if placing.before == DIRECT else gap.head_release)
    opens, _ = window_for(instance, stop, gap.leaves + factor * travel_time(instance, origin, stop))
    call = call_span(node.service, opens, node.closes)
    way = origin, np.int64(placing.before), stop
    span = go_on(instance, factor, span, way, release, call)
    way = stop, np.int64(placing.after), following
    span = go_on(instance, factor, span, way, gap.tail_release, read_span(gap.rest))
    placing.lateness, placing.wages = lateness_and_wages(instance.vehicles[route.vehicle], span, route.pause)


@kernel_step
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
    vehicle, links, found, reach = (
        instance.vehicles[kind],
        plan.links[slot],
        workday.surveys[slot],
        workday.reach[kind],
    )
    overload, lateness, factor = plan.limits[OVERLOAD], plan.limits[LATENESS], workday.mode[0].least_factor
    rate, opening = distance_price(goal, vehicle), 0.0 if size else opening_price(goal, vehicle)
    least = -route.overload
    if manner == _JOIN:
        least = _least_overload(workday, kind, gap_at(instance, links, slot, gaps[1]), stop)
    work = route.length + route.recourse
    floor = opening + passing_price(overload, least)
    floor += goal[COST].steer * vehicle.minute_cost * max(0.0, node.service - found.idle)
    if floor >= bound and not (last and run.balanced):
        return 0
    inward, outward, count = instance.distance_to[stop], instance.distance[stop], 0
    for position in range(gaps[0], gaps[1] + 1):
        link, following = links[position], np.int64(links[position + 1].node)
        origin, had = np.int64(link.node), link.via != DIRECT and position < size
        before, after = had and position < gaps[1], had and position == gaps[1]
        if manner != _JOIN:
            if (
                (position == size or had)
                if manner == _RELOAD_AFTER
                else not (position or vehicle.part_loaded)
            ):
                continue
            before, after = had or manner == _RELOAD_BEFORE, had or manner == _RELOAD_AFTER
        after |= position == size and vehicle.ends_empty
        detour = reach[origin].to_reload + reach[stop].from_reload if before else inward[origin]
        detour += reach[stop].to_reload + reach[following].from_reload if after else outward[following]
        estimate = floor + rate * (detour - link.leg) + band_change(run, rate, work, detour - link.leg, last)
        if estimate >= bound:
            continue

        index = gap_at(instance, links, slot, position)
        gap, leaves, clash_price = workday.gaps[index], 0.0, 0.0
        if mode.timed:
            start = max(gap.leaves + factor * travel_time(instance, origin, stop), node.opens)
            leaves = start + node.service
            clash = max(
                start - node.closes,
                leaves + factor * travel_time(instance, stop, following) - gap.rest.latest,
            )
            if clash > LATE:
                if mode.soft:
                    clash_price = CLASH_SHARE * time_price(instance, goal) * clash * clash
                if estimate + (clash_price if mode.soft else lateness.price * clash) >= bound:
                    continue
        if not run.adopting and uniform(plan.random) < run.blink_chance:
            continue

        placing = placings[-2]
        placing.position, placing.before, placing.after = position, DIRECT, DIRECT
        if before:
            placing.before = choose_reload(
                instance, workday, plan, kind, (origin, stop), (gap.leaves, node.closes)
            )
        if after:
            placing.after = choose_reload(
                instance, workday, plan, kind, (stop, following), (leaves, gap.rest.latest)
            )
        placing.detour = way_length(instance, origin, placing.before, stop) - link.leg
        placing.detour += way_length(instance, stop, placing.after, following)
        if placing.detour >= BLOCKED or route.length + placing.detour > vehicle.max_distance:
            continue
        added = _added_overload(workday, kind, index, stop, had, before, after)
        placing.base = opening + rate * placing.detour + passing_price(overload, added)
        estimate = placing.base + clash_price
        estimate += band_change(run, rate, work, placing.detour, last)
        placing.lateness = placing.wages = 0.0
        if mode.timed and not mode.soft and estimate < bound:
            _time_placing(instance, workday, route, gap, placing, (origin, stop, following))
            estimate += passing_price(lateness, placing.lateness - found.lateness)
            estimate += goal[COST].steer * (placing.wages - found.wages)
        if estimate < bound:
            placing.estimate, place = estimate, min(count, mode.tries - 1)
            while place and placings[place - 1].estimate > estimate:
                placings[place] = placings[place - 1]
                place -= 1
            placings[place], count = placing, min(count + 1, mode.tries)
            if count == mode.tries:
                bound = placings[count - 1].estimate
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


@kernel_step
def _price_in_full(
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
    if workday.mode[0].walked:
        lateness, wages, _ = walk_day(instance, workday, route.vehicle, path)
    price = placing.base + passing_price(plan.limits[LATENESS], lateness - route.lateness)
    if instance.mode[0].priced and price < math.inf:
        allowed, recourse, penalty, likeness, doubt, paid = price_walk(instance, pricing, route.vehicle, path)
        price += (
            risk_price(instance, goal, vehicle, recourse, penalty, likeness, doubt) if allowed else math.inf
        )
        price -= route_risk_price(instance, goal, route)
        wages, more_work = wages if math.isnan(paid) else paid, more_work + recourse - route.recourse
    price += band_change(
        plan.run[0], distance_price(goal, vehicle), route.length + route.recourse, more_work, last
    )
    return price + goal[COST].steer * (wages - route.wages)


@kernel_step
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
    run, mode, placings, nearby = plan.run[0], instance.mode[0], workday.placings, scratch.nearby
    best, best_slot, kinds = bound, NOWHERE, len(instance.vehicles)
    for far in (0, run.slots if run.adopting else FAR_ROUTES):
        count = list_routes(instance, plan, nearby, stop, far)
        for kind in range(0 if far or run.route_count >= run.most_routes else kinds):
            nearby[count], count = len(plan.routes) - 2 - kind, count + has_spare(instance, plan, kind)
        for slot in nearby[:count]:
            route, links = plan.routes[slot], plan.links[slot]
            vehicle, size = instance.vehicles[route.vehicle], route.size
            if size >= min(vehicle.max_stops, len(links) - 2) or not may_join(
                instance, plan, stop, slot, route.vehicle
            ):
                continue
            trips, end = workday.surveys[slot].trips, -1
            for turn in range(trips + 2 * (trips < vehicle.max_trips)):
                manner, begin, end = max(_JOIN, turn + 1 - trips), max(end, 0), end + 1
                if turn < trips - 1:
                    while links[end].via == DIRECT:
                        end += 1
                else:
                    begin, end = begin if manner == _JOIN else 0, size
                listed = _list_placings(
                    instance, workday, plan, route, stop, manner, (begin, end), best, last
                )
                for placing in placings[:listed]:
                    price = placing.estimate
                    if price < best and (workday.mode[0].walked or mode.priced):
                        path = scratch.walk[: _write_with(links, size, placing, stop, scratch.walk)]
                        price = _price_in_full(instance, workday, pricing, plan, route, placing, path, last)
                    if price < best:
                        best, placings[-1] = price, placing
                        best_slot = slot if size else -1 - route.vehicle
        if best_slot >= 0:
            break
    return best, best_slot, placings[-1].position


@kernel_inline
def place(workday: Workday, plan: CurrentPlan, slot: int, stop: int) -> None:
    """Write in the placing that `best_placing` chose. The route is then to be settled."""
    placing, links = workday.placings[-1], plan.links[slot]
    make_room(plan, slot, placing.position)
    link = links[placing.position + 1]
    links[placing.position].via, link.node, link.via = placing.before, stop, placing.after
