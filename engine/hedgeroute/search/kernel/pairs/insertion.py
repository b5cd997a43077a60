"""Kernels that find a pair's cheapest place, trying routes and trips in the order of `workday.insertion`."""

from typing import Any

import numpy as np

from hedgeroute.jit.compiling import kernel_inline
from hedgeroute.search.kernel.candidates import may_join
from hedgeroute.search.kernel.layout import DIRECT, NOWHERE, CurrentPlan, Instance, PairScratch, Scratch
from hedgeroute.search.kernel.pairs.gaps import list_on_trip, list_with_reloads
from hedgeroute.search.kernel.routes import driven_by, insert, make_room
from hedgeroute.search.kernel.territory import overlap_price, territory_price
from hedgeroute.search.kernel.workday.insertion import (
    JOIN,
    NEAR,
    NEAR_WITH_RELOADS,
    STAGES,
    price_in_full,
    routes_to_try,
    trip_gaps,
)
from hedgeroute.search.kernel.workday.layout import Workday
from hedgeroute.search.pricing.route import Pricing


@kernel_inline
def _write_with(links: Any, size: int, placing: Any, request: Any, walk: Any) -> int:
    """Write the path that the placing would give. Returns its length."""
    length = 0
    for position in range(size + 1):
        is_first, is_last, via = (
            position == placing.position,
            position == placing.last_position,
            links[position].via,
        )
        for node in (
            np.int64(links[position].node if position else DIRECT),
            np.int64(placing.before if is_first else DIRECT),
            np.int64(request.first if is_first else DIRECT),
            np.int64(request.last if is_last else DIRECT),
            np.int64(placing.after if is_last else DIRECT if is_first else via),
        ):
            walk[length], length = node, length + (node != DIRECT)
    return length


@kernel_inline
def _list_placings(
    instance: Instance,
    workday: Workday,
    plan: CurrentPlan,
    pairs: PairScratch,
    route: Any,
    request: Any,
    manner: int,
    gaps: tuple[int, int],
    bound: float,
    last: bool,
) -> int:
    if workday is not None:  # noqa: SIM102 (Numba drops only a branch that has this test alone)
        if manner != JOIN or not route.size:
            return list_with_reloads(instance, workday, plan, pairs, route, request, manner, bound, last)
    return list_on_trip(instance, workday, plan, pairs, route, request, gaps, bound, last)


@kernel_inline
def _territory_price(plan: CurrentPlan, request: Any, route: Any) -> float:
    """An estimate, as both ends may take in the same stops. Like that of a stop, it is one `overlap_price` too high."""
    price = territory_price(plan, request.first, route.slot, route.vehicle)
    price += territory_price(plan, request.last, route.slot, route.vehicle)
    return max(0.0, price - overlap_price(plan))


@kernel_inline
def _trips_and_walk(workday: Workday, slot: int) -> tuple[int, bool]:
    """A route's number of trips, and whether only a walk along it tells its times."""
    if workday is not None:
        return workday.surveys[slot].trips, workday.mode[0].walked
    return 1, False


@kernel_inline
def best_pair_placing(
    instance: Instance,
    workday: Workday,
    pricing: Pricing,
    plan: CurrentPlan,
    scratch: Scratch,
    stop: int,
    bound: float,
    last: bool,
) -> tuple[float, int]:
    """For the pair that is collected at this stop: the price and the route. The rest is left in the last placing."""
    run, mode, pairs, nearby = plan.run[0], instance.mode[0], scratch.pairs, scratch.nearby
    best, best_slot, request = bound, NOWHERE, instance.requests[stop]
    count = 0
    for stage in range(STAGES):
        count = routes_to_try(instance, plan, nearby, stop, stage, count, best_slot, bound)
        for slot in nearby[:count]:
            route, links = plan.routes[slot], plan.links[slot]
            vehicle, size, driven = (
                instance.vehicles[route.vehicle],
                route.size,
                driven_by(instance, route.vehicle),
            )
            is_full = size + 2 > min(vehicle.max_stops, len(links) - 2)
            if is_full or not may_join(instance, plan, stop, slot, route.vehicle):
                continue
            trips, is_walked = _trips_and_walk(workday, slot)
            extra = _territory_price(plan, request, route) if run.tidy else 0.0
            gaps, reloads = (0, -1), stage != NEAR and trips < vehicle.max_trips
            for turn in range(trips if stage == NEAR_WITH_RELOADS else 0, trips + 2 * reloads):
                manner, gaps = max(JOIN, turn + 1 - trips), trip_gaps(links, size, turn, trips, gaps[1])
                listed = _list_placings(
                    driven, workday, plan, pairs, route, request, manner, gaps, best - extra, last
                )
                for placing in pairs.placings[:listed]:
                    price = placing.estimate
                    if price + extra < best and (is_walked or mode.priced):
                        path = scratch.walk[: _write_with(links, size, placing, request, scratch.walk)]
                        price = price_in_full(driven, workday, pricing, plan, route, placing, path, last)
                    if price + extra < best:
                        best, pairs.placings[-1] = price + extra, placing
                        best_slot = slot if size else -1 - route.vehicle
    return best, best_slot


@kernel_inline
def place_pair(
    instance: Instance, workday: Workday, plan: CurrentPlan, pairs: PairScratch, slot: int, stop: int
) -> None:
    """Write in the placing that `best_pair_placing` chose. In a working day, the route is then to be settled."""
    placing, request, links = pairs.placings[-1], instance.requests[stop], plan.links[slot]
    for position, node in ((placing.last_position, request.last), (placing.position, request.first)):
        if workday is not None:
            make_room(plan, slot, position)
            links[position].via, links[position + 1].node, links[position + 1].via = DIRECT, node, DIRECT
        else:
            insert(instance, plan, slot, position, node)
    links[placing.position].via, links[placing.last_position + 2].via = placing.before, placing.after
