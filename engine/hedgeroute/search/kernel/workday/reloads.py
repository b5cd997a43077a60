"""Kernels that choose, move and drop the reloads of a route."""

import math
from typing import Any

import numpy as np

from hedgeroute.jit.compiling import kernel_inline, kernel_part
from hedgeroute.jit.random_bits import below, uniform
from hedgeroute.search.kernel.crossing import exchange_tails
from hedgeroute.search.kernel.goal import distance_price
from hedgeroute.search.kernel.layout import COST, DIRECT, CurrentPlan, Instance
from hedgeroute.search.kernel.routes import driven_by, touch, travel_time, way_length
from hedgeroute.search.kernel.segments import join_loads, read_load
from hedgeroute.search.kernel.timetable import window_for
from hedgeroute.search.kernel.workday.layout import HEAD, TAIL, Workday
from hedgeroute.search.kernel.workday.review import gap_at

# The place that looks best from one gap is not always best for the day, so now and then any other is tried.
_ANY_PLACE_CHANCE = 0.05
_RETHINK_CHANCE = 0.7
_SHIFT_CHANCE = 0.3
_ADD_CHANCE = 0.3
_TAILS_CHANCE = 0.4


@kernel_part
def _choose_among_several(
    instance: Instance,
    workday: Workday,
    plan: CurrentPlan,
    kind: int,
    ends: tuple[int, int],
    hours: tuple[float, float],
) -> int:
    places, vehicle, (origin, destination) = workday.reloads[kind], instance.vehicles[kind], ends
    count, chosen, least = 0, places[0], (math.inf, math.inf)
    while places[count] != DIRECT:
        place, late, count = places[count], 0.0, count + 1
        price = distance_price(plan.goal, vehicle) * way_length(instance, origin, place, destination)
        if instance.mode[0].timed:
            arrives = hours[0] + travel_time(instance, origin, place)
            opens, closes = window_for(instance, place, arrives)
            onward = (
                max(arrives, opens)
                + instance.nodes[place].service
                + travel_time(instance, place, destination)
            )
            late = max(0.0, arrives - closes, onward - hours[1])
            price += plan.goal[COST].steer * vehicle.minute_cost * (onward - hours[0])
        if (late, price) < least:
            chosen, least = place, (late, price)
    if not plan.run[0].adopting and uniform(plan.random) < _ANY_PLACE_CHANCE:
        return places[below(plan.random, count)]
    return chosen


@kernel_inline
def choose_reload(
    instance: Instance,
    workday: Workday,
    plan: CurrentPlan,
    kind: int,
    ends: tuple[int, int],
    hours: tuple[float, float],
) -> int:
    """Where to reload between two nodes. `hours` are when the vehicle leaves the one and is due at the other."""
    if workday.reloads[kind, 1] == DIRECT:
        return workday.reloads[kind, 0]
    return _choose_among_several(driven_by(instance, kind), workday, plan, kind, ends, hours)


@kernel_inline
def _is_among(places: Any, place: int) -> bool:
    for other in places:  # noqa: SIM110 (kernels have no generators)
        if other == place:
            return True
    return False


@kernel_part
def mend_reloads(instance: Instance, workday: Workday, plan: CurrentPlan, slot: int) -> None:
    """Give a route whose stops or vehicle have changed only reloads that it may make, and any that it must."""
    route, links = plan.routes[slot], plan.links[slot]
    vehicle, trips = instance.vehicles[route.vehicle], 1
    for position in range(route.size + 1):
        link, following = links[position], links[position + 1].node
        if position == route.size:
            reloads = vehicle.ends_empty and position > 0
        else:
            reloads = (
                link.via != DIRECT and trips < vehicle.max_trips and (position > 0 or vehicle.part_loaded)
            )
            trips += reloads
        if not reloads:
            link.via = DIRECT
        elif (
            link.via == DIRECT
            or not _is_among(workday.reloads[route.vehicle], link.via)
            or (not plan.run[0].adopting and uniform(plan.random) < _RETHINK_CHANCE)
        ):
            leaves = plan.visits[link.node].leaves if position else vehicle.start
            due = plan.visits[following].latest if position < route.size else vehicle.end
            ends = np.int64(link.node), np.int64(following)
            link.via = choose_reload(instance, workday, plan, route.vehicle, ends, (leaves, due))


@kernel_inline
def fits_without(instance: Instance, workday: Workday, plan: CurrentPlan, slot: int, position: int) -> bool:
    """Whether the trips on either side of this gap would fit as one."""
    loads = workday.gap_loads[gap_at(instance, plan.links[slot], slot, position)]
    for measure in range(len(loads)):
        joined = join_loads(read_load(loads[measure, HEAD]), read_load(loads[measure, TAIL]))
        if joined.peak > workday.holds[plan.routes[slot].vehicle, measure].capacity:
            return False
    return True


@kernel_inline
def _trip_end(links: Any, size: int, position: int, step: int) -> int:
    """The first gap from `position` on, in the direction of `step`, at which a trip begins or ends."""
    while 0 < position < size and links[position].via == DIRECT:
        position += step
    return position


@kernel_inline
def _like_gap(instance: Instance, workday: Workday, plan: CurrentPlan, slot: int, clock: float) -> int:
    """A route's gap between trips that comes nearest to this time, or any where time does not count."""
    links, size, chosen, least = plan.links[slot], plan.routes[slot].size, 0, math.inf
    for position in range(size + 1):
        if not 0 < position < size or links[position].via != DIRECT:
            apart = abs(workday.gaps[gap_at(instance, links, slot, position)].leaves - clock) + 1
            apart *= uniform(plan.random)
            if apart < least:
                chosen, least = position, apart
    return chosen


@kernel_part
def kick_trips(instance: Instance, workday: Workday, plan: CurrentPlan, seed: int) -> None:
    """Move a reload to a stop, or trade its trip, or the rest of its day, with another vehicle."""
    visit, random = plan.visits[seed], plan.random
    slot, position = visit.route, visit.position
    links, size, some_place = plan.links[slot], plan.routes[slot].size, workday.reloads[0, 0]
    first, last = _trip_end(links, size, position - 1, -1), _trip_end(links, size, position, 1)
    other = below(random, plan.run[0].slots)
    touch(plan, slot)
    if uniform(random) < _SHIFT_CHANCE or other == slot or instance.mode[0].partnered:
        if uniform(random) > _ADD_CHANCE:
            links[first if uniform(random) < 0.5 else last].via = DIRECT
        links[position - below(random, 2)].via = some_place
        return
    if not plan.routes[other].size:
        return
    leaves = workday.gaps[gap_at(instance, links, slot, first)].leaves
    theirs, their_size = plan.links[other], plan.routes[other].size
    their_first = their_last = _like_gap(instance, workday, plan, other, leaves)
    if their_first < their_size and uniform(random) < 0.5:
        their_last = _trip_end(theirs, their_size, their_first + 1, 1)
    touch(plan, other)
    # Each piece ends with a reload, which `mend_reloads` drops where the piece comes to end the day.
    for link in (links[last], links[size], theirs[their_last], theirs[their_size]):
        link.via = some_place if link.via == DIRECT else link.via
    for _ in range(1 if uniform(random) < _TAILS_CHANCE else 2):
        if not exchange_tails(instance, plan, slot, first, other, their_first):
            return
        first, their_first = first + their_last - their_first, their_first + last - first
