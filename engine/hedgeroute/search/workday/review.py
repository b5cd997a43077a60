"""Kernels that go over one route of a working day, and leave in each gap what an insertion there needs to know."""

import math
from typing import Any

import numpy as np

from hedgeroute.compiling import kernel_inline, kernel_part
from hedgeroute.search.layout import DIRECT, CurrentPlan, Instance
from hedgeroute.search.routes import LATE, travel_time, write_path
from hedgeroute.search.segments import (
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
from hedgeroute.search.timetable import keep_time, list_calls, pay
from hedgeroute.search.workday.layout import HEAD, TAIL, Workday


@kernel_inline
def gap_at(instance: Instance, links: Any, slot: int, position: int) -> int:
    return links[position].node if position else len(instance.nodes) + slot


@kernel_inline
def overload_of(hold: Any, load: Load) -> float:
    return max(0.0, load.peak - hold.capacity) * hold.weight


@kernel_inline
def span_at(instance: Instance, node: int) -> Span:
    place = instance.nodes[node]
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
def lateness_and_wages(vehicle: Any, whole: Span, pause: float) -> tuple[float, float]:
    """A `pause` for the break may hide in the waits, but not in the time that the vehicle is busy."""
    duration = max(whole.duration, whole.busy + pause) - whole.warp
    lateness = whole.warp + max(0.0, duration - min(vehicle.max_duration, vehicle.end - vehicle.start))
    return lateness if lateness > LATE else 0.0, pay(vehicle, duration)


@kernel_inline
def _survey_loads(instance: Instance, workday: Workday, plan: CurrentPlan, slot: int) -> None:
    route, links, found = plan.routes[slot], plan.links[slot], workday.surveys[slot]
    found.overload, found.crowded, nothing = 0.0, 0, Load(0.0, 0.0, 0.0)
    for measure in range(workday.loads.shape[1]):
        hold = workday.holds[route.vehicle, measure]
        load = Load(0.0, hold.carrying, hold.carrying)
        for position in range(route.size + 1):
            if position:
                load = join_loads(load, read_load(workday.loads[links[position].node, measure]))
            write_load(workday.gap_loads[gap_at(instance, links, slot, position), measure, HEAD], load)
            if position == route.size or links[position].via != DIRECT:
                if load.peak > hold.capacity:
                    found.overload, found.crowded = found.overload + overload_of(hold, load), position
                load = nothing
        for position in range(route.size, -1, -1):
            write_load(workday.gap_loads[gap_at(instance, links, slot, position), measure, TAIL], load)
            own = read_load(workday.loads[links[position].node, measure])
            load = join_loads(own, load) if links[position].via == DIRECT else own


@kernel_inline
def _survey_times(instance: Instance, workday: Workday, plan: CurrentPlan, slot: int) -> None:
    route, links, found = plan.routes[slot], plan.links[slot], workday.surveys[slot]
    vehicle, factor = instance.vehicles[route.vehicle], workday.mode[0].least_factor
    nodes = instance.nodes
    earlier, release = not_before(vehicle.start), -math.inf
    head, loading = span_at(instance, vehicle.depot), nodes[vehicle.depot].least_service
    for position in range(route.size + 1):
        link, gap = links[position], workday.gaps[gap_at(instance, links, slot, position)]
        write_span(gap.earlier, earlier)
        write_span(gap.head, head)
        begins = min(max(earliest_end(earlier), release - loading, head.earliest), head.latest)
        gap.loading, gap.head_release, gap.leaves = loading, release, begins + head.duration - head.warp
        if position == route.size:
            break
        origin, stop = link.node, links[position + 1].node
        if link.via != DIRECT:
            earlier = join_spans(
                up_to(gap, release), factor * travel_time(instance, origin, link.via), not_before(-math.inf)
            )
            origin, head, release = link.via, span_at(instance, link.via), -math.inf
            loading = nodes[origin].least_service
        head = join_spans(head, factor * travel_time(instance, origin, stop), span_at(instance, stop))
        release = max(release, nodes[stop].release)

    rest, release = call_span(0.0, -math.inf, vehicle.end), -math.inf
    for position in range(route.size, -1, -1):
        link, gap = links[position], workday.gaps[gap_at(instance, links, slot, position)]
        write_span(gap.rest, rest)
        gap.tail_release = release
        on_trip = release if link.via == DIRECT else -math.inf
        here = span_at(instance, link.node) if position else up_to(gap, on_trip)
        way = np.int64(link.node), np.int64(link.via), np.int64(links[position + 1].node)
        rest = go_on(instance, factor, here, way, release, rest)
        if position:
            visit, release = plan.visits[link.node], max(on_trip, nodes[link.node].release)
            visit.leaves, visit.latest = gap.leaves, rest.latest
    if route.size and not instance.mode[0].soft:
        found.lateness, found.wages = lateness_and_wages(vehicle, rest, route.pause)
        found.idle = max(0.0, rest.duration - rest.busy - route.pause)


@kernel_inline
def walk_day(instance: Instance, workday: Workday, kind: int, path: Any) -> tuple[float, float, float]:
    """The lateness, the wages and the time at the break, where spans cannot tell them."""
    vehicle = instance.vehicles[kind]
    timing = keep_time(instance, vehicle, workday.calls[: list_calls(instance, vehicle, path, workday.calls)])
    return timing.lateness, pay(vehicle, timing.duration), vehicle.break_length * (timing.break_at >= 0)


@kernel_part
def survey(
    instance: Instance, workday: Workday, plan: CurrentPlan, walk: Any, slot: int, changed: bool
) -> None:
    """Fill in a settled route's gaps and, if it has `changed`, all that a working day adds to its figures."""
    route, links, found = plan.routes[slot], plan.links[slot], workday.surveys[slot]
    vehicle, walks = instance.vehicles[route.vehicle], changed and workday.mode[0].walked and route.size > 0
    found.trips, found.lateness, found.wages, found.idle = 1, 0.0, 0.0, 0.0
    for position in range(route.size if instance.mode[0].reloading else 0):
        found.trips += links[position].via != DIRECT
    if walks:
        path = walk[: write_path(links, route.size, walk, 0)]
        route.lateness, route.wages, route.pause = walk_day(instance, workday, route.vehicle, path)
    _survey_loads(instance, workday, plan, slot)
    if instance.mode[0].timed:
        _survey_times(instance, workday, plan, slot)
    if changed:
        if not walks:
            route.lateness, route.wages, route.pause = found.lateness, found.wages, 0.0
        route.overload = found.overload
        route.unused = math.inf if vehicle.max_trips > 1 else route.unused
        route.broken |= route.size > vehicle.max_stops or route.length > vehicle.max_distance
