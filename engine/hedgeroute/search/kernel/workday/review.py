"""Kernels that go over one route of a working day, and leave in each gap what an insertion there needs to know."""

import math
from typing import Any

import numpy as np

from hedgeroute.jit.compiling import kernel_inline, kernel_part
from hedgeroute.search.kernel.layout import DIRECT, CurrentPlan, Instance
from hedgeroute.search.kernel.routes import LATE, driven_by, travel_time, write_path
from hedgeroute.search.kernel.segments import (
    Load,
    Span,
    call_span,
    earliest_end,
    join_loads,
    join_spans,
    not_before,
    read_load,
    read_span,
    write_load,
    write_span,
)
from hedgeroute.search.kernel.timetable import keep_time, list_calls, pay
from hedgeroute.search.kernel.workday.layout import HEAD, TAIL, Workday


@kernel_inline
def gap_at(instance: Instance, links: Any, slot: int, position: int) -> Any:
    return np.uint32(links[np.uint32(position)].node if position else len(instance.nodes) + slot)


@kernel_inline
def overload_of(hold: Any, load: Load) -> float:
    return max(0.0, load.peak - hold.capacity) * hold.weight


@kernel_inline
def span_at(instance: Instance, node: int) -> Span:
    place = instance.nodes[np.uint32(node)]
    return call_span(place.service, place.opens, place.closes)


@kernel_inline
def up_to(gap: Any, release: float) -> Span:
    """The day up to a gap, if the trip there leaves no earlier than `release`."""
    ready = join_spans(read_span(gap.earlier), 0.0, not_before(release - gap.loading))
    return join_spans(ready, 0.0, read_span(gap.head))


@kernel_inline
def go_on(
    instance: Instance, factor: float, span: Span, way: tuple[int, int, int], release: float, rest: Span
) -> Span:
    """Join two spans by a way: its origin, reload and destination. A trip begun on the way waits for `release`."""
    origin, via, destination = way
    if via != DIRECT:
        place = instance.nodes[via]
        span = join_spans(
            span, factor * travel_time(instance, origin, via), not_before(release - place.least_service)
        )
        span = join_spans(span, 0.0, call_span(place.service, place.opens, place.closes))
        return join_spans(span, factor * travel_time(instance, via, destination), rest)
    return join_spans(span, factor * travel_time(instance, origin, destination), rest)


@kernel_inline
def _duration(whole: Span, pause: float) -> float:
    """A `pause` for the break may hide in the waits, but not in the time that the vehicle is busy."""
    return max(whole.duration, whole.busy + pause) - whole.warp


@kernel_inline
def lateness_and_wages(vehicle: Any, whole: Span, pause: float) -> tuple[float, float]:
    duration = _duration(whole, pause)
    lateness = whole.warp + max(0.0, duration - min(vehicle.max_duration, vehicle.end - vehicle.start))
    return lateness if lateness > LATE else 0.0, pay(vehicle, duration)


@kernel_inline
def _usual_start(instance: Instance, vehicle: Any, first: int) -> float:
    """Just in time for its first call."""
    way_out = instance.nodes[vehicle.depot].service + travel_time(instance, vehicle.depot, first)
    return max(vehicle.start, instance.nodes[first].opens - way_out)


@kernel_inline
def _day_length(instance: Instance, vehicle: Any, first: int, whole: Span) -> float:
    """As in `route.timing`, the start is put off only as far as pay or the longest duration asks."""
    free = 0.0 if vehicle.minute_cost else vehicle.overtime_after if vehicle.overtime_cost else math.inf
    usual = earliest_end(whole) - _usual_start(instance, vehicle, first)
    return max(_duration(whole, 0.0), min(usual, free, vehicle.max_duration))


@kernel_inline
def _set_ends(instance: Instance, workday: Workday, route: Any, first: int, last: int) -> None:
    """What lies before a route's first gap, and after its last."""
    vehicle, start, finish = instance.vehicles[route.vehicle], workday.gaps[first], workday.gaps[last]
    write_span(start.earlier, not_before(vehicle.start))
    write_span(start.head, span_at(instance, vehicle.depot))
    start.loading, start.head_release = instance.nodes[vehicle.depot].least_service, -math.inf
    start.leaves = vehicle.start + start.head.duration
    write_span(finish.rest, call_span(0.0, -math.inf, vehicle.end))
    finish.tail_release = -math.inf
    for measure in range(workday.loads.shape[1]):
        carrying = workday.holds[route.vehicle, measure].carrying
        write_load(workday.gap_loads[first, measure, HEAD], Load(0.0, carrying, carrying))
        write_load(workday.gap_loads[last, measure, TAIL], Load(0.0, 0.0, 0.0))


@kernel_inline
def _survey_loads(
    instance: Instance, workday: Workday, route: Any, links: Any, first: int, last: int
) -> None:
    """Forwards from the gap at `first`, and backwards from that at `last`."""
    loads, gaps, slot = workday.loads, workday.gap_loads, route.slot
    for measure in range(loads.shape[1]):
        load = read_load(gaps[gap_at(instance, links, slot, first), measure, HEAD])
        for position in range(first, route.size):
            stop = np.uint32(links[position + 1].node)
            own = read_load(loads[stop, measure])
            load = join_loads(load, own) if links[position].via == DIRECT else own
            write_load(gaps[stop, measure, HEAD], load)
        load = read_load(gaps[gap_at(instance, links, slot, last), measure, TAIL])
        for position in range(last, 0, -1):
            own = read_load(loads[np.uint32(links[position].node), measure])
            load = join_loads(own, load) if links[position].via == DIRECT else own
            write_load(gaps[gap_at(instance, links, slot, position - 1), measure, TAIL], load)


@kernel_inline
def _survey_forwards(instance: Instance, workday: Workday, plan: CurrentPlan, route: Any, first: int) -> None:
    links, nodes, factor = plan.links[route.slot], instance.nodes, workday.mode[0].least_factor
    gap = workday.gaps[gap_at(instance, links, route.slot, first)]
    earlier, head, loading, release = (
        read_span(gap.earlier),
        read_span(gap.head),
        gap.loading,
        gap.head_release,
    )
    for position in range(first, route.size):
        origin, via, stop = links[position].node, links[position].via, links[position + 1].node
        if via != DIRECT:
            minutes = factor * travel_time(instance, origin, via)
            earlier = join_spans(up_to(gap, release), minutes, not_before(-math.inf))
            origin, head, loading, release = via, span_at(instance, via), nodes[via].least_service, -math.inf
        head = join_spans(head, factor * travel_time(instance, origin, stop), span_at(instance, stop))
        gap, release = workday.gaps[np.uint32(stop)], max(release, nodes[np.uint32(stop)].release)
        write_span(gap.earlier, earlier)
        write_span(gap.head, head)
        begins = min(max(earliest_end(earlier), release - loading, head.earliest), head.latest)
        gap.loading, gap.head_release, gap.leaves = loading, release, begins + head.duration - head.warp
        plan.visits[np.uint32(stop)].leaves = gap.leaves


@kernel_inline
def _survey_backwards(instance: Instance, workday: Workday, plan: CurrentPlan, route: Any, last: int) -> Span:
    """Returns the whole day."""
    links, factor = plan.links[route.slot], workday.mode[0].least_factor
    gap = workday.gaps[gap_at(instance, links, route.slot, last)]
    rest, release = read_span(gap.rest), gap.tail_release
    for position in range(last, -1, -1):
        link, gap = links[position], workday.gaps[gap_at(instance, links, route.slot, position)]
        write_span(gap.rest, rest)
        gap.tail_release = release
        on_trip = release if link.via == DIRECT else -math.inf
        here = span_at(instance, link.node) if position else up_to(gap, on_trip)
        way = np.int64(link.node), np.int64(link.via), np.int64(links[position + 1].node)
        rest = go_on(instance, factor, here, way, release, rest)
        if position:
            release = max(on_trip, instance.nodes[np.uint32(link.node)].release)
            plan.visits[np.uint32(link.node)].latest = rest.latest
    return rest


@kernel_inline
def _count_trips(instance: Instance, workday: Workday, route: Any, links: Any) -> None:
    found = workday.surveys[route.slot]
    found.trips, found.overload, found.crowded = 0, 0.0, 0
    for position in range(0 if instance.mode[0].reloading else route.size, route.size + 1):
        if position == route.size or links[position].via != DIRECT:
            found.trips += 1
            for measure in range(workday.loads.shape[1]):
                trip = workday.gap_loads[gap_at(instance, links, route.slot, position), measure, HEAD]
                over = overload_of(workday.holds[route.vehicle, measure], read_load(trip))
                if over > 0:
                    found.overload, found.crowded = found.overload + over, position


@kernel_inline
def walk_day(instance: Instance, workday: Workday, kind: int, path: Any) -> tuple[float, float, float, float]:
    """The lateness, the wages, the time at the break and the duration, where spans cannot tell them."""
    vehicle = instance.vehicles[kind]
    timing = keep_time(instance, vehicle, workday.calls[: list_calls(instance, vehicle, path, workday.calls)])
    pause = vehicle.break_length * (timing.break_at >= 0)
    duration = timing.duration - max(0.0, _usual_start(instance, vehicle, path[0]) - timing.start)
    return timing.lateness, pay(vehicle, timing.duration), pause, duration


@kernel_part
def survey(
    instance: Instance, workday: Workday, plan: CurrentPlan, walk: Any, slot: int, changed: bool
) -> None:
    """Fill in a settled route's gaps and, if it has `changed`, all that a working day adds to its figures."""
    route, links, found = plan.routes[slot], plan.links[slot], workday.surveys[slot]
    vehicle, walks = instance.vehicles[route.vehicle], changed and workday.mode[0].walked and route.size > 0
    instance, first, last = driven_by(instance, route.vehicle), found.inserted - 1, found.inserted
    if not found.inserted:
        first, last = 0, route.size
        _set_ends(
            instance, workday, route, gap_at(instance, links, slot, 0), gap_at(instance, links, slot, last)
        )
    found.inserted, found.lateness, found.wages, found.idle = 0, 0.0, 0.0, 0.0
    _survey_loads(instance, workday, route, links, first, last)
    _count_trips(instance, workday, route, links)
    if walks:
        path = walk[: write_path(links, route.size, walk, 0)]
        route.lateness, route.wages, route.pause, route.duration = walk_day(
            instance, workday, route.vehicle, path
        )
    if instance.mode[0].timed:
        _survey_forwards(instance, workday, plan, route, first)
        whole = _survey_backwards(instance, workday, plan, route, last)
        if changed and not walks:
            route.duration = _day_length(instance, vehicle, links[1].node, whole) if route.size else 0.0
        if route.size and not instance.mode[0].soft:
            found.lateness, found.wages = lateness_and_wages(vehicle, whole, route.pause)
            found.idle = max(0.0, whole.duration - whole.busy - route.pause)
    if changed:
        if not walks:
            route.lateness, route.wages, route.pause = found.lateness, found.wages, 0.0
        route.overload = found.overload
        route.unused = math.inf if vehicle.max_trips > 1 else route.unused
        route.broken |= route.size > vehicle.max_stops or route.length > vehicle.max_distance
