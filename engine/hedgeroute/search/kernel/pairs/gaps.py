"""Kernels that sift the gaps of a route for a pair, in constant time for each two gaps.

A collection is tried in each gap, and the clock then runs on along the trip while the delivery is tried. That ends as
soon as a stop would be late, the goods would not fit, or no later gap has a detour short enough to win.
"""

import math
from typing import Any

import numpy as np

from hedgeroute.jit.compiling import kernel_inline
from hedgeroute.jit.random_bits import uniform
from hedgeroute.search.kernel.candidates import positions_for
from hedgeroute.search.kernel.goal import distance_price, opening_price
from hedgeroute.search.kernel.layout import (
    COST,
    DIRECT,
    LATENESS,
    OVERLOAD,
    CurrentPlan,
    Instance,
    PairScratch,
)
from hedgeroute.search.kernel.pairs.weighing import weigh
from hedgeroute.search.kernel.routes import BLOCKED, LATE, cuts_a_pair, time_to, travel_time, way_length
from hedgeroute.search.kernel.segments import join_spans
from hedgeroute.search.kernel.timetable import window_for
from hedgeroute.search.kernel.workday.insertion import reload_sides
from hedgeroute.search.kernel.workday.layout import HEAD, TAIL, Workday
from hedgeroute.search.kernel.workday.reloads import choose_reload
from hedgeroute.search.kernel.workday.review import gap_at, span_at


@kernel_inline
def _factor(workday: Workday) -> float:
    if workday is not None:
        return workday.mode[0].least_factor
    return 1.0


@kernel_inline
def _blinks(plan: CurrentPlan) -> bool:
    return not plan.run[0].adopting and uniform(plan.random) < plan.run[0].blink_chance


@kernel_inline
def _across(
    instance: Instance, workday: Workday, links: Any, position: int, end: int
) -> tuple[Any, Any, float]:
    """The nodes on either side of a gap, and the distance between them. A trip's reloads are its ends."""
    link = links[np.uint32(position)]
    origin, following = np.uint32(link.node), np.uint32(links[np.uint32(position + 1)].node)
    if workday is not None:  # noqa: SIM102 (Numba drops only a branch that has this test alone)
        if link.via != DIRECT:
            origin, following = (
                (origin, np.uint32(link.via)) if position == end else (np.uint32(link.via), following)
            )
            return origin, following, instance.distance[origin, following]
    return origin, following, link.leg


@kernel_inline
def _hours(
    instance: Instance, workday: Workday, plan: CurrentPlan, route: Any, links: Any, position: int
) -> tuple[float, float]:
    """When the vehicle enters a gap at the earliest, and when it must have left it."""
    if workday is not None:
        gap = workday.gaps[gap_at(instance, links, route.slot, position)]
        return gap.leaves, gap.rest.latest
    vehicle, before = (
        instance.vehicles[route.vehicle],
        plan.visits[np.uint32(links[np.uint32(position)].node)],
    )
    after = plan.visits[np.uint32(links[np.uint32(position + 1)].node)]
    return (
        before.leaves if position else vehicle.start,
        after.latest if position < route.size else vehicle.end,
    )


@kernel_inline
def _call(instance: Instance, workday: Workday, stop: int, arrives: float) -> tuple[float, float]:
    """When the vehicle leaves the stop, and how late it came. As in a span, it is set back to the closing time."""
    node = instance.nodes[np.uint32(stop)]
    opens = node.opens
    if workday is not None:
        opens, _ = window_for(instance, stop, arrives)
    return max(min(arrives, node.closes), opens) + node.service, arrives - node.closes


@kernel_inline
def _excess(
    instance: Instance, workday: Workday, route: Any, links: Any, gap: tuple[int, int], stop: int, load: float
) -> float:
    """The overload in a gap, given with the last of its trip, once the goods collected at the stop are on board.

    Without a working day, that gap has this `load` of other pairs.
    """
    if workday is not None:
        (position, end), excess = gap, 0.0
        index, reloads = gap_at(instance, links, route.slot, position), links[position].via != DIRECT
        for measure in range(workday.loads.shape[1]):
            hold, loads = workday.holds[route.vehicle, measure], workday.gap_loads[index, measure]
            load = 0.0 if reloads and position < end else loads[HEAD].pickup
            load += 0.0 if reloads and position == end else loads[TAIL].delivery
            excess += max(0.0, load + workday.loads[stop, measure].pickup - hold.capacity) * hold.weight
        return excess
    return load + instance.requests[stop].change - instance.vehicles[route.vehicle].capacity


@kernel_inline
def _floor(instance: Instance, workday: Workday, plan: CurrentPlan, route: Any, request: Any) -> float:
    """What the pair costs on this route before any detour."""
    vehicle = instance.vehicles[route.vehicle]
    floor = 0.0 if route.size else opening_price(plan.goal, vehicle)
    if workday is not None:
        service = instance.nodes[request.first].service + instance.nodes[request.last].service
        idle = workday.surveys[route.slot].idle
        floor += plan.goal[COST].steer * vehicle.minute_cost * max(0.0, service - idle)
    return floor


@kernel_inline
def _longest_detour(instance: Instance, plan: CurrentPlan, route: Any, spare: float) -> float:
    """With so much to `spare`. Where routes are balanced, a longer detour can be the better one."""
    vehicle = instance.vehicles[route.vehicle]
    longest = min(BLOCKED, vehicle.max_distance - route.length)
    return longest if plan.run[0].balanced else min(longest, spare / distance_price(plan.goal, vehicle))


@kernel_inline
def _list_drops(
    instance: Instance,
    workday: Workday,
    plan: CurrentPlan,
    drops: Any,
    route: Any,
    stop: int,
    gaps: tuple[int, int],
    tolerance: float,
) -> None:
    """A gap in which the delivery is late even without its collection gets an endless detour."""
    links, factor, least = plan.links[route.slot], _factor(workday), math.inf
    inward, outward, timed = instance.distance_to[stop], instance.distance[stop], instance.mode[0].timed
    for position in range(gaps[1], gaps[0] - 1, -1):
        origin, following, leg = _across(instance, workday, links, position, gaps[1])
        detour = float(inward[origin]) + outward[following] - leg
        if timed:
            leaves, latest = _hours(instance, workday, plan, route, links, position)
            done, clash = _call(
                instance, workday, stop, leaves + factor * time_to(instance, stop, np.int64(origin))
            )
            clash = max(clash, done + factor * travel_time(instance, stop, np.int64(following)) - latest)
            detour = math.inf if clash > tolerance else detour
        least = min(least, detour)
        drops[np.uint32(position)].detour, drops[np.uint32(position)].least = detour, least


@kernel_inline
def list_on_trip(  # noqa: C901, PLR0912, PLR0915 (the innermost loops, which share the best price so far)
    instance: Instance,
    workday: Workday,
    plan: CurrentPlan,
    pairs: PairScratch,
    route: Any,
    request: Any,
    gaps: tuple[int, int],
    bound: float,
    last: bool,
) -> int:
    """The few most promising placings on the trip with these gaps, first and last."""
    run, timed, links, (start, end) = plan.run[0], instance.mode[0].timed, plan.links[route.slot], gaps
    collection, delivery, factor = np.int64(request.first), np.int64(request.last), _factor(workday)
    floor, node, placing = (
        _floor(instance, workday, plan, route, request),
        instance.nodes[collection],
        pairs.placings[-2],
    )
    if floor >= bound and not run.balanced:
        return 0
    spare = max(bound - floor, LATE)
    longest, tolerance = (
        _longest_detour(instance, plan, route, spare),
        LATE + spare / plan.limits[LATENESS].price,
    )
    most_excess = route.overload + spare / plan.limits[OVERLOAD].price
    inward, outward, onward = (
        instance.distance_to[collection],
        instance.distance[collection],
        instance.distance[delivery],
    )
    collecting = positions_for(instance, links, route.size, collection)
    delivering = positions_for(instance, links, route.size, delivery)
    count, load, has_drops, leaves, due = 0, 0.0, False, 0.0, 0.0
    for first in range(start, min(collecting[1], end + 1)):
        origin, following, leg = _across(instance, workday, links, first, end)
        load += instance.requests[origin].change
        if timed:
            leaves, due = _hours(instance, workday, plan, route, links, first)
            if leaves > node.closes + tolerance:
                break
            if node.opens + node.service > due + tolerance:
                continue
        way_in = float(inward[origin]) - leg
        apart, detour = way_in + outward[following], way_in + outward[delivery] + onward[following]
        if min(apart, detour) >= longest or first < collecting[0]:
            continue
        clock, clash, latest = 0.0, 0.0, due
        if timed:
            arrives = leaves + factor * time_to(instance, collection, np.int64(origin))
            clock, clash = _call(instance, workday, collection, arrives)
        before, ride, aboard = collection, span_at(instance, collection), load
        for position in range(first, min(delivering[1], end + 1)):
            if position > first:
                stop = np.int64(following)
                if timed:
                    minutes = factor * travel_time(instance, before, stop)
                    clash, ride = (
                        max(clash, clock + minutes - latest),
                        join_spans(ride, minutes, span_at(instance, stop)),
                    )
                    clock, _ = _call(instance, workday, stop, clock + minutes)
                    _, latest = _hours(instance, workday, plan, route, links, position)
                if clash > tolerance:
                    break
                if not has_drops:
                    _list_drops(
                        instance, workday, plan, pairs.drops, route, delivery, (position, end), tolerance
                    )
                has_drops, drop = True, pairs.drops[np.uint32(position)]
                if apart + drop.least >= longest:
                    break
                before, detour, aboard = (
                    stop,
                    apart + drop.detour,
                    aboard + instance.requests[following].change,
                )
                _, following, _ = _across(instance, workday, links, position, end)
            if (
                clash > tolerance
                or _excess(instance, workday, route, links, (position, end), collection, aboard) > most_excess
            ):
                break
            if detour >= longest or position < delivering[0]:
                continue
            minutes, late = 0.0, 0.0
            if timed:
                minutes = factor * time_to(instance, delivery, before)
                done, late = _call(instance, workday, delivery, clock + minutes)
                late = max(
                    late, clash, done + factor * travel_time(instance, delivery, np.int64(following)) - latest
                )
            if late > tolerance or _blinks(plan):
                continue
            placing.position, placing.last_position, placing.detour = first, position, detour
            placing.before = links[first].via if first < end else DIRECT
            placing.after = links[position].via if position == end else DIRECT
            whole = join_spans(ride, minutes, span_at(instance, delivery))
            count, bound = weigh(
                instance, workday, plan, pairs.placings, route, request, whole, (count, bound), last
            )
            longest = _longest_detour(instance, plan, route, bound - floor)
    return count


@kernel_inline
def list_with_reloads(
    instance: Instance,
    workday: Workday,
    plan: CurrentPlan,
    pairs: PairScratch,
    route: Any,
    request: Any,
    manner: int,
    bound: float,
    last: bool,
) -> int:
    """The same for a pair that opens a route or brings a reload. It then has no stop between its ends."""
    vehicle, links, placing = instance.vehicles[route.vehicle], plan.links[route.slot], pairs.placings[-2]
    collection, delivery, timed = np.int64(request.first), np.int64(request.last), instance.mode[0].timed
    floor, count, nearest = (
        _floor(instance, workday, plan, route, request),
        0,
        workday.nearest_reload[route.vehicle],
    )
    minutes = _factor(workday) * travel_time(instance, collection, delivery) if timed else 0.0
    ride = join_spans(span_at(instance, collection), minutes, span_at(instance, delivery))
    collecting = positions_for(instance, links, route.size, collection)
    delivering = positions_for(instance, links, route.size, delivery)
    for position in range(max(collecting[0], delivering[0]), min(collecting[1], delivering[1])):
        link, origin, following = (
            links[position],
            np.int64(links[position].node),
            np.int64(links[position + 1].node),
        )
        had = link.via != DIRECT and position < route.size
        can_go, before, after = reload_sides(vehicle, manner, position, route.size, had, True)
        longest = _longest_detour(instance, plan, route, bound - floor)
        placing.detour = float(instance.distance[collection, delivery]) - link.leg
        way_in = nearest[origin].to_reload + nearest[collection].from_reload if before else 0.0
        way_on = nearest[delivery].to_reload + nearest[following].from_reload if after else 0.0
        if (
            not can_go
            or placing.detour + way_in + way_on >= longest
            or cuts_a_pair(instance, links, position)
        ):
            continue
        leaves, latest = _hours(instance, workday, plan, route, links, position)
        placing.before, placing.after = DIRECT, DIRECT
        if before:
            ends, hours = (origin, collection), (leaves, ride.latest)
            placing.before = choose_reload(instance, workday, plan, route.vehicle, ends, hours)
        if after:
            ends, hours = (delivery, following), (max(leaves, ride.earliest) + ride.duration, latest)
            placing.after = choose_reload(instance, workday, plan, route.vehicle, ends, hours)
        placing.detour += way_length(instance, origin, placing.before, collection)
        placing.detour += way_length(instance, delivery, placing.after, following)
        placing.position = placing.last_position = position
        if placing.detour < longest and not _blinks(plan):
            count, bound = weigh(
                instance, workday, plan, pairs.placings, route, request, ride, (count, bound), last
            )
    return count
