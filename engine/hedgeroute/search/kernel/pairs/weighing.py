"""Kernels that price one placing of a pair by all that segments tell, and rank it among the best so far."""

from typing import Any

import numpy as np

from hedgeroute.jit.compiling import kernel_inline, kernel_part
from hedgeroute.search.kernel.candidates import rank_for
from hedgeroute.search.kernel.goal import band_change, distance_price, opening_price, passing_price, work_of
from hedgeroute.search.kernel.layout import COST, DIRECT, LATENESS, OVERLOAD, CurrentPlan, Instance
from hedgeroute.search.kernel.segments import Load, Span, join_loads, read_load, read_span
from hedgeroute.search.kernel.workday.layout import HEAD, TAIL, Workday
from hedgeroute.search.kernel.workday.review import gap_at, go_on, lateness_and_wages, overload_of, up_to


@kernel_inline
def _overload(hold: Any, earlier: Load, middle: Load, later: Load, before: bool, after: bool) -> float:
    """Of three runs of calls, with or without a reload before the middle one and after it."""
    trip = middle if before else join_loads(earlier, middle)
    trip = trip if after else join_loads(trip, later)
    return overload_of(hold, trip) + overload_of(hold, earlier) * before + overload_of(hold, later) * after


@kernel_inline
def _added_overload(
    instance: Instance, workday: Workday, route: Any, links: Any, request: Any, placing: Any
) -> float:
    first, last, loads, added = placing.position, placing.last_position, workday.loads, 0.0
    had_before, had_after = links[first].via != DIRECT, first < last and links[last].via != DIRECT
    for measure in range(loads.shape[1]):
        hold, between = workday.holds[route.vehicle, measure], Load(0.0, 0.0, 0.0)
        for position in range(first + 1, last + 1):
            between = join_loads(between, read_load(loads[np.uint32(links[position].node), measure]))
        own = join_loads(read_load(loads[request.first, measure]), between)
        own = join_loads(own, read_load(loads[request.last, measure]))
        earlier = read_load(workday.gap_loads[gap_at(instance, links, route.slot, first), measure, HEAD])
        later = read_load(workday.gap_loads[gap_at(instance, links, route.slot, last), measure, TAIL])
        added += _overload(hold, earlier, own, later, placing.before != DIRECT, placing.after != DIRECT)
        added -= _overload(hold, earlier, between, later, had_before, had_after)
    return added


@kernel_inline
def _time_placing(
    instance: Instance, workday: Workday, route: Any, links: Any, request: Any, placing: Any, ride: Span
) -> None:
    first, last, factor = placing.position, placing.last_position, workday.mode[0].least_factor
    gap = workday.gaps[gap_at(instance, links, route.slot, first)]
    last_gap = workday.gaps[gap_at(instance, links, route.slot, last)]
    release = max(instance.nodes[request.first].release, instance.nodes[request.last].release)
    if first < last or placing.after == DIRECT:
        release = max(release, gap.tail_release)
    span = up_to(gap, max(release, gap.head_release) if placing.before == DIRECT else gap.head_release)
    way = np.int64(links[first].node), np.int64(placing.before), np.int64(request.first)
    span = go_on(instance, factor, span, way, release, ride)
    way = np.int64(request.last), np.int64(placing.after), np.int64(links[last + 1].node)
    span = go_on(instance, factor, span, way, last_gap.tail_release, read_span(last_gap.rest))
    placing.lateness, placing.wages = lateness_and_wages(instance.vehicles[route.vehicle], span, route.pause)


@kernel_part
def weigh(
    instance: Instance,
    workday: Workday,
    plan: CurrentPlan,
    placings: Any,
    route: Any,
    request: Any,
    ride: Span,
    listed: tuple[int, float],
    last: bool,
) -> tuple[int, float]:
    """For the placing in hand, which has its positions, its reloads and its detour.

    `ride` runs from the collection to the delivery. `listed` is the number of placings ranked so far, and the price
    to beat. Returns both.
    """
    run, mode, goal, placing, (count, bound) = plan.run[0], instance.mode[0], plan.goal, placings[-2], listed
    vehicle, links = instance.vehicles[route.vehicle], plan.links[route.slot]
    rate = distance_price(goal, vehicle)
    placing.base = rate * placing.detour + (0.0 if route.size else opening_price(goal, vehicle))
    placing.estimate = placing.base + band_change(run, rate, work_of(run, route), placing.detour, last)
    placing.lateness = placing.wages = 0.0
    if workday is not None:
        if mode.timed:
            found = workday.surveys[route.slot]
            _time_placing(instance, workday, route, links, request, placing, ride)
            placing.estimate += passing_price(plan.limits[LATENESS], placing.lateness - found.lateness)
            placing.estimate += goal[COST].steer * (placing.wages - found.wages)
        if placing.estimate < bound:
            added = _added_overload(instance, workday, route, links, request, placing)
            passing = passing_price(plan.limits[OVERLOAD], added)
            placing.base, placing.estimate = placing.base + passing, placing.estimate + passing
    if not placing.estimate < bound:
        return listed
    placings[rank_for(placings, count, mode.tries, placing.estimate)] = placing
    count = min(count + 1, mode.tries)
    return count, placings[count - 1].estimate if count == mode.tries else bound
